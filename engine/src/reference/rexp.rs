//! Regular expressions as binary trees, and Brzozowski's derivative with no simplification.

use std::rc::Rc;

use crate::regex::{CharSet, Expr, ExprKind, LabelId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rexp {
    Zero,
    One,
    Char(CharSet),
    Alt(Rc<Rexp>, Rc<Rexp>),
    Seq(Rc<Rexp>, Rc<Rexp>),
    Star(Rc<Rexp>, Count),
    Rec(Rc<str>, Rc<Rexp>),
    And(Rc<Rexp>, Rc<Rexp>),
    Not(Rc<Rexp>),
    /// The `^` or `$` in a guard. Only a `Subject` knows where it holds; elsewhere it is `Zero`.
    Anchor,
}

/// How many rounds a repetition has still to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Count {
    pub min: u32,
    pub max: Option<u32>,
}

impl Count {
    pub const STAR: Self = Self { min: 0, max: None };
    pub const PLUS: Self = Self { min: 1, max: None };

    /// What is left after one more round, if one is allowed.
    pub fn after_round(self) -> Option<Self> {
        let max = match self.max {
            Some(max) => Some(max.checked_sub(1)?),
            None => None,
        };
        Some(Self { min: self.min.saturating_sub(1), max })
    }
}

pub(crate) fn alt(r1: impl Into<Rc<Rexp>>, r2: impl Into<Rc<Rexp>>) -> Rexp {
    Rexp::Alt(r1.into(), r2.into())
}

pub(crate) fn seq(r1: impl Into<Rc<Rexp>>, r2: impl Into<Rc<Rexp>>) -> Rexp {
    Rexp::Seq(r1.into(), r2.into())
}

pub(crate) fn star(r: impl Into<Rc<Rexp>>, count: Count) -> Rexp {
    Rexp::Star(r.into(), count)
}

pub(crate) fn and(r1: impl Into<Rc<Rexp>>, r2: impl Into<Rc<Rexp>>) -> Rexp {
    Rexp::And(r1.into(), r2.into())
}

pub(crate) fn not(r: impl Into<Rc<Rexp>>) -> Rexp {
    Rexp::Not(r.into())
}

/// `(any* r) - (any* r any+)`.
pub(crate) fn until(r: Rexp) -> Rexp {
    let any = |count| star(Rexp::Char(CharSet::any()), count);
    let ending = Rc::new(seq(any(Count::STAR), r));
    and(ending.clone(), not(seq(ending, any(Count::PLUS))))
}

pub(crate) fn nullable(r: &Rexp) -> bool {
    match r {
        Rexp::Zero | Rexp::Anchor => false,
        Rexp::One => true,
        Rexp::Char(_) => false,
        Rexp::Alt(r1, r2) => nullable(r1) || nullable(r2),
        Rexp::Seq(r1, r2) => nullable(r1) && nullable(r2),
        Rexp::Star(r, count) => count.min == 0 || nullable(r),
        Rexp::Rec(_, r) => nullable(r),
        Rexp::And(r1, r2) => nullable(r1) && nullable(r2),
        Rexp::Not(r) => !nullable(r),
    }
}

pub(crate) fn der(c: char, r: &Rexp) -> Rexp {
    match r {
        Rexp::Zero | Rexp::Anchor => Rexp::Zero,
        Rexp::One => Rexp::Zero,
        Rexp::Char(set) if set.contains(c) => Rexp::One,
        Rexp::Char(_) => Rexp::Zero,
        Rexp::Alt(r1, r2) => alt(der(c, r1), der(c, r2)),
        Rexp::Seq(r1, r2) if nullable(r1) => alt(seq(der(c, r1), r2.clone()), der(c, r2)),
        Rexp::Seq(r1, r2) => seq(der(c, r1), r2.clone()),
        Rexp::Star(r, count) => match count.after_round() {
            Some(rest) => seq(der(c, r), star(r.clone(), rest)),
            None => Rexp::Zero,
        },
        Rexp::Rec(_, r) => der(c, r),
        Rexp::And(r1, r2) => and(der(c, r1), der(c, r2)),
        Rexp::Not(r) => not(der(c, r)),
    }
}

#[cfg(test)]
pub(crate) fn ders(s: &[char], r: &Rexp) -> Rexp {
    match s {
        [] => r.clone(),
        [c, s @ ..] => ders(s, &der(*c, r)),
    }
}

impl Rexp {
    /// The tree of an expression, with the texts of its parameters. Lists nest to the right.
    pub fn new<'a>(expr: &Expr, params: &[String], name: &impl Fn(LabelId) -> &'a str) -> Self {
        let tree = |expr: &Expr| Self::new(expr, params, name);
        let nest = |items: &[Expr], join: fn(Self, Self) -> Self| {
            let items = items.iter().rev().map(tree);
            items.reduce(|right, left| join(left, right)).expect("a list has two or more items")
        };
        match expr.kind() {
            ExprKind::Empty => Self::One,
            ExprKind::Set(set) if set.ranges().is_empty() => Self::Zero,
            ExprKind::Set(set) => Self::Char(set.clone()),
            ExprKind::Seq(items) => nest(items, seq),
            ExprKind::Alt(items) => nest(items, alt),
            ExprKind::And(items) => nest(items, and),
            &ExprKind::Repeat { ref body, min, max } => star(tree(body), Count { min, max }),
            ExprKind::Label(id, body) => Self::Rec(name(*id).into(), tree(body).into()),
            ExprKind::Not(body) => not(tree(body)),
            ExprKind::Until(body) => until(tree(body)),
            ExprKind::Anchor => Self::Anchor,
            &ExprKind::Param { index, ignore_case } => {
                let set = if ignore_case { CharSet::ignoring_case } else { CharSet::single };
                params[index as usize]
                    .chars()
                    .rfold(Self::One, |rest, c| seq(Self::Char(set(c)), rest))
            }
        }
    }

    /// Every node of the tree, a shared one each time it is used. There can be very many.
    pub fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            match node {
                Self::Zero | Self::One | Self::Char(_) | Self::Anchor => {}
                Self::Alt(r1, r2) | Self::Seq(r1, r2) | Self::And(r1, r2) => {
                    pending.extend([&**r2, &**r1]);
                }
                Self::Star(r, _) | Self::Rec(_, r) | Self::Not(r) => pending.push(r),
            }
            Some(node)
        })
    }
}
