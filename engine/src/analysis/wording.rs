//! How rules and texts are named in what the analysis says.

use std::fmt::Write;

use crate::Grammar;
use crate::grammar::{ModeId, RuleId};

/// Characters of a text that are shown before it trails off.
const SHOWN: usize = 40;

pub(super) fn label(grammar: &Grammar, rule: RuleId) -> String {
    name(&grammar[grammar[rule].label].name)
}

pub(super) fn mode(grammar: &Grammar, mode: ModeId) -> String {
    name(&grammar[mode].name)
}

/// A name has no character that is special in a terminal, or between backticks in Markdown.
pub(super) fn name(name: &str) -> String {
    match name.char_indices().nth(SHOWN) {
        Some((cut, _)) => format!("`{}…`", &name[..cut]),
        None => format!("`{name}`"),
    }
}

/// The label and the line, which tell rules apart.
pub(super) fn rule(grammar: &Grammar, rule: RuleId) -> String {
    let line =
        crate::grammar::line_of(&grammar[grammar[rule].unit].source, grammar[rule].span.start);
    format!("{} (line {line})", label(grammar, rule))
}

/// `text` as a literal of the grammar format, with nothing invisible in it.
pub(super) fn literal(text: impl IntoIterator<Item = char>) -> String {
    let mut literal = String::from('"');
    for c in text {
        match c {
            '\'' => literal.push(c),
            '\0' => _ = write!(literal, "{}", c.escape_unicode()),
            _ => literal.extend(c.escape_debug()),
        }
    }
    literal + "\""
}

/// The start of `text` as a literal.
pub(super) fn excerpt(text: impl IntoIterator<Item = char>) -> String {
    let mut text = text.into_iter();
    let shown = literal(text.by_ref().take(SHOWN));
    if text.next().is_some() { shown + "…" } else { shown }
}

/// `a`, `a and b`, `a, b and c`; past `most` of them, `a, b and 7 more`.
pub(super) fn list(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = items.len().saturating_sub(most);
    let mut items: Vec<_> = items.take(most).collect();
    items.extend((more > 0).then(|| format!("{more} more")));
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
