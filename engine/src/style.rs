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
    "strong",
    "emphasis",
    "strikethrough",
    "inserted",
    "deleted",
];

/// The types of the format's first version. Only a label of these goes before a `paint` line for
/// its first parts, since such labels had their colour before those lines covered them.
const FIRST_TYPES: u32 = 32;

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
        let (first, rest) = label.split_once('.').unwrap_or((label, ""));
        let token_type = TOKEN_TYPES.iter().position(|known| *known == first)?;
        Some(Self((token_type << MODIFIER_BITS) as u16).with_modifiers(rest))
    }

    pub(crate) fn outranks_painted_prefix(self) -> bool {
        self.token_type() < FIRST_TYPES
    }

    /// With those of the dotted `parts` that are modifiers.
    pub(crate) fn with_modifiers(self, parts: &str) -> Self {
        let index = |part| TOKEN_MODIFIERS.iter().position(|known| *known == part);
        Self(parts.split('.').filter_map(index).fold(self.0, |bits, i| bits | 1 << i))
    }

    /// No style has all of the top four bits set.
    pub(crate) fn bits(self) -> u16 {
        self.0
    }

    pub(crate) const fn from_bits(bits: u16) -> Self {
        Self(bits)
    }

    /// An index into [`TOKEN_TYPES`].
    pub const fn token_type(self) -> u32 {
        (self.0 >> MODIFIER_BITS) as u32
    }

    /// A bit set over [`TOKEN_MODIFIERS`].
    pub fn modifiers(self) -> u32 {
        u32::from(self.0) & ((1 << MODIFIER_BITS) - 1)
    }
}
