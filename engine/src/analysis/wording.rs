//! How rules and texts are named in what the analysis says.

use std::fmt::Write;

use crate::Grammar;
use crate::grammar::{ModeId, RuleId, RuleKind, UnitId, line_of};

/// Characters of a text that are shown before it trails off.
const SHOWN: usize = 40;

/// A rule's label. A move and `else skip` have none, so go by their keywords.
pub(super) fn bare_label(grammar: &Grammar, rule: RuleId) -> &str {
    match grammar[rule].kind {
        RuleKind::Token => &grammar[grammar[rule].label].name,
        RuleKind::Move => "on",
        RuleKind::Skip => "else skip",
    }
}

pub(super) fn label(grammar: &Grammar, rule: RuleId) -> String {
    match grammar[rule].kind {
        RuleKind::Move => "the move".to_owned(),
        _ => name(bare_label(grammar, rule)),
    }
}

/// How a diagnostic speaks of the rule that it is about.
pub(super) fn subject(grammar: &Grammar, rule: RuleId) -> String {
    match (grammar[rule].kind, grammar[rule].unit) {
        (RuleKind::Move, _) => "this move".to_owned(),
        (_, UnitId::OWN) => format!("the rule {}", label(grammar, rule)),
        _ => format!("the rule {}", self::rule(grammar, rule)),
    }
}

/// A mode's name, with that of its grammar if it is a used one.
pub(super) fn bare_mode(grammar: &Grammar, mode: ModeId) -> String {
    match &grammar[mode] {
        mode if mode.unit == UnitId::OWN => mode.name.clone(),
        mode => format!("{}.{}", grammar[mode.unit].name, mode.name),
    }
}

pub(super) fn mode(grammar: &Grammar, mode: ModeId) -> String {
    name(&bare_mode(grammar, mode))
}

/// `name` in a code span. Only a grammar's name can have a character that is special there or in a
/// terminal, since it may be a file's.
pub(super) fn name(name: &str) -> String {
    format!("`{}`", shortened(name).replace('`', "'"))
}

/// The start of `name`, with nothing invisible in it.
pub(super) fn shortened(name: &str) -> String {
    let shown = name.chars().take(SHOWN).map(|c| if c.is_control() { '\u{FFFD}' } else { c });
    shown.chain(name.chars().nth(SHOWN).map(|_| '…')).collect()
}

/// The label and the line, which tell rules apart.
pub(super) fn rule(grammar: &Grammar, rule: RuleId) -> String {
    let (label, line) = (label(grammar, rule), line(grammar, rule));
    match grammar[rule].unit {
        UnitId::OWN => format!("{label} (line {line})"),
        unit => format!("{label} (line {line} of {})", name(&grammar[unit].name)),
    }
}

/// The line of its own file that the rule starts on.
pub(super) fn line(grammar: &Grammar, rule: RuleId) -> usize {
    line_of(&grammar[grammar[rule].unit].source, grammar[rule].span.start)
}

/// `text` in a Markdown code span, whose fence is longer than any run of backticks in it.
pub(super) fn code_span(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest + 1);
    let gap = if text.starts_with('`') || text.ends_with('`') { " " } else { "" };
    format!("{fence}{gap}{text}{gap}{fence}")
}

/// The end of a message that shows a witness, if there is one.
pub(super) fn such_as(witness: Option<&str>) -> String {
    witness.map(|text| format!(", such as {}", excerpt(text.chars()))).unwrap_or_default()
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
