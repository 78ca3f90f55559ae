//! The bitcoded lexer: each node carries the bits that lead to it, so there is no backward pass and
//! simplification needs no rectification. Comments mark where the report's clauses are corrected.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::bitcode::Bit::{self, S, Z};
use super::bitcode::decode;
use super::rexp::{Count, Rexp, alt, and, der, not, nullable, seq, star};
use super::value::Value;
use crate::regex::CharSet;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Annotated {
    Zero,
    One(Vec<Bit>),
    Char(Vec<Bit>, CharSet),
    Alts(Vec<Bit>, Vec<Annotated>),
    Seq(Vec<Bit>, Rc<Annotated>, Rc<Annotated>),
    Star(Vec<Bit>, Rc<Annotated>, Count),
    /// An intersection or a complement, inside which choices are not recorded.
    Text(Vec<Bit>, Rexp),
}

use Annotated::{Alts, Char, One, Seq, Star, Text, Zero};

pub(crate) fn fuse(bs: &[Bit], mut a: Annotated) -> Annotated {
    match &mut a {
        Zero => {}
        One(own) | Char(own, _) | Alts(own, _) | Seq(own, ..) | Star(own, ..) | Text(own, _) => {
            *own = [bs, own].concat();
        }
    }
    a
}

/// `r↑`. Records leave no trace: `decode` finds them in `r`.
pub(crate) fn internalise(r: &Rexp) -> Annotated {
    match r {
        Rexp::Zero | Rexp::Anchor => Zero,
        Rexp::One => One(vec![]),
        Rexp::Char(set) => Char(vec![], set.clone()),
        Rexp::Alt(r1, r2) => {
            Alts(vec![], vec![fuse(&[Z], internalise(r1)), fuse(&[S], internalise(r2))])
        }
        Rexp::Seq(r1, r2) => Seq(vec![], internalise(r1).into(), internalise(r2).into()),
        Rexp::Star(r, count) => Star(vec![], internalise(r).into(), *count),
        Rexp::Rec(_, r) => internalise(r),
        Rexp::And(..) | Rexp::Not(_) => Text(vec![], r.clone()),
    }
}

/// The expression without its bits.
pub(crate) fn erase(a: &Annotated) -> Rexp {
    match a {
        Zero => Rexp::Zero,
        One(_) => Rexp::One,
        Char(_, set) => Rexp::Char(set.clone()),
        Alts(_, list) => {
            list.iter().rev().map(erase).reduce(|r2, r1| alt(r1, r2)).unwrap_or(Rexp::Zero)
        }
        Seq(_, a1, a2) => seq(erase(a1), erase(a2)),
        Star(_, a, count) => star(erase(a), *count),
        Text(_, r) => r.clone(),
    }
}

pub(crate) fn bnullable(a: &Annotated) -> bool {
    match a {
        Zero => false,
        One(_) => true,
        Char(..) => false,
        Alts(_, list) => list.iter().any(bnullable),
        Seq(_, a1, a2) => bnullable(a1) && bnullable(a2),
        Star(_, a, count) => count.min == 0 || bnullable(a),
        Text(_, r) => nullable(r),
    }
}

pub(crate) fn bmkeps(a: &Annotated) -> Vec<Bit> {
    match a {
        One(bs) => bs.clone(),
        // The report repeats `bs` for each alternative that it skips.
        Alts(bs, list) => {
            let first = list.iter().find(|a| bnullable(a)).expect("an alternative is nullable");
            [&bs[..], &bmkeps(first)].concat()
        }
        Seq(bs, a1, a2) => [&bs[..], &bmkeps(a1), &bmkeps(a2)].concat(),
        Star(bs, a, count) => {
            let rounds = (0..count.min).flat_map(|_| [vec![Z], bmkeps(a)].concat());
            bs.iter().copied().chain(rounds).chain([S]).collect()
        }
        Text(bs, _) => [&bs[..], &[S]].concat(),
        Zero | Char(..) => unreachable!("bmkeps is only for nullable expressions"),
    }
}

pub(crate) fn bder(c: char, a: &Annotated) -> Annotated {
    match a {
        Zero => Zero,
        One(_) => Zero,
        Char(bs, set) if set.contains(c) => One(bs.clone()),
        Char(..) => Zero,
        Alts(bs, list) => Alts(bs.clone(), list.iter().map(|a| bder(c, a)).collect()),
        Seq(bs, a1, a2) if bnullable(a1) => Alts(
            bs.clone(),
            vec![Seq(vec![], bder(c, a1).into(), a2.clone()), fuse(&bmkeps(a1), bder(c, a2))],
        ),
        Seq(bs, a1, a2) => Seq(bs.clone(), bder(c, a1).into(), a2.clone()),
        Star(bs, a, count) => match count.after_round() {
            Some(rest) => {
                Seq(bs.clone(), fuse(&[Z], bder(c, a)).into(), Star(vec![], a.clone(), rest).into())
            }
            None => Zero,
        },
        Text(bs, r) => Text([&bs[..], &[Z]].concat(), der(c, r)),
    }
}

