//! `derilex lex`: the tokens of files.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use derilex_engine::Token;
use derilex_engine::render::visible;
use serde::{Serialize, Serializer};

use super::documents::{DocumentOptions, are_several};
use super::lexing::{self, TokenSink};
use super::outcome::{Failure, Outcome};
use super::output::{Output, output};
use super::position::Position;

const UNMATCHED: &str = "unmatched";

#[derive(clap::Args)]
pub struct Args {
    /// Files and folders, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// How to print the tokens
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    documents: DocumentOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// A line for each token, with its inner labels below it
    #[default]
    Text,
    /// One object a line, with byte offsets
    Json,
    /// The number of tokens with each label, in all files together
    Count,
}

pub(super) fn run(args: Args) -> Outcome {
    let (out, has_several) = (&mut output(), are_several(&args.files));
    let mut counter = Counter { out, counts: BTreeMap::new(), has_several };
    let outcome = args.documents.each_with_grammar(&args.files, |document, lexer| {
        let (out, file) = (&mut *counter.out, has_several.then(|| document.name.clone()));
        match args.format {
            Format::Text => {
                let prefix = file.map_or(String::new(), |file| format!("{}:", visible(&file)));
                let mut sink = TextWriter { out, prefix, position: Position::START };
                lexing::lex(document, lexer, &mut sink)
            }
            Format::Json => lexing::lex(document, lexer, &mut JsonWriter { out, file }),
            Format::Count => lexing::lex(document, lexer, &mut counter),
        }
    });
    if !matches!(outcome, Err(Failure::Output(_))) {
        counter.print()?;
    }
    outcome
}

struct TextWriter<'a> {
    out: &'a mut Output,
    /// The file's name and a colon, if there are several files.
    prefix: String,
    position: Position,
}

impl TokenSink for TextWriter<'_> {
    fn token(&mut self, token: &Token, text: &str) -> Result<(), Failure> {
        let (line, column) = self.position.of(text);
        self.position.pass(text);
        let (prefix, label) = (&self.prefix, token.label.unwrap_or(UNMATCHED));
        let width = 7usize.saturating_sub(itoa::Buffer::new().format(line).len());
        writeln!(self.out, "{prefix}{line}:{column:<width$} {label} {text:?}")?;
        for capture in &token.captures {
            let start = capture.range.start - token.range.start;
            let text = &text[start..start + capture.range.len()];
            let indent = prefix.chars().count() + 10;
            writeln!(self.out, "{:indent$} {} {text:?}", "", capture.label)?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Failure> {
        Ok(self.out.flush()?)
    }
}

struct JsonWriter<'a> {
    out: &'a mut Output,
    /// If there are several.
    file: Option<String>,
}

#[derive(Serialize)]
struct JsonToken<'a> {
    start: usize,
    end: usize,
    label: Option<&'a str>,
    #[serde(serialize_with = "captures")]
    captures: &'a Token<'a>,
    mode: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    grammar: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
}

fn captures<S: Serializer>(token: &Token, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct JsonCapture<'a> {
        label: &'a str,
        start: usize,
        end: usize,
    }
    serializer.collect_seq(token.captures.iter().map(|capture| JsonCapture {
        label: capture.label,
        start: capture.range.start,
        end: capture.range.end,
    }))
}

impl TokenSink for JsonWriter<'_> {
    fn token(&mut self, token: &Token, _: &str) -> Result<(), Failure> {
        let object = JsonToken {
            start: token.range.start,
            end: token.range.end,
            label: token.label,
            captures: token,
            mode: token.mode,
            grammar: token.grammar,
            file: self.file.as_deref(),
        };
        serde_json::to_writer(&mut *self.out, &object).map_err(std::io::Error::from)?;
        Ok(self.out.write_all(b"\n")?)
    }

    fn flush(&mut self) -> Result<(), Failure> {
        Ok(self.out.flush()?)
    }
}

struct Counter<'a> {
    out: &'a mut Output,
    counts: BTreeMap<String, u64>,
    has_several: bool,
}

impl Counter<'_> {
    /// Prints the counts that have not been printed.
    fn print(&mut self) -> Result<(), Failure> {
        for (label, count) in std::mem::take(&mut self.counts) {
            writeln!(self.out, "{label} {count}")?;
        }
        Ok(self.out.flush()?)
    }
}

impl TokenSink for Counter<'_> {
    #[inline]
    fn token(&mut self, token: &Token, _: &str) -> Result<(), Failure> {
        let label = token.label.unwrap_or(UNMATCHED);
        match self.counts.get_mut(label) {
            Some(count) => *count += 1,
            None => _ = self.counts.insert(label.into(), 1),
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Failure> {
        Ok(())
    }

    fn end(&mut self) -> Result<(), Failure> {
        // One file's counts come before its diagnostics.
        if self.has_several { Ok(()) } else { self.print() }
    }
}
