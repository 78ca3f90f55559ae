//! From a syntax tree to a [`Grammar`]: resolves names, expands `let`s and `include`s, and holds
//! everything to the limits. The result means something only if no error was reported.
//!
//! A parameter is a name only in the rules written in its mode, never in a `let`, and a mode with a
//! parameter can be included only in another such mode. So every rule that mentions a parameter
//! runs with one.

mod expression;
mod header;
mod labels;
mod lets;
mod modes;
mod order;
mod regex;
mod rules;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::problems::{Annotate, Problems, error, quote, warning};
use super::regex::Classes;
use super::syntax::{NodeId, Span, Tree};
use super::tokens::RESERVED;
use super::{Grammar, Mode, ModeId, Occurrence, Rule, SourceIndex, Symbol};
use crate::Diagnostic;
use crate::regex::{Expr, ExprKind};
use labels::Labels;

struct Checker<'a> {
    source: &'a str,
    tree: &'a Tree,
    problems: &'a mut Problems,
    index: SourceIndex,
    classes: Classes,
    labels: Labels<'a>,
    let_ids: FxHashMap<&'a str, usize>,
    mode_ids: FxHashMap<&'a str, ModeId>,
    param_names: FxHashSet<&'a str>,
    modes: Vec<Mode>,
    rules: Vec<Rule>,
    /// The mode whose rule is being checked; `None` in a `let`.
    mode: Option<ModeId>,
    /// Whether the statement being checked has a syntax error, so that its names may be half typed.
    broken: bool,
    /// Whether the expression being checked has passed the nesting limit.
    too_nested: bool,
    /// Nodes looked at in search of the labels that are passed to modes.
    searched: usize,
    /// Also stands in for whatever has an error.
    empty: Expr,
}

pub(super) fn file(
    source: &Arc<str>,
    stem: &str,
    tree: &Tree,
    problems: &mut Problems,
) -> (Grammar, SourceIndex) {
    let mut checker = Checker::new(source, tree, problems);
    let (languages, files) = checker.header(stem);
    let blocks = checker.declare_modes();
    checker.check_lets();
    checker.check_modes(&blocks);
    let labels = checker.finish_labels();
    // What seems unused may be used in the text that an error hid.
    if !checker.problems.has_errors() {
        checker.warn_of_unused_lets();
        checker.warn_of_unused_modes();
        checker.require_rules();
    }
    let Checker { mut index, rules, modes, .. } = checker;
    index.occurrences.sort_unstable_by_key(|occurrence| occurrence.span.start);
    (Grammar { source: source.clone(), languages, files, labels, rules, modes }, index)
}

pub(super) fn expression(
    source: &str,
    tree: &Tree,
    root: NodeId,
    problems: &mut Problems,
) -> (Expr, Vec<String>) {
    let mut checker = Checker::new(source, tree, problems);
    let expr = checker.expression(root, Default::default());
    (expr, checker.labels.names().map(str::to_owned).collect())
}

impl<'a> Checker<'a> {
    fn new(source: &'a str, tree: &'a Tree, problems: &'a mut Problems) -> Self {
        Self {
            source,
            tree,
            problems,
            index: SourceIndex { unread: tree.skipped.clone(), ..SourceIndex::default() },
            classes: Classes::default(),
            labels: Labels::default(),
            let_ids: FxHashMap::default(),
            mode_ids: FxHashMap::default(),
            param_names: FxHashSet::default(),
            modes: vec![],
            rules: vec![],
            mode: None,
            broken: false,
            too_nested: false,
            searched: 0,
            empty: Expr::new(ExprKind::Empty),
        }
    }

    fn text(&self, span: &Span) -> &'a str {
        &self.source[span.clone()]
    }

    fn quote(&self, span: &Span) -> String {
        quote(self.text(span))
    }

    fn declare(&mut self, span: &Span, symbol: Symbol) {
        self.index.occurrences.push(Occurrence { span: span.clone(), symbol, declares: true });
    }

    fn mention(&mut self, span: &Span, symbol: Symbol) {
        self.index.occurrences.push(Occurrence { span: span.clone(), symbol, declares: false });
    }

    fn duplicate(&mut self, what: &str, span: &Span, first: Span) {
        let diagnostic = error("duplicate-definition", span.clone(), format!("{what} twice"));
        self.problems.add(diagnostic.see(first, "first here"));
    }

    /// For the names that expressions can mention.
    fn refuse_reserved(&mut self, name: &Span) {
        if RESERVED.contains(&self.text(name)) {
            let message = format!("{} has its own meaning in expressions", self.quote(name));
            self.problems
                .add(error("reserved-name", name.clone(), message).hint("choose another name"));
        }
    }

    fn unused(&self, code: &'static str, name: &Span) -> Diagnostic {
        warning(code, name.clone(), format!("{} is never used", self.quote(name)))
    }

    /// What to delete to remove a statement: its lines, if it has them to itself.
    fn extent(&self, statement: &Span) -> Span {
        let before = self.source[..statement.start].trim_end_matches([' ', '\t']);
        let after = self.source[statement.end..].trim_start_matches([' ', '\t']);
        let next_line = ["\r\n", "\n", "\r"].iter().find_map(|end| after.strip_prefix(end));
        match next_line {
            Some(rest) if before.is_empty() || before.ends_with(['\r', '\n']) => {
                before.len()..self.source.len() - rest.len()
            }
            _ => statement.clone(),
        }
    }
}
