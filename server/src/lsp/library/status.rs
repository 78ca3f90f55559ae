//! Compiles, in the background, each grammar that could serve a document. That shows the errors of
//! those that are not open, and tells when a plugin's answers may have changed.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use derilex_engine::Document;
use serde_json::{Value, json};
use tokio::runtime::Handle;

use crate::discovery::{Candidate, Place, Text};
use crate::lsp::convert::Converter;
use crate::lsp::editor::Editor;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::uri::Uri;
use crate::lsp::{lsp_types, plugins};

/// Compilations at once. A folder of many grammars must leave the pool's threads to documents.
const AT_ONCE: usize = 2;

/// The end of one compilation.
pub struct Compiled {
    path: PathBuf,
    revision: u64,
    status: Status,
}

struct Status {
    text: Arc<Text>,
    /// Whether it holds for as long as `text` does: the grammar works, and uses no other.
    is_independent: bool,
    /// Empty unless it is broken.
    errors: Vec<lsp_types::Diagnostic>,
    /// All that plugins can be told of the grammar.
    summary: Value,
}

struct Followed {
    /// The revision that `status` is for. Without a status, the one at which it was found.
    revision: u64,
    status: Option<Status>,
}

pub struct Statuses {
    editor: Arc<Editor>,
    runtime: Handle,
    on_compiled: Arc<dyn Fn(Compiled) + Send + Sync>,
    by_path: HashMap<PathBuf, Followed>,
    compiling: Vec<PathBuf>,
    /// The errors that the editor is showing in files that are not open.
    shown: HashMap<Uri, Vec<lsp_types::Diagnostic>>,
    /// The paths in each place, at the last snapshot.
    paths: HashMap<Place, Vec<PathBuf>>,
    has_news: bool,
}

impl Statuses {
    pub fn new(
        editor: Arc<Editor>,
        runtime: Handle,
        on_compiled: impl Fn(Compiled) + Send + Sync + 'static,
    ) -> Self {
        let (by_path, compiling, shown, paths) = Default::default();
        let on_compiled = Arc::new(on_compiled);
        Self { editor, runtime, on_compiled, by_path, compiling, shown, paths, has_news: false }
    }

    /// Starts on the grammars in `places` whose status may be out of date.
    pub fn compile(&mut self, snapshot: &Arc<Snapshot>, places: &[Place]) {
        let revision = snapshot.revision;
        for (path, candidate) in candidates(snapshot, places) {
            let followed = self.by_path.entry(path.into());
            let followed = followed.or_insert(Followed { revision, status: None });
            if self.compiling.iter().any(|busy| busy == path) {
                continue;
            }
            if let Some(status) = &followed.status {
                let is_next = followed.revision + 1 == revision;
                if followed.revision == revision
                    || is_next && status.is_independent && status.text == candidate.text
                {
                    followed.revision = revision;
                    continue;
                }
            }
            if self.compiling.len() < AT_ONCE {
                self.compiling.push(path.into());
                let (path, candidate) = (path.to_owned(), candidate.clone());
                let (snapshot, editor) = (snapshot.clone(), self.editor.clone());
                let on_compiled = self.on_compiled.clone();
                self.runtime.spawn_blocking(move || {
                    let status = AssertUnwindSafe(|| Status::of(&candidate, &snapshot, &editor));
                    let status =
                        catch_unwind(status).unwrap_or_else(|_| Status::unknown(&candidate));
                    on_compiled(Compiled { path, revision, status });
                });
            }
        }
    }

    pub fn receive(&mut self, Compiled { path, revision, status }: Compiled) {
        self.compiling.retain(|busy| *busy != path);
        let Some(followed) = self.by_path.get_mut(&path) else { return };
        // A plugin may have been answered from a revision that was never looked at here.
        self.has_news |= match &followed.status {
            Some(old) => old.summary != status.summary || revision > followed.revision + 1,
            None => revision != followed.revision,
        };
        *followed = Followed { revision, status: Some(status) };
    }

    /// Brings the errors of files that are not open up to date. Says whether a grammar has come,
    /// gone or changed for plugins since the last call.
    pub fn show(&mut self, snapshot: &Snapshot, places: &[Place]) -> bool {
        let paths_in = |place| candidates(snapshot, std::slice::from_ref(place));
        let paths: HashMap<_, Vec<_>> = (places.iter())
            .map(|place| (place.clone(), paths_in(place).map(|(path, _)| path.into()).collect()))
            .collect();
        let has_other_paths =
            paths.iter().any(|(place, new)| self.paths.get(place).is_some_and(|old| old != new));
        self.paths = paths;

        let (mut by_path, mut shown) = (HashMap::new(), HashMap::new());
        for (path, candidate) in candidates(snapshot, places) {
            let Some((path, followed)) = self.by_path.remove_entry(path) else { continue };
            let is_closed = snapshot.open_as(&candidate.text.home).is_none();
            let status = followed.status.as_ref().filter(|_| is_closed);
            if let Some((uri, status)) = status.and_then(|one| Some((Uri::of_file(&path)?, one))) {
                // While a newer text is being compiled, what is shown stays.
                let is_current = status.text == candidate.text;
                let errors = if is_current { Some(&status.errors) } else { self.shown.get(&uri) };
                shown.extend(errors.filter(|all| !all.is_empty()).map(|all| (uri, all.clone())));
            }
            by_path.insert(path, followed);
        }
        // An open document is about to replace them with its own.
        let is_past = |uri: &&Uri| !shown.contains_key(*uri) && !snapshot.open.contains_key(*uri);
        for uri in self.shown.keys().filter(is_past) {
            self.editor.publish(uri, None, Vec::new());
        }
        for (uri, errors) in shown.iter().filter(|(uri, new)| self.shown.get(uri) != Some(new)) {
            tracing::warn!("the grammar {} has errors", uri.as_str());
            self.editor.publish(uri, None, errors.clone());
        }
        (self.by_path, self.shown) = (by_path, shown);
        std::mem::take(&mut self.has_news) || has_other_paths
    }

    /// The editor's diagnostics for `uri` have been cleared.
    pub fn forget_shown(&mut self, uri: &Uri) {
        self.shown.remove(uri);
    }
}

fn candidates<'a>(
    snapshot: &'a Snapshot,
    places: &'a [Place],
) -> impl Iterator<Item = (&'a Path, &'a Candidate)> {
    let all = places.iter().filter_map(|place| snapshot.listed.get(place)).flatten();
    all.filter_map(|candidate| Some((candidate.text.home.path()?, candidate)))
}

impl Status {
    fn of(candidate: &Candidate, snapshot: &Snapshot, editor: &Editor) -> Self {
        let build = snapshot.catalog.build(candidate);
        let errors = || {
            let uri = &Uri::of_file(build.text.home.path()?)?;
            let document =
                &Document::new(build.text.content.as_str(), editor.capabilities.encoding).ok()?;
            Some(Converter { editor, uri, document }.diagnostics(build.diagnostics()))
        };
        let errors = build.grammar().is_none().then(errors).flatten().unwrap_or_default();
        let claims = snapshot.catalog.claims(candidate.clone());
        let claims =
            Vec::from_iter(claims.map(|one| json!([one.to_json(), one.header().firstline])));
        let summary = json!([claims, plugins::error(candidate, snapshot, editor)]);
        let is_independent = build.uses.is_empty() && build.grammar().is_some();
        Self { text: candidate.text.clone(), is_independent, errors, summary }
    }

    fn unknown(candidate: &Candidate) -> Self {
        let (errors, summary) = Default::default();
        Self { text: candidate.text.clone(), is_independent: true, errors, summary }
    }
}
