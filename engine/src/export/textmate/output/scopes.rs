//! The scope names that themes colour.

use crate::export::names::by_style;
use crate::{Style, TOKEN_TYPES};

/// The scope of a region in another language, by which VS Code knows that language.
pub const EMBEDDED: &str = "meta.embedded";

const SCOPES: &[(&str, &str, &str)] = &[
    ("namespace", "", "entity.name.namespace"),
    ("type", "defaultLibrary", "support.type"),
    ("type", "", "entity.name.type"),
    ("class", "defaultLibrary", "support.class"),
    ("class", "", "entity.name.type.class"),
    ("enum", "", "entity.name.type.enum"),
    ("interface", "", "entity.name.type.interface"),
    ("struct", "", "entity.name.type.struct"),
    ("typeParameter", "", "entity.name.type.parameter"),
    ("parameter", "", "variable.parameter"),
    ("variable", "defaultLibrary", "variable.language"),
    ("variable", "readonly", "variable.other.constant"),
    ("variable", "", "variable.other.readwrite"),
    ("property", "", "variable.other.property"),
    ("enumMember", "", "constant.other.enummember"),
    ("event", "", "variable.other.event"),
    ("function", "defaultLibrary", "support.function"),
    ("function", "", "entity.name.function"),
    ("method", "", "entity.name.function.member"),
    ("macro", "", "entity.name.function.preprocessor"),
    ("keyword", "", "keyword.control"),
    ("modifier", "", "storage.modifier"),
    ("comment", "documentation", "comment.block.documentation"),
    ("comment", "", "comment"),
    ("string", "documentation", "string.quoted.docstring"),
    ("string", "", "string.quoted"),
    ("number", "", "constant.numeric"),
    ("regexp", "", "string.regexp"),
    ("operator", "", "keyword.operator"),
    ("decorator", "", "entity.name.function.decorator"),
    ("label", "", "entity.name.label"),
    ("escape", "", "constant.character.escape"),
    ("constant", "", "constant.language"),
    ("punctuation", "", "punctuation"),
    ("tag", "", "entity.name.tag"),
    ("attribute", "", "entity.other.attribute-name"),
    ("heading", "", "markup.heading"),
    ("link", "", "markup.underline.link"),
    ("invalid", "", "invalid.illegal"),
    ("strong", "", "markup.bold"),
    ("emphasis", "", "markup.italic"),
    ("strikethrough", "", "markup.strikethrough"),
    ("inserted", "", "markup.inserted"),
    ("deleted", "", "markup.deleted"),
];

pub fn of_style(style: Style) -> &'static str {
    by_style(SCOPES, style)
}

/// The scopes, outermost first, of text that has `style` inside a label that has `outer`.
///
/// A theme styles text by all of its scopes, so `outer` is left out: a name in a bold keyword would be
/// bold. An escape does lie in its string, since many themes give it no colour of its own. Other text
/// in a string or comment gets a scope that no theme knows, but that has the word by which VS Code
/// turns off bracket matching and suggestions there.
pub fn nested(style: Style, outer: Option<Style>) -> Vec<&'static str> {
    let own = of_style(style);
    let around = outer.filter(|_| !is_string_or_comment(style)).and_then(|outer| {
        match of_style(outer).split('.').next() {
            Some("string") if is_escape(style) => Some(of_style(outer)),
            Some("string") => Some("inside.string"),
            Some("comment") => Some("inside.comment"),
            _ => None,
        }
    });
    around.into_iter().chain([own]).collect()
}

pub fn is_string_or_comment(style: Style) -> bool {
    matches!(of_style(style).split('.').next(), Some("string" | "comment"))
}

pub fn is_escape(style: Style) -> bool {
    TOKEN_TYPES[style.token_type() as usize] == "escape"
}
