//! The languages of expressions and guards whose parameter is not known.
//!
//! With a parameter an expression is not regular, so it is bounded from both sides: what it matches
//! whatever is passed, and what it matches for something that can be passed. A verdict takes the
//! upper bound for the rule in question and the lower for its rivals, and so holds for every parameter.

use super::bound::{Bound, Follow};
use super::tables::Solver;
use crate::grammar::{Guard, Rule};
use crate::regex::{CharSet, Expr, ExprKind, TermId};

impl Solver<'_> {
    /// The matches of `expr`, with `bound` for the parameter.
    /// `expr` belongs to the grammar, and so outlives the memo that holds its address.
    pub fn language(&mut self, expr: &Expr, bound: Bound) -> TermId {
        if !expr.has_param() {
            return self.terms.lower(expr, None);
        }
        if let Some(&known) = self.parameters.bounded.get(&(expr.address(), bound)) {
            return known;
        }
        let children = expr.kind().children().iter();
        let inner = if matches!(expr.kind(), ExprKind::Not(_)) { bound.opposite() } else { bound };
        let parts: Vec<_> = children.map(|child| self.language(child, inner)).collect();
        let term = match *expr.kind() {
            ExprKind::Empty | ExprKind::Set(_) | ExprKind::Param { .. } | ExprKind::Anchor => {
                bound.plain
            }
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

    fn concatenate(&mut self, parts: &[TermId]) -> TermId {
        parts.iter().rfold(TermId::EMPTY, |tail, &head| self.terms.seq(head, tail))
    }

    pub fn literal(&mut self, text: &str) -> TermId {
        let parts: Vec<_> = text.chars().map(|c| self.terms.set(&CharSet::single(c))).collect();
        self.concatenate(&parts)
    }

    /// The matches of `expr` that could be tokens.
    pub fn tokens(&mut self, expr: &Expr, bound: Bound) -> TermId {
        let language = self.language(expr, bound);
        self.non_empty(language)
    }

    /// What the guard of `rule` allows after its token.
    pub fn follow(&mut self, rule: &Rule, bound: Bound) -> Follow {
        let mut starting_with = |expr, bound| {
            let start = self.language(expr, bound);
            self.terms.seq(start, TermId::EVERYTHING)
        };
        match rule.guards.list.first() {
            None | Some(Guard::After(_) | Guard::NotAfter(_)) => Follow::ANYTHING,
            Some(Guard::LineEnd) => Follow::LineEnd,
            Some(Guard::Before(expr)) => Follow::Text(starting_with(expr, bound)),
            Some(Guard::NotBefore(expr)) => {
                let excluded = starting_with(expr, bound.opposite());
                Follow::Text(self.terms.not(excluded))
            }
        }
    }

    /// The texts that may come after a token, which may have ended in a CR.
    pub fn after(&mut self, follow: Follow, after_cr: bool) -> TermId {
        if let Follow::Text(term) = follow {
            return term;
        }
        let breaks = [('\n', '\n'), ('\r', '\r')][usize::from(after_cr)..].to_vec();
        let line_break = self.terms.set(&CharSet::from_sorted(breaks));
        let more = self.terms.seq(line_break, TermId::EVERYTHING);
        self.terms.alt([TermId::EMPTY, more])
    }

    /// The texts that start with a non-empty match of `term` after which `follow` holds.
    /// What the guard of `rule` allows after its token.
    pub fn followed(&mut self, term: TermId, follow: Follow) -> TermId {
        let token = self.non_empty(term);
        let always = self.after(follow, true);
        let whatever_its_end = self.terms.seq(token, always);
        if follow != Follow::LineEnd {
            return whatever_its_end;
        }
        let cr = self.literal("\r");
        let ends_in_cr = self.terms.seq(TermId::EVERYTHING, cr);
        let (others, line_end) = (self.minus(token, ends_in_cr), self.after(follow, false));
        let unless_cr = self.terms.seq(others, line_end);
        self.terms.alt([whatever_its_end, unless_cr])
    }
}
