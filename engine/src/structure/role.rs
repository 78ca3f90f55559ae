//! What a token's colour says about its place in the structure.

use crate::{Style, TOKEN_TYPES};

pub(super) const PLAIN_BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Comment,
    String,
    /// Other text in which a bracket is only a character: a regex, an escape or a link.
    Literal,
    Heading,
    Keyword,
    Operator,
    Punctuation,
    /// A property or method, which may be spelt like a keyword.
    Member,
    Other,
}

/// Whether a style has the modifier `declaration` or `definition`, the legend's first two.
pub(super) fn declares(style: Style) -> bool {
    style.modifiers() & 0b11 != 0
}

impl Role {
    pub fn of(style: Option<Style>) -> Self {
        match style.map_or("", |style| TOKEN_TYPES[style.token_type() as usize]) {
            "comment" => Self::Comment,
            "string" => Self::String,
            "regexp" | "escape" | "link" => Self::Literal,
            "heading" => Self::Heading,
            "keyword" => Self::Keyword,
            "operator" => Self::Operator,
            "punctuation" => Self::Punctuation,
            "property" | "method" => Self::Member,
            _ => Self::Other,
        }
    }

    pub fn hides_brackets(self) -> bool {
        matches!(self, Self::Comment | Self::String | Self::Literal)
    }
}
