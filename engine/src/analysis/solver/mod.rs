//! Decides questions about the languages of a grammar's rules, by searching their derivatives
//! within a budget. It knows nothing of the `.dlx` text or of diagnostics.
//!
//! `tables` defines the [`Solver`] and what it remembers; the files that import it add questions.

mod attempts;
mod bound;
mod examples;
mod guards;
mod languages;
mod listing;
mod mode_automaton;
mod mode_graph;
mod mode_states;
mod parameters;
mod rivals;
mod search;
mod split_words;
mod surroundings;
mod tables;
mod value_path;
mod winning;

pub(super) use attempts::{Attempt, End, TokenStart, WhichGuard};
pub(super) use bound::Bound;
pub(super) use examples::{Examples, examples};
pub(super) use guards::Place;
pub(super) use listing::{Listing, listings};
pub(super) use mode_graph::ModeGraph;
pub(super) use rivals::{Loss, Reordering, Rivals, Winners};
pub(super) use split_words::SplitWord;
pub(super) use surroundings::{AT_ENTRY, Surroundings};
pub(super) use tables::Solver;
pub(super) use value_path::{Priority, ValuePath};
