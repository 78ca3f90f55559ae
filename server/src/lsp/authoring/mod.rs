//! Help with writing a grammar. These are called only for `.dlx` documents, on the document's own
//! thread, with its text parsed. The engine does the work; here its answers take the form that the
//! editor says it understands.

mod editing;
mod reading;

use derilex_engine::{Diagnostic, GrammarFile};
use serde_json::{Value, json};

use super::convert::{self, Places};
use super::lsp_types::{ClientCapabilities, CodeActionKind, Location, Position, Range};
pub use editing::{code_actions, completion, prepare_rename, rename};
pub use reading::{definition, folding, hover, outline, references};

/// The request `textDocument/NAME`, which a server offers as `NAMEProvider`.
pub struct Feature {
    pub name: &'static str,
    /// `true` or an object.
    pub options: Value,
}

/// Each is registered for grammars alone if the editor can do that, and else offered for all files.
pub fn features(capabilities: &ClientCapabilities) -> Vec<Feature> {
    let offered = &json!(capabilities)["textDocument"];
    let plain = ["documentSymbol", "foldingRange", "definition", "references", "hover"];
    let mut features = Vec::from(plain.map(|name| (name, json!(true))));
    features.push(("completion", json!({"triggerCharacters": ["."]})));
    let can_prepare = offered["rename"]["prepareSupport"] == true;
    features
        .push(("rename", if can_prepare { json!({"prepareProvider": true}) } else { json!(true) }));
    // Without literals, an action could only be a command, which cannot carry an edit.
    if offered["codeAction"]["codeActionLiteralSupport"].is_object() {
        features.push(("codeAction", json!({"codeActionKinds": [CodeActionKind::QUICKFIX]})));
    }
    features.into_iter().map(|(name, options)| Feature { name, options }).collect()
}

pub struct Context<'a> {
    pub file: &'a GrammarFile,
    /// For code actions, these include the analysis's verdicts.
    pub diagnostics: &'a [Diagnostic],
    /// The URI, the editor's capabilities, and diagnostics as they were published.
    pub places: Places<'a>,
}

impl Context<'_> {
    /// What the editor said about `textDocument/NAME`; null if nothing.
    fn capability(&self, name: &str) -> Value {
        json!(self.places.editor.capabilities.text_document)[name].clone()
    }

    fn offset(&self, position: Position) -> usize {
        self.places.document.offset(convert::from_position(position))
    }

    fn range(&self, range: &std::ops::Range<usize>) -> Range {
        convert::to_range(self.places.document, range)
    }

    fn location(&self, range: &std::ops::Range<usize>) -> Location {
        Location::new(self.places.uri.url().clone(), self.range(range))
    }
}
