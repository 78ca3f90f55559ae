//! How the engine, which does no I/O, gets at other grammars.

use std::sync::Arc;

use super::Grammar;

/// The text of a grammar, and where it is from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GrammarSource {
    pub(super) id: Arc<str>,
    pub(super) stem: Arc<str>,
    pub(super) text: Arc<str>,
}

impl GrammarSource {
    /// `id` tells this grammar from all others, as a path does. `stem` names it if it has no
    /// `language` line.
    pub fn new(
        id: impl Into<Arc<str>>,
        stem: impl Into<Arc<str>>,
        text: impl Into<Arc<str>>,
    ) -> Self {
        Self { id: id.into(), stem: stem.into(), text: text.into() }
    }

    pub fn id(&self) -> &str {
        &self.id
    }

    pub fn stem(&self) -> &str {
        &self.stem
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}

/// Finds grammars by name. Any method that is added later will have a default.
pub trait Library: Send + Sync {
    /// What `use NAME` means in the grammar whose id is `from`. It is never that grammar itself.
    fn used(&self, name: &str, from: &str) -> Option<GrammarSource>;

    /// What `language(LABEL)` means where the group's text is `tag`: the grammar that has it,
    /// ignoring case, as its name, as a language id or as the `EXT` of a `*.EXT` glob.
    ///
    /// It is asked each time that such a region opens, and must give a [`Lexer`](crate::Lexer) the
    /// same `Arc` each time. When the answer changes, make a new lexer.
    fn guest(&self, tag: &str) -> Option<Arc<Grammar>>;
}

pub(crate) struct NoLibrary;

impl Library for NoLibrary {
    fn used(&self, _: &str, _: &str) -> Option<GrammarSource> {
        None
    }

    fn guest(&self, _: &str) -> Option<Arc<Grammar>> {
        None
    }
}
