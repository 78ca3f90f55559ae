//! Tokens as the scanner writes them.

use crate::Style;
use crate::grammar::{Grammar, RuleId};

/// One of a lexer's grammars: its own, or a guest that a text has named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GrammarId(pub(super) u32);

impl GrammarId {
    pub const HOST: Self = Self(0);
}

/// The rule that matched, and whether a labelled group may have had a part in the match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Kind(u32);

/// The low bits of a tag belong to the table's flags.
const FLAG_BITS: u32 = 4;

impl Kind {
    pub const UNMATCHED: Self = Self(0);

    pub fn new(rule: RuleId, may_capture: bool) -> Self {
        Self((rule.0 + 1) << 1 | u32::from(may_capture))
    }

    /// Every kind for a grammar with this many rules, in order of [`Kind::index`].
    pub fn all(rules: usize) -> impl Iterator<Item = Self> {
        (0..2 * (rules as u32 + 1)).map(Self)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn rule(self) -> Option<RuleId> {
        (self.0 >> 1).checked_sub(1).map(RuleId)
    }

    /// The style of the rule's own label.
    pub fn style(self, grammar: &Grammar) -> Option<Style> {
        grammar[grammar[self.rule()?].label].style
    }

    #[inline]
    pub fn may_capture(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn tag(self) -> u32 {
        self.0 << FLAG_BITS
    }

    #[inline]
    pub fn from_tag(tag: u32) -> Self {
        Self(tag >> FLAG_BITS)
    }
}

/// A token starts where the one before it ends.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct RawToken {
    pub end: u32,
    pub tag: u32,
}

impl RawToken {
    pub fn new(kind: Kind, end: usize) -> Self {
        Self { end: end as u32, tag: kind.tag() }
    }

    #[inline]
    pub fn kind(self) -> Kind {
        Kind::from_tag(self.tag)
    }
}
