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
use crate::grammar::{Grammar, UnitId, warning};

pub(super) use output::EMBEDDED;

pub(super) struct TextMate {
    pub json: Value,
    pub warnings: Vec<Warning>,
    /// The names of the languages that have regions in it.
    pub embedded: BTreeSet<String>,
}

pub(super) fn export(grammar: &Arc<Grammar>, guests: &Arc<Guests>) -> Result<TextMate, TooLarge> {
    let built = output::build(grammar, guests).ok_or(TooLarge)?;
    let (json, mut warnings) = document(grammar, &built);
    warnings.extend(differences(grammar, guests, &built));
    let own = &*grammar[UnitId::OWN].id;
    warnings.sort_by_key(|it| (it.grammar != own, it.grammar.clone(), it.diagnostic.range.start));
    Ok(TextMate { json, warnings, embedded: built.embedded })
}

/// The JSON, and a warning for each rule that gave it too large a regex.
fn document(grammar: &Arc<Grammar>, built: &output::Built) -> (Value, Vec<Warning>) {
    let output::Json { patterns, repository, oversized } = output::print(&built.rules);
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
    let oversized = oversized.into_iter().map(|rule| {
        let (unit, span, subject) = match rule.map(|rule| &grammar[rule]) {
            Some(rule) => (rule.unit, rule.span.clone(), "this rule"),
            None => (UnitId::OWN, 0..0, "a labelled group or a guest"),
        };
        let message = format!(
            "{subject} gives a regex of over 32 KiB, which GitHub's Linguist may refuse\n\
             to avoid it, shorten the classes, guards and terminators that apply there"
        );
        Warning::new(&grammar[unit], warning("large-regex", span, message))
    });
    (json, oversized.collect())
}

/// A warning for each rule and cause that a witness is found for.
fn differences(
    grammar: &Arc<Grammar>,
    guests: &Arc<Guests>,
    built: &output::Built,
) -> Vec<Warning> {
    let witnesses = witness::search(grammar, guests, &built.rules, &built.alphabet, &built.doubts);
    let warnings = witnesses.into_iter().map(|((rule, cause), witness)| {
        let (rule, (fault, remedy)) = (&grammar[rule], cause.explanation());
        let remedy = remedy.map_or(String::new(), |remedy| format!("\nto avoid it, {remedy}"));
        let message = format!("{fault}\n{}{remedy}", witness.description);
        let mut diagnostic = warning("inexact-export", rule.span.clone(), message);
        diagnostic.witness = Some(witness.text);
        Warning::new(&grammar[rule.unit], diagnostic)
    });
    warnings.collect()
}
