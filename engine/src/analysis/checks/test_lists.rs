//! Shows where the list in a `test` differs from the actual one, and writes a list out.

use crate::Diagnostic;
use crate::grammar::syntax::Span;
use crate::grammar::{error, line_break};

/// Items that a message shows before the first difference, and from it on.
const SHOWN_BEFORE: usize = 3;
const SHOWN_FROM: usize = 8;
/// The column that an accepted list is wrapped at.
const WIDTH: usize = 100;

/// The lists first differ at index `at`. `noun` is what they are lists of.
pub(super) fn failure(
    span: Span,
    noun: &str,
    at: usize,
    expected: &[String],
    actual: &[String],
) -> Diagnostic {
    let one = |items: &[String]| items.get(at).cloned().unwrap_or(format!("no more {noun}s"));
    let message = format!(
        "this test fails at {noun} {}: expected {}, found {}\nexpected: {}\nactual:   {}",
        at + 1,
        one(expected),
        one(actual),
        around(expected, at, noun),
        around(actual, at, noun),
    );
    error("test-failed", span, message)
}

fn around(items: &[String], difference: usize, noun: &str) -> String {
    let shown = difference.saturating_sub(SHOWN_BEFORE)..items.len().min(difference + SHOWN_FROM);
    let gap = |cut: bool| cut.then_some("…");
    let (before, after) = (gap(shown.start > 0), gap(shown.end < items.len()));
    let shown = items[shown].iter().map(String::as_str);
    let parts: Vec<_> = before.into_iter().chain(shown).chain(after).collect();
    if parts.is_empty() { format!("no {noun}s") } else { parts.join(", ") }
}

/// `items` with commas and line breaks, to be written at byte `at` of `source`.
pub(super) fn written(source: &str, at: usize, items: &[String]) -> String {
    let line = source[..at].rsplit(['\r', '\n']).next().unwrap_or_default();
    let (mut list, mut column) = (String::new(), line.chars().count());
    let line_break = line_break(&source[at..]);
    for (index, item) in items.iter().enumerate() {
        let item = format!(" {item}{}", if index + 1 < items.len() { "," } else { "" });
        let width = item.chars().count();
        if index > 0 && column + width > WIDTH {
            list.extend([line_break, " "]);
            column = 1;
        }
        list += &item;
        column += width;
    }
    list
}
