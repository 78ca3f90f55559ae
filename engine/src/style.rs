//! The fixed legend of token types and modifiers.

/// LSP's standard types, then ours. New ones go at the end: clients hold indices.
pub const TOKEN_TYPES: &[&str] = &[
    "namespace",
    "type",
    "class",
    "enum",
    "interface",
    "struct",
    "typeParameter",
    "parameter",
    "variable",
    "property",
    "enumMember",
    "event",
    "function",
    "method",
    "macro",
    "keyword",
    "modifier",
    "comment",
    "string",
    "number",
    "regexp",
    "operator",
    "decorator",
    "label",
    "escape",
    "constant",
    "punctuation",
    "tag",
    "attribute",
    "heading",
    "link",
    "invalid",
];

/// LSP's standard modifiers; bit `i` of [`Style::modifiers`] is entry `i`.
pub const TOKEN_MODIFIERS: &[&str] = &[
    "declaration",
    "definition",
    "readonly",
    "static",
    "deprecated",
    "abstract",
    "async",
    "modification",
    "documentation",
    "defaultLibrary",
];

/// A token type with its modifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Style(u16);

const MODIFIER_BITS: usize = TOKEN_MODIFIERS.len();

impl Style {
    /// Reads `type.more.more`: the first part must be a known type, and later parts count if they
    /// are known modifiers.
    pub(crate) fn from_label(label: &str) -> Option<Self> {
        let index = |legend: &[&str], part| legend.iter().position(|known| *known == part);
        let mut parts = label.split('.');
        let token_type = index(TOKEN_TYPES, parts.next()?)?;
        let modifiers = parts.filter_map(|part| index(TOKEN_MODIFIERS, part));
        Some(Self(modifiers.fold(token_type << MODIFIER_BITS, |bits, i| bits | 1 << i) as u16))
    }

    /// No style has all of the top six bits set.
    pub(crate) fn bits(self) -> u16 {
        self.0
    }

    pub(crate) fn from_bits(bits: u16) -> Self {
        Self(bits)
    }

    /// An index into [`TOKEN_TYPES`].
    pub fn token_type(self) -> u32 {
        u32::from(self.0 >> MODIFIER_BITS)
    }

    /// A bit set over [`TOKEN_MODIFIERS`].
    pub fn modifiers(self) -> u32 {
        u32::from(self.0) & ((1 << MODIFIER_BITS) - 1)
    }
}
