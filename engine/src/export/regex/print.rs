//! Patterns as the text of a regex.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::classes::write_set;
use super::fingerprint::Id;
use super::pattern::{Anchor, Capture, Kind, Mark, Pattern};
use crate::regex::{CharSet, LabelId};

/// The size from which the text of a part is kept.
const REUSED_SIZE: usize = 60;

#[derive(Default)]
pub struct Printer {
    /// The text of each set, which is slow to work out.
    sets: FxHashMap<Id, (String, Case)>,
    cases: FxHashMap<Id, Case>,
    /// The text of each large part that is printed alike wherever it stands; see [`Printer::write`].
    parts: FxHashMap<Id, String>,
}

/// Whether a part of a regex may be put inside `(?i:…)`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Case {
    /// The flag would change what it matches.
    Matters,
    /// It has no letter.
    Free,
    /// One ASCII letter in any case.
    Letter(char),
    /// Two or more such letters, and no other.
    Letters,
}

struct Output<'a> {
    text: String,
    captures: Vec<Capture>,
    /// The groups of the `begin` regex, to which a parameter refers.
    earlier: &'a [Capture],
    ignoring_case: bool,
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
            ignoring_case: false,
            behind: false,
            is_after_assertion: false,
        };
        self.write_branches(pattern, &mut out);
        if out.text.is_empty() {
            out.text += "(?:)";
        }
        (out.text, out.captures)
    }

    fn set(&mut self, pattern: &Pattern) -> &(String, Case) {
        self.sets.entry(pattern.id()).or_insert_with(|| {
            let Kind::Set(set) = pattern.kind() else { unreachable!("only sets are asked for") };
            let (first, last) = (set.ranges()[0].0, set.ranges()[set.ranges().len() - 1].1);
            let letters = ((1 << 26) - 1) * (1 << b'A' | 1 << b'a');
            let case = if first.is_ascii_uppercase() && *set == CharSet::ignoring_case(first) {
                Case::Letter(first.to_ascii_lowercase())
            } else if last.is_ascii() && set.ascii_mask() & letters == 0 {
                Case::Free
            } else {
                Case::Matters
            };
            (write_set(set), case)
        })
    }

    fn case(&mut self, pattern: &Pattern) -> Case {
        match pattern.kind() {
            Kind::Set(_) => self.set(pattern).1,
            Kind::Seq(_) | Kind::Alt(_) | Kind::Repeat { .. } => {
                self.cases.get(&pattern.id()).copied().unwrap_or_else(|| {
                    let case = self.case_of_all(pattern.children());
                    *self.cases.entry(pattern.id()).or_insert(case)
                })
            }
            _ => Case::Matters,
        }
    }

    fn case_of_all(&mut self, parts: &[Pattern]) -> Case {
        let mut all = Case::Free;
        for part in parts {
            all = match (all, self.case(part)) {
                (_, Case::Matters) => return Case::Matters,
                (Case::Free, other) | (other, Case::Free) => other,
                _ => Case::Letters,
            };
        }
        all
    }

    /// Writes alternatives with no group around them.
    fn write_branches(&mut self, pattern: &Pattern, out: &mut Output) {
        let is_choice = pattern.branches().len() > 1;
        if pattern.is_never() {
            out.text += "(?!)";
        } else if is_choice && self.can_ignore_case(pattern.branches(), out) {
            self.write_ignoring_case(pattern, out);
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

    /// In a look-behind, Oniguruma would refuse letters such as `ss`, which one character equals.
    fn can_ignore_case(&mut self, parts: &[Pattern], out: &Output) -> bool {
        !out.ignoring_case && !out.behind && self.case_of_all(parts) == Case::Letters
    }

    fn write_ignoring_case(&mut self, pattern: &Pattern, out: &mut Output) {
        out.ignoring_case = true;
        self.write_group("(?i:", pattern, out);
        out.ignoring_case = false;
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
            && !(pattern.has_groups() || pattern.has_params() || out.ignoring_case || out.behind)
            && (!was_after_assertion || matches!(pattern.kind(), Kind::Look { .. }))
            && optional(pattern).is_none();
        if !is_reusable {
            self.write_anew(pattern, out);
        } else if let Some(text) = self.parts.get(&pattern.id()) {
            out.text += text;
        } else {
            let start = out.text.len();
            self.write_anew(pattern, out);
            self.parts.insert(pattern.id(), out.text[start..].into());
        }
        out.is_after_assertion =
            pattern.nullable() && (was_after_assertion || pattern.has_assertions());
    }

    fn write_anew(&mut self, pattern: &Pattern, out: &mut Output) {
        match pattern.kind() {
            Kind::Set(_) => self.write_char(pattern, None, out),
            Kind::Seq(items) => {
                let mut rest = &items[..];
                while let Some(item) = rest.first() {
                    let run =
                        rest.iter().take_while(|item| self.case(item) != Case::Matters).count();
                    if self.can_ignore_case(&rest[..run], out) {
                        self.write_ignoring_case(&Pattern::seq(rest[..run].to_vec()), out);
                    } else if run == 0 {
                        self.write(item, out);
                    } else {
                        rest[..run].iter().for_each(|item| self.write(item, out));
                    }
                    rest = &rest[run.max(1)..];
                }
            }
            Kind::Alt(items) => match optional(pattern) {
                Some(body) => self.write_repeat(&body, 0, Some(1), out),
                None if self.can_ignore_case(items, out) => self.write_ignoring_case(pattern, out),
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
        let letter;
        let text = match self.set(pattern) {
            (_, Case::Letter(c)) if out.ignoring_case => {
                letter = c.to_string();
                &letter
            }
            (text, _) => text,
        };
        let is_literal =
            !text.starts_with(['[', '(', '.']) && !matches!(&**text, r"\s" | r"\S" | r"\d");
        let last = out.text.chars().next_back();
        let needs_brackets = match (last, text.chars().next()) {
            // In an `end`, vscode-textmate takes any backslash before a digit for a reference.
            (Some('\\'), Some('0'..='9')) => true,
            // Oniguruma would let a ligature, or `ß`, match both letters.
            (Some('s'), Some('s' | 't')) | (Some('f'), Some('f' | 'i' | 'l'))
                if out.ignoring_case =>
            {
                true
            }
            // Shiki takes half of a surrogate pair for a character that every match needs.
            _ if count.is_some() && is_literal && text.len() >= r"\x{10000}".len() => true,
            // Shiki looks for `abc` in a line before it tries `ab+c`.
            (Some(_), _) => count > Some(0) && is_literal && !ends_with_syntax(&out.text),
            (None, _) => false,
        };
        match text.as_str() {
            "-" | "&" if needs_brackets => _ = write!(out.text, r"[\{text}]"),
            _ if needs_brackets => _ = write!(out.text, "[{text}]"),
            _ => out.text += text,
        }
    }

    fn write_repeat(&mut self, body: &Pattern, min: u32, max: Option<u32>, out: &mut Output) {
        match body.kind() {
            // Oniguruma tries a regex whose first repetition is `.*` only at the start of a line,
            // although an assertion before it may hold further on.
            Kind::Set(_) if out.is_after_assertion && self.set(body).0 == "." => {
                out.text += r"[^\n]"
            }
            Kind::Set(_) => self.write_char(body, Some(min), out),
            Kind::Group(Mark::Capture(_), _) | Kind::Atomic(_) => self.write(body, out),
            _ if has_bare_assertion(body) => self.write_group("(?>", body, out),
            _ if self.can_ignore_case(std::slice::from_ref(body), out) => {
                self.write_ignoring_case(body, out);
            }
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
