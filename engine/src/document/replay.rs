//! The tokens of a part of a document, found again from the states that its chunks remember.

use std::ops::Range;

use super::Document;
use super::chunk::{Chunk, Summary};
use super::store::Store;
use crate::budget::NEVER_INTERRUPTED;
use crate::lexer::{Boundary, Kind, Memory, Run, Scanner, Scope, Stretches};

#[derive(Clone, Copy)]
pub(crate) struct Depth {
    /// Modes that are pushed, those of guests too.
    pub total: u32,
    pub regions: u32,
}

impl Depth {
    fn of(boundary: &Boundary) -> Self {
        Self { total: boundary.stack.depth(), regions: boundary.nesting() }
    }
}

pub(crate) struct Replayed<'a> {
    /// Unmatched input comes one character at a time.
    pub range: Range<usize>,
    pub stretches: &'a Stretches,
    pub is_matched: bool,
    /// It is in a region that gives no diagnostics.
    pub is_foreign: bool,
    /// After the token before.
    pub previous: Depth,
    /// After the moves, and the ends of regions, that come before it.
    pub matched: Depth,
    /// After its own actions.
    pub after: Depth,
}

/// A token without its colours.
struct Found {
    range: Range<usize>,
    kind: Kind,
    scope: Scope,
    matched: Depth,
    after: Depth,
}

impl Store {
    /// The end of the long token that `chunk` is a part of, and the state there.
    fn after_long_token(&self, before: &Summary, chunk: &Chunk) -> (usize, &Boundary) {
        let heads = before.at_boundary + chunk.summary().at_boundary;
        match self.tree.seek(|through| through.at_boundary > heads) {
            Some((before, next)) => (before.bytes as usize, &next.start),
            None => (self.tree.total().bytes as usize, &self.end),
        }
    }
}

impl Document {
    /// Visits the tokens that overlap `range`, as far as they have been lexed, and returns the number
    /// of bytes that it read. A long token without inner labels is not read.
    pub(crate) fn replay(&self, range: Range<usize>, mut visit: impl FnMut(&Replayed)) -> u64 {
        let Some(store) = &self.store else { return 0 };
        let Some((before, first)) = store.first_chunk_for(range.start) else { return 0 };
        let (mut previous, mut stretches) = (Depth::of(&first.start), Stretches::default());
        let mut report = |Found { range: token, kind, scope, matched, after }, stretches: &_| {
            let previous = std::mem::replace(&mut previous, after);
            if token.end > range.start {
                let (is_matched, is_foreign) = (kind != Kind::UNMATCHED, scope.is_foreign());
                visit(&Replayed {
                    range: token,
                    stretches,
                    is_matched,
                    is_foreign,
                    previous,
                    matched,
                    after,
                });
            }
        };

        let (mut at, mut run) = (before.bytes as usize, Run::default());
        let (mut memory, mut read) = (Memory::default(), 0);
        while at < range.end
            && let Some((before, chunk)) = store.tree.holding(at).filter(|(_, it)| !it.dirty)
        {
            let start = store.start(&before, &chunk.start);
            let mut scanner =
                Scanner::new(&store.lexer, self.cursor(), start, memory, &NEVER_INTERRUPTED);
            if let Some(part) = chunk.part.filter(|part| !part.kind.may_capture()) {
                let (end, after) = store.after_long_token(&before, chunk);
                let (matched, after) = (Depth::of(&chunk.start), Depth::of(after));
                let (kind, scope) = (part.kind, scanner.scope());
                let style = kind.style(store.lexer.grammar_of(scope.grammar));
                stretches.restart(at);
                stretches.paint_to(end, style.or(scope.backdrop));
                report(Found { range: at..end, kind, scope, matched, after }, &stretches);
                at = end;
            } else {
                // Holding back every token shows the state between the moves and its own actions.
                scanner.hold_tokens_from(0);
                while at < range.end.min((before.bytes + chunk.bytes) as usize) {
                    let scanned = scanner.scan(at + 1, &mut run);
                    let (matched, scope) = (Depth::of(scanner.boundary()), scanner.scope());
                    let is_whole = scanned.is_ok()
                        && (!scanner.is_holding() || scanner.release(&mut run).is_ok())
                        && scanner.paint(&run, scope, at, run.tokens[0], &mut stretches).is_ok();
                    if !is_whole {
                        return read;
                    }
                    let (kind, after) = (run.tokens[0].kind(), Depth::of(scanner.boundary()));
                    report(
                        Found { range: at..scanner.at(), kind, scope, matched, after },
                        &stretches,
                    );
                    at = scanner.at();
                }
            }
            let scanned;
            (memory, scanned) = scanner.finish();
            read += scanned;
        }
        read
    }

    /// How far a replay up to `offset` reads anyway: to the end of a long token with inner labels.
    pub(crate) fn replay_end(&self, offset: usize) -> usize {
        let end = self.store.as_ref().and_then(|store| {
            let (before, chunk) = store.tree.holding(offset)?;
            let is_read_whole = chunk.part?.kind.may_capture();
            is_read_whole.then(|| store.after_long_token(&before, chunk).0)
        });
        end.unwrap_or(offset)
    }
}
