//! From what lexing found to diagnostics.

use std::ops::Range;

use super::Lexer;
use super::cursor::Cursor;
use super::run::{Cause, Halt, HaltReason, Problem};
use super::stack::{Frame, Stack};
use super::unmatched::Explainer;
use crate::grammar::Grammar;
use crate::limits::{DIAGNOSTICS, DOCUMENT_BYTES, MODE_STACK, WORK_PER_BYTE};
use crate::regex::quote;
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
    /// `stack` is the one at the end of the text; `opener` finds the token that pushed the mode at
    /// a depth.
    pub fn report(
        self,
        lexer: &Lexer,
        mut text: Cursor,
        stack: &Stack,
        opener: impl Fn(u32) -> Range<usize>,
    ) -> Report {
        let grammar = lexer.grammar();
        // Made on demand: it takes the cache, or builds another if some other document has it.
        let mut explainer = None;
        let mut explain = |range, frame: &Frame| {
            explainer
                .get_or_insert_with(|| Explainer::new(lexer, text.clone()))
                .explain(range, frame)
        };
        let mut diagnostics: Vec<_> = self
            .problems
            .into_iter()
            .map(|problem| describe(problem, grammar, &mut explain))
            .collect();

        let pushed = (1..=stack.depth()).rev().zip(stack.frames());
        let open: Vec<_> = pushed
            .filter(|(_, frame)| self.halt.is_none() && !grammar[frame.mode].else_pop)
            .collect();
        let outermost = open.iter().rev().take(DIAGNOSTICS);
        diagnostics
            .extend(outermost.map(|&(depth, frame)| unclosed(grammar, frame, opener(depth))));
        diagnostics.sort_by_key(|diagnostic| diagnostic.range.start);

        diagnostics.truncate(DIAGNOSTICS - usize::from(self.halt.is_some()));
        let omitted = self.count + open.len() - diagnostics.len();
        diagnostics.extend(self.halt.map(|halt| refusal(grammar, halt, &mut text)));
        diagnostics.sort_by_key(|diagnostic| diagnostic.range.start);
        if let Some(last) = diagnostics.last_mut().filter(|_| omitted > 0) {
            last.message += &format!(" (and {omitted} more after this one)");
        }
        let has_errors = self.has_errors || !open.is_empty() || self.halt.is_some();
        Report { diagnostics, has_errors, halted: self.halt.is_some() }
    }
}

fn describe(
    Problem { range, cause }: Problem,
    grammar: &Grammar,
    explain: &mut impl FnMut(Range<usize>, &Frame) -> String,
) -> Diagnostic {
    match cause {
        Cause::Unmatched(frame) => {
            let message = explain(range.clone(), &frame);
            Diagnostic::new(Severity::Error, "unmatched", range, message)
        }
        Cause::Action(rule, index) => {
            let (severity, message) = &grammar[rule].messages[index as usize];
            let code = if *severity == Severity::Error { "rule-error" } else { "rule-warning" };
            Diagnostic::new(*severity, code, range, message)
        }
    }
}

fn unclosed(grammar: &Grammar, frame: &Frame, opener: Range<usize>) -> Diagnostic {
    let param = frame.param.as_ref().map(|param| format!(" for {}", quote(param.text().chars())));
    let (mode, param) = (&grammar[frame.mode].name, param.unwrap_or_default());
    let message = format!("this is never closed: the text ends in mode `{mode}`{param}");
    Diagnostic::new(Severity::Error, "unclosed-mode", opener, message)
}

fn refusal(grammar: &Grammar, Halt { at, reason }: Halt, text: &mut Cursor) -> Diagnostic {
    let (code, why) = match reason {
        HaltReason::OverBudget(rule) => {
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
        HaltReason::Interrupted => {
            unreachable!("an interrupted pass is taken up again before it is reported")
        }
    };
    let range = at..at + text.char_at(at).map_or(0, char::len_utf8);
    Diagnostic::new(Severity::Error, code, range, format!("lexing stops here: {why}"))
}
