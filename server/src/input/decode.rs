//! Turns bytes into text a piece at a time.
//!
//! Unless a mark or the user names its encoding, a file is taken for UTF-8 until a byte is not.
//! Only then is the encoding guessed, once, so a pipe is never held up by a guess that it does not
//! need.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Kind, ReadError};
use super::guess::{self, CONVINCING_RUNS, LEGACY_BYTES, START_BYTES};

const UTF_32_MARKS: [&[u8]; 2] = [b"\xff\xfe\0\0", b"\0\0\xfe\xff"];
/// The most bytes of a UTF-8 character that are not all of it.
pub const LONGEST_CUT: usize = 3;

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub kind: Kind,
    /// Named by the user. A byte-order mark overrules it, as in a browser.
    pub encoding: Option<&'static Encoding>,
    /// Whether the user has said that this is text, by naming its grammar.
    pub nul_is_text: bool,
}

impl From<Kind> for Options {
    fn from(kind: Kind) -> Self {
        Self { kind, ..Self::default() }
    }
}

impl Options {
    /// The size past which a file with this start has more text than the limit for its kind.
    pub(super) fn most_bytes(self, start: &[u8]) -> usize {
        let (marked, mark) = Encoding::for_bom(start).unzip();
        let encoding = marked.or(self.encoding).or_else(|| guess::unmarked_utf16(start));
        let is_utf16 = encoding == Some(UTF_16LE) || encoding == Some(UTF_16BE);
        mark.unwrap_or(0) + self.kind.limit() * if is_utf16 { 2 } else { 1 }
    }

    fn guessed(self, encoding: &'static Encoding) -> String {
        let name = encoding.name().replace("windows", "Windows");
        match self.kind {
            Kind::Document => format!("it is read as {name} (--encoding can name another)"),
            Kind::Grammar => format!("it is read as {name}"),
        }
    }
}

/// What follows the bytes that are given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Supply {
    /// More, at once.
    Flowing,
    /// Perhaps more, but a guess must not wait for it.
    Paused,
    Ended,
}

pub struct Piece<'a> {
    pub text: &'a str,
    /// The bytes that it was made from. The rest must be given again.
    pub used: usize,
    /// What had to be guessed or replaced. A file has at most one.
    pub warning: Option<String>,
}

enum State {
    Start,
    /// Valid so far, with this many runs of characters beyond ASCII, counted until they convince.
    Utf8 {
        good_runs: usize,
    },
    /// Each bad part is U+FFFD.
    DamagedUtf8,
    /// Any UTF-8 in it is kept, since a log can have both and its first bad byte can come first.
    Windows1252,
    Other(encoding_rs::Decoder),
}

pub struct Decoder {
    options: Options,
    state: State,
    /// The bytes used so far.
    offset: u64,
    has_warned: bool,
    buffer: String,
}

impl Decoder {
    pub fn new(options: Options) -> Self {
        Self { options, state: State::Start, offset: 0, has_warned: false, buffer: String::new() }
    }

