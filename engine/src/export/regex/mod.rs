//! Regexes for backtracking engines that see one line at a time.
//!
//! A backtracker takes the first match that it finds, and derilex the longest. The two agree on a
//! regex that is *ordered*: it matches each text in one way only, and tries longer matches first.
//! Such a regex cannot take exponential time either. [`Automata::ordered`] makes one, and keeps as
//! much as it can of what the author wrote.

mod alphabet;
mod automata;
mod classes;
mod dfa;
mod elimination;
mod fingerprint;
mod matcher;
mod nfa;
mod order;
mod pattern;
mod print;
pub(super) mod sets;
mod summary;
#[cfg(test)]
mod tests;
mod widen;
mod work;

pub(super) use alphabet::{Alphabet, NEWLINE};
pub(super) use automata::Automata;
pub(super) use dfa::{DEAD, Dfa, State};
pub(super) use fingerprint::{Id, fingerprint};
pub(super) use matcher::{Found, Subject};
pub(super) use order::goes_on_after;
pub(super) use pattern::{Anchor, Capture, Kind, Mark, Pattern};
pub(super) use print::Printer;
pub(super) use summary::first_bit;
pub(super) use work::Work;

/// The [`Pattern::size`] that a regex may have. GitHub's Linguist allows 32 KiB, compiled by PCRE 1.
pub(super) const REGEX_SIZE: usize = 30_000;
/// The share of it that a token may take, before look-aheads are added.
pub(super) const TOKEN_SIZE: usize = 16_000;
/// The share that one look-ahead may take.
pub(super) const GUARD_SIZE: usize = 6_000;
