//! The scope names that themes colour.

use crate::Style;
use crate::export::names::by_style;

/// Themes and editors take text in this scope to be code again, inside a string or a comment.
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

/// Whether most themes give the scope no colour, so that it would show the one around it.
pub fn is_often_colourless(scope: &str) -> bool {
    scope == "punctuation" || scope.starts_with("markup.") && scope != "markup.heading"
}
