//! Reads a string or a rope by byte offset, one contiguous piece at a time. It can be confined to a
//! region, which then looks like a whole text.

use std::ops::Range;

use ropey::Rope;

#[derive(Clone, Copy)]
enum Source<'a> {
    Str(&'a str),
    Rope(&'a Rope),
}

#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    source: Source<'a>,
    /// Whole characters, and none past `end`.
    piece: &'a str,
    piece_start: usize,
    /// The rope's pieces that were read last, the latest first, with their starts. Painting reads again
    /// what was just scanned.
    recent: [(&'a str, usize); 3],
    start: usize,
    end: usize,
    len: usize,
}

impl<'a> From<&'a str> for Cursor<'a> {
    fn from(text: &'a str) -> Self {
        Self { piece: text, ..Self::new(Source::Str(text), text.len()) }
    }
}

impl<'a> From<&'a Rope> for Cursor<'a> {
    fn from(rope: &'a Rope) -> Self {
        Self::new(Source::Rope(rope), rope.len_bytes())
    }
}

impl<'a> Cursor<'a> {
    fn new(source: Source<'a>, len: usize) -> Self {
        Self {
            source,
            piece: "",
            piece_start: 0,
            recent: Default::default(),
            start: 0,
            end: len,
            len,
        }
    }

    /// The length of the whole text, confined or not.
    pub fn len(&self) -> usize {
        self.len
    }

    /// From now on the text starts and ends with `range`, whose ends are character boundaries.
    #[inline]
    pub fn confine(&mut self, range: Range<usize>) {
        if range.end != self.end {
            (self.piece, self.piece_start) = ("", 0);
        }
        (self.start, self.end) = (range.start, range.end);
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
        let (piece, start) = match self.source {
            _ if offset >= self.end => ("", offset),
            Source::Str(text) => (text, 0),
            Source::Rope(rope) => {
                let holds =
                    |(piece, start): &(&str, usize)| offset.wrapping_sub(*start) < piece.len();
                let slot = self.recent.iter().position(holds).unwrap_or_else(|| {
                    let (piece, start, _, _) = rope.chunk_at_byte(offset);
                    self.recent[2] = (piece, start);
                    2
                });
                (0..slot).rev().for_each(|index| self.recent.swap(index, index + 1));
                self.recent[0]
            }
        };
        (self.piece, self.piece_start) =
            (&piece[..piece.len().min(self.end.saturating_sub(start))], start);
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

    #[inline]
    pub fn byte_before(&mut self, offset: usize) -> Option<u8> {
        (offset > self.start).then(|| self.bytes_from(offset - 1)[0])
    }

    #[inline]
    pub fn char_before(&mut self, offset: usize) -> Option<char> {
        match self.byte_before(offset)? {
            byte if byte.is_ascii() => Some(char::from(byte)),
            _ => self.piece[..offset - self.piece_start].chars().next_back(),
        }
    }

    /// The first character boundary at or after `offset`.
    #[inline]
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

    #[inline]
    pub fn at_line_start(&mut self, offset: usize) -> bool {
        match LastChar::of(self.byte_before(offset).map_or('\n', char::from)) {
            LastChar::Cr => LastChar::Cr.starts_line(self.char_at(offset)),
            last => last == LastChar::Lf,
        }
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
