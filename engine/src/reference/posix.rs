//! The POSIX relation `(s, r) → v`, which defines the right answer. It is here twice: as a search for
//! the value, which is the oracle, and as the paper's rules, which check a value that is given.

use super::language::Subject;
use super::rexp::Rexp;
use super::value::Value;
#[cfg(test)]
use super::{
    language::in_language,
    rexp::star,
    value::{flat, inhabits},
};

/// The `v` for which `(s, r) → v`.
pub(crate) fn posix_value(r: &Rexp, s: &[char]) -> Option<Value> {
    let subject = Subject::new(s);
    subject.has(r, 0, s.len()).then(|| search(&subject, r, 0, s.len()))
}

/// The value for `chars[i..j]`, which is in `L(r)`.
fn search<'r>(s: &Subject<'r>, r: &'r Rexp, i: usize, j: usize) -> Value {
    match r {
        Rexp::Zero | Rexp::Anchor => unreachable!("no string is in L(0)"),
        Rexp::One => Value::Empty,
        Rexp::Char(_) => Value::Char(s.chars[i]),
        Rexp::Alt(r1, _) if s.has(r1, i, j) => Value::left(search(s, r1, i, j)),
        Rexp::Alt(_, r2) => Value::right(search(s, r2, i, j)),
        Rexp::Seq(r1, r2) => {
            let splits = s.matches_from(r1, i).filter(|&k| s.has(r2, k, j));
            let k = splits.last().expect("the string splits");
            Value::seq(search(s, r1, i, k), search(s, r2, k, j))
        }
        Rexp::Star(r, count) => {
            let (mut vs, mut count, mut i) = (vec![], *count, i);
            while i < j {
                count = count.after_round().expect("text is left, so a round is");
                let rounds =
                    s.matches_from(r, i).filter(|&k| k > i && s.has_rounds(r, count, k, j));
                let k = rounds.last().expect("the string splits");
                vs.push(search(s, r, i, k));
                i = k;
            }
            vs.extend((0..count.min).map(|_| search(s, r, j, j)));
            Value::Stars(vs)
        }
        Rexp::Rec(label, r) => Value::Rec(label.clone(), search(s, r, i, j).into()),
        Rexp::And(..) | Rexp::Not(_) => Value::Text(s.chars[i..j].iter().collect()),
    }
}

/// Whether `(s, r) → v`.
#[cfg(test)]
pub(crate) fn is_posix(s: &[char], r: &Rexp, v: &Value) -> bool {
    // The premises of PS and P*: both parts are POSIX, and no more of `s` could go to the first.
    let longest_split = |r1: &Rexp, v1: &Value, r2: &Rexp, v2: &Value| {
        s.split_at_checked(flat(v1).len()).is_some_and(|(s1, s2)| {
            is_posix(s1, r1, v1)
                && is_posix(s2, r2, v2)
                && !(s1.len() + 1..=s.len())
                    .any(|n| in_language(&s[..n], r1) && in_language(&s[n..], r2))
        })
    };
    match (r, v) {
        // P1
        (Rexp::One, Value::Empty) => s.is_empty(),
        // Pc
        (Rexp::Char(set), Value::Char(c)) => s == [*c] && set.contains(*c),
        // P+L
        (Rexp::Alt(r1, _), Value::Left(v)) => is_posix(s, r1, v),
        // P+R
        (Rexp::Alt(r1, r2), Value::Right(v)) => is_posix(s, r2, v) && !in_language(s, r1),
        // PS
        (Rexp::Seq(r1, r2), Value::Seq(v1, v2)) => longest_split(r1, v1, r2, v2),
        // P[], with the empty rounds that the minimum asks for
        (Rexp::Star(r, count), Value::Stars(vs)) if s.is_empty() => {
            vs.len() == count.min as usize && vs.iter().all(|v| is_posix(s, r, v))
        }
        // P*
        (Rexp::Star(r, count), Value::Stars(vs)) => match (&vs[..], count.after_round()) {
            ([v, vs @ ..], Some(rest)) => {
                !flat(v).is_empty()
                    && longest_split(r, v, &star(r.clone(), rest), &Value::Stars(vs.to_vec()))
            }
            _ => false,
        },
        (Rexp::Rec(label, r), Value::Rec(l, v)) => l == label && is_posix(s, r, v),
        (Rexp::And(..) | Rexp::Not(_), Value::Text(_)) => flat(v) == s && inhabits(v, r),
        _ => false,
    }
}
