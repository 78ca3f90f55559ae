//! Between the engine's byte offsets and diagnostics and the protocol's.

use std::ops::Range;

use derilex_engine::{Diagnostic, Document, Position, Severity};
use serde_json::json;

use super::editor::Editor;
use super::lsp_types as lsp;
use super::uri::Uri;

/// The most diagnostics that are published for one document.
const MOST: usize = 100;

pub fn from_position(position: lsp::Position) -> Position {
    Position { line: position.line, column: position.character }
}

pub fn to_range(document: &Document, range: &Range<usize>) -> lsp::Range {
    let [start, end] = [range.start, range.end].map(|offset| document.position(offset));
    let position = |Position { line, column }| lsp::Position::new(line, column);
    lsp::Range::new(position(start), position(end))
}

/// Converts the engine's diagnostics about one text.
#[derive(Clone, Copy)]
pub struct Converter<'a> {
    pub editor: &'a Editor,
    pub uri: &'a Uri,
    pub document: &'a Document,
}

impl Converter<'_> {
    pub fn diagnostics(self, all: &[Diagnostic]) -> Vec<lsp::Diagnostic> {
        let listed = if all.len() > MOST { MOST - 1 } else { all.len() };
        let rest = all.get(listed).map(|next| {
            let message = format!("{} more problems are not listed", all.len() - listed);
            Diagnostic::new(next.severity, "too-many-problems", next.range.clone(), message)
        });
        all[..listed].iter().chain(&rest).map(|diagnostic| self.diagnostic(diagnostic)).collect()
    }

    pub fn diagnostic(self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let mut message = diagnostic.message.clone();
        if let Some(quoted) = diagnostic.witness.as_ref().map(|witness| format!("{witness:?}"))
            && !message.contains(&quoted)
        {
            message += &format!("\nWitness: {quoted}");
        }
        let related = diagnostic.related.iter().map(|related| lsp::DiagnosticRelatedInformation {
            location: lsp::Location {
                uri: self.uri.url().clone(),
                range: to_range(self.document, &related.range),
            },
            message: related.message.clone(),
        });
        let has_related =
            !diagnostic.related.is_empty() && self.editor.capabilities.shows_related_places;
        lsp::Diagnostic {
            range: to_range(self.document, &diagnostic.range),
            severity: Some(match diagnostic.severity {
                Severity::Error => lsp::DiagnosticSeverity::ERROR,
                Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            }),
            code: Some(lsp::NumberOrString::String(diagnostic.code.into())),
            source: Some("derilex".into()),
            message,
            related_information: has_related.then(|| related.collect()),
            data: diagnostic.witness.as_ref().map(|witness| json!({"witness": witness})),
            ..Default::default()
        }
    }
}

/// An error about a text as a whole.
pub fn at_start(code: &'static str, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Severity::Error, code, 0..0, message)
}
