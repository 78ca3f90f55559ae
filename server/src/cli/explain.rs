//! `derilex explain`: why the token at a place is what it is.

use std::io::Write;
use std::num::NonZeroU32;
use std::path::PathBuf;

use derilex_engine::{Document, Encoding, Position};

use super::load::GrammarOption;
use super::render::{Locator, visible};
use super::{Failure, Outcome, Status, output};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarOption,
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

pub(super) fn run(args: Args) -> Outcome {
    let Place { file, line, column } = args.place;
    let (source, grammar) = args.grammar.open(&file)?;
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
        let (line, column) = Locator::new(&grammar.source.text).locate(rule.start);
        writeln!(out, "The rule is at {}:{line}:{column}", visible(&grammar.source.name))?;
    }
    out.flush()?;
    Ok(Status::Clean)
}
