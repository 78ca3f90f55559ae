//! Lexing a whole text from start to end: the meaning that documents are tested against.

use std::ops::Range;

use super::Lexer;
use super::boundary::RegionKind;
use super::kind::{Kind, RawToken};
use super::paint::{Group, GroupLabel, Stretches, paint_token};
use super::report::{Findings, Report};
use super::run::{Halt, HaltReason, Run, Scope};
use super::scanner::Scanner;
use crate::Style;
use crate::grammar::{Grammar, RuleId};
use crate::limits::{DIAGNOSTICS, DOCUMENT_BYTES};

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
    pub(super) fn new(
        lexer: &'a Lexer,
        scope: Scope,
        kind: Kind,
        range: Range<usize>,
        groups: Vec<Group>,
    ) -> Self {
        let mut token = NamedScope::new(lexer, scope).token(kind, range);
        if !groups.is_empty() {
            token.captures = groups.iter().filter_map(|group| Capture::of(lexer, group)).collect();
            token.groups = groups;
        }
        token
    }

    /// The coloured parts, in order, with inner labels painted over outer ones.
    pub fn painted(&self) -> Vec<(Range<usize>, Style)> {
        let mut pieces = Vec::new();
        self.paint_into(&mut pieces);
        pieces.into_iter().filter_map(|(range, style)| Some((range, style?))).collect()
    }

    /// Replaces `pieces` with all its parts, coloured or not.
    pub(crate) fn paint_into(&self, pieces: &mut Stretches) {
        paint_token(self.style, self.scope.backdrop, self.range.clone(), &self.groups, pieces);
    }
}

/// A scope, with what all of its tokens say of it.
#[derive(Clone, Copy)]
struct NamedScope<'a> {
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
            scope,
            rules,
            mode: &mode.name,
            grammar: has_guest.then(|| rules[mode.unit].name.as_str()),
        }
    }

    /// Without its groups.
    #[inline]
    fn token(&self, kind: Kind, range: Range<usize>) -> Token<'a> {
        let Self { scope, rules, mode, grammar } = *self;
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
            GroupLabel::Unmatched => return None,
        };
        Some(Self { label, range: group.range.clone() })
    }
}

/// Steps through the tokens of a run whose scanner notes modes.
#[derive(Default)]
pub(super) struct RunReader {
    next: usize,
    next_scope: usize,
    scope: Option<Scope>,
}

impl RunReader {
    pub fn is_done(&self, run: &Run) -> bool {
        self.next >= run.tokens.len()
    }

    #[inline]
    pub fn next(&mut self, lexer: &Lexer, run: &Run) -> Option<(Scope, RawToken)> {
        let token = *run.tokens.get(self.next)?;
        if let Some(&(_, scope)) =
            run.scopes.get(self.next_scope).filter(|(first, _)| *first == self.next)
        {
            (self.scope, self.next_scope) = (Some(scope), self.next_scope + 1);
        }
        let scope = self.scope?;
        let rule = token.kind().rule().map(|rule| &lexer.grammar_of(scope.grammar)[rule]);
        let mode = rule.and_then(|rule| rule.plain_switch()).unwrap_or(scope.mode);
        (self.scope, self.next) = (Some(Scope { mode, ..scope }), self.next + 1);
        Some((scope, token))
    }
}

/// Ends early if a limit is passed; see [`Report::halted`].
pub struct Tokens<'a> {
    lexer: &'a Lexer,
    text: &'a str,
    scanner: Scanner<'a>,
    run: Run,
    reader: RunReader,
    /// The reader's scope, and the index of the token with which the run leaves it.
    current: (NamedScope<'a>, usize),
    /// The start of the next token.
    at: usize,
    findings: Findings,
    /// For each pushed mode that is still open, the token that pushed it.
    openers: Vec<Range<usize>>,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(lexer: &'a Lexer, text: &'a str) -> Self {
        let mut scanner = Scanner::from_start(lexer, text.into());
        scanner.note_modes();
        let halt =
            (text.len() > DOCUMENT_BYTES).then_some(Halt { at: 0, reason: HaltReason::TextLimit });
        let findings = Findings { halt, ..Findings::default() };
        let (run, reader, openers) = Default::default();
        let current = (NamedScope::new(lexer, scanner.scope()), 0);
        Self { lexer, text, scanner, run, reader, current, at: 0, findings, openers }
    }

    /// Lexes what is left and reports on the whole text.
    pub fn finish(mut self) -> Report {
        self.by_ref().for_each(drop);
        self.findings
            .add_ending(self.lexer, self.scanner, |depth| self.openers[depth as usize - 1].clone());
        self.findings.report(self.lexer, self.text.into())
    }

    /// Makes the reader stand before a token, if there is another.
    fn fill(&mut self) -> bool {
        if self.reader.is_done(&self.run) && self.findings.halt.is_none() && !self.scanner.is_done()
        {
            let until = self.scanner.at() + 8 * self.lexer.tuning().chunk_bytes;
            self.findings.halt = self.scanner.scan(until, &mut self.run).err();
            self.reader = RunReader::default();
            self.note_run();
        }
        !self.reader.is_done(&self.run)
    }

    fn note_run(&mut self) {
        let (run, findings) = (&mut self.run, &mut self.findings);
        if findings.count == findings.problems.len()
            && let Some(last) = findings.problems.last_mut()
        {
            last.range.end += run.carried;
        }
        findings.count += run.problems.len();
        findings.has_errors |=
            run.problems.iter().any(|problem| problem.is_error(self.lexer.grammar()));
        let kept = run.problems.drain(..).take(DIAGNOSTICS - findings.problems.len());
        let opener = |depth| self.openers[depth as usize - 1].clone();
        findings.problems.extend(kept.map(|problem| problem.placed(opener)));
        self.openers.truncate(run.lowest as usize);
        self.openers.append(&mut run.openers);
    }

    /// Any next token: one that starts a run or a scope, has groups or actions, or is unmatched.
    #[inline(never)]
    fn next_in_general(&mut self) -> Option<Token<'a>> {
        self.current.1 = 0;
        self.fill();
        let (scope, raw) = self.reader.next(self.lexer, &self.run)?;
        let (mut range, mut groups) = (self.at..raw.end as usize, Vec::new());
        if let Err(reason) = self.scanner.groups(&self.run, scope, self.at, raw, &mut groups) {
            self.findings.halt = Some(Halt { at: range.start, reason });
            self.run.tokens.clear();
            return None;
        }
        while raw.kind() == Kind::UNMATCHED
            && self.reader.is_done(&self.run)
            && self.fill()
            && self.run.continues
        {
            range.end = self.reader.next(self.lexer, &self.run)?.1.end as usize;
        }
        self.at = range.end;
        let scope_end = self.run.scopes.get(self.reader.next_scope).map(|&(first, _)| first);
        self.current = (
            NamedScope::new(self.lexer, self.reader.scope.unwrap_or(scope)),
            scope_end.unwrap_or(self.run.tokens.len()),
        );
        Some(Token::new(self.lexer, scope, raw.kind(), range, groups))
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        let (scope, scope_end) = &self.current;
        if self.reader.next < *scope_end
            && let raw = self.run.tokens[self.reader.next]
            && !raw.kind().may_capture()
            && raw.kind().rule().is_some_and(|rule| scope.rules[rule].actions.is_empty())
        {
            self.reader.next += 1;
            let start = std::mem::replace(&mut self.at, raw.end as usize);
            return Some(scope.token(raw.kind(), start..self.at));
        }
        self.next_in_general()
    }
}
