//! From `.dlx` text to a syntax tree with spans and errors, and on to a checked [`Grammar`].

mod model;

use std::sync::Arc;

pub use model::Grammar;
pub(crate) use model::*;

use crate::Diagnostic;

/// A `.dlx` text, parsed and checked as far as its errors allow.
pub struct GrammarFile {}

impl GrammarFile {
    /// `stem` names the grammar if it has no `language` line.
    pub fn parse(_source: &str, _stem: &str) -> Self {
        todo!()
    }

    /// The grammar, unless the text has errors.
    pub fn grammar(&self) -> Option<&Arc<Grammar>> {
        todo!()
    }

    /// The errors and warnings that need no search over the rules' languages.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        todo!()
    }
}
