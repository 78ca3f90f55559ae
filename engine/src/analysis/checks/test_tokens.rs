//! The part of a `test` after `=>`.

use rustc_hash::FxHashSet;

use super::test_lists::{failure, written};
use crate::analysis::wording;
use crate::grammar::Annotate;
use crate::grammar::syntax::{ExpectedToken, Test};
use crate::{Diagnostic, Token};

/// Inner labels of one token that a message shows.
const SHOWN_INNER: usize = 8;

/// A label and a text.
type Labelled<'a> = (&'a str, &'a str);

#[derive(PartialEq)]
struct Listed<'a> {
    token: Labelled<'a>,
    /// `None` if they are not asserted.
    inner: Option<Vec<Labelled<'a>>>,
}

pub(super) fn compare(source: &str, test: &Test, tokens: &[Token]) -> Option<Diagnostic> {
    let arrow = test.arrow.as_ref()?;
    let expected: Vec<_> = test.expected.iter().map(|it| Listed::expected(source, it)).collect();
    let with_blanks = expected.iter().any(|it| it.token.0 == "_");
    let tokens: Vec<_> = tokens.iter().filter(|it| with_blanks || it.label != Some("_")).collect();
    let input = &test.input.value;
    let has_inner = |at| expected.get(at).is_some_and(|it: &Listed| it.inner.is_some());
    let actual = tokens.iter().enumerate().map(|(at, it)| Listed::actual(input, it, has_inner(at)));
    let actual: Vec<_> = actual.collect();
    let first =
        (0..expected.len().max(actual.len())).find(|&at| expected.get(at) != actual.get(at))?;

    let span = test.expected.get(first).map_or(test.span.clone(), |it| it.label.start..end(it));
    let shown = |list: &[Listed]| Vec::from_iter(list.iter().map(Listed::shown));
    let failure = failure(span, "token", first, &shown(&expected), &shown(&actual));
    let ends_statement = test.diagnostics.is_none();
    if actual.is_empty() && ends_statement && would_join_next_line(&source[test.span.end..]) {
        return Some(failure);
    }
    // The tokens may have shifted, so the labels decide which keep their parentheses.
    let detailed = expected.iter().filter(|it| it.inner.is_some()).map(|it| it.token.0);
    let detailed: FxHashSet<_> = detailed.collect();
    let accepted = tokens.iter().zip(actual).map(|(token, listed)| {
        let with_inner = detailed.contains(listed.token.0)
            && (listed.inner.is_some() || !token.captures.is_empty());
        Listed::actual(input, token, with_inner)
            .write(usize::MAX, |it| wording::literal(it.chars()))
    });
    let list = arrow.end..test.expected.last().map_or(arrow.end, end);
    let accepted = written(source, arrow.end, &accepted.collect::<Vec<_>>());
    Some(failure.fix("Accept the actual tokens", list, &accepted))
}

fn end(token: &ExpectedToken) -> usize {
    token.inner.as_ref().map_or(token.text.span.end, |(span, _)| span.end)
}

impl<'a> Listed<'a> {
    fn expected(source: &'a str, token: &'a ExpectedToken) -> Self {
        let inner = token.inner.as_ref().map(|(_, groups)| {
            groups.iter().map(|(label, text)| (&source[label.clone()], &*text.value)).collect()
        });
        Self { token: (&source[token.label.clone()], &token.text.value), inner }
    }

    fn actual(input: &'a str, token: &'a Token, with_inner: bool) -> Self {
        let inner = token.captures.iter().map(|it| (it.label, &input[it.range.clone()]));
        Self {
            token: (token.label.unwrap_or("unmatched"), &input[token.range.clone()]),
            inner: with_inner.then(|| inner.collect()),
        }
    }

    fn shown(&self) -> String {
        self.write(SHOWN_INNER, |text| wording::excerpt(text.chars()))
    }

    fn write(&self, most_inner: usize, quote: impl Fn(&str) -> String) -> String {
        let one = |(label, text): &Labelled| format!("{label} {}", quote(text));
        let Some(inner) = &self.inner else { return one(&self.token) };
        let rest = (inner.len() > most_inner).then(|| "…".to_owned());
        let inner: Vec<_> = inner.iter().take(most_inner).map(one).chain(rest).collect();
        format!("{} ({})", one(&self.token), inner.join(", "))
    }
}

/// A line that ends in `=>` goes on, unless the next can only start a statement. Any name can be a
/// label, so these can also start a list of tokens.
fn would_join_next_line(rest: &str) -> bool {
    let mut lines = rest.split(['\r', '\n']).map(str::trim_start);
    let next = lines.find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or_default();
    let word = next.split(|c: char| !c.is_alphanumeric()).next();
    matches!(word, Some("files" | "language" | "include" | "else"))
}
