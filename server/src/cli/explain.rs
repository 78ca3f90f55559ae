//! `derilex explain`: why the token at a place is what it is.

use std::io::Write;
use std::num::NonZeroU32;
use std::path::PathBuf;

use derilex_engine::render::visible;
use derilex_engine::{Document, Encoding, Position};

use super::load::{GrammarOption, Loaded, unserved};
use super::outcome::{Failure, Outcome, Status};
use super::output::output;
use super::read::EncodingOption;
use super::source::{Source, is_stdin};
use crate::discovery::FIRST_LINE_CHARS;
use crate::position::Locator;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarOption,
    #[command(flatten)]
    encoding: EncodingOption,
    /// The place; lines and columns count from 1, and a column is a character. FILE may be -
    #[arg(value_name = "FILE:LINE:COLUMN", value_parser = place, allow_hyphen_values = true)]
    place: Place,
}

#[derive(Clone)]
struct Place {
    file: PathBuf,
    line: NonZeroU32,
    column: NonZeroU32,
}

/// Read from the right, since a file's name may hold colons.
fn place(text: &str) -> Result<Place, &'static str> {
    let read = || {
        let (rest, column) = text.rsplit_once(':')?;
        let (file, line) = rest.rsplit_once(':').filter(|(file, _)| !file.is_empty())?;
        Some(Place { file: file.into(), line: line.parse().ok()?, column: column.parse().ok()? })
    };
    read().ok_or("expected FILE:LINE:COLUMN, with a line and a column that count from 1")
}

/// The document's text, and its grammar.
fn open(args: &Args) -> Result<(Source, Loaded), Failure> {
    let (file, is_given, mut loader) =
        (&args.place.file, args.grammar.is_given(), args.grammar.loader());
    // Standard input may never end, so a wrong grammar is reported before waiting for it.
    let early = if is_stdin(file) && is_given {
        loader.for_file(file, || Ok(String::new()))?
    } else {
        None
    };
    let source = args.encoding.read(file)?;
    let first_line = || Ok(source.text.chars().take(FIRST_LINE_CHARS).collect());
    let loaded = if early.is_some() { early } else { loader.for_file(file, first_line)? };
    Ok((source, loaded.ok_or_else(|| unserved(file))?))
}

pub(super) fn run(args: Args) -> Outcome {
    let Place { line, column, .. } = args.place;
    let (source, grammar) = open(&args)?;
    let failure = |what: &str| Failure::Message(format!("{} {what}", source.name));
    let mut document = Document::new(&source.text, Encoding::Utf32)
        .map_err(|error| failure(&format!("cannot be explained: {error}")))?;
    document.set_lexer(Some(grammar.lexer));

    let wanted = Position { line: line.get() - 1, column: column.get() - 1 };
    let offset = document.offset(wanted);
    let nearest = document.position(offset);
    if nearest.line != wanted.line {
        return Err(failure(&format!("has no line {line}; its last is {}", nearest.line + 1)));
    } else if nearest != wanted {
        let last = nearest.column + 1;
        return Err(failure(&format!(
            "has no column {column} in line {line}, which ends at {last}"
        )));
    } else if source.text.is_empty() {
        return Err(failure("is empty"));
    }
    let Some(explanation) = document.explain(offset) else {
        source.conclude(&document.report())?;
        return Err(failure("cannot be lexed as far as that"));
    };

    let mut out = output();
    let (line, column) = Locator::new(&source.text).locate(explanation.range.start);
    write!(out, "{}:{line}:{column}: ", visible(&source.name))?;
    explanation.text.lines().try_for_each(|line| writeln!(out, "{}", visible(line)))?;
    if let Some(rule) = explanation.rule {
        let (name, text) = match &explanation.rule_grammar {
            Some(other) => (other.id(), other.text()),
            None => (&*grammar.source.name, &*grammar.source.text),
        };
        let (line, column) = Locator::new(text).locate(rule.start);
        writeln!(out, "The rule is at {}:{line}:{column}", visible(name))?;
    }
    out.flush()?;
    Ok(Status::Clean)
}
