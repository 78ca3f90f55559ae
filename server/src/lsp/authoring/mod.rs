//! Help with writing a grammar. These are called only for `.dlx` documents, on the document's own
//! thread, with its text parsed. The engine does the work; here its answers take the form that the
//! editor says it understands.

mod editing;
mod names;
mod parsed;
mod reading;

use derilex_engine::{Edit, GrammarFile};
pub use editing::{code_actions, completion};
pub use names::{definition, prepare_rename, references, rename};
pub use parsed::Parsed;
pub use reading::{folding, hover, outline};

use super::convert::{self, Converter};
use super::editor::Editor;
use super::lsp_types::{Location, Position, Range, TextEdit, WorkspaceEdit};
use super::snapshot::Snapshot;

pub struct Context<'a> {
    parsed: &'a Parsed,
    file: &'a GrammarFile,
    converter: Converter<'a>,
    snapshot: &'a Snapshot,
}

impl<'a> Context<'a> {
    /// `None` if parsing it panicked.
    pub fn new(parsed: &'a Parsed, converter: Converter<'a>, now: &'a Snapshot) -> Option<Self> {
        Some(Self { parsed, file: parsed.build.file()?, converter, snapshot: now })
    }

    fn editor(&self) -> &Editor {
        self.converter.editor
    }

    fn offset(&self, position: Position) -> usize {
        self.converter.document.offset(convert::from_position(position))
    }

    fn range(&self, range: &std::ops::Range<usize>) -> Range {
        convert::to_range(self.converter.document, range)
    }

    fn location(&self, range: &std::ops::Range<usize>) -> Location {
        Location::new(self.converter.uri.url().clone(), self.range(range))
    }

    fn workspace_edit(&self, edits: &[Edit]) -> WorkspaceEdit {
        let edits =
            edits.iter().map(|edit| TextEdit::new(self.range(&edit.range), edit.text.clone()));
        WorkspaceEdit::new([(self.converter.uri.url().clone(), edits.collect())].into())
    }
}
