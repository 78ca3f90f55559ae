//! What can be typed at a place. The tokens before the word at the cursor decide what kind of thing
//! is wanted, since the statement there is rarely whole; the index supplies the names.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::ItemKind;
use crate::grammar::syntax::Span;
use crate::grammar::tokens::{ACTIONS, Kind, STATEMENTS, Token, is_name_char, open_statement};
use crate::grammar::{ModeSource, Symbol};
use crate::{GrammarFile, TOKEN_MODIFIERS, TOKEN_TYPES};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    pub text: String,
    pub kind: ItemKind,
    /// The start of a `let`'s definition, or a mode's parameter; else empty.
    pub detail: String,
    /// The part of the word before the cursor that `text` replaces.
    pub range: Range<usize>,
}

struct Offers<'a> {
    file: &'a GrammarFile,
    /// What has been typed, up to the cursor.
    word: Span,
    items: Vec<Completion>,
    seen: FxHashSet<String>,
}

impl GrammarFile {
    /// Everything that fits at `offset`, likeliest first, however the word there starts.
    pub fn completions(&self, offset: usize) -> Vec<Completion> {
        let Some(typed) = self.source().get(..offset) else { return vec![] };
        let before = typed.trim_end_matches(|c| c == '.' || is_name_char(c));
        let word = before.len()..offset;
        let mut offers = Offers { file: self, word, items: vec![], seen: FxHashSet::default() };
        if let Some(tokens) = open_statement(before) {
            offers.statement(&tokens);
        }
        offers.items
    }
}

