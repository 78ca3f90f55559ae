//! Decides which grammar each document uses, on a thread of its own that does all the disk work
//! and no compiling.
//!
//! Every message from the editor that can change such a decision takes a ticket. A request for
//! tokens waits until its document is settled up to the last ticket before it, so it sees every
//! earlier edit to its grammar, and waits for no other grammar. Edits to documents that are not
//! grammars never come here.

mod plugins;
mod shelf;
mod slot;
mod watch;

use std::collections::{HashMap, HashSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{iter, mem, slice};

use serde_json::json;
use tokio::runtime::Handle;

use self::shelf::{Order, Place, Shelf};
use self::watch::{Interest, Watcher};
use super::editor::Editor;
use super::revision::{Choice, Revision};
use super::uri::Uri;
use super::worker::Worker;
use crate::discovery::{self, Candidate, Home};

/// A save is several steps, and only its end is worth reading.
const QUIET: Duration = Duration::from_millis(25);
/// How often the disk is read if it cannot be watched.
const POLL: Duration = Duration::from_secs(1);

pub type Ticket = u64;

/// Something for the library to do.
pub type Task = Box<dyn FnOnce(&mut Library) + Send>;

struct Served {
    worker: Arc<Worker>,
    language: String,
    places: Vec<Place>,
    /// The real path of a grammar.
    stands_in_for: Option<PathBuf>,
    choice: Option<Choice>,
    /// Its grammar is being compiled, or is yet to be chosen.
    is_waiting: bool,
}

pub struct Library {
    editor: Arc<Editor>,
    runtime: Handle,
    tasks: Sender<Task>,
    options: Vec<PathBuf>,
    /// The workspace's folders, which stand for the folder of a document that has none.
    roots: Vec<PathBuf>,
    pub ticket: Ticket,
    documents: HashMap<Uri, Served>,
    pins: HashMap<Uri, String>,
    /// The latest last.
    asked: VecDeque<Vec<Place>>,
    /// What a plugin would now be told about each place.
    announced: HashMap<Place, Vec<Candidate>>,
    shelf: Shelf,
    /// Made on first use, after the first answer is under way.
    watcher: Option<Watcher>,
    rescan_at: Option<Instant>,
    /// The places read during this batch of tasks.
    scanned: HashSet<Place>,
    has_released: bool,
}

impl Library {
    pub fn new(
        editor: Arc<Editor>,
        runtime: Handle,
        tasks: Sender<Task>,
        options: Vec<PathBuf>,
        roots: Vec<PathBuf>,
    ) -> Self {
        Self {
            editor,
            runtime,
            tasks,
            options,
            roots,
            ticket: 0,
            documents: HashMap::new(),
            pins: HashMap::new(),
            asked: VecDeque::new(),
            announced: HashMap::new(),
            shelf: Shelf::default(),
            watcher: None,
            rescan_at: None,
            scanned: HashSet::new(),
            has_released: false,
        }
    }

    pub fn warn_of_missing_options(&mut self) {
        for path in self.options.iter().filter(|path| !path.exists()) {
            let message = format!("derilex: the grammar {} does not exist", path.display());
            let params = json!({"type": 2, "message": message});
            self.editor.client.notify("window/showMessage", Some(params));
        }
    }

    pub fn run(mut self, tasks: Receiver<Task>) {
        loop {
            let wait = self.rescan_at.map_or(Duration::MAX, |at| at - Instant::now());
            let first = match tasks.recv_timeout(wait) {
                Err(RecvTimeoutError::Disconnected) => return,
                first => first.ok(),
            };
            let batch: Vec<_> = first.into_iter().chain(tasks.try_iter()).collect();
            for task in batch.into_iter().chain(iter::once(Box::new(Self::catch_up) as Task)) {
                // The panic hook has logged it.
                let _ = catch_unwind(AssertUnwindSafe(|| task(&mut self)));
            }
        }
    }

    pub fn opened(&mut self, uri: Uri, language: String, worker: Arc<Worker>) {
        let is_grammar = discovery::is_grammar(Some(&uri.path()), &language);
        let file = uri.file().filter(|_| is_grammar);
        let stands_in_for = file.map(|file| Interest::default().follow(&file));
        let places = self.places(Some(&uri));
        let served =
            Served { worker, language, places, stands_in_for, choice: None, is_waiting: true };
        let places = served.places.clone();
        self.documents.insert(uri.clone(), served);
        if is_grammar {
            self.edited(&uri);
            // It may be a file that is not on disk yet.
            self.scanned.retain(|place| !places.contains(place));
        }
        self.scan(&places);
    }

    pub fn edited(&mut self, uri: &Uri) {
        if let Some(real) = self.documents.get(uri).and_then(|one| one.stands_in_for.as_ref()) {
            self.shelf.update(real).edited(uri, self.ticket);
        }
    }

    pub fn parsed(&mut self, uri: &Uri, ticket: Ticket, revision: Arc<Revision>) {
        if let Some(real) = self.documents.get(uri).and_then(|one| one.stands_in_for.as_ref()) {
            self.shelf.update(real).parsed(uri, ticket, revision);
        }
    }

    pub fn closed(&mut self, uri: &Uri) {
        self.editor.publish(uri, None, Vec::new());
        self.has_released = true;
        if let Some(real) = self.documents.remove(uri).and_then(|one| one.stands_in_for) {
            self.shelf.update(&real).closed(uri);
            self.shelf.unreport(uri);
            self.rescan();
        }
    }

    pub fn change_roots(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.roots.retain(|root| !removed.contains(root));
        self.roots.extend(added);
        let places = self.places(None);
        self.scan(&places);
        for (_, served) in self.documents.iter_mut().filter(|(uri, _)| uri.file().is_none()) {
            served.places.clone_from(&places);
        }
        self.shelf.has_changed = true;
        self.announce();
    }

    /// Has the disk read again at the end of this batch.
    pub fn rescan(&mut self) {
        self.rescan_at = Some(Instant::now());
    }

    fn places(&self, uri: Option<&Uri>) -> Vec<Place> {
        let folder = uri.and_then(Uri::file).and_then(|file| file.parent().map(PathBuf::from));
        discovery::places(&self.options, folder.as_ref().map_or(&self.roots, slice::from_ref))
    }

    fn candidates(&self, places: &[Place]) -> Vec<Candidate> {
        let mut candidates = self.shelf.candidates(places);
        candidates.extend_from_slice(&discovery::BUNDLED);
        candidates
    }

    /// Also says whether the user chose it. A grammar is always coloured as one: it could
    /// otherwise wait for itself to be compiled.
    fn choose<'a>(
        &self,
        candidates: &'a [Candidate],
        uri: &Uri,
        language: &str,
    ) -> Option<(&'a Candidate, bool)> {
        let path = uri.path();
        let pin = self.pins.get(uri).filter(|_| !discovery::is_grammar(Some(&path), language));
        match pin.and_then(|name| discovery::named(candidates, name)) {
            Some(candidate) => Some((candidate, true)),
            None => Some((discovery::choose(candidates, Some(&path), language)?, false)),
        }
    }

    /// `None` if it must wait for a grammar to be compiled.
    fn decide(&self, uri: &Uri, served: &Served) -> Option<Choice> {
        let candidates = self.candidates(&served.places);
        let mut slots = self.shelf.files(&served.places);
        match self.choose(&candidates, uri, &served.language).map(|chosen| &chosen.0.home) {
            Some(Home::Bundled(index)) => Some(Choice::Bundled(*index)),
            Some(Home::File(chosen)) => {
                let (.., slot) = slots.find(|(_, path, _)| path == chosen)?;
                let choice = slot.working().cloned().map_or(Choice::None, Choice::File);
                (!slot.is_pending()).then_some(choice)
            }
            // What an edited grammar now claims is not known yet.
            None if slots.any(|(.., slot)| slot.open_as().is_some() && slot.is_pending()) => None,
            None => Some(Choice::None),
        }
    }

    fn scan(&mut self, places: &[Place]) {
        for place in places.iter().filter(|&place| self.scanned.insert(place.clone())) {
            for Order { path, real, text } in self.shelf.scan(place) {
                tracing::info!("loading {}", path.display());
                let tasks = self.tasks.clone();
                self.runtime.spawn_blocking(move || {
                    let (uri, stem) = (Uri::of_file(&path), discovery::stem(&path));
                    let revision = Arc::new(Revision::compile(uri, text.clone(), &stem).0);
                    let _ = tasks.send(Box::new(move |library| {
                        library.shelf.update(&real).compiled(&text, revision);
                    }));
                });
            }
        }
    }

    /// Ends each batch of tasks.
    fn catch_up(&mut self) {
        if self.rescan_at.take_if(|at| *at <= Instant::now()).is_some() {
            self.watcher.as_mut().map(Watcher::forget);
            self.scanned.clear();
            self.scan(&self.shelf.places().cloned().collect::<Vec<_>>());
        }
        self.assign();
        if mem::take(&mut self.has_released) || !self.scanned.is_empty() {
            while self.watch() {
                let places: Vec<_> = self.scanned.drain().collect();
                self.scan(&places);
            }
            self.scanned.clear();
            self.assign();
        }
        if self.watcher.as_ref().is_some_and(Watcher::is_blind) {
            self.rescan_at.get_or_insert(Instant::now() + POLL);
        }
    }

    fn watch(&mut self) -> bool {
        let wanted = self.documents.values().map(|served| &served.places).chain(&self.asked);
        let wanted: HashSet<_> = wanted.flatten().collect();
        self.announced.retain(|place, _| wanted.contains(place));
        let interest = self.shelf.keep(&wanted);
        let tasks = self.tasks.clone();
        let on_change = move || {
            let _ = tasks.send(Box::new(|library| {
                let soon = Instant::now() + QUIET;
                library.rescan_at = Some(library.rescan_at.map_or(soon, |at| at.min(soon)));
            }));
        };
        self.watcher.get_or_insert_with(|| Watcher::new(on_change)).watch(interest)
    }

    /// Tells each document its grammar, and then the editor what follows from that.
    fn assign(&mut self) {
        self.shelf.report(&self.editor);
        let has_changed = mem::take(&mut self.shelf.has_changed);
        let mut is_recoloured = false;
        let mut documents = mem::take(&mut self.documents);
        for (uri, served) in &mut documents {
            let mut new = None;
            if has_changed || served.is_waiting {
                let decision = self.decide(uri, served);
                served.is_waiting = decision.is_none();
                new = decision.filter(|choice| served.choice.as_ref() != Some(choice));
            }
            if let Some(choice) = &new {
                is_recoloured |= served.choice.replace(choice.clone()).is_some();
            }
            if !served.is_waiting {
                served.worker.settle(self.ticket, new);
            }
        }
        self.documents = documents;
        if is_recoloured {
            self.editor.refresh();
        }
        if has_changed {
            self.announce_news();
        }
    }
}
