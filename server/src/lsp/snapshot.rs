//! All that the library knows at one moment. It never changes, so any thread may work with it.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use derilex_engine::Document;

use super::convert::to_range;
use super::editor::Editor;
use super::lsp_types::Location;
use super::settings::{Pin, Settings};
use super::uri::Uri;
use crate::discovery::{
    Candidate, Catalog, Claim, Home, Lexers, Listings, Place, Scope, Subject, Text,
};

/// Counts the editor's messages that went to the library. The first is 1.
pub type Ticket = u64;

/// Every place that has been read, the empty ones too.
pub type Listed = Arc<HashMap<Place, Vec<Candidate>>>;

impl Listings for Listed {
    fn list(&self, place: &Place) -> Vec<Candidate> {
        self.get(place).cloned().unwrap_or_default()
    }
}

pub struct Snapshot {
    /// It reflects the editor's messages up to this one.
    pub ticket: Ticket,
    /// Rises when a grammar or a setting changes, but not when further places are read.
    pub revision: u64,
    pub settings: Arc<Settings>,
    pub listed: Listed,
    /// Over `listed`.
    pub catalog: Arc<Catalog>,
    /// The grammars that are open in the editor.
    pub open: HashMap<Uri, Candidate>,
    /// The same in all snapshots.
    pub lexers: Arc<Lexers>,
}

/// The grammar that serves a document.
pub struct Choice {
    pub claim: Claim,
    pub is_pinned: bool,
    /// Whether the document is itself a grammar.
    pub is_grammar: bool,
}

impl Snapshot {
    /// For `None`, the workspace's.
    pub fn scope(&self, uri: Option<&Uri>) -> Scope {
        let folders = self.settings.folders(uri);
        let mut places = self.settings.extra.for_documents(folders.iter().map(|one| &**one));
        places.retain(|place| self.listed.get(place).is_some_and(|list| !list.is_empty()));
        Scope { catalog: self.catalog.clone(), places }
    }

    /// `scope` is that of `uri`.
    pub fn choose(
        &self,
        scope: &Scope,
        uri: &Uri,
        language: &str,
        first_line: impl FnOnce() -> String,
    ) -> Option<Choice> {
        let path = uri.path();
        let subject = Subject { path: Some(&path), language, excluded: &self.settings.excluded };
        let is_grammar = scope.is_grammar(&subject);
        let pinned = match self.settings.pins.get(uri).filter(|_| !is_grammar) {
            Some(Pin::NoGrammar) => return None,
            Some(Pin::Grammar(name)) => scope.named(name),
            None => None,
        };
        let is_pinned = pinned.is_some();
        let claim = pinned.or_else(|| scope.choose(&subject, first_line))?;
        Some(Choice { claim, is_pinned, is_grammar })
    }

    /// The document that stands in for a grammar's file.
    pub fn open_as(&self, home: &Home) -> Option<&Uri> {
        let mut same = self.open.iter().filter(|(_, open)| open.text.home.is_same_file(home));
        same.find(|(uri, _)| uri.file().is_some()).map(|(uri, _)| uri)
    }

    /// What the editor can open to see a grammar.
    pub fn uri_of(&self, home: &Home, editor: &Editor) -> Option<Uri> {
        match home {
            Home::File { path, .. } => self.open_as(home).cloned().or_else(|| Uri::of_file(path)),
            Home::Bundled(name) => {
                Uri::of_bundled(name).filter(|_| editor.capabilities.opens_bundled)
            }
        }
    }

    /// Empty if the editor cannot open the grammar.
    pub fn locations(
        &self,
        text: &Text,
        ranges: &[Range<usize>],
        editor: &Editor,
    ) -> Vec<Location> {
        let uri = self.uri_of(&text.home, editor).filter(|_| !ranges.is_empty());
        let Some(uri) = uri else { return Vec::new() };
        let Ok(document) = Document::new(text.content.as_str(), editor.capabilities.encoding)
        else {
            return Vec::new();
        };
        let locate = |range| Location::new(uri.url().clone(), to_range(&document, range));
        ranges.iter().map(locate).collect()
    }
}
