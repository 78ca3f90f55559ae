//! The part of a `test` after `->`.

use super::test_lists::{failure, written};
use crate::analysis::wording;
use crate::grammar::Annotate;
use crate::grammar::syntax::{ExpectedDiagnostic, Test};
use crate::{Diagnostic, Severity};

pub(super) fn compare(source: &str, test: &Test, actual: &[Diagnostic]) -> Option<Diagnostic> {
    let (span, expected) = test.diagnostics.as_ref()?;
    let marked = |found: &Diagnostic| &test.input.value[found.range.clone()];
    let fits = |wanted: &ExpectedDiagnostic, found: &Diagnostic| {
        (wanted.severity, &*wanted.text.value) == (found.severity, marked(found))
            && wanted.message.as_ref().is_none_or(|part| found.message.contains(&part.value))
    };
    let first = (0..expected.len().max(actual.len())).find(|&at| {
        expected.get(at).zip(actual.get(at)).is_none_or(|(wanted, found)| !fits(wanted, found))
    })?;

    let excerpt = |text: &str| wording::excerpt(text.chars());
    let literal = |text: &str| wording::literal(text.chars());
    let shown_expected = expected.iter().map(|it| {
        item(it.severity, excerpt(&it.text.value), it.message.as_ref().map(|it| excerpt(&it.value)))
    });
    let shown_actual =
        actual.iter().map(|it| item(it.severity, excerpt(marked(it)), Some(literal(&it.message))));
    let place = expected.get(first).map_or(span, |it| &it.span).clone();
    let (shown_expected, shown_actual) =
        (Vec::from_iter(shown_expected), Vec::from_iter(shown_actual));
    let failure = failure(place, "diagnostic", first, &shown_expected, &shown_actual);

    // A message is asserted only where one was, and a part that still fits is kept.
    let accepted = actual.iter().enumerate().map(|(at, found)| {
        let part = expected.get(at).and_then(|it| it.message.as_ref()).map(|part| &part.value);
        let message =
            part.map(|part| if found.message.contains(part) { part } else { &found.message });
        item(found.severity, literal(marked(found)), message.map(|it| literal(it)))
    });
    let accepted = if actual.is_empty() { vec!["ok".to_owned()] } else { accepted.collect() };
    let list = span.start + "->".len()..span.end;
    Some(failure.fix(
        "Accept the actual diagnostics",
        list.clone(),
        &written(source, list.start, &accepted),
    ))
}

fn item(severity: Severity, text: String, message: Option<String>) -> String {
    let word = if severity == Severity::Error { "error" } else { "warning" };
    format!("{word} {text}{}", message.map(|message| format!(" {message}")).unwrap_or_default())
}
