//! `derilex highlight`: a file in colour. A text is cut into runs, each of one look, which the
//! terminal and HTML formats write in their own ways.

use std::io::{self, Write};
use std::path::PathBuf;

use anstream::{AutoStream, ColorChoice};
use derilex_engine::{TOKEN_TYPES, Tokens};

use super::load::GrammarOption;
use super::render::visible;
use super::{Outcome, html, output};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarOption,
    /// The file, or - for standard input
    file: PathBuf,
    /// What to write [default: ansi on a terminal, else the plain text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// When to use terminal colours; auto follows NO_COLOR and CLICOLOR_FORCE
    #[arg(long, value_name = "WHEN", default_value_t = clap::ColorChoice::Auto)]
    color: clap::ColorChoice,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Terminal colours
    Ansi,
    /// A page that stands alone, light or dark as its reader prefers
    Html,
}

/// Token types that share a colour.
pub struct Ink {
    pub types: &'static [&'static str],
    /// Only the terminal's own sixteen colours, which suit its background.
    ansi: &'static str,
    pub light: &'static str,
    pub dark: &'static str,
}

const TYPES: &[&str] =
    &["namespace", "type", "class", "enum", "interface", "struct", "typeParameter", "tag"];
const CALLS: &[&str] = &["function", "method", "macro", "decorator", "event"];
const VALUES: &[&str] = &["number", "constant", "enumMember"];
const KEYS: &[&str] = &["property", "attribute", "label", "parameter"];

/// Variables and punctuation keep the colour of plain text.
pub const INKS: &[Ink] = &[
    Ink { types: &["keyword", "modifier"], ansi: "35", light: "#9a27b0", dark: "#d9a0f5" },
    Ink { types: &["comment"], ansi: "3;90", light: "#666f78", dark: "#939ca6" },
    Ink { types: &["string"], ansi: "32", light: "#1a7434", dark: "#93d68f" },
    Ink { types: &["escape", "regexp"], ansi: "1;36", light: "#b02c6b", dark: "#f79ac0" },
    Ink { types: VALUES, ansi: "33", light: "#a84b00", dark: "#f5b074" },
    Ink { types: TYPES, ansi: "1;33", light: "#7d6200", dark: "#e8d07c" },
    Ink { types: CALLS, ansi: "94", light: "#1f55c9", dark: "#86b8ff" },
    Ink { types: KEYS, ansi: "36", light: "#00707c", dark: "#70d2dc" },
    Ink { types: &["operator"], ansi: "1", light: "#4c5c8a", dark: "#aebbe3" },
    Ink { types: &["heading"], ansi: "1;94", light: "#1f55c9", dark: "#86b8ff" },
    Ink { types: &["link"], ansi: "4;94", light: "#1f55c9", dark: "#86b8ff" },
    Ink { types: &["invalid"], ansi: "31", light: "#c4202b", dark: "#ff8f8a" },
    Ink { types: &[UNMATCHED], ansi: "4;97;41", light: "#c4202b", dark: "#ff8f8a" },
];

const UNMATCHED: &str = "unmatched";

pub(super) fn run(args: Args) -> Outcome {
    let choice = match args.color {
        clap::ColorChoice::Auto => ColorChoice::Auto,
        clap::ColorChoice::Always => ColorChoice::Always,
        clap::ColorChoice::Never => ColorChoice::Never,
    };
    choice.write_global();
    let (source, grammar) = args.grammar.open(&args.file)?;
    let text = &source.text;
    let mut tokens = grammar.lexer.tokens(text);
    let mut out = output();
    if args.format == Some(Format::Html) {
        html::write_start(&mut out, &source.name)?;
        for_each_run(text, &mut tokens, |run, look| html::write_run(&mut out, run, look))?;
        html::write_end(&mut out)?;
    } else if uses_colour(&args) {
        for_each_run(text, &mut tokens, |run, look| write_ansi(&mut out, run, look))?;
    } else {
        write_ansi(&mut out, text, None)?;
    }
    out.flush()?;
    source.conclude(&tokens.finish())
}

fn uses_colour(args: &Args) -> bool {
    let is_asked_for = args.format.is_some()
        && args.color == clap::ColorChoice::Auto
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    // On Windows, making the stream is what turns the console's escape sequences on.
    is_asked_for || AutoStream::auto(io::stdout()).current_choice() != ColorChoice::Never
}

/// Hands over all of `text` in order, with each run's token type or `unmatched`. A CRLF comes as
/// one piece even where a token ends inside it.
fn for_each_run(
    text: &str,
    tokens: &mut Tokens,
    mut write: impl FnMut(&str, Option<&str>) -> io::Result<()>,
) -> io::Result<()> {
    let mut done = 0;
    let mut write_to = |end: usize, look| {
        let end = end + usize::from(text[..end].ends_with('\r') && text[end..].starts_with('\n'));
        let start = std::mem::replace(&mut done, end);
        if start < end { write(&text[start..end], look) } else { Ok(()) }
    };
    for token in tokens {
        if token.label.is_none() {
            write_to(token.range.start, None)?;
            write_to(token.range.end, Some(UNMATCHED))?;
            continue;
        }
        for (range, style) in token.painted() {
            write_to(range.start, None)?;
            write_to(range.end, Some(TOKEN_TYPES[style.token_type() as usize]))?;
        }
    }
    write_to(text.len(), None)
}

/// Each line of a run with its break. A lone CR, which would overwrite the line, becomes LF.
pub fn lines(mut run: &str) -> impl Iterator<Item = (&str, &'static str)> {
    std::iter::from_fn(move || {
        let end = memchr::memchr2(b'\n', b'\r', run.as_bytes()).unwrap_or(run.len());
        let (line, rest) = run.split_at(end);
        let line_break = match rest.as_bytes() {
            [] if line.is_empty() => return None,
            [] => "",
            [b'\r', b'\n', ..] => "\r\n",
            _ => "\n",
        };
        run = &rest[line_break.len()..];
        Some((line, line_break))
    })
}

/// Colour ends with each line, so that pagers and `head` can cut the output anywhere.
fn write_ansi(out: &mut impl Write, run: &str, look: Option<&str>) -> io::Result<()> {
    let ink = look.and_then(|look| INKS.iter().find(|ink| ink.types.contains(&look)));
    lines(run).try_for_each(|(line, line_break)| match ink {
        Some(Ink { ansi, .. }) if !line.is_empty() => {
            write!(out, "\x1b[{ansi}m{}\x1b[0m{line_break}", visible(line))
        }
        _ => write!(out, "{}{line_break}", visible(line)),
    })
}

#[test]
fn every_token_type_but_two_has_an_ink() {
    let is_plain = |name: &&&str| INKS.iter().all(|ink| !ink.types.contains(name));
    assert_eq!(
        TOKEN_TYPES.iter().filter(is_plain).collect::<Vec<_>>(),
        [&"variable", &"punctuation"]
    );
}
