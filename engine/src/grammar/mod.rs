//! From `.dlx` text to a syntax tree with spans and errors, and on to a checked [`Grammar`].
//!
//! Every stage goes on after an error, so a half-typed text still has a tree and an index of its
//! names. Only nesting is recursed on, and time and memory are linear in the text.

mod advice;
mod check;
mod index;
mod library;
mod lines;
mod load;
mod model;
mod parse;
mod problems;
mod reach;
mod regex;
mod synonyms;
pub(crate) mod syntax;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod tokens;

use std::sync::{Arc, OnceLock};

pub(crate) use index::*;
pub(crate) use library::NoLibrary;
pub use library::{GrammarSource, Library};
pub(crate) use lines::{line_break, line_of};
pub use model::Grammar;
pub(crate) use model::*;
pub(crate) use problems::{Annotate, Problems, error, quote, warning};

use crate::Diagnostic;
use crate::limits::GRAMMAR_BYTES;
use crate::regex::Expr;
use syntax::{StatementKind, Test, Tree};

/// A `.dlx` text, parsed and checked as far as its errors allow.
#[derive(Debug)]
pub struct GrammarFile {
    source: GrammarSource,
    tree: Tree,
    index: SourceIndex,
    grammar: Option<Arc<Grammar>>,
    diagnostics: Vec<Diagnostic>,
    /// The `let`s again, for a user of this grammar that puts one inside `(…)i`.
    caseless_lets: OnceLock<Vec<LetSource>>,
}

impl GrammarFile {
    /// `stem` names the grammar if it has no `language` line. A `use` finds no grammar here.
    pub fn parse(source: &str, stem: &str) -> Self {
        Self::parse_with(&GrammarSource::new("", stem, source), &NoLibrary)
    }

    /// Like [`GrammarFile::parse`], asking `library` for the grammars that this one uses.
    pub fn parse_with(source: &GrammarSource, library: &dyn Library) -> Self {
        load::Loader::new(library).load(source)
    }

    fn check(
        source: GrammarSource,
        tree: Tree,
        uses: Vec<UseSource>,
        mut problems: Problems,
    ) -> Self {
        let (grammar, index) = check::file(&source, &tree, uses, false, &mut problems);
        let grammar = (!problems.has_errors()).then(|| Arc::new(grammar));
        let (diagnostics, caseless_lets) = (problems.finish(), OnceLock::new());
        Self { source, tree, index, grammar, diagnostics, caseless_lets }
    }

    /// This file with another text, in which each `use` finds what the one in its place did.
    pub(crate) fn with_text(&self, text: &str) -> Self {
        let source = GrammarSource { text: text.into(), ..self.source.clone() };
        let mut problems = Problems::default();
        let tree = parse::file(text, &mut problems);
        let mut earlier = self.index.uses.iter();
        let uses = tree.statements.iter().filter_map(|statement| {
            let StatementKind::Use(name) = &statement.kind else { return None };
            Some(UseSource {
                name: name.clone(),
                span: statement.span.clone(),
                ..earlier.next()?.clone()
            })
        });
        let uses = uses.collect();
        Self::check(source, tree, uses, problems)
    }

    pub(crate) fn id(&self) -> &Arc<str> {
        &self.source.id
    }

    /// `None` if ignoring case passes a limit.
    fn caseless_let(&self, id: usize) -> Option<&Expr> {
        let lets = self.caseless_lets.get_or_init(|| {
            let (uses, mut problems) = (self.index.uses.clone(), Problems::default());
            let (_, index) = check::file(&self.source, &self.tree, uses, true, &mut problems);
            if problems.has_errors() { vec![] } else { index.lets }
        });
        lets.get(id)?.caseless.as_ref()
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
        &self.source.text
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
