//! Recursive descent, one statement at a time. The first syntax error in a statement is reported
//! and ends it: from then on the parser sees [`Kind::End`], and keeps what it has built.

mod expression;
mod rule;
mod statement;
mod test;
mod text;
mod unquoted;

use rustc_hash::FxHashSet;

use super::advice;
use super::lines::line_break;
use super::problems::{Annotate, Problems, SYNTAX_ERROR, error, quote};
use super::syntax::{NodeId, Span, Statement, StatementKind, Tree};
use super::tokens::{Kind, Token, closed_by_curly_quote, statement_length, tokenize};
use crate::Diagnostic;
use crate::limits::PARAMETERS;

const EXPRESSION: &str = "an expression";
const DELIMITER: &str = "a delimiter in quotes";

struct Parser<'a> {
    source: &'a str,
    /// The current statement.
    statement: &'a [Token],
    /// What is left of it.
    tokens: &'a [Token],
    /// The last token taken.
    previous: Span,
    broken: bool,
    /// The file's `let`s and the open mode's parameters. Words that the format's first version did
    /// not have are keywords only where none of these has their name.
    lets: FxHashSet<&'a str>,
    params: Vec<&'a str>,
    /// The anchor that is an operand in the guard being read.
    anchor: Option<Kind>,
    tree: Tree,
    problems: &'a mut Problems,
}

/// A mode whose `}` has not come yet.
struct OpenMode {
    head: Statement,
    body: Vec<Statement>,
    /// Statements that belong outside. They are at fault only if the `}` does come.
    strays: Vec<Statement>,
}

pub(super) fn file(source: &str, problems: &mut Problems) -> Tree {
    let tokens = tokenize(source, problems);
    let mut parser = Parser::new(source, &[], problems);
    let defines =
        |three: &&[Token]| three[0].text(source) == "let" && three[2].kind == Kind::Equals;
    parser.lets = tokens.windows(3).filter(defines).map(|three| three[1].text(source)).collect();
    let mut open: Option<OpenMode> = None;
    let mut rest = &tokens[..];
    while !rest.is_empty() {
        (parser.tokens, rest) = rest.split_at(statement_length(source, rest));
        (parser.statement, parser.broken) = (parser.tokens, false);
        if let Some(brace) = parser.eat(Kind::CloseBrace) {
            parser.params.clear();
            match open.take() {
                Some(mode) => parser.close_mode(mode, Some(brace)),
                None => {
                    parser.fail(error(SYNTAX_ERROR, brace.clone(), "this `}` closes no mode").fix(
                        "Remove it",
                        brace,
                        "",
                    ))
                }
            }
            continue;
        }
        let Some(statement) = parser.statement() else { continue };
        match (&statement.kind, &mut open) {
            (StatementKind::Mode { params, .. }, _) => {
                let params = params.iter().take(PARAMETERS);
                parser.params = params.map(|param| &source[param.clone()]).collect();
                let next = OpenMode { head: statement, body: vec![], strays: vec![] };
                if let Some(mode) = open.replace(next) {
                    parser.close_mode(mode, None);
                }
            }
            (_, None) => parser.tree.statements.push(statement),
            (kind, Some(mode)) if kind.belongs_to_mode() => mode.body.push(statement),
            (_, Some(mode)) => mode.strays.push(statement),
        }
    }
    if let Some(mode) = open {
        parser.close_mode(mode, None);
    }
    parser.tree
}

pub(super) fn expression(source: &str, problems: &mut Problems) -> (Tree, NodeId) {
    let tokens = tokenize(source, problems);
    let mut parser = Parser::new(source, &tokens, problems);
    let root = parser.expression(0);
    parser.expect_end("the end of the expression");
    (parser.tree, root)
}

impl<'a> Parser<'a> {
    fn new(source: &'a str, tokens: &'a [Token], problems: &'a mut Problems) -> Self {
        Self {
            source,
            statement: &[],
            tokens,
            previous: 0..0,
            broken: false,
            lets: FxHashSet::default(),
            params: vec![],
            anchor: None,
            tree: Tree::default(),
            problems,
        }
    }

    fn close_mode(&mut self, mode: OpenMode, brace: Option<Span>) {
        let OpenMode { mut head, body, strays } = mode;
        let last = body.last().unwrap_or(&head).span.end;
        if brace.is_some() {
            for stray in &strays {
                let message = "a mode holds only rules, `on`, `include`, `first wins`, `unclosed` \
                               and `else`; move this statement out of it";
                self.problems.add(error("misplaced-statement", stray.span.clone(), message));
            }
        } else if !head.broken {
            let message = "this mode has no `}`; modes do not nest";
            let mut diagnostic = error(SYNTAX_ERROR, head.span.clone(), message);
            if self.problems.has_room() {
                // After the last statement's comment, if it has one.
                let mut rest = self.source[last..].trim_start_matches([' ', '\t']);
                if rest.starts_with('#') {
                    rest = rest.trim_start_matches(|c| !matches!(c, '\r' | '\n'));
                }
                let at = self.source.len() - rest.len();
                let closer = format!("{}}}", line_break(self.source));
                diagnostic = diagnostic.fix("Close the mode", at..at, &closer);
            }
            self.problems.add(diagnostic);
        }
        head.span.end = brace.map_or(last, |brace| brace.end);
        if let StatementKind::Mode { body: slot, .. } = &mut head.kind {
            *slot = body;
        }
        self.tree.statements.push(head);
        self.tree.statements.extend(strays);
    }

