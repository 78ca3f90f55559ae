//! The tokens of one document under one grammar, and what an edit does to them.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use ropey::Rope;

use super::Encoding;
use super::brush::Canvas;
use super::changes::{Changes, Splice};
use super::chunk::{Chunk, Summary};
use super::journal::Journal;
use super::paint::Painter;
use super::relex::{Outcome, Pass};
use super::tree::Tree;
use crate::budget::NEVER_INTERRUPTED;
use crate::lexer::{
    Boundary, Cause, Findings, GrammarId, Halt, HaltReason, Lexer, Memory, Problem, Report,
    Scanner, Start,
};
use crate::limits::DIAGNOSTICS;

pub(super) struct Store {
    pub lexer: Lexer,
    pub tree: Tree,
    /// The state at the end of the text, once no chunk is dirty.
    pub end: Boundary,
    /// Lexing has stopped at a limit, and is not tried again until the text changes.
    halt: Option<Halt>,
    memory: Memory,
    canvas: Canvas,
    pub changes: Changes,
    pub journal: Journal,
    pub scanned: u64,
}

impl Store {
    pub fn new(lexer: Lexer, bytes: usize) -> Self {
        Self {
            lexer,
            tree: Tree::new(Chunk::unlexed(bytes, Boundary::default())),
            end: Boundary::default(),
            halt: None,
            memory: Memory::default(),
            canvas: Canvas::default(),
            changes: Changes::default(),
            journal: Journal::default(),
            scanned: 0,
        }
    }

    /// Notes that the bytes in `range` were replaced by `added` others.
    pub fn damage(&mut self, range: Range<usize>, added: usize) {
        (self.halt, self.memory) = (None, Memory::default());
        self.journal.note(range.clone(), added);
        let (start, end, last) =
            (range.start as u32, range.end as u32, self.tree.total().chunks - 1);
        let mut added = added as u32;
        self.tree.update(
            |before, stretch| {
                before.bytes.saturating_sub(stretch.reach_back) <= end
                    && before.bytes + stretch.reach > start
            },
            |before, chunk| {
                let chunk_end = before.bytes + chunk.bytes;
                chunk.knows_openers &=
                    chunk.openers().is_empty() || chunk_end < start || before.bytes > end;
                chunk.bytes -= chunk_end.min(end).saturating_sub(before.bytes.max(start));
                if chunk_end > start || before.chunks == last {
                    chunk.bytes += std::mem::take(&mut added);
                }
                (chunk.dirty, chunk.look, chunk.look_back) = (true, 1, 0);
            },
        );
    }

    /// Lexes until all tokens that start up to `wanted` are known. Returns false if interrupted.
    pub fn lex(
        &mut self,
        rope: &Rope,
        encoding: Encoding,
        wanted: usize,
        interrupt: &AtomicBool,
    ) -> bool {
        while self.halt.is_none()
            && let Some((before, first)) = self.tree.seek(|through| through.dirty > 0)
        {
            let head = self.token_head(&before, first);
            if head.bytes as usize > wanted && first.start.open_backdrop.is_none() {
                return true;
            }
            if interrupt.load(Ordering::Relaxed) {
                return false;
            }
            let (start, memory) =
                (self.start(&before, &first.start), std::mem::take(&mut self.memory));
            let mut pass = Pass {
                lexer: &self.lexer,
                tree: &self.tree,
                scanner: Scanner::new(&self.lexer, rope.into(), start, memory, interrupt),
                painter: Painter::new(&self.lexer, encoding, &mut self.canvas),
                chunk_bytes: self.lexer.tuning().chunk_bytes,
                chunks: Vec::new(),
            };
            let (end, outcome) = pass.run(before.chunks, first, wanted);
            let (chunks, memory, scanned) = pass.finish();
            self.memory = memory;
            self.scanned += scanned;
            self.replace(&before, end, chunks);
            match outcome {
                Outcome::Joined => {}
                Outcome::Ended(boundary) => self.end = boundary,
                Outcome::Halted(halt) if halt.reason == HaltReason::Interrupted => {
                    self.memory.refund();
                    return false;
                }
                Outcome::Halted(halt) => self.halt = Some(halt),
                Outcome::WholeToken => self.tree.update(
                    |before, stretch| {
                        (before.chunks..before.chunks + stretch.chunks).contains(&head.chunks)
                    },
                    |_, chunk| (chunk.dirty, chunk.part) = (true, None),
                ),
            }
        }
        self.memory = Memory::default();
        true
    }

    fn replace(&mut self, before: &Summary, end: u32, chunks: Vec<Chunk>) {
        if self.changes.is_tracking() {
            let mut old = Vec::new();
            let replaced = |earlier: &Summary, stretch: &Summary| {
                earlier.chunks.max(before.chunks) < end.min(earlier.chunks + stretch.chunks)
            };
            self.tree.each(replaced, |_, chunk| {
                old.push(&chunk.paint);
            });
            let new: Vec<_> = chunks.iter().map(|chunk| &chunk.paint).collect();
            if let Some(splice) =
                Splice::between(&old, &new, before.tokens, self.tree.total().tokens)
            {
                self.changes.record(splice);
            }
        }
        let (start, bytes) =
            (before.bytes as usize, chunks.iter().map(|it| it.bytes as usize).sum());
        self.journal.note(start..start + bytes, bytes);
        let may_move_region = self.may_move_region_start(before, end, &chunks);
        let next = before.chunks + chunks.len() as u32;
        self.tree.splice(before.chunks..end, chunks);
        if may_move_region && let Some((through, _)) = self.tree.get(next) {
            self.tree.update(
                |before, stretch| {
                    before.chunks + stretch.chunks > next
                        && before.bytes.saturating_sub(stretch.reach_back) <= through.bytes
                },
                |_, chunk| chunk.dirty = true,
            );
        }
    }

