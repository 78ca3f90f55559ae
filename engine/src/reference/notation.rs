//! How values and expressions are written for people. Expressions are written as in a grammar, with
//! `∅` for the one that matches nothing.

use std::fmt::{self, Display, Formatter, Write};

use super::rexp::{Count, Rexp};
use super::value::Value;
use crate::regex::CharSet;

/// Ranges shown of a set: `\p{L}` has hundreds.
const RANGES_SHOWN: usize = 6;

impl Display for Value {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("Empty"),
            Self::Char(c @ ('"' | '\'')) => write!(f, "Char({c})"),
            Self::Char(c) => write!(f, "Char({})", c.escape_debug()),
            Self::Left(v) => write!(f, "Left({v})"),
            Self::Right(v) => write!(f, "Right({v})"),
            Self::Seq(v1, v2) => write!(f, "Seq({v1}, {v2})"),
            Self::Stars(vs) => {
                f.write_str("Stars[")?;
                for (index, v) in vs.iter().enumerate() {
                    write!(f, "{}{v}", if index > 0 { ", " } else { "" })?;
                }
                f.write_char(']')
            }
            Self::Rec(label, v) => write!(f, "Rec({label}, {v})"),
            Self::Text(s) => write!(f, "Text({s:?})"),
        }
    }
}

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Alt,
    And,
    Seq,
    Not,
    Star,
    Atom,
}

/// An expression in a place where it needs parentheses unless it binds this tightly.
struct Operand<'r>(&'r Rexp, Binding);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Self(r, needed) = *self;
        let binding = match r {
            Rexp::Alt(..) => Binding::Alt,
            Rexp::And(..) => Binding::And,
            Rexp::Seq(..) => Binding::Seq,
            Rexp::Not(_) => Binding::Not,
            Rexp::Star(..) => Binding::Star,
            Rexp::Zero | Rexp::Anchor | Rexp::One | Rexp::Char(_) | Rexp::Rec(..) => Binding::Atom,
        };
        if binding < needed { write!(f, "({r})") } else { r.fmt(f) }
    }
}

impl Display for Rexp {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Zero => f.write_char('∅'),
            Self::Anchor => f.write_char('$'),
            Self::One => f.write_str("\"\""),
            Self::Char(set) => write_set(f, set),
            Self::Alt(r1, r2) => write!(f, "{} | {r2}", Operand(r1, Binding::And)),
            Self::And(r1, r2) => {
                write!(f, "{} & {}", Operand(r1, Binding::Seq), Operand(r2, Binding::And))
            }
            Self::Seq(r1, r2) => {
                write!(f, "{} {}", Operand(r1, Binding::Not), Operand(r2, Binding::Seq))
            }
            Self::Not(r) => write!(f, "~{}", Operand(r, Binding::Star)),
            Self::Star(r, count) => write!(f, "{}{count}", Operand(r, Binding::Atom)),
            Self::Rec(label, r) => write!(f, "({label}: {r})"),
        }
    }
}

impl Display for Count {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match (self.min, self.max) {
            (0, None) => f.write_char('*'),
            (1, None) => f.write_char('+'),
            (min, None) => write!(f, "{{{min},}}"),
            (min, Some(max)) if min == max => write!(f, "{{{min}}}"),
            (min, Some(max)) => write!(f, "{{{min},{max}}}"),
        }
    }
}

fn write_set(f: &mut Formatter, set: &CharSet) -> fmt::Result {
    let member = |c: char| match c {
        '[' | ']' | '-' | '^' | '/' | '&' | '~' => format!("\\{c}"),
        '"' | '\'' => c.to_string(),
        '\0' => r"\x00".to_owned(),
        _ => c.escape_debug().to_string(),
    };
    match *set.ranges() {
        [('\0', char::MAX)] => f.write_str("any"),
        [(first, last)] if first == last => write!(f, "{:?}", first.to_string()),
        ref ranges => {
            f.write_str("/[")?;
            for &(first, last) in ranges.iter().take(RANGES_SHOWN) {
                f.write_str(&member(first))?;
                if first != last {
                    write!(f, "-{}", member(last))?;
                }
            }
            f.write_str(if ranges.len() > RANGES_SHOWN { "…]/" } else { "]/" })
        }
    }
}