    fn peek(&self, ahead: usize) -> Kind {
        self.tokens.get(ahead).map_or(Kind::End, |token| token.kind)
    }

    fn next_text(&self) -> &'a str {
        self.tokens.first().map_or("", |token| token.text(self.source))
    }

    /// Where the next token is, or would be.
    fn next_span(&self) -> Span {
        self.tokens.first().map_or(self.previous.end..self.previous.end, |token| token.span())
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: usize) -> Span {
        start..self.previous.end.max(start)
    }

    fn take(&mut self) -> Span {
        self.previous = self.next_span();
        self.tokens = self.tokens.get(1..).unwrap_or_default();
        self.previous.clone()
    }

    fn eat(&mut self, kind: Kind) -> Option<Span> {
        (self.peek(0) == kind).then(|| self.take())
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.next_text() == word && self.eat(Kind::Name).is_some()
    }

    /// Whether `word` comes next, and no `let` or parameter hides it.
    fn at_keyword(&self, word: &str) -> bool {
        self.next_text() == word && !self.lets.contains(word) && !self.params.contains(&word)
    }

    /// One item or more, with commas between.
    fn separated<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Vec<T> {
        let mut items = Vec::from_iter(item(self));
        while self.eat(Kind::Comma).is_some() {
            items.extend(item(self));
        }
        items
    }

    /// The items in parentheses, if one opens.
    fn parenthesised<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Vec<T> {
        if self.eat(Kind::Open).is_none() {
            return vec![];
        }
        let items = self.separated(item);
        self.expect(Kind::Close, "`)`");
        items
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Option<Span> {
        self.eat(kind).or_else(|| self.expected(what))
    }

    fn expect_end(&mut self, what: &str) {
        if self.peek(0) != Kind::End {
            self.expected::<()>(what);
        }
    }

    fn expected<T>(&mut self, what: &str) -> Option<T> {
        if self.peek(0) == Kind::Faulty {
            self.skip();
        } else if !self.broken {
            self.fail(self.unquoted(what).unwrap_or_else(|| self.unexpected(what)));
        }
        None
    }

    fn fail(&mut self, diagnostic: Diagnostic) {
        if !self.broken {
            self.problems.add(diagnostic);
            self.skip();
        }
    }

    fn skip(&mut self) {
        let next = self.next_span();
        let end = self.tokens.last().map_or(next.end, |last| last.span().end);
        self.tree.skipped.push(next.start..end);
        self.tokens = &[];
        self.broken = true;
    }

    /// The statement's tokens so far.
    fn taken(&self) -> &'a [Token] {
        &self.statement[..self.statement.len().saturating_sub(self.tokens.len())]
    }

    /// The right form of what is being read.
    fn advice(&self) -> Option<&'static str> {
        let words = Vec::from_iter(self.taken().iter().map(|token| token.text(self.source)));
        advice::for_syntax(&words, self.next_text())
    }

    fn unexpected(&self, what: &str) -> Diagnostic {
        let (span, found) = (self.next_span(), self.next_text());
        match self.peek(0) {
            Kind::End if self.previous.is_empty() => {
                error(SYNTAX_ERROR, span, format!("expected {what}"))
            }
            Kind::End => {
                let last = quote(&self.source[self.previous.clone()]);
                let message = format!("expected {what} after {last}");
                error(SYNTAX_ERROR, self.previous.clone(), message).advise(self.advice())
            }
            Kind::Unclosed => closed_by_curly_quote(found, span.start).unwrap_or_else(|| {
                let (noun, closer) =
                    (if found.starts_with('/') { "regex" } else { "string" }, &found[..1]);
                let message = format!("this {noun} has no closing `{closer}` on its line");
                error(SYNTAX_ERROR, span, message)
            }),
            Kind::Regex if found.starts_with("//") && self.may_be_comment(what) => {
                let message = "a comment starts with `#`, and the empty string is `\"\"`";
                let slashes = span.start..span.start + 2;
                error(SYNTAX_ERROR, slashes.clone(), message).fix("Change to `#`", slashes, "#")
            }
            _ => {
                let message = format!("expected {what}, found {}", quote(found));
                let diagnostic = error(SYNTAX_ERROR, span.clone(), message);
                let advice = self.advice();
                match found {
                    _ if advice.is_some() && !matches!(found, ";" | "[" | "\\" | "^") => {
                        diagnostic.advise(advice)
                    }
                    "[" | "\\" => diagnostic.hint("classes and escapes go inside `/…/`"),
                    "//" => diagnostic.hint("text goes in quotes, as in `\"//\" /.*/`"),
                    "." => diagnostic.hint("any one character is `any`"),
                    "^" => diagnostic.hint("`^` can only come first in a rule, or inside `after`"),
                    "$" => diagnostic
                        .hint("`$` follows a whole rule's expression, or is inside `before`"),
                    "before" | "not" | "after" | "at" => diagnostic.hint("only a rule has guards"),
                    "{" => diagnostic.hint("a count is `{n}`, `{n,}` or `{n,m}`"),
                    "-" if span.start == self.previous.end => {
                        diagnostic.hint("a name has only letters, digits and `_`")
                    }
                    ";" if !matches!(what, EXPRESSION | DELIMITER) => {
                        diagnostic.hint("a statement ends with its line").fix("Remove it", span, "")
                    }
                    _ => diagnostic,
                }
            }
        }
    }
}
