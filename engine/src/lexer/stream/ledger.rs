//! A stream's problems. Each is put into words before its text is dropped.

use std::ops::Range;

use crate::Diagnostic;
use crate::lexer::Lexer;
use crate::lexer::report::{Describer, Report};
use crate::lexer::run::{Cause, Halt, HaltReason, Problem, Run};
use crate::limits::{DIAGNOSTICS, DOCUMENT_BYTES};

/// More of a token than a message quotes.
const OPENER_BYTES: usize = 256;

/// Its offsets count from the start of the text. Methods take the `base` of the scanner's window.
#[derive(Default)]
pub(super) struct Ledger {
    /// The first few, in the order in which they were found.
    entries: Vec<Entry>,
    count: usize,
    has_errors: bool,
    pub halt: Option<Halt>,
    /// For each pushed mode that is still open, the token that pushed it.
    openers: Vec<Range<usize>>,
    /// How the first of them start, for those that have left the window.
    opener_texts: Vec<Box<str>>,
}

struct Entry {
    problem: Problem,
    /// For a mode that is not closed, how its opener starts, if that has left the window.
    opener_text: Option<Box<str>>,
    diagnostic: Option<Diagnostic>,
}

impl Ledger {
    pub fn note_run(&mut self, lexer: &Lexer, base: usize, run: &mut Run) {
        if self.count == self.entries.len()
            && let Some(last) = self.entries.last_mut()
        {
            last.problem.range.end += run.carried;
        }
        self.note_problems(lexer, base, run, DIAGNOSTICS - self.entries.len());
        self.openers.truncate(run.lowest as usize);
        self.opener_texts.truncate(run.lowest as usize);
        self.openers
            .extend(run.openers.drain(..).map(|range| base + range.start..base + range.end));
    }

    /// The modes that are left open may have been opened before all other problems.
    pub fn note_ending(&mut self, lexer: &Lexer, base: usize, run: &mut Run) {
        self.note_problems(lexer, base, run, DIAGNOSTICS);
    }

    fn note_problems(&mut self, lexer: &Lexer, base: usize, run: &mut Run, room: usize) {
        self.count += run.problems.len();
        self.has_errors |= run.problems.iter().any(|problem| problem.is_error(lexer.grammar()));
        for mut problem in run.problems.drain(..).take(room) {
            problem.range = base + problem.range.start..base + problem.range.end;
            let mut opener_text = None;
            let problem = problem.placed(|depth| {
                opener_text = self.opener_texts.get(depth as usize - 1).cloned();
                self.openers[depth as usize - 1].clone()
            });
            self.entries.push(Entry { problem, opener_text, diagnostic: None });
        }
    }

    pub fn starts(&self) -> impl Iterator<Item = usize> {
        let problems = self.entries.iter().map(|entry| &entry.problem.range);
        problems.chain(&self.openers).map(|range| range.start)
    }

    /// Keeps what messages need of the openers before `end`.
    pub fn save_openers(&mut self, base: usize, window: &str, end: usize) {
        let unsaved = &self.openers[self.opener_texts.len()..];
        for opener in unsaved.iter().take_while(|opener| opener.start < end) {
            let text = &window[opener.start - base..opener.end - base];
            self.opener_texts.push(text[..text.floor_char_boundary(OPENER_BYTES)].into());
        }
    }

    /// Words the problems that start before `end`, or `all` of them.
    pub fn describe(&mut self, lexer: &Lexer, base: usize, window: &str, end: usize, all: bool) {
        let mut describer = Describer::new(lexer, window.into());
        let (of_window, of_openers): (Vec<_>, Vec<_>) = (self.entries.iter_mut())
            .filter(|entry| entry.diagnostic.is_none() && (all || entry.problem.range.start < end))
            .partition(|entry| entry.opener_text.is_none());
        for Entry { problem: Problem { range, cause }, diagnostic, .. } in of_window {
            let problem =
                Problem { range: range.start - base..range.end - base, cause: cause.clone() };
            *diagnostic = Some(Diagnostic { range: range.clone(), ..describer.problem(problem) });
        }
        // It holds the cache, which the next ones need.
        drop(describer);
        for Entry { problem: Problem { range, cause }, opener_text, diagnostic } in of_openers {
            debug_assert!(matches!(cause, Cause::Unclosed(..)));
            let text = opener_text.as_deref().unwrap_or_default();
            let problem = Problem { range: 0..text.len(), cause: cause.clone() };
            let described = Describer::new(lexer, text.into()).problem(problem);
            *diagnostic = Some(Diagnostic { range: range.clone(), ..described });
        }
    }

    fn described(&self) -> Vec<Diagnostic> {
        let mut all = Vec::from_iter(self.entries.iter().filter_map(|it| it.diagnostic.clone()));
        all.sort_by_key(|diagnostic| diagnostic.range.start);
        all
    }

    /// All problems have been described.
    pub fn report(&self, lexer: &Lexer, base: usize, window: &str) -> Report {
        let refusal = self.halt.map(|halt| {
            let in_window = Halt { at: halt.at - base, ..halt };
            let mut refusal = Describer::new(lexer, window.into()).refusal(in_window);
            refusal.range = halt.at..base + refusal.range.end;
            if halt.reason == HaltReason::TextLimit {
                refusal.message = format!(
                    "lexing stops here: this token depends on more text than the limit of {} MiB",
                    DOCUMENT_BYTES >> 20
                );
            }
            refusal
        });
        Report::new(self.described(), self.count, self.has_errors, refusal)
    }

    /// Leaves out what a mode that is still open may come before, and the last diagnostic that is
    /// listed, which may have to say how many more there are.
    pub fn report_so_far(&self, decided: usize) -> Report {
        let end = self.openers.first().map_or(decided, |opener| opener.start.min(decided));
        let mut diagnostics = self.described();
        diagnostics.retain(|diagnostic| diagnostic.range.start < end);
        diagnostics.truncate(DIAGNOSTICS - 1);
        let count = diagnostics.len();
        Report::new(diagnostics, count, self.has_errors, None)
    }
}
