//! Oniguruma's regexes as expressions and guards.
//!
//! A regex is parsed (`parse`, `from_syntax`), confined to its line (`line_breaks`), and rid of
//! what depends on backtracking (`backtracking`, `order`). Its look-arounds become conditions
//! (`look`), which are carried to its edges (`carry`). What comes out is a list of `branches`, one
//! for each rule. `first_match` then searches for a line on which that differs from the regex.

mod anchors;
mod backtracking;
mod branches;
mod build;
mod carry;
mod class;
mod condition;
mod derived;
mod dialect;
mod exclusions;
mod first_match;
mod from_syntax;
mod groups;
mod line_breaks;
mod look;
mod matches;
mod node;
mod order;
mod parse;
pub mod sets;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

pub use self::anchors::Anchor;
pub use self::branches::Branch;
use self::carry::{Carried, Effort};
use self::condition::Condition;
pub use self::condition::{Cond, Side};
pub use self::groups::EdgeTests;
pub use self::line_breaks::{Answer, Spot};
use self::matches::Start;
use self::node::Facts;
pub use self::node::{Mark, Node, Re, holds};
pub use self::parse::{Regex, Unreadable};
use self::sets::{Set, Sets};

/// Levels in an expression. Code may recurse on one because of this.
const DEPTH: u32 = 100;
/// Nodes in an expression, counted as a tree.
const SIZE: u32 = 600_000;
/// Ranges in all the sets of one import.
const RANGES: usize = 40_000_000;

/// An exact translation would be too large or take too long.
#[derive(Clone, Copy, Debug)]
pub struct TooHard;

/// A way in which the translation of a regex can differ from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Inexact {
    LookAround,
    Entry,
    Lazy,
    LazyRun,
    Greedy,
    Unchecked,
    Backslash,
    Order,
    Atomic,
    BackReference,
    Recursion,
    Conditional,
    KeepOut,
    CaptureInLookAround,
    RepeatedCapture,
    BehindCapture,
    CaptureEnd,
    CalledCapture,
    OddReference,
    OddClass,
    LoneByte,
    Cluster,
    Folding,
}

impl Inexact {
    pub fn message(self) -> &'static str {
        match self {
            Self::LookAround => "a look-around in the middle of the match is only partly checked",
            Self::Entry => r"a `\G` inside a look-behind never holds",
            Self::Lazy => "a lazy repetition stops at the first match of what directly follows it",
            Self::LazyRun => "a lazy repetition takes the longest run that holds no end of it",
            Self::Greedy => {
                "a repetition gives way, or an alternative, if the match is longer for it"
            }
            Self::Unchecked => {
                "this regex is too intricate to tell if its longest match is its first"
            }
            Self::Backslash => "a backslash always escapes, even if the match fails for that",
            Self::Order => "the longest alternative is taken, where TextMate takes the first",
            Self::Atomic => "an atomic group or possessive repetition can give text back",
            Self::BackReference => "a back-reference matches whatever its group could",
            Self::Recursion => "a group that calls itself is followed only a few levels deep",
            Self::Conditional => "a conditional group takes either of its branches",
            Self::KeepOut => r"the text before `\K` is part of the token",
            Self::CaptureInLookAround => "a capture inside a look-around has no colour",
            Self::RepeatedCapture => "a repeated capture is painted each time, not only the last",
            Self::BehindCapture => "the rules that lex a capture cannot look behind its start",
            Self::CaptureEnd => "the rules that lex a capture take its end for that of a line",
            Self::CalledCapture => r"a capture has no colour where `\g` calls its group",
            Self::OddReference => {
                "a back-reference to `begin` is one unit, where TextMate pastes its text in"
            }
            Self::OddClass => r"`\A`, `\G`, `\z` and a `-` before `[` are themselves in a class",
            Self::LoneByte => {
                "a byte that is no character of UTF-8 is the character with that code"
            }
            Self::Cluster => r"for `\X`, `\y` and `\Y`, a cluster is a character with its marks",
            Self::Folding => "a letter whose other case has several, such as `ß`, matches only one",
        }
    }
}

/// All the expressions of one import, and the answers that have been worked out for them.
#[derive(Default)]
pub struct Arena {
    pub sets: Sets,
    nodes: Vec<(Node, Facts)>,
    /// For each node, by [`Side`].
    starts: Vec<[Start; 2]>,
    ids: FxHashMap<Node, Re>,
    conditions: Vec<Condition>,
    condition_ids: FxHashMap<Condition, Cond>,
    shortened: FxHashMap<(Side, Re), Re>,
    derivatives: FxHashMap<(Side, Re, u32), Re>,
    steps: FxHashMap<(Side, Cond, Set), Vec<(Set, Cond)>>,
    carried: FxHashMap<(Side, Re, Effort), Carried>,
    cuts: FxHashMap<(Re, Set, Re), Result<bool, TooHard>>,
    translated: FxHashMap<(Re, bool), Translation>,
    notes: BTreeSet<Inexact>,
    /// Steps so far. A step is about one node that is built or visited.
    work: usize,
    /// For the piece of work that is under way.
    work_limit: usize,
    total_work_limit: usize,
}

/// A regex's branches, and how they can differ from it.
type Translation = (Result<Vec<Branch>, TooHard>, BTreeSet<Inexact>);

impl Arena {
    pub fn new(work_limit: usize) -> Self {
        let mut arena =
            Self { sets: Sets::new(), work_limit, total_work_limit: work_limit, ..Self::default() };
        for node in [Node::Empty, Node::Nothing, Node::Newline] {
            arena.intern(node);
        }
        for condition in [Condition::TRUE, Condition::next(Set::NONE)] {
            arena.intern_condition(condition);
        }
        arena
    }

    pub fn note(&mut self, inexact: Inexact) {
        self.notes.insert(inexact);
    }

    /// Those made since the last call.
    pub fn take_notes(&mut self) -> BTreeSet<Inexact> {
        std::mem::take(&mut self.notes)
    }

    /// Whether the import as a whole has passed its limits.
    pub fn is_exhausted(&self) -> bool {
        self.work > self.total_work_limit || self.sets.stored > RANGES
    }

    /// Counts work, and fails if that passes a limit.
    pub fn spend(&mut self, steps: usize) -> Result<(), TooHard> {
        self.work += steps;
        if self.work > self.work_limit || self.is_exhausted() { Err(TooHard) } else { Ok(()) }
    }

    fn within_budget<T>(&mut self, steps: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.work_limit;
        self.work_limit = outer.min(self.work.saturating_add(steps));
        let result = work(self);
        self.work_limit = outer;
        result
    }

    fn bounded(&mut self, re: Re) -> Result<Re, TooHard> {
        let Facts { size, depth, .. } = self.facts(re);
        if size > SIZE || depth > DEPTH { Err(TooHard) } else { self.spend(0).map(|()| re) }
    }
}
