//! From tokens to a chunk's paint.

use std::ops::Range;

use super::Encoding;
use super::brush::Canvas;
use super::piece::{GAP, MIXED, MORE, Paint, Piece, look_of};
use crate::lexer::{Boundary, Cursor, Halt, Kind, Lexer, Run, Scanner, Scope, Stretch, Stretches};

pub(super) struct Painter<'a> {
    lexer: &'a Lexer,
    encoding: Encoding,
    canvas: &'a mut Canvas,
    stretches: Stretches,
}

impl<'a> Painter<'a> {
    pub fn new(lexer: &'a Lexer, encoding: Encoding, canvas: &'a mut Canvas) -> Self {
        Self { lexer, encoding, canvas, stretches: Stretches::default() }
    }

    /// Paints a run of short tokens, as far as their inner labels can be found. Neighbouring tokens
    /// that take the same colour from their modes are painted as one.
    pub fn tokens(
        &mut self,
        run: &Run,
        before: &Boundary,
        scanner: &mut Scanner,
    ) -> (Paint, Option<Halt>) {
        let range = run.start..run.tokens.last().map_or(run.start, |token| token.end as usize);
        let bytes = range.len();
        let mut brush = self.canvas.brush(scanner.text(), range, self.encoding);
        let mut halt = None;
        // The end and the look of such tokens that have not been painted yet.
        let mut pending = None;
        'run: for (scope, mut tokens) in run.scopes() {
            let cached = self.lexer.cached(scope.grammar);
            let (looks, backdrop) = (&cached.styles[..], look_of(scope.backdrop));
            loop {
                if (backdrop, pending) == (GAP, None) {
                    tokens = brush.paint_tokens(looks, tokens);
                }
                let Some(&token) = tokens.split_off_first() else { break };
                let look = looks[token.kind().index()];
                let is_bare = look == GAP && backdrop != GAP;
                if let Some((end, look)) =
                    pending.take().filter(|&(_, look)| !is_bare || look != backdrop)
                {
                    brush.paint_to(end, look);
                }
                if is_bare {
                    pending = Some((token.end, backdrop));
                } else if look != MIXED {
                    brush.paint_to(token.end, look);
                } else {
                    let at = brush.at();
                    if let Err(reason) = scanner.paint(run, scope, at, token, &mut self.stretches) {
                        halt = Some(Halt { at, reason });
                        break 'run;
                    }
                    for (stretch, style) in self.stretches.iter() {
                        brush.paint_to(stretch.end as u32, look_of(style));
                    }
                }
            }
        }
        if let Some((end, look)) = pending {
            brush.paint_to(end, look);
        }
        let goes_on = run.scopes().next().is_some_and(|(scope, tokens)| {
            continues_backdrop(self.lexer, before, scope, tokens[0].kind())
        });
        (finish(brush.pieces(), bytes, goes_on), halt)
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
        let mid_line = !matches!(text.byte_before(range.start), Some(b'\r' | b'\n'));
        let mut overlapping = stretches.overlapping(range.clone()).peekable();
        let began_earlier = |(first, _): &Stretch| {
            first.start < range.start || first.start == stretches.start && inside
        };
        let goes_on = mid_line && overlapping.peek().is_some_and(began_earlier);
        let mut brush = self.canvas.brush(text, range.clone(), self.encoding);
        for (stretch, style) in overlapping {
            brush.paint_to(stretch.end.min(range.end) as u32, look_of(style));
        }
        finish(brush.pieces(), range.len(), goes_on)
    }
}

/// Whether a token is part of the semantic token that was open `before` it.
pub(super) fn continues_backdrop(
    lexer: &Lexer,
    before: &Boundary,
    scope: Scope,
    kind: Kind,
) -> bool {
    before.open_backdrop.is_some_and(|open| scope.backdrop == Some(open))
        && lexer.cached(scope.grammar).is_bare(kind)
}

/// With `goes_on`, the first piece lengthens the semantic token before it.
fn finish(pieces: &mut [Piece], bytes: usize, goes_on: bool) -> Paint {
    if let Some(piece) = pieces.first_mut().filter(|piece| goes_on && piece.is_token()) {
        piece.look = MORE;
    }
    Paint::new(pieces, bytes)
}
