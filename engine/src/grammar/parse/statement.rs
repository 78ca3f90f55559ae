//! Which statement a line is, and the small ones in full.

use super::{DELIMITER, Parser, SYNTAX_ERROR};
use crate::grammar::advice;
use crate::grammar::problems::{Annotate, error, quote};
use crate::grammar::syntax::{Span, Statement, StatementKind, Text};
use crate::grammar::tokens::{Kind, STATEMENTS, is_name_char};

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
            "firstline" => {
                StatementKind::FirstLine(self.condition("what the first line starts with"))
            }
            "comments" => StatementKind::Comments(self.delimiters()),
            "brackets" => StatementKind::Brackets(self.delimiters()),
            "quotes" => StatementKind::Quotes(self.delimiters()),
            "use" => StatementKind::Use(self.plain_name("a grammar's bare name")?),
            "import" | "require" | "extends" | "extend" | "from" if self.peek(0) != Kind::End => {
                let message = "another grammar is brought in with `use NAME`; then `include NAME` \
                               takes its rules";
                let mut diagnostic = error(SYNTAX_ERROR, word.clone(), message);
                if (self.peek(0), self.peek(1)) == (Kind::Name, Kind::End) {
                    diagnostic = diagnostic.fix("Change to `use`", word, "use");
                }
                self.fail(diagnostic);
                return None;
            }
            "on" => StatementKind::Move(self.movement(word)),
            "first" if self.eat_word("wins") => StatementKind::FirstWins,
            "first" => self.expected("`wins` or `=`")?,
            "unclosed" if self.eat_word("ok") => StatementKind::Unclosed(None),
            "unclosed" => StatementKind::Unclosed(Some(self.text("a message in quotes, or `ok`")?)),
            "let" => {
                let name = self.plain_name("a name")?;
                self.expect(Kind::Equals, "`=`");
                let first = self.tree.nodes.len();
                let expr = self.expression(0);
                StatementKind::Let { name, expr, nodes: first..self.tree.nodes.len() }
            }
            "mode" => {
                let name = self.plain_name("the mode's name").unwrap_or(word.end..word.end);
                let params = self.parenthesised(|parser| parser.plain_name("a parameter's name"));
                let backdrop =
                    self.eat_word("as").then(|| self.expect(Kind::Name, "a label")).flatten();
                self.expect(Kind::OpenBrace, "`{`");
                StatementKind::Mode { name, params, backdrop, body: vec![] }
            }
            "include" => StatementKind::Include(self.expect(Kind::Name, "a mode's name")?),
            "else" if self.eat_word("pop") => StatementKind::ElsePop,
            "else" if self.eat_word("skip") => StatementKind::ElseSkip,
            "else" if self.eat_word("switch") => {
                StatementKind::ElseSwitch(self.target("a mode's name")?)
            }
            "else" => self.expected("`pop`, `switch MODE` or `skip`")?,
            "paint" => {
                let label = self.expect(Kind::Name, "a label")?;
                if !self.eat_word("as") {
                    self.expected::<()>("`as`");
                }
                StatementKind::Paint { label, style: self.expect(Kind::Name, "a token type") }
            }
            "test" => StatementKind::Test(self.test(span)?),
            other => {
                let names_follow = matches!(self.peek(0), Kind::Name | Kind::Text)
                    && advice::for_statement(other).is_none();
                let nearest = names_follow.then(|| self.problems.nearest(other, STATEMENTS));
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

    fn delimiters(&mut self) -> Vec<Text> {
        self.one_or_more(|parser| parser.text(DELIMITER))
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
}
