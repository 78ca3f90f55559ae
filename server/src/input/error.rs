//! Why a file is not read.

use std::{fmt, io};

use derilex_engine::limits;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Document,
    Grammar,
}

impl Kind {
    /// The most bytes of text that are held in memory at once.
    pub(super) fn limit(self) -> usize {
        match self {
            Self::Document => limits::DOCUMENT_BYTES,
            Self::Grammar => limits::GRAMMAR_BYTES,
        }
    }
}

#[derive(Debug)]
pub enum ReadError {
    Io(io::Error),
    TooLarge(Kind),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Io(error) => write!(f, "cannot be read: {error}"),
            Self::TooLarge(kind) => {
                let what = match kind {
                    Kind::Document => "document",
                    Kind::Grammar => "grammar file",
                };
                write!(f, "is larger than the limit of {} MiB for a {what}", kind.limit() >> 20)
            }
        }
    }
}
