//! The languages of expressions, with a [`Bound`] in the place of their parameters.

use super::bound::Bound;
use super::tables::Solver;
use crate::regex::{CharSet, Expr, ExprKind, TermId};

impl Solver<'_> {
    /// `expr` must outlive the solver, whose memo holds its address.
    pub fn language(&mut self, expr: &Expr, bound: Bound) -> TermId {
        if !expr.has_param() && !expr.has_anchor() {
            return self.terms.lower(expr, None);
        }
        if let Some(&known) = self.parameters.bounded.get(&(expr.address(), bound)) {
            return known;
        }
        let children = expr.kind().children().iter();
        let inner = if matches!(expr.kind(), ExprKind::Not(_)) { bound.opposite() } else { bound };
        let parts: Vec<_> = children.map(|child| self.language(child, inner)).collect();
        let term = match *expr.kind() {
            ExprKind::Empty | ExprKind::Set(_) => self.terms.lower(expr, None),
            ExprKind::Anchor => bound.plain.anchor,
            ExprKind::Param { index, ignore_case: false } => bound.plain.params[index as usize],
            ExprKind::Param { index, ignore_case: true } => bound.plain.caseless[index as usize],
            ExprKind::Seq(_) => self.concatenate(&parts),
            ExprKind::Alt(_) => self.terms.alt(parts),
            ExprKind::And(_) => self.terms.and(parts),
            ExprKind::Repeat { min, max, .. } => self.terms.repeat(parts[0], min, max),
            ExprKind::Label(..) => parts[0],
            ExprKind::Not(_) => self.terms.not(parts[0]),
            ExprKind::Until(ref end) => {
                let early = self.language(end, bound.opposite());
                let any = TermId::EVERYTHING;
                let ended = self.concatenate(&[any, parts[0]]);
                let overrun = self.concatenate(&[any, early, TermId::ANY_CHAR, any]);
                self.minus(ended, overrun)
            }
        };
        self.parameters.bounded.insert((expr.address(), bound), term);
        term
    }

    /// The matches of `expr` that could be tokens.
    pub fn tokens(&mut self, expr: &Expr, bound: Bound) -> TermId {
        let language = self.language(expr, bound);
        self.non_empty(language)
    }

    /// The matches of `expr` that can go through the part at `path`, which has the index of a child
    /// for each level and passes no complement.
    pub fn through(&mut self, expr: &Expr, path: &[usize], bound: Bound) -> TermId {
        let Some((&index, rest)) = path.split_first() else { return self.language(expr, bound) };
        let children = expr.kind().children();
        let inner = self.through(&children[index], rest, bound);
        match expr.kind() {
            ExprKind::Seq(_) | ExprKind::And(_) => {
                let mut parts: Vec<_> =
                    children.iter().map(|it| self.language(it, bound)).collect();
                parts[index] = inner;
                match expr.kind() {
                    ExprKind::Seq(_) => self.concatenate(&parts),
                    _ => self.terms.and(parts),
                }
            }
            ExprKind::Repeat { max: Some(0), .. } => TermId::NOTHING,
            ExprKind::Repeat { body, min, max } => {
                let round = self.language(body, bound);
                let others = self.terms.repeat(round, 0, None);
                let rounds = self.concatenate(&[others, inner, others]);
                if *min <= 1 && max.is_none() {
                    return rounds;
                }
                let counted = self.language(expr, bound);
                self.terms.and([rounds, counted])
            }
            _ => inner,
        }
    }

    pub(super) fn concatenate(&mut self, parts: &[TermId]) -> TermId {
        parts.iter().rfold(TermId::EMPTY, |tail, &head| self.terms.seq(head, tail))
    }

    pub fn character(&mut self, c: char) -> TermId {
        self.terms.set(&CharSet::single(c))
    }

    pub fn literal(&mut self, text: &str) -> TermId {
        let parts: Vec<_> = text.chars().map(|c| self.character(c)).collect();
        self.concatenate(&parts)
    }
}
