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

/// The program that runs the exported grammar.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    VsCode,
    /// It runs the same tokenizer, but passes over empty lines.
    Shiki,
}

/// A grammar that any program may run, so with warnings for Shiki too.
pub(super) fn export(grammar: &Arc<Grammar>, guests: &Arc<Guests>) -> Result<TextMate, TooLarge> {
    export_for(grammar, guests, Reader::Shiki)
}

/// The same grammar, without the warnings that concern only Shiki.
pub(super) fn export_for_vscode(
    grammar: &Arc<Grammar>,
    guests: &Arc<Guests>,
) -> Result<TextMate, TooLarge> {
    export_for(grammar, guests, Reader::VsCode)
}

fn export_for(
    grammar: &Arc<Grammar>,
    guests: &Arc<Guests>,
    reader: Reader,
) -> Result<TextMate, TooLarge> {
    let built = output::build(grammar, guests).ok_or(TooLarge)?;
    let (json, mut warnings) = document(grammar, &built);
    warnings.extend(differences(grammar, guests, &built, reader));
    let own = &*grammar[UnitId::OWN].id;
    warnings.sort_by_key(|it| (it.grammar != own, it.grammar.clone(), it.diagnostic.range.start));
    Ok(TextMate { json, warnings, embedded: built.embedded })
}

/// The JSON, and a warning for each rule or `firstline` that gave it too large a regex.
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
    // Shiki finds a language by these too, and throws if one is the name itself.
    let aliases = Vec::from_iter(grammar.languages().iter().filter(|id| *id != grammar.name()));
    if !aliases.is_empty() {
        json["aliases"] = json!(aliases);
    }
    let first_line::FirstLine { regex, is_faithful } = first_line::translate(grammar);
    if let Some(regex) = regex {
        json["firstLineMatch"] = regex.into();
    }
    let first_line = (!is_faithful).then(|| {
        let message = "the exact regex of `firstline` would be too large, so some files are not known by it\n\
                       to avoid it, let each text match it in one way only";
        Warning::new(&grammar[UnitId::OWN], warning("large-regex", 0..0, message))
    });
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
    (json, oversized.chain(first_line).collect())
}

/// A warning for each rule and cause that a witness is found for.
fn differences(
    grammar: &Arc<Grammar>,
    guests: &Arc<Guests>,
    built: &output::Built,
    reader: Reader,
) -> Vec<Warning> {
    let witnesses =
        witness::search(grammar, guests, &built.rules, &built.alphabet, &built.doubts, reader);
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
