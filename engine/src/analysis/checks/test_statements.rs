//! A grammar's `test` statements.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::analysis::wording;
use crate::grammar::syntax::Test;
use crate::grammar::{Annotate, Problems, error, line_break};
use crate::{Diagnostic, GrammarFile, Lexer};

const CODE: &str = "test-failed";
/// Tokens that a message shows before the first difference, and from it on.
const SHOWN_BEFORE: usize = 3;
const SHOWN_FROM: usize = 8;
/// The column that an accepted list is wrapped at.
const WIDTH: usize = 100;

/// A label and a text.
type Listed<'a> = (&'a str, &'a str);

pub(super) fn run(
    file: &GrammarFile,
    lexer: &Lexer,
    interrupt: &AtomicBool,
    problems: &mut Problems,
) {
    for test in file.tests().take_while(|_| !interrupt.load(Ordering::Relaxed)) {
        let text = &test.input.value;
        let mut tokens = lexer.tokens(text);
        let listed = tokens.by_ref().map(|it| (it.label.unwrap_or("unmatched"), &text[it.range]));
        let actual: Vec<_> = listed.filter(|(label, _)| *label != "_").collect();
        let report = tokens.finish();
        if report.halted {
            // Each further test could take as long.
            let cause = report.diagnostics.last().map_or("", |last| &last.message);
            let message = format!("this test and those after it could not be run: {cause}");
            return problems.add(error(CODE, test.input.span.clone(), message));
        }
        if let Some(failure) = compare(file.source(), test, &actual) {
            problems.add(failure);
        }
    }
}

fn compare(source: &str, test: &Test, actual: &[Listed]) -> Option<Diagnostic> {
    let expected =
        test.expected.iter().map(|token| (&source[token.label.clone()], &*token.text.value));
    let (expected, arrow_end) = (Vec::from_iter(expected), test.arrow.as_ref()?.end);
    let first =
        (0..expected.len().max(actual.len())).find(|&at| expected.get(at) != actual.get(at))?;
    let span = match test.expected.get(first) {
        Some(token) => token.label.start..token.text.span.end,
        None => test.span.clone(),
    };
    let one = |tokens: &[Listed]| tokens.get(first).map_or("no more tokens".into(), show);
    let message = format!(
        "this test fails at token {}: expected {}, found {}\nexpected: {}\nactual:   {}",
        first + 1,
        one(&expected),
        one(actual),
        around(&expected, first),
        around(actual, first),
    );
    let failure = error(CODE, span, message);
    if actual.is_empty() && would_join_next_line(&source[test.span.end..]) {
        return Some(failure);
    }
    let (list, accepted) = (arrow_end..test.span.end, accepted(source, arrow_end, actual));
    Some(failure.fix("Accept the actual tokens", list, &accepted))
}

/// A line that ends in `=>` goes on, unless the next can only start a statement. These can also
/// start a list of tokens, since any name can be a label.
fn would_join_next_line(rest: &str) -> bool {
    let mut lines = rest.split(['\r', '\n']).map(str::trim_start);
    let next = lines.find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or_default();
    let word = next.split(|c: char| !c.is_alphanumeric()).next();
    matches!(word, Some("files" | "language" | "include" | "else"))
}

fn show((label, text): &Listed) -> String {
    format!("{label} {}", wording::excerpt(text.chars()))
}

fn around(tokens: &[Listed], difference: usize) -> String {
    let shown = difference.saturating_sub(SHOWN_BEFORE)..tokens.len().min(difference + SHOWN_FROM);
    let gap = |cut: bool| cut.then(|| "…".to_owned());
    let (before, after) = (gap(shown.start > 0), gap(shown.end < tokens.len()));
    let parts: Vec<_> =
        before.into_iter().chain(tokens[shown].iter().map(show)).chain(after).collect();
    if parts.is_empty() { "no tokens".into() } else { parts.join(", ") }
}

/// What must follow the `=>` for the test to pass.
fn accepted(source: &str, arrow_end: usize, actual: &[Listed]) -> String {
    let line = source[..arrow_end].rsplit(['\r', '\n']).next().unwrap_or_default();
    let (mut list, mut column) = (String::new(), line.chars().count());
    for (index, (label, text)) in actual.iter().enumerate() {
        let comma = if index + 1 < actual.len() { "," } else { "" };
        let item = format!(" {label} {}{comma}", wording::literal(text.chars()));
        let width = item.chars().count();
        if index > 0 && column + width > WIDTH {
            list += line_break(&source[arrow_end..]);
            list.push(' ');
            column = 1;
        }
        list += &item;
        column += width;
    }
    list
}
