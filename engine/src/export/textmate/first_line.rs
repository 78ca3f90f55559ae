//! `firstline`, as a regex. VS Code gives it to JavaScript without the `u` flag, where there is no
//! `\p`, `\x{…}`, `(?i:…)` or atomic group. So it tells only ASCII characters apart.

use std::fmt::Write;
use std::sync::Arc;

use super::causes::Cause;
use super::tokens::Translator;
use crate::export::regex::{Anchor, Kind, Pattern};
use crate::grammar::{Grammar, RuleId};

pub struct FirstLine {
    /// `None` if there is no `firstline`, or it is too much work.
    pub regex: Option<String>,
    /// Whether the regex stands for all of `firstline`.
    pub is_faithful: bool,
}

pub fn translate(grammar: &Arc<Grammar>) -> FirstLine {
    let conditions = &grammar.header.first_lines;
    if conditions.is_empty() {
        return FirstLine { regex: None, is_faithful: true };
    }
    let (mut translator, mut branches) = (Translator::new(grammar.clone()), vec![]);
    let mut is_faithful = true;
    for condition in conditions.iter().filter(|it| it.guards.at_entry != Some(false)) {
        let behind = translator.behind(RuleId(0), &condition.guards, &[], true);
        let expr = translator.pattern(RuleId(0), &condition.expr, &[]).without_groups();
        let ahead = translator.ahead(RuleId(0), &condition.guards, &[]);
        branches.push(Pattern::seq([behind, translator.automata.ordered(&expr), ahead.regex]));
        is_faithful &= !expr.has_algebra() || translator.automata.is_faithful(&expr);
    }
    if translator.automata.work.is_abandoned() {
        return FirstLine { regex: None, is_faithful: false };
    }
    let (whole, mut text) = (Pattern::alt(branches), "^".to_owned());
    write_regex(&whole, &mut text);
    is_faithful &= can_be_written(&whole) && !translator.doubts.contains(&(RuleId(0), Cause::Size));
    FirstLine { regex: Some(text), is_faithful }
}

fn can_be_written(pattern: &Pattern) -> bool {
    !matches!(pattern.kind(), Kind::Atomic(_) | Kind::Until(_))
        && pattern.children().iter().all(can_be_written)
}

fn write_regex(pattern: &Pattern, text: &mut String) {
    let mut group = |opener: &str, branches: &[Pattern]| {
        *text += opener;
        for (index, branch) in branches.iter().enumerate() {
            *text += if index > 0 { "|" } else { "" };
            write_regex(branch, text);
        }
        text.push(')');
    };
    match pattern.kind() {
        Kind::Alt(branches) => group(if branches.is_empty() { "(?!" } else { "(?:" }, branches),
        Kind::Look { negated, body, .. } => {
            group(if *negated { "(?!" } else { "(?=" }, body.branches())
        }
        Kind::Repeat { body, min, max } => {
            match body.kind() {
                Kind::Set(_) => write_regex(body, text),
                _ => group("(?:", body.branches()),
            }
            _ = match (min, max) {
                (0, None) => write!(text, "*"),
                (1, None) => write!(text, "+"),
                (_, None) => write!(text, "{{{min},}}"),
                (_, Some(max)) => write!(text, "{{{min},{max}}}"),
            };
        }
        Kind::Set(set) => {
            // A set with many characters beyond ASCII is taken to have them all.
            let members = || set.ranges().iter().flat_map(|&(first, last)| first..=last);
            let is_wide = members().filter(|c| !c.is_ascii()).nth(1_000).is_some();
            let listed = match is_wide {
                true => Vec::from_iter(('\0'..='\x7f').filter(|&c| !set.contains(c))),
                false => Vec::from_iter(members().filter(|&c| c <= '\u{ffff}')),
            };
            write_class(&listed, is_wide, text);
        }
        Kind::Anchor(Anchor::LineEnd) => text.push('$'),
        // These stand only in what could not be ordered, and may take exponential time without help.
        Kind::Atomic(_) | Kind::Until(_) => *text += "(?!)",
        _ => pattern.children().iter().for_each(|part| write_regex(part, text)),
    }
}

fn write_class(members: &[char], negated: bool, text: &mut String) {
    let one = |c: char| match c {
        _ if r"\^$.|?*+()[]{}-".contains(c) => format!("\\{c}"),
        _ if c.is_ascii_control() => format!("\\x{:02x}", c as u8),
        _ => c.to_string(),
    };
    match (members, negated) {
        ([], false) => *text += "(?!)",
        (&[only], false) => *text += &one(only),
        (['\n', '\r'] | ['\r'], true) => text.push('.'),
        _ => {
            *text += if negated { "[^" } else { "[" };
            for run in members.chunk_by(|&a, &b| a as u32 + 1 == b as u32) {
                let range = format!("{}-{}", one(run[0]), one(run[run.len() - 1]));
                *text += &if run.len() > 2 { range } else { run.iter().map(|&c| one(c)).collect() };
            }
            text.push(']');
        }
    }
}
