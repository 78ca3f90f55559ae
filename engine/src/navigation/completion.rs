//! The names and keywords that can be typed at a place.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::ItemKind;
use super::context::{Expression, GUARDS, Wanted, wanted};
use crate::grammar::syntax::Span;
use crate::grammar::tokens::{Kind, STATEMENTS, is_name_char, open_statement};
use crate::grammar::{ModeSource, Symbol};
use crate::{GrammarFile, TOKEN_MODIFIERS, TOKEN_TYPES};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    pub text: String,
    pub kind: ItemKind,
    /// The start of a `let`'s definition, or a mode's parameters; else empty.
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

/// The statements that can stand in a mode, as they are offered.
const IN_A_MODE: [&str; 7] =
    ["include", "on", "else pop", "else switch", "else skip", "first wins", "unclosed"];

impl GrammarFile {
    /// Everything that fits at `offset`, likeliest first, however the word there starts.
    pub fn completions(&self, offset: usize) -> Vec<Completion> {
        let Some((word, wanted)) = self.wanted_at(offset) else { return vec![] };
        let mut offers = Offers { file: self, word, items: vec![], seen: FxHashSet::default() };
        offers.add(wanted);
        offers.items
    }

    /// After `use`, the part of the name before `offset`. Only the caller knows the grammars to
    /// offer.
    #[doc(hidden)]
    pub fn grammar_name_range(&self, offset: usize) -> Option<Range<usize>> {
        self.wanted_at(offset).filter(|it| matches!(it.1, Wanted::Grammar)).map(|(word, _)| word)
    }

    /// What has been typed of the word at `offset`, and what fits in its place.
    fn wanted_at(&self, offset: usize) -> Option<(Span, Wanted<'_>)> {
        let source = self.source();
        let before = source.get(..offset)?.trim_end_matches(|c| c == '.' || is_name_char(c));
        let (tokens, word) = (open_statement(before)?, before.len()..offset);
        if let Some(last) = tokens.last().filter(|last| last.span().end == word.start) {
            let text = last.text(source);
            match last.kind {
                Kind::Unclosed if text.starts_with('/') && text.ends_with("(?<") => {
                    return Some((word, Wanted::NewLabel));
                }
                Kind::Unclosed | Kind::Text | Kind::Regex => return None,
                _ => {}
            }
        }
        Some((word, wanted(&Vec::from_iter(tokens.iter().map(|token| token.text(source))))))
    }
}

impl<'a> Offers<'a> {
    fn add(&mut self, wanted: Wanted) {
        match wanted {
            Wanted::Nothing | Wanted::Grammar => {}
            Wanted::Statement => self.statement_start(),
            Wanted::Keywords(words) => self.words(ItemKind::Keyword, words),
            Wanted::Expression(setting) => self.expression(setting),
            Wanted::Mode => self.modes(),
            Wanted::Guest => {
                let is_qualified = self.typed().contains('.');
                self.modes();
                self.words(ItemKind::Keyword, (!is_qualified).then_some("language"));
            }
            Wanted::Argument => {
                self.groups(true);
                self.words(ItemKind::Keyword, ["indent"]);
            }
            Wanted::Group => self.groups(false),
            Wanted::NewLabel => self.new_label(""),
            Wanted::Label => self.labels(""),
            Wanted::Style if self.typed().contains('.') => self.modifiers(),
            Wanted::Style => self.words(ItemKind::TokenType, TOKEN_TYPES),
            Wanted::TestToken | Wanted::TestGroup => {
                self.labels("");
                let used =
                    self.file.index().uses.iter().filter_map(|it| it.file.as_ref()?.grammar());
                self.words(
                    ItemKind::Label,
                    used.flat_map(|it| &it.labels).map(|label| &label.name),
                );
                self.words(
                    ItemKind::Keyword,
                    matches!(wanted, Wanted::TestToken).then_some("unmatched"),
                );
            }
        }
    }

