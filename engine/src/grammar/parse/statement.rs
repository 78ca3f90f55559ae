//! Statements, guards and actions.

use super::{Parser, SYNTAX_ERROR};
use crate::Severity;
use crate::grammar::problems::{Annotate, SIMILAR, error, quote};
use crate::grammar::syntax::{
    Action, ActionKind, Guard, Rule, Span, Statement, StatementKind, Target, Test, Text,
};
use crate::grammar::tokens::{ACTIONS, Kind, STATEMENTS, is_name_char};

impl Parser<'_> {
    /// `None` if too little of it is there to keep.
    pub(super) fn statement(&mut self) -> Option<Statement> {
        let start = self.next_span().start;
        let end = self.tokens.last()?.span().end;
        let kind = self.statement_kind(start..end);
        self.expect_end("the end of the statement");
        if kind.is_none() {
            self.tree.skipped.push(start..end);
        }
        Some(Statement { span: start..end, kind: kind?, broken: self.broken })
    }

    fn statement_kind(&mut self, span: Span) -> Option<StatementKind> {
        let word = self.expect(Kind::Name, "a rule or another statement")?;
        if self.eat(Kind::Equals).is_some() {
            return Some(StatementKind::Rule(self.rule(word)));
        }
        Some(match &self.source[word.clone()] {
            "language" => StatementKind::Language(self.one_or_more(Self::language_id)),
            "files" => {
                StatementKind::Files(self.one_or_more(|parser| parser.text("a glob in quotes")))
            }
            "let" => {
                let name = self.plain_name("a name")?;
                self.expect(Kind::Equals, "`=`");
                let first = self.tree.nodes.len();
                let expr = self.expression(0);
                StatementKind::Let { name, expr, nodes: first..self.tree.nodes.len() }
            }
            "mode" => {
                let name = self.plain_name("the mode's name").unwrap_or(word.end..word.end);
                let param = self.parenthesised(|parser| parser.plain_name("a parameter's name"));
                self.expect(Kind::OpenBrace, "`{`");
                StatementKind::Mode { name, param, body: vec![] }
            }
            "include" => StatementKind::Include(self.expect(Kind::Name, "a mode's name")?),
            "else" if self.eat_word("pop") => StatementKind::ElsePop,
            "else" => self.expected("`pop`")?,
            "paint" => {
                let label = self.expect(Kind::Name, "a label")?;
                if !self.eat_word("as") {
                    self.expected::<()>("`as`");
                }
                StatementKind::Paint { label, style: self.expect(Kind::Name, "a token type") }
            }
            "test" => StatementKind::Test(self.test(span)?),
            other => {
                let names_follow = matches!(self.peek(0), Kind::Name | Kind::Text);
                let nearest =
                    names_follow.then(|| self.problems.nearest(other, STATEMENTS, SIMILAR));
                let Some(nearest) = nearest.flatten() else { return self.expected("`=`") };
                let message =
                    format!("{} starts no statement, and no `=` follows it", quote(other));
                self.fail(error(SYNTAX_ERROR, word, message).suggest(Some(nearest)));
                return None;
            }
        })
    }

    fn one_or_more(&mut self, item: impl Fn(&mut Self) -> Option<Text>) -> Vec<Text> {
        let mut items = Vec::from_iter(item(self));
        while self.peek(0) != Kind::End {
            items.extend(item(self));
        }
        items
    }

    fn parenthesised(&mut self, name: impl Fn(&mut Self) -> Option<Span>) -> Option<Span> {
        self.eat(Kind::Open)?;
        let name = name(self);
        self.expect(Kind::Close, "`)`");
        name
    }

    fn plain_name(&mut self, what: &str) -> Option<Span> {
        if self.peek(0) == Kind::Name && self.next_text().contains('.') {
            return self.expected(&format!("{what} without dots"));
        }
        self.expect(Kind::Name, what)
    }

    /// Editors' ids are not all names: `objective-c`, `c++`, `6502`.
    fn language_id(&mut self) -> Option<Text> {
        if self.peek(0) == Kind::Text && !matches!(self.next_text(), "\"\"" | "''") {
            return self.text("a language's name");
        }
        let is_part = |text: &str| {
            !text.is_empty() && text.chars().all(|c| is_name_char(c) || "-+.".contains(c))
        };
        if !is_part(self.next_text()) {
            return self.expected("a language's name");
        }
        let start = self.take().start;
        while self.next_span().start == self.previous.end && is_part(self.next_text()) {
            self.take();
        }
        Some(Text { span: self.since(start), value: self.source[self.since(start)].to_owned() })
    }

    fn test(&mut self, span: Span) -> Option<Test> {
        let input = self.text("the text to lex, in quotes")?;
        let arrow = self.expect(Kind::FatArrow, "`=>`")?;
        let mut expected = vec![];
        let mut more = self.peek(0) != Kind::End;
        while more {
            let label = self.expect(Kind::Name, "a label");
            expected.extend(label.zip(self.text("the token's text, in quotes")));
            more = self.eat(Kind::Comma).is_some();
        }
        self.expect_end("`,` or the end of the test");
        Some(Test { span, input, arrow, expected })
    }

    fn rule(&mut self, label: Span) -> Rule {
        let at_line_start = self.eat(Kind::Caret).is_some();
        let expr = self.expression(0);
        let guard = self.guard();
        let mut actions = vec![];
        let mut more = self.eat(Kind::Arrow).is_some();
        while more {
            let start = self.next_span().start;
            actions.extend(self.action().map(|kind| Action { span: self.since(start), kind }));
            more = self.eat(Kind::Comma).is_some();
        }
        if actions.is_empty() && self.peek(0) == Kind::FatArrow {
            let span = self.next_span();
            self.fail(self.unexpected("`->`").fix("Change to `->`", span, "->"));
        }
        self.expect_end(if actions.is_empty() {
            "the end of the rule"
        } else {
            "`,` or the end of the rule"
        });
        Rule { label, at_line_start, expr, guard, actions }
    }

    fn guard(&mut self) -> Option<Guard> {
        if self.eat(Kind::Dollar).is_some() {
            return Some(Guard::LineEnd);
        }
        let negated = self.eat_word("not");
        match (negated, self.eat_word("before")) {
            (false, false) => None,
            (true, false) => self.expected("`before`"),
            (false, true) => Some(Guard::Before(self.expression(0))),
            (true, true) => Some(Guard::NotBefore(self.expression(0))),
        }
    }

    fn action(&mut self) -> Option<ActionKind> {
        const WANTED: &str = "`push`, `switch`, `pop`, `error` or `warning`";
        let word = self.next_text();
        if self.peek(0) == Kind::Name && !ACTIONS.contains(&word) {
            let nearest = self.problems.nearest(word, ACTIONS, SIMILAR);
            self.fail(self.unexpected(WANTED).suggest(nearest));
        }
        self.expect(Kind::Name, WANTED)?;
        Some(match word {
            "push" => ActionKind::Push(self.target()?),
            "switch" => ActionKind::Switch(self.target()?),
            "pop" => ActionKind::Pop,
            _ => {
                let severity = if word == "error" { Severity::Error } else { Severity::Warning };
                ActionKind::Message(severity, self.text("a message in quotes")?.value)
            }
        })
    }

    fn target(&mut self) -> Option<Target> {
        let mode = self.expect(Kind::Name, "a mode's name")?;
        let argument =
            self.parenthesised(|parser| parser.expect(Kind::Name, "a label or a parameter"));
        Some(Target { span: self.since(mode.start), mode, argument })
    }
}