impl Offers<'_> {
    fn statement(&mut self, tokens: &[Token]) {
        let source = self.file.source();
        if let Some(last) = tokens.last().filter(|last| last.span().end == self.word.start) {
            let text = last.text(source);
            match last.kind {
                Kind::Unclosed if text.starts_with('/') && text.ends_with("(?<") => {
                    return self.new_label("");
                }
                Kind::Unclosed | Kind::Text | Kind::Regex => return,
                _ => {}
            }
        }
        match Vec::from_iter(tokens.iter().map(|token| token.text(source)))[..] {
            [] => self.statement_start(),
            [_, "=", ref rest @ ..] => match rest.iter().position(|word| *word == "->") {
                Some(arrow) => self.action(&rest[arrow..]),
                None => self.expression(rest, None),
            },
            ["let", name, "=", ref rest @ ..] => self.expression(rest, Some(name)),
            ["include"] => self.modes(),
            ["else"] => self.words(ItemKind::Keyword, ["pop"]),
            ["paint"] => self.labels(""),
            ["paint", _] => self.words(ItemKind::Keyword, ["as"]),
            ["paint", _, "as"] if self.typed().contains('.') => self.modifiers(),
            ["paint", _, "as"] => self.words(ItemKind::TokenType, TOKEN_TYPES),
            ["test", .., "=>" | ","] => {
                self.seen.insert("_".into());
                self.labels("");
                self.words(ItemKind::Keyword, ["unmatched"]);
            }
            _ => {}
        }
    }

    fn statement_start(&mut self) {
        self.new_label("");
        if self.typed().contains('.') {
            return;
        }
        self.words(ItemKind::Label, ["_"]);
        self.words(ItemKind::Keyword, ["include", "else pop"]);
        if self.enclosing_mode().is_none() {
            self.words(ItemKind::Keyword, STATEMENTS.iter().filter(|word| **word != "else"));
        }
    }

    /// `words` are those after the `=`; `within_let` is the name being defined.
    fn expression(&mut self, words: &[&str], within_let: Option<&str>) {
        let rest = &self.file.source()[self.word.end..];
        let colon_follows = rest.trim_start_matches(is_name_char).starts_with(':');
        let last = words.last().copied();
        match last {
            Some("not") => return self.words(ItemKind::Keyword, ["before"]),
            Some("$") => return,
            Some("(") if colon_follows || self.typed().contains('.') => return self.new_label(""),
            _ => {}
        }
        if within_let.is_none() {
            self.parameter();
        }
        self.seen.extend(within_let.map(str::to_owned));
        for known in &self.file.index().lets {
            let detail = self.file.excerpt(&(known.name.end..known.span.end));
            self.offer(ItemKind::Let, self.file.text(&known.name), detail);
        }
        self.words(ItemKind::Keyword, ["any", "until"]);
        if words.contains(&"before") {
            return;
        }
        let count = |bracket| words.iter().filter(|word| **word == bracket).count();
        match last {
            Some("(") => self.new_label(":"),
            None | Some("^" | "|" | "&" | "-" | "~" | "until") => {}
            _ if within_let.is_some() || count("(") > count(")") => {}
            _ => self.words(ItemKind::Keyword, ["before", "not before"]),
        }
    }

    /// `words` start with the `->`.
    fn action(&mut self, words: &[&str]) {
        match words {
            [.., "->" | ","] => self.words(ItemKind::Keyword, ACTIONS),
            [.., "->" | ",", "push" | "switch"] => self.modes(),
            [.., "("] => {
                // The rule's own groups, then those of the `let`s, which it may use.
                let index = self.file.index();
                let rule = index.rules.iter().rfind(|rule| rule.label.start < self.word.start);
                let lets = &index.lets;
                let in_let = |at: usize| {
                    let later = lets.partition_point(|known| known.span.start <= at);
                    lets[..later].last().is_some_and(|known| known.span.contains(&at))
                };
                let names = || index.groups.iter().map(|group| &group.name);
                let own =
                    names().filter(|name| rule.is_some_and(|rule| rule.expr.contains(&name.start)));
                let file = self.file;
                self.words(ItemKind::Label, own.map(|name| file.text(name)));
                self.parameter();
                self.words(
                    ItemKind::Label,
                    names().filter(|name| in_let(name.start)).map(|name| file.text(name)),
                );
            }
            _ => {}
        }
    }

    fn modes(&mut self) {
        let file = self.file;
        for ModeSource { name, params, .. } in &file.index().modes {
            let detail = params.first().map(|param| format!("({})", file.excerpt(param)));
            let name = name.as_ref().map_or("main", |name| file.text(name));
            self.offer(ItemKind::Mode, name, detail.unwrap_or_default());
        }
    }

    fn parameter(&mut self) {
        if let Some(param) = self.enclosing_mode().and_then(|mode| mode.params.first().cloned()) {
            self.offer(ItemKind::Parameter, self.file.text(&param), String::new());
        }
    }

    /// Where a rule or a group is given its label.
    fn new_label(&mut self, suffix: &str) {
        if self.typed().contains('.') {
            return self.modifiers();
        }
        self.words(ItemKind::TokenType, TOKEN_TYPES.iter().map(|name| format!("{name}{suffix}")));
        self.labels(suffix);
    }

    /// Those that the grammar has, apart from the one being typed.
    fn labels(&mut self, suffix: &str) {
        let (file, typing) = (self.file, self.word.start);
        let all = file.index().occurrences.iter();
        let labels =
            all.filter(|it| matches!(it.symbol, Symbol::Label(_)) && it.span.start != typing);
        self.words(ItemKind::Label, labels.map(|it| format!("{}{suffix}", file.text(&it.span))));
    }

    fn modifiers(&mut self) {
        let (done, _) = self.file.text(&self.word).rsplit_once('.').unwrap_or_default();
        self.seen.extend(done.split('.').map(str::to_owned));
        self.word.start += done.len() + 1;
        self.words(ItemKind::Modifier, TOKEN_MODIFIERS);
    }

    fn enclosing_mode(&self) -> Option<&ModeSource> {
        let modes = self.file.index().modes.iter().filter(|mode| mode.name.is_some());
        let last = modes
            .filter(|mode| mode.span.start < self.word.start)
            .max_by_key(|mode| mode.span.start)?;
        let is_closed = self.file.text(&last.span).ends_with('}');
        (self.word.start < last.span.end || !is_closed).then_some(last)
    }

    fn typed(&self) -> &str {
        self.file.text(&self.word)
    }

    fn words(&mut self, kind: ItemKind, words: impl IntoIterator<Item = impl AsRef<str>>) {
        words.into_iter().for_each(|word| self.offer(kind, word.as_ref(), String::new()));
    }

    fn offer(&mut self, kind: ItemKind, text: &str, detail: String) {
        if !text.is_empty() && self.seen.insert(text.to_owned()) {
            self.items.push(Completion {
                text: text.to_owned(),
                kind,
                detail,
                range: self.word.clone(),
            });
        }
    }
}
