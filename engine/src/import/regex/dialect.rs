//! Rewrites what Oniguruma reads otherwise than fancy-regex does.

use std::fmt::Write;

#[derive(Default)]
pub(super) struct Rewritten {
    pub pattern: String,
    /// Those of a `(?x)` regex.
    pub comments: Vec<String>,
    /// A back-reference stood in a class.
    pub has_reference_in_class: bool,
}

/// A group that is open.
#[derive(Clone, Copy, Default)]
struct Group {
    ignores_space: bool,
    /// Groups that were opened for `(?i)` and the like, which end with this one.
    implicit: usize,
}

/// The letters after `\` that mean something to both.
const ESCAPES: &str = "AaBbCcDdefGgHhKkNnOPpRrSstuvWwxZz";

/// In an `end` or a `while`, `\1` is a reference to the `begin`, even in a class.
pub(super) fn rewrite(source: &str, refers_to_begin: bool) -> Rewritten {
    let (mut result, mut rest) = (Rewritten::default(), source);
    let (mut group, mut outer, mut classes) = (Group::default(), Vec::new(), 0);
    while let Some(c) = rest.chars().next() {
        let (out, after) = (&mut result.pattern, &rest[c.len_utf8()..]);
        let mut length = c.len_utf8();
        match c {
            '\\' => {
                let is_reference = refers_to_begin && after.starts_with(|c| matches!(c, '1'..='9'));
                result.has_reference_in_class |= is_reference && classes > 0;
                if refers_to_begin && classes == 0 && after.starts_with('0') {
                    out.push(c);
                } else {
                    length += escape(after, classes > 0, out);
                }
            }
            '[' => {
                classes += 1;
                length +=
                    ["]", "^]"].iter().find(|it| after.starts_with(**it)).map_or(0, |it| it.len());
                out.push_str(&rest[..length]);
            }
            ']' if classes > 0 => {
                classes -= 1;
                out.push(c);
            }
            _ if classes > 0 => out.push(c),
            '#' if group.ignores_space => {
                length = rest.find('\n').unwrap_or(rest.len());
                result.comments.push(rest[1..length].trim().to_owned());
            }
            '(' if after.starts_with("?#") => {
                length = rest.find(')').map_or(rest.len(), |at| at + 1);
                result.comments.push(rest[3..length].trim_end_matches(')').trim().to_owned());
            }
            '(' => {
                let flags = flags(after);
                match flags {
                    Some((_, ')')) => group.implicit += 1,
                    _ => {
                        outer.push(Group { implicit: std::mem::take(&mut group.implicit), ..group })
                    }
                }
                out.push('(');
                if let Some((flags, _)) = flags {
                    let (on, off) = flags.split_once('-').unwrap_or((flags, ""));
                    group.ignores_space =
                        on.contains('x') || group.ignores_space && !off.contains('x');
                    // Oniguruma's `m` lets `.` match a line break.
                    let _ = write!(out, "?{}:", flags.replace('m', "s"));
                    length += flags.len() + 2;
                }
            }
            ')' => {
                out.push_str(&")".repeat(group.implicit + 1));
                group = outer.pop().unwrap_or_default();
            }
            _ => out.push(c),
        }
        rest = &rest[length..];
    }
    result.pattern.push_str(&")".repeat(group.implicit));
    result.comments.retain(|comment| !comment.is_empty());
    result
}

/// The flags of `?i:` or `?i)`, and that last character.
fn flags(text: &str) -> Option<(&str, char)> {
    let text = text.strip_prefix('?')?;
    let (flags, rest) = text.split_at(text.find(|c| !"imsx-".contains(c))?);
    Some((flags, rest.chars().next()?)).filter(|(_, end)| !flags.is_empty() && ":)".contains(*end))
}

/// Writes the escape that `text` is the rest of, and returns how much of `text` that is.
fn escape(text: &str, in_class: bool, out: &mut String) -> usize {
    let digits = |from: usize, most, radix| {
        text[from..].chars().take(most).take_while(|c| c.is_digit(radix)).count()
    };
    let (range, radix) = match text.chars().next() {
        Some('0'..='7') if in_class || text.starts_with('0') || digits(0, 3, 8) == 3 => {
            (0..digits(0, 3, 8), 8)
        }
        Some('x') if digits(1, 2, 16) == 1 => (1..2, 16),
        Some(c) => {
            let is_itself =
                c.is_ascii_alphabetic() && !ESCAPES.contains(c) || in_class && "89NOgZ".contains(c);
            let is_itself = is_itself || matches!(c, 'p' | 'P') && !text[1..].starts_with('{');
            out.extend((!is_itself).then_some('\\').into_iter().chain([c]));
            return c.len_utf8();
        }
        None => {
            out.push('\\');
            return 0;
        }
    };
    let _ =
        write!(out, "\\x{{{:X}}}", u32::from_str_radix(&text[range.clone()], radix).unwrap_or(0));
    range.end
}
