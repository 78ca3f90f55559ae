//! Reads a grammar after those that it uses. Each is read once, however many use it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lines::line_of;
use super::problems::{Problems, error, quote};
use super::syntax::{Span, StatementKind};
use super::{GrammarFile, GrammarSource, Library, UseSource, parse, within_size_limit};
use crate::limits::{USED_BYTES, USED_GRAMMARS};
use crate::{Diagnostic, Severity};

const CIRCLE: &str = "recursive-use";
const LIMIT: &str = "use-limit";

pub(super) struct Loader<'a> {
    library: &'a dyn Library,
    /// By id.
    done: FxHashMap<Arc<str>, Arc<GrammarFile>>,
    /// The grammars being read; each uses the next. The limit on grammars bounds the recursion.
    path: Vec<GrammarSource>,
    /// The `use` lines that have been looked up, and the bytes of the grammars that they led to.
    lookups: usize,
    bytes: usize,
}

impl<'a> Loader<'a> {
    pub fn new(library: &'a dyn Library) -> Self {
        Self { library, done: FxHashMap::default(), path: vec![], lookups: 0, bytes: 0 }
    }

    pub fn load(&mut self, source: &GrammarSource) -> GrammarFile {
        let (mut source, mut problems) = (source.clone(), Problems::default());
        if within_size_limit(&source.text, &mut problems).is_empty() {
            source.text = Arc::default();
        }
        let tree = parse::file(&source.text, &mut problems);
        self.path.push(source.clone());
        let mut uses = vec![];
        for statement in &tree.statements {
            let StatementKind::Use(name) = &statement.kind else { continue };
            let mut id = None;
            let found = (!statement.broken).then(|| self.used(&source, name, &mut id));
            let file = found.and_then(|found| found.map_err(|fault| problems.add(*fault)).ok());
            uses.push(UseSource { name: name.clone(), span: statement.span.clone(), id, file });
        }
        self.path.pop();
        GrammarFile::check(source, tree, uses, problems)
    }

    /// Sets `id` if there is such a grammar, whether it can be used or not.
    fn used(
        &mut self,
        user: &GrammarSource,
        span: &Span,
        id: &mut Option<Arc<str>>,
    ) -> Result<Arc<GrammarFile>, Box<Diagnostic>> {
        let name = &user.text[span.clone()];
        let fault = |code, message: String| Box::new(error(code, span.clone(), message));
        let over_limit = || {
            let size = USED_BYTES >> 20;
            let message = format!(
                "a grammar can use {USED_GRAMMARS} others, directly or not, of {size} MiB in all"
            );
            fault(LIMIT, message)
        };
        self.lookups += 1;
        if self.lookups > USED_GRAMMARS * USED_GRAMMARS {
            return Err(over_limit());
        }
        let source = self.library.used(name, &user.id).ok_or_else(|| {
            fault("unknown-grammar", format!("no other grammar is named {}", quote(name)))
        })?;
        *id = Some(source.id.clone());
        if let Some(first) = self.path.iter().position(|open| open.id == source.id) {
            let circle = self.path[first..].iter().chain([&source]);
            let circle = Vec::from_iter(circle.map(|one| quote(&one.stem))).join(" → ");
            return Err(fault(
                CIRCLE,
                format!("grammars cannot use each other in a circle: {circle}"),
            ));
        }
        if !self.done.contains_key(&source.id) {
            self.bytes += source.text.len();
            if self.done.len() + self.path.len() > USED_GRAMMARS || self.bytes > USED_BYTES {
                return Err(over_limit());
            }
            let file = Arc::new(self.load(&source));
            self.done.insert(source.id.clone(), file);
        }
        let file = &self.done[&source.id];
        match file.diagnostics().iter().find(|found| found.severity == Severity::Error) {
            None => Ok(file.clone()),
            Some(first) if matches!(first.code, CIRCLE | LIMIT) => {
                Err(fault(first.code, first.message.clone()))
            }
            Some(first) => {
                let (name, line) = (quote(name), line_of(file.source(), first.range.start));
                let message = format!("{name} has an error on its line {line}: {}", first.message);
                Err(fault("broken-grammar", message))
            }
        }
    }
}
