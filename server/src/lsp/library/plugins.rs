//! What the editor plugins ask the library. Having been answered about a place, a plugin hears
//! whenever the answer may have changed.

use std::{mem, slice};

use serde_json::{Value, json};

use super::Library;
use crate::discovery::{self, Candidate};
use crate::lsp::uri::Uri;

/// Folders that stay watched because a plugin asked about them.
const ASKED_FOLDERS: usize = 256;

impl Library {
    /// The answer to `derilex/grammars`.
    pub fn grammars(&mut self, uri: Option<&Uri>) -> Value {
        let mut candidates = self.ask(uri);
        candidates.dedup_by(|a, b| a.home == b.home);
        candidates.iter().map(Candidate::to_json).collect()
    }

    /// The answer to `derilex/grammarFor`.
    pub fn grammar_for(&mut self, uri: &Uri, language: &str) -> Value {
        let candidates = self.ask(Some(uri));
        self.choose(&candidates, uri, language).map_or(Value::Null, |(candidate, is_pinned)| {
            let mut all = candidate.to_json();
            let [name, source, path] = ["name", "source", "path"].map(|field| all[field].take());
            json!({"name": name, "source": source, "path": path, "chosen": is_pinned})
        })
    }

    /// False if there is no such grammar.
    pub fn pin(&mut self, uri: Uri, name: Option<String>) -> bool {
        let places = self.places(Some(&uri));
        self.scan(&places);
        match name {
            Some(name) if discovery::named(&self.candidates(&places), &name).is_none() => {
                return false;
            }
            Some(name) => self.pins.insert(uri, name),
            None => self.pins.remove(&uri),
        };
        self.shelf.has_changed = true;
        self.announce();
        true
    }

    fn ask(&mut self, uri: Option<&Uri>) -> Vec<Candidate> {
        let places = self.places(uri);
        self.scan(&places);
        let candidates = self.candidates(&places);
        for place in &places {
            let now = || self.shelf.candidates(slice::from_ref(place));
            self.announced.entry(place.clone()).or_insert_with(now);
        }
        self.asked.retain(|earlier| *earlier != places);
        if self.asked.len() == ASKED_FOLDERS {
            self.asked.pop_front();
        }
        self.asked.push_back(places);
        candidates
    }

    pub(super) fn announce(&self) {
        if !self.asked.is_empty() {
            self.editor.client.notify("derilex/grammarsChanged", None);
        }
    }

    pub(super) fn announce_news(&mut self) {
        let mut is_news = false;
        for (place, told) in &mut self.announced {
            let now = self.shelf.candidates(slice::from_ref(place));
            is_news |= mem::replace(told, now) != *told;
        }
        if is_news {
            self.announce();
        }
    }
}
