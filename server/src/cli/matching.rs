//! `derilex match`: the POSIX value of a whole text.

use std::io::{self, Write};

use derilex_engine::{Match, Pattern, Refusal, Step};
use serde_json::json;

use super::messages;
use super::outcome::{Failure, Outcome, Status};
use super::output::{Format, output};
use super::read::EncodingOption;
use super::source::Source;

#[derive(clap::Args)]
pub struct Args {
    /// An expression as in a rule, such as '/(a|ab)(c|bcd)/' or '"/*" until "*/"'
    #[arg(value_name = "EXPR")]
    expression: String,
    /// The text, or - for standard input
    #[arg(allow_negative_numbers = true)]
    text: String,
    /// Show the derivative after each character, and its size
    #[arg(long)]
    steps: bool,
    /// Who works out the value; the papers' lexers refuse large inputs
    #[arg(long, value_enum, default_value_t)]
    algorithm: Algorithm,
    /// How to print the value
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    encoding: EncodingOption,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Algorithm {
    /// The one that lexes documents, in linear time
    #[default]
    Engine,
    /// Sulzmann and Lu's, with injection
    Lexer,
    /// With injection, simplification and rectification
    #[value(alias = "lexer_simp")]
    LexerSimp,
    /// With bitcodes
    Blexer,
    /// With bitcodes and simplification
    #[value(alias = "blexer_simp")]
    BlexerSimp,
}

impl From<Algorithm> for derilex_engine::Algorithm {
    fn from(algorithm: Algorithm) -> Self {
        match algorithm {
            Algorithm::Engine => Self::Engine,
            Algorithm::Lexer => Self::Lexer,
            Algorithm::LexerSimp => Self::LexerSimp,
            Algorithm::Blexer => Self::Blexer,
            Algorithm::BlexerSimp => Self::BlexerSimp,
        }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::Message(refusal.to_string())
    }
}

/// An expression given on the command line. Its errors are shown.
pub(super) fn parse(expression: String) -> Result<Pattern, Failure> {
    Pattern::parse(&expression).map_err(|errors| {
        let has_delimiters = expression.contains(['/', '"', '\'']);
        messages::diagnostics(&Source { name: "<expression>".into(), text: expression }, &errors);
        if has_delimiters {
            return Failure::Reported;
        }
        let hint = r#"write a regex between slashes and a literal in quotes: '/a+/' or '"text"'"#;
        Failure::Message(hint.into())
    })
}

pub(super) fn run(args: Args) -> Outcome {
    let pattern = parse(args.expression)?;
    let source = match &*args.text {
        "-" => args.encoding.read("-".as_ref())?,
        _ => Source { name: "<text>".into(), text: args.text },
    };
    let mut out = output();
    if args.steps {
        for step in pattern.steps(&source.text, args.algorithm.into()) {
            write_step(&mut out, &step?, args.format)?;
        }
    }
    let outcome = pattern.match_whole(&source.text, args.algorithm.into())?;
    match (&outcome, args.format) {
        (Ok(found), Format::Text) => write_text(&mut out, found, &source.text)?,
        (Ok(found), Format::Json) => write_json(&mut out, found)?,
        (Err(_), Format::Text) => {}
        (Err(_), Format::Json) => writeln!(out, "null")?,
    }
    out.flush()?;
    messages::diagnostics(&source, outcome.as_ref().err());
    Ok(if outcome.is_ok() { Status::Clean } else { Status::Findings })
}

fn write_step(out: &mut impl Write, step: &Step, format: Format) -> io::Result<()> {
    let Step { read, size, derivative, .. } = step;
    if format == Format::Json {
        return writeln!(out, "{}", json!({"read": read, "size": size, "derivative": derivative}));
    }
    let read = read.map_or("start".to_owned(), |c| format!("{:?}", c.to_string()));
    writeln!(out, "{read:<5} {size:>6}  {derivative}")
}

fn write_text(out: &mut impl Write, found: &Match, text: &str) -> io::Result<()> {
    writeln!(out, "{}", found.value)?;
    for capture in &found.captures {
        let range = capture.range.clone();
        writeln!(out, "{} {range:?} {:?}", capture.label, &text[range.clone()])?;
    }
    Ok(())
}

/// Written piece by piece: there can be a capture for each character.
fn write_json(out: &mut impl Write, found: &Match) -> io::Result<()> {
    write!(out, r#"{{"value":{},"captures":["#, json!(found.value))?;
    for (index, capture) in found.captures.iter().enumerate() {
        let (comma, label) = (if index > 0 { "," } else { "" }, json!(capture.label));
        let (start, end) = (capture.range.start, capture.range.end);
        write!(out, r#"{comma}{{"label":{label},"start":{start},"end":{end}}}"#)?;
    }
    writeln!(out, "]}}")
}
