//! The user's grammars that some document can see: which files each place holds, and a slot for
//! each file. Slots go by a file's real path, so a link and its target are one grammar.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use derilex_engine::Document;

use super::slot::{Reading, Slot};
use super::watch::Interest;
use crate::discovery::{self, Candidate, Home, Origin};
use crate::lsp::convert::Places;
use crate::lsp::editor::Editor;
use crate::lsp::revision::Revision;
use crate::lsp::uri::Uri;

/// A grammar file or a folder of them.
pub type Place = (Origin, PathBuf);

/// A text from disk that is to be compiled.
pub struct Order {
    pub path: PathBuf,
    pub real: PathBuf,
    pub text: Arc<str>,
}

struct Listing {
    /// Each as it is called in the place, and its real path.
    files: Vec<(PathBuf, PathBuf)>,
    interest: Interest,
}

#[derive(Default)]
pub struct Shelf {
    listings: HashMap<Place, Listing>,
    slots: HashMap<PathBuf, Slot>,
    /// The broken files whose errors the editor is showing.
    reported: HashMap<Uri, Arc<Revision>>,
    /// Set when the grammar for some document may have changed.
    pub has_changed: bool,
}

impl Shelf {
    /// Reads a place from disk, for the first time or again.
    pub fn scan(&mut self, place: &Place) -> Vec<Order> {
        let (origin, start) = place;
        let mut interest = Interest::default();
        let folder = interest.follow(start);
        let mut paths = Vec::new();
        if folder.is_dir() {
            paths = discovery::entries(start);
            interest.folders.insert(folder.clone());
        } else if *origin == Origin::Option {
            paths.push(start.clone());
        }
        let open = self.slots.iter().filter(|(_, slot)| slot.open_as().is_some());
        let unsaved = open.filter_map(|(real, _)| {
            let is_here = real.parent() == Some(&folder) && discovery::is_listed(real);
            real.file_name().filter(|_| is_here)
        });
        paths.extend(unsaved.map(|name| start.join(name)));
        paths.sort();
        paths.dedup();

        let (mut files, mut orders) = (Vec::new(), Vec::new());
        for path in paths {
            let real = interest.follow(&path);
            // Opening a FIFO would wait for ever.
            if real.is_file() {
                let reading = self.slots.entry(real.clone()).or_default().read(&path);
                self.has_changed |= !matches!(reading, Reading::Same);
                if let Reading::ToCompile(text) = reading {
                    orders.push(Order { path: path.clone(), real: real.clone(), text });
                }
            } else if let Some(slot) = self.slots.get_mut(&real).filter(|s| s.open_as().is_some()) {
                slot.forget_disk();
            } else {
                continue;
            }
            files.push((path, real));
        }
        self.has_changed |= self.listings.get(place).is_some_and(|old| old.files != files);
        self.listings.insert(place.clone(), Listing { files, interest });
        orders
    }

    pub fn places(&self) -> impl Iterator<Item = &Place> {
        self.listings.keys()
    }

    /// Forgets all other places, and returns what on disk these depend on.
    pub fn keep(&mut self, wanted: &HashSet<&Place>) -> Interest {
        self.listings.retain(|place, _| wanted.contains(place));
        let files = self.listings.values().flat_map(|listing| &listing.files);
        let listed: HashSet<_> = files.map(|(_, real)| real).collect();
        self.slots.retain(|real, slot| listed.contains(real) || slot.open_as().is_some());
        let mut interest = Interest::default();
        self.listings.values().for_each(|listing| interest.add(&listing.interest));
        interest
    }

    /// The slot of a real path, to be changed.
    pub fn update(&mut self, real: &Path) -> &mut Slot {
        self.has_changed = true;
        self.slots.entry(real.into()).or_default()
    }

    /// Each file in these places with its slot, first to last.
    pub fn files<'a>(
        &'a self,
        places: &'a [Place],
    ) -> impl Iterator<Item = (Origin, &'a Path, &'a Slot)> {
        let listings = places.iter().filter_map(|place| Some((place.0, self.listings.get(place)?)));
        listings.flat_map(move |(origin, listing)| {
            let files = listing.files.iter();
            files.filter_map(move |(path, real)| Some((origin, &**path, self.slots.get(real)?)))
        })
    }

    /// A grammar comes once for each of its headers.
    pub fn candidates(&self, places: &[Place]) -> Vec<Candidate> {
        let candidates = self.files(places).flat_map(|(origin, path, slot)| {
            let candidate =
                move |header| Candidate { origin, home: Home::File(path.into()), header };
            slot.headers().into_iter().map(candidate)
        });
        candidates.collect()
    }

    /// Shows the errors of broken files that are not open, and takes back those that are past.
    pub fn report(&mut self, editor: &Editor) {
        let failures = self.slots.values().filter_map(Slot::unseen_failure);
        let failures: HashMap<_, _> = failures
            .filter_map(|revision| Some((revision.uri.clone()?, revision.clone())))
            .collect();
        for uri in self.reported.keys().filter(|uri| !failures.contains_key(uri)) {
            // An open document is about to replace them with its own.
            if !self.slots.values().any(|slot| slot.open_as() == Some(uri)) {
                editor.publish(uri, None, Vec::new());
            }
        }
        for (uri, revision) in &failures {
            if self.reported.get(uri).is_none_or(|old| !Arc::ptr_eq(old, revision))
                && let Ok(document) = &Document::new(&revision.text, editor.encoding)
            {
                tracing::warn!("the grammar {} has errors", uri.as_str());
                let list = Places { editor, uri, document }.diagnostics(&revision.diagnostics);
                editor.publish(uri, None, list);
            }
        }
        self.reported = failures;
    }

    /// The editor's diagnostics for `uri` were cleared.
    pub fn unreport(&mut self, uri: &Uri) {
        self.reported.remove(uri);
    }
}