    fn statement_start(&mut self) {
        let is_dotted = self.typed().contains('.');
        self.new_label("");
        if is_dotted {
            return;
        }
        self.words(ItemKind::Label, ["_"]);
        self.words(ItemKind::Keyword, IN_A_MODE);
        if self.enclosing_mode().is_none() {
            self.words(
                ItemKind::Keyword,
                STATEMENTS.iter().filter(|it| !matches!(**it, "else" | "first")),
            );
        }
    }

    fn expression(&mut self, setting: Expression) {
        let rest = &self.file.source()[self.word.end..];
        let colon_follows = rest.trim_start_matches(is_name_char).starts_with(':');
        if !(setting.may_label && colon_follows)
            && let Some(used) = self.enter_used_grammar()
        {
            return self.lets(used);
        } else if setting.may_label && (colon_follows || self.typed().contains('.')) {
            return self.new_label("");
        }
        if setting.is_terminator {
            self.groups(true);
        } else if setting.within_let.is_none() {
            self.parameters();
        }
        self.seen.extend(setting.within_let.map(str::to_owned));
        self.lets(self.file);
        self.used_grammars();
        self.words(ItemKind::Keyword, ["any", "until"]);
        if setting.may_label {
            self.words(ItemKind::Keyword, ["in"]);
            self.new_label(":");
        } else if setting.may_guard {
            self.words(ItemKind::Keyword, GUARDS);
        }
    }

    /// If the word starts with `NAME.` for a used grammar, that grammar. The word is then the rest.
    fn enter_used_grammar(&mut self) -> Option<&'a GrammarFile> {
        let (name, _) = self.file.text(&self.word).split_once('.')?;
        let used = self.file.index().uses.iter().find(|it| self.file.text(&it.name) == name)?;
        let used = used.file.as_deref()?;
        self.word.start += name.len() + 1;
        Some(used)
    }

    fn used_grammars(&mut self) {
        let file = self.file;
        self.words(ItemKind::Grammar, file.index().uses.iter().map(|it| file.text(&it.name)));
    }

    fn lets(&mut self, file: &GrammarFile) {
        for known in &file.index().lets {
            let detail = file.excerpt(&(known.name.end..known.span.end));
            self.offer(ItemKind::Let, file.text(&known.name), detail);
        }
    }

    /// The labels of the rule's own groups, then those of the `let`s, which it may use.
    fn groups(&mut self, with_parameters: bool) {
        let (file, index) = (self.file, self.file.index());
        let rule = index.rules.iter().rfind(|rule| rule.label.start < self.word.start);
        let in_let = |at: usize| {
            let later = index.lets.partition_point(|known| known.span.start <= at);
            index.lets[..later].last().is_some_and(|known| known.span.contains(&at))
        };
        let names = || index.groups.iter().map(|group| &group.name);
        let own = names().filter(|name| rule.is_some_and(|rule| rule.expr.contains(&name.start)));
        self.words(ItemKind::Label, own.map(|name| file.text(name)));
        if with_parameters {
            self.parameters();
        }
        self.words(ItemKind::Label, names().filter(|it| in_let(it.start)).map(|it| file.text(it)));
    }

    fn modes(&mut self) {
        let used = self.enter_used_grammar();
        let file = used.unwrap_or(self.file);
        for ModeSource { name, params, .. } in &file.index().modes {
            let name = name.as_ref().map_or("main", |name| file.text(name));
            self.offer(ItemKind::Mode, name, file.parameter_list(params));
        }
        if used.is_none() {
            self.used_grammars();
        }
    }

    fn parameters(&mut self) {
        let (file, mode) = (self.file, self.enclosing_mode());
        self.words(
            ItemKind::Parameter,
            mode.iter().flat_map(|it| &it.params).map(|it| file.text(it)),
        );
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

    fn enclosing_mode(&self) -> Option<&'a ModeSource> {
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
