//! Where the parts of a checked grammar were written, and what each name in the text stands for.
//!
//! The index exists even when the text has errors. An expression with an error in it then has the
//! empty string in the place of the faulty part.

use super::syntax::Span;
use super::{ModeId, RuleId};
use crate::regex::{Expr, LabelId};

#[derive(Debug, Default)]
pub(crate) struct SourceIndex {
    /// In text order.
    pub lets: Vec<LetSource>,
    /// By `RuleId`, which is text order.
    pub rules: Vec<RuleSource>,
    /// By `ModeId`.
    pub modes: Vec<ModeSource>,
    /// Every labelled group, those inside `/…/` too.
    pub groups: Vec<GroupSource>,
    /// Every name that could be resolved, in text order.
    pub occurrences: Vec<Occurrence>,
    /// Text that an error kept from being read, where more names may be.
    pub unread: Vec<Span>,
}

#[derive(Debug)]
pub(crate) struct LetSource {
    pub name: Span,
    /// The whole statement.
    pub span: Span,
    pub expr: Expr,
}

#[derive(Debug)]
pub(crate) struct RuleSource {
    /// The mode in which the rule was written.
    pub mode: ModeId,
    pub label: Span,
    /// Without `^`, guard and actions.
    pub expr: Span,
    /// One for each of the rule's moves.
    pub moves: Vec<Span>,
}

#[derive(Debug, Default)]
pub(crate) struct ModeSource {
    /// `None` for `main`, unless it has a block.
    pub name: Option<Span>,
    pub param: Option<Span>,
    /// From `mode` to `}`; empty if there is no block.
    pub span: Span,
    /// What was written in it, in order, each with its statement's span.
    pub items: Vec<(ModeItem, Span)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModeItem {
    Rule(RuleId),
    Include(ModeId),
}

#[derive(Debug)]
pub(crate) struct GroupSource {
    pub name: Span,
    /// With the parentheses.
    pub span: Span,
    /// The `Label` node that the rules hold: compare by [`Expr::address`].
    pub expr: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    /// An index into [`SourceIndex::lets`].
    Let(usize),
    Mode(ModeId),
    Param(ModeId),
    Label(LabelId),
}

#[derive(Debug)]
pub(crate) struct Occurrence {
    pub span: Span,
    pub symbol: Symbol,
    /// A label is declared by its `paint` line.
    pub declares: bool,
}

impl SourceIndex {
    /// The name that `offset` is in or at the end of.
    pub fn occurrence_at(&self, offset: usize) -> Option<&Occurrence> {
        let index = self.occurrences.partition_point(|found| found.span.end < offset);
        self.occurrences.get(index).filter(|found| found.span.start <= offset)
    }
}
