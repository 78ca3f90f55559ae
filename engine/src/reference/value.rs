//! Values: how an expression matched a string.

use std::ops::Range;
use std::rc::Rc;

#[cfg(test)]
use super::{language::in_language, rexp::Rexp};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Empty,
    Char(char),
    Left(Box<Value>),
    Right(Box<Value>),
    Seq(Box<Value>, Box<Value>),
    Stars(Vec<Value>),
    Rec(Rc<str>, Box<Value>),
    /// Of an intersection or a complement.
    Text(String),
}

/// A label and the bytes that its record matched.
pub(crate) type Record = (Rc<str>, Range<usize>);

impl Value {
    pub fn left(v: Self) -> Self {
        Self::Left(v.into())
    }

    pub fn right(v: Self) -> Self {
        Self::Right(v.into())
    }

    pub fn seq(v1: Self, v2: Self) -> Self {
        Self::Seq(v1.into(), v2.into())
    }
}

/// `|v|`.
#[cfg(test)]
pub(crate) fn flat(v: &Value) -> Vec<char> {
    match v {
        Value::Empty => vec![],
        Value::Char(c) => vec![*c],
        Value::Left(v) => flat(v),
        Value::Right(v) => flat(v),
        Value::Seq(v1, v2) => [flat(v1), flat(v2)].concat(),
        Value::Stars(vs) => vs.iter().flat_map(flat).collect(),
        Value::Rec(_, v) => flat(v),
        Value::Text(s) => s.chars().collect(),
    }
}

/// `v : r`.
#[cfg(test)]
pub(crate) fn inhabits(v: &Value, r: &Rexp) -> bool {
    match (v, r) {
        (Value::Empty, Rexp::One) => true,
        (Value::Char(c), Rexp::Char(set)) => set.contains(*c),
        (Value::Left(v1), Rexp::Alt(r1, _)) => inhabits(v1, r1),
        (Value::Right(v2), Rexp::Alt(_, r2)) => inhabits(v2, r2),
        (Value::Seq(v1, v2), Rexp::Seq(r1, r2)) => inhabits(v1, r1) && inhabits(v2, r2),
        (Value::Stars(vs), Rexp::Star(r, count)) => {
            (count.min..=count.max.unwrap_or(u32::MAX)).contains(&(vs.len() as u32))
                && vs.iter().all(|v| inhabits(v, r))
        }
        (Value::Rec(l, v), Rexp::Rec(label, r)) => l == label && inhabits(v, r),
        (Value::Text(_), Rexp::And(..) | Rexp::Not(_)) => in_language(&flat(v), r),
        _ => false,
    }
}

/// The papers' list of labels and strings, outermost first and left to right, with each string
/// given as its place in `|v|`.
pub(crate) fn records(v: &Value) -> Vec<Record> {
    /// Returns where `v`, which starts at `start`, ends.
    fn collect(v: &Value, start: usize, list: &mut Vec<Record>) -> usize {
        match v {
            Value::Empty => start,
            Value::Char(c) => start + c.len_utf8(),
            Value::Left(v) | Value::Right(v) => collect(v, start, list),
            Value::Seq(v1, v2) => collect(v2, collect(v1, start, list), list),
            Value::Stars(vs) => vs.iter().fold(start, |start, v| collect(v, start, list)),
            Value::Rec(label, v) => {
                let index = list.len();
                list.push((label.clone(), start..start));
                let end = collect(v, start, list);
                list[index].1.end = end;
                end
            }
            Value::Text(s) => start + s.len(),
        }
    }
    let mut list = vec![];
    collect(v, 0, &mut list);
    list
}
