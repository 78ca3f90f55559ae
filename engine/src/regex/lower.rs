//! From an expression to its language.

use rustc_hash::FxHashMap;

use super::{CharSet, Expr, ExprKind, Param, Params, TermId, Terms};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    Language,
    Reversed,
    Capturing,
}

/// Keyed by an expression's address and the fingerprint of the parameters. Holding the expression
/// keeps the address taken.
pub(super) type Lowered = FxHashMap<(usize, u64, Aspect), (Expr, TermId)>;

impl Terms {
    /// The language of `expr`. A missing parameter is the empty string.
    pub fn lower(&mut self, expr: &Expr, params: Option<&Params>) -> TermId {
        self.lower_as(expr, params, Aspect::Language)
    }

    /// The matches of `expr`, each written backwards.
    pub fn lower_reversed(&mut self, expr: &Expr, params: Option<&Params>) -> TermId {
        self.lower_as(expr, params, Aspect::Reversed)
    }

    /// A language that holds every match of `expr` whose value can have a labelled group in it.
    /// Tokens outside it need no second look.
    pub fn lower_capturing(&mut self, expr: &Expr, params: Option<&Params>) -> TermId {
        if expr.has_labels() {
            self.lower_as(expr, params, Aspect::Capturing)
        } else {
            TermId::NOTHING
        }
    }

    fn lower_as(&mut self, expr: &Expr, params: Option<&Params>, aspect: Aspect) -> TermId {
        if let ExprKind::Set(set) = expr.kind()
            && set.ranges().len() <= 8
        {
            return self.set(set);
        }
        let fingerprint = params.filter(|_| expr.has_param()).map_or(0, Params::fingerprint);
        let key = (expr.address(), fingerprint, aspect);
        if let Some(&(_, known)) = self.lowered.get(&key) {
            return known;
        }
        let term = match aspect {
            Aspect::Capturing => self.capturing(expr, params),
            _ => self.language(expr, params, aspect),
        };
        self.lowered.insert(key, (expr.clone(), term));
        term
    }

    fn language(&mut self, expr: &Expr, params: Option<&Params>, aspect: Aspect) -> TermId {
        let mut parts = Vec::with_capacity(expr.kind().children().len());
        for child in expr.kind().children() {
            parts.push(self.lower_as(child, params, aspect));
        }
        let reversed = aspect == Aspect::Reversed;
        match *expr.kind() {
            ExprKind::Empty => TermId::EMPTY,
            ExprKind::Anchor => self.anchor(),
            ExprKind::Set(ref set) => self.set(set),
            ExprKind::Param { index, ignore_case } => {
                let param = params.and_then(|params| params.list().get(index as usize));
                param.map_or(TermId::EMPTY, |param| self.param(param, reversed, ignore_case))
            }
            ExprKind::Seq(_) if reversed => {
                parts.iter().fold(TermId::EMPTY, |tail, &head| self.seq(head, tail))
            }
            ExprKind::Seq(_) => {
                parts.iter().rfold(TermId::EMPTY, |tail, &head| self.seq(head, tail))
            }
            ExprKind::Alt(_) => self.alt(parts),
            ExprKind::And(_) => self.and(parts),
            ExprKind::Repeat { min, max, .. } => self.repeat(parts[0], min, max),
            ExprKind::Label(..) => parts[0],
            ExprKind::Not(_) => self.not(parts[0]),
            // `(any* E) - (any* E any+)`, backwards.
            ExprKind::Until(_) if reversed => {
                let starting = self.seq(parts[0], TermId::EVERYTHING);
                let some_text = self.repeat(TermId::ANY_CHAR, 1, None);
                let later = self.seq(some_text, starting);
                let not_later = self.not(later);
                self.and([starting, not_later])
            }
            ExprKind::Until(_) => {
                let ending = self.seq(TermId::EVERYTHING, parts[0]);
                self.shortest(ending)
            }
        }
    }

    fn param(&mut self, param: &Param, reversed: bool, ignore_case: bool) -> TermId {
        match param {
            Param::Text(text) => {
                let text = if reversed { text.reversed() } else { text.clone() };
                self.suffix(&if ignore_case { text.ignoring_case() } else { text }, 0)
            }
            &Param::Spaces(count) => {
                let space = self.set(&CharSet::single(' '));
                self.repeat(space, count, Some(count))
            }
        }
    }

    fn capturing(&mut self, expr: &Expr, params: Option<&Params>) -> TermId {
        match expr.kind() {
            ExprKind::Seq(items) => {
                let (mut tail, mut capturing_tail) = (TermId::EMPTY, TermId::NOTHING);
                for item in items.iter().rev() {
                    let head = self.lower(item, params);
                    let capturing_head = self.lower_capturing(item, params);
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
                    parts.push(self.lower_capturing(item, params));
                }
                self.alt(parts)
            }
            ExprKind::Repeat { body, min: 0 | 1, max: None } => {
                let round = self.lower(body, params);
                let others = self.repeat(round, 0, None);
                let capturing_round = self.lower_capturing(body, params);
                let from_there = self.seq(capturing_round, others);
                self.seq(others, from_there)
            }
            _ => self.lower(expr, params),
        }
    }
}
