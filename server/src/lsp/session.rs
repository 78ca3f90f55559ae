//! The open documents. Everything here runs on the thread that reads, in the order of the messages,
//! and only hands work on.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::{io, thread};

use serde_json::Value;
use tokio::runtime::Handle;
use tokio::sync::oneshot;

use super::document::OpenDocument;
use super::editor::Editor;
use super::library::{Event, Library, Message, Topic};
use super::message::Lost;
use super::settings::{Pin, Settings};
use super::snapshot::{Snapshot, Ticket};
use super::sync::{Change, Changes};
use super::uri::Uri;
use super::worker::{Priority, Question, Unanswered, Worker};
use crate::discovery::{self, lock};

#[derive(Clone)]
struct Entry {
    worker: Arc<Worker>,
    may_be_grammar: bool,
}

pub struct Session {
    pub editor: Arc<Editor>,
    runtime: Handle,
    documents: Mutex<HashMap<Uri, Entry>>,
    library: mpsc::Sender<Event>,
    /// The last that was taken.
    ticket: AtomicU64,
}

impl Session {
    pub fn start(editor: Editor, settings: Settings, runtime: Handle) -> io::Result<Self> {
        let (editor, (sender, events)) = (Arc::new(editor), mpsc::channel());
        let library = Library::new(editor.clone(), settings, runtime.clone(), sender.clone());
        let thread = thread::Builder::new().name("library".into()).stack_size(crate::STACK_BYTES);
        thread.spawn(move || library.run(events))?;
        let (documents, ticket) = Default::default();
        Ok(Self { editor, runtime, documents, library: sender, ticket })
    }

    /// Handles the notifications about a document's life. `None` if one makes no sense.
    pub fn synchronise(&self, method: &str, params: Value) -> Option<()> {
        let document = &params["textDocument"];
        let uri = Uri::parse(document["uri"].as_str()?)?;
        match method {
            "textDocument/didOpen" => {
                let language = document["languageId"].as_str().unwrap_or_default().to_owned();
                self.open(uri, language, Changes::of_did_open(params)?);
            }
            "textDocument/didChange" => self.change(uri, Changes::of_did_change(params)?)?,
            "textDocument/didClose" => self.close(uri)?,
            _ if self.entry(&uri)?.may_be_grammar => drop(self.tell(Message::FilesSaved)),
            _ => {}
        }
        Some(())
    }

    /// A message that carried text for a document could not be read.
    pub fn lose(&self, lost: Lost, reason: Change) {
        let Some(uri) = Uri::parse(&lost.uri) else { return };
        let changes = Changes { version: None, list: vec![reason] };
        if lost.is_opening {
            self.open(uri, String::new(), changes);
        } else {
            self.change(uri, changes);
        }
    }

    fn open(&self, uri: Uri, language: String, text: Changes) {
        self.close(uri.clone());
        let may_be_grammar = discovery::may_be_grammar(Some(&uri.path()), &language);
        let document = OpenDocument::new(self.editor.clone(), uri.clone(), language);
        let worker = Worker::new(document, self.runtime.clone());
        lock(&self.documents).insert(uri.clone(), Entry { worker: worker.clone(), may_be_grammar });
        let grammar = may_be_grammar.then(|| text.list.clone());
        worker.change(text, self.tell(Message::Opened { uri, worker: worker.clone(), grammar }));
    }

    fn change(&self, uri: Uri, changes: Changes) -> Option<()> {
        let Entry { worker, may_be_grammar } = self.entry(&uri)?;
        let edit = may_be_grammar.then(|| Message::GrammarEdited(uri, changes.list.clone()));
        worker.change(changes, edit.map_or(0, |edit| self.tell(edit)));
        self.editor.refresh_after_edit();
        Some(())
    }

    fn close(&self, uri: Uri) -> Option<()> {
        let (uri, entry) = lock(&self.documents).remove_entry(&uri)?;
        entry.worker.close();
        self.tell(Message::Closed(uri));
        Some(())
    }

    fn entry(&self, uri: &Uri) -> Option<Entry> {
        lock(&self.documents).get(uri).cloned()
    }

    pub fn may_be_grammar(&self, uri: &Uri) -> bool {
        self.entry(uri).is_some_and(|entry| entry.may_be_grammar)
    }

    pub fn tell(&self, message: Message) -> Ticket {
        let ticket = self.ticket.fetch_add(1, Ordering::Relaxed) + 1;
        // The library lives as long as the process.
        let _ = self.library.send(Event::Editor(ticket, message));
        ticket
    }

    /// False if no grammar has that name.
    pub async fn pin(&self, uri: Uri, pin: Option<Pin>) -> Result<bool, Unanswered> {
        let (reply, answer) = oneshot::channel();
        self.tell(Message::Pinned { uri, pin, reply });
        answer.await.map_err(|_| Unanswered::Panicked)
    }

    /// Answers, on the pool, from a snapshot that has the grammars for `uri`, open or not.
    pub async fn ask_library<T: Send + 'static>(
        &self,
        uri: Option<Uri>,
        topic: Topic,
        question: impl FnOnce(&Snapshot, &Editor) -> T + Send + 'static,
    ) -> Result<T, Unanswered> {
        let (reply, snapshot) = oneshot::channel();
        self.tell(Message::Asked { uri, topic, reply });
        let snapshot = snapshot.await.map_err(|_| Unanswered::Panicked)?;
        let editor = self.editor.clone();
        self.on_pool(move || question(&snapshot, &editor)).await
    }

    /// For work that no document's edits and requests should wait for.
    pub async fn on_pool<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Unanswered> {
        self.runtime.spawn_blocking(work).await.map_err(|_| Unanswered::Panicked)
    }

    /// Queues the question at once; the answer is `None` if the document is not open. Dropping the
    /// future cancels the work.
    pub fn ask<T: Send + 'static, Q: Question<T>>(
        &self,
        uri: &Uri,
        priority: Priority,
        question: Q,
    ) -> impl Future<Output = Result<Option<T>, Unanswered>> + use<T, Q> {
        let ticket = self.ticket.load(Ordering::Relaxed);
        let answer = self.entry(uri).map(|entry| entry.worker.ask(priority, ticket, question));
        async move {
            match answer {
                Some(answer) => answer.await.map(Some),
                None => Ok(None),
            }
        }
    }
}
