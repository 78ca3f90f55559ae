//! A chunk's colours, cut at line breaks and measured in the editor's columns, four bytes a piece.

use std::ops::Range;

use super::Encoding;
use crate::Style;
use crate::grammar::Grammar;
use crate::lexer::{Cursor, Halt, Kind, Run, Scanner, paint_token};
use crate::regex::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, align(4))]
pub(super) struct Piece {
    pub columns: u16,
    /// A [`Style`], or one of the values below, which no style has.
    pub look: u16,
}

/// Lengthens the last semantic token, which an earlier chunk began.
const MORE: u16 = u16::MAX - 3;
/// Not in a piece: a token whose inner labels decide.
const MIXED: u16 = u16::MAX - 2;
/// A line break and the unpainted columns after it.
pub(super) const BREAK: u16 = u16::MAX - 1;
pub(super) const GAP: u16 = u16::MAX;

impl Piece {
    pub fn is_token(self) -> bool {
        self.look < MORE
    }
}

fn look_of(style: Option<Style>) -> u16 {
    style.map_or(GAP, Style::bits)
}

#[derive(Default)]
pub(super) struct Paint {
    pub pieces: Box<[Piece]>,
    pub tokens: u32,
    pub more: u32,
    pub lines: u32,
    pub columns: u32,
}

impl Paint {
    fn new(pieces: &[Piece]) -> Self {
        let last_line =
            &pieces[pieces.iter().rposition(|piece| piece.look == BREAK).unwrap_or(0)..];
        Self {
            tokens: pieces.iter().map(|piece| u32::from(piece.is_token())).sum(),
            more: pieces
                .first()
                .filter(|piece| piece.look == MORE)
                .map_or(0, |piece| piece.columns.into()),
            lines: pieces.iter().map(|piece| u32::from(piece.look == BREAK)).sum(),
            columns: last_line.iter().map(|piece| u32::from(piece.columns)).sum(),
            pieces: pieces.into(),
        }
    }
}

/// The look of each [`Kind`] of token.
pub(super) fn looks(grammar: &Grammar) -> Box<[u16]> {
    let look = |kind: Kind| match kind.rule() {
        Some(_) if kind.may_capture() => MIXED,
        rule => look_of(rule.and_then(|rule| grammar[grammar[rule].label].style)),
    };
    Kind::all(grammar.rules.len()).map(look).collect()
}

/// Stretches of text, in order, each with its style.
pub(super) type Stretches = Vec<(Range<usize>, Option<Style>)>;

pub(super) struct Painter<'a> {
    grammar: &'a Grammar,
    looks: &'a [u16],
    encoding: Encoding,
    text: Cursor<'a>,
    buffer: String,
    pieces: Vec<Piece>,
    spans: Vec<Span>,
    stretches: Stretches,
}

impl<'a> Painter<'a> {
    pub fn new(
        grammar: &'a Grammar,
        looks: &'a [u16],
        encoding: Encoding,
        text: Cursor<'a>,
    ) -> Self {
        Self {
            grammar,
            looks,
            encoding,
            text,
            buffer: String::new(),
            pieces: Vec::new(),
            spans: Vec::new(),
            stretches: Vec::new(),
        }
    }

    /// Paints a run of short tokens, as far as their inner labels can be found.
    pub fn tokens(&mut self, run: &Run, scanner: &mut Scanner) -> (Paint, Option<Halt>) {
        let range = run.start..run.tokens.last().map_or(run.start, |token| token.end as usize);
        let mut brush =
            Brush::new(&mut self.text, range, &mut self.buffer, self.encoding, &mut self.pieces);
        for &token in &run.tokens {
            let (look, end) = (self.looks[token.kind().index()], token.end as usize);
            if look != MIXED {
                brush.paint_to(end, look);
                continue;
            }
            let range = brush.at..end;
            if let Err(reason) =
                scanner.captures(token.kind(), range.clone(), run.param_of(token), &mut self.spans)
            {
                return (Paint::new(&self.pieces), Some(Halt { at: range.start, reason }));
            }
            paint_token(self.grammar, token.kind().rule(), range, &self.spans, &mut self.stretches);
            self.stretches
                .iter()
                .for_each(|(range, style)| brush.paint_to(range.end, look_of(*style)));
        }
        (Paint::new(&self.pieces), None)
    }

