//! A grammar as a TextMate grammar, which takes the first rule that matches, sees one line at a time,
//! and has nothing but a stack of `begin`/`end` rules.
//!
//! Each stage leaves one of those differences behind:
//!
//! | Stage | Result |
//! | --- | --- |
//! | `translate`, `guards` | Patterns, and look-arounds for the guards |
//! | `lines`, `cuts` | Tokens that lie within a line |
//! | `overlap`, `ranking` | An order in which the first match is the longest |
//! | `arguments`, `variants`, `tables` | Modes without parameters, each a list of choices |
//! | `steps` | No moves |
//! | `comparison`, `layout`, `endings` | No `switch` |
//! | `captures`, `terminators`, `build`, `json` | The rules, with inner labels and regions |
//! | `model`, `samples`, `witness` | The texts on which the result differs |

mod arguments;
mod build;
mod captures;
mod causes;
mod comparison;
mod cuts;
mod endings;
mod first_line;
mod guards;
mod json;
mod layout;
mod lines;
mod model;
mod overlap;
mod ranking;
mod rules;
mod samples;
mod scopes;
mod steps;
mod tables;
mod terminators;
#[cfg(test)]
mod tests;
mod translate;
mod variants;
mod witness;

use std::collections::BTreeSet;
use std::sync::Arc;

use serde_json::{Value, json};

use super::guests::Guests;
use super::result::{TooLarge, Warning};
use super::{globs, names};
use crate::grammar::{Grammar, warning};

pub(super) use scopes::EMBEDDED;

pub(super) struct TextMate {
    pub json: Value,
    pub warnings: Vec<Warning>,
    /// The names of the languages that have regions in it.
    pub embedded: BTreeSet<String>,
}

pub(super) fn export(grammar: &Arc<Grammar>, guests: &Arc<Guests>) -> Result<TextMate, TooLarge> {
    Ok(finish(grammar, guests, &build::build(grammar, guests).ok_or(TooLarge)?))
}

/// Prints the rules, and looks for texts on which they are wrong.
fn finish(grammar: &Arc<Grammar>, guests: &Arc<Guests>, built: &build::Built) -> TextMate {
    let (patterns, repository) = json::print(&built.rules);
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
    TextMate { json, warnings, embedded: built.embedded.clone() }
}
