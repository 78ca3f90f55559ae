//! `derilex lsp`: the language server.

use std::path::PathBuf;

use super::outcome::{Failure, Outcome, Status};

#[derive(clap::Args)]
#[command(after_help = "The log goes to standard error. DERILEX_LOG sets its level: off, error, \
                        warn, info (the default) or debug.")]
pub struct Args {
    /// A grammar file, or a folder of them, that comes before all others; may be repeated
    #[arg(short, long, value_name = "PATH")]
    grammar: Vec<PathBuf>,
    /// Accepted because many clients pass it; there is no other transport
    #[arg(long)]
    stdio: bool,
    /// End when the process with this id does
    #[arg(long = "clientProcessId", value_name = "ID")]
    client_process_id: Option<u32>,
}

pub(super) fn run(args: Args) -> Outcome {
    match crate::lsp::serve(args.grammar, args.client_process_id) {
        Ok(true) => Ok(Status::Clean),
        Ok(false) => Ok(Status::Findings),
        Err(error) => Err(Failure::Message(format!("cannot start the server: {error}"))),
    }
}
