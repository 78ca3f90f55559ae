//! Regular expressions: as written ([`Expr`]), as languages ([`Terms`]) and as POSIX values.

mod alphabet;
mod charset;
mod counters;
mod derive;
mod expected;
mod expr;
mod guide;
mod lower;
mod param;
mod posix;
mod terms;

pub(crate) use alphabet::{AsciiClasses, Leading, wide_sets};
pub(crate) use charset::CharSet;
pub(crate) use expected::{describe_next, quote, shortest_match};
pub(crate) use expr::{Expr, ExprKind, LabelId};
pub(crate) use guide::{Guide, Least};
pub(crate) use param::{Param, Params};
pub(crate) use posix::{Detail, Mark, PosixLexer, Span, posix_value};
pub(crate) use terms::{First, TermId, Terms, mix};
