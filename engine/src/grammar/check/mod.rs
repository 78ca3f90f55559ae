//! From a syntax tree to a [`Grammar`]: resolves names, expands `let`s and `include`s, and holds
//! everything to the limits. The result means something only if no error was reported.
//!
//! A parameter is a name only in the rules written in its mode, never in a `let`, and a mode can be
//! included only in one that has at least as many parameters. So every rule that mentions a
//! parameter runs with it.

mod expression;
mod globs;
mod header;
mod labels;
mod lets;
mod link;
mod modes;
mod order;
mod regex;
mod rules;
mod targets;
mod unused;

use rustc_hash::{FxHashMap, FxHashSet};

use super::problems::{Annotate, Problems, error, quote};
use super::regex::Classes;
use super::syntax::{self, NodeId, Span, Tree};
use super::tokens::RESERVED;
use super::{
    Argument, Grammar, GrammarSource, Mode, ModeId, Occurrence, Rule, SourceIndex, Symbol, Unit,
    UseSource,
};
use crate::regex::{Expr, ExprKind, LabelId};
use labels::Labels;
use link::Links;
use targets::Passable;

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
    links: Links<'a>,
    units: Vec<Unit>,
    modes: Vec<Mode>,
    rules: Vec<Rule>,
    /// The mode whose rule is being checked; `None` in a `let`.
    mode: Option<ModeId>,
    /// The regions of the expression being checked, whose guests are still to be resolved.
    new_regions: Vec<(LabelId, &'a syntax::Target)>,
    /// While a terminator is checked: the rule's groups, and what the terminator has named.
    terminator: Option<(Passable, Vec<Argument>)>,
    /// Whether the statement being checked has a syntax error, so that its names may be half typed.
    broken: bool,
    /// Whether the expression being checked has passed the nesting limit.
    too_nested: bool,
    /// Nodes looked at in search of the labels that are passed to modes.
    searched: usize,
    search_refused: bool,
    /// Also stands in for whatever has an error.
    empty: Expr,
}

/// With `caseless_lets`, each `let` is also built as it is inside `(…)i`, needed here or not.
pub(super) fn file(
    source: &GrammarSource,
    tree: &Tree,
    uses: Vec<UseSource>,
    caseless_lets: bool,
    problems: &mut Problems,
) -> (Grammar, SourceIndex) {
    let mut checker = Checker::new(&source.text, tree, problems);
    checker.index.uses = uses;
    checker.units.push(Unit {
        id: source.id.clone(),
        name: String::new(),
        source: source.text.clone(),
    });
    let blocks = checker.declare_modes();
    checker.link(modes::count_rules(&blocks));
    checker.check_lets(caseless_lets || tree.has_caseless_group);
    let header = checker.header(&source.stem);
    checker.check_modes(&blocks);
    checker.finish_labels();
    // What seems unused may be used in the text that an error hid.
    if !checker.problems.has_errors() {
        checker.warn_of_unused_names();
        checker.require_rules();
    }
    let Checker { mut index, mut units, labels, rules, modes, .. } = checker;
    index.occurrences.sort_unstable_by_key(|occurrence| occurrence.span.start);
    units[0].name.clone_from(&header.languages[0]);
    (Grammar { header, units, labels: labels.list, rules, modes }, index)
}

pub(super) fn expression(
    source: &str,
    tree: &Tree,
    root: NodeId,
    problems: &mut Problems,
) -> (Expr, Vec<String>) {
    let mut checker = Checker::new(source, tree, problems);
    let expr = checker.expression(root, Default::default());
    for (_, guest) in checker.new_regions {
        let message = "only a grammar's rules can have a region";
        checker.problems.add(error("misplaced-label", guest.span.clone(), message));
    }
    (expr, checker.labels.list.into_iter().map(|label| label.name).collect())
}

impl<'a> Checker<'a> {
    fn new(source: &'a str, tree: &'a Tree, problems: &'a mut Problems) -> Self {
        Self {
            source,
            tree,
            problems,
            index: SourceIndex::new(tree.skipped.clone()),
            classes: Classes::default(),
            labels: Labels::default(),
            let_ids: FxHashMap::default(),
            mode_ids: FxHashMap::default(),
            param_names: FxHashSet::default(),
            links: Links::default(),
            units: vec![],
            modes: vec![],
            new_regions: vec![],
            terminator: None,
            rules: vec![],
            mode: None,
            broken: false,
            too_nested: false,
            searched: 0,
            search_refused: false,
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
}
