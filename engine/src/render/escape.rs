//! Keeps a user's text from acting on the terminal or the page that shows it.

use std::borrow::Cow;

use wide::u8x16;

/// `text` with every control character but the tab as a symbol, such as `␛`. Characters that
/// reorder the text around them are spelled out too.
pub fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return text.into();
    }
    let mut shown = String::new();
    text.chars().for_each(|c| push_visible(c, &mut shown));
    shown.into()
}

fn is_hidden(c: char) -> bool {
    c.is_control() && c != '\t' || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn push_visible(c: char, out: &mut String) {
    match c {
        _ if !is_hidden(c) => out.push(c),
        '\0'..='\x1f' => out.extend(char::from_u32(0x2400 + c as u32)),
        '\x7f' => out.push('␡'),
        _ => out.extend(c.escape_unicode()),
    }
}

pub(super) const BLOCK: usize = 16;

/// A bit for each byte at which [`Escaper::HTML_TEXT`] or [`Escaper::TERMINAL`] stops.
#[inline(always)]
pub(super) fn stop_bits(block: &[u8; BLOCK], is_html: bool, passes_lf: bool) -> u32 {
    let (bytes, splat) = (u8x16::from(*block), u8x16::splat);
    let is = |byte: u8| bytes.simd_eq(splat(byte));
    let is_either = |one: u8, other: u8| (bytes | splat(one ^ other)).simd_eq(splat(one | other));
    let controls = bytes.min(splat(0x1f)).simd_eq(bytes) & !is(b'\t');
    let mut stops = controls | is(0x7f) | is_either(0xc2, 0xe2);
    if is_html {
        stops |= is(b'&') | is_either(b'<', b'>');
    }
    stops.to_bitmask() & !(is(b'\n').to_bitmask() * u32::from(passes_lf))
}

/// Writes text for a terminal or for HTML.
pub(super) struct Escaper {
    /// The bytes that start a line break, or a character that may have to be replaced.
    stops: [bool; 256],
}

impl Escaper {
    pub const TERMINAL: Self = Self::stopping_at(b"");
    pub const HTML_TEXT: Self = Self::stopping_at(b"&<>");
    pub const HTML_ATTRIBUTE: Self = Self::stopping_at(b"&<>\"");

    const fn stopping_at(markup: &[u8]) -> Self {
        let (mut stops, mut byte, mut index) = ([false; 256], 0, 0);
        while byte < 256 {
            // In UTF-8, the hidden characters beyond ASCII start with 0xC2 or 0xE2.
            stops[byte] = matches!(byte, 0..=8 | 10..=0x1f | 0x7f | 0xc2 | 0xe2);
            byte += 1;
        }
        while index < markup.len() {
            stops[markup[index] as usize] = true;
            index += 1;
        }
        Self { stops }
    }

    /// Writes `text` up to its first line break, and returns the rest, from that break on.
    #[inline]
    pub fn line<'t>(&self, mut text: &'t str, out: &mut String) -> &'t str {
        while let Some(stop) = self.first_stop(text.as_bytes()) {
            let (plain, rest) = text.split_at(stop);
            out.push_str(plain);
            let mut chars = rest.chars();
            match chars.next() {
                None | Some('\n' | '\r') => return rest,
                Some('&') => out.push_str("&amp;"),
                Some('<') => out.push_str("&lt;"),
                Some('>') => out.push_str("&gt;"),
                Some('"') => out.push_str("&quot;"),
                Some(c) => push_visible(c, out),
            }
            text = chars.as_str();
        }
        out.push_str(text);
        ""
    }

    #[inline]
    pub fn first_stop(&self, bytes: &[u8]) -> Option<usize> {
        let stops_at = |byte: u8| self.stops[usize::from(byte)];
        let blocks = if stops_at(b'"') { &[] } else { bytes.as_chunks::<BLOCK>().0 };
        for (index, block) in blocks.iter().enumerate() {
            match stop_bits(block, stops_at(b'&'), false) {
                0 => {}
                stops => return Some(index * BLOCK + stops.trailing_zeros() as usize),
            }
        }
        (blocks.len() * BLOCK..bytes.len()).find(|&index| stops_at(bytes[index]))
    }

    /// Writes all of `name` on one line.
    pub fn name(&self, name: &str, out: &mut String) {
        self.line(&visible(name), out);
    }
}

/// Whether `text` is nothing but the codes with which programs colour their terminal output.
pub(super) fn is_colour_codes(text: &str) -> bool {
    let is_code = |code: &str| {
        let parameters = code.strip_suffix(['m', 'K']);
        parameters.is_some_and(|all| all.bytes().all(|b| matches!(b, b'0'..=b'9' | b';' | b':')))
    };
    text.strip_prefix("\x1b[").is_some_and(|codes| codes.split("\x1b[").all(is_code))
}
