//! Editors' lines and columns. Lines end at LF, CRLF or CR, and nowhere else.

use std::ops::Range;

use ropey::Rope;
use ropey::str_utils::{byte_to_char_idx, char_to_byte_idx};

/// The unit of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Encoding {
    /// Whether every character of the text is one column.
    fn counts_chars(self, rope: &Rope) -> bool {
        match self {
            Self::Utf8 => rope.len_bytes() == rope.len_chars(),
            Self::Utf16 => rope.len_utf16_cu() == rope.len_chars(),
            Self::Utf32 => true,
        }
    }

    fn units_before(self, rope: &Rope, char_index: usize) -> usize {
        match self {
            Self::Utf8 => rope.char_to_byte(char_index),
            Self::Utf16 => rope.char_to_utf16_cu(char_index),
            Self::Utf32 => char_index,
        }
    }

    /// The index of the character at `position`. A column past the end of its line means that end,
    /// a line past the last means the end of the text, and a column inside a character its start.
    pub(super) fn char_index(self, rope: &Rope, position: Position) -> usize {
        let line = position.line as usize;
        if line >= rope.len_lines() {
            return rope.len_chars();
        }
        let encoding = if self.counts_chars(rope) { Self::Utf32 } else { self };
        let line_start = rope.line_to_char(line);
        let units = encoding.units_before(rope, line_start) + position.column as usize;
        let index = match encoding {
            Self::Utf8 => rope.byte_to_char(units.min(rope.len_bytes())),
            Self::Utf16 => rope.utf16_cu_to_char(units.min(rope.len_utf16_cu())),
            Self::Utf32 => units,
        };
        if line + 1 == rope.len_lines() {
            return index.min(rope.len_chars());
        }
        if let Some(end) = stop_at_break(rope, line_start..index) {
            return end;
        }
        let last = rope.line_to_char(line + 1) - 1;
        let ends_in_crlf = || last > 0 && rope.char(last) == '\n' && rope.char(last - 1) == '\r';
        if index < last { index } else { last - usize::from(ends_in_crlf()) }
    }

    pub(super) fn position(self, rope: &Rope, offset: usize) -> Position {
        let index = rope.byte_to_char(offset.min(rope.len_bytes()));
        let line = rope.char_to_line(index);
        let column =
            self.units_before(rope, index) - self.units_before(rope, rope.line_to_char(line));
        Position { line: line as u32, column: column as u32 }
    }
}

/// The first line break among `chars`, or else their end; `None` unless they lie in one piece of the
/// rope. That is much quicker than finding the next line.
fn stop_at_break(rope: &Rope, chars: Range<usize>) -> Option<usize> {
    let (piece, _, first_char, _) = rope.chunk_at_char(chars.start);
    let rest = &piece[char_to_byte_idx(piece, chars.start - first_char)..];
    let end = Some(char_to_byte_idx(rest, chars.len())).filter(|&end| end < rest.len())?;
    let found = memchr::memchr2(b'\r', b'\n', &rest.as_bytes()[..end]);
    Some(found.map_or(chars.end, |at| chars.start + byte_to_char_idx(rest, at)))
}
