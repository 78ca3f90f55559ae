//! A stretch of about a kilobyte of a document, as it was last lexed. All in it is relative to its
//! own start, so an edit elsewhere leaves it alone.

use std::ops::{Add, Range};

use super::piece::Paint;
use crate::grammar::Grammar;
use crate::lexer::{Boundary, Checkpoint, Kind, Problem, Run};
use crate::limits::DIAGNOSTICS;

pub(super) struct Chunk {
    pub bytes: u32,
    /// How many bytes past its end it depends on.
    pub look: u32,
    /// It must be lexed again. Its paint stays, as what a client may still hold.
    pub dirty: bool,
    /// In a part of a long token, the state before that token.
    pub start: Boundary,
    pub part: Option<Part>,
    pub paint: Paint,
    /// The least depth that the stack has in it.
    pub lowest: u32,
    pub notes: Option<Box<Notes>>,
}

/// A chunk is whole tokens, or else one part of a long token. Such a token's actions belong to its
/// last part.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub kind: Kind,
    pub is_first: bool,
    /// The automaton's state at the start of the part. There is none in a token with inner labels,
    /// since those depend on all of the token.
    pub checkpoint: Option<Checkpoint>,
}

/// What few chunks have; see [`Run`].
pub(super) struct Notes {
    /// The first few.
    pub problems: Box<[Problem]>,
    pub problem_count: u32,
    pub has_errors: bool,
    pub carried: u32,
    pub openers: Box<[Range<usize>]>,
}

impl Chunk {
    /// Text that has not been lexed.
    pub fn unlexed(bytes: usize, start: Boundary) -> Self {
        Self { look: 1, dirty: true, ..Self::new(bytes, start, Paint::default()) }
    }

    /// A chunk that depends on nothing after it, and has no actions.
    pub fn new(bytes: usize, start: Boundary, paint: Paint) -> Self {
        let lowest = start.stack.depth();
        Self {
            bytes: bytes as u32,
            look: 0,
            dirty: false,
            start,
            part: None,
            paint,
            lowest,
            notes: None,
        }
    }

    /// Adds what else `run` found. The chunk starts at `start`, and ends where the run does.
    pub fn with_findings(mut self, start: usize, run: &Run, grammar: &Grammar) -> Self {
        (self.look, self.lowest) = ((run.looked - start) as u32 - self.bytes, run.lowest);
        if run.problems.len() + run.openers.len() + run.carried > 0 {
            let relative =
                |range: &Range<usize>| range.start.saturating_sub(start)..range.end - start;
            let problem = |problem: &Problem| Problem {
                range: relative(&problem.range),
                cause: problem.cause.clone(),
            };
            self.notes = Some(Box::new(Notes {
                problems: run.problems.iter().take(DIAGNOSTICS).map(problem).collect(),
                problem_count: run.problems.len() as u32,
                has_errors: run.problems.iter().any(|problem| problem.is_error(grammar)),
                carried: run.carried as u32,
                openers: run.openers.iter().map(relative).collect(),
            }));
        }
        self
    }

    pub fn starts_inside_token(&self) -> bool {
        self.part.is_some_and(|part| !part.is_first)
    }

    #[inline]
    pub fn summary(&self) -> Summary {
        let notes = self.notes.as_deref();
        Summary {
            chunks: 1,
            bytes: self.bytes,
            dirty: self.dirty.into(),
            at_boundary: (!self.starts_inside_token()).into(),
            tokens: self.paint.tokens,
            more: self.paint.more,
            problems: notes.map_or(0, |notes| notes.problem_count),
            with_errors: notes.is_some_and(|notes| notes.has_errors).into(),
            carried: notes.map_or(0, |notes| notes.carried),
            lines: self.paint.lines,
            columns: self.paint.columns,
            reach: self.bytes + self.look,
            lowest: self.lowest,
        }
    }
}

/// Neighbouring chunks, summed. Only `chunks`, `bytes`, `dirty`, `tokens` and `reach` mean anything
/// past a dirty chunk.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub chunks: u32,
    pub bytes: u32,
    pub dirty: u32,
    /// Chunks that do not start inside a token.
    pub at_boundary: u32,
    /// Semantic tokens that start here.
    pub tokens: u32,
    /// Columns that lengthen a semantic token from an earlier chunk.
    pub more: u32,
    pub problems: u32,
    pub with_errors: u32,
    /// Unmatched bytes that lengthen a problem from an earlier chunk.
    pub carried: u32,
    pub lines: u32,
    /// Since the last line break.
    pub columns: u32,
    /// The end of the text that they depend on.
    pub reach: u32,
    pub lowest: u32,
}

impl Summary {
    pub const NONE: Self = Self {
        chunks: 0,
        bytes: 0,
        dirty: 0,
        at_boundary: 0,
        tokens: 0,
        more: 0,
        problems: 0,
        with_errors: 0,
        carried: 0,
        lines: 0,
        columns: 0,
        reach: 0,
        lowest: u32::MAX,
    };
}

impl Add for Summary {
    type Output = Self;

    #[inline]
    fn add(self, next: Self) -> Self {
        Self {
            chunks: self.chunks + next.chunks,
            bytes: self.bytes + next.bytes,
            dirty: self.dirty + next.dirty,
            at_boundary: self.at_boundary + next.at_boundary,
            tokens: self.tokens + next.tokens,
            more: self.more + next.more,
            problems: self.problems.saturating_add(next.problems),
            with_errors: self.with_errors + next.with_errors,
            carried: self.carried + next.carried,
            lines: self.lines + next.lines,
            columns: if next.lines == 0 { self.columns + next.columns } else { next.columns },
            reach: self.reach.max(self.bytes + next.reach),
            lowest: self.lowest.min(next.lowest),
        }
    }
}
