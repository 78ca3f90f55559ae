//! Pygments' names for colours. A style that lacks one of the longer names uses its start.

use crate::Style;
use crate::export::names::by_style;

const TOKEN_TYPES: &[(&str, &str, &str)] = &[
    ("namespace", "", "Name.Namespace"),
    ("type", "", "Keyword.Type"),
    ("class", "", "Name.Class"),
    ("enum", "", "Name.Class.Enum"),
    ("interface", "", "Name.Class.Interface"),
    ("struct", "", "Name.Class.Struct"),
    ("typeParameter", "", "Name.Class.Parameter"),
    ("parameter", "", "Name.Variable.Parameter"),
    ("variable", "defaultLibrary", "Name.Builtin.Pseudo"),
    ("variable", "", "Name.Variable"),
    ("property", "", "Name.Property"),
    ("enumMember", "", "Name.Constant"),
    ("event", "", "Name.Variable.Event"),
    ("function", "defaultLibrary", "Name.Builtin"),
    ("function", "", "Name.Function"),
    ("method", "", "Name.Function.Method"),
    ("macro", "", "Name.Function.Magic"),
    ("keyword", "", "Keyword"),
    ("modifier", "", "Keyword.Declaration"),
    ("comment", "", "Comment"),
    ("string", "documentation", "Literal.String.Doc"),
    ("string", "", "Literal.String"),
    ("number", "", "Literal.Number"),
    ("regexp", "", "Literal.String.Regex"),
    ("operator", "", "Operator"),
    ("decorator", "", "Name.Decorator"),
    ("label", "", "Name.Label"),
    ("escape", "", "Literal.String.Escape"),
    ("constant", "", "Keyword.Constant"),
    ("punctuation", "", "Punctuation"),
    ("tag", "", "Name.Tag"),
    ("attribute", "", "Name.Attribute"),
    ("heading", "", "Generic.Heading"),
    ("link", "", "Literal.String.Other"),
    // Sphinx warns of a block that has a token of the type `Error`.
    ("invalid", "", "Generic.Error"),
    ("strong", "", "Generic.Strong"),
    ("emphasis", "", "Generic.Emph"),
    ("strikethrough", "", "Generic.Deleted.Strikethrough"),
    ("inserted", "", "Generic.Inserted"),
    ("deleted", "", "Generic.Deleted"),
];

pub fn of_style(style: Style) -> &'static str {
    by_style(TOKEN_TYPES, style)
}