    /// Whether the chunk at `end` is in a region that may start elsewhere once `new` replace those
    /// from `before` up to it. A boundary does not say where, yet guards see no text before that place.
    fn may_move_region_start(&self, before: &Summary, end: u32, new: &[Chunk]) -> bool {
        if !self.lexer.cached(GrammarId::HOST).has_scopes
            || self.tree.get(end).is_none_or(|(_, next)| next.start.region.is_none())
        {
            return false;
        }
        let old = (before.chunks..end).filter_map(|index| Some(self.tree.get(index)?.1));
        let old = open_modes(old);
        old.is_none() || old != open_modes(new.iter())
    }

    /// Where lexing can go on at the chunk after `before`, which has no dirty one.
    pub fn start(&self, before: &Summary, boundary: &Boundary) -> Start {
        let starts = boundary.regions().map(|region| self.opener(region.floor, before.chunks).end);
        let mut region_starts = Vec::from_iter(starts);
        region_starts.reverse();
        Start { at: before.bytes as usize, boundary: boundary.clone(), region_starts }
    }

    /// The token that pushed the mode that is at `depth` after the first `count` chunks.
    fn opener(&self, depth: u32, count: u32) -> Range<usize> {
        let (before, chunk) =
            self.tree.last_below(depth, count).expect("the stack starts at depth 0");
        self.place(&before, chunk, &chunk.openers()[(depth - chunk.lowest - 1) as usize])
    }

    /// What is before the token that `chunk` starts with or inside.
    pub fn token_head(&self, before: &Summary, chunk: &Chunk) -> Summary {
        if !chunk.starts_inside_token() {
            return *before;
        }
        let head = self.tree.seek(|through| through.at_boundary >= before.at_boundary);
        head.map_or(Summary::NONE, |(before, _)| before)
    }

    /// The chunk from which to lex again to reach `offset`: the one that holds it, or the first part of
    /// a long token, or a chunk without text just before either.
    pub fn first_chunk_for(&self, offset: usize) -> Option<(Summary, &Chunk)> {
        let (before, chunk) = self.tree.holding(offset)?;
        let start = self.token_head(&before, chunk).bytes as usize;
        let earlier = start.checked_sub(1).and_then(|last| self.tree.holding(last));
        self.tree.get(earlier.map_or(0, |(before, _)| before.chunks + 1))
    }

    /// Where in the text a token is that `chunk` has a note about.
    fn place(&self, before: &Summary, chunk: &Chunk, range: &Range<usize>) -> Range<usize> {
        let base = before.bytes as usize;
        // An edit changes a token without inner labels in place, and then its start may have moved.
        let start = match chunk.part {
            Some(part) if !part.kind.may_capture() => self.token_head(before, chunk).bytes as usize,
            _ => base.wrapping_add(range.start),
        };
        start..base.wrapping_add(range.end)
    }

    /// All must have been lexed.
    pub fn report(&self, rope: &Rope) -> Report {
        let (total, mut problems) = (self.tree.total(), Vec::new());
        self.tree.each(
            |before, stretch| stretch.problems > 0 && (before.problems as usize) < DIAGNOSTICS,
            |before, chunk| {
                for (number, Problem { range, cause }) in (before.problems + 1..)
                    .zip(chunk.notes.iter().flat_map(|notes| &notes.problems))
                {
                    let (mut range, after) =
                        (self.place(before, chunk, range), *before + chunk.summary());
                    if matches!(cause, Cause::Unmatched(_)) && number == after.problems {
                        let next = self.tree.seek(|through| through.problems > number);
                        let through = next.map_or(total, |(before, next)| before + next.summary());
                        range.end += (through.carried - after.carried) as usize;
                    }
                    let problem = Problem { range, cause: cause.clone() };
                    problems.push(problem.placed(|depth| self.opener(depth, before.chunks)));
                }
            },
        );
        problems.truncate(DIAGNOSTICS);
        let mut findings = Findings {
            problems,
            count: total.problems as usize,
            has_errors: total.with_errors > 0,
            halt: self.halt,
        };
        if self.halt.is_none() && self.end.has_ending(self.lexer.grammar()) {
            let start = self.start(&total, &self.end);
            let scanner = Scanner::new(
                &self.lexer,
                rope.into(),
                start,
                Memory::default(),
                &NEVER_INTERRUPTED,
            );
            findings.add_ending(&self.lexer, scanner, |depth| self.opener(depth, total.chunks));
        }
        findings.report(&self.lexer, rope.into())
    }
}

/// The modes that `chunks` push and leave open: the depth of each, and how far from the start of the
/// chunks its opener ends. `None` if that is not known.
fn open_modes<'a>(chunks: impl Iterator<Item = &'a Chunk>) -> Option<Vec<(u32, usize)>> {
    let (mut open, mut start) = (Vec::<(u32, usize)>::new(), 0usize);
    for chunk in chunks {
        if !chunk.knows_openers {
            return None;
        }
        open.truncate(open.partition_point(|&(depth, _)| depth <= chunk.lowest));
        let ends = chunk.openers().iter().map(|opener| start.wrapping_add(opener.end));
        open.extend((chunk.lowest + 1..).zip(ends));
        start += chunk.bytes as usize;
    }
    Some(open)
}
