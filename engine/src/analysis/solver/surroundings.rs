//! What a rule's guards allow around its token.

use crate::regex::TermId;

/// The text before a token is written after one of these marks, so that `at entry` is a look-behind
/// like any other.
pub(in crate::analysis) const AT_ENTRY: char = 'e';
pub(super) const PAST_ENTRY: char = 'p';

/// What all the text on one side of a token may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) struct Allowed {
    pub usual: TermId,
    /// After a token that ends with a CR, or before one that starts with an LF. It can differ,
    /// since no line starts or ends inside a CRLF.
    pub at_crlf: TermId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) struct Surroundings {
    pub behind: Allowed,
    pub ahead: Allowed,
}

/// What a token's own text means to the guards around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Edges {
    pub starts_with_lf: bool,
    pub ends_with_cr: bool,
}

impl Allowed {
    pub const ANYTHING: Self = Self { usual: TermId::EVERYTHING, at_crlf: TermId::EVERYTHING };

    pub fn at(self, crlf: bool) -> TermId {
        if crlf { self.at_crlf } else { self.usual }
    }

    pub(super) fn map(self, mut change: impl FnMut(TermId) -> TermId) -> Self {
        Self { usual: change(self.usual), at_crlf: change(self.at_crlf) }
    }
}

impl Edges {
    /// The edges once `c` is read. `before` is `None` at the token's start.
    pub fn after(before: Option<Self>, c: char) -> Self {
        let starts_with_lf = before.map_or(c == '\n', |edges| edges.starts_with_lf);
        Self { starts_with_lf, ends_with_cr: c == '\r' }
    }
}
