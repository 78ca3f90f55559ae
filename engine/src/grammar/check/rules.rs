//! Rules, with their guards and actions.

use rustc_hash::FxHashSet;

use super::Checker;
use super::expression::Place;
use crate::grammar::problems::{Annotate, SIMILAR, error};
use crate::grammar::regex::Setting;
use crate::grammar::syntax::{self, Action, ActionKind, Span, Target};
use crate::grammar::{Argument, Guard, ModeId, Move, Rule, RuleId, RuleSource, Symbol};
use crate::limits::EXPRESSION_NODES;
use crate::regex::{Expr, ExprKind, LabelId};

/// Nodes that may be looked at in search of passed labels. A shared `let` counts for each rule.
const SEARCH_NODES: usize = 16 * EXPRESSION_NODES;

impl Checker<'_> {
    pub(super) fn rule(&mut self, rule: &syntax::Rule, span: &Span, mode: ModeId) -> RuleId {
        let label = self.label(&rule.label);
        let setting =
            Setting { first: !rule.at_line_start, last: rule.guard.is_none(), operand: false };
        let expr = self.expression(rule.expr, Place { setting, ..Place::default() });
        let in_guard = Place { bars_labels: Some("a guard"), ..Place::default() };
        let guard = rule.guard.map(|guard| match guard {
            syntax::Guard::LineEnd => Guard::LineEnd,
            syntax::Guard::Before(node) => Guard::Before(self.expression(node, in_guard)),
            syntax::Guard::NotBefore(node) => Guard::NotBefore(self.expression(node, in_guard)),
        });

        let (mut steps, mut messages) = (vec![], vec![]);
        for Action { span, kind } in &rule.actions {
            let step = match kind {
                ActionKind::Push(to) => {
                    self.target(to, &expr).map(|(to, with)| Move::Push(to, with))
                }
                ActionKind::Switch(to) => {
                    self.target(to, &expr).map(|(to, with)| Move::Switch(to, with))
                }
                ActionKind::Pop => Some(Move::Pop),
                ActionKind::Message(severity, text) => {
                    messages.push((*severity, text.clone()));
                    None
                }
            };
            steps.extend(step.map(|step| (step, span.clone())));
        }

        let (moves, move_spans) = steps.into_iter().unzip();
        self.index.rules.push(RuleSource {
            mode,
            label: rule.label.clone(),
            expr: self.tree[rule.expr].span.clone(),
            moves: move_spans,
        });
        let (at_line_start, span) = (rule.at_line_start, span.clone());
        self.rules.push(Rule { label, at_line_start, expr, guard, moves, messages, span });
        RuleId(self.rules.len() as u32 - 1)
    }

    fn target(&mut self, target: &Target, expr: &Expr) -> Option<(ModeId, Option<Argument>)> {
        let argument = target.argument.as_ref().and_then(|name| self.argument(name, expr));
        let mode = self.mode_named(&target.mode)?;
        let declared = &self.index.modes[mode.0 as usize];
        if declared.param.is_some() != target.argument.is_some() && !self.broken {
            let name = self.quote(&target.mode);
            let complaint = |message| error("mode-argument", target.span.clone(), message);
            self.problems.add(match &declared.param {
                Some(param) => complaint(format!(
                    "{name} has a parameter; label a group of this rule and pass that label in \
                     parentheses"
                ))
                .see(param.clone(), "the parameter"),
                None => complaint(format!("{name} has no parameter")).fix(
                    "Remove the argument",
                    target.mode.end..target.span.end,
                    "",
                ),
            });
        }
        Some((mode, argument))
    }

    /// A label of the rule comes before a parameter of the same name.
    fn argument(&mut self, name: &Span, expr: &Expr) -> Option<Argument> {
        let own = self.labels_in(expr, name)?;
        if let Some(label) = self.labels.get(self.text(name)).filter(|label| own.contains(label)) {
            self.mention(name, Symbol::Label(label));
            self.labels.passed.insert(label);
            return Some(Argument::Capture(label));
        }
        if self.mention_if_param(name) {
            return Some(Argument::Param);
        }
        if !self.broken {
            let param = self.current_param().map(|param| self.text(&param));
            let known = own.iter().map(|label| self.labels.name(*label)).chain(param);
            let nearest = self.problems.nearest(self.text(name), known, SIMILAR);
            let message = format!(
                "{} is neither a label inside this rule nor its mode's parameter",
                self.quote(name)
            );
            self.problems.add(error("unknown-name", name.clone(), message).suggest(nearest));
        }
        None
    }

    /// `None` once the search has passed its limit.
    fn labels_in(&mut self, expr: &Expr, argument: &Span) -> Option<Vec<LabelId>> {
        if self.searched > SEARCH_NODES {
            return None;
        }
        let (mut labels, mut seen, mut due) = (vec![], FxHashSet::default(), vec![expr]);
        while let Some(expr) = due.pop() {
            if let ExprKind::Label(label, _) = expr.kind() {
                labels.push(*label);
            }
            let children = expr.kind().children();
            self.searched += children.len();
            due.extend(children.iter().filter(|it| it.has_labels() && seen.insert(it.address())));
        }
        if self.searched > SEARCH_NODES {
            let message = format!(
                "the rules that pass text to modes pass their joint size limit of {SEARCH_NODES} \
                 nodes here"
            );
            self.problems.add(error("expression-size-limit", argument.clone(), message));
        }
        Some(labels)
    }
}
