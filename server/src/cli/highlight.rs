//! `derilex highlight`: files in colour.

use std::io;
use std::path::PathBuf;

use anstream::{AutoStream, ColorChoice};
use derilex_engine::Token;
use derilex_engine::render::{self, Renderer};

use super::documents::{DocumentOptions, are_several};
use super::lexing::{self, Decided, TokenSink};
use super::outcome::{Failure, Outcome, Status};
use super::output::write_to_output;
use super::source::name_of;
use super::threaded_output::ThreadedOutput;
use super::wildcards;

#[derive(clap::Args)]
pub struct Args {
    /// Files and folders, or - for standard input
    #[arg(value_name = "FILE", required_unless_present = "css")]
    files: Vec<PathBuf>,
    /// What to write [default: ansi on a terminal, else the plain text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write HTML for a page of your own: only the <pre>, with classes that start with dlx-
    #[arg(long)]
    fragment: bool,
    /// Print the stylesheet for --fragment, and nothing else
    #[arg(long)]
    css: bool,
    /// When to use terminal colours; auto follows NO_COLOR and CLICOLOR_FORCE
    #[arg(long, value_name = "WHEN", default_value_t = clap::ColorChoice::Auto)]
    color: clap::ColorChoice,
    #[command(flatten)]
    documents: DocumentOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Terminal colours
    Ansi,
    /// A page that stands alone, light or dark as its reader prefers
    Html,
}

pub(super) fn run(mut args: Args) -> Outcome {
    wildcards::expand(&mut args.files)?;
    let choice = match args.color {
        clap::ColorChoice::Auto => ColorChoice::Auto,
        clap::ColorChoice::Always => ColorChoice::Always,
        clap::ColorChoice::Never => ColorChoice::Never,
    };
    choice.write_global();
    if args.format == Some(Format::Ansi) && (args.fragment || args.css) {
        return Err(Failure::Message("--fragment and --css are for --format html".into()));
    } else if args.css {
        write_to_output(&render::stylesheet())?;
        return Ok(Status::Clean);
    }
    let format = match args.format {
        _ if args.fragment => render::Format::HtmlFragment,
        Some(Format::Html) => {
            let names: Vec<_> = args.files.iter().map(|path| name_of(path)).collect();
            render::Format::HtmlPage { title: names.join(", ") }
        }
        _ if uses_colour(&args) => render::Format::Ansi,
        _ => render::Format::Plain,
    };
    let mut printer = Printer {
        has_several: are_several(&args.files),
        renderer: Renderer::new(format),
        out: ThreadedOutput::default(),
    };
    let outcome = args.documents.each_with_grammar(&args.files, |document, lexer| {
        let name = printer.has_several.then_some(&*document.name);
        printer.renderer.begin(name, &mut printer.out.text);
        lexing::lex(document, lexer, &mut printer)
    });
    if !matches!(outcome, Err(Failure::Output(_))) {
        printer.renderer.finish(&mut printer.out.text);
        printer.flush()?;
    }
    outcome
}

fn uses_colour(args: &Args) -> bool {
    let is_asked_for = args.format.is_some()
        && args.color == clap::ColorChoice::Auto
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    // On Windows, making the stream is what turns the console's escape sequences on.
    is_asked_for || AutoStream::auto(io::stdout()).current_choice() != ColorChoice::Never
}

struct Printer {
    renderer: Renderer,
    out: ThreadedOutput,
    has_several: bool,
}

impl TokenSink for Printer {
    const TAKES_UNLEXED: bool = true;

    fn take(&mut self, decided: Decided) -> Result<(), Failure> {
        decided.batches(|batch| {
            self.renderer.batch(batch, &mut self.out.text);
            Ok(self.out.send_if_large()?)
        })
    }

    fn pause(&mut self, preview: Option<&Token>, undecided: &str) -> Result<(), Failure> {
        self.renderer.undecided(preview, undecided, &mut self.out.text);
        Ok(())
    }

    fn unlexed(&mut self, text: &str) {
        self.renderer.unlexed(text, &mut self.out.text);
    }

    fn after_piece(&mut self) -> Result<(), Failure> {
        Ok(self.out.send_if_large()?)
    }

    fn flush(&mut self) -> Result<(), Failure> {
        Ok(self.out.flush()?)
    }

    fn end(&mut self) -> Result<(), Failure> {
        // So that diagnostics come after the end of the page.
        if !self.has_several {
            self.renderer.finish(&mut self.out.text);
        }
        self.flush()
    }
}
