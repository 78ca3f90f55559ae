//! Simplification with rectification: `0 + r`, `r + 0`, `1 · r` and `r · 1` become `r`, along with a
//! function that turns a value of the simpler expression back into one of the original.

use super::injection::{inj, mkeps};
use super::rexp::{Rexp, alt, der, nullable, seq};
use super::value::Value;

type Rectification = Box<dyn FnOnce(Value) -> Value>;
type Simplified = (Rexp, Rectification);

fn f_right(f: Rectification) -> Rectification {
    Box::new(|v| Value::right(f(v)))
}

fn f_left(f: Rectification) -> Rectification {
    Box::new(|v| Value::left(f(v)))
}

fn f_alt(f1: Rectification, f2: Rectification) -> Rectification {
    Box::new(|v| match v {
        Value::Right(v) => Value::right(f2(*v)),
        Value::Left(v) => Value::left(f1(*v)),
        _ => unreachable!("an alternative's value is Left or Right"),
    })
}

fn f_seq1(f1: Rectification, f2: Rectification) -> Rectification {
    Box::new(|v| Value::seq(f1(Value::Empty), f2(v)))
}

fn f_seq2(f1: Rectification, f2: Rectification) -> Rectification {
    Box::new(|v| Value::seq(f1(v), f2(Value::Empty)))
}

fn f_seq(f1: Rectification, f2: Rectification) -> Rectification {
    Box::new(|v| match v {
        Value::Seq(v1, v2) => Value::seq(f1(*v1), f2(*v2)),
        _ => unreachable!("a sequence's value is Seq"),
    })
}

fn simp_alt(first: Simplified, second: Simplified) -> Simplified {
    match (first, second) {
        ((Rexp::Zero, _), (r2, f2)) => (r2, f_right(f2)),
        ((r1, f1), (Rexp::Zero, _)) => (r1, f_left(f1)),
        ((r1, f1), (r2, f2)) => (alt(r1, r2), f_alt(f1, f2)),
    }
}

fn simp_seq(first: Simplified, second: Simplified) -> Simplified {
    match (first, second) {
        ((Rexp::One, f1), (r2, f2)) => (r2, f_seq1(f1, f2)),
        ((r1, f1), (Rexp::One, f2)) => (r1, f_seq2(f1, f2)),
        ((r1, f1), (r2, f2)) => (seq(r1, r2), f_seq(f1, f2)),
    }
}

pub(crate) fn simp(r: &Rexp) -> Simplified {
    match r {
        Rexp::Alt(r1, r2) => simp_alt(simp(r1), simp(r2)),
        Rexp::Seq(r1, r2) => simp_seq(simp(r1), simp(r2)),
        r => (r.clone(), Box::new(|v| v)),
    }
}

/// The paper's `lexer⁺`.
pub(crate) fn lexer_simp(r: &Rexp, s: &[char]) -> Option<Value> {
    match s {
        [] => nullable(r).then(|| mkeps(r)),
        [c, s @ ..] => {
            let (rs, fr) = simp(&der(*c, r));
            lexer_simp(&rs, s).map(|v| inj(r, *c, fr(v)))
        }
    }
}
