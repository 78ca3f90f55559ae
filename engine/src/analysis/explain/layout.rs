//! An explanation is written once, and laid out both as plain text and as Markdown.

use crate::analysis::wording;

/// Some words in both forms. What comes from a grammar or a document gets in only as code.
#[derive(Clone, Default)]
pub(super) struct Phrase {
    plain: String,
    markdown: String,
}

/// Fills the `{}`s of a template with phrases. The template marks keywords with backticks.
macro_rules! phrase {
    ($template:expr $(, $part:expr)* $(,)?) => {
        $crate::analysis::explain::layout::Phrase::fill($template, &[$(&$part),*])
    };
}
pub(super) use phrase;

impl Phrase {
    pub fn fill(template: &'static str, parts: &[&Self]) -> Self {
        let mut filled = Self::default();
        for (at, words) in template.split("{}").enumerate() {
            if let Some(part) = at.checked_sub(1).map(|at| parts[at]) {
                filled.plain += &part.plain;
                filled.markdown += &part.markdown;
            }
            filled.plain += &words.replace('`', "");
            filled.markdown += words;
        }
        filled
    }

    /// `code` is on one line, and has nothing invisible in it.
    pub fn code(code: String) -> Self {
        Self { markdown: wording::code_span(&code), plain: code }
    }

    pub fn name(name: &str) -> Self {
        Self::code(wording::shortened(name))
    }

    /// The start of `text`, in quotes.
    pub fn text(text: impl IntoIterator<Item = char>) -> Self {
        Self::code(wording::excerpt(text))
    }

    pub fn number(number: usize) -> Self {
        Self { plain: number.to_string(), markdown: number.to_string() }
    }

    /// `a`, `a and b`, `a, b and c`; past `most` of them, `a, b and 7 more`.
    pub fn list(items: &[Self], most: usize) -> Self {
        Self {
            plain: wording::list(items.iter().map(|item| item.plain.clone()), most),
            markdown: wording::list(items.iter().map(|item| item.markdown.clone()), most),
        }
    }
}

#[derive(Default)]
pub(super) struct Page {
    lines: Vec<String>,
    blocks: Vec<String>,
}

impl Page {
    pub fn paragraph(&mut self, phrase: Phrase) {
        self.lines.push(phrase.plain);
        self.blocks.push(phrase.markdown);
    }

    /// One line of a grammar.
    pub fn source(&mut self, line: &str) {
        self.lines.push(format!("  {line}"));
        // A rule starts with a name, so it cannot close the fence.
        self.blocks.push(format!("```dlx\n{line}\n```"));
    }

    /// Nothing is added if there are no items.
    pub fn list(&mut self, title: Phrase, items: Vec<Phrase>) {
        if !items.is_empty() {
            self.lines.push(title.plain);
            self.lines.extend(items.iter().map(|item| format!("  {}", item.plain)));
            let items: Vec<_> = items.iter().map(|item| format!("- {}", item.markdown)).collect();
            self.blocks.extend([format!("**{}**", title.markdown), items.join("\n")]);
        }
    }

    /// The plain text and the Markdown.
    pub fn finish(self) -> (String, String) {
        (self.lines.join("\n"), self.blocks.join("\n\n"))
    }
}
