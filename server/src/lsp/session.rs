//! The open documents. Everything here runs on the thread that reads, in the order of the messages,
//! and only hands work on.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::{io, thread};

use serde_json::Value;
use tokio::runtime::Handle;
use tokio::sync::oneshot;

use super::document::{Need, OpenDocument};
use super::editor::Editor;
use super::library::{Library, Task, Ticket};
use super::lock;
use super::lsp_types::InitializeParams;
use super::message::Lost;
use super::sync::{Change, Changes};
use super::uri::Uri;
use super::worker::{Query, Worker};
use crate::discovery;

/// Why a request has no answer.
pub enum Unanswered {
    Overtaken,
    Panicked,
}

#[derive(Clone)]
struct Entry {
    worker: Arc<Worker>,
    is_grammar: bool,
}

pub struct Session {
    pub editor: Arc<Editor>,
    runtime: Handle,
    documents: Mutex<HashMap<Uri, Entry>>,
    library: mpsc::Sender<Task>,
    ticket: AtomicU64,
}

impl Session {
    /// `grammars` are those from the command line.
    pub fn start(
        editor: Editor,
        runtime: Handle,
        grammars: &[PathBuf],
        params: &InitializeParams,
    ) -> io::Result<Self> {
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        let folders = folders.chain(&params.root_uri);
        let mut roots: Vec<_> = folders.filter_map(|url| Uri::from(url.clone()).file()).collect();
        if roots.is_empty() {
            roots.push(discovery::absolute(".".as_ref()));
        }
        let listed = params.initialization_options.as_ref().map(|options| &options["grammars"]);
        let listed =
            listed.and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str);
        let listed = listed.map(|path| {
            Uri::parse(path).and_then(|uri| uri.file()).unwrap_or_else(|| roots[0].join(path))
        });
        let options = grammars.iter().cloned().chain(listed);
        let options = options.map(|path| discovery::absolute(&path)).collect();

        let (editor, (sender, tasks)) = (Arc::new(editor), mpsc::channel());
        let library = Library::new(editor.clone(), runtime.clone(), sender.clone(), options, roots);
        let thread = thread::Builder::new().name("library".into()).stack_size(crate::STACK_BYTES);
        thread.spawn(move || library.run(tasks))?;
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
            _ if self.entry(&uri)?.is_grammar => drop(self.tell(Library::rescan)),
            _ => {}
        }
        Some(())
    }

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
        let is_grammar = discovery::is_grammar(Some(&uri.path()), &language);
        let (library, own_uri) = (self.library.clone(), uri.clone());
        let on_parsed = Box::new(move |ticket, revision| {
            let uri = own_uri.clone();
            let _ = library.send(Box::new(move |library| library.parsed(&uri, ticket, revision)));
        });
        let document = OpenDocument::new(self.editor.clone(), uri.clone(), is_grammar);
        let worker = Worker::new(document, on_parsed, self.runtime.clone());
        lock(&self.documents).insert(uri.clone(), Entry { worker: worker.clone(), is_grammar });
        let served = worker.clone();
        worker.change(text, self.tell(move |library| library.opened(uri, language, served)));
    }

    fn change(&self, uri: Uri, changes: Changes) -> Option<()> {
        let Entry { worker, is_grammar } = self.entry(&uri)?;
        let ticket = if is_grammar { self.tell(move |library| library.edited(&uri)) } else { 0 };
        worker.change(changes, ticket);
        if self.editor.refreshes_after_edit {
            self.editor.refresh();
        }
        Some(())
    }

    fn close(&self, uri: Uri) -> Option<()> {
        let (uri, entry) = lock(&self.documents).remove_entry(&uri)?;
        entry.worker.close();
        self.tell(move |library| library.closed(&uri));
        Some(())
    }

    fn entry(&self, uri: &Uri) -> Option<Entry> {
        lock(&self.documents).get(uri).cloned()
    }

    pub fn is_grammar(&self, uri: &Uri) -> bool {
        self.entry(uri).is_some_and(|entry| entry.is_grammar)
    }

    pub fn tell(&self, task: impl FnOnce(&mut Library) + Send + 'static) -> Ticket {
        let ticket = self.ticket.fetch_add(1, Ordering::Relaxed) + 1;
        // The library lives as long as the process.
        let _ = self.library.send(Box::new(move |library| {
            library.ticket = ticket;
            task(library);
        }));
        ticket
    }

    pub async fn ask_library<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut Library) -> T + Send + 'static,
    ) -> Result<T, Unanswered> {
        let (sender, answer) = oneshot::channel();
        self.tell(move |library| drop(sender.send(question(library))));
        answer.await.map_err(|_| Unanswered::Panicked)
    }

    /// `None` if the document is not open. Dropping the future cancels the work.
    pub async fn ask<T: Send + 'static>(
        &self,
        uri: &Uri,
        need: Need,
        question: impl FnOnce(&mut OpenDocument) -> T + Send + 'static,
    ) -> Result<Option<T>, Unanswered> {
        let Some(Entry { worker, .. }) = self.entry(uri) else { return Ok(None) };
        let (sender, answer) = oneshot::channel();
        let is_cancelled = Arc::<AtomicBool>::default();
        worker.ask(Query {
            need,
            ticket: self.ticket.load(Ordering::Relaxed),
            is_cancelled: is_cancelled.clone(),
            answer: Box::new(move |document| drop(sender.send(document.map(question)))),
        });
        let mut cancel = CancelOnDrop(Some((worker, is_cancelled)));
        let answer = answer.await;
        cancel.0 = None;
        answer.map_err(|_| Unanswered::Panicked)?.map(Some).ok_or(Unanswered::Overtaken)
    }
}

struct CancelOnDrop(Option<(Arc<Worker>, Arc<AtomicBool>)>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        if let Some((worker, is_cancelled)) = &self.0 {
            is_cancelled.store(true, Ordering::Relaxed);
            worker.reconsider();
        }
    }
}
