//! `derilex lex`: the tokens of files.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use derilex_engine::render::visible;
use derilex_engine::{LabelId, Lexer, Token};
use serde::{Serialize, Serializer};

use super::documents::{DocumentOptions, are_several};
use super::lexing::{self, Decided, TokenSink};
use super::outcome::{Failure, Outcome};
use super::output::{Output, output};
use super::wildcards;
use crate::position::Position;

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

pub(super) fn run(mut args: Args) -> Outcome {
    wildcards::expand(&mut args.files)?;
    let (out, has_several) = (&mut output(), are_several(&args.files));
    let mut counts = Counts::new();
    let outcome = args.documents.each_with_grammar(&args.files, |document, lexer| {
        let (out, file) = (&mut *out, has_several.then(|| document.name.clone()));
        match args.format {
            Format::Text => {
                let prefix = file.map_or(String::new(), |file| format!("{}:", visible(&file)));
                let mut sink = TextWriter { out, prefix, position: Position::START };
                lexing::lex(document, lexer, &mut sink)
            }
            Format::Json => lexing::lex(document, lexer, &mut JsonWriter { out, file }),
            Format::Count => {
                let mut counter =
                    Counter { out, lexer, counts: &mut counts, by_id: Vec::new(), has_several };
                let outcome = lexing::lex(document, lexer, &mut counter);
                counter.add_up();
                outcome
            }
        }
    });
    if !matches!(outcome, Err(Failure::Output(_))) {
        print_counts(&mut counts, out)?;
    }
    outcome
}

struct TextWriter<'a> {
    out: &'a mut Output,
    /// The file's name and a colon, if there are several files.
    prefix: String,
    position: Position,
}

impl TextWriter<'_> {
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
}

impl TokenSink for TextWriter<'_> {
    fn take(&mut self, decided: Decided) -> Result<(), Failure> {
        decided.tokens(|token, text| self.token(token, text))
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

impl JsonWriter<'_> {
    fn token(&mut self, token: &Token) -> Result<(), Failure> {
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
}

impl TokenSink for JsonWriter<'_> {
    fn take(&mut self, decided: Decided) -> Result<(), Failure> {
        decided.tokens(|token, _| self.token(token))
    }

    fn flush(&mut self) -> Result<(), Failure> {
        Ok(self.out.flush()?)
    }
}

/// The counts that have not been printed, by label.
type Counts = BTreeMap<String, u64>;

fn print_counts(counts: &mut Counts, out: &mut Output) -> Result<(), Failure> {
    for (label, count) in std::mem::take(counts) {
        writeln!(out, "{label} {count}")?;
    }
    Ok(out.flush()?)
}

/// Counts one file's tokens.
struct Counter<'a> {
    out: &'a mut Output,
    lexer: &'a Lexer,
    counts: &'a mut Counts,
    /// Not in `counts` yet, by [`LabelId::index`].
    by_id: Vec<Option<(LabelId, u64)>>,
    has_several: bool,
}

impl Counter<'_> {
    fn add_up(&mut self) {
        for (id, count) in self.by_id.drain(..).flatten() {
            let label = self.lexer.label_name(id).unwrap_or(UNMATCHED);
            *self.counts.entry(label.into()).or_default() += count;
        }
    }
}

impl TokenSink for Counter<'_> {
    fn take(&mut self, decided: Decided) -> Result<(), Failure> {
        decided.batches(|batch| {
            for id in batch.lexemes().map(|lexeme| lexeme.label) {
                if let Some(Some((_, count))) = self.by_id.get_mut(id.index()) {
                    *count += 1;
                } else {
                    self.by_id.resize(self.by_id.len().max(id.index() + 1), None);
                    self.by_id[id.index()] = Some((id, 1));
                }
            }
            Ok(())
        })
    }

    fn flush(&mut self) -> Result<(), Failure> {
        Ok(())
    }

    fn end(&mut self) -> Result<(), Failure> {
        self.add_up();
        // One file's counts come before its diagnostics.
        if self.has_several { Ok(()) } else { print_counts(self.counts, self.out) }
    }
}
