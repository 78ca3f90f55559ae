//! Scopes as labels, and the colours that they get.
//!
//! In TextMate a scope that a theme does not know leaves the colour as it is, so the quotes of a
//! string look like the string. A label always paints. So whether a scope is written as a label
//! depends on the colours that can lie around it.

use rustc_hash::FxHashMap;

use crate::{Style, TOKEN_TYPES};

/// The longest prefix of a scope decides. `_` turns the colour off.
const STYLES: &[(&str, &str)] = &[
    ("comment", "comment"),
    ("constant", "constant"),
    ("constant.character", "string"),
    ("constant.character.entity", "escape"),
    ("constant.character.escape", "escape"),
    ("constant.numeric", "number"),
    ("entity.name", "type"),
    ("entity.name.class", "class"),
    ("entity.name.function", "function"),
    ("entity.name.function.decorator", "decorator"),
    ("entity.name.function.macro", "macro"),
    ("entity.name.function.preprocessor", "macro"),
    ("entity.name.label", "label"),
    ("entity.name.module", "namespace"),
    ("entity.name.namespace", "namespace"),
    ("entity.name.section", "heading"),
    ("entity.name.tag", "tag"),
    ("entity.name.type.class", "class"),
    ("entity.name.type.enum", "enum"),
    ("entity.name.type.interface", "interface"),
    ("entity.name.type.module", "namespace"),
    ("entity.name.type.namespace", "namespace"),
    ("entity.name.type.struct", "struct"),
    ("entity.name.variable", "variable"),
    ("entity.other.attribute-name", "attribute"),
    ("entity.other.inherited-class", "class"),
    ("invalid", "invalid"),
    ("keyword", "keyword"),
    ("keyword.operator", "operator"),
    ("markup.heading", "heading"),
    ("markup.inline.raw", "string"),
    ("markup.raw", "string"),
    ("meta.embedded", "_"),
    ("meta.template.expression", "_"),
    ("storage", "keyword"),
    ("storage.modifier", "modifier"),
    ("string", "string"),
    ("string.regexp", "regexp"),
    ("support.class", "class.defaultLibrary"),
    ("support.constant", "constant.defaultLibrary"),
    ("support.function", "function.defaultLibrary"),
    ("support.type", "type.defaultLibrary"),
    ("support.type.property-name", "property"),
    ("support.variable", "variable.defaultLibrary"),
    ("variable", "variable"),
    ("variable.language", "variable.defaultLibrary"),
    ("variable.other.constant", "variable.readonly"),
    ("variable.other.member", "property"),
    ("variable.other.object.property", "property"),
    ("variable.other.property", "property"),
    ("variable.parameter", "parameter"),
];

/// Themes add these to the colour around, so they give way where there always is one.
const ADDED_STYLES: &[(&str, &str)] = &[
    ("markup.bold", "strong"),
    ("markup.deleted", "deleted"),
    ("markup.inserted", "inserted"),
    ("markup.italic", "emphasis"),
    ("markup.strikethrough", "strikethrough"),
    ("markup.underline.link", "link"),
];

const PUNCTUATION: (&str, &str) = ("punctuation", "punctuation");
/// Bytes of a scope that are kept.
const LABEL_BYTES: usize = 200;

