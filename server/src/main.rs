//! The `derilex` binary: a command line and a language server over the engine.

mod cli;
mod discovery;
mod input;
mod lsp;
mod position;

use std::process::ExitCode;
use std::thread;

/// The stack of every thread that runs the engine, which recurses on expressions. Their depth is
/// limited, and this is room for the deepest in an unoptimised build.
const STACK_BYTES: usize = 16 << 20;

fn main() -> ExitCode {
    match thread::Builder::new().stack_size(STACK_BYTES).spawn(cli::run) {
        Ok(thread) => thread.join().unwrap_or(ExitCode::from(cli::FAILED)),
        Err(error) => {
            eprintln!("derilex: cannot start a thread: {error}");
            ExitCode::from(cli::FAILED)
        }
    }
}
