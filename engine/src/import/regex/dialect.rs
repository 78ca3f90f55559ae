//! Rewrites what Oniguruma reads otherwise than fancy-regex does.

use std::fmt::Write;

use super::Inexact;

#[derive(Default)]
pub(super) struct Rewritten {
    /// It has no `(?x)`: the spaces and comments have been taken out.
    pub pattern: String,
    pub comments: Vec<String>,
    /// The ways in which `pattern` differs from its source.
    pub notes: Vec<Inexact>,
    /// The groups of the `begin` whose back-references have a quantifier directly after them.
    pub repeated_references: Vec<usize>,
}

/// A group that is open.
#[derive(Clone, Copy, Default)]
struct Group {
    ignores_space: bool,
    /// Groups that were opened for `(?i)` and the like, which end with this one.
    implicit: usize,
}

#[derive(Default)]
struct Rewriter {
    result: Rewritten,
    refers_to_begin: bool,
    group: Group,
    outer_groups: Vec<Group>,
    /// How many groups that capture have been opened.
    captures: usize,
    /// How many classes are open.
    classes: usize,
    /// Spaces or a comment were left out after a quantifier.
    is_after_gap: bool,
}

/// The letters after `\` that mean the same to both, inside a class and outside.
const ESCAPES: &str = "aCcDdefHhnrSstuvWwxb";
/// Those that do outside a class. Inside one they stand for themselves.
const OUTSIDE_CLASSES: &str = "ABGKNORZz";

/// In an `end` or a `while`, `\1` is a reference to the `begin`, even in a class.
pub(super) fn rewrite(source: &str, refers_to_begin: bool) -> Rewritten {
    let (mut rewriter, mut rest) = (Rewriter { refers_to_begin, ..Rewriter::default() }, source);
    while let Some(c) = rest.chars().next() {
        let length = match rewriter.gap(rest) {
            Some(length) => length,
            None => c.len_utf8() + rewriter.item(c, &rest[c.len_utf8()..]),
        };
        rest = &rest[length..];
    }
    let Rewriter { mut result, group, .. } = rewriter;
    result.pattern.push_str(&")".repeat(group.implicit));
    result.comments.retain(|comment| !comment.is_empty());
    result
}

impl Rewriter {
    fn write(&mut self, text: &str) {
        self.result.pattern.push_str(text);
    }

    fn write_code(&mut self, code: u32) {
        // No character has a greater code, but a range may end at one.
        let code =
            if self.result.pattern.ends_with('-') { code.min(char::MAX.into()) } else { code };
        _ = write!(self.result.pattern, "\\x{{{code:X}}}");
    }

    /// The length of the comment or ignored space with which `text` starts.
    fn gap(&mut self, text: &str) -> Option<usize> {
        let ignores_space = self.group.ignores_space;
        let (comment, length) = match text.as_bytes() {
            _ if self.classes > 0 => return None,
            [b' ' | b'\t' | b'\n' | b'\r' | b'\x0C', ..] if ignores_space => ("", 1),
            [b'#', ..] if ignores_space => {
                let end = text.find('\n').unwrap_or(text.len());
                (&text[1..end], end)
            }
            [b'(', b'?', b'#', ..] => {
                let mut is_escaped = false;
                let end = text.find(|c| {
                    let was_escaped = is_escaped;
                    is_escaped = c == '\\' && !was_escaped;
                    c == ')' && !was_escaped
                });
                end.map_or((&text[3..], text.len()), |end| (&text[3..end], end + 1))
            }
            _ => return None,
        };
        self.result.comments.extend((length > 1).then(|| comment.trim().to_owned()));
        self.is_after_gap = self.result.pattern.ends_with(['*', '+', '?', '}']);
        Some(length)
    }

