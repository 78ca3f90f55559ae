//! `derilex highlight`: a file in colour.

use std::io::{self, Write};
use std::path::PathBuf;

use anstream::{AutoStream, ColorChoice};
use derilex_engine::render::{self, Renderer};

use super::load::GrammarOption;
use super::{Outcome, output};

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

pub(super) fn run(args: Args) -> Outcome {
    let choice = match args.color {
        clap::ColorChoice::Auto => ColorChoice::Auto,
        clap::ColorChoice::Always => ColorChoice::Always,
        clap::ColorChoice::Never => ColorChoice::Never,
    };
    choice.write_global();
    let (source, grammar) = args.grammar.open(&args.file)?;
    let text = &source.text;
    let mut renderer = Renderer::new(match args.format {
        Some(Format::Html) => render::Format::HtmlPage { title: source.name.clone() },
        _ if uses_colour(&args) => render::Format::Ansi,
        _ => render::Format::Plain,
    });
    let (mut tokens, mut rendered, mut end) = (grammar.lexer.tokens(text), String::new(), 0);
    let mut out = output();
    renderer.begin(None, &mut rendered);
    for token in &mut tokens {
        end = token.range.end;
        renderer.token(&token, &text[token.range.clone()], &mut rendered);
        out.write_all(rendered.as_bytes())?;
        rendered.clear();
    }
    renderer.unlexed(&text[end..], &mut rendered);
    renderer.finish(&mut rendered);
    out.write_all(rendered.as_bytes())?;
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
