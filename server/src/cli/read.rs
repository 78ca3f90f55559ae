//! Reads a whole text, and says what had to be guessed or why it cannot be read.

use std::path::Path;

use derilex_engine::Report;
use encoding_rs::Encoding;

use super::messages;
use super::outcome::{Failure, Outcome, Status};
use super::source::{Source, is_stdin, name_of};
use crate::input::{self, Kind, Options};

#[derive(clap::Args)]
pub struct EncodingOption {
    /// The documents' encoding, such as shift_jis, latin1 or utf-16le [default: recognised]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    match Encoding::for_label(label.as_bytes()) {
        None => Err("expected a WHATWG encoding label, such as utf-8, latin1, shift_jis or gbk"),
        Some(found) if found == encoding_rs::REPLACEMENT => {
            Err("the WHATWG standard has no decoder for it; convert the file with iconv")
        }
        Some(found) => Ok(found),
    }
}

impl EncodingOption {
    /// `nul_is_text` is for a document whose grammar the user has named.
    pub fn options(&self, nul_is_text: bool) -> Options {
        Options { kind: Kind::Document, encoding: self.encoding, nul_is_text }
    }

    /// The document at `path`.
    pub fn read(&self, path: &Path, nul_is_text: bool) -> Result<Source, Failure> {
        Source::read(path, self.options(nul_is_text))
    }
}

impl Source {
    /// `-` is standard input. Warns if the encoding had to be guessed.
    pub fn read(path: &Path, options: impl Into<Options>) -> Result<Self, Failure> {
        let (name, options) = (name_of(path), options.into());
        let decoded = if is_stdin(path) {
            input::read_stdin(options)
        } else {
            input::read_file(path, options)
        };
        let decoded = decoded.map_err(|error| Failure::Message(format!("{name} {error}")))?;
        if let Some(warning) = decoded.warning {
            messages::note("warning", &format!("{name} {warning}"));
        }
        Ok(Self { name, text: decoded.text })
    }

    /// Shows what lexing this text found, and gives the exit status that follows from it.
    pub fn conclude(&self, report: &Report) -> Outcome {
        messages::diagnostics(self, &report.diagnostics);
        match report {
            Report { halted: true, .. } => Err(Failure::Reported),
            Report { has_errors: true, .. } => Ok(Status::Findings),
            _ => Ok(Status::Clean),
        }
    }
}
