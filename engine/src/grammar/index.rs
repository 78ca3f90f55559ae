//! Where the parts of a checked grammar were written, and what each name in the text stands for.
//!
//! The index exists even when the text has errors. An expression with an error in it then has the
//! empty string in the place of the faulty part.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::syntax::Span;
use super::{GrammarFile, ModeId, RuleId};
use crate::regex::{Expr, ExprKind, LabelId};

#[derive(Debug, Default)]
pub(crate) struct SourceIndex {
    /// In text order.
    pub uses: Vec<UseSource>,
    /// In text order.
    pub lets: Vec<LetSource>,
    /// By `RuleId`, which is text order. Moves and `else skip` are rules; used grammars' are not
    /// here.
    pub rules: Vec<RuleSource>,
    /// By `ModeId`, for the file's own modes.
    pub modes: Vec<ModeSource>,
    /// Every labelled group, those inside `/…/` too. One in a `let` is here again for its caseless
    /// copy.
    pub groups: Vec<GroupSource>,
    /// By the address of each `|` list: the list, which keeps that taken, and where its items are.
    alternations: FxHashMap<usize, (Expr, Vec<Span>)>,
    /// Every name that could be resolved, in text order.
    pub occurrences: Vec<Occurrence>,
    /// Text that an error kept from being read, where more names may be.
    pub unread: Vec<Span>,
}

#[derive(Clone, Debug)]
pub(crate) struct UseSource {
    pub name: Span,
    /// The whole statement.
    pub span: Span,
    /// The grammar that was found, even if it has errors.
    pub id: Option<Arc<str>>,
    /// `None` if it was not found or has errors.
    pub file: Option<Arc<GrammarFile>>,
}

#[derive(Debug)]
pub(crate) struct LetSource {
    pub name: Span,
    /// The whole statement.
    pub span: Span,
    pub expr: Expr,
    /// As it is inside `(…)i`. Built only if some such group may need it.
    pub caseless: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct RuleSource {
    /// The mode in which the rule was written.
    pub mode: ModeId,
    /// For a move its `on`, and for `else skip` the statement.
    pub label: Span,
    /// Without `^`, guards and actions. Empty for a move.
    pub expr: Span,
    /// One for each of the rule's actions on the stack.
    pub actions: Vec<Span>,
    /// Its `embed` action.
    pub embed: Option<Span>,
}

#[derive(Debug, Default)]
pub(crate) struct ModeSource {
    /// `None` for `main`, unless it has a block.
    pub name: Option<Span>,
    pub params: Vec<Span>,
    /// From `mode` to `}`; empty if there is no block.
    pub span: Span,
    /// What was written in it, in order, each with its statement's span.
    pub items: Vec<(ModeItem, Span)>,
    /// Its `else pop`.
    pub else_pop: Option<Span>,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    /// An index into [`SourceIndex::lets`].
    Let(usize),
    Mode(ModeId),
    /// With its index among the mode's parameters.
    Param(ModeId, u32),
    Label(LabelId),
    /// An index into [`SourceIndex::uses`].
    Use(usize),
    /// What follows the dot in `NAME.LET`: that `use`, and the symbol in the used file.
    UsedLet(usize, usize),
    /// The same for `NAME.MODE`.
    UsedMode(usize, ModeId),
}

#[derive(Debug)]
pub(crate) struct Occurrence {
    pub span: Span,
    pub symbol: Symbol,
    /// A label is declared by its `paint` line.
    pub declares: bool,
}

impl SourceIndex {
    pub(super) fn new(unread: Vec<Span>) -> Self {
        Self { unread, ..Self::default() }
    }

    /// Builds `A | B | …` from the items and where they are written.
    pub(super) fn alternation(&mut self, items: Vec<Expr>, spans: Vec<Span>) -> Expr {
        let expr = Expr::new(ExprKind::Alt(items));
        self.alternations.insert(expr.address(), (expr.clone(), spans));
        expr
    }

    /// Where each item of `expr` is, if it was written with `|` in this file.
    pub fn alternatives(&self, expr: &Expr) -> &[Span] {
        self.alternations.get(&expr.address()).map_or(&[], |(_, spans)| spans)
    }

    /// The name that `offset` is in or at the end of.
    pub fn occurrence_at(&self, offset: usize) -> Option<&Occurrence> {
        let index = self.occurrences.partition_point(|found| found.span.end < offset);
        self.occurrences.get(index).filter(|found| found.span.start <= offset)
    }
}