pub(super) fn starts_with(scope: &str, prefix: &str) -> bool {
    scope.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn look_up(
    table: &[(&'static str, &'static str)],
    scope: &str,
) -> Option<(&'static str, &'static str)> {
    table.iter().copied().rfind(|(prefix, _)| starts_with(scope, prefix))
}

/// The scope of a `name` that decides its colour, and that scope's row in the tables.
fn deciding(name: &str) -> Option<(&str, (&'static str, &'static str))> {
    [STYLES, ADDED_STYLES, &[PUNCTUATION]].iter().find_map(|table| {
        name.split_whitespace().rev().find_map(|scope| Some((scope, look_up(table, scope)?)))
    })
}

/// Whether the colour of a `name` can depend on the text that TextMate puts in the place of a `$1`
/// or `${1:/downcase}`. `may_be` says whether that group can have a word, in any case if the flag
/// is set.
pub(super) fn depends_on_groups(
    name: &str,
    mut may_be: impl FnMut(usize, &str, bool) -> bool,
) -> bool {
    name.split_whitespace().filter_map(|scope| scope.split_once('$')).any(|(start, rest)| {
        let digits = rest.trim_start_matches('{').split(|c: char| !c.is_ascii_digit()).next();
        let Some(group) = digits.and_then(|it| it.parse().ok()) else { return false };
        let ends = STYLES.iter().chain(ADDED_STYLES).filter_map(|(it, _)| it.strip_prefix(start));
        let mut words = ends.filter_map(|end| end.split('.').next()).filter(|it| !it.is_empty());
        words.any(|word| may_be(group, word, rest.starts_with('{')))
    })
}

/// A set of token types, and of "no colour".
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Colours(u64);

impl Colours {
    pub const NONE: Self = Self(1 << 63);

    /// The colour that a `name` gives to what is inside it, if it gives one or turns it off.
    pub fn inside(name: Option<&str>) -> Option<Self> {
        let (_, (_, style)) = deciding(name?).filter(|&(_, row)| row != PUNCTUATION)?;
        Some(Style::from_label(style).map_or(Self::NONE, |style| Self(1 << style.token_type())))
    }

    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn is_certain(self) -> bool {
        self.0.is_power_of_two()
    }

    pub fn may_be_coloured(self) -> bool {
        self.0 & !Self::NONE.0 != 0
    }
}

pub(super) struct Label {
    pub name: String,
    /// The `paint` line that it needs: a label or its first parts, and a style.
    pub paint: Option<(String, &'static str)>,
}

#[derive(Default)]
pub(super) struct Labels {
    pub list: Vec<Label>,
    ids: FxHashMap<String, u32>,
}

impl Labels {
    /// One that needs no `paint` line.
    pub fn plain(&mut self, name: &str) -> u32 {
        self.add(Label { name: name.to_owned(), paint: None })
    }

    fn add(&mut self, label: Label) -> u32 {
        *self.ids.entry(label.name.clone()).or_insert_with(|| {
            self.list.push(label);
            self.list.len() as u32 - 1
        })
    }

    /// One that restores `colours` inside a mode that has another.
    pub fn restoring(&mut self, colours: Colours) -> u32 {
        let only =
            TOKEN_TYPES.get(colours.0.trailing_zeros() as usize).filter(|_| colours.is_certain());
        self.plain(only.unwrap_or(&PUNCTUATION.1))
    }

    /// The label for a rule's or a capture's `name`, in the grammar for `language`.
    pub fn of(&mut self, name: Option<&str>, around: Colours, language: &str) -> Option<u32> {
        let (scope, (prefix, style)) = deciding(name?)?;
        let is_needed = match style {
            "_" => around.may_be_coloured(),
            "punctuation" => !around.may_be_coloured(),
            _ => {
                !prefix.starts_with("markup")
                    || look_up(STYLES, scope).is_some()
                    || around.0 & Colours::NONE.0 != 0
            }
        };
        // No label is blank inside a coloured mode, and punctuation comes nearest.
        let style = if style == "_" { PUNCTUATION.1 } else { style };
        is_needed.then(|| self.add(Label::new(scope, prefix, style, language)))
    }
}

impl Label {
    fn new(scope: &str, prefix: &str, style: &'static str, language: &str) -> Self {
        let mut own =
            Vec::from_iter(scope[prefix.len()..scope.floor_char_boundary(LABEL_BYTES)].split('.'));
        while own.pop_if(|last| language.split('.').skip(1).any(|part| part == *last)).is_some() {}
        // `$1` stands for a group's text, and `definition` would put punctuation in the outline.
        own.retain(|part| !part.contains('$') && (prefix, *part) != ("punctuation", "definition"));
        let parts = prefix.split('.').chain(own).map(identifier).filter(|part| !part.is_empty());
        let (name, prefix) = (Vec::from_iter(parts).join("."), prefix.replace('-', "_"));
        let is_name =
            ["function", "type", "class", "enum", "interface", "struct", "namespace", "macro"]
                .contains(&style);
        let is_outlined =
            !is_name && name.split('.').any(|part| matches!(part, "declaration" | "definition"));
        let first = name.split('.').next().unwrap_or_default();
        let painted = match Style::from_label(first) {
            _ if is_outlined => Some(name.clone()),
            Some(_) => (first != style).then(|| name.clone()),
            None => Some(prefix),
        };
        Self { name, paint: painted.map(|label| (label, style)) }
    }
}

/// Its letters and digits, with `_` between the runs of them.
pub(super) fn identifier(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    Vec::from_iter(words).join("_")
}
