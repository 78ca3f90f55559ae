//! `let` statements and the names in expressions. A `let` is built once, before those that use it.

use super::Checker;
use super::expression::Place;
use super::order::dependency_order;
use crate::grammar::problems::{Annotate, SIMILAR, error, quote};
use crate::grammar::syntax::{NodeKind, Span, StatementKind};
use crate::grammar::{LetSource, Symbol};
use crate::regex::{Expr, ExprKind};

impl Checker<'_> {
    pub(super) fn check_lets(&mut self) {
        let mut bodies = vec![];
        for statement in &self.tree.statements {
            if let StatementKind::Let { name, expr, nodes } = &statement.kind {
                self.declare_let(name, &statement.span);
                bodies.push((*expr, &self.tree.nodes[nodes.clone()], statement.broken));
            }
        }
        let needs = Vec::from_iter(bodies.iter().map(|(_, nodes, _)| {
            let names = nodes.iter().filter(|node| matches!(node.kind, NodeKind::Name));
            names
                .filter_map(|node| {
                    Some((*self.let_ids.get(self.text(&node.span))?, node.span.clone()))
                })
                .collect()
        }));
        let order = dependency_order(&needs, |_, to, span| {
            let message = format!(
                "{} is defined in terms of itself; for things that nest, use a mode: \
                 `-> push` at the opener and `-> pop` at the closer",
                self.quote(span)
            );
            let diagnostic = error("recursive-let", span.clone(), message);
            self.problems.add(diagnostic.see(self.index.lets[to].name.clone(), "defined here"));
        });
        for id in order {
            let (root, _, broken) = bodies[id];
            self.broken = broken;
            self.index.lets[id].expr = self.expression(root, Place::default());
        }
    }

    fn declare_let(&mut self, name: &Span, span: &Span) {
        let id = self.index.lets.len();
        let expr = self.empty.clone();
        self.index.lets.push(LetSource { name: name.clone(), span: span.clone(), expr });
        self.refuse_reserved(name);
        self.declare(name, Symbol::Let(id));
        let first = *self.let_ids.entry(self.text(name)).or_insert(id);
        if first != id {
            let what = format!("{} is defined", self.quote(name));
            self.duplicate(&what, name, self.index.lets[first].name.clone());
        }
    }

    /// A parameter hides a `let` of the same name.
    pub(super) fn name(&mut self, span: &Span, place: Place) -> Expr {
        if self.mention_if_param(span) {
            return Expr::new(ExprKind::Param);
        }
        let Some(&id) = self.let_ids.get(self.text(span)) else {
            if !self.broken {
                self.unknown_name(span);
            }
            return self.empty.clone();
        };
        self.mention(span, Symbol::Let(id));
        let LetSource { name, expr, .. } = &self.index.lets[id];
        if let Some(context) = place.bars_labels.filter(|_| expr.has_labels()) {
            let message =
                format!("{} has a label in it, and {context} cannot hold one", self.quote(span));
            let diagnostic = error("misplaced-label", span.clone(), message);
            self.problems.add(diagnostic.see(name.clone(), "defined here"));
        }
        expr.clone()
    }

    pub(super) fn current_param(&self) -> Option<Span> {
        self.index.modes[self.mode?.0 as usize].param.clone()
    }

    /// Says whether `span` names the current mode's parameter, and records it if so.
    pub(super) fn mention_if_param(&mut self, span: &Span) -> bool {
        let is_param =
            self.current_param().is_some_and(|param| self.text(&param) == self.text(span));
        if let Some(mode) = self.mode.filter(|_| is_param) {
            self.mention(span, Symbol::Param(mode));
        }
        is_param
    }

    fn unknown_name(&mut self, span: &Span) {
        let (source, name) = (self.source, self.text(span));
        let diagnostic =
            error("unknown-name", span.clone(), format!("{} is not defined", quote(name)));
        let diagnostic = if self.param_names.contains(name) {
            diagnostic.hint("a parameter can be used only in the rules of its own mode")
        } else if source[..span.start].ends_with('/') && name.chars().all(|c| "gimsux".contains(c))
        {
            diagnostic.hint("only the flag `i` follows a regex; others go inside, as in `(?s)`")
        } else {
            let lets = self.index.lets.iter().map(|it| it.name.clone());
            let known = self.current_param().into_iter().chain(lets).map(|span| &source[span]);
            match self.problems.nearest(name, known.chain(["any", "until", "before"]), SIMILAR) {
                None => diagnostic
                    .hint("text to match goes in quotes, and a regex between slashes")
                    .fix("Put it in quotes", span.clone(), &format!("\"{name}\"")),
                nearest => diagnostic.suggest(nearest),
            }
        };
        self.problems.add(diagnostic);
    }

    pub(super) fn warn_of_unused_lets(&mut self) {
        let mut used = vec![false; self.index.lets.len()];
        for occurrence in self.index.occurrences.iter().filter(|it| !it.declares) {
            if let Symbol::Let(id) = occurrence.symbol {
                used[id] = true;
            }
        }
        for (unused, _) in self.index.lets.iter().zip(used).filter(|(_, used)| !used) {
            let diagnostic = self.unused("unused-let", &unused.name);
            self.problems.add(diagnostic.fix("Remove it", self.extent(&unused.span), ""));
        }
    }
}
