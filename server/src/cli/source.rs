//! A text named on the command line.

use std::path::Path;

use derilex_engine::Report;

use super::{Failure, Outcome, Status, render};
use crate::input::{self, Kind};

pub struct Source {
    /// What messages call it.
    pub name: String,
    pub text: String,
}

impl Source {
    /// `-` is standard input. Warns if the encoding had to be guessed.
    pub(super) fn read(path: &Path, kind: Kind) -> Result<Self, Failure> {
        let (name, decoded) = if is_stdin(path) {
            ("<stdin>".to_owned(), input::read_stdin(kind))
        } else {
            (path.display().to_string(), input::read_file(path, kind))
        };
        let decoded = decoded.map_err(|error| Failure::Message(format!("{name} {error}")))?;
        if let Some(warning) = decoded.warning {
            render::note("warning", &format!("{name} {warning}"));
        }
        Ok(Self { name, text: decoded.text })
    }

    /// Shows what lexing this text found, and gives the exit status that follows from it.
    pub(super) fn conclude(&self, report: &Report) -> Outcome {
        render::diagnostics(self, &report.diagnostics);
        match report {
            Report { halted: true, .. } => Err(Failure::Reported),
            Report { has_errors: true, .. } => Ok(Status::Findings),
            _ => Ok(Status::Clean),
        }
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}
