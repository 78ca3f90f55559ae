//! Brzozowski's matcher with smart constructors, and the search for prefixes and substrings that
//! iGrep builds on it. It says whether a string matches, not how.

use std::ops::Range;

use super::rexp::Rexp::{self, One, Zero};
use super::rexp::{Count, alt, and, not, nullable, seq, star};

pub(crate) fn smart_alt(e1: Rexp, e2: Rexp) -> Rexp {
    match (e1, e2) {
        (Zero, e) => e,
        (e, Zero) => e,
        (e1, e2) => alt(e1, e2),
    }
}

pub(crate) fn smart_seq(e1: Rexp, e2: Rexp) -> Rexp {
    match (e1, e2) {
        (Zero, _) => Zero,
        (_, Zero) => Zero,
        (One, e) => e,
        (e, One) => e,
        (e1, e2) => seq(e1, e2),
    }
}

pub(crate) fn smart_star(e: Rexp, count: Count) -> Rexp {
    match e {
        Zero if count.min == 0 => One,
        One => One,
        e => star(e, count),
    }
}

/// `ν(e)`.
fn nu(e: &Rexp) -> Rexp {
    if nullable(e) { One } else { Zero }
}

pub(crate) fn deriv(c: char, e: &Rexp) -> Rexp {
    match e {
        Zero | Rexp::Anchor => Zero,
        One => Zero,
        Rexp::Char(set) if set.contains(c) => One,
        Rexp::Char(_) => Zero,
        Rexp::Seq(e1, e2) => {
            smart_alt(smart_seq(deriv(c, e1), (**e2).clone()), smart_seq(nu(e1), deriv(c, e2)))
        }
        Rexp::Alt(e1, e2) => smart_alt(deriv(c, e1), deriv(c, e2)),
        Rexp::Star(e, count) => match count.after_round() {
            Some(rest) => smart_seq(deriv(c, e), smart_star((**e).clone(), rest)),
            None => Zero,
        },
        Rexp::Rec(_, e) => deriv(c, e),
        Rexp::And(e1, e2) => and(deriv(c, e1), deriv(c, e2)),
        Rexp::Not(e) => not(deriv(c, e)),
    }
}

pub(crate) fn matches(e: &Rexp, s: &[char]) -> bool {
    match s {
        [] => nullable(e),
        [c, s @ ..] => matches(&deriv(*c, e), s),
    }
}

/// The length of the longest prefix of `s` that matches.
fn longest_prefix(e: &Rexp, s: &[char]) -> Option<usize> {
    let longer = s.split_first().and_then(|(c, s)| longest_prefix(&deriv(*c, e), s));
    longer.map(|length| length + 1).or(nullable(e).then_some(0))
}

/// The leftmost substring of `s` that matches, and the longest of those.
pub(crate) fn substring(e: &Rexp, s: &[char]) -> Option<Range<usize>> {
    (0..=s.len()).find_map(|start| Some(start..start + longest_prefix(e, &s[start..])?))
}
