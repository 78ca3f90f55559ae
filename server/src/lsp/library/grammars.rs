//! The grammars in each place: the saved files, with the editor's unsaved texts standing in for
//! them.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use derilex_engine::Encoding;
use derilex_engine::limits::GRAMMAR_BYTES;

use super::disk::Disk;
use crate::discovery::paths::{self, FileId};
use crate::discovery::{self, Candidate, Content, ExtraPlaces, Home, Origin, Place, Text};
use crate::input::{Kind, ReadError};
use crate::lsp::buffer::Buffer;
use crate::lsp::settings::Settings;
use crate::lsp::snapshot::Listed;
use crate::lsp::sync::Change;
use crate::lsp::uri::Uri;

pub struct Grammars {
    encoding: Encoding,
    disk: Disk,
    open: HashMap<Uri, OpenGrammar>,
    /// What [`Grammars::list`] last gave.
    listed: Listed,
    /// The latest candidate for each listed path. The next one takes over its builds.
    by_path: HashMap<PathBuf, Candidate>,
}

struct Found {
    path: PathBuf,
    text: Arc<Text>,
    saved: Option<Arc<Text>>,
}

struct OpenGrammar {
    buffer: Buffer,
    /// The buffer's text, since its last edit.
    content: OnceCell<Content>,
    /// For a document that is no file, a path in the folder from which its `use` lines look.
    home: Home,
    is_file: bool,
    id: Option<FileId>,
}

impl OpenGrammar {
    fn content(&self) -> Content {
        let read = || match (&self.buffer.lost, self.home.path()) {
            (Some(reason), _) => Content::Unreadable(Arc::new(reason.clone())),
            (None, Some(path)) if self.buffer.bytes() > GRAMMAR_BYTES => {
                Content::unreadable(path, &ReadError::TooLarge(Kind::Grammar))
            }
            (None, _) => Content::Read(self.buffer.text.text().into()),
        };
        self.content.get_or_init(read).clone()
    }

    /// Finds out which file on disk its path now leads to.
    fn locate(&mut self) {
        if let Home::File { path, real } = &mut self.home {
            *real = paths::real(path);
            self.id = fs::metadata(path).ok().as_ref().and_then(FileId::of);
        }
    }

    fn stands_in_for(&self, home: &Home, id: Option<FileId>) -> bool {
        let (Home::File { real: own, .. }, Home::File { real, .. }) = (&self.home, home) else {
            return false;
        };
        // On a disk that ignores case, Linux's canonical path keeps the case that it was given.
        let folded = |path: &Path| paths::fold(&path.to_string_lossy());
        self.is_file
            && (own == real || id.is_some() && id == self.id && folded(own) == folded(real))
    }

    /// The path under which `place` would list it once it is saved.
    fn path_in(&self, place: &Place, real_place: Option<&Path>) -> Option<PathBuf> {
        let Home::File { path, real } = &self.home else { return None };
        let is_inside = |file: &Path, folder| file.parent() == folder && paths::is_listed(file);
        if !self.is_file {
            None
        } else if place.may_be_file() && *path == place.path || is_inside(path, Some(&place.path)) {
            Some(path.clone())
        } else {
            Some(place.path.join(real.file_name().filter(|_| is_inside(real, real_place))?))
        }
    }
}

impl Grammars {
    pub fn new(encoding: Encoding) -> Self {
        let (disk, open, listed, by_path) = Default::default();
        Self { encoding, disk, open, listed, by_path }
    }

    pub fn disk(&self) -> &Disk {
        &self.disk
    }

    pub fn take_warnings(&mut self) -> impl Iterator<Item = String> + use<> {
        std::mem::take(&mut self.disk.new_warnings).into_iter()
    }

    /// Has the next [`Grammars::list`] go to the disk.
    pub fn read_again(&mut self) {
        self.disk.listings.clear();
        self.open.values_mut().for_each(OpenGrammar::locate);
    }

    /// Like [`Grammars::read_again`], for these places only.
    pub fn read_again_in(&mut self, places: &[Place]) {
        places.iter().for_each(|place| drop(self.disk.listings.remove(place)));
    }

    pub fn open(&mut self, uri: Uri, settings: &Settings) {
        let home = match uri.bundled_name().and_then(discovery::bundled) {
            Some(bundled) => bundled.text.home.clone(),
            None => {
                let folder = settings.folders(Some(&uri)).into_iter().next().unwrap_or_default();
                Home::of_file(folder.join(uri.path().file_name().unwrap_or("untitled".as_ref())))
            }
        };
        let (buffer, is_file) = (Buffer::new(self.encoding), uri.file().is_some());
        let mut open = OpenGrammar { buffer, content: OnceCell::new(), home, is_file, id: None };
        open.locate();
        self.open.insert(uri, open);
    }

