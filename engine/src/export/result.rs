//! What an export is given, and what it gives.

use std::fmt;
use std::sync::Arc;

use crate::Diagnostic;
use crate::grammar::Unit;

#[derive(Debug)]
#[non_exhaustive]
pub struct Export {
    pub files: Vec<File>,
    pub warnings: Vec<Warning>,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct File {
    /// Relative, with `/` between folders. No part of it is `..`.
    pub path: String,
    pub text: String,
}

/// An `inexact-export` or `large-regex` warning, on a rule of the grammar or of one that it uses.
#[derive(Debug)]
#[non_exhaustive]
pub struct Warning {
    /// The [id](crate::GrammarSource::id) of the grammar that has the rule.
    pub grammar: String,
    /// That grammar's text, into which the diagnostic points.
    pub source: Arc<str>,
    pub diagnostic: Diagnostic,
}

/// The grammar would need more TextMate rules than an editor could load, or too much work.
#[derive(Debug)]
#[non_exhaustive]
pub struct TooLarge;

/// Who publishes an extension or a Python package, and its version.
#[derive(Clone, Debug)]
pub struct Package {
    pub(super) publisher: String,
    pub(super) version: String,
}

#[derive(Debug)]
#[non_exhaustive]
pub enum InvalidPackage {
    Publisher,
    Version,
}

impl File {
    pub(super) fn new(path: impl Into<String>, text: impl Into<String>) -> Self {
        Self { path: path.into(), text: text.into() }
    }

    pub(super) fn json(path: impl Into<String>, json: &serde_json::Value) -> Self {
        Self::new(path, format!("{json:#}\n"))
    }
}

impl Warning {
    pub(super) fn new(unit: &Unit, diagnostic: Diagnostic) -> Self {
        Self { grammar: unit.id.to_string(), source: unit.source.clone(), diagnostic }
    }
}

impl Package {
    pub fn new(publisher: &str, version: &str) -> Result<Self, InvalidPackage> {
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '-';
        if publisher.is_empty() || publisher.starts_with('-') || !publisher.chars().all(is_in_name)
        {
            return Err(InvalidPackage::Publisher);
        }
        let is_number =
            |part: &str| part.parse::<u32>().is_ok_and(|number| number.to_string() == part);
        if version.split('.').count() != 3 || !version.split('.').all(is_number) {
            return Err(InvalidPackage::Version);
        }
        Ok(Self { publisher: publisher.into(), version: version.into() })
    }
}

impl fmt::Display for TooLarge {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(
            "this grammar is too large for TextMate: a mode is copied for each text that is passed \
             to it and each mode that switches to it, each pair of its rules is compared, and a rule \
             can have 64 actions",
        )
    }
}

impl fmt::Display for InvalidPackage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Publisher => {
                "a publisher is ASCII letters, digits and `-`, and does not start with `-`"
            }
            Self::Version => "a version is three numbers, as in 1.0.0",
        })
    }
}

impl std::error::Error for TooLarge {}

impl std::error::Error for InvalidPackage {}
