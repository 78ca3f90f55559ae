//! How a language writes comments, brackets and quotes.
//!
//! What the grammar does not declare is found in two steps. Derivatives of the rules suggest
//! delimiters (`candidates`), and the real lexer then tries each on a small text (`trial`). So the
//! way in which the rules are written does not matter, and a delimiter that is reported works.

mod candidates;
mod search;
mod trial;

use std::sync::Arc;

use self::search::Search;
use self::trial::CommentKind;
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
    /// Comments that are painted `comment.documentation`. Most lengthen a plain comment's opener,
    /// as `///` does, and so are not in the two lists above.
    pub doc_line_comments: Vec<String>,
    pub doc_block_comments: Vec<Pair>,
    pub brackets: Vec<Pair>,
    pub quotes: Vec<Pair>,
}

impl Conventions {
    /// The work is bounded: in a huge grammar, only the first rules are looked at.
    pub fn of(grammar: &Arc<Grammar>) -> Self {
        let header = &grammar.header;
        let (mut found, mut search) = (Self::default(), Search::new(grammar));
        found.brackets = if header.brackets.is_empty() {
            search.brackets()
        } else {
            header.brackets.iter().map(|(open, close)| Pair::new(open, close)).collect()
        };
        for (open, close) in &header.comments {
            match close {
                Some(close) => found.block_comments.push(Pair::new(open, close)),
                None => found.line_comments.push(open.clone()),
            }
        }
        if header.comments.is_empty() {
            (found.line_comments, found.block_comments) = search.comments(CommentKind::Any);
        }
        (found.doc_line_comments, found.doc_block_comments) =
            search.comments(CommentKind::Documentation);
        found.quotes = if header.quotes.is_empty() {
            search.quotes(&found.brackets)
        } else {
            header.quotes.iter().map(|quote| Pair::new(quote, quote)).collect()
        };
        found
    }
}
