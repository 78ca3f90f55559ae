//! The command line. Each command is a file with its `Args` and a `run`. Results go to standard
//! output, everything else to standard error, and a closed pipe ends a command quietly.

mod check;
mod explain;
mod grammars;
mod grep;
mod highlight;
mod lex;
mod load;
mod lsp;
mod matching;
mod messages;
mod new;
mod outcome;
mod read;
mod source;
mod walk;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand, ValueEnum};

use self::messages as render;
pub use self::outcome::FAILED;
use self::outcome::{Failure, Outcome, Status};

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
    /// Print a file in colour, with unmatched input marked
    Highlight(highlight::Args),
    /// Print a file's tokens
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
}

pub fn run() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Lsp(args) => lsp::run(args),
        Command::Highlight(args) => highlight::run(args),
        Command::Lex(args) => lex::run(args),
        Command::Check(args) => check::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Match(args) => matching::run(args),
        Command::Grep(args) => grep::run(args),
        Command::Grammars(args) => grammars::run(args),
        Command::New(args) => new::run(args),
    };
    ExitCode::from(outcome.map_or_else(|failure| failure.report(), |status| status as u8))
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    #[default]
    Text,
    /// One object a line
    Json,
}

/// Standard output, buffered. Flush it, or a failed write goes unnoticed.
fn output() -> impl Write {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}
