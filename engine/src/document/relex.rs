//! # The re-lex invariant
//!
//! Chunks cover the text. A clean chunk is what lexing gives from the state at its start, and it
//! knows how far before and after itself that looked. An edit dirties every chunk that held it or looked at
//! it, and the one that starts right after it, since `^` looks one character back. In a region, what
//! was read in search of the terminator counts too.
//!
//! So all before the first dirty chunk is what a fresh lex gives, and so is the state at that
//! chunk's start. Lexing goes on from there until it stands at the start of an old chunk in the
//! state that this chunk remembers. From there on the old chunks hold again.
//!
//! Inside a long token the state is a checkpoint of the automaton. If an edit leads to the next
//! checkpoint unchanged, the token ends as it did before.

use std::ops::Range;

use super::chunk::{Chunk, Part, Summary};
use super::paint::{Painter, continues_backdrop};
use super::tree::Tree;
use crate::lexer::{Boundary, Halt, HaltReason, Lexer, Memory, Run, Scanner, Scope, Stretches};

/// Clean parts of a long token at which an edit's effect may die down before the rest is scanned.
const CHECKPOINTS_TRIED: usize = 3;

pub(super) enum Outcome {
    /// The old chunks that follow start in the right state, or lexing was only wanted this far.
    Joined,
    /// The state at the end of the text.
    Ended(Boundary),
    Halted(Halt),
    /// The edit changed a long token as a whole, which must be lexed from its start.
    WholeToken,
}

/// One stretch of lexing, from the first dirty chunk on.
pub(super) struct Pass<'a> {
    pub lexer: &'a Lexer,
    pub tree: &'a Tree,
    pub scanner: Scanner<'a>,
    pub painter: Painter<'a>,
    pub chunk_bytes: usize,
    pub chunks: Vec<Chunk>,
}

