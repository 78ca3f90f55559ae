//! Finds grammars and compiles them, by rules that the command line and the server share.
//!
//! | Type | Is |
//! | --- | --- |
//! | [`Place`] | A folder, or a file, that may hold grammars |
//! | [`Text`] | One version of one grammar file, with what its header says |
//! | [`Candidate`] | A grammar in a place: its text, and a cache of what was compiled from it |
//! | [`Catalog`] | The candidates of all places. It resolves `use`, and compiles on demand |
//! | [`Scope`] | What the documents of one folder see of a catalog. It chooses their grammars |
//! | [`ScopedLexer`] | A compiled grammar with the guests that it finds in a scope |
//!
//! Nothing is compiled until someone needs it, and then on that caller's thread.

mod build;
mod bundled;
mod candidate;
mod catalog;
mod glob;
mod header;
mod lexers;
pub mod paths;
mod place;
mod scope;
mod text;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use build::{Build, internal_error};
pub use bundled::{bundled, may_be_grammar};
pub use candidate::{Candidate, Claim};
pub use catalog::{Catalog, Listings};
pub use lexers::{Lexers, ScopedLexer};
pub use place::{ExtraPlaces, Origin, PROJECT_FOLDER, Place};
pub use scope::{FIRST_LINE_CHARS, Scope, Subject};
pub use text::{Content, Home, Text};

/// Ignores poisoning: a panic is contained, and whatever it may have spoilt is built again.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
