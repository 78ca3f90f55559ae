//! From an expression to its language.

use rustc_hash::FxHashMap;

use super::{Expr, ExprKind, Param, TermId, Terms};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    Language,
    Capturing,
}

/// Keyed by an expression's address and the parameter. Holding the expression keeps the address taken.
pub(super) type Lowered = FxHashMap<(usize, TermId, Aspect), (Expr, TermId)>;

impl Terms {
    /// The language of `expr`. A missing parameter is the empty string.
    pub fn lower(&mut self, expr: &Expr, param: Option<&Param>) -> TermId {
        let param = self.param_for(expr, param);
        self.lower_with(expr, param)
    }

    /// A language that holds every match of `expr` whose value can have a labelled group in it.
    /// Tokens outside it need no second look.
    pub fn lower_capturing(&mut self, expr: &Expr, param: Option<&Param>) -> TermId {
        let param = self.param_for(expr, param);
        self.capturing_with(expr, param)
    }

    fn param_for(&mut self, expr: &Expr, param: Option<&Param>) -> TermId {
        param.filter(|_| expr.has_param()).map_or(TermId::EMPTY, |param| self.suffix(param, 0))
    }

    fn memoised(
        &mut self,
        expr: &Expr,
        param: TermId,
        aspect: Aspect,
        compute: fn(&mut Self, &Expr, TermId) -> TermId,
    ) -> TermId {
        let key = (expr.address(), if expr.has_param() { param } else { TermId::EMPTY }, aspect);
        if let Some(&(_, known)) = self.lowered.get(&key) {
            return known;
        }
        let term = compute(self, expr, param);
        self.lowered.insert(key, (expr.clone(), term));
        term
    }

    fn lower_with(&mut self, expr: &Expr, param: TermId) -> TermId {
        match expr.kind() {
            ExprKind::Set(set) if set.ranges().len() <= 8 => self.set(set),
            _ => self.memoised(expr, param, Aspect::Language, Self::language),
        }
    }

    fn language(&mut self, expr: &Expr, param: TermId) -> TermId {
        let mut parts = Vec::with_capacity(expr.kind().children().len());
        for child in expr.kind().children() {
            parts.push(self.lower_with(child, param));
        }
        match *expr.kind() {
            ExprKind::Empty => TermId::EMPTY,
            ExprKind::Set(ref set) => self.set(set),
            ExprKind::Param => param,
            ExprKind::Seq(_) => {
                parts.iter().rfold(TermId::EMPTY, |tail, &head| self.seq(head, tail))
            }
            ExprKind::Alt(_) => self.alt(parts),
            ExprKind::And(_) => self.and(parts),
            ExprKind::Repeat { min, max, .. } => self.repeat(parts[0], min, max),
            ExprKind::Label(..) => parts[0],
            ExprKind::Not(_) => self.not(parts[0]),
            ExprKind::Until(_) => {
                let ending = self.seq(TermId::EVERYTHING, parts[0]);
                self.shortest(ending)
            }
        }
    }

    fn capturing_with(&mut self, expr: &Expr, param: TermId) -> TermId {
        if !expr.has_labels() {
            return TermId::NOTHING;
        }
        self.memoised(expr, param, Aspect::Capturing, Self::capturing)
    }

    fn capturing(&mut self, expr: &Expr, param: TermId) -> TermId {
        match expr.kind() {
            ExprKind::Seq(items) => {
                let (mut tail, mut capturing_tail) = (TermId::EMPTY, TermId::NOTHING);
                for item in items.iter().rev() {
                    let head = self.lower_with(item, param);
                    let capturing_head = self.capturing_with(item, param);
                    let here = self.seq(capturing_head, tail);
                    let later = self.seq(head, capturing_tail);
                    tail = self.seq(head, tail);
                    capturing_tail = if here == tail { tail } else { self.alt([here, later]) };
                }
                capturing_tail
            }
            ExprKind::Alt(items) => {
                let mut parts = Vec::with_capacity(items.len());
                for item in items {
                    parts.push(self.capturing_with(item, param));
                }
                self.alt(parts)
            }
            ExprKind::Repeat { body, min: 0 | 1, max: None } => {
                let round = self.lower_with(body, param);
                let others = self.repeat(round, 0, None);
                let capturing_round = self.capturing_with(body, param);
                let from_there = self.seq(capturing_round, others);
                self.seq(others, from_there)
            }
            _ => self.lower_with(expr, param),
        }
    }
}
