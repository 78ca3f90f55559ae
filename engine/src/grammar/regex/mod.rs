//! Reads what stands between slashes, with the help of regex-syntax.
//!
//! Expressions are built from its AST, which keeps groups and the order of alternatives. Its HIR,
//! which does not, is asked only for named classes and case folding.

mod classes;
mod dialects;
mod habits;
mod pattern;

pub(super) use classes::{Classes, Flags};
pub(super) use habits::{Habits, Setting, possessive};
pub(super) use pattern::{Opener, Pattern};
