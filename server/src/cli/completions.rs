//! `derilex completions`: a script that completes commands and options in a shell.

use std::io::Write;

use clap_complete::Shell;

use super::outcome::{Outcome, Status};
use super::output::output;

#[derive(clap::Args)]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub(super) fn run(args: Args, mut command: clap::Command) -> Outcome {
    // The generator panics if a write fails, as it does when the reader closes the pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "derilex", &mut script);
    let mut out = output();
    out.write_all(&script)?;
    out.flush()?;
    Ok(Status::Clean)
}