/// The bits of the value `v` of `a`.
#[cfg(test)]
pub(crate) fn retrieve(a: &Annotated, v: &Value) -> Vec<Bit> {
    let (bs, rest) = match (a, v) {
        (a, Value::Rec(_, v)) => return retrieve(a, v),
        (One(bs), Value::Empty) => (bs, vec![]),
        (Char(bs, _), Value::Char(_)) => (bs, vec![]),
        (Alts(bs, list), v) if list.len() == 1 => (bs, retrieve(&list[0], v)),
        (Alts(bs, list), Value::Left(v)) => (bs, retrieve(&list[0], v)),
        // As in `bmkeps`, the report repeats `bs`.
        (Alts(bs, list), Value::Right(v)) => (bs, retrieve(&Alts(vec![], list[1..].to_vec()), v)),
        (Seq(bs, a1, a2), Value::Seq(v1, v2)) => {
            (bs, [retrieve(a1, v1), retrieve(a2, v2)].concat())
        }
        (Star(bs, a, _), Value::Stars(vs)) => {
            (bs, vs.iter().flat_map(|v| [vec![Z], retrieve(a, v)].concat()).chain([S]).collect())
        }
        (Text(bs, _), Value::Text(_)) => (bs, super::bitcode::code(v)),
        _ => unreachable!("retrieve is only for values of the expression"),
    };
    [&bs[..], &rest].concat()
}

pub(crate) fn bsimp(a: &Annotated) -> Annotated {
    match a {
        // The report has a rule for `a · ONE` too, which loses the bits of `ONE`.
        Seq(bs, a1, a2) => match (bsimp(a1), bsimp(a2)) {
            (Zero, _) => Zero,
            (_, Zero) => Zero,
            // The report drops `bs1`.
            (One(bs1), a2) => fuse(&[&bs[..], &bs1].concat(), a2),
            (a1, a2) => Seq(bs.clone(), a1.into(), a2.into()),
        },
        Alts(bs, list) => {
            let mut list = distinct(flatten(list.iter().map(bsimp)));
            match list.len() {
                0 => Zero,
                1 => fuse(bs, list.remove(0)),
                _ => Alts(bs.clone(), list),
            }
        }
        Text(bs, r) => {
            let simplify = |r| erase(&bsimp(&internalise(r)));
            match r {
                Rexp::And(r1, r2) => match (simplify(r1), simplify(r2)) {
                    (Rexp::Zero, _) | (_, Rexp::Zero) => Zero,
                    (r1, r2) => Text(bs.clone(), and(r1, r2)),
                },
                Rexp::Not(r) => Text(bs.clone(), not(simplify(r))),
                _ => unreachable!("a text is an intersection or a complement"),
            }
        }
        a => a.clone(),
    }
}

fn flatten(list: impl Iterator<Item = Annotated>) -> impl Iterator<Item = Annotated> {
    list.flat_map(|a| match a {
        Alts(bs, list) => list.into_iter().map(|a| fuse(&bs, a)).collect(),
        Zero => vec![],
        a => vec![a],
    })
}

/// Compares with the bits erased; otherwise answers stay right and sizes explode.
fn distinct(list: impl Iterator<Item = Annotated>) -> Vec<Annotated> {
    let mut seen = FxHashSet::default();
    list.filter(|a| seen.insert(erase(a))).collect()
}

pub(crate) fn blexer(r: &Rexp, s: &[char]) -> Option<Value> {
    let a = s.iter().fold(internalise(r), |a, &c| bder(c, &a));
    if bnullable(&a) { decode(&bmkeps(&a), r, s) } else { None }
}

pub(crate) fn blexer_simp(r: &Rexp, s: &[char]) -> Option<Value> {
    let a = s.iter().fold(internalise(r), |a, &c| bsimp(&bder(c, &a)));
    if bnullable(&a) { decode(&bmkeps(&a), r, s) } else { None }
}

impl Annotated {
    /// For every node of the tree, how many bits it carries. There can be very many nodes.
    pub fn bits_by_node(&self) -> impl Iterator<Item = usize> {
        let mut pending = vec![self];
        let nodes = std::iter::from_fn(move || {
            let node = pending.pop()?;
            match node {
                Zero | One(_) | Char(..) | Text(..) => {}
                Alts(_, list) => pending.extend(list),
                Seq(_, a1, a2) => pending.extend([&**a1, &**a2]),
                Star(_, a, _) => pending.push(a),
            }
            Some(node)
        });
        nodes.flat_map(|node| {
            let (bits, inner) = match node {
                Zero => (0, None),
                One(bs) | Char(bs, _) | Alts(bs, _) | Seq(bs, ..) | Star(bs, ..) => {
                    (bs.len(), None)
                }
                Text(bs, r) => (bs.len(), Some(r.nodes().skip(1).map(|_| 0))),
            };
            std::iter::once(bits).chain(inner.into_iter().flatten())
        })
    }
}