    /// Paints `range`, a part of a long token. `inside` says that the first of the token's
    /// `stretches` began earlier than it says.
    pub fn part(&mut self, range: Range<usize>, stretches: &Stretches, inside: bool) -> Paint {
        let first = stretches.partition_point(|(stretch, _)| stretch.end <= range.start);
        let mid_line = !matches!(self.text.byte_before(range.start), Some(b'\r' | b'\n'));
        let goes_on =
            mid_line && (stretches[first].0.start < range.start || (first == 0 && inside));
        let mut brush = Brush::new(
            &mut self.text,
            range.clone(),
            &mut self.buffer,
            self.encoding,
            &mut self.pieces,
        );
        for (stretch, style) in
            stretches[first..].iter().take_while(|(stretch, _)| stretch.start < range.end)
        {
            brush.paint_to(stretch.end.min(range.end), look_of(*style));
        }
        if let Some(piece) = self.pieces.first_mut().filter(|piece| goes_on && piece.is_token()) {
            piece.look = MORE;
        }
        Paint::new(&self.pieces)
    }
}

/// Turns one chunk's text into pieces, from left to right. Offsets are the document's.
struct Brush<'a> {
    text: &'a str,
    base: usize,
    at: usize,
    /// The first CR or LF from `at` on, or the end.
    next_break: usize,
    after_cr: bool,
    /// `None` where columns are bytes.
    encoding: Option<Encoding>,
    pieces: &'a mut Vec<Piece>,
}

impl<'a> Brush<'a> {
    fn new<'t: 'a>(
        text: &mut Cursor<'t>,
        range: Range<usize>,
        buffer: &'a mut String,
        encoding: Encoding,
        pieces: &'a mut Vec<Piece>,
    ) -> Self {
        let (base, after_cr) = (range.start, text.byte_before(range.start) == Some(b'\r'));
        let text = text.slice(range, buffer);
        let encoding =
            Some(encoding).filter(|&encoding| encoding != Encoding::Utf8 && !text.is_ascii());
        pieces.clear();
        let mut brush = Self { text, base, at: base, next_break: base, after_cr, encoding, pieces };
        brush.find_break();
        brush
    }

    fn find_break(&mut self) {
        let rest = &self.text.as_bytes()[self.at - self.base..];
        self.next_break = self.at + memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
    }

    #[inline]
    fn paint_to(&mut self, end: usize, look: u16) {
        if end <= self.next_break && self.encoding.is_none() {
            self.pieces.push(Piece { columns: (end - self.at) as u16, look });
            self.at = end;
        } else {
            self.paint_lines_to(end, look);
        }
    }

    fn paint_lines_to(&mut self, end: usize, look: u16) {
        loop {
            let stop = end.min(self.next_break);
            let line = &self.text[self.at - self.base..stop - self.base];
            let columns =
                self.encoding.map_or(line.len(), |encoding| encoding.columns(line)) as u16;
            match self.pieces.last_mut() {
                _ if columns == 0 => {}
                Some(last) if look == GAP && last.look >= BREAK => last.columns += columns,
                _ => self.pieces.push(Piece { columns, look }),
            }
            self.at = stop;
            if stop == end {
                return;
            }
            let (bytes, index) = (self.text.as_bytes(), stop - self.base);
            let after_cr = if index == 0 { self.after_cr } else { bytes[index - 1] == b'\r' };
            if !(after_cr && bytes[index] == b'\n') {
                self.pieces.push(Piece { columns: 0, look: BREAK });
            }
            self.at += 1;
            self.find_break();
        }
    }
}
