//! Sulzmann and Lu's lexer: take derivatives forwards, then inject the characters backwards.

use super::rexp::{Rexp, der, nullable};
use super::value::Value;

/// How a nullable expression matches the empty string.
pub(crate) fn mkeps(r: &Rexp) -> Value {
    match r {
        Rexp::One => Value::Empty,
        Rexp::Seq(r1, r2) => Value::seq(mkeps(r1), mkeps(r2)),
        Rexp::Alt(r1, _) if nullable(r1) => Value::left(mkeps(r1)),
        Rexp::Alt(_, r2) => Value::right(mkeps(r2)),
        Rexp::Star(r, count) => Value::Stars((0..count.min).map(|_| mkeps(r)).collect()),
        Rexp::Rec(label, r) => Value::Rec(label.clone(), mkeps(r).into()),
        Rexp::And(..) | Rexp::Not(_) => Value::Text(String::new()),
        Rexp::Zero | Rexp::Anchor | Rexp::Char(_) => {
            unreachable!("mkeps is only for nullable expressions")
        }
    }
}

/// Turns a value of `der c r` into a value of `r`.
pub(crate) fn inj(r: &Rexp, c: char, v: Value) -> Value {
    match (r, v) {
        (Rexp::Char(_), Value::Empty) => Value::Char(c),
        (Rexp::Alt(r1, _), Value::Left(v1)) => Value::left(inj(r1, c, *v1)),
        (Rexp::Alt(_, r2), Value::Right(v2)) => Value::right(inj(r2, c, *v2)),
        (Rexp::Seq(r1, _), Value::Seq(v1, v2)) => Value::seq(inj(r1, c, *v1), *v2),
        (Rexp::Seq(r1, _), Value::Left(v)) => match *v {
            Value::Seq(v1, v2) => Value::seq(inj(r1, c, *v1), *v2),
            _ => unreachable!("the left of a sequence's derivative is a sequence"),
        },
        (Rexp::Seq(r1, r2), Value::Right(v2)) => Value::seq(mkeps(r1), inj(r2, c, *v2)),
        (Rexp::Star(r, _), Value::Seq(v, rest)) => match *rest {
            Value::Stars(mut vs) => {
                vs.insert(0, inj(r, c, *v));
                Value::Stars(vs)
            }
            _ => unreachable!("a star's derivative ends in a star"),
        },
        (Rexp::Rec(label, r), v) => Value::Rec(label.clone(), inj(r, c, v).into()),
        (Rexp::And(..) | Rexp::Not(_), Value::Text(s)) => Value::Text(format!("{c}{s}")),
        _ => unreachable!("inj is only for values of the derivative"),
    }
}

pub(crate) fn lexer(r: &Rexp, s: &[char]) -> Option<Value> {
    match s {
        [] => nullable(r).then(|| mkeps(r)),
        [c, s @ ..] => lexer(&der(*c, r), s).map(|v| inj(r, *c, v)),
    }
}
