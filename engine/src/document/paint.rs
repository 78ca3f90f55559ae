//! From tokens to a chunk's paint.

use std::ops::Range;

use super::Encoding;
use super::brush::Canvas;
use super::piece::{MIXED, MORE, Paint, look_of};
use crate::Style;
use crate::grammar::Grammar;
use crate::lexer::{Cursor, Halt, Kind, Run, Scanner, paint_token};
use crate::regex::Span;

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
    canvas: Canvas,
    spans: Vec<Span>,
    stretches: Stretches,
}

impl<'a> Painter<'a> {
    pub fn new(grammar: &'a Grammar, looks: &'a [u16], encoding: Encoding) -> Self {
        Self {
            grammar,
            looks,
            encoding,
            canvas: Canvas::default(),
            spans: Vec::new(),
            stretches: Vec::new(),
        }
    }

    /// Paints a run of short tokens, as far as their inner labels can be found.
    pub fn tokens(&mut self, run: &Run, scanner: &mut Scanner) -> (Paint, Option<Halt>) {
        let range = run.start..run.tokens.last().map_or(run.start, |token| token.end as usize);
        let bytes = range.len();
        let (mut brush, looks) =
            (self.canvas.brush(scanner.text(), range, self.encoding), self.looks);
        for &token in &run.tokens {
            let look = looks[token.kind().index()];
            if look != MIXED {
                brush.paint_to(token.end, look);
                continue;
            }
            let (kind, range) = (token.kind(), brush.at()..token.end as usize);
            if let Err(reason) =
                scanner.captures(kind, range.clone(), run.param_of(token), &mut self.spans)
            {
                return (Paint::new(brush.pieces(), bytes), Some(Halt { at: range.start, reason }));
            }
            paint_token(self.grammar, kind.rule(), range, &self.spans, &mut self.stretches);
            for (stretch, style) in &self.stretches {
                brush.paint_to(stretch.end as u32, look_of(*style));
            }
        }
        (Paint::new(brush.pieces(), bytes), None)
    }

    /// Paints `range`, a part of a long token. `inside` says that the first of the token's
    /// `stretches` began earlier than it says.
    pub fn part(
        &mut self,
        text: &mut Cursor,
        range: Range<usize>,
        stretches: &Stretches,
        inside: bool,
    ) -> Paint {
        let first = stretches.partition_point(|(stretch, _)| stretch.end <= range.start);
        let mid_line = !matches!(text.byte_before(range.start), Some(b'\r' | b'\n'));
        let goes_on =
            mid_line && (stretches[first].0.start < range.start || (first == 0 && inside));
        let mut brush = self.canvas.brush(text, range.clone(), self.encoding);
        for (stretch, style) in
            stretches[first..].iter().take_while(|(stretch, _)| stretch.start < range.end)
        {
            brush.paint_to(stretch.end.min(range.end) as u32, look_of(*style));
        }
        let pieces = brush.pieces();
        if let Some(piece) = pieces.first_mut().filter(|piece| goes_on && piece.is_token()) {
            piece.look = MORE;
        }
        Paint::new(pieces, range.len())
    }
}
