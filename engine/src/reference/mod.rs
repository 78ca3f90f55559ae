//! The papers' algorithms, one function to a definition and one arm to a clause: what the rest is
//! tested against. Nothing here is fast, everything recurses freely, and no code is shared with the
//! production lexer beyond character sets.
//!
//! - Ausaf, Dyckhoff and Urban, *POSIX Lexing with Derivatives of Regular Expressions*: `rexp`,
//!   `value`, `injection`, `rectify`, `posix` and `ordering`.
//! - Tan's report on bitcoded lexing, after Sulzmann and Lu: `bitcode` and `annotated`.
//! - Lopes, Ribeiro and Camarão, *Certified Derivative-based Parsing of Regular Expressions*:
//!   `brzozowski`.
//!
//! Three things are added to the papers' expressions. A character is a set of characters. A star has
//! a [`Count`](rexp::Count), of which the papers' star is `{0,}`. Intersection and complement have
//! no inner structure: their value is the text that they matched.

pub(crate) mod annotated;
mod bitcode;
#[cfg(test)]
pub(crate) mod brzozowski;
#[cfg(test)]
mod continuation;
#[cfg(any(test, fuzzing))]
mod guards;
pub(crate) mod injection;
#[cfg(any(test, fuzzing))]
mod language;
mod notation;
#[cfg(any(test, fuzzing))]
pub(crate) mod oracle;
#[cfg(test)]
mod ordering;
#[cfg(any(test, fuzzing))]
pub(crate) mod posix;
pub(crate) mod rectify;
pub(crate) mod rexp;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod value;
