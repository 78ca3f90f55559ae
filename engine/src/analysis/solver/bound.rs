//! What stands in for a mode's parameters in a question about every text.
//!
//! With a parameter an expression is not regular, so it is bounded from both sides: what it matches
//! whatever is passed, and what it matches for something that can be passed. A verdict takes the
//! upper bound for the rule in question and the lower for its rivals, and so holds for all
//! arguments.

use crate::limits::PARAMETERS;
use crate::regex::TermId;

/// The languages that replace the parts of an expression that are not regular.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Substitution {
    pub params: [TermId; PARAMETERS],
    /// For a parameter inside `(…)i`.
    pub caseless: [TermId; PARAMETERS],
    /// For a `^` or `$` under a repetition or a complement. Elsewhere it is treated exactly.
    pub anchor: TermId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::analysis) struct Bound {
    pub(super) plain: Substitution,
    /// What is substituted under a complement.
    pub(super) negated: Substitution,
}

impl Bound {
    /// The upper bound when anything can be passed.
    pub const ANYTHING: Self = Self {
        plain: Substitution::of(TermId::EVERYTHING, TermId::EMPTY),
        negated: Substitution::of(TermId::NOTHING, TermId::NOTHING),
    };

    /// The lower bound for an upper one, and the other way round.
    pub fn opposite(self) -> Self {
        Self { plain: self.negated, negated: self.plain }
    }
}

impl Substitution {
    const fn of(param: TermId, anchor: TermId) -> Self {
        Self { params: [param; PARAMETERS], caseless: [param; PARAMETERS], anchor }
    }
}
