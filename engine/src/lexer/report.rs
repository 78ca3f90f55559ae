//! From what lexing found to diagnostics.

use std::ops::Range;

use super::cursor::Cursor;
use super::messages::Explainer;
use super::run::{Cause, Halt, HaltReason, Problem, Run};
use super::scanner::Scanner;
use super::{Lexer, Stream};
use crate::grammar::Unclosed;
use crate::limits::{DIAGNOSTICS, DOCUMENT_BYTES, MODE_STACK, WORK_PER_BYTE};
use crate::{Diagnostic, Severity};

#[derive(Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// In text order; at most 100, the last of which then says how many more there are.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether there is an error, listed or not.
    pub has_errors: bool,
    /// Whether lexing stopped at a limit. The last diagnostic names it.
    pub halted: bool,
    /// Diagnostics that are not listed.
    omitted: usize,
}

#[derive(Default)]
pub(crate) struct Findings {
    /// The first few, in order.
    pub problems: Vec<Problem>,
    pub count: usize,
    pub has_errors: bool,
    pub halt: Option<Halt>,
}

impl Findings {
    /// Adds what the end of the text brings, unless lexing has halted. `scanner` stands there, and
    /// `opener` finds the token that pushed the mode at a depth.
    pub fn add_ending(
        &mut self,
        lexer: &Lexer,
        mut scanner: Scanner,
        opener: impl Fn(u32) -> Range<usize>,
    ) {
        if self.halt.is_some() {
            return;
        }
        let mut run = Run::default();
        self.halt = scanner.end_text(&mut run).err();
        self.count += run.problems.len();
        self.has_errors |= run.problems.iter().any(|problem| problem.is_error(lexer.grammar()));
        let first_few = run.problems.into_iter().take(DIAGNOSTICS);
        self.problems.extend(first_few.map(|problem| problem.placed(&opener)));
    }

    pub fn report(mut self, lexer: &Lexer, text: Cursor) -> Report {
        self.problems.sort_by_key(|problem| problem.range.start);
        self.problems.truncate(DIAGNOSTICS);
        let mut describer = Describer::new(lexer, text);
        let diagnostics =
            self.problems.into_iter().map(|problem| describer.problem(problem)).collect();
        let refusal = self.halt.map(|halt| describer.refusal(halt));
        Report::new(diagnostics, self.count, self.has_errors, refusal)
    }
}

impl Report {
    /// `diagnostics` are the first few of `count`, in text order.
    pub(super) fn new(
        mut diagnostics: Vec<Diagnostic>,
        count: usize,
        has_errors: bool,
        refusal: Option<Diagnostic>,
    ) -> Self {
        let halted = refusal.is_some();
        diagnostics.truncate(DIAGNOSTICS - usize::from(halted));
        let omitted = count - diagnostics.len();
        diagnostics.extend(refusal);
        diagnostics.sort_by_key(|diagnostic| diagnostic.range.start);
        if let Some(last) = diagnostics.last_mut().filter(|_| omitted > 0) {
            last.message += &omission(omitted);
        }
        Self { diagnostics, has_errors: has_errors || halted, halted, omitted }
    }

    /// Adds `count` errors, of which `errors` are the first few. Lexing has not halted.
    pub(crate) fn add_errors(&mut self, errors: Vec<Diagnostic>, count: usize) {
        let mut all = std::mem::take(&mut self.diagnostics);
        if let Some(last) = all.last_mut().filter(|_| self.omitted > 0) {
            last.message.truncate(last.message.len() - omission(self.omitted).len());
        }
        let total = all.len() + self.omitted + count;
        all.extend(errors);
        all.sort_by_key(|diagnostic| diagnostic.range.start);
        *self = Self::new(all, total, self.has_errors || count > 0, None);
    }
}

fn omission(count: usize) -> String {
    format!(" (and {count} more after this one)")
}

/// Puts the problems of one text into words.
pub(super) struct Describer<'a> {
    lexer: &'a Lexer,
    text: Cursor<'a>,
    /// Made on demand: it takes the cache, or builds another if some other document has it.
    explainer: Option<Explainer<'a>>,
}

impl<'a> Describer<'a> {
    pub fn new(lexer: &'a Lexer, text: Cursor<'a>) -> Self {
        Self { lexer, text, explainer: None }
    }

    fn explainer(&mut self) -> &mut Explainer<'a> {
        self.explainer.get_or_insert_with(|| Explainer::new(self.lexer, self.text.clone()))
    }

    /// The problem has been placed.
    pub fn problem(&mut self, Problem { range, cause }: Problem) -> Diagnostic {
        let grammar = self.lexer.grammar();
        match cause {
            Cause::Unmatched(attempt) => {
                let message = self.explainer().unmatched(range.clone(), &attempt);
                Diagnostic::new(Severity::Error, "unmatched", range, message)
            }
            Cause::Action(rule, index) => {
                let (severity, message) = &grammar[rule].messages[index as usize];
                let code = if *severity == Severity::Error { "rule-error" } else { "rule-warning" };
                Diagnostic::new(*severity, code, range, message)
            }
            Cause::Unclosed(frame, _) => {
                let message = match &grammar[frame.mode].unclosed {
                    Unclosed::Message(message) => message.clone(),
                    _ => self.explainer().unclosed(range.clone(), &frame),
                };
                Diagnostic::new(Severity::Error, "unclosed-mode", range, message)
            }
        }
    }

    pub fn refusal(&mut self, Halt { at, reason }: Halt) -> Diagnostic {
        let (code, why) = match reason {
            HaltReason::OverBudget(grammar, rule) => {
                let grammar = self.lexer.grammar_of(grammar);
                let label = &grammar[grammar[rule].label].name;
                let why = format!(
                    "rule `{label}` needs more than the work limit of {WORK_PER_BYTE} steps a byte"
                );
                ("work-limit", why)
            }
            HaltReason::StackLimit => (
                "mode-stack-limit",
                format!("the mode stack has reached its limit of {MODE_STACK} pushed modes"),
            ),
            HaltReason::TextLimit => (
                "document-limit",
                format!("the text is over the limit of {} MiB", DOCUMENT_BYTES >> 20),
            ),
            HaltReason::LookBehindLimit => (
                "look-behind-limit",
                format!(
                    "an `after` or `indent` looks further back than the line, or the {} KiB, that \
                     a stream keeps",
                    Stream::LOOK_BEHIND_BYTES >> 10
                ),
            ),
            HaltReason::Interrupted | HaltReason::NeedsText => {
                unreachable!("such a pass is taken up again before it is reported")
            }
        };
        let range = at..at + self.text.char_at(at).map_or(0, char::len_utf8);
        Diagnostic::new(Severity::Error, code, range, format!("lexing stops here: {why}"))
    }
}
