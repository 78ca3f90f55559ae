//! Patterns as the text of a regex.
//!
//! A letter in any case is written `[Aa]`, not `(?i:a)`. Shiki's JavaScript engine hands that group to
//! V8, which loses the flag once a process has compiled many regexes.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::REGEX_SIZE;
use super::classes::write_set;
use super::fingerprint::Id;
use super::pattern::{Anchor, Capture, Kind, Mark, Pattern};
use super::sets;
use super::summary::is_letter_in_any_case;
use crate::regex::LabelId;

/// The size from which the text of a part is kept.
const REUSED_SIZE: usize = 60;

#[derive(Default)]
pub struct Printer {
    /// The text of each set, which is slow to work out.
    sets: FxHashMap<Id, String>,
    /// The text of each large part that is printed alike wherever it stands, with and without
    /// [`Output::is_large`]; see [`Printer::write`].
    parts: FxHashMap<(Id, bool), String>,
}

struct Output<'a> {
    text: String,
    captures: Vec<Capture>,
    /// The groups of the `begin` regex, to which a parameter refers.
    earlier: &'a [Capture],
    /// Whether the whole regex would be too large for PCRE 1 with a class for each letter in any case.
    /// It then has `(?:A|a)` in place of `[Aa]`.
    is_large: bool,
    behind: bool,
    /// Whether an assertion has been written, and nothing that must consume text.
    is_after_assertion: bool,
}

impl Printer {
    /// The regex, and its groups from number 1 on. `earlier` are the groups of the rule's `begin`.
    pub fn print(&mut self, pattern: &Pattern, earlier: &[Capture]) -> (String, Vec<Capture>) {
        let (text, captures) = Default::default();
        let mut out = Output {
            text,
            captures,
            earlier,
            is_large: pattern.size_with_classes() > REGEX_SIZE,
            behind: false,
            is_after_assertion: false,
        };
        self.write_branches(pattern, &mut out);
        if out.text.is_empty() {
            out.text += "(?:)";
        }
        (out.text, out.captures)
    }

    fn set(&mut self, pattern: &Pattern) -> &str {
        self.sets.entry(pattern.id()).or_insert_with(|| {
            let Kind::Set(set) = pattern.kind() else { unreachable!("only sets are asked for") };
            write_set(set)
        })
    }

    /// Writes alternatives with no group around them.
    fn write_branches(&mut self, pattern: &Pattern, out: &mut Output) {
        if pattern.is_never() {
            out.text += "(?!)";
        } else if optional(pattern).is_some() {
            self.write(pattern, out);
        } else {
            let was_after_assertion = out.is_after_assertion;
            for (index, branch) in pattern.branches().iter().enumerate() {
                out.is_after_assertion = was_after_assertion;
                out.text += if index > 0 { "|" } else { "" };
                self.write(branch, out);
            }
        }
    }

    fn write_group(&mut self, opener: &str, body: &Pattern, out: &mut Output) {
        out.text += opener;
        self.write_branches(body, out);
        out.text.push(')');
    }

    /// The same guards and alternatives recur in many regexes, so their text is kept.
    fn write(&mut self, pattern: &Pattern, out: &mut Output) {
        let was_after_assertion = out.is_after_assertion;
        let is_reusable = matches!(pattern.kind(), Kind::Look { .. } | Kind::Alt(_))
            && pattern.size() > REUSED_SIZE
            && !(pattern.has_groups() || pattern.has_params() || out.behind)
            && (!was_after_assertion || matches!(pattern.kind(), Kind::Look { .. }))
            && optional(pattern).is_none();
        if !is_reusable {
            self.write_anew(pattern, out);
        } else if let Some(text) = self.parts.get(&(pattern.id(), out.is_large)) {
            out.text += text;
        } else {
            let start = out.text.len();
            self.write_anew(pattern, out);
            self.parts.insert((pattern.id(), out.is_large), out.text[start..].into());
        }
        out.is_after_assertion =
            pattern.nullable() && (was_after_assertion || pattern.has_assertions());
    }

