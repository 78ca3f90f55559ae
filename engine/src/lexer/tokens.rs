//! Lexing a whole text from start to end: the meaning that documents are tested against.

use std::ops::Range;

use super::paint::paint_token;
use super::report::{Findings, Report};
use super::run::{Boundary, Halt, HaltReason, Run};
use super::scanner::{Memory, Scanner};
use super::{Kind, Lexer};
use crate::Style;
use crate::budget::NEVER_INTERRUPTED;
use crate::grammar::{Grammar, RuleId};
use crate::limits::{DIAGNOSTICS, DOCUMENT_BYTES};
use crate::regex::Span;

#[non_exhaustive]
pub struct Token<'a> {
    pub range: Range<usize>,
    /// `None` for a run of unmatched input.
    pub label: Option<&'a str>,
    /// Outermost first, left to right.
    pub captures: Vec<Capture<'a>>,
    pub(crate) rule: Option<RuleId>,
    spans: Vec<Span>,
    grammar: &'a Grammar,
}

#[non_exhaustive]
pub struct Capture<'a> {
    pub label: &'a str,
    pub range: Range<usize>,
}

impl Token<'_> {
    /// The coloured parts, in order, with inner labels painted over outer ones.
    pub fn painted(&self) -> Vec<(Range<usize>, Style)> {
        let mut pieces = Vec::new();
        paint_token(self.grammar, self.rule, self.range.clone(), &self.spans, &mut pieces);
        pieces.into_iter().filter_map(|(range, style)| Some((range, style?))).collect()
    }
}

/// Ends early if a limit is passed; see [`Report::halted`].
pub struct Tokens<'a> {
    lexer: &'a Lexer,
    text: &'a str,
    scanner: Scanner<'a>,
    run: Run,
    /// The index in `run` of the next token, and its start.
    next: usize,
    at: usize,
    findings: Findings,
    /// For each pushed mode that is still open, the token that pushed it.
    openers: Vec<Range<usize>>,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(lexer: &'a Lexer, text: &'a str) -> Self {
        let scanner = Scanner::new(
            lexer,
            text.into(),
            0,
            Boundary::default(),
            Memory::default(),
            &NEVER_INTERRUPTED,
        );
        let halt =
            (text.len() > DOCUMENT_BYTES).then_some(Halt { at: 0, reason: HaltReason::TextLimit });
        let findings = Findings { halt, ..Findings::default() };
        Self {
            lexer,
            text,
            scanner,
            run: Run::default(),
            next: 0,
            at: 0,
            findings,
            openers: Vec::new(),
        }
    }

    /// Lexes what is left and reports on the whole text.
    pub fn finish(mut self) -> Report {
        self.by_ref().for_each(drop);
        let stack = self.scanner.boundary().stack.clone();
        drop(self.scanner);
        self.findings.report(self.lexer, self.text.into(), &stack, |depth| {
            self.openers[depth as usize - 1].clone()
        })
    }

    /// Makes `next` the index of a token, if there is another.
    fn fill(&mut self) -> bool {
        if self.next == self.run.tokens.len()
            && self.findings.halt.is_none()
            && !self.scanner.is_done()
        {
            let until = self.scanner.at() + 8 * self.lexer.tuning().chunk_bytes;
            self.findings.halt = self.scanner.scan(until, &mut self.run).err();
            self.next = 0;
            self.note_run();
        }
        self.next < self.run.tokens.len()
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
        findings
            .problems
            .extend(run.problems.drain(..).take(DIAGNOSTICS - findings.problems.len()));
        self.openers.truncate(run.lowest as usize);
        self.openers.append(&mut run.openers);
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        if !self.fill() {
            return None;
        }
        let raw = self.run.tokens[self.next];
        let (kind, mut range, mut spans) = (raw.kind(), self.at..raw.end as usize, Vec::new());
        if let Err(reason) =
            self.scanner.captures(kind, range.clone(), self.run.param_of(raw), &mut spans)
        {
            self.findings.halt = Some(Halt { at: range.start, reason });
            self.next = self.run.tokens.len();
            return None;
        }
        self.next += 1;
        while kind == Kind::UNMATCHED && self.fill() && self.run.tokens[self.next].kind() == kind {
            range.end = self.run.tokens[self.next].end as usize;
            self.next += 1;
        }
        self.at = range.end;
        let grammar: &'a Grammar = self.lexer.grammar();
        let capture =
            |span: &Span| Capture { label: &grammar[span.label].name, range: span.range.clone() };
        let label = kind.rule().map(|rule| grammar[grammar[rule].label].name.as_str());
        Some(Token {
            range,
            label,
            captures: spans.iter().map(capture).collect(),
            rule: kind.rule(),
            spans,
            grammar,
        })
    }
}
