//! How each token type looks.

/// The name that unmatched input has in place of a token type.
pub(super) const UNMATCHED: &str = "unmatched";

/// The look that some token types share.
pub(super) struct Look {
    pub types: &'static [&'static str],
    /// SGR parameters. They name only the terminal's own sixteen colours, which suit its background.
    pub ansi: &'static str,
    /// CSS colours for a light and for a dark background.
    pub colours: Option<[&'static str; 2]>,
    /// Other CSS declarations.
    pub css: &'static str,
}

impl Look {
    const fn plain(types: &'static [&'static str], ansi: &'static str) -> Self {
        Self { types, ansi, colours: None, css: "" }
    }

    const fn colours(self, light: &'static str, dark: &'static str) -> Self {
        Self { colours: Some([light, dark]), ..self }
    }

    const fn css(self, css: &'static str) -> Self {
        Self { css, ..self }
    }

    pub fn of(token_type: &str) -> Option<&'static Self> {
        LOOKS.iter().find(|look| look.types.contains(&token_type))
    }
}

const TYPES: &[&str] =
    &["namespace", "type", "class", "enum", "interface", "struct", "typeParameter", "tag"];
const CALLS: &[&str] = &["function", "method", "macro", "decorator", "event"];
const VALUES: &[&str] = &["number", "constant", "enumMember"];
const KEYS: &[&str] = &["property", "attribute", "label", "parameter"];

/// Variables and punctuation keep the look of plain text.
pub(super) const LOOKS: &[Look] = &[
    Look::plain(&["keyword", "modifier"], "35").colours("#9a27b0", "#d9a0f5"),
    Look::plain(&["comment"], "3;90").colours("#666f78", "#939ca6").css("font-style: italic"),
    Look::plain(&["string"], "32").colours("#1a7434", "#93d68f"),
    Look::plain(&["escape", "regexp"], "1;36").colours("#b02c6b", "#f79ac0"),
    Look::plain(VALUES, "33").colours("#a84b00", "#f5b074"),
    Look::plain(TYPES, "1;33").colours("#7d6200", "#e8d07c"),
    Look::plain(CALLS, "94").colours("#1f55c9", "#86b8ff"),
    Look::plain(KEYS, "36").colours("#00707c", "#70d2dc"),
    Look::plain(&["operator"], "1").colours("#4c5c8a", "#aebbe3"),
    Look::plain(&["heading"], "1;94").colours("#1f55c9", "#86b8ff").css("font-weight: bold"),
    Look::plain(&["link"], "4;94").colours("#1f55c9", "#86b8ff").css("text-decoration: underline"),
    Look::plain(&["invalid"], "31").colours("#c4202b", "#ff8f8a"),
    Look::plain(&[UNMATCHED], "4;97;41")
        .colours("#c4202b", "#ff8f8a")
        .css("text-decoration: underline wavy; background: #f003"),
    Look::plain(&["strong"], "1").css("font-weight: bold"),
    Look::plain(&["emphasis"], "3").css("font-style: italic"),
    Look::plain(&["strikethrough"], "9").css("text-decoration: line-through"),
    Look::plain(&["inserted"], "32").colours("#1a7434", "#93d68f").css("background: #0a42"),
    Look::plain(&["deleted"], "31").colours("#c4202b", "#ff8f8a").css("background: #f002"),
];
