//! Rules and moves, with their guards and actions.

use super::{Parser, SYNTAX_ERROR};
use crate::Severity;
use crate::grammar::problems::{Annotate, error};
use crate::grammar::syntax::{
    Action, ActionKind, Argument, Condition, Guard, Guards, Move, NodeId, Rule, Span, Target,
};
use crate::grammar::tokens::{ACTIONS, Kind};

pub(super) const GUEST: &str = "a mode's name or `language(LABEL)`";

impl Parser<'_> {
    pub(super) fn rule(&mut self, label: Span) -> Rule {
        let at_line_start = self.eat(Kind::Caret).is_some();
        let expr = self.expression(0);
        let guards = self.guards(at_line_start);
        Rule { label, expr, guards, actions: self.actions("the rule") }
    }

    pub(super) fn movement(&mut self, word: Span) -> Move {
        let at_line_start = self.eat(Kind::Caret).is_some();
        let guards = self.guards(at_line_start);
        if !matches!(self.peek(0), Kind::Arrow | Kind::FatArrow) && !self.broken {
            self.expected::<()>("a guard or `->`");
        }
        Move { word, guards, actions: self.actions("the move") }
    }

    /// At least one of its three parts must be there.
    pub(super) fn condition(&mut self, what: &str) -> Condition {
        let at_line_start = self.eat(Kind::Caret).is_some();
        let expr = self.at_operand().then(|| self.expression(0));
        let guards = self.guards(at_line_start);
        if !at_line_start && expr.is_none() && guards.list.is_empty() {
            self.expected::<()>(what);
        }
        Condition { expr, guards }
    }

    fn guards(&mut self, at_line_start: bool) -> Guards {
        let list = std::iter::from_fn(|| {
            let start = self.next_span().start;
            let guard = self.guard()?;
            Some((self.since(start), guard))
        });
        Guards { at_line_start, list: list.collect() }
    }

    fn guard(&mut self) -> Option<Guard> {
        if self.eat(Kind::Dollar).is_some() {
            return Some(Guard::LineEnd);
        }
        let negated = self.eat_word("not");
        if self.eat_word("before") {
            let expr = self.guard_expression(Kind::Dollar);
            Some(if negated { Guard::NotBefore(expr) } else { Guard::Before(expr) })
        } else if self.eat_word("after") {
            let expr = self.guard_expression(Kind::Caret);
            Some(if negated { Guard::NotAfter(expr) } else { Guard::After(expr) })
        } else if self.eat_word("at") {
            let guard = if negated { Guard::NotAtEntry } else { Guard::AtEntry };
            self.eat_word("entry").then_some(guard).or_else(|| self.expected("`entry`"))
        } else if negated {
            self.expected("`before`, `after` or `at entry`")
        } else {
            None
        }
    }

    fn guard_expression(&mut self, anchor: Kind) -> NodeId {
        self.anchor = Some(anchor);
        let expr = self.expression(0);
        self.anchor = None;
        expr
    }

    /// All that is left of `statement`.
    fn actions(&mut self, statement: &str) -> Vec<Action> {
        if self.peek(0) == Kind::FatArrow {
            let span = self.next_span();
            self.fail(self.unexpected("`->`").fix("Change to `->`", span, "->"));
        }
        if self.eat(Kind::Arrow).is_none() {
            self.expect_end(&format!("the end of {statement}"));
            return vec![];
        }
        let actions = self.separated(|parser| {
            let start = parser.next_span().start;
            parser.action().map(|kind| Action { span: parser.since(start), kind })
        });
        self.expect_end(&format!("`,` or the end of {statement}"));
        actions
    }

    fn action(&mut self) -> Option<ActionKind> {
        const WANTED: &str = "`push`, `switch`, `pop`, `embed`, `error` or `warning`";
        let word = self.next_text();
        if self.peek(0) == Kind::Name && !ACTIONS.contains(&word) {
            let nearest = self.problems.nearest(word, ACTIONS);
            self.fail(self.unexpected(WANTED).suggest(nearest));
        }
        let start = self.expect(Kind::Name, WANTED)?.start;
        Some(match word {
            "push" => ActionKind::Push(self.target("a mode's name")?),
            "switch" => ActionKind::Switch(self.target("a mode's name")?),
            "pop" => ActionKind::Pop,
            "embed" => {
                let guest = self.target(GUEST)?;
                if !self.eat_word("until") {
                    let message = "`embed` needs to know where its region ends, as in \
                                   `embed GUEST until \"</script\"`";
                    self.fail(error(SYNTAX_ERROR, self.since(start), message));
                }
                ActionKind::Embed(guest, self.condition("what ends the region"))
            }
            _ => {
                let severity = if word == "error" { Severity::Error } else { Severity::Warning };
                ActionKind::Message(severity, self.text("a message in quotes")?.value)
            }
        })
    }

    pub(super) fn target(&mut self, what: &str) -> Option<Target> {
        let mode = self.expect(Kind::Name, what)?;
        let arguments = self.parenthesised(Self::argument);
        Some(Target { span: self.since(mode.start), mode, arguments })
    }

    fn argument(&mut self) -> Option<Argument> {
        if self.peek(0) == Kind::Text {
            return self.text("a text without `i`").map(Argument::Literal);
        }
        let name = self.expect(Kind::Name, "a label, a parameter or a text in quotes")?;
        if &self.source[name.clone()] != "indent" || self.eat(Kind::Open).is_none() {
            return Some(Argument::Name(name));
        }
        let label = self.expect(Kind::Name, "a label")?;
        self.expect(Kind::Close, "`)`");
        Some(Argument::Indent(label))
    }
}
