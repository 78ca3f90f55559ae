//! Regular expressions: as written ([`Expr`]), as languages ([`Terms`]) and as POSIX values.

mod charset;
mod expr;

pub(crate) use charset::CharSet;
pub(crate) use expr::{Expr, ExprKind, LabelId};