    /// Writes the item that starts with `c`, and returns how much it has of the text `after` that.
    fn item(&mut self, c: char, after: &str) -> usize {
        // `a+ ?` is `(?:a+)?`, where `a+?` would be lazy.
        if std::mem::take(&mut self.is_after_gap) && matches!(c, '?' | '+') {
            self.write("{1}");
        }
        match c {
            '\\' => return self.escape(after),
            '[' => {
                let start = ["]", "^]"].into_iter().find(|it| after.starts_with(it)).unwrap_or("");
                let before = self.result.pattern.strip_suffix('-').filter(|_| self.classes > 0);
                if before.is_some_and(|it| !it.ends_with(['\\', '[', '^']))
                    && !after.starts_with(':')
                {
                    self.result.notes.push(Inexact::OddClass);
                }
                self.classes += 1;
                self.write(&format!("[{start}"));
                return start.len();
            }
            ']' if self.classes > 0 => self.classes -= 1,
            _ if self.classes > 0 => {}
            '{' if !is_count(after) => self.write("\\"),
            '(' => return self.open_group(after),
            ')' => {
                self.write(&")".repeat(self.group.implicit));
                self.group = self.outer_groups.pop().unwrap_or_default();
            }
            _ => {}
        }
        self.result.pattern.push(c);
        0
    }

    fn open_group(&mut self, after: &str) -> usize {
        let is_named =
            matches!(after.as_bytes(), [b'?', b'<' | b'\'', c, ..] if !b"=!".contains(c));
        self.captures += usize::from(is_named || !after.starts_with(['?', '*']));
        let flags = flags(after);
        match flags {
            Some((_, ')')) => self.group.implicit += 1,
            _ => {
                self.outer_groups.push(self.group);
                self.group.implicit = 0;
            }
        }
        self.write("(");
        let Some((flags, _)) = flags else { return 0 };
        let (on, off) = flags.split_once('-').unwrap_or((flags, ""));
        self.group.ignores_space =
            !off.contains('x') && (on.contains('x') || self.group.ignores_space);
        // Oniguruma's `m` lets `.` match a line break.
        let kept = flags.replace('m', "s").replace('x', "");
        self.write(&format!("?{}:", kept.trim_end_matches('-')));
        flags.len() + 2
    }

    /// Writes the escape that `text` is the rest of, and returns how much of `text` that is.
    fn escape(&mut self, text: &str) -> usize {
        let Some(c) = text.chars().next() else {
            self.write("\\");
            return 0;
        };
        let (after, in_class) = (&text[c.len_utf8()..], self.classes > 0);
        let numeric = self.reference(text).or_else(|| self.bytes(text));
        if let Some(length) = numeric.or_else(|| self.codes(text)) {
            return length;
        }
        let is_escape = match c {
            'p' | 'P' if after.starts_with('{') => {
                let length = text.find('}').map_or(text.len(), |end| end + 1);
                self.write(&format!("\\{}", &text[..length]));
                return length;
            }
            // vscode-textmate rewrites these wherever they stand.
            'A' | 'G' | 'z' if in_class => {
                self.result.notes.push(Inexact::OddClass);
                false
            }
            'X' | 'y' | 'Y' if !in_class => {
                self.result.notes.push(Inexact::Cluster);
                self.write(match c {
                    'X' => r"(?>\O\p{M}*)",
                    'y' => r"(?!\p{M})",
                    _ => r"(?=\p{M})",
                });
                return 1;
            }
            'g' | 'k' => !in_class && after.starts_with(['<', '\'']),
            _ if OUTSIDE_CLASSES.contains(c) => !in_class,
            _ => !c.is_ascii_alphanumeric() || ESCAPES.contains(c),
        };
        // vscode-textmate takes the end of `\\1` for a reference, and never `\k<1>`.
        let is_misread = c == '\\' && digits(after, 1, 10) > 0 || c == 'k' && is_escape;
        if self.refers_to_begin && is_misread {
            self.result.notes.push(Inexact::OddReference);
        }
        self.result.pattern.extend(is_escape.then_some('\\').into_iter().chain([c]));
        c.len_utf8()
    }

    /// Writes the back-reference with which `text` starts, if those digits are one.
    fn reference(&mut self, text: &str) -> Option<usize> {
        let (number, after) = text.split_at(digits(text, text.len(), 10));
        if number.is_empty() {
            return None;
        }
        let group = usize::from(number.parse().unwrap_or(u16::MAX));
        if self.classes > 0 {
            self.result.notes.extend(self.refers_to_begin.then_some(Inexact::BackReference));
            return None;
        }
        if !self.refers_to_begin && (text.starts_with('0') || group > self.captures.max(9)) {
            return None;
        }
        let is_repeated =
            after.starts_with(['*', '+', '?']) || after.strip_prefix('{').is_some_and(is_count);
        self.result.repeated_references.extend(is_repeated.then_some(group));
        // The group keeps a digit after a gap from joining the number.
        self.write(&format!("(?:\\{group})"));
        Some(number.len())
    }

