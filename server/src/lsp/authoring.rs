//! Help with writing a grammar. These are called only for `.dlx` documents, on the document's own
//! thread, with its text parsed.
#![allow(dead_code)]

use derilex_engine::{Diagnostic, GrammarFile};
use serde_json::Value;

use super::convert::{self, Places};
use super::lsp_types::*;

/// The request `textDocument/NAME`, which a server offers as `NAMEProvider`.
pub struct Feature {
    pub name: &'static str,
    /// `true` or an object.
    pub options: Value,
}

/// Each is registered for grammars alone if the editor can do that, and else offered for all files.
pub fn features(_: &ClientCapabilities) -> Vec<Feature> {
    Vec::new()
}

pub struct Context<'a> {
    pub file: &'a GrammarFile,
    pub source: &'a str,
    /// For code actions, these include the analysis's verdicts.
    pub diagnostics: &'a [Diagnostic],
    /// The URI, the editor's capabilities, and diagnostics as they were published.
    pub places: Places<'a>,
}

impl Context<'_> {
    fn offset(&self, position: Position) -> usize {
        self.places.document.offset(convert::from_position(position))
    }

    fn range(&self, range: &std::ops::Range<usize>) -> Range {
        convert::to_range(self.places.document, range)
    }
}

pub fn outline(_: &Context) -> Option<DocumentSymbolResponse> {
    None
}

pub fn folding(_: &Context) -> Option<Vec<FoldingRange>> {
    None
}

pub fn definition(_: &Context, _: Position) -> Option<GotoDefinitionResponse> {
    None
}

pub fn references(_: &Context, _: Position, _with_declaration: bool) -> Option<Vec<Location>> {
    None
}

pub fn prepare_rename(_: &Context, _: Position) -> Option<PrepareRenameResponse> {
    None
}

/// An error says why the name will not do.
pub fn rename(_: &Context, _: Position, _name: &str) -> Option<Result<WorkspaceEdit, String>> {
    None
}

pub fn completion(_: &Context, _: Position) -> Option<CompletionResponse> {
    None
}

pub fn hover(_: &Context, _: Position) -> Option<Hover> {
    None
}

pub fn code_actions(_: &Context, _: &CodeActionParams) -> Option<CodeActionResponse> {
    None
}
