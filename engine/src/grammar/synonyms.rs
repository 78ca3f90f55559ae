//! The token type that an unknown name stands for: by TextMate's scopes, by common words, or as a
//! slip of the keyboard. Where none of these fits there is no guess.

use super::problems::Problems;
use crate::{TOKEN_MODIFIERS, TOKEN_TYPES};

/// Bytes of a name that is worth taking apart.
const LONGEST: usize = 60;

/// TextMate scopes with their styles, the likeliest first. The longest scope that starts a name
/// decides.
const SCOPES: &[(&str, &[&str])] = &[
    ("entity.name.class", &["class"]),
    ("entity.name.constant", &["constant"]),
    ("entity.name.enum", &["enum"]),
    ("entity.name.function", &["function"]),
    ("entity.name.function.decorator", &["decorator"]),
    ("entity.name.function.macro", &["macro"]),
    ("entity.name.function.member", &["method"]),
    ("entity.name.function.preprocessor", &["macro"]),
    ("entity.name.interface", &["interface"]),
    ("entity.name.label", &["label"]),
    ("entity.name.module", &["namespace"]),
    ("entity.name.namespace", &["namespace"]),
    ("entity.name.section", &["heading"]),
    ("entity.name.struct", &["struct"]),
    ("entity.name.tag", &["tag"]),
    ("entity.name.type", &["type"]),
    ("entity.name.type.class", &["class"]),
    ("entity.name.type.enum", &["enum"]),
    ("entity.name.type.interface", &["interface"]),
    ("entity.name.type.module", &["namespace"]),
    ("entity.name.type.parameter", &["typeParameter"]),
    ("entity.name.type.struct", &["struct"]),
    ("entity.name.variable", &["variable"]),
    ("entity.other.attribute", &["attribute"]),
    ("entity.other.inherited", &["class"]),
    ("markup.bold", &["strong"]),
    ("markup.deleted", &["deleted"]),
    ("markup.heading", &["heading"]),
    ("markup.inline.raw", &["string"]),
    ("markup.inserted", &["inserted"]),
    ("markup.italic", &["emphasis"]),
    ("markup.link", &["link"]),
    ("markup.list", &["punctuation"]),
    ("markup.quote", &["comment"]),
    ("markup.raw", &["string"]),
    ("markup.strikethrough", &["strikethrough"]),
    ("markup.strong", &["strong"]),
    ("markup.underline.link", &["link"]),
    ("meta.decorator", &["decorator"]),
    ("meta.preprocessor", &["macro"]),
    ("meta.tag", &["tag"]),
    ("storage", &["keyword"]),
    ("storage.modifier", &["modifier"]),
    // TextMate gives this scope both to `class` and `def`, and to `int`.
    ("storage.type", &["keyword", "type"]),
    ("support.class", &["class.defaultLibrary"]),
    ("support.constant", &["constant.defaultLibrary"]),
    ("support.function", &["function.defaultLibrary"]),
    ("support.type", &["type.defaultLibrary"]),
    ("support.type.property", &["property"]),
    ("support.variable", &["variable.defaultLibrary"]),
];

/// A token type, and other words for it.
const TYPE_WORDS: &[(&str, &str)] = &[
    ("attribute", "attr"),
    ("comment", "remark rem"),
    ("comment.documentation", "doc docs docstring doccomment"),
    ("constant", "const bool boolean null nil none atom"),
    ("decorator", "annotation"),
    ("deleted", "del removed deletion"),
    ("emphasis", "italic italics em emph"),
    ("enumMember", "variant"),
    ("escape", "esc"),
    ("function", "func fn fun call procedure proc command"),
    ("function.defaultLibrary", "builtin"),
    ("heading", "header title section headline"),
    ("inserted", "ins added insertion addition"),
    ("invalid", "error err illegal bad"),
    ("keyword", "kw reserved statement conditional control"),
    ("link", "url uri href hyperlink"),
    ("macro", "preprocessor preproc directive pragma"),
    ("namespace", "module package"),
    ("number", "num numeric int integer float decimal hex digit"),
    ("operator", "op"),
    ("parameter", "param arg argument"),
    ("property", "prop field key member"),
    (
        "punctuation",
        "punct delimiter delim separator bracket brace paren parenthesis comma semicolon",
    ),
    ("regexp", "regex"),
    ("strikethrough", "strike"),
    ("string", "str char character quoted heredoc"),
    ("strong", "bold"),
    ("tag", "element"),
    ("type", "typename datatype"),
    ("variable", "var identifier ident id name"),
    ("_", "whitespace ws space blank newline skip ignore"),
];

const MODIFIER_WORDS: &[(&str, &str)] = &[
    ("declaration", "decl"),
    ("defaultLibrary", "builtin library"),
    ("definition", "def"),
    ("documentation", "doc docs"),
    ("readonly", "const constant immutable"),
];

/// The styles that a TextMate scope stands for, if `name` starts with a known one.
pub(super) fn styles_for_scope(name: &str) -> &'static [&'static str] {
    let starts = |scope: &str| {
        name.strip_prefix(scope).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '_']))
    };
    SCOPES.iter().filter(|it| starts(it.0)).max_by_key(|it| it.0.len()).map_or(&[], |it| it.1)
}

/// The style, or `_`, that `word` may be meant as. It has no dots.
pub(super) fn type_for(word: &str, problems: &mut Problems) -> Option<&'static str> {
    // These roots of TextMate's say nothing by themselves.
    if matches!(word, "entity" | "markup" | "meta" | "source" | "support" | "text")
        || word.len() > LONGEST
    {
        return None;
    }
    let known = |word: &str| known_word(word, TOKEN_TYPES, TYPE_WORDS);
    known(word).or_else(|| {
        // As in `line_comment` and `stringLiteral`. A type's own name counts before another word.
        let words = words(word);
        let exact = words.iter().rev().find_map(|word| known_word(word, TOKEN_TYPES, &[]));
        let slip = || problems.nearest(word, TOKEN_TYPES.iter().copied());
        exact.or_else(slip).or_else(|| words.iter().find_map(|word| known(word)))
    })
}

pub(super) fn modifier_for(word: &str, problems: &mut Problems) -> Option<&'static str> {
    known_word(word, TOKEN_MODIFIERS, MODIFIER_WORDS)
        .or_else(|| problems.nearest(word, TOKEN_MODIFIERS.iter().copied()))
}

/// Case, `_` and a plural's `s` make no difference.
fn known_word(
    word: &str,
    legend: &[&'static str],
    others: &[(&'static str, &str)],
) -> Option<&'static str> {
    let word = word.replace('_', "");
    let is_it = |known: &str| {
        [&*word, word.strip_suffix('s').unwrap_or(&word)]
            .iter()
            .any(|it| it.eq_ignore_ascii_case(known))
    };
    let by_another_word =
        || others.iter().find(|(_, words)| words.split(' ').any(is_it)).map(|it| it.0);
    legend.iter().copied().find(|known| is_it(known)).or_else(by_another_word)
}

/// The words of a name in snake case or camel case.
fn words(name: &str) -> Vec<&str> {
    let starts = name.char_indices().filter(|(_, c)| *c == '_' || c.is_uppercase()).map(|it| it.0);
    let edges = Vec::from_iter([0].into_iter().chain(starts).chain([name.len()]));
    edges.windows(2).map(|pair| &name[pair[0]..pair[1]]).collect()
}
