//! What a sample of bytes most likely is: binary, UTF-16, damaged UTF-8 or a legacy encoding.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, ISO_8859_2, ISO_8859_4, ISO_8859_13, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE,
    WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258,
};

/// The sample from a file's start that tells text from binary, and UTF-16 from other text.
pub const START_BYTES: usize = 8 << 10;
/// The sample, from the line of the first byte that is not UTF-8, that tells which encoding it is.
pub const LEGACY_BYTES: usize = 64 << 10;
/// After this many runs of UTF-8 beyond ASCII, no bad byte makes a file anything else.
pub const CONVINCING_RUNS: usize = 64;

/// Control characters that text does not use. NUL is counted apart; BEL, backspace and ESC are in
/// what programs write to terminals.
fn is_odd(byte: u8) -> bool {
    matches!(byte, 1..=6 | 14..=25 | 28..=31)
}

fn count_odd(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| is_odd(byte)).count()
}

/// A sample may end inside a character.
fn is_utf8(sample: &[u8]) -> bool {
    str::from_utf8(sample).err().is_none_or(|error| error.error_len().is_none())
}

/// The sign that a file with this start is not text, if there is one. A NUL is one unless
/// `nul_is_text`, or unless all around it looks like text, as in a log after a crash.
pub fn binary_sign(start: &[u8], nul_is_text: bool) -> Option<String> {
    let is_utf8 = is_utf8(start);
    if let Some(at) = memchr::memchr(0, start).filter(|_| !nul_is_text) {
        let (nuls, odd) = (memchr::memchr_iter(0, start).count(), count_odd(start));
        let is_text = match (is_utf8, odd) {
            (true, 0) => nuls * 2 <= start.len(),
            _ => odd + nuls == 1 || (odd + nuls) * 32 <= start.len(),
        };
        if !is_text {
            return Some(format!("byte {at} is NUL"));
        }
    }
    // Compressed data has a control character in about every tenth byte; text has next to none.
    let is_noise = !is_utf8 && count_odd(start) * 32 > start.len();
    is_noise.then(|| "it is full of control characters".into())
}

/// UTF-16 shows in its ASCII characters, each of which has a NUL on the same side.
pub fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    memchr::memchr(0, start)?;
    let units = |read: fn([u8; 2]) -> u16| start.as_chunks().0.iter().map(move |&pair| read(pair));
    let is_ascii_text = |unit: &u16| matches!(unit, 9 | 10 | 13 | 0x20..=0x7e);
    let [little, big] = [u16::from_le_bytes, u16::from_be_bytes]
        .map(|read| (units(read).filter(is_ascii_text).count(), read));
    let (encoding, (ascii, read), (others, _)) =
        if little.0 >= big.0 { (UTF_16LE, little, big) } else { (UTF_16BE, big, little) };
    if ascii >= 2 && ascii * 3 > start.len() {
        return Some(encoding);
    }
    // In other scripts only the spaces and line breaks are ASCII, so ask for more: that the sample
    // is clean as UTF-16 and is not as UTF-8. One fault is allowed, for a pair cut by its end.
    let is_fault = |c: &Result<char, _>| match *c {
        Ok(c) => {
            c.is_control() && !c.is_ascii_whitespace() || ('\u{e000}'..'\u{f900}').contains(&c)
        }
        Err(_) => true,
    };
    let faults = char::decode_utf16(units(read)).filter(is_fault).count();
    let is_likely = ascii >= 2 && ascii > others && ascii * 256 > start.len();
    let is_clean = faults <= usize::from(start.len() == START_BYTES);
    (is_likely && is_clean && (!is_utf8(start) || count_odd(start) > 0)).then_some(encoding)
}

/// Whether `c` is more likely meant than made by chance from Windows-1252, in which a letter and a
/// closing quote, such as `É”` or `ß“`, are valid UTF-8 for rare characters.
pub fn is_common(c: char) -> bool {
    !matches!(c, '\u{220}'..'\u{300}' | '\u{700}'..'\u{800}')
}

/// For each longest run of bytes beyond ASCII, whether it is good UTF-8.
pub fn runs(bytes: &[u8]) -> impl Iterator<Item = bool> {
    let runs = bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
    runs.map(|run| str::from_utf8(run).is_ok_and(|run| run.chars().all(is_common)))
}

/// The encoding of a sample that is not valid UTF-8. It is UTF-8 all the same if enough of it is,
/// with the `good_runs` that came before it.
pub fn encoding(sample: &[u8], good_runs: usize) -> &'static Encoding {
    let good = good_runs + runs(sample).filter(|&is_good| is_good).count();
    let bad = runs(sample).filter(|&is_good| !is_good).count();
    // Chinese has long runs, of which one bad byte spoils a whole line's worth.
    let (mut characters, mut errors) = (0, 0);
    for chunk in sample.utf8_chunks() {
        characters += chunk.valid().chars().filter(|&c| !c.is_ascii() && is_common(c)).count();
        errors += usize::from(!chunk.invalid().is_empty());
    }
    if good_runs >= CONVINCING_RUNS || good * 3 >= bad || characters >= 2 * errors {
        return UTF_8;
    }
    let lines = sample.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let telling: Vec<u8> = lines.flatten().copied().take(START_BYTES).collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&telling, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    if guess.is_single_byte() && is_shift_jis(&telling) {
        return SHIFT_JIS;
    }
    // Unlike GBK, single-byte text is next to never good UTF-8 by chance. Windows-1252 keeps that.
    if guess.is_single_byte() && good * 8 >= bad {
        return WINDOWS_1252;
    }
    // A few accented letters fit any Latin encoding, and one or two bytes fit any script.
    let latin = [
        WINDOWS_1250,
        WINDOWS_1254,
        WINDOWS_1257,
        WINDOWS_1258,
        ISO_8859_2,
        ISO_8859_4,
        ISO_8859_13,
    ];
    let needed = if latin.contains(&guess) { 16 } else { 4 };
    let evidence = telling.iter().filter(|byte| !byte.is_ascii()).count();
    if evidence >= needed { guess } else { WINDOWS_1252 }
}

/// Whether every four bytes of `start` are a code point, and none is NUL.
pub fn is_unmarked_utf32(start: &[u8]) -> bool {
    [u32::from_le_bytes, u32::from_be_bytes].into_iter().any(|read| {
        let units = start.as_chunks().0.iter().map(|&unit| read(unit));
        units.take_while(|unit| (1..=0x10ffff).contains(unit)).count() >= (start.len() / 4).max(2)
    })
}

/// The detector takes a few words of Shift-JIS for a single-byte encoding. But kana and common
/// kanji start with a byte that elsewhere is rare punctuation, and they come in runs.
fn is_shift_jis(sample: &[u8]) -> bool {
    let Some(text) = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(sample) else {
        return false;
    };
    let is_japanese = |c| matches!(c, '\u{3000}'..='\u{9fff}' | '\u{ff01}'..='\u{ff5e}');
    let runs = || text.split(|c: char| c.is_ascii());
    let lead_bytes = sample.iter().filter(|byte| matches!(byte, 0x81..=0x9f)).count();
    runs().any(|run| run.chars().count() >= 3)
        && runs().all(|run| run.chars().all(is_japanese))
        && lead_bytes * 2 > runs().map(|run| run.chars().count()).sum()
}
