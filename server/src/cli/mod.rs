//! The command line. Each command is a file with its `Args` and a `run`. Results go to standard
//! output, everything else to standard error, and a closed pipe ends a command quietly.

mod check;
mod completions;
mod destination;
mod documents;
mod excerpt;
mod explain;
mod export;
mod grammars;
mod grep;
mod highlight;
mod import;
mod lex;
mod lexing;
mod load;
mod lsp;
mod matching;
mod messages;
mod new;
mod outcome;
mod output;
mod read;
mod source;
mod threaded_output;
mod walk;
mod wildcards;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use derilex_engine::render::visible;

pub use self::outcome::FAILED;

/// Colours and error squiggles for your language, from one small grammar file.
#[derive(Parser)]
#[command(name = "derilex", version)]
#[command(after_help = "Exit status: 0 clean, 1 findings, 2 the job could not be done.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the language server on standard input and output
    Lsp(lsp::Args),
    /// Print files in colour, with unmatched input marked
    Highlight(highlight::Args),
    /// Print the tokens of files
    Lex(lex::Args),
    /// Report a grammar's errors and warnings, and run its tests
    Check(check::Args),
    /// Say why the token at a place is what it is
    Explain(explain::Args),
    /// Print the POSIX value of a whole text
    Match(matching::Args),
    /// Print the lines in which an expression matches, leftmost and longest
    Grep(grep::Args),
    /// List the grammars found, where each is from and what it serves
    Grammars(grammars::Args),
    /// Write a starter grammar to .derilex/NAME.dlx
    New(new::Args),
    /// Write a grammar as a TextMate grammar, a VS Code extension or a Pygments lexer
    Export(export::Args),
    /// Turn a TextMate grammar into a derilex grammar
    Import(import::Args),
    /// Print a script that completes derilex's commands and options in a shell
    Completions(completions::Args),
}

pub fn run() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return show_usage(&error),
    };
    let outcome = match cli.command {
        Command::Lsp(args) => lsp::run(args),
        Command::Highlight(args) => highlight::run(args),
        Command::Lex(args) => lex::run(args),
        Command::Check(args) => check::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Match(args) => matching::run(args),
        Command::Grep(args) => grep::run(args),
        Command::Grammars(args) => grammars::run(args),
        Command::New(args) => new::run(args),
        Command::Export(args) => export::run(args),
        Command::Import(args) => import::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
    };
    ExitCode::from(outcome.map_or_else(|failure| failure.report(), |status| status as u8))
}

/// Shows a usage error, or the help or version that was asked for.
fn show_usage(error: &clap::Error) -> ExitCode {
    // clap quotes arguments as they are, between colour codes that could not be told from theirs.
    let is_plain = |text: &str| visible(text) == text;
    if !error.use_stderr() || std::env::args_os().all(|it| is_plain(&it.to_string_lossy())) {
        error.exit();
    }
    let text = error.render().to_string();
    text.lines().for_each(|line| _ = writeln!(io::stderr(), "{}", visible(line)));
    ExitCode::from(FAILED)
}
