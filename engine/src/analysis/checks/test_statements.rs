//! Runs a grammar's `test` statements.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{test_diagnostics, test_tokens};
use crate::grammar::{Problems, error};
use crate::structure::BracketCheck;
use crate::{GrammarFile, Lexer};

/// Returns whether each test passed, up to the last that was run.
pub(super) fn run(
    file: &GrammarFile,
    lexer: &Lexer,
    interrupt: &AtomicBool,
    problems: &mut Problems,
) -> Vec<bool> {
    let mut passed = Vec::new();
    for test in file.tests().take_while(|_| !interrupt.load(Ordering::Relaxed)) {
        let mut tokens = lexer.tokens(&test.input.value);
        let actual: Vec<_> = tokens.by_ref().collect();
        let mut report = tokens.finish();
        if report.halted {
            // Each further test could take as long.
            let cause = report.diagnostics.last().map_or("", |last| &last.message);
            let message = format!("this test and those after it could not be run: {cause}");
            problems.add(error("test-failed", test.input.span.clone(), message));
            passed.push(false);
            break;
        }
        if let Some(mut brackets) =
            test.diagnostics.as_ref().and_then(|_| BracketCheck::new(lexer.grammar()))
        {
            actual
                .iter()
                .for_each(|token| brackets.token(token, &test.input.value[token.range.clone()]));
            brackets.finish(&mut report);
        }
        let failures = [
            test_tokens::compare(file.source(), test, &actual),
            test_diagnostics::compare(file.source(), test, &report.diagnostics),
        ];
        passed.push(failures.iter().all(Option::is_none));
        failures.into_iter().flatten().for_each(|failure| problems.add(failure));
    }
    passed
}
