//! `let` statements and the names in expressions. A `let` is built once, before those that use it.

use super::Checker;
use super::expression::Place;
use super::order::dependency_order;
use super::targets::Passable;
use crate::grammar::advice;
use crate::grammar::problems::{Annotate, error, quote};
use crate::grammar::syntax::{NodeId, NodeKind, Span, StatementKind};
use crate::grammar::{LetSource, SourceIndex, Symbol};
use crate::regex::{Expr, ExprKind};

impl Checker<'_> {
    pub(super) fn check_lets(&mut self, caseless: bool) {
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
            let expr = self.expression(root, Place::default());
            self.resolve_regions(&mut Passable::new(expr.clone()));
            self.index.lets[id].expr = expr;
            self.index.lets[id].caseless = caseless.then(|| self.caseless_copy(root));
        }
    }

    /// Builds an expression again, ignoring case. Its names and faults were noted the first time.
    fn caseless_copy(&mut self, root: NodeId) -> Expr {
        let SourceIndex { occurrences, unread, .. } = &self.index;
        let noted = (occurrences.len(), unread.len(), self.labels.uses.len());
        let earlier = std::mem::take(self.problems);
        let expr = self.expression(root, Place { ignore_case: true, ..Place::default() });
        let again = std::mem::replace(self.problems, earlier).finish();
        for limit in again.into_iter().filter(|diagnostic| diagnostic.code == "class-limit") {
            self.problems.add(limit);
        }
        self.index.occurrences.truncate(noted.0);
        self.index.unread.truncate(noted.1);
        self.labels.uses.truncate(noted.2);
        expr
    }

    fn declare_let(&mut self, name: &Span, span: &Span) {
        let id = self.index.lets.len();
        let expr = self.empty.clone();
        self.index.lets.push(LetSource {
            name: name.clone(),
            span: span.clone(),
            expr,
            caseless: None,
        });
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
        let ignore_case = place.ignore_case;
        if let Some(index) = self.param_index(span) {
            return Expr::new(ExprKind::Param { index, ignore_case });
        }
        let (expr, defined) = if let Some(&id) = self.let_ids.get(self.text(span)) {
            self.mention(span, Symbol::Let(id));
            let LetSource { name, expr, caseless, .. } = &self.index.lets[id];
            let expr = caseless.as_ref().filter(|_| ignore_case).unwrap_or(expr);
            (Some(expr.clone()), Some(name.clone()))
        } else if let Some((used, part)) = self.qualified(span) {
            if part.is_none() && !self.broken {
                let message = format!(
                    "{} is a grammar; its `let`s are `NAME.LET`, and it lexes a group's text with \
                     `(in NAME: EXPR)`",
                    self.quote(span)
                );
                self.problems.add(error("unknown-name", span.clone(), message));
            }
            (part.and_then(|part| self.used_let(used, &part, ignore_case)), None)
        } else {
            if !self.broken {
                self.unknown_name(span);
            }
            (None, None)
        };
        let expr = expr.unwrap_or_else(|| self.empty.clone());
        if let Some(context) = place.bars_labels.filter(|_| expr.has_labels()) {
            let message =
                format!("{} has a label in it, and {context} cannot hold one", self.quote(span));
            let diagnostic = error("misplaced-label", span.clone(), message);
            self.problems
                .add(defined.into_iter().fold(diagnostic, |it, at| it.see(at, "defined here")));
        }
        expr
    }

    /// A terminator has parameters of its own: the labels and the mode's parameters that it names.
    fn param_index(&mut self, span: &Span) -> Option<u32> {
        let Some((mut passable, mut named)) = self.terminator.take() else {
            return self.mention_if_param(span);
        };
        let index = self.label_or_param(span, &mut passable).map(|argument| {
            self.searched += named.len();
            named.iter().position(|known| *known == argument).unwrap_or_else(|| {
                named.push(argument);
                named.len() - 1
            }) as u32
        });
        self.terminator = Some((passable, named));
        index
    }

    pub(super) fn current_params(&self) -> &[Span] {
        self.mode.map_or(&[], |mode| &self.index.modes[mode.0 as usize].params)
    }

    /// If `span` names a parameter of the current mode, records that and says which.
    pub(super) fn mention_if_param(&mut self, span: &Span) -> Option<u32> {
        let is_it = |param: &Span| self.text(param) == self.text(span);
        let index = self.current_params().iter().position(is_it)? as u32;
        self.mention(span, Symbol::Param(self.mode?, index));
        Some(index)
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
        } else if let Some((grammar, _)) = name.split_once('.') {
            diagnostic
                .hint(&format!("another grammar's names need {}", quote(&format!("use {grammar}"))))
        } else if let Some(advice) = advice::for_name(name) {
            diagnostic.hint(advice).fix("Put it in quotes", span.clone(), &format!("\"{name}\""))
        } else {
            let lets = self.index.lets.iter().map(|it| it.name.clone());
            let params = self.current_params().to_vec();
            let known = params.into_iter().chain(lets).map(|span| &source[span]);
            match self.problems.nearest(name, known.chain(["any", "until", "before", "after"])) {
                None => diagnostic
                    .hint("text to match goes in quotes, and a regex between slashes")
                    .fix("Put it in quotes", span.clone(), &format!("\"{name}\"")),
                nearest => diagnostic.suggest(nearest),
            }
        };
        self.problems.add(diagnostic);
    }
}
