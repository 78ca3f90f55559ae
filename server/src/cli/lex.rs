//! `derilex lex`: a file's tokens.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use derilex_engine::Tokens;
use serde::Serialize;

use super::load::GrammarOption;
use super::messages::Locator;
use super::{Outcome, output};

const UNMATCHED: &str = "unmatched";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarOption,
    /// The file, or - for standard input
    file: PathBuf,
    /// How to print the tokens
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// A line for each token, with its inner labels below it
    #[default]
    Text,
    /// One object a line, with byte offsets
    Json,
    /// The number of tokens with each label
    Count,
}

pub(super) fn run(args: Args) -> Outcome {
    let (source, grammar) = args.grammar.open(&args.file)?;
    let mut tokens = grammar.lexer.tokens(&source.text);
    let mut out = output();
    match args.format {
        Format::Text => write_text(&mut out, &mut tokens, &source.text)?,
        Format::Json => write_json(&mut out, &mut tokens)?,
        Format::Count => write_counts(&mut out, &mut tokens)?,
    }
    out.flush()?;
    source.conclude(&tokens.finish())
}

fn write_text(out: &mut impl Write, tokens: &mut Tokens, text: &str) -> io::Result<()> {
    let mut locator = Locator::new(text);
    for token in tokens {
        let (line, column) = locator.locate(token.range.start);
        let label = token.label.unwrap_or(UNMATCHED);
        writeln!(out, "{:<8} {label} {:?}", format!("{line}:{column}"), &text[token.range])?;
        for capture in token.captures {
            writeln!(out, "{:<10} {} {:?}", "", capture.label, &text[capture.range])?;
        }
    }
    Ok(())
}

fn write_json(out: &mut impl Write, tokens: &mut Tokens) -> io::Result<()> {
    #[derive(Serialize)]
    struct Token<'a> {
        start: usize,
        end: usize,
        label: Option<&'a str>,
        captures: Vec<Capture<'a>>,
    }
    #[derive(Serialize)]
    struct Capture<'a> {
        label: &'a str,
        start: usize,
        end: usize,
    }
    for derilex_engine::Token { range, label, captures, .. } in tokens {
        let captures = captures
            .into_iter()
            .map(|c| Capture { label: c.label, start: c.range.start, end: c.range.end })
            .collect();
        let token = Token { start: range.start, end: range.end, label, captures };
        serde_json::to_writer(&mut *out, &token)?;
        out.write_all(b"\n")?;
    }
    Ok(())
}

fn write_counts(out: &mut impl Write, tokens: &mut Tokens) -> io::Result<()> {
    let mut counts = BTreeMap::<&str, u64>::new();
    for token in tokens {
        *counts.entry(token.label.unwrap_or(UNMATCHED)).or_default() += 1;
    }
    counts.iter().try_for_each(|(label, count)| writeln!(out, "{label} {count}"))
}
