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
    /// How many bytes before its start it depends on, apart from the character before those.
    pub look_back: u32,
    /// It must be lexed again. Its paint stays, as what a client may still hold.
    pub dirty: bool,
    /// Whether its notes say where the modes that it leaves open were pushed. An edit can move them.
    pub knows_openers: bool,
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

/// What few chunks have; see [`Run`]. In a long token's last part, a range can lie before the chunk,
/// and then has wrapped around.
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
        Self {
            look: 1,
            dirty: true,
            knows_openers: false,
            ..Self::new(bytes, start, Paint::default())
        }
    }

    /// A chunk that depends on nothing after it, and has no actions.
    pub fn new(bytes: usize, start: Boundary, paint: Paint) -> Self {
        let lowest = start.stack.depth();
        Self {
            bytes: bytes as u32,
            look: 0,
            look_back: 0,
            dirty: false,
            knows_openers: true,
            start,
            part: None,
            paint,
            lowest,
            notes: None,
        }
    }

    /// Adds what else `run` found. The chunk starts at `start`, and ends where the run does.
    pub fn with_findings(mut self, start: usize, run: &Run, grammar: &Grammar) -> Self {
        self.lowest = run.lowest;
        self.depend_on(start, start..run.looked);
        if run.problems.len() + run.openers.len() + run.carried > 0 {
            let relative = |range: &Range<usize>| {
                range.start.wrapping_sub(start)..range.end.wrapping_sub(start)
            };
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

    /// Notes that the chunk, which starts at `start`, also depends on `text`.
    pub fn depend_on(&mut self, start: usize, text: Range<usize>) {
        self.look = self.look.max(text.end.saturating_sub(start + self.bytes as usize) as u32);
        self.look_back = self.look_back.max(start.saturating_sub(text.start) as u32);
    }

    pub fn openers(&self) -> &[Range<usize>] {
        self.notes.as_ref().map_or(&[], |notes| &notes.openers)
    }

    /// Whether a semantic token from before it may go on in it.
    pub fn may_continue_paint(&self) -> bool {
        self.starts_inside_token() || self.start.open_backdrop.is_some()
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
            apart: (!self.may_continue_paint()).into(),
            tokens: self.paint.tokens,
            more: self.paint.more,
            problems: notes.map_or(0, |notes| notes.problem_count),
            with_errors: notes.is_some_and(|notes| notes.has_errors).into(),
            carried: notes.map_or(0, |notes| notes.carried),
            lines: self.paint.lines,
            columns: self.paint.columns,
            reach: self.bytes + self.look,
            reach_back: self.look_back,
            lowest: self.lowest,
        }
    }
}

/// Neighbouring chunks, summed. Only `chunks`, `bytes`, `dirty`, `tokens` and the reaches mean
/// anything past a dirty chunk.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub chunks: u32,
    pub bytes: u32,
    pub dirty: u32,
    /// Chunks that do not start inside a token.
    pub at_boundary: u32,
    /// Chunks in which no semantic token from before goes on.
    pub apart: u32,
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
    /// How many bytes before their start they depend on.
    pub reach_back: u32,
    pub lowest: u32,
}

impl Summary {
    pub const NONE: Self = Self {
        chunks: 0,
        bytes: 0,
        dirty: 0,
        at_boundary: 0,
        apart: 0,
        tokens: 0,
        more: 0,
        problems: 0,
        with_errors: 0,
        carried: 0,
        lines: 0,
        columns: 0,
        reach: 0,
        reach_back: 0,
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
            apart: self.apart + next.apart,
            tokens: self.tokens + next.tokens,
            more: self.more + next.more,
            problems: self.problems.saturating_add(next.problems),
            with_errors: self.with_errors + next.with_errors,
            carried: self.carried + next.carried,
            lines: self.lines + next.lines,
            columns: if next.lines == 0 { self.columns + next.columns } else { next.columns },
            reach: self.reach.max(self.bytes + next.reach),
            reach_back: self.reach_back.max(next.reach_back.saturating_sub(self.bytes)),
            lowest: self.lowest.min(next.lowest),
        }
    }
}
