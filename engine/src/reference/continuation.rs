//! The backtracking matcher with continuations. A round of a star must leave a proper suffix;
//! without that check it would loop on the star of a nullable expression.

use super::rexp::{Rexp, star};

pub(crate) fn accept(r: &Rexp, s: &[char]) -> bool {
    matches(r, s, &<[char]>::is_empty)
}

/// Whether `cs` splits into a string of `r` and a rest that `k` accepts.
fn matches(r: &Rexp, cs: &[char], k: &dyn Fn(&[char]) -> bool) -> bool {
    match r {
        Rexp::Char(set) => cs.split_first().is_some_and(|(c, rest)| set.contains(*c) && k(rest)),
        Rexp::Zero | Rexp::Anchor => false,
        Rexp::One => k(cs),
        Rexp::Alt(r1, r2) => matches(r1, cs, k) || matches(r2, cs, k),
        Rexp::Seq(r1, r2) => matches(r1, cs, &|rest| matches(r2, rest, k)),
        Rexp::Star(r, count) => {
            (count.min == 0 || accept(r, &[])) && k(cs)
                || count.after_round().is_some_and(|count| {
                    matches(r, cs, &|rest| {
                        rest.len() < cs.len() && matches(&star(r.clone(), count), rest, k)
                    })
                })
        }
        Rexp::Rec(_, r) => matches(r, cs, k),
        Rexp::And(r1, r2) => {
            matches(r1, cs, &|rest| accept(r2, &cs[..cs.len() - rest.len()]) && k(rest))
        }
        Rexp::Not(r) => (0..=cs.len()).any(|n| !accept(r, &cs[..n]) && k(&cs[n..])),
    }
}
