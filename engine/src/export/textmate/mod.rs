//! A grammar as a TextMate grammar, which takes the first rule that matches, sees one line at a time,
//! and has nothing but a stack of `begin`/`end` rules.
//!
//! | Folder | Result |
//! | --- | --- |
//! | `tokens` | Regexes within one line, in an order in which the first match is the longest |
//! | `modes` | Nested nodes, without parameters, moves or `switch` |
//! | `output` | The rules, with inner labels and regions, and their JSON |
//! | `witness` | The texts on which the result differs, for the warnings |

mod causes;
mod first_line;
mod modes;
mod output;
#[cfg(test)]
mod tests;
mod tokens;
mod witness;

use std::collections::BTreeSet;
use std::sync::Arc;

use serde_json::{Value, json};

use super::guests::Guests;
use super::result::{TooLarge, Warning};
use super::{globs, names};
use crate::grammar::{Grammar, warning};

pub(super) use output::EMBEDDED;

pub(super) struct TextMate {
    pub json: Value,
    pub warnings: Vec<Warning>,
    /// The names of the languages that have regions in it.
    pub embedded: BTreeSet<String>,
}

pub(super) fn export(grammar: &Arc<Grammar>, guests: &Arc<Guests>) -> Result<TextMate, TooLarge> {
    let built = output::build(grammar, guests).ok_or(TooLarge)?;
    let (json, warnings) = (document(grammar, &built), warnings(grammar, guests, &built));
    Ok(TextMate { json, warnings, embedded: built.embedded })
}

fn document(grammar: &Arc<Grammar>, built: &output::Built) -> Value {
    let (patterns, repository) = output::print(&built.rules);
    let mut json = json!({
        "comment": names::NOTICE,
        "name": grammar.name(),
        "scopeName": names::scope(grammar),
        "fileTypes": globs::Files::of(grammar).file_types(),
        "patterns": patterns,
        "repository": repository,
    });
    if let Some(regex) = first_line::regex(grammar) {
        json["firstLineMatch"] = regex.into();
    }
    json
}

/// One for each rule and cause that a text is found for, the grammar's own first.
fn warnings(grammar: &Arc<Grammar>, guests: &Arc<Guests>, built: &output::Built) -> Vec<Warning> {
    let witnesses = witness::search(grammar, guests, &built.rules, &built.alphabet, &built.doubts);
    let warnings = witnesses.into_iter().map(|((rule, cause), witness)| {
        let (rule, (fault, remedy)) = (&grammar[rule], cause.explanation());
        let remedy = remedy.map_or(String::new(), |remedy| format!("\nto avoid it, {remedy}"));
        let message = format!("{fault}\n{}{remedy}", witness.description);
        let mut diagnostic = warning("inexact-export", rule.span.clone(), message);
        diagnostic.witness = Some(witness.text);
        let unit = &grammar[rule.unit];
        Warning { grammar: unit.id.to_string(), source: unit.source.clone(), diagnostic }
    });
    let mut warnings = Vec::from_iter(warnings);
    warnings.sort_by_key(|it| {
        (it.grammar != *grammar.units[0].id, it.grammar.clone(), it.diagnostic.range.start)
    });
    warnings
}
