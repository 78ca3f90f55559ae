//! What stands in for a mode's parameter, and for a guard, in a question about every text.

use crate::regex::TermId;

/// What a use of the parameter stands for, and what it stands for under a complement.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::analysis) struct Bound {
    pub plain: TermId,
    pub negated: TermId,
}

impl Bound {
    /// The upper bound when anything can be passed.
    pub const ANYTHING: Self = Self::upper(TermId::EVERYTHING);

    /// The upper bound when any match of `passed` can be passed.
    pub const fn upper(passed: TermId) -> Self {
        Self { plain: passed, negated: TermId::NOTHING }
    }

    /// The lower bound for an upper one, and the other way round.
    pub fn opposite(self) -> Self {
        Self { plain: self.negated, negated: self.plain }
    }
}

/// What a guard allows the whole rest of the text to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) enum Follow {
    Text(TermId),
    /// Depends on the token too: there is no line end between CR and LF.
    LineEnd,
}

impl Follow {
    pub const ANYTHING: Self = Self::Text(TermId::EVERYTHING);
}
