//! Finds the backslash that keeps a string from ending where its author meant it to.
//!
//! In `"\" any | "$"` the `\"` is a quote inside the string. Every later quote on the line then
//! swaps its role, and the string that is left open is the last one, far from the mistake. So a
//! line with an open string is read again, with other ends for its strings, until one reading has
//! only well-formed tokens. `'it\'s'` is the opposite mistake: there the backslash escapes nothing.

use std::collections::VecDeque;

use super::{Kind, is_name_char, read_token};
use crate::Diagnostic;
use crate::grammar::problems::{Annotate, Problems, SYNTAX_ERROR, error};
use crate::grammar::syntax::Span;

/// Readings that are tried for one line, which keeps the work linear in the text.
const READINGS: usize = 16;

/// A string or regex as it was meant. Offsets are in its line.
#[derive(Clone)]
struct Intended {
    span: Span,
    backslash: usize,
}

/// Reports such strings in `line`, which lies at `offset`, as one error. Returns their spans.
pub(super) fn report(line: &str, offset: usize, problems: &mut Problems) -> Vec<Span> {
    if !line.contains('\\') || tokens(line, 0).all(|(kind, _)| kind != Kind::Unclosed) {
        return vec![];
    }
    let Some(strings) = well_formed_reading(line) else { return vec![] };
    problems.add(complaint(line, offset, &strings));
    strings.iter().map(|it| offset + it.span.start..offset + it.span.end).collect()
}

/// The tokens of `line` from `at` up to a comment.
fn tokens(line: &str, mut at: usize) -> impl Iterator<Item = (Kind, Span)> {
    std::iter::from_fn(move || {
        let rest = line[at..].trim_start();
        let (kind, length) = read_token(rest, rest.chars().next().filter(|&c| c != '#')?);
        at = line.len() - rest.len() + length;
        Some((kind, at - length..at))
    })
}

/// The fewest strings that must end elsewhere for the line to be well formed.
fn well_formed_reading(line: &str) -> Option<Vec<Intended>> {
    let mut readings = VecDeque::from([Vec::<Intended>::new()]);
    for _ in 0..READINGS {
        let changed = readings.pop_front()?;
        let from = changed.last().map_or(0, |last| last.span.end);
        let is_well_formed = tokens(line, from).all(|(kind, span)| {
            let room = READINGS.saturating_sub(readings.len());
            let others = other_ends(line, &span).into_iter().take(room);
            readings.extend(others.map(|other| [&changed[..], &[other]].concat()));
            match kind {
                Kind::Name | Kind::Text | Kind::Regex => !touches_operand(&line[span.end..]),
                _ => !matches!(kind, Kind::Unclosed | Kind::Other),
            }
        });
        if is_well_formed {
            return Some(changed).filter(|changed| !changed.is_empty());
        }
    }
    None
}

/// Operands may touch, but people put a blank between them. One that touches was inside quotes.
fn touches_operand(after: &str) -> bool {
    after.starts_with(|c| is_name_char(c) || matches!(c, '"' | '\'' | '/'))
}

/// Where else the token at `span` may have been meant to end.
fn other_ends(line: &str, span: &Span) -> Vec<Intended> {
    let (text, start) = (&line[span.clone()], span.start);
    let mut ends = vec![];
    if let Some(quote) = text.chars().next().filter(|c| matches!(c, '"' | '/')) {
        let escaped = escapes(text).filter(|&(_, c)| c == quote);
        ends.extend(escaped.map(|(at, _)| (start + at, start + at + 2)));
    } else if text.starts_with('\'') && text.ends_with(r"\'") {
        // `'\'` before a blank is a backslash, as it should be.
        let rest = Some(&line[span.end..]).filter(|rest| !rest.starts_with([' ', '\t']));
        let closes = |&(at, _): &(usize, &str)| !line[..span.end + at].ends_with('\\');
        let closer = rest.and_then(|rest| rest.match_indices('\'').find(closes));
        ends.extend(closer.map(|(at, _)| (span.end - 2, span.end + at + 1)));
    }
    let ends = ends.into_iter().filter(|&(_, end)| !touches_operand(&line[end..]));
    ends.map(|(backslash, end)| Intended { span: start..end, backslash }).collect()
}

/// The offset of each backslash that escapes a character, and that character.
fn escapes(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut chars = text.char_indices();
    std::iter::from_fn(move || Some((chars.find(|&(_, c)| c == '\\')?.0, chars.next()?.1)))
}

fn complaint(line: &str, offset: usize, strings: &[Intended]) -> Diagnostic {
    let Intended { span, backslash } = &strings[0];
    let quote = &line[span.start..=span.start];
    let (message, title) = match quote {
        "'" => (
            r#"single quotes have no escapes, so `\'` ends this string; a quote is `"'"`"#,
            "Use double quotes",
        ),
        "/" => (
            r"`\/` is a slash inside this regex, and does not end it; a backslash is `\\`",
            "Escape the backslash",
        ),
        _ => (
            r#"`\"` is a quote inside this string, and does not end it; a backslash is `\\`"#,
            "Escape the backslash",
        ),
    };
    let edits = Vec::from_iter(strings.iter().map(|Intended { span, backslash }| {
        match line[span.clone()].strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) {
            Some(inside) => (offset + span.start..offset + span.end, double_quoted(inside)),
            None => (offset + backslash..offset + backslash, r"\".to_owned()),
        }
    }));
    let edits = Vec::from_iter(edits.iter().map(|(span, text)| (span.clone(), text.as_str())));
    let at = offset + backslash;
    let diagnostic = error(SYNTAX_ERROR, at..at + 2, message).edits(title, &edits);
    // With no quote after it, the escape may be meant and the closing quote forgotten.
    let is_open = tokens(line, span.start).next().is_some_and(|(kind, _)| kind == Kind::Unclosed);
    if is_open && strings.len() == 1 {
        return diagnostic.fix(format!("Add a closing `{quote}`"), at + 2..at + 2, quote);
    }
    diagnostic
}

/// The string for the `inside` of single quotes whose author took backslashes for escapes.
fn double_quoted(inside: &str) -> String {
    let (mut chars, mut string) = (inside.chars().peekable(), String::from('"'));
    while let Some(c) = chars.next() {
        match (c, chars.next_if(|next| c == '\\' && r#"'"\nrt"#.contains(*next))) {
            (_, Some('\'')) => string.push('\''),
            (_, Some(escaped)) => string.extend(['\\', escaped]),
            ('"' | '\\', None) => string.extend(['\\', c]),
            _ => string.push(c),
        }
    }
    string + "\""
}
