//! Reads a whole text, and says what had to be replaced or why it cannot be read.

use std::path::Path;

use derilex_engine::Report;
use encoding_rs::Encoding;

use super::messages;
use super::outcome::{Failure, Outcome, Status};
use super::source::{Source, is_stdin, name_of};
use crate::input::{self, Kind, Options};

#[derive(clap::Args)]
pub struct EncodingOption {
    /// The encoding of files without a byte-order mark, such as shift_jis, latin1 or utf-16le [default: utf-8]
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
    pub fn options(&self) -> Options {
        Options { kind: Kind::Document, encoding: self.encoding }
    }

    /// The document at `path`.
    pub fn read(&self, path: &Path) -> Result<Source, Failure> {
        Source::read(path, self.options())
    }
}

impl Source {
    /// `-` is standard input. Warns of bytes that are not in its encoding.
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
