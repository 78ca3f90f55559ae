//! The part of a hover that lists a language's comments, brackets and quotes.

use std::fmt::Write;
use std::sync::Arc;

use crate::Grammar;
use crate::analysis::wording;
use crate::structure::{Conventions, Pair};

pub(super) fn describe(grammar: &Arc<Grammar>) -> String {
    let (found, header) = (Conventions::of(grammar), &grammar.header);
    let code = |text: &String| wording::code_span(&wording::shortened(text));
    let pair = |pair: &Pair| format!("{} … {}", code(&pair.open), code(&pair.close));
    let comments =
        found.line_comments.iter().map(code).chain(found.block_comments.iter().map(pair));
    let rows: [(_, Vec<_>, _); 3] = [
        ("Comments", comments.collect(), !header.comments.is_empty()),
        ("Brackets", found.brackets.iter().map(pair).collect(), !header.brackets.is_empty()),
        ("Quotes", found.quotes.iter().map(pair).collect(), !header.quotes.is_empty()),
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
