//! What derilex has to say about a place in a grammar or a document. Ranges are in bytes.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    pub range: Range<usize>,
    pub severity: Severity,
    /// Stable from release to release.
    pub code: &'static str,
    pub message: String,
    /// A shortest string that shows the fault.
    pub witness: Option<String>,
    pub related: Vec<Related>,
    pub fixes: Vec<Fix>,
}

/// Another place in the same text that has a part in a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Related {
    pub range: Range<usize>,
    pub message: String,
}

/// Edits that do not overlap and together remove a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl Diagnostic {
    pub fn new(
        severity: Severity,
        code: &'static str,
        range: Range<usize>,
        message: impl Into<String>,
    ) -> Self {
        let message = message.into();
        Self { range, severity, code, message, witness: None, related: vec![], fixes: vec![] }
    }
}
