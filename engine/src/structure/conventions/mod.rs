//! How a language writes comments, brackets and quotes.
//!
//! What the grammar does not declare is found in two steps. Derivatives of the rules suggest
//! delimiters (`candidates`), and the real lexer then tries each on a small text (`trial`). So the
//! way in which the rules are written does not matter, and a delimiter that is reported works.

mod candidates;
mod search;
mod trial;

use std::fmt::Write;
use std::sync::Arc;

use self::search::Search;
use crate::Grammar;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pair {
    pub open: String,
    pub close: String,
}

impl Pair {
    fn new(open: &str, close: &str) -> Self {
        Self { open: open.to_owned(), close: close.to_owned() }
    }
}

/// In each list, the one that an editor should write comes first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conventions {
    pub line_comments: Vec<String>,
    pub block_comments: Vec<Pair>,
    pub brackets: Vec<Pair>,
    pub quotes: Vec<Pair>,
    pub declared: Declared,
}

/// Which conventions come from statements. The others are worked out from the rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declared {
    pub comments: bool,
    pub brackets: bool,
    pub quotes: bool,
}

impl Conventions {
    /// The work is bounded: in a huge grammar, only the first rules are looked at.
    pub fn of(grammar: &Arc<Grammar>) -> Self {
        let header = &grammar.header;
        let declared = Declared {
            comments: !header.comments.is_empty(),
            brackets: !header.brackets.is_empty(),
            quotes: !header.quotes.is_empty(),
        };
        let (mut found, mut search) = (Self { declared, ..Self::default() }, Search::new(grammar));
        found.brackets = if declared.brackets {
            header.brackets.iter().map(|(open, close)| Pair::new(open, close)).collect()
        } else {
            search.brackets()
        };
        for (open, close) in &header.comments {
            match close {
                Some(close) => found.block_comments.push(Pair::new(open, close)),
                None => found.line_comments.push(open.clone()),
            }
        }
        if !declared.comments {
            (found.line_comments, found.block_comments) = search.comments();
        }
        found.quotes = if declared.quotes {
            header.quotes.iter().map(|quote| Pair::new(quote, quote)).collect()
        } else {
            search.quotes(&found.brackets)
        };
        found
    }

    /// A list for a hover.
    pub fn to_markdown(&self) -> String {
        let pair = |pair: &Pair| format!("{} … {}", code_span(&pair.open), code_span(&pair.close));
        let lines = self.line_comments.iter().map(|open| code_span(open));
        let comments = lines.chain(self.block_comments.iter().map(pair)).collect();
        let brackets = self.brackets.iter().map(pair).collect();
        let quotes = self.quotes.iter().map(pair).collect();
        let rows: [(_, Vec<_>, _); 3] = [
            ("Comments", comments, self.declared.comments),
            ("Brackets", brackets, self.declared.brackets),
            ("Quotes", quotes, self.declared.quotes),
        ];
        let mut text = String::new();
        for (title, items, is_declared) in &rows {
            let items = if items.is_empty() { "none found".to_owned() } else { items.join(", ") };
            let origin = if *is_declared { " (declared)" } else { "" };
            _ = writeln!(text, "- {title}{origin}: {items}");
        }
        if rows.iter().any(|(.., is_declared)| !is_declared) {
            text += "\nWorked out from the rules. A `comments`, `brackets` or `quotes` line overrules that.\n";
        }
        text
    }
}

/// `text` as Markdown code on one line, whatever backticks and control characters it has.
fn code_span(text: &str) -> String {
    let visible = |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.into() };
    let text: String = text.chars().map(visible).collect();
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, space) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{space}{text}{space}{fence}")
}
