//! Tokens with all that is known of them.

use std::ops::Range;

use super::Lexer;
use super::batch::{Batch, Lexeme};
use super::boundary::RegionKind;
use super::feed::Interiors;
use super::kind::Kind;
use super::paint::{Group, GroupLabel, each_piece};
use super::report::Report;
use super::run::{Run, Scope};
use super::scan::Scan;
use super::stretches::Stretches;
use crate::Style;
use crate::grammar::{Grammar, RuleId};

#[non_exhaustive]
pub struct Token<'a> {
    pub range: Range<usize>,
    /// `None` for a run of unmatched input. In a region that gives no diagnostics, that is `_`.
    pub label: Option<&'a str>,
    /// Outermost first, left to right. The tokens of a guest in an `(in …)` group are among them.
    pub captures: Vec<Capture<'a>>,
    /// The mode in which it was matched.
    pub mode: &'a str,
    /// Inside a region, the name of the grammar that has that mode.
    pub grammar: Option<&'a str>,
    /// In the grammar of its `scope`.
    pub(crate) rule: Option<RuleId>,
    pub(crate) scope: Scope,
    style: Option<Style>,
    groups: Vec<Group>,
    /// Whether it has no colour but that of its mode.
    #[cfg(any(test, fuzzing))]
    pub(crate) is_bare: bool,
}

#[non_exhaustive]
pub struct Capture<'a> {
    pub label: &'a str,
    pub range: Range<usize>,
}

impl<'a> Token<'a> {
    /// One that has no groups.
    pub(super) fn new(lexer: &'a Lexer, scope: Scope, kind: Kind, range: Range<usize>) -> Self {
        NamedScope::new(lexer, scope).token(kind, range)
    }

    /// The coloured parts, in order, with inner labels painted over outer ones.
    pub fn painted(&self) -> Vec<(Range<usize>, Style)> {
        let mut pieces = Stretches::default();
        self.paint_into(&mut pieces);
        pieces.iter().filter_map(|(range, style)| Some((range, style?))).collect()
    }

    /// Replaces `pieces` with all its parts, coloured or not.
    pub(crate) fn paint_into(&self, pieces: &mut Stretches) {
        let (style, backdrop) = (self.style.or(self.scope.backdrop), self.scope.backdrop);
        pieces.restart(self.range.start);
        each_piece(style, backdrop, self.range.end, &self.groups, |end, style, _| {
            pieces.paint_to(end, style)
        });
    }
}

/// A scope, with what all of its tokens say of it.
#[derive(Clone, Copy)]
struct NamedScope<'a> {
    lexer: &'a Lexer,
    scope: Scope,
    rules: &'a Grammar,
    mode: &'a str,
    grammar: Option<&'a str>,
}

impl<'a> NamedScope<'a> {
    #[inline]
    fn new(lexer: &'a Lexer, scope: Scope) -> Self {
        let rules = lexer.grammar_of(scope.grammar);
        let mode = &rules[scope.mode];
        let has_guest = scope.region.is_some_and(|region| region != RegionKind::Blank);
        Self {
            lexer,
            scope,
            rules,
            mode: &mode.name,
            grammar: has_guest.then(|| rules[mode.unit].name.as_str()),
        }
    }

    /// The next token in the scope, whose mode it may switch. `None` if its groups pass a limit.
    #[inline]
    fn take(&mut self, lexeme: Lexeme, run: &Run, interiors: &mut Interiors) -> Option<Token<'a>> {
        let has_actions = |rule: RuleId| !self.rules[rule].actions.is_empty();
        if lexeme.kind.may_capture() || lexeme.kind.rule().is_some_and(has_actions) {
            return self.take_any(lexeme, run, interiors);
        }
        Some(self.token(lexeme.kind, lexeme.range()))
    }

    #[inline(never)]
    fn take_any(
        &mut self,
        lexeme: Lexeme,
        run: &Run,
        interiors: &mut Interiors,
    ) -> Option<Token<'a>> {
        let (lexer, mut token) = (self.lexer, self.token(lexeme.kind, lexeme.range()));
        token.groups = std::mem::take(interiors.groups(run, self.scope, lexeme)?);
        token.captures.extend(token.groups.iter().filter_map(|group| Capture::of(lexer, group)));
        if let Some(mode) = token.rule.and_then(|rule| self.rules[rule].plain_switch()) {
            *self = Self::new(lexer, Scope { mode, ..self.scope });
        }
        Some(token)
    }

    /// Without its groups.
    #[inline]
    fn token(&self, kind: Kind, range: Range<usize>) -> Token<'a> {
        let Self { scope, rules, mode, grammar, .. } = *self;
        let (label, style) = match kind.rule().map(|rule| &rules[rules[rule].label]) {
            Some(label) => (Some(label.name.as_str()), label.style),
            None => (scope.is_foreign().then_some("_"), None),
        };
        Token {
            range,
            label,
            captures: Vec::new(),
            mode,
            grammar,
            rule: kind.rule(),
            scope,
            style,
            groups: Vec::new(),
            #[cfg(any(test, fuzzing))]
            is_bare: style.is_none() && !kind.may_capture(),
        }
    }
}

impl<'a> Capture<'a> {
    /// `None` for input that a guest did not match.
    pub(crate) fn of(lexer: &'a Lexer, group: &Group) -> Option<Self> {
        let label = match group.label {
            GroupLabel::Written(grammar, label) => &lexer.grammar_of(grammar)[label].name,
            GroupLabel::Skipped => "_",
            GroupLabel::Unmatched | GroupLabel::Region { .. } => return None,
        };
        Some(Self { label, range: group.range.clone() })
    }
}

impl Batch<'_, '_> {
    /// Gives `visit` each token and its text, up to a halt. The scanner notes modes, and `lexer` is
    /// the batch's own.
    pub(super) fn each_token<'l, E>(
        &mut self,
        lexer: &'l Lexer,
        mut visit: impl FnMut(&Token<'l>, &str) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut scope = NamedScope::new(lexer, self.scope);
        for lexeme in self.lexemes() {
            let Some(token) = scope.take(lexeme, self.run, self.interiors) else { break };
            visit(&token, self.text(lexeme))?;
        }
        Ok(())
    }
}

/// Ends early if a limit is passed; see [`Report::halted`].
pub struct Tokens<'a> {
    scan: Scan<'a>,
    scope: NamedScope<'a>,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(lexer: &'a Lexer, text: &'a str) -> Self {
        let mut scan = lexer.scan(text);
        scan.feed.interiors.scanner.note_modes();
        Self { scope: NamedScope::new(lexer, scan.feed.scope), scan }
    }

    /// Lexes what is left and reports on the whole text.
    pub fn finish(mut self) -> Report {
        // A token's groups may pass a limit.
        self.by_ref().for_each(drop);
        self.scan.finish()
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        if !self.scan.feed.has_next() {
            self.scan.enter_scope().then_some(())?;
            self.scope = NamedScope::new(self.scope.lexer, self.scan.feed.scope);
        }
        let feed = &mut self.scan.feed;
        let token = self.scope.take(feed.lexeme(), &feed.run, &mut feed.interiors);
        if token.is_none() {
            feed.leave_scope();
        }
        token
    }
}
