//! Decides questions about the languages of a grammar's rules, by searching their derivatives
//! within a budget. It knows nothing of the `.dlx` text or of diagnostics.
//!
//! `tables` defines the [`Solver`]; each other file adds one kind of question to it.

mod bound;
mod examples;
mod languages;
mod listing;
mod mode_automaton;
mod mode_states;
mod parameters;
mod rivals;
mod search;
mod tables;
mod value_path;
mod winning;

pub(super) use bound::{Bound, Follow};
pub(super) use examples::{Examples, examples};
pub(super) use listing::{Listing, listings};
pub(super) use rivals::{Loss, Rivals, Winners};
pub(super) use tables::Solver;
pub(super) use value_path::{Priority, ValuePath};
