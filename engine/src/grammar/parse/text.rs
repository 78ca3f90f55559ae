//! Quoted strings and their escapes.

use super::Parser;
use crate::grammar::problems::{Annotate, error, quote};
use crate::grammar::syntax::{Span, Text};
use crate::grammar::tokens::Kind;

impl Parser<'_> {
    /// A string that is not part of an expression, so takes no `i`.
    pub(super) fn text(&mut self, what: &str) -> Option<Text> {
        if self.next_text().ends_with('i') {
            return self.expected(what);
        }
        let span = self.expect(Kind::Text, what)?;
        Some(Text { value: self.decode(span.start + 1..span.end - 1), span })
    }

    /// The value of the string whose inside is `inside`.
    pub(super) fn decode(&mut self, inside: Span) -> String {
        let mut rest = &self.source[inside.clone()];
        if self.source[..inside.start].ends_with('\'') {
            return rest.to_owned();
        }
        let mut value = String::with_capacity(rest.len());
        while let Some(at) = rest.find('\\') {
            value.push_str(&rest[..at]);
            rest = &rest[at..];
            let (c, length) = escape(rest);
            if c.is_none() {
                let start = inside.end - rest.len();
                self.invalid_escape(start..start + length);
            }
            value.extend(c);
            rest = &rest[length..];
        }
        value + rest
    }

    fn invalid_escape(&mut self, span: Span) {
        let text = &self.source[span.clone()];
        let message = if text.starts_with("\\u") {
            format!("{} is no character; write its code point like `\\u{{1F600}}`", quote(text))
        } else {
            let known = r#"`\n \r \t \\ \" \u{…}`"#;
            format!("{} is no escape; a string has {known}, and `/…/` has the rest", quote(text))
        };
        let backslash = span.start..span.start + 1;
        let mut diagnostic = error("invalid-escape", span, message);
        if text[1..].starts_with(|c: char| c.is_ascii_punctuation()) {
            diagnostic = diagnostic.fix("Remove the backslash", backslash.clone(), "");
        }
        self.problems.add(diagnostic.fix("Escape the backslash", backslash, "\\\\"));
    }
}

/// The meaning, if it has one, and the length of the escape that `text` starts with.
fn escape(text: &str) -> (Option<char>, usize) {
    if let Some(digits) = text.strip_prefix("\\u{") {
        let after = digits.trim_start_matches(|c: char| c.is_ascii_hexdigit());
        if after.starts_with('}') {
            let code = u32::from_str_radix(&digits[..digits.len() - after.len()], 16);
            return (code.ok().and_then(char::from_u32), text.len() - after.len() + 1);
        }
    }
    let letter = text[1..].chars().next();
    let meaning = match letter {
        Some('n') => Some('\n'),
        Some('r') => Some('\r'),
        Some('t') => Some('\t'),
        Some('\\' | '"') => letter,
        _ => None,
    };
    (meaning, 1 + letter.map_or(0, char::len_utf8))
}
