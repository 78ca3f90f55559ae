//! What things are called in an export.

use std::fmt::Write;

use crate::{Grammar, Style, TOKEN_MODIFIERS, TOKEN_TYPES};

pub const NOTICE: &str =
    "Written by `derilex export`. Change the .dlx grammar, and export it again.";

/// A grammar's name can be any text. This form of it is safe as an identifier and in a path:
/// lower-case ASCII letters, digits and `-`.
pub fn slug(name: &str) -> String {
    let mut slug = String::new();
    for c in name.chars() {
        match c {
            '+' => slug.push('p'),
            '#' => slug += "sharp",
            _ if c.is_ascii_alphanumeric() => slug.push(c.to_ascii_lowercase()),
            _ if c.is_alphanumeric() => _ = write!(slug, "u{:x}", c as u32),
            _ if slug.is_empty() || slug.ends_with('-') => {}
            _ => slug.push('-'),
        }
    }
    slug.truncate(64);
    match slug.trim_end_matches('-') {
        "" => "language".into(),
        slug => slug.into(),
    }
}

pub fn scope(grammar: &Grammar) -> String {
    format!("source.{}", slug(grammar.name()))
}

/// The name in the first row that fits. A row is a token type, a modifier or none, and a name.
pub fn by_style(rows: &[(&str, &str, &'static str)], style: Style) -> &'static str {
    let token_type = TOKEN_TYPES[style.token_type() as usize];
    let has = |modifier: &str| {
        let index = TOKEN_MODIFIERS.iter().position(|known| *known == modifier);
        index.is_none_or(|index| style.modifiers() >> index & 1 == 1)
    };
    let row = rows.iter().find(|(own, modifier, _)| *own == token_type && has(modifier));
    row.expect("every token type has a row").2
}
