//! Rules and moves, with their guards and actions.

use super::Checker;
use super::expression::Place;
use super::targets::Passable;
use crate::grammar::problems::{Annotate, error};
use crate::grammar::regex::Setting;
use crate::grammar::syntax::{self, ActionKind, Span};
use crate::grammar::{
    Action, Condition, Embed, Guard, Guards, ModeId, Rule, RuleId, RuleKind, RuleSource,
};
use crate::regex::{CharSet, Expr, ExprKind};

impl Checker<'_> {
    pub(super) fn rule(&mut self, rule: &syntax::Rule, span: &Span, mode: ModeId) -> RuleId {
        let label = self.label(&rule.label);
        let (first, last) = (!rule.guards.at_line_start, rule.guards.list.is_empty());
        let setting = Setting { first, last, operand: false };
        let expr = self.expression(rule.expr, Place { setting, ..Place::default() });
        let mut checked = Rule::new(RuleKind::Token, label, expr, span.clone());
        checked.guards = self.guards(&rule.guards);
        let actions = self.actions(&rule.actions, &mut checked);
        let expr = self.tree[rule.expr].span.clone();
        let embed = rule.actions.last().filter(|it| matches!(it.kind, ActionKind::Embed(..)));
        let (label, embed) = (rule.label.clone(), embed.map(|it| it.span.clone()));
        self.add_rule(checked, RuleSource { mode, label, expr, actions, embed })
    }

    pub(super) fn movement(&mut self, on: &syntax::Move, span: &Span, mode: ModeId) -> RuleId {
        let mut checked =
            Rule::new(RuleKind::Move, self.labels.blank(), self.empty.clone(), span.clone());
        checked.guards = self.guards(&on.guards);
        let actions = self.actions(&on.actions, &mut checked);
        let only_messages = on.actions.iter().all(|it| matches!(it.kind, ActionKind::Message(..)));
        if only_messages && !self.broken {
            let message = "a move consumes nothing, so it must `push`, `switch` or `pop`; \
                           for a squiggle alone, put the `error` on a rule";
            self.problems.add(error("misplaced-action", span.clone(), message));
        }
        let (label, expr) = (on.word.clone(), on.word.end..on.word.end);
        self.add_rule(checked, RuleSource { mode, label, expr, actions, embed: None })
    }

    pub(super) fn else_skip(&mut self, span: &Span, mode: ModeId) -> RuleId {
        let any = Expr::new(ExprKind::Set(CharSet::any()));
        let rule = Rule::new(RuleKind::Skip, self.labels.blank(), any, span.clone());
        let (label, expr) = (span.clone(), span.end..span.end);
        self.add_rule(rule, RuleSource { mode, label, expr, actions: vec![], embed: None })
    }

    fn add_rule(&mut self, rule: Rule, source: RuleSource) -> RuleId {
        self.index.rules.push(source);
        self.rules.push(rule);
        RuleId(self.rules.len() as u32 - 1)
    }

    fn guards(&mut self, guards: &syntax::Guards) -> Guards {
        let place = Place { bars_labels: Some("a guard"), ..Place::default() };
        let (mut list, mut spans, mut at_entry) = (vec![], vec![], None::<(bool, &Span)>);
        for (span, guard) in &guards.list {
            list.push(match *guard {
                syntax::Guard::LineEnd => Guard::LineEnd,
                syntax::Guard::Before(node) => Guard::Before(self.expression(node, place)),
                syntax::Guard::NotBefore(node) => Guard::NotBefore(self.expression(node, place)),
                syntax::Guard::After(node) => Guard::After(self.expression(node, place)),
                syntax::Guard::NotAfter(node) => Guard::NotAfter(self.expression(node, place)),
                syntax::Guard::AtEntry | syntax::Guard::NotAtEntry => {
                    let holds = matches!(guard, syntax::Guard::AtEntry);
                    if let Some((_, first)) = at_entry.replace((holds, span)) {
                        self.duplicate("`at entry` is given", span, first.clone());
                    }
                    continue;
                }
            });
            spans.push(span.clone());
        }
        Guards {
            spans,
            ..Guards::new(guards.at_line_start, at_entry.map(|(holds, _)| holds), list)
        }
    }

    /// `what` names it in a message.
    pub(super) fn condition(
        &mut self,
        condition: &syntax::Condition,
        what: &'static str,
    ) -> Condition {
        let guards = &condition.guards;
        let setting =
            Setting { first: !guards.at_line_start, last: guards.list.is_empty(), operand: false };
        let place = Place { bars_labels: Some(what), setting, ..Place::default() };
        let expr = condition.expr.map(|node| self.expression(node, place));
        Condition::new(expr.unwrap_or_else(|| self.empty.clone()), self.guards(guards))
    }

    /// Adds them to `rule`, and returns where those on the stack were written.
    fn actions(&mut self, actions: &[syntax::Action], rule: &mut Rule) -> Vec<Span> {
        let mut passable = Passable::new(rule.expr.clone());
        self.resolve_regions(&mut passable);
        let mut spans = vec![];
        for (at, syntax::Action { span, kind }) in actions.iter().enumerate() {
            let action = match kind {
                ActionKind::Push(to) => self.target(to, &mut passable).map(Action::Push),
                ActionKind::Switch(to) => self.target(to, &mut passable).map(Action::Switch),
                ActionKind::Pop => Some(Action::Pop),
                ActionKind::Message(severity, text) => {
                    rule.messages.push((*severity, text.clone()));
                    None
                }
                ActionKind::Embed(guest, until) => {
                    self.place_embed(rule.kind, span, &actions[at + 1..]);
                    rule.embed = self.embed(guest, until, &mut passable);
                    None
                }
            };
            spans.extend(action.is_some().then(|| span.clone()));
            rule.actions.extend(action);
        }
        spans
    }

    fn place_embed(&mut self, kind: RuleKind, span: &Span, later: &[syntax::Action]) {
        let misplaced = |message| error("misplaced-action", span.clone(), message);
        if kind == RuleKind::Move {
            self.problems.add(misplaced(
                "a region starts at the end of a token, so `embed` belongs to a rule, as in \
                 `tag = \"<script>\" -> embed GUEST until \"</script\"`",
            ));
        } else if let Some(next) = later.first() {
            let diagnostic = misplaced(
                "`embed` is a rule's last action, as in `-> push MODE, embed GUEST until …`",
            );
            self.problems.add(diagnostic.see(next.span.clone(), "this follows it"));
        }
    }

    fn embed(
        &mut self,
        guest: &syntax::Target,
        until: &syntax::Condition,
        passable: &mut Passable,
    ) -> Option<Box<Embed>> {
        let guest = self.guest(guest, passable);
        self.terminator = Some((passable.clone(), vec![]));
        let until = self.condition(until, "a terminator");
        let (_, arguments) = self.terminator.take()?;
        Some(Box::new(Embed { guest: guest?, until, arguments }))
    }
}
