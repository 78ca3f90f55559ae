//! What the editor has said about which grammars to use. It can change while the server runs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::lsp_types::InitializeParams;
use super::uri::Uri;
use crate::discovery::{Claim, ExtraPlaces, Origin, paths};

/// The user's own choice for one document.
#[derive(Clone, PartialEq)]
pub enum Pin {
    Grammar(String),
    NoGrammar,
}

#[derive(Clone, Default, PartialEq)]
pub struct Settings {
    /// The workspace's folders, which stand for the folder of a document that has none.
    pub roots: Vec<PathBuf>,
    pub extra: ExtraPlaces,
    pub excluded: Vec<String>,
    /// The names and language ids for which bundled grammars give diagnostics. `None` means all.
    bundled_diagnostics: Option<Vec<String>>,
    pub pins: HashMap<Uri, Pin>,
}

impl Settings {
    /// `grammars` are those from the command line.
    pub fn new(grammars: &[PathBuf], params: &InitializeParams) -> Self {
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        let folders = folders.chain(&params.root_uri);
        let mut roots: Vec<_> = folders.filter_map(|url| Uri::from(url.clone()).file()).collect();
        if roots.is_empty() {
            roots.push(paths::absolute(".".as_ref()));
        }
        let mut settings = Self { roots, ..Self::default() };
        let options = params.initialization_options.as_ref().unwrap_or(&Value::Null);
        let given = grammars.iter().map(|path| paths::absolute(path));
        settings.extra.options = given.chain(settings.paths(&options["grammars"])).collect();
        settings.configure(options);
        settings
    }

    /// Takes the fields that `derilex/configure` has, and leaves the others as they are.
    pub fn configure(&mut self, fields: &Value) {
        if let Some(list) = fields.get("contributed") {
            self.extra.plugins = self.paths(list);
        }
        if let Some(list) = fields.get("exclude") {
            self.excluded = strings(list).map(String::from).collect();
        }
        if let Some(list) = fields.get("bundledDiagnostics") {
            let is_all = *list == true || list.is_null();
            self.bundled_diagnostics = (!is_all).then(|| strings(list).map(paths::fold).collect());
        }
    }

    /// Each entry is a `file:` URI, or a path that starts at the first workspace folder.
    fn paths(&self, list: &Value) -> Vec<PathBuf> {
        let root = self.roots.first().map_or(Path::new("."), PathBuf::as_path);
        let path = |entry| Uri::parse(entry).and_then(|uri| uri.file()).unwrap_or(root.join(entry));
        strings(list).map(|entry| paths::absolute(&path(entry))).collect()
    }

    /// The folders from which a document's grammars are looked for, upwards.
    pub fn folders(&self, uri: Option<&Uri>) -> Vec<PathBuf> {
        let folder = |file: PathBuf| file.parent().map(PathBuf::from);
        if let Some(folder) = uri.and_then(Uri::file).and_then(folder) {
            return vec![folder];
        }
        // Another version of a file, such as the old side of a diff, has that file's path.
        let is_version = |uri: &&Uri| {
            let path = uri.path();
            let is_in_workspace = self.roots.iter().any(|root| path.starts_with(root));
            path.is_absolute() && (is_in_workspace || uri.url().scheme() == "git")
        };
        let own = uri.filter(is_version).map(Uri::path).and_then(folder);
        own.into_iter().chain(self.roots.iter().cloned()).collect()
    }

    /// Whether a grammar that the user did not choose by hand gives diagnostics.
    pub fn wants_diagnostics(&self, grammar: &Claim, language: &str) -> bool {
        let names = [grammar.header().name(), language].map(paths::fold);
        let is_listed = |list: &Vec<String>| names.iter().any(|name| list.contains(name));
        grammar.candidate.origin != Origin::Bundled
            || self.bundled_diagnostics.as_ref().is_none_or(is_listed)
    }
}

/// Whatever is not a list counts as an empty one, since Lua sends an empty table as `{}`.
fn strings(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}
