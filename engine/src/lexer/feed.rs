//! From a scanner's runs to whole tokens, for a text that is lexed once from start to end.

use super::Lexer;
use super::batch::{Batch, Lexeme};
use super::kind::{Kind, RawToken};
use super::labels::LabelId;
use super::paint::Group;
use super::run::{Halt, HaltReason, Run, Scope};
use super::scanner::Scanner;
use super::stretches::Stretches;

/// The length of a run, in a document's chunks.
const RUN_CHUNKS: usize = 8;

/// Its own offsets are the scanner's. Those that it gives out are [`Interiors::base`] greater.
pub(super) struct Feed<'a> {
    pub interiors: Interiors<'a>,
    pub run: Run,
    /// The start of the next token.
    pub at: usize,
    /// Set if the scanner has passed unmatched input since `run`'s last token, which may go on.
    pub unmatched: Option<Scope>,
    /// Why the scanner has stopped.
    halt: Option<Halt>,
    /// The tokens of `run` that are left in the current scope, and the index of the next scope.
    next: usize,
    end: usize,
    next_scope: usize,
    pub scope: Scope,
    labels: &'a [LabelId],
}

/// Finds what is inside tokens.
pub(super) struct Interiors<'a> {
    pub lexer: &'a Lexer,
    pub scanner: Scanner<'a>,
    /// The scanner's text, and its offset in the whole.
    pub text: &'a str,
    pub base: usize,
    /// The first token whose inside passed a limit.
    halt: Option<Halt>,
    groups: Vec<Group>,
    stretches: Stretches,
}

impl<'a> Feed<'a> {
    pub fn new(lexer: &'a Lexer, scanner: Scanner<'a>, text: &'a str, base: usize) -> Self {
        let (at, scope) = (scanner.at(), scanner.scope());
        let (halt, groups, stretches) = Default::default();
        Self {
            interiors: Interiors { lexer, scanner, text, base, halt, groups, stretches },
            run: Run::default(),
            at,
            unmatched: None,
            halt: None,
            next: 0,
            end: 0,
            next_scope: 0,
            scope,
            labels: &[],
        }
    }

    pub fn halt(&self) -> Option<Halt> {
        self.interiors.halt.or(self.halt)
    }

    /// The end of the tokens that have been given out, without those from a halt on.
    pub fn given(&self) -> usize {
        self.interiors.halt.map_or(self.at, |halt| halt.at)
    }

    /// Scans the next run, if there is one. Unmatched input at its end is kept back to be joined with
    /// the next, unless nothing can follow; `is_closed` says that no more text will come.
    pub fn scan_run(&mut self, is_closed: bool) -> bool {
        let has_work = !self.interiors.scanner.is_done() || (is_closed && self.unmatched.is_some());
        if self.halt().is_some() || !has_work {
            return false;
        }
        let (Interiors { lexer, scanner, .. }, run) = (&mut self.interiors, &mut self.run);
        self.halt = scanner.scan(scanner.at() + RUN_CHUNKS * lexer.tuning().chunk_bytes, run).err();
        match self.unmatched.take() {
            Some(scope) if run.continues => run.scopes[0].1 = scope,
            Some(scope) => run.prepend(RawToken::new(Kind::UNMATCHED, run.start), scope),
            None => {}
        }
        let is_last = match self.halt {
            Some(halt) => halt.reason != HaltReason::NeedsText,
            None => is_closed && scanner.is_done(),
        };
        if !is_last && run.tokens.last().is_some_and(|last| last.kind() == Kind::UNMATCHED) {
            self.unmatched = run.scopes().next_back().map(|(scope, _)| scope);
            run.pop();
        }
        (self.next, self.end, self.next_scope) = (0, 0, 0);
        true
    }

    /// Makes unmatched input up to the scanner's position the only token of a feed that is new.
    pub fn release_unmatched(&mut self, scope: Scope) {
        self.run.prepend(RawToken::new(Kind::UNMATCHED, self.interiors.scanner.at()), scope);
    }

    /// Whether the current scope has more tokens.
    #[inline]
    pub fn has_next(&self) -> bool {
        self.next < self.end
    }

    /// Moves on to the run's next scope, if it has one with tokens.
    #[inline]
    pub fn enter_scope(&mut self) -> bool {
        let Run { scopes, tokens, .. } = &self.run;
        if self.interiors.halt.is_some() || self.end == tokens.len() {
            return false;
        }
        self.scope = scopes[self.next_scope].1;
        self.next_scope += 1;
        self.end = scopes.get(self.next_scope).map_or(tokens.len(), |&(first, _)| first);
        self.labels = self.interiors.lexer.kind_labels(self.scope);
        true
    }

    /// Drops the rest of the current scope, after a halt in it.
    pub fn leave_scope(&mut self) {
        self.next = self.end;
    }

    /// The next token of the current scope, which has one.
    #[inline]
    pub fn lexeme(&mut self) -> Lexeme {
        let (token, base) = (self.run.tokens[self.next], self.interiors.base);
        let (kind, start) = (token.kind(), std::mem::replace(&mut self.at, token.end as usize));
        self.next += 1;
        Lexeme { start: base + start, end: base + self.at, label: self.labels[kind.index()], kind }
    }

    /// The rest of the current scope, which has a token.
    #[inline]
    pub fn batch(&mut self) -> Batch<'_, 'a> {
        let tokens = &self.run.tokens[std::mem::replace(&mut self.next, self.end)..self.end];
        let start = std::mem::replace(&mut self.at, tokens[tokens.len() - 1].end as usize);
        let (run, labels, scope) = (&self.run, self.labels, self.scope);
        Batch { interiors: &mut self.interiors, run, tokens, start, labels, scope }
    }
}

impl Interiors<'_> {
    /// `lexeme` is a token of `run` in `scope`.
    pub fn groups(&mut self, run: &Run, scope: Scope, lexeme: Lexeme) -> Option<&mut Vec<Group>> {
        let (start, token) = self.in_scanner(lexeme)?;
        let found = self.scanner.groups(run, scope, start, token, &mut self.groups);
        self.note(start, found)?;
        for Group { range, .. } in &mut self.groups {
            *range = self.base + range.start..self.base + range.end;
        }
        Some(&mut self.groups)
    }

    #[inline]
    pub fn stretches(&mut self, run: &Run, scope: Scope, lexeme: Lexeme) -> Option<&Stretches> {
        let (start, token) = self.in_scanner(lexeme)?;
        let found = self.scanner.paint(run, scope, start, token, &mut self.stretches);
        self.note(start, found)?;
        self.stretches.start += self.base;
        Some(&self.stretches)
    }

    /// `None` from a halt on.
    #[inline]
    fn in_scanner(&self, lexeme: Lexeme) -> Option<(usize, RawToken)> {
        let (start, end) = (lexeme.start - self.base, lexeme.end - self.base);
        let is_lexed = self.halt.is_none_or(|halt| start < halt.at);
        is_lexed.then(|| (start, RawToken::new(lexeme.kind, end)))
    }

    #[inline]
    fn note(&mut self, at: usize, found: Result<(), HaltReason>) -> Option<()> {
        found.map_err(|reason| self.halt = Some(Halt { at, reason })).ok()
    }
}
