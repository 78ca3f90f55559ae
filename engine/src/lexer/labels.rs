//! Small numbers in place of labels' names, the same for a lexer's own grammar and all its guests.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::Lexer;
use super::kind::Kind;
use super::run::Scope;

/// Stands for a label's name in one [`Lexer`] and its clones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LabelId(u32);

impl LabelId {
    /// For a run of input that no rule matches. It has no name.
    pub const UNMATCHED: Self = Self(0);

    /// A small number, to index a table with. Ids count up from 0 as the lexer meets names.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub(super) struct Labels {
    /// Only ever added to, so a name can be borrowed. The first is that of the id 1.
    names: boxcar::Vec<Box<str>>,
    ids: Mutex<FxHashMap<Box<str>, LabelId>>,
}

impl Lexer {
    /// The id of exactly this name. Every name has one, since a text may bring in a guest with it.
    pub fn label_id(&self, name: &str) -> LabelId {
        let Labels { names, ids } = &self.0.labels;
        let mut ids = ids.lock().unwrap_or_else(PoisonError::into_inner);
        ids.get(name).copied().unwrap_or_else(|| {
            let id = LabelId(names.push(name.into()) as u32 + 1);
            ids.insert(name.into(), id);
            id
        })
    }

    /// `None` for [`LabelId::UNMATCHED`].
    pub fn label_name(&self, id: LabelId) -> Option<&str> {
        self.0.labels.names.get(id.index().checked_sub(1)?).map(|name| &**name)
    }

    /// The label of each [`Kind::index`] in `scope`.
    #[inline]
    pub(super) fn kind_labels(&self, scope: Scope) -> &[LabelId] {
        let cached = self.cached(scope.grammar);
        let tables = cached.label_ids.get_or_init(|| {
            let grammar = &*cached.grammar;
            let own = Vec::from_iter(
                grammar.rules.iter().map(|rule| self.label_id(&grammar[rule.label].name)),
            );
            [LabelId::UNMATCHED, self.label_id("_")].map(|unmatched| {
                let label = |kind: Kind| kind.rule().map_or(unmatched, |rule| own[rule.0 as usize]);
                Kind::all(own.len()).map(label).collect()
            })
        });
        &tables[usize::from(scope.is_foreign())]
    }
}