    /// The text of some of `bytes`. It uses none only if it needs to see more first.
    pub fn decode<'a>(
        &'a mut self,
        bytes: &'a [u8],
        supply: Supply,
    ) -> Result<Piece<'a>, ReadError> {
        let (mut mark, mut warning) = (0, None);
        if matches!(self.state, State::Start) {
            let may_be_mark = |mark: &&[u8]| mark.len() > bytes.len() && mark.starts_with(bytes);
            let waits = match supply {
                Supply::Flowing => bytes.len() < START_BYTES,
                Supply::Paused => UTF_32_MARKS.iter().any(may_be_mark) || is_cut_character(bytes),
                Supply::Ended => false,
            };
            if waits {
                return Ok(Piece { text: "", used: 0, warning });
            }
            mark = self.start(&bytes[..bytes.len().min(START_BYTES)], &mut warning)?;
            self.offset = mark as u64;
        }
        let bytes = &bytes[mark..];
        let (unchanged, used) = self.advance(bytes, supply, &mut warning);
        self.offset += used as u64;
        let warning = warning.filter(|_| !std::mem::replace(&mut self.has_warned, true));
        Ok(Piece { text: unchanged.unwrap_or(&self.buffer), used: mark + used, warning })
    }

    /// Whether it would give valid UTF-8 that follows the `unused` bytes as it is.
    pub fn expects_utf8(&self, unused: &[u8]) -> bool {
        matches!(self.state, State::Utf8 { .. }) && cut_length(unused) == unused.len()
    }

    /// In place of [`Self::decode`], for such text.
    pub fn pass(&mut self, text: &str) {
        if let State::Utf8 { good_runs } = &mut self.state {
            count_good_runs(text.as_bytes(), good_runs);
        }
        self.offset += text.len() as u64;
    }

    /// Chooses the first state, and returns the length of the byte-order mark.
    fn start(&mut self, start: &[u8], warning: &mut Option<String>) -> Result<usize, ReadError> {
        if UTF_32_MARKS.iter().any(|mark| start.starts_with(mark)) {
            return Err(ReadError::Unsupported("UTF-32"));
        }
        let (marked, mark) = Encoding::for_bom(start).unzip();
        let encoding = marked.or(self.options.encoding).or_else(|| {
            let utf16 = guess::unmarked_utf16(start)?;
            *warning = Some(format!("has no byte-order mark; {}", self.options.guessed(utf16)));
            Some(utf16)
        });
        self.state = match encoding {
            None => State::Utf8 { good_runs: 0 },
            Some(encoding) if encoding == UTF_8 => State::Utf8 { good_runs: CONVINCING_RUNS },
            Some(encoding) => State::Other(encoding.new_decoder_without_bom_handling()),
        };
        if matches!(self.state, State::Utf8 { .. }) && self.options.encoding.is_none() {
            if guess::is_unmarked_utf32(start) {
                return Err(ReadError::Unsupported("UTF-32"));
            } else if let Some(sign) = guess::binary_sign(start, self.options.nul_is_text) {
                return Err(ReadError::Binary(sign));
            }
        }
        Ok(mark.unwrap_or(0))
    }

    /// Returns the text if it is the bytes themselves, else leaves it in `buffer`; and the bytes used.
    fn advance<'a>(
        &mut self,
        bytes: &'a [u8],
        supply: Supply,
        warning: &mut Option<String>,
    ) -> (Option<&'a str>, usize) {
        self.buffer.clear();
        if let State::Other(decoder) = &mut self.state {
            self.buffer.reserve(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
            let (_, used, replaced) =
                decoder.decode_to_string(bytes, &mut self.buffer, supply == Supply::Ended);
            if replaced && warning.is_none() {
                let name = decoder.encoding().name().trim_end_matches("LE").trim_end_matches("BE");
                *warning = Some(format!("is not valid {name}; the bad parts are read as U+FFFD"));
            }
            return (None, used);
        }
        let bytes =
            &bytes[..bytes.len() - if supply == Supply::Ended { 0 } else { cut_length(bytes) }];
        match (&mut self.state, as_utf8(bytes)) {
            (State::Utf8 { good_runs }, Some(text)) => {
                count_good_runs(bytes, good_runs);
                return (Some(text), bytes.len());
            }
            (&mut State::Utf8 { good_runs }, _) => {
                return self.meet_bad_byte(bytes, good_runs, supply, warning);
            }
            (State::Windows1252, _) => push_windows_1252(bytes, &mut self.buffer),
            (_, Some(text)) => return (Some(text), bytes.len()),
            _ => self.buffer.push_str(&String::from_utf8_lossy(bytes)),
        }
        (None, bytes.len())
    }

    /// Gives the lines before the one with the bad byte as they are. At that line, guesses.
    fn meet_bad_byte<'a>(
        &mut self,
        bytes: &'a [u8],
        good_runs: usize,
        supply: Supply,
        warning: &mut Option<String>,
    ) -> (Option<&'a str>, usize) {
        let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let bad = valid.len();
        let line = valid.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let before = line.max(valid.floor_char_boundary(bad.saturating_sub(START_BYTES)));
        if before > 0 {
            return self.advance(&bytes[..before], Supply::Ended, warning);
        }
        if supply == Supply::Flowing && bytes.len() < LEGACY_BYTES {
            return (Some(""), 0);
        }
        let encoding = guess::encoding(&bytes[..bytes.len().min(LEGACY_BYTES)], good_runs);
        let outcome;
        (self.state, outcome) = if encoding == UTF_8 {
            (State::DamagedUtf8, "the bad bytes are read as U+FFFD".into())
        } else if encoding == WINDOWS_1252 {
            (State::Windows1252, self.options.guessed(encoding))
        } else {
            let decoder = encoding.new_decoder_without_bom_handling();
            (State::Other(decoder), self.options.guessed(encoding))
        };
        let at = self.offset + bad as u64;
        *warning = Some(format!("is not valid UTF-8 at byte {at}; {outcome}"));
        self.advance(bytes, supply, warning)
    }
}

/// This validates with vector instructions, which `str::from_utf8` does not.
pub fn as_utf8(bytes: &[u8]) -> Option<&str> {
    match UTF_8.decode_without_bom_handling_and_without_replacement(bytes)? {
        Cow::Borrowed(text) => Some(text),
        Cow::Owned(_) => None,
    }
}

/// How many bytes at the end start a character in UTF-8 and do not finish it.
pub fn cut_length(bytes: &[u8]) -> usize {
    let is_cut = |length: &usize| is_cut_character(&bytes[bytes.len() - length..]);
    (1..=LONGEST_CUT.min(bytes.len())).find(is_cut).unwrap_or(0)
}

/// Whether `bytes` are the start of one character in UTF-8, and not all of it.
fn is_cut_character(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err_and(|e| e.valid_up_to() == 0 && e.error_len().is_none())
}

fn count_good_runs(bytes: &[u8], count: &mut usize) {
    if *count < CONVINCING_RUNS && !bytes.is_ascii() {
        *count += guess::runs(bytes).filter(|&is_good| is_good).take(CONVINCING_RUNS).count();
    }
}

fn push_windows_1252(bytes: &[u8], out: &mut String) {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    for chunk in bytes.utf8_chunks() {
        let mut valid = chunk.valid();
        while let Some((at, c)) = valid.char_indices().find(|&(_, c)| !guess::is_common(c)) {
            out.push_str(&valid[..at]);
            out.push_str(&legacy(&valid.as_bytes()[at..at + c.len_utf8()]));
            valid = &valid[at + c.len_utf8()..];
        }
        out.push_str(valid);
        out.push_str(&legacy(chunk.invalid()));
    }
}