    /// Writes the character that `\xC3\xA9` or `\303\251` gives as bytes of UTF-8.
    fn bytes(&mut self, text: &str) -> Option<usize> {
        let (first, first_length) = byte(text)?;
        let (mut bytes, mut length) = (Vec::from_iter(u8::try_from(first).ok()), first_length);
        for _ in 0..4 {
            if let Some(c) = str::from_utf8(&bytes).ok().and_then(|it| it.chars().next()) {
                self.write_code(c.into());
                return Some(length);
            }
            let Some((next, more)) = text[length..].strip_prefix('\\').and_then(byte) else {
                break;
            };
            bytes.push(next as u8);
            length += 1 + more;
        }
        self.result.notes.push(Inexact::LoneByte);
        self.write_code(first);
        Some(first_length)
    }

    /// Writes the characters of `\x{41 42}`, `\o{101}` or `\M-a`.
    fn codes(&mut self, text: &str) -> Option<usize> {
        if text.starts_with("M-") || text.starts_with(r"c\") || text.starts_with(r"C-\") {
            let (code, rest) = modified(text)?;
            self.write_code(code);
            return Some(text.len() - rest.len());
        }
        let radix = [("x{", 16), ("o{", 8)].into_iter().find(|it| text.starts_with(it.0))?.1;
        let end = 2 + text[2..].find(|c: char| !c.is_digit(radix) && !" \n-".contains(c))?;
        let words = text[2..end].split_ascii_whitespace().map(|range| {
            range.split('-').map(|code| u32::from_str_radix(code, radix).ok()).collect()
        });
        let ranges: Vec<Vec<u32>> = words.collect::<Option<_>>()?;
        if ranges.is_empty() || !text[end..].starts_with('}') {
            return None;
        }
        for (at, &code) in ranges.iter().flat_map(|range| range.iter().enumerate()) {
            self.write(if at > 0 { "-" } else { "" });
            self.write_code(code);
        }
        Some(end + 1)
    }
}

/// How many digits `text` starts with, up to `most`.
fn digits(text: &str, most: usize, radix: u32) -> usize {
    text.chars().take(most).take_while(|c| c.is_digit(radix)).count()
}

/// The value and the length of `xC3` or `303` at the start of `text`.
fn byte(text: &str) -> Option<(u32, usize)> {
    let (start, most, radix) = if text.starts_with('x') { (1, 2, 16) } else { (0, 3, 8) };
    let end = start + digits(&text[start..], most, radix);
    Some((u32::from_str_radix(&text[start..end], radix).ok()?, end))
}

/// The code of a character with meta and control prefixes, as in `M-\C-a`, and the text after it.
fn modified(text: &str) -> Option<(u32, &str)> {
    let (mut rest, mut is_meta, mut is_control) = (text, false, false);
    loop {
        let prefix = ["M-", "C-", "c"].into_iter().find(|it| rest.starts_with(it))?;
        if std::mem::replace(if prefix == "M-" { &mut is_meta } else { &mut is_control }, true) {
            return None;
        }
        rest = &rest[prefix.len()..];
        let Some(escaped) = rest.strip_prefix('\\') else { break };
        rest = escaped;
    }
    let code = u32::from(rest.chars().next().filter(char::is_ascii)?);
    let code = match is_control {
        true if rest.starts_with('?') => 0x7F,
        true => code & 0x1F,
        false => code,
    };
    Some((code | u32::from(is_meta) << 7, &rest[1..]))
}

/// Whether `text` is the rest of `{2}`, `{2,}`, `{,3}` or `{2,3}`. Any other `{` is itself.
fn is_count(text: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let rest = text.trim_start_matches(is_digit);
    let rest = rest.strip_prefix(',').unwrap_or(rest).trim_start_matches(is_digit);
    rest.starts_with('}') && text[..text.len() - rest.len()].contains(is_digit)
}

/// The flags of `?i:` or `?i)`, and that last character.
fn flags(text: &str) -> Option<(&str, char)> {
    let text = text.strip_prefix('?')?;
    let (flags, rest) = text.split_at(text.find(|c| !"imsx-".contains(c))?);
    Some((flags, rest.chars().next()?)).filter(|(_, end)| !flags.is_empty() && ":)".contains(*end))
}
