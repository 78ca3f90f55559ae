//! A value as the list of its choices.
//!
//! `Z` is `Left` or another round, `S` is `Right` or the end of the rounds. The report has it this
//! way in `bder` and `bmkeps`, and the other way round for stars in `code` and `decode`. A text is
//! coded as a star with one round to a character. Bits do not say which member of a set was matched,
//! so `decode` reads the string beside them.

use super::rexp::Rexp;
use super::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bit {
    Z,
    S,
}

use Bit::{S, Z};

#[cfg(test)]
pub(crate) fn code(v: &Value) -> Vec<Bit> {
    match v {
        Value::Empty => vec![],
        Value::Char(_) => vec![],
        Value::Left(v) => [vec![Z], code(v)].concat(),
        Value::Right(v) => [vec![S], code(v)].concat(),
        Value::Seq(v1, v2) => [code(v1), code(v2)].concat(),
        Value::Stars(vs) => {
            vs.iter().flat_map(|v| [vec![Z], code(v)].concat()).chain([S]).collect()
        }
        Value::Rec(_, v) => code(v),
        Value::Text(s) => s.chars().map(|_| Z).chain([S]).collect(),
    }
}

pub(crate) fn decode(mut bs: &[Bit], r: &Rexp, mut s: &[char]) -> Option<Value> {
    let v = decode_prefix(&mut bs, r, &mut s)?;
    (bs.is_empty() && s.is_empty()).then_some(v)
}

/// The report's `decode'`. What it has not read stays in `bs` and `s`.
fn decode_prefix(bs: &mut &[Bit], r: &Rexp, s: &mut &[char]) -> Option<Value> {
    Some(match r {
        Rexp::Zero | Rexp::Anchor => return None,
        Rexp::One => Value::Empty,
        Rexp::Char(_) => Value::Char(*s.split_off_first()?),
        Rexp::Alt(r1, r2) => match bs.split_off_first()? {
            Z => Value::left(decode_prefix(bs, r1, s)?),
            S => Value::right(decode_prefix(bs, r2, s)?),
        },
        Rexp::Seq(r1, r2) => Value::seq(decode_prefix(bs, r1, s)?, decode_prefix(bs, r2, s)?),
        Rexp::Star(r, _) => {
            let mut vs = vec![];
            while *bs.split_off_first()? == Z {
                vs.push(decode_prefix(bs, r, s)?);
            }
            Value::Stars(vs)
        }
        Rexp::Rec(label, r) => Value::Rec(label.clone(), decode_prefix(bs, r, s)?.into()),
        Rexp::And(..) | Rexp::Not(_) => {
            let mut text = String::new();
            while *bs.split_off_first()? == Z {
                text.push(*s.split_off_first()?);
            }
            Value::Text(text)
        }
    })
}
