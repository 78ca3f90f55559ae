//! Reads a string or a rope by byte offset, one contiguous piece at a time.

use std::ops::Range;

use ropey::Rope;

#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    rope: Option<&'a Rope>,
    /// Whole characters.
    piece: &'a str,
    piece_start: usize,
    /// Other pieces that were read lately, with their starts. Painting reads again what was just scanned.
    recent: [(&'a str, usize); 2],
    len: usize,
}

impl<'a> From<&'a str> for Cursor<'a> {
    fn from(text: &'a str) -> Self {
        Self {
            rope: None,
            piece: text,
            piece_start: 0,
            recent: Default::default(),
            len: text.len(),
        }
    }
}

impl<'a> From<&'a Rope> for Cursor<'a> {
    fn from(rope: &'a Rope) -> Self {
        Self {
            rope: Some(rope),
            piece: "",
            piece_start: 0,
            recent: Default::default(),
            len: rope.len_bytes(),
        }
    }
}

impl<'a> Cursor<'a> {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Makes `offset` part of the piece, unless it is the end of the text, and returns its index there.
    #[inline]
    fn seek(&mut self, offset: usize) -> usize {
        if offset.wrapping_sub(self.piece_start) >= self.piece.len() {
            self.fetch(offset);
        }
        offset - self.piece_start
    }

    #[inline(never)]
    fn fetch(&mut self, offset: usize) {
        let Some(rope) = self.rope else { return };
        let holds = |(piece, start): &(&str, usize)| offset.wrapping_sub(*start) < piece.len();
        let slot = self.recent.iter().position(holds).unwrap_or_else(|| {
            let (piece, start, _, _) = rope.chunk_at_byte(offset);
            let oldest = usize::from(self.recent[1].1 < self.recent[0].1);
            self.recent[oldest] = (piece, start);
            oldest
        });
        (self.piece, self.piece_start) =
            std::mem::replace(&mut self.recent[slot], (self.piece, self.piece_start));
    }

    /// Some bytes from `offset` on; none only at the end of the text.
    #[inline]
    pub fn bytes_from(&mut self, offset: usize) -> &'a [u8] {
        let index = self.seek(offset);
        &self.piece.as_bytes()[index..]
    }

    #[inline]
    pub fn char_at(&mut self, offset: usize) -> Option<char> {
        let index = self.seek(offset);
        match self.piece.as_bytes().get(index) {
            Some(&byte) if byte.is_ascii() => Some(char::from(byte)),
            _ => self.piece[index..].chars().next(),
        }
    }

    pub fn chars(&self, range: Range<usize>) -> impl Iterator<Item = char> + use<'a> {
        let (mut cursor, mut at) = (self.clone(), range.start);
        std::iter::from_fn(move || {
            let c = cursor.char_at(at).filter(|_| at < range.end)?;
            at += c.len_utf8();
            Some(c)
        })
    }

    pub fn byte_before(&mut self, offset: usize) -> Option<u8> {
        Some(self.bytes_from(offset.checked_sub(1)?)[0])
    }

    /// The first character boundary at or after `offset`.
    pub fn boundary_from(&mut self, offset: usize) -> usize {
        let index = self.seek(offset);
        let ahead = (0..4).find(|ahead| self.piece.is_char_boundary(index + ahead));
        offset + ahead.unwrap_or(0)
    }

    /// The text of `range`, copied into `buffer` if it is not in one piece.
    pub fn slice<'b>(&mut self, range: Range<usize>, buffer: &'b mut String) -> &'b str
    where
        'a: 'b,
    {
        let index = self.seek(range.start);
        if let Some(whole) = self.piece.get(index..index + range.len()) {
            return whole;
        }
        buffer.clear();
        while buffer.len() < range.len() {
            let index = self.seek(range.start + buffer.len());
            let rest = &self.piece[index..];
            buffer.push_str(&rest[..rest.len().min(range.len() - buffer.len())]);
        }
        buffer
    }

    pub fn at_line_start(&mut self, offset: usize) -> bool {
        LastChar::of(self.byte_before(offset).map_or('\n', char::from))
            .starts_line(self.char_at(offset))
    }
}

/// What `^` and `$` need to know of the character before a position. Neither holds inside a CRLF.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LastChar {
    Other,
    Lf,
    Cr,
}

impl LastChar {
    pub fn of(c: char) -> Self {
        match c {
            '\n' => Self::Lf,
            '\r' => Self::Cr,
            _ => Self::Other,
        }
    }

    pub fn starts_line(self, next: Option<char>) -> bool {
        self == Self::Lf || (self == Self::Cr && next != Some('\n'))
    }

    pub fn ends_line(self, next: Option<char>) -> bool {
        matches!(next, None | Some('\r')) || (next == Some('\n') && self != Self::Cr)
    }
}
