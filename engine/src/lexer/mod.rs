//! From text to tokens, in time linear in the text.
//!
//! Two machines give one meaning. A lazily built automaton without bits finds where tokens end and
//! which rule wins. The bitcoded POSIX lexer finds inner labels, and only runs on tokens that the
//! automaton says may have some.

mod automaton;
mod batch;
mod boundary;
mod cache;
mod cursor;
mod feed;
mod first_line;
mod guests;
mod kind;
mod labels;
mod lookaround;
mod memo;
mod messages;
mod paint;
mod report;
mod run;
mod scan;
mod scanner;
mod stack;
mod stream;
mod stretches;
mod table;
#[cfg(test)]
mod tests;
mod tokens;
mod tuning;

use std::sync::Arc;

pub(crate) use self::automaton::Checkpoint;
pub use self::batch::{Batch, Lexeme};
pub(crate) use self::boundary::{Boundary, RegionKind};
pub(crate) use self::cache::CachedGrammar;
pub(crate) use self::cursor::Cursor;
use self::guests::Guests;
pub(crate) use self::kind::{GrammarId, Kind, RawToken};
pub use self::labels::LabelId;
use self::labels::Labels;
pub(crate) use self::paint::Group;
pub(crate) use self::report::Findings;
pub use self::report::Report;
pub(crate) use self::run::{Cause, Halt, HaltReason, Problem, Run, Scope};
pub use self::scan::Scan;
pub(crate) use self::scanner::{Memory, Scanner, Start};
pub use self::stream::Stream;
pub(crate) use self::stretches::{Stretch, Stretches};
pub use self::tokens::{Capture, Token, Tokens};
pub(crate) use self::tuning::Tuning;
use crate::grammar::{Grammar, Library, NoLibrary};

/// A grammar with its automaton cache. Cheap to make and to clone; clones share the cache, and
/// never wait for each other.
#[derive(Clone)]
pub struct Lexer(Arc<Shared>);

struct Shared {
    host: CachedGrammar,
    guests: Guests,
    labels: Labels,
    tuning: Tuning,
}

impl Lexer {
    /// A lexer for which `language(LABEL)` finds no grammar.
    pub fn new(grammar: Arc<Grammar>) -> Self {
        Self::with_tuning(grammar, Tuning::default())
    }

    /// A lexer that asks `library` for the guests that a text names.
    pub fn with_library(grammar: Arc<Grammar>, library: Arc<dyn Library>) -> Self {
        Self::with_all(grammar, library, Tuning::default())
    }

    pub(crate) fn with_tuning(grammar: Arc<Grammar>, tuning: Tuning) -> Self {
        Self::with_all(grammar, Arc::new(NoLibrary), tuning)
    }

    pub(crate) fn with_all(
        grammar: Arc<Grammar>,
        library: Arc<dyn Library>,
        tuning: Tuning,
    ) -> Self {
        let host = CachedGrammar::new(GrammarId::HOST, grammar, tuning);
        let guests = Guests::new(library, tuning);
        Self(Arc::new(Shared { host, guests, labels: Labels::default(), tuning }))
    }

    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.0.host.grammar
    }

    /// Each token of `text`, with its captures and its mode. [`Self::scan`] is several times faster.
    pub fn tokens<'a>(&'a self, text: &'a str) -> Tokens<'a> {
        Tokens::new(self, text)
    }

    pub(crate) fn tuning(&self) -> Tuning {
        self.0.tuning
    }

    pub(crate) fn cached(&self, id: GrammarId) -> &CachedGrammar {
        if id == GrammarId::HOST { &self.0.host } else { self.0.guests.get(id) }
    }

    pub(crate) fn grammar_of(&self, id: GrammarId) -> &Grammar {
        &self.cached(id).grammar
    }

    /// The guest that `tag` names.
    fn guest(&self, tag: impl Iterator<Item = char>) -> Option<GrammarId> {
        self.0.guests.find(tag)
    }

    /// An estimate of the memory that the cache holds.
    pub(crate) fn cache_bytes(&self) -> usize {
        self.0.host.take_cache().bytes()
    }
}
