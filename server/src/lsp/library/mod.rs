//! The one owner of every grammar's text, and of the settings that choose among grammars.
//!
//! The library is a loop on a thread of its own. It takes a batch of [`Event`]s, reads from disk
//! what they make necessary, and hands a new [`Snapshot`] to each document's worker. It
//! leaves compiling and choosing to the pool, so that no grammar can hold it up. Only the name in a
//! pin is looked up here, since the very next request must see that pin.
//!
//! | State | Owner |
//! | --- | --- |
//! | Texts, saved and unsaved; settings and pins | The library |
//! | What was compiled from a file, and its last working version | That file's cache in `discovery`, filled by the first thread that needs it |
//! | Which grammar a document has | Its worker, which chooses again when a snapshot has a new revision |
//!
//! **When a request may be answered.** Each message that the editor sends here takes the next
//! [`Ticket`], and a snapshot has the ticket of the last one that it reflects. A request waits for
//! a snapshot with the ticket that was the latest when it arrived. It thus sees every earlier edit
//! to any grammar. Edits to other documents take no ticket and never come here.

mod disk;
mod grammars;
mod status;
mod watch;
mod workspace;

use std::collections::{HashMap, VecDeque};
use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use serde_json::Value;
use tokio::runtime::Handle;
use tokio::sync::oneshot;

use self::grammars::Grammars;
use self::status::{Compiled, Statuses};
use self::watch::Watcher;
pub use self::watch::has_own_watches;
use super::editor::Editor;
use super::settings::{Pin, Settings};
use super::snapshot::{Snapshot, Ticket};
use super::sync::Change;
use super::uri::Uri;
use super::worker::Worker;
use crate::discovery::{Catalog, Lexers, Place};

/// How many folders are followed because a plugin asked about them.
const ASKED_FOLDERS: usize = 256;

pub enum Event {
    Editor(Ticket, Message),
    /// A watch has fired.
    DiskChanged,
    Compiled(Compiled),
}

/// What the editor tells or asks the library.
pub enum Message {
    Initialized,
    /// `grammar` is the document's text, if it is a grammar.
    Opened {
        uri: Uri,
        worker: Arc<Worker>,
        grammar: Option<Vec<Change>>,
    },
    GrammarEdited(Uri, Vec<Change>),
    Closed(Uri),
    FilesSaved,
    /// The next request is about every grammar in the workspace, also those that serve no open document.
    AllGrammarsNeeded,
    RootsChanged {
        added: Vec<PathBuf>,
        removed: Vec<PathBuf>,
    },
    Configured(Value),
    /// The reply is false if no grammar has that name.
    Pinned {
        uri: Uri,
        pin: Option<Pin>,
        reply: oneshot::Sender<bool>,
    },
    /// For a snapshot that has the grammars of `uri`, which need not be open.
    Asked {
        uri: Option<Uri>,
        topic: Topic,
        reply: oneshot::Sender<Arc<Snapshot>>,
    },
}

/// What a plugin asks about. From then on it is told when an answer may have changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Grammars,
    Highlights,
}

pub struct Library {
    editor: Arc<Editor>,
    settings: Arc<Settings>,
    documents: HashMap<Uri, Arc<Worker>>,
    /// The folders that plugins have asked about, the latest last.
    asked: VecDeque<PathBuf>,
    /// What the last [`Message::AllGrammarsNeeded`] found, while any grammar is open.
    workspace: Vec<Place>,
    topics: Vec<Topic>,
    replies: Vec<oneshot::Sender<Arc<Snapshot>>>,
    grammars: Grammars,
    statuses: Statuses,
    watcher: Watcher,
    lexers: Arc<Lexers>,
    ticket: Ticket,
    revision: u64,
    /// How many snapshots there have been.
    serial: u64,
    /// The revision that was last handed out, and the settings that it had.
    published: (u64, Arc<Settings>),
}

