//! A TextMate grammar as a `.dlx` text; see docs/textmate.md.
//!
//! The `source` is read and its includes are resolved into a graph of `rules`. What each rule can
//! have around it is worked out (`injections`, `contexts`), then rules become `modes`, their
//! regexes expressions and guards (`regex`) and their `scopes` labels. That is made `tidy`, rid of
//! `surplus` and `print`ed.
//!
//! ```
//! use derilex_engine::import::{Importer, TextMateGrammar};
//!
//! let json = r#"{ "scopeName": "source.toy",
//!                 "patterns": [{ "name": "constant.numeric.toy", "match": "[0-9]+" }] }"#;
//! let grammar = TextMateGrammar::parse("toy.tmLanguage.json", json).unwrap();
//! let import = Importer::new(grammar).import().unwrap();
//! assert!(import.text.contains("constant.numeric = /[0-9]+/"));
//! ```

mod contexts;
mod header;
mod injections;
mod modes;
mod output;
mod print;
mod regex;
mod rules;
mod scopes;
mod source;
mod surplus;
#[cfg(test)]
mod tests;
mod tidy;

use std::ops::Range;
use std::sync::Arc;

use self::output::Output;
use self::print::Printed;
use self::rules::{Graph, Included};
use self::source::{Map, Value};
use crate::Diagnostic;
use crate::grammar::error;

#[derive(Clone, Copy)]
struct Limits {
    /// Bytes of regexes up to which included grammars are copied.
    copied_bytes: usize,
    /// A longer result takes too long to load, so fewer are copied if it comes to that.
    result_bytes: usize,
    /// Steps for all the regexes of one attempt.
    work: usize,
}

const LIMITS: Limits = Limits { copied_bytes: 900_000, result_bytes: 2 << 20, work: 200_000_000 };
/// Attempts with ever fewer copied grammars, before one with none.
const ATTEMPTS: usize = 3;
const SHORT_BYTES: usize = 200_000;

type Fault = Box<Diagnostic>;

fn invalid(place: Range<usize>, message: impl Into<String>) -> Fault {
    error("invalid-textmate", place, message).into()
}

fn over_limit(place: Range<usize>, message: impl Into<String>) -> Fault {
    error("import-limit", place, message).into()
}

/// A TextMate grammar that has been read.
#[derive(Clone, Debug)]
pub struct TextMateGrammar {
    file: Arc<str>,
    text: Arc<str>,
    root: Arc<Map>,
}

impl TextMateGrammar {
    /// `text` is JSON, a property list in XML, or YAML. `file` is what warnings will call it.
    pub fn parse(file: &str, text: &str) -> Result<Self, Box<Diagnostic>> {
        match source::parse(file, text)? {
            Value::Map(root) if root.get("patterns").or(root.get("scopeName")).is_some() => {
                Ok(Self { file: file.into(), text: text.into(), root })
            }
            _ => Err(invalid(
                0..0,
                "this is not a TextMate grammar, which is a dictionary with `scopeName` and `patterns`",
            )),
        }
    }

    /// The name by which other grammars include it, such as `source.js`. It may be empty.
    pub fn scope_name(&self) -> &str {
        self.root.text("scopeName").unwrap_or_default()
    }
}

/// The result of [`Importer::import`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The language's name.
    pub name: String,
    /// The `.dlx` grammar.
    pub text: String,
    pub warnings: Vec<Warning>,
}

/// A place where the result can differ from the original.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Warning {
    /// The TextMate grammar that it is about, which may be an included one.
    pub file: String,
    /// That grammar's text, into which the diagnostic points.
    pub source: Arc<str>,
    pub diagnostic: Diagnostic,
}

/// Turns one TextMate grammar into a `.dlx`.
pub struct Importer<'a> {
    grammar: TextMateGrammar,
    included: Included<'a>,
    limits: Limits,
}

impl<'a> Importer<'a> {
    pub fn new(grammar: TextMateGrammar) -> Self {
        Self { grammar, included: Included::default(), limits: LIMITS }
    }

    /// `find` gives the TextMate grammar with a scope name. Its rules are copied into the result.
    pub fn with_textmate(mut self, find: impl FnMut(&str) -> Option<TextMateGrammar> + 'a) -> Self {
        self.included.find_textmate = Some(Box::new(find));
        self
    }

    /// For an included grammar that is not found, or is too much to copy: `find` gives the name by
    /// which `use` finds a `.dlx` grammar for a language id or file extension, such as `js`.
    pub fn with_languages(mut self, find: impl FnMut(&str) -> Option<String> + 'a) -> Self {
        self.included.find_language = Some(Box::new(find));
        self
    }

    /// An error points into the text of the grammar that was given to [`Importer::new`].
    pub fn import(mut self) -> Result<Import, Box<Diagnostic>> {
        let (graph, mut output, mut printed) = self.translate()?;
        let not_loaded = |cause| over_limit(0..0, format!("the result would not load ({cause})"));
        // Taking out one part can show another to be surplus, which a short text can afford to find.
        for _ in 0..if printed.text.len() <= SHORT_BYTES { 2 } else { 1 } {
            if !surplus::remove(&mut output, &printed).map_err(not_loaded)? {
                break;
            }
            tidy::tidy(&mut output);
            printed = print::print(&mut output);
        }
        let warnings = output.warnings.into_iter().map(|(source, diagnostic)| {
            let TextMateGrammar { file, text, .. } = &graph.sources[source];
            Warning { file: file.to_string(), source: text.clone(), diagnostic }
        });
        Ok(Import {
            name: output.header.languages.swap_remove(0),
            text: printed.text,
            warnings: warnings.collect(),
        })
    }

    /// With as many of the included grammars copied as the limits allow.
    fn translate(&mut self) -> Result<(Graph, Output, Printed), Fault> {
        let Limits { copied_bytes: mut room, result_bytes, work } = self.limits;
        let mut attempts = 0;
        loop {
            let mut graph = Graph::load(&self.grammar, &mut self.included, room)?;
            injections::apply(&mut graph);
            let is_alone = graph.sources.len() == 1;
            let share = match modes::translate(&graph, work) {
                Ok(mut output) => {
                    tidy::tidy(&mut output);
                    let printed = print::print(&mut output);
                    if printed.text.len() <= result_bytes || is_alone {
                        return Ok((graph, output, printed));
                    }
                    0.85 * result_bytes as f64 / printed.text.len() as f64
                }
                Err(error) if is_alone || error.code != "import-limit" => return Err(error),
                // The work may have gone into the grammars that are copied.
                Err(_) => 0.5,
            };
            attempts += 1;
            room =
                if attempts < ATTEMPTS { (graph.regex_bytes as f64 * share) as usize } else { 0 };
        }
    }
}
