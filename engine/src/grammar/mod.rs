//! From `.dlx` text to a syntax tree with spans and errors, and on to a checked [`Grammar`].
//!
//! Every stage goes on after an error, so a half-typed text still has a tree and an index of its
//! names. Only nesting is recursed on, and time and memory are linear in the text.

mod check;
mod index;
mod model;
mod parse;
mod problems;
mod regex;
pub(crate) mod syntax;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod tokens;

use std::sync::Arc;

pub(crate) use index::*;
pub use model::Grammar;
pub(crate) use model::*;
pub(crate) use parse::line_break;
pub(crate) use problems::{Annotate, Problems, error, quote, warning};

use crate::Diagnostic;
use crate::limits::GRAMMAR_BYTES;
use crate::regex::Expr;
use syntax::{StatementKind, Test, Tree};

/// A `.dlx` text, parsed and checked as far as its errors allow.
pub struct GrammarFile {
    source: Arc<str>,
    tree: Tree,
    index: SourceIndex,
    grammar: Option<Arc<Grammar>>,
    diagnostics: Vec<Diagnostic>,
}

impl GrammarFile {
    /// `stem` names the grammar if it has no `language` line.
    pub fn parse(source: &str, stem: &str) -> Self {
        let mut problems = Problems::default();
        let source = Arc::from(within_size_limit(source, &mut problems));
        let tree = parse::file(&source, &mut problems);
        let (grammar, index) = check::file(&source, stem, &tree, &mut problems);
        let grammar = (!problems.has_errors()).then(|| Arc::new(grammar));
        Self { source, tree, index, grammar, diagnostics: problems.finish() }
    }

    /// The grammar, unless the text has errors.
    pub fn grammar(&self) -> Option<&Arc<Grammar>> {
        self.grammar.as_ref()
    }

    /// The errors and warnings that need no search over the rules' languages, in text order. There
    /// are at most 100, the last of which then says how many more there are.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The text that all spans point into; empty if it was past the size limit.
    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    pub(crate) fn tree(&self) -> &Tree {
        &self.tree
    }

    pub(crate) fn index(&self) -> &SourceIndex {
        &self.index
    }

    /// The `test` statements, in text order.
    pub(crate) fn tests(&self) -> impl Iterator<Item = &Test> {
        self.tree.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Test(test) => Some(test),
            _ => None,
        })
    }
}

/// Reads an expression that stands alone. Returns it with the names that its `LabelId`s index.
pub(crate) fn parse_expression(source: &str) -> Result<(Expr, Vec<String>), Vec<Diagnostic>> {
    let mut problems = Problems::default();
    let source = within_size_limit(source, &mut problems);
    if problems.has_errors() {
        return Err(problems.finish());
    }
    let (tree, root) = parse::expression(source, &mut problems);
    let checked = check::expression(source, &tree, root, &mut problems);
    if problems.has_errors() { Err(problems.finish()) } else { Ok(checked) }
}

fn within_size_limit<'a>(source: &'a str, problems: &mut Problems) -> &'a str {
    if source.len() <= GRAMMAR_BYTES {
        return source;
    }
    let (size, limit) = (source.len(), GRAMMAR_BYTES >> 20);
    let message = format!("this grammar has {size} bytes; the limit for a grammar is {limit} MiB");
    problems.add(error("grammar-size-limit", 0..0, message));
    ""
}