    fn write_anew(&mut self, pattern: &Pattern, out: &mut Output) {
        match pattern.kind() {
            Kind::Set(set) if out.is_large && !out.behind && is_letter_in_any_case(set) => {
                let cases = sets::members(set, 3).into_iter().flatten().map(Pattern::char);
                self.write_group("(?:", &Pattern::alt(cases), out);
            }
            Kind::Set(_) => self.write_char(pattern, None, out),
            Kind::Seq(items) => items.iter().for_each(|item| self.write(item, out)),
            Kind::Alt(_) => match optional(pattern) {
                Some(body) => self.write_repeat(&body, 0, Some(1), out),
                None => self.write_group("(?:", pattern, out),
            },
            Kind::Repeat { body, min, max } => self.write_repeat(body, *min, *max, out),
            Kind::Group(Mark::Capture(capture), body) => {
                out.captures.push(*capture);
                self.write_group("(", body, out);
            }
            Kind::Group(_, body) => self.write(body, out),
            Kind::Param { label, ignore_case, .. } => write_references(*label, *ignore_case, out),
            Kind::Until(body) => {
                out.text += "(?>.*?";
                self.write(body, out);
                out.text.push(')');
            }
            Kind::Look { behind, negated, body } => {
                let opener =
                    [["(?=", "(?!"], ["(?<=", "(?<!"]][*behind as usize][*negated as usize];
                let outer = std::mem::replace(&mut out.behind, *behind);
                self.write_group(opener, body, out);
                out.behind = outer;
            }
            Kind::Anchor(Anchor::LineStart) => out.text.push('^'),
            Kind::Anchor(Anchor::LineEnd) => out.text.push('$'),
            Kind::Anchor(Anchor::Begun) => out.text += r"\G",
            Kind::Atomic(body) => self.write_group("(?>", body, out),
            Kind::And(_) | Kind::Not(_) | Kind::Language(_) => unreachable!("it was ordered"),
        }
    }

    /// `count` is the least number of rounds, if a quantifier follows.
    fn write_char(&mut self, pattern: &Pattern, count: Option<u32>, out: &mut Output) {
        let text = self.set(pattern);
        let is_literal =
            !text.starts_with(['[', '(', '.']) && !matches!(text, r"\s" | r"\S" | r"\d");
        let last = out.text.chars().next_back();
        let needs_brackets = match (last, text.chars().next()) {
            // In an `end`, vscode-textmate takes any backslash before a digit for a reference.
            (Some('\\'), Some('0'..='9')) => true,
            // Shiki takes half of a surrogate pair for a character that every match needs.
            _ if count.is_some() && is_literal && text.len() >= r"\x{10000}".len() => true,
            // Shiki looks for `abc` in a line before it tries `ab+c`.
            (Some(_), _) => count > Some(0) && is_literal && !ends_with_syntax(&out.text),
            (None, _) => false,
        };
        match text {
            "-" | "&" if needs_brackets => _ = write!(out.text, r"[\{text}]"),
            _ if needs_brackets => _ = write!(out.text, "[{text}]"),
            _ => out.text += text,
        }
    }

    fn write_repeat(&mut self, body: &Pattern, min: u32, max: Option<u32>, out: &mut Output) {
        match body.kind() {
            // Oniguruma tries a regex whose first repetition is `.*` only at the start of a line,
            // although an assertion before it may hold further on.
            Kind::Set(_) if out.is_after_assertion && self.set(body) == "." => out.text += r"[^\n]",
            Kind::Set(_) => self.write_char(body, Some(min), out),
            Kind::Group(Mark::Capture(_), _) | Kind::Atomic(_) => self.write(body, out),
            _ if has_bare_assertion(body) => self.write_group("(?>", body, out),
            _ => self.write_group("(?:", body, out),
        }
        // PCRE counts no further.
        let (min, max) = (min.min(65_535), max.filter(|&max| max <= 65_535));
        _ = match (min, max) {
            (0, None) => write!(out.text, "*"),
            (1, None) => write!(out.text, "+"),
            (0, Some(1)) => write!(out.text, "?"),
            (_, None) => write!(out.text, "{{{min},}}"),
            (_, Some(max)) if max == min => write!(out.text, "{{{min}}}"),
            (_, Some(max)) => write!(out.text, "{{{min},{max}}}"),
        };
    }
}

/// `E` for a pattern that can be written `E?`.
fn optional(pattern: &Pattern) -> Option<Pattern> {
    let (last, rest) = pattern.branches().split_last()?;
    let body = (last.is_empty() && !rest.is_empty()).then(|| Pattern::alt(rest.to_vec()))?;
    // JavaScript refuses a round that matches the empty string, and goes on to the next choice.
    (!body.nullable()).then_some(body)
}

/// Oniguruma lets no quantifier follow an assertion, even as one alternative of a group.
fn has_bare_assertion(pattern: &Pattern) -> bool {
    pattern.has_assertions() && pattern.nullable()
}

/// Whether a regex ends with something other than a literal character.
fn ends_with_syntax(text: &str) -> bool {
    let Some(before) = text.strip_suffix(['(', ')', '|', ']', '*', '?', '.', '^']) else {
        return ["(?:", "(?=", "(?!", "(?>"].iter().any(|opener| text.ends_with(opener));
    };
    !before.ends_with('\\')
}

/// Of the groups with one label, at most one has taken part, and the others are empty.
fn write_references(label: LabelId, ignore_case: bool, out: &mut Output) {
    out.text += if ignore_case { "(?i:" } else { "(?:" };
    for (number, _) in (1..).zip(out.earlier).filter(|(_, group)| group.passes == Some(label)) {
        _ = write!(out.text, r"\{number}");
    }
    out.text.push(')');
}
