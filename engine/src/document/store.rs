//! The tokens of one document under one grammar, and what an edit does to them.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use ropey::Rope;

use super::Encoding;
use super::changes::{Changes, Splice};
use super::chunk::{Chunk, Summary};
use super::paint::{self, Painter};
use super::relex::{Outcome, Pass};
use super::tree::Tree;
use crate::lexer::{
    Boundary, Cause, Findings, Halt, HaltReason, Lexer, Memory, Problem, Report, Scanner,
};
use crate::limits::DIAGNOSTICS;

pub(super) struct Store {
    pub lexer: Lexer,
    looks: Box<[u16]>,
    pub tree: Tree,
    /// The state at the end of the text, once no chunk is dirty.
    end: Boundary,
    /// Lexing has stopped at a limit, and is not tried again until the text changes.
    halt: Option<Halt>,
    memory: Memory,
    pub changes: Changes,
    pub scanned: u64,
}

impl Store {
    pub fn new(lexer: Lexer, bytes: usize) -> Self {
        Self {
            looks: paint::looks(lexer.grammar()),
            lexer,
            tree: Tree::new(Chunk::unlexed(bytes, Boundary::default())),
            end: Boundary::default(),
            halt: None,
            memory: Memory::default(),
            changes: Changes::default(),
            scanned: 0,
        }
    }

    /// Notes that the bytes in `range` were replaced by `added` others.
    pub fn damage(&mut self, range: Range<usize>, added: usize) {
        (self.halt, self.memory) = (None, Memory::default());
        let (start, end, last) =
            (range.start as u32, range.end as u32, self.tree.total().chunks - 1);
        let mut added = added as u32;
        self.tree.update(
            |before, stretch| before.bytes <= end && before.bytes + stretch.reach > start,
            |before, chunk| {
                let chunk_end = before.bytes + chunk.bytes;
                chunk.bytes -= chunk_end.min(end).saturating_sub(before.bytes.max(start));
                if chunk_end > start || before.chunks == last {
                    chunk.bytes += std::mem::take(&mut added);
                }
                (chunk.dirty, chunk.look) = (true, 1);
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
            if head.bytes as usize > wanted {
                return true;
            }
            if interrupt.load(Ordering::Relaxed) {
                return false;
            }
            let (grammar, memory) = (self.lexer.grammar(), std::mem::take(&mut self.memory));
            let mut pass = Pass {
                grammar,
                tree: &self.tree,
                scanner: Scanner::new(
                    &self.lexer,
                    rope.into(),
                    before.bytes as usize,
                    first.start.clone(),
                    memory,
                    interrupt,
                ),
                painter: Painter::new(grammar, &self.looks, encoding),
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
        self.tree.splice(before.chunks..end, chunks);
    }

    /// What is before the token that `chunk` starts with or inside.
    pub fn token_head(&self, before: &Summary, chunk: &Chunk) -> Summary {
        if !chunk.starts_inside_token() {
            return *before;
        }
        let head = self.tree.seek(|through| through.at_boundary >= before.at_boundary);
        head.map_or(Summary::NONE, |(before, _)| before)
    }

    /// Where in the text a token is that `chunk` has a note about.
    fn place(&self, before: &Summary, chunk: &Chunk, range: &Range<usize>) -> Range<usize> {
        let base = before.bytes as usize;
        let start = if chunk.starts_inside_token() {
            self.token_head(before, chunk).bytes as usize
        } else {
            base + range.start
        };
        start..base + range.end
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
                    problems.push(Problem { range, cause: cause.clone() });
                }
            },
        );
        problems.truncate(DIAGNOSTICS);
        let findings = Findings {
            problems,
            count: total.problems as usize,
            has_errors: total.with_errors > 0,
            halt: self.halt,
        };
        findings.report(&self.lexer, rope.into(), &self.end.stack, |depth| {
            let (before, chunk) = self.tree.last_below(depth).expect("the stack starts at depth 0");
            let notes =
                chunk.notes.as_ref().expect("the chunk that last rose to a depth notes how");
            self.place(&before, chunk, &notes.openers[(depth - chunk.lowest - 1) as usize])
        })
    }
}