impl Library {
    pub fn new(
        editor: Arc<Editor>,
        settings: Settings,
        runtime: Handle,
        events: Sender<Event>,
    ) -> Self {
        let (settings, for_watcher) = (Arc::new(settings), events.clone());
        let on_compiled = move |compiled| drop(events.send(Event::Compiled(compiled)));
        Self {
            grammars: Grammars::new(editor.capabilities.encoding),
            statuses: Statuses::new(editor.clone(), runtime, on_compiled),
            watcher: Watcher::new(move || drop(for_watcher.send(Event::DiskChanged))),
            published: (0, settings.clone()),
            editor,
            settings,
            documents: HashMap::new(),
            asked: VecDeque::new(),
            workspace: Vec::new(),
            topics: Vec::new(),
            replies: Vec::new(),
            lexers: Arc::default(),
            ticket: 0,
            revision: 0,
            serial: 0,
        }
    }

    pub fn run(mut self, events: Receiver<Event>) {
        loop {
            let wait = self.watcher.next_reading().map_or(Duration::MAX, |at| at - Instant::now());
            let first = match events.recv_timeout(wait) {
                Err(RecvTimeoutError::Disconnected) => return,
                first => first.ok(),
            };
            let batch: Vec<_> = first.into_iter().chain(events.try_iter()).collect();
            // The panic hook logs a panic, and the loop must outlive it.
            for event in batch {
                let _ = catch_unwind(AssertUnwindSafe(|| self.handle(event)));
            }
            let _ = catch_unwind(AssertUnwindSafe(|| self.publish()));
        }
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Editor(ticket, message) => {
                self.ticket = ticket;
                self.receive(message);
            }
            Event::DiskChanged => self.watcher.read_soon(),
            Event::Compiled(compiled) => self.statuses.receive(compiled),
        }
    }

    fn receive(&mut self, message: Message) {
        match message {
            Message::Initialized => {
                for path in self.settings.extra.options.iter().filter(|path| !path.exists()) {
                    self.editor.warn(&format!("the grammar {} does not exist", path.display()));
                }
            }
            Message::Opened { uri, worker, grammar } => {
                if let Some(text) = grammar {
                    self.grammars.open(uri.clone(), &self.settings);
                    self.grammars.edit(&uri, text);
                }
                self.read_again_for(Some(&uri));
                self.documents.insert(uri, worker);
            }
            Message::GrammarEdited(uri, changes) => self.grammars.edit(&uri, changes),
            Message::Closed(uri) => {
                self.editor.publish(&uri, None, Vec::new());
                self.documents.remove(&uri);
                if self.grammars.close(&uri) {
                    self.statuses.forget_shown(&uri);
                    self.watcher.read_now();
                }
            }
            Message::FilesSaved => self.watcher.read_now(),
            Message::AllGrammarsNeeded => {
                self.workspace = workspace::places_with_grammars(&self.settings.roots);
                self.watcher.read_now();
            }
            Message::RootsChanged { added, removed } => {
                let roots = &mut Arc::make_mut(&mut self.settings).roots;
                roots.retain(|root| !removed.contains(root));
                roots.extend(added);
            }
            Message::Configured(fields) => Arc::make_mut(&mut self.settings).configure(&fields),
            Message::Pinned { uri, pin, reply } => drop(reply.send(self.pin(uri, pin))),
            Message::Asked { uri, topic, reply } => {
                // One Markdown file asks for many highlights, and is told if they change.
                if topic == Topic::Grammars {
                    self.read_again_for(uri.as_ref());
                }
                for folder in self.settings.folders(uri.as_ref()) {
                    self.asked.retain(|earlier| *earlier != folder);
                    self.asked.push_back(folder);
                }
                if !self.topics.contains(&topic) {
                    self.topics.push(topic);
                }
                self.replies.push(reply);
            }
        }
    }

    /// A client may write a grammar and ask at once, before a watch or a poll has noticed it.
    fn read_again_for(&mut self, uri: Option<&Uri>) {
        let folders = self.settings.folders(uri);
        self.grammars
            .read_again_in(&self.settings.extra.for_documents(folders.iter().map(|one| &**one)));
    }

    /// False if there is no such grammar.
    fn pin(&mut self, uri: Uri, pin: Option<Pin>) -> bool {
        if let Some(Pin::Grammar(name)) = &pin {
            self.read_again_for(Some(&uri));
            let places = self.serving_places(self.settings.folders(Some(&uri)));
            if self.snapshot(&places).scope(Some(&uri)).named(name).is_none() {
                return false;
            }
        }
        let pins = &mut Arc::make_mut(&mut self.settings).pins;
        match pin {
            Some(pin) => pins.insert(uri, pin),
            None => pins.remove(&uri),
        };
        true
    }

    fn folders_of_documents(&self) -> impl Iterator<Item = PathBuf> {
        self.documents.keys().flat_map(|uri| self.settings.folders(Some(uri)))
    }

    /// The places whose grammars can serve open documents, or those in `more` folders.
    fn serving_places(&self, more: Vec<PathBuf>) -> Vec<Place> {
        let folders: Vec<_> = self.folders_of_documents().chain(more).collect();
        let folders = folders.iter().chain(&self.asked).map(PathBuf::as_path);
        let is_idle = folders.clone().next().is_none() && self.replies.is_empty();
        if is_idle { Vec::new() } else { self.settings.extra.for_documents(folders) }
    }

    fn snapshot(&mut self, places: &[Place]) -> Arc<Snapshot> {
        let extra = &self.settings.extra;
        let (listed, has_changed) = self.grammars.list(places, &self.workspace, extra);
        self.revision += u64::from(has_changed);
        self.serial += 1;
        Arc::new(Snapshot {
            ticket: self.ticket,
            revision: self.revision,
            settings: self.settings.clone(),
            catalog: Catalog::new(listed.clone(), extra.clone(), self.serial),
            listed,
            open: self.grammars.open_candidates(),
            lexers: self.lexers.clone(),
        })
    }

    /// Ends each batch: hands out a snapshot, and then does all that nobody is waiting for.
    fn publish(&mut self) {
        let start = Instant::now();
        let is_reading_again = self.watcher.take_due_reading();
        if is_reading_again {
            self.grammars.read_again();
        }
        let has_new_settings = self.settings != self.published.1;
        self.revision += u64::from(has_new_settings);
        let places = self.serving_places(Vec::new());
        let snapshot = self.snapshot(&places);
        let old = mem::replace(&mut self.published, (self.revision, self.settings.clone()));

        let has_new_status = self.statuses.show(&snapshot, &places);
        self.documents.values().for_each(|worker| worker.deliver(snapshot.clone()));
        self.replies.drain(..).for_each(|reply| drop(reply.send(snapshot.clone())));
        self.asked.drain(..self.asked.len().saturating_sub(ASKED_FOLDERS));

        self.statuses.compile(&snapshot, &places);
        self.grammars.take_warnings().for_each(|warning| self.editor.warn(&warning));
        // Any edit to a grammar may change its comments, brackets and quotes.
        let has_new_structure = old.0 != self.revision && self.editor.capabilities.wants_structure;
        if has_new_settings || has_new_status || has_new_structure {
            self.announce(Topic::Grammars, "derilex/grammarsChanged");
        }
        if old.0 != self.revision {
            self.announce(Topic::Highlights, "derilex/highlightsChanged");
        }
        let documents = self.folders_of_documents().collect();
        let reading = is_reading_again.then(|| start.elapsed());
        self.watcher.follow(self.grammars.disk(), documents, reading);
    }

    fn announce(&self, topic: Topic, notification: &str) {
        if self.topics.contains(&topic) {
            self.editor.client.notify(notification, None);
        }
    }
}
