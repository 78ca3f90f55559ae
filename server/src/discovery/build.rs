//! What compiling a grammar gave, with everything that it was compiled from.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use derilex_engine::{Diagnostic, Grammar, GrammarFile, GrammarSource, Library, Severity};

use super::lock;
use super::text::Text;

/// Finds the text that `use NAME` means in a given grammar.
pub type Resolve<'a> = &'a (dyn Fn(&str, &Text) -> Option<Arc<Text>> + Sync);

/// One `use` line that the compiler followed, in the grammar itself or in one that it uses.
pub struct Use {
    pub name: String,
    pub from: Arc<Text>,
    pub found: Option<Arc<Text>>,
}

pub struct Build {
    pub text: Arc<Text>,
    pub uses: Vec<Use>,
    /// Or why there is not even a syntax tree.
    parsed: Result<GrammarFile, Diagnostic>,
}

impl Build {
    pub(super) fn compile(text: &Arc<Text>, resolve: Resolve) -> Arc<Self> {
        tracing::debug!("compiling {}", text.home.id());
        let recorder = Recorder {
            resolve,
            texts: Mutex::new([(text.home.id(), text.clone())].into()),
            uses: Mutex::default(),
        };
        let parse = AssertUnwindSafe(|| GrammarFile::parse_with(&text.source(), &recorder));
        let parsed = match text.content.failure() {
            Some(reason) => Err(reason.clone()),
            None => catch_unwind(parse).map_err(|_| internal_error()),
        };
        let uses = std::mem::take(&mut *lock(&recorder.uses));
        Arc::new(Self { text: text.clone(), uses, parsed })
    }

    /// Whether compiling `text` now would give the same.
    pub(super) fn is_current(&self, text: &Text, resolve: Resolve) -> bool {
        *self.text == *text
            && self.uses.iter().all(|one| resolve(&one.name, &one.from) == one.found)
    }

    pub fn file(&self) -> Option<&GrammarFile> {
        self.parsed.as_ref().ok()
    }

    /// `None` if it is broken.
    pub fn grammar(&self) -> Option<&Arc<Grammar>> {
        self.file()?.grammar()
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.parsed.as_ref().map_or_else(std::slice::from_ref, GrammarFile::diagnostics)
    }

    pub fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics().iter().filter(|one| one.severity == Severity::Error)
    }

    /// Its own text or a used one, by the id that the engine knows it by.
    pub fn text_with_id(&self, id: &str) -> Option<&Arc<Text>> {
        let used = self.uses.iter().filter_map(|one| one.found.as_ref());
        std::iter::once(&self.text).chain(used).find(|text| text.home.id() == id)
    }
}

/// Stands for a panic.
pub fn internal_error() -> Diagnostic {
    let message = "derilex failed on this text; its log says where";
    Diagnostic::new(Severity::Error, "internal-error", 0..0, message)
}

/// Answers the compiler's questions, and notes each answer.
struct Recorder<'a> {
    resolve: Resolve<'a>,
    /// All that the compiler was given, by id.
    texts: Mutex<HashMap<String, Arc<Text>>>,
    uses: Mutex<Vec<Use>>,
}

impl Library for Recorder<'_> {
    fn used(&self, name: &str, from: &str) -> Option<GrammarSource> {
        let from = lock(&self.texts).get(from)?.clone();
        let found = (self.resolve)(name, &from);
        lock(&self.uses).push(Use { name: name.into(), from, found: found.clone() });
        let found = found?;
        lock(&self.texts).insert(found.home.id(), found.clone());
        Some(found.source())
    }

    fn guest(&self, _: &str) -> Option<Arc<Grammar>> {
        None
    }
}
