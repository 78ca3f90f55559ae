//! The grammars that a lexer's texts have named with `language(LABEL)`, each with a cache of its own.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::cache::CachedGrammar;
use super::kind::GrammarId;
use super::tuning::Tuning;
use crate::grammar::Library;

/// No longer text names a grammar.
const LONGEST_TAG: usize = 256;

pub(super) struct Guests {
    library: Arc<dyn Library>,
    tuning: Tuning,
    /// Only ever added to, so a token can borrow its label from a guest.
    met: boxcar::Vec<CachedGrammar>,
    /// By the grammar's address.
    ids: Mutex<FxHashMap<usize, GrammarId>>,
}

impl Guests {
    pub fn new(library: Arc<dyn Library>, tuning: Tuning) -> Self {
        Self { library, tuning, met: boxcar::Vec::new(), ids: Mutex::default() }
    }

    pub fn get(&self, id: GrammarId) -> &CachedGrammar {
        &self.met[id.0 as usize - 1]
    }

    pub fn find(&self, mut tag: impl Iterator<Item = char>) -> Option<GrammarId> {
        let name = String::from_iter(tag.by_ref().take(LONGEST_TAG));
        if name.is_empty() || tag.next().is_some() {
            return None;
        }
        let grammar = self.library.guest(&name)?;
        let mut ids = self.ids.lock().unwrap_or_else(PoisonError::into_inner);
        let id = GrammarId(ids.len() as u32 + 1);
        Some(*ids.entry(Arc::as_ptr(&grammar) as usize).or_insert_with(|| {
            self.met.push(CachedGrammar::new(id, grammar, self.tuning));
            id
        }))
    }
}
