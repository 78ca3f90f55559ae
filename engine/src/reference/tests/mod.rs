//! The papers' lemmas and theorems, checked on every small case and on random larger ones.

mod bitcoded;
mod derivatives;
mod ordering;

use super::language::in_language;
use super::rexp::{Count, Rexp, alt, and, not, seq, star};
use super::value::Value;
use crate::regex::CharSet;

fn letter(c: char) -> Rexp {
    Rexp::Char(CharSet::single(c))
}

fn chars(s: &str) -> Vec<char> {
    s.chars().collect()
}

/// The ways to build an expression.
struct Syntax {
    leaves: Vec<Rexp>,
    unary: &'static [fn(Rexp) -> Rexp],
    binary: &'static [fn(Rexp, Rexp) -> Rexp],
}

impl Syntax {
    /// What the papers have, less `0`.
    fn papers() -> Self {
        let leaves = vec![Rexp::One, letter('a'), letter('b')];
        Self { leaves, unary: &[|r| star(r, Count::STAR)], binary: &[alt, seq] }
    }

    fn extended() -> Self {
        Self {
            leaves: vec![Rexp::Zero, Rexp::One, letter('a'), Rexp::Char(CharSet::any())],
            unary: &[
                |r| star(r, Count::STAR),
                |r| star(r, Count { min: 2, max: None }),
                |r| star(r, Count { min: 1, max: Some(2) }),
                |r| Rexp::Rec("x".into(), r.into()),
                not,
            ],
            binary: &[alt, seq, and],
        }
    }

    /// Every expression of up to `nodes` nodes.
    fn expressions(&self, nodes: usize) -> Vec<Rexp> {
        let mut by_size = vec![vec![], self.leaves.clone()];
        for size in 2..=nodes {
            let mut level = vec![];
            for build in self.unary {
                level.extend(by_size[size - 1].iter().cloned().map(build));
            }
            for (build, left) in self.binary.iter().flat_map(|b| (1..size).map(move |l| (b, l))) {
                for r1 in &by_size[left] {
                    let rights = by_size[size - 1 - left].iter();
                    level.extend(rights.map(|r2| build(r1.clone(), r2.clone())));
                }
            }
            by_size.push(level);
        }
        by_size.concat()
    }
}

/// Every string of up to three letters.
fn strings() -> Vec<Vec<char>> {
    let spell =
        |length, bits: u32| (0..length).map(|i| ['a', 'b'][(bits >> i & 1) as usize]).collect();
    (0..=3).flat_map(|length| (0..1 << length).map(move |bits| spell(length, bits))).collect()
}

fn for_small_cases(nodes: usize, check: impl Fn(&Rexp, &[char])) {
    for_small_expressions(nodes, |r, strings| strings.iter().for_each(|s| check(r, s)));
}

/// Gives `check` the strings of up to three letters with each of the papers' expressions of up to
/// `nodes` nodes, each extended one of up to `nodes - 2`, and some random ones that are larger.
pub(crate) fn for_small_expressions(nodes: usize, check: impl Fn(&Rexp, &[Vec<char>])) {
    let extended = Syntax::extended();
    let mut expressions =
        [Syntax::papers().expressions(nodes), extended.expressions(nodes - 2)].concat();
    let mut rng = fastrand::Rng::with_seed(nodes as u64);
    for _ in 0..300 {
        let r1 = rng.choice(&expressions).unwrap().clone();
        let r2 = rng.choice(extended.expressions(2)).unwrap();
        let build = rng.choice(extended.binary).unwrap();
        expressions.push(if rng.bool() { build(r1, r2) } else { build(r2, r1) });
    }
    let strings = strings();
    expressions.iter().for_each(|r| check(r, &strings));
}

/// Every `v : r` with `|v| = s` that has empty rounds only while a minimum is not reached. Without
/// that condition there would be no end of them.
fn values(r: &Rexp, s: &[char]) -> Vec<Value> {
    let pairs = |r1: &Rexp, shortest: usize, r2: &Rexp| {
        let mut pairs = vec![];
        for (s1, s2) in (shortest..=s.len()).map(|n| s.split_at(n)) {
            for v1 in values(r1, s1) {
                pairs.extend(values(r2, s2).into_iter().map(|v2| (v1.clone(), v2)));
            }
        }
        pairs.into_iter()
    };
    match r {
        Rexp::One if s.is_empty() => vec![Value::Empty],
        Rexp::Char(set) if s.len() == 1 && set.contains(s[0]) => vec![Value::Char(s[0])],
        Rexp::Alt(r1, r2) => {
            let lefts = values(r1, s).into_iter().map(Value::left);
            lefts.chain(values(r2, s).into_iter().map(Value::right)).collect()
        }
        Rexp::Seq(r1, r2) => pairs(r1, 0, r2).map(|(v1, v2)| Value::seq(v1, v2)).collect(),
        Rexp::Star(_, count) if s.is_empty() && count.min == 0 => vec![Value::Stars(vec![])],
        Rexp::Star(r, count) => count.after_round().map_or(vec![], |rest| {
            let rounds = pairs(r, usize::from(count.min == 0), &star(r.clone(), rest));
            let prepend = |(v, rest)| match rest {
                Value::Stars(vs) => Value::Stars([vec![v], vs].concat()),
                _ => unreachable!(),
            };
            rounds.map(prepend).collect()
        }),
        Rexp::Rec(label, r) => {
            values(r, s).into_iter().map(|v| Value::Rec(label.clone(), v.into())).collect()
        }
        Rexp::And(..) | Rexp::Not(_) if in_language(s, r) => vec![Value::Text(s.iter().collect())],
        _ => vec![],
    }
}
