//! Lexing a whole text from start to end: the meaning that documents are tested against.

use std::ops::Range;

use super::Lexer;
use super::batch::{Batch, Lexeme};
use super::feed::Feed;
use super::report::{Findings, Report};
use super::run::{Halt, HaltReason};
use super::scanner::Scanner;
use crate::limits::{DIAGNOSTICS, DOCUMENT_BYTES};

/// The tokens of a text as [`Lexeme`]s: one at a time as an iterator, or faster in batches. It ends
/// early if a limit is passed; see [`Report::halted`].
pub struct Scan<'a> {
    pub(super) feed: Feed<'a>,
    findings: Findings,
    /// For each pushed mode that is still open, the token that pushed it.
    openers: Vec<Range<usize>>,
}

impl Lexer {
    /// The tokens of [`Self::tokens`] without their modes, and with captures and colours only on
    /// request.
    pub fn scan<'a>(&'a self, text: &'a str) -> Scan<'a> {
        let halt =
            (text.len() > DOCUMENT_BYTES).then_some(Halt { at: 0, reason: HaltReason::TextLimit });
        Scan {
            feed: Feed::new(self, Scanner::from_start(self, text.into()), text, 0),
            findings: Findings { halt, ..Findings::default() },
            openers: Vec::new(),
        }
    }
}

impl<'a> Scan<'a> {
    /// The next tokens; a few thousand at most.
    #[inline]
    pub fn next_batch(&mut self) -> Option<Batch<'_, 'a>> {
        (self.feed.has_next() || self.enter_scope()).then(|| self.feed.batch())
    }

    /// Lexes what is left and reports on the whole text.
    pub fn finish(mut self) -> Report {
        while self.next_batch().is_some() {}
        self.findings.halt = self.findings.halt.or(self.feed.halt());
        let (interiors, opener) =
            (self.feed.interiors, |depth| self.openers[depth as usize - 1].clone());
        self.findings.add_ending(interiors.lexer, interiors.scanner, opener);
        self.findings.report(interiors.lexer, interiors.text.into())
    }

    /// Makes the feed stand before a token, if there is another. The current scope has none left.
    pub(super) fn enter_scope(&mut self) -> bool {
        while !self.feed.enter_scope() {
            if self.findings.halt.is_some() || !self.feed.scan_run(true) {
                return false;
            }
            self.note_run();
        }
        true
    }

    fn note_run(&mut self) {
        let (run, findings) = (&mut self.feed.run, &mut self.findings);
        if findings.count == findings.problems.len()
            && let Some(last) = findings.problems.last_mut()
        {
            last.range.end += run.carried;
        }
        let grammar = self.feed.interiors.lexer.grammar();
        findings.count += run.problems.len();
        findings.has_errors |= run.problems.iter().any(|problem| problem.is_error(grammar));
        let kept = run.problems.drain(..).take(DIAGNOSTICS - findings.problems.len());
        let opener = |depth| self.openers[depth as usize - 1].clone();
        findings.problems.extend(kept.map(|problem| problem.placed(opener)));
        self.openers.truncate(run.lowest as usize);
        self.openers.append(&mut run.openers);
    }
}

impl Iterator for Scan<'_> {
    type Item = Lexeme;

    #[inline]
    fn next(&mut self) -> Option<Lexeme> {
        (self.feed.has_next() || self.enter_scope()).then(|| self.feed.lexeme())
    }

    #[inline]
    fn fold<B, F: FnMut(B, Lexeme) -> B>(mut self, mut value: B, mut step: F) -> B {
        while let Some(batch) = self.next_batch() {
            value = batch.lexemes().fold(value, &mut step);
        }
        value
    }
}
