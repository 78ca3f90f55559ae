//! An open grammar's own text, compiled and checked.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use derilex_engine::Diagnostic;

use crate::discovery::{Build, Content, Scope, ScopedLexer, Text};
use crate::lsp::snapshot::Snapshot;
use crate::lsp::uri::Uri;

pub struct Parsed {
    pub(super) build: Arc<Build>,
    /// Runs the grammar's tests. `None` if it is broken.
    lexer: Option<Arc<ScopedLexer>>,
    /// After [`Parsed::check`], with the analysis's verdicts.
    pub diagnostics: Vec<Diagnostic>,
    is_checked: bool,
}

impl Parsed {
    /// `None` if the library has already heard that the document is closed.
    pub fn new(uri: &Uri, text: String, snapshot: &Snapshot) -> Option<Self> {
        let listed = snapshot.open.get(uri)?;
        let text = Text::new(listed.text.home.clone(), Content::Read(text.into()));
        // The library may be ahead, with edits that a request from before them must not see.
        let build = if text == listed.text {
            snapshot.catalog.build(listed)
        } else {
            snapshot.catalog.compile(&text)
        };
        let lexer = ScopedLexer::new(&build, &snapshot.scope(Some(uri)));
        Some(Self { diagnostics: build.diagnostics().to_vec(), build, lexer, is_checked: false })
    }

    /// False if a grammar that it uses, or that its tests met as a guest, is another in `scope`.
    pub fn move_to(&self, scope: &Scope) -> bool {
        scope.catalog.is_current(&self.build)
            && self.lexer.as_ref().is_none_or(|lexer| lexer.move_to(&self.build, scope))
    }

    /// Adds the analysis's verdicts, once. False if it was interrupted.
    pub fn check(&mut self, interrupt: &AtomicBool) -> bool {
        if let (false, Some(file), Some(scoped)) = (self.is_checked, self.build.file(), &self.lexer)
        {
            let verdicts = derilex_engine::check(file, &scoped.lexer, interrupt);
            if interrupt.load(Ordering::Relaxed) {
                return false;
            }
            self.diagnostics.extend(verdicts);
            self.diagnostics.sort_by_key(|diagnostic| diagnostic.range.start);
            self.is_checked = true;
        }
        true
    }
}