impl Pass<'_> {
    /// Returns the index of the first old chunk to keep. Stops early once it is past `wanted`.
    pub fn run(&mut self, index: u32, first: &Chunk, wanted: usize) -> (u32, Outcome) {
        self.scanner.hold_tokens_from(2 * self.chunk_bytes);
        let mut inside = None;
        if let Some(part) = first.part {
            match self.mend(index, first, part) {
                Ok(Some(end)) => return (end, Outcome::Joined),
                Err(HaltReason::Interrupted) => return (index, self.halt(HaltReason::Interrupted)),
                _ if part.is_first => {}
                _ if self.scanner.is_holding() => inside = Some(part),
                _ => return (index, Outcome::WholeToken),
            }
        }
        let (origin, mut run) = (self.scanner.at(), Run::default());
        loop {
            let (start, before, lexed) =
                (self.scanner.at(), self.scanner.boundary().clone(), self.chunks.len());
            let resumed = inside.take();
            let step = if self.scanner.is_holding() {
                self.long_token(resumed, &mut run)
            } else {
                self.short_tokens(&mut run)
            };
            match step {
                Ok(()) if self.scanner.is_holding() => continue,
                Ok(()) => {}
                Err(halt) if halt.reason == HaltReason::Interrupted || resumed.is_some() => {
                    self.chunks.truncate(lexed);
                    return match resumed {
                        Some(_) => (index, Outcome::WholeToken),
                        None => (self.leave_rest(start, before), Outcome::Halted(halt)),
                    };
                }
                Err(halt) => return (self.give_up(lexed, start, before), Outcome::Halted(halt)),
            }
            let at = self.scanner.at();
            let Some((old, chunk)) = self.tree.holding(at) else {
                return (self.tree.total().chunks, Outcome::Ended(self.scanner.boundary().clone()));
            };
            let at_old_start =
                old.bytes as usize == at && at > origin && !chunk.starts_inside_token();
            if at_old_start && chunk.start == *self.scanner.boundary() {
                return (old.chunks, Outcome::Joined);
            }
            if at > wanted && self.scanner.boundary().open_backdrop.is_none() {
                return (self.leave_rest(at, self.scanner.boundary().clone()), Outcome::Joined);
            }
        }
    }

    /// The new chunks, what the scanner has learnt, and the number of bytes that it read.
    pub fn finish(self) -> (Vec<Chunk>, Memory, u64) {
        let (memory, scanned) = self.scanner.finish();
        (self.chunks, memory, scanned)
    }

    fn halt(&self, reason: HaltReason) -> Outcome {
        Outcome::Halted(Halt { at: self.scanner.at(), reason })
    }

    /// Leaves the rest of the old chunk at `at` for later, and returns the index after it.
    fn leave_rest(&mut self, at: usize, start: Boundary) -> u32 {
        let end = self
            .tree
            .holding(at)
            .map_or(self.tree.total(), |(before, chunk)| before + chunk.summary());
        self.chunks.push(Chunk::unlexed(end.bytes as usize - at, start));
        end.chunks
    }

    /// Makes one dirty chunk of all the text from `at` on. It shows the short tokens that were
    /// found before the halt.
    fn give_up(&mut self, lexed: usize, at: usize, start: Boundary) -> u32 {
        let mut rest = Chunk::unlexed(self.scanner.text().len() - at, start);
        if let Some(found) = self.chunks.drain(lexed..).find(|chunk| chunk.part.is_none()) {
            (rest.paint, rest.notes) = (found.paint, found.notes);
        }
        self.chunks.push(rest);
        self.tree.total().chunks
    }

    /// Where to end the next chunk: where an old one ends, if that gives it a sensible length.
    fn aim(&self) -> usize {
        let at = self.scanner.at();
        let end_of = |(before, chunk): (Summary, &Chunk)| (before.bytes + chunk.bytes) as usize;
        let mut end = self.tree.holding(at).map_or(at, end_of);
        while end - at < self.chunk_bytes / 2
            && let Some(next) = self.tree.holding(end).filter(|(_, next)| next.part.is_none())
        {
            end = end_of(next);
        }
        if 2 * (end - at) > 3 * self.chunk_bytes { at + self.chunk_bytes } else { end }
    }

    fn short_tokens(&mut self, run: &mut Run) -> Result<(), Halt> {
        let before = self.scanner.boundary().clone();
        let scanned = self.scanner.scan(self.aim(), run);
        let bytes = self.scanner.at() - run.start;
        // A move or an `else` before a long token makes a chunk without text.
        if bytes > 0 || !self.scanner.is_holding() || before != *self.scanner.boundary() {
            let (paint, halt) = self.painter.tokens(run, &before, &mut self.scanner);
            let mut chunk = Chunk::new(bytes, before, paint).with_findings(
                run.start,
                run,
                self.lexer.grammar(),
            );
            chunk.depend_on(run.start, run.looked_back..run.looked);
            self.chunks.push(chunk);
            halt.map_or(Ok(()), Err)?;
        }
        scanned
    }

    /// Adds the token that the scanner holds, or the rest of it from the part `inside` on.
    fn long_token(&mut self, inside: Option<Part>, run: &mut Run) -> Result<(), Halt> {
        let (start, before, scope) =
            (self.scanner.at(), self.scanner.boundary().clone(), self.scanner.scope());
        let halt = |reason| Halt { at: start, reason };
        let (checkpoint, looked) = match inside {
            Some(part) => (part.checkpoint, start),
            None => {
                self.scanner.token_start().map(|it| (it.checkpoint, it.looked)).map_err(halt)?
            }
        };
        let opening = self.scanner.depended_on(start..looked.max(start));
        self.scanner.release(run)?;
        let (token, mut stretches) = (run.tokens[0], Stretches::default());
        self.scanner.paint(run, scope, start, token, &mut stretches).map_err(halt)?;
        let checkpoint = checkpoint.filter(|_| !token.kind().may_capture());
        let first = Part { kind: token.kind(), is_first: inside.is_none(), checkpoint };
        let (range, first_index) = (start..self.scanner.at(), self.chunks.len());
        self.add_parts(range.clone(), first, &before, scope, &stretches).map_err(halt)?;
        self.chunks[first_index].depend_on(start, opening.start.min(run.looked_back)..opening.end);
        let last = self.chunks.pop().expect("a token has a part");
        let last_start = range.end - last.bytes as usize;
        self.chunks.push(last.with_findings(last_start, run, self.lexer.grammar()));
        Ok(())
    }

    fn add_parts(
        &mut self,
        range: Range<usize>,
        first: Part,
        before: &Boundary,
        scope: Scope,
        stretches: &Stretches,
    ) -> Result<(), HaltReason> {
        let goes_on = !first.is_first || continues_backdrop(self.lexer, before, scope, first.kind);
        let (mut part, mut start) = (first, range.start);
        loop {
            let is_last = 2 * (range.end - start) <= 3 * self.chunk_bytes;
            let end = if is_last {
                range.end
            } else {
                self.scanner.text().boundary_from(start + self.chunk_bytes)
            };
            let paint = self.painter.part(self.scanner.text(), start..end, stretches, goes_on);
            let mut chunk =
                Chunk { part: Some(part), ..Chunk::new(end - start, before.clone(), paint) };
            chunk.depend_on(start, self.scanner.depended_on(start..end));
            self.chunks.push(chunk);
            if end == range.end {
                return Ok(());
            }
            part = Part {
                is_first: false,
                checkpoint: self.scanner.checkpoint_after(part.checkpoint, start..end)?,
                ..part
            };
            start = end;
        }
    }

    /// Tries to keep most of a long token in which `first` is dirty. If the edit's effect dies down,
    /// paints up to there and returns the index of that part. Else, if the token goes on from
    /// `first` as the same kind, leaves the scanner holding the rest of it.
    fn mend(
        &mut self,
        index: u32,
        first: &Chunk,
        mut part: Part,
    ) -> Result<Option<u32>, HaltReason> {
        let (start, scope) = (self.scanner.at(), self.scanner.scope());
        let mut opening = start..start;
        if part.is_first && part.checkpoint.is_some() {
            let token_start = self.scanner.token_start()?;
            part.checkpoint = token_start.checkpoint;
            opening = self.scanner.depended_on(start..token_start.looked.max(start));
        }
        let (mut state, mut at, mut tried) = (part.checkpoint, start, 0);
        for next_index in index + 1.. {
            let next = self.tree.get(next_index).filter(|(_, next)| next.starts_inside_token());
            let Some((before, next)) =
                next.filter(|_| state.is_some() && tried < CHECKPOINTS_TRIED)
            else {
                break;
            };
            state = self.scanner.checkpoint_after(state, at..before.bytes as usize)?;
            at = before.bytes as usize;
            if !next.dirty && state.is_some() && state == next.part.and_then(|part| part.checkpoint)
            {
                let style = part.kind.style(self.lexer.grammar_of(scope.grammar));
                let mut whole = Stretches::default();
                whole.restart(start);
                whole.paint_to(at, style.or(scope.backdrop));
                let added = self.add_parts(start..at, part, &first.start, scope, &whole);
                added.inspect_err(|_| self.chunks.clear())?;
                self.chunks[0].depend_on(start, opening);
                return Ok(Some(next_index));
            }
            tried += usize::from(!next.dirty);
        }
        if let Some(checkpoint) = part.checkpoint.filter(|_| !part.is_first) {
            self.scanner.resume(checkpoint, part.kind)?;
        }
        Ok(None)
    }
}