    pub fn edit(&mut self, uri: &Uri, changes: Vec<Change>) {
        if let Some(open) = self.open.get_mut(uri) {
            open.content.take();
            changes.into_iter().for_each(|change| open.buffer.apply(change));
        }
    }

    /// False if it was no open grammar.
    pub fn close(&mut self, uri: &Uri) -> bool {
        self.open.remove(uri).is_some()
    }

    /// Lists `places`, and all in which the `use` lines of their grammars, or of open ones, look.
    /// If any is open, lists `workspace` too. Also says whether a place that was listed last time has
    /// changed.
    pub fn list(
        &mut self,
        places: &[Place],
        workspace: &[Place],
        extra: &ExtraPlaces,
    ) -> (Listed, bool) {
        let for_open = self.open.values().flat_map(|open| extra.for_uses(&open.home));
        let for_open = for_open.chain(workspace.iter().filter(|_| !self.open.is_empty()).cloned());
        let mut waiting: Vec<_> = for_open.chain(places.iter().cloned()).collect();
        let (mut listed, mut by_path, mut has_changed) = (HashMap::new(), HashMap::new(), false);
        while let Some(place) = waiting.pop() {
            if listed.contains_key(&place) {
                continue;
            }
            self.disk.read(&place);
            let mut candidates = Vec::new();
            for Found { path, text, saved } in self.find(&place) {
                let candidate = by_path.entry(path).or_insert_with_key(|path: &PathBuf| {
                    let candidate = self.candidate(path, text, saved);
                    if candidate.saved.iter().chain([&candidate.text]).any(|t| t.may_use_others()) {
                        waiting.extend(extra.for_uses(&candidate.text.home));
                    }
                    candidate
                });
                candidates.push(Candidate { origin: place.origin, ..candidate.clone() });
            }
            has_changed |= self
                .listed
                .get(&place)
                .is_some_and(|old| !old.iter().map(versions).eq(candidates.iter().map(versions)));
            listed.insert(place, candidates);
        }
        self.disk.keep(|place| listed.contains_key(place));
        (self.listed, self.by_path) = (Arc::new(listed), by_path);
        (self.listed.clone(), has_changed)
    }

    /// The grammars in a place that has been read, sorted.
    fn find(&self, place: &Place) -> Vec<Found> {
        let listing = &self.disk.listings[place];
        let files = || listing.files.iter().map(|path| (path, &self.disk.files[path]));
        let mut found = Vec::new();
        for (path, file) in files() {
            let open = self.open.values().find(|open| open.stands_in_for(&file.text.home, file.id));
            let unsaved = open.map(|open| Text::new(file.text.home.clone(), open.content()));
            let text = unsaved.unwrap_or_else(|| file.text.clone());
            found.push(Found { path: path.clone(), text, saved: Some(file.text.clone()) });
        }
        for open in self.open.values() {
            if let Some(path) = open.path_in(place, listing.real.as_deref())
                && let Home::File { real, .. } = &open.home
                && !files().any(|(_, file)| open.stands_in_for(&file.text.home, file.id))
            {
                let home = Home::File { path: path.clone(), real: real.clone() };
                found.push(Found { path, text: Text::new(home, open.content()), saved: None });
            }
        }
        found.sort_by(|a, b| a.path.cmp(&b.path));
        found.dedup_by(|a, b| a.path == b.path);
        found
    }

    fn candidate(&self, path: &Path, text: Arc<Text>, saved: Option<Arc<Text>>) -> Candidate {
        let old = self.by_path.get(path);
        // An equal text that is already known has its header scanned.
        let known = old.map(|old| &old.text).into_iter().chain(&saved).find(|one| **one == text);
        Candidate {
            origin: Origin::Beside,
            text: known.cloned().unwrap_or(text),
            saved,
            builds: old.map(|old| old.builds.clone()).unwrap_or_default(),
        }
    }

    /// Each open grammar as a place lists it, so that its own diagnostics and its documents come
    /// from one build. A place that serves documents goes first: its link may name the grammar.
    pub fn open_candidates(&self) -> HashMap<Uri, Candidate> {
        let candidate = |open: &OpenGrammar| {
            let same = self.listed.values().flatten().filter(|one| {
                let file = one.text.home.path().and_then(|path| self.disk.files.get(path));
                open.stands_in_for(&one.text.home, file.and_then(|file| file.id))
            });
            let listed =
                same.min_by_key(|one| (one.origin == Origin::Beside, one.text.home.path()));
            let unlisted = || Text::new(open.home.clone(), open.content());
            listed.cloned().unwrap_or_else(|| Candidate::new(Origin::Beside, unlisted()))
        };
        self.open.iter().map(|(uri, open)| (uri.clone(), candidate(open))).collect()
    }
}

fn versions(candidate: &Candidate) -> (&Arc<Text>, &Option<Arc<Text>>) {
    (&candidate.text, &candidate.saved)
}
