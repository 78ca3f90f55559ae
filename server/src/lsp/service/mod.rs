//! The only module that knows tower-lsp, which routes requests, keeps the protocol's states and
//! cancels. Its own transport is not used.
//!
//! Each handler is polled once on the thread that reads, so it has queued its work before the next
//! message is looked at. The rest of it only waits, on the writer's thread.

mod methods;

use std::cell::Cell;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use derilex_engine::Encoding;
use methods::Methods;
use serde_json::{Value, json};
use tokio::runtime::Handle;
use tower_lsp::LspService;
use tower_lsp::jsonrpc::{Error, Id, Request};
use tower_service::Service as _;

use super::client::Client;
use super::editor;
use super::message::{Lost, Message};
use super::session::Session;
use super::sync::Change;

/// How long the end of the session waits for answers under way, and then for them to be written.
const PATIENCE: Duration = Duration::from_millis(500);

const SYNCHRONISATION: [&str; 4] = [
    "textDocument/didOpen",
    "textDocument/didChange",
    "textDocument/didSave",
    "textDocument/didClose",
];

tokio::task_local! {
    /// JSON that takes the place of the running handler's result.
    static ENCODED: Cell<Option<Vec<u8>>>;
}

pub struct Service {
    inner: LspService<Methods>,
    client: Client,
    runtime: Handle,
    /// Each unfinished handler holds a sender.
    unfinished: (mpsc::Sender<()>, mpsc::Receiver<()>),
    has_exited: bool,
}

impl Service {
    pub fn new(client: Client, runtime: Handle, grammars: Vec<PathBuf>) -> Self {
        let inner = Methods::new(client.clone(), runtime.clone(), grammars).into_service();
        Self { inner, client, runtime, unfinished: mpsc::channel(), has_exited: false }
    }

    pub fn has_exited(&self) -> bool {
        self.has_exited
    }

    pub fn counts_bytes(&self) -> bool {
        self.session().is_some_and(|session| session.editor.encoding == Encoding::Utf8)
    }

    fn session(&self) -> Option<&Session> {
        self.inner.inner().running_session()
    }

    pub fn receive(&mut self, message: Message) {
        match message {
            Message::Call { method, .. } if method == "exit" => self.has_exited = true,
            Message::Call { id: None, method, params } if SYNCHRONISATION.contains(&&*method) => {
                let params = params.unwrap_or_default();
                if self.session().and_then(|session| session.synchronise(&method, params)).is_none()
                {
                    tracing::warn!("ignored a {method} that is malformed or for no open document");
                }
            }
            Message::Call { id, method, params } => self.call(id, method, params),
            Message::Response => {}
            Message::Invalid { id, code, reason, lost } => {
                tracing::warn!("{reason}");
                self.client.refuse(&id, code, &reason);
                self.lose(lost, Change::unreadable());
            }
            Message::Skipped(lost) => self.lose(lost, Change::too_large()),
        }
    }

    fn lose(&self, lost: Option<Lost>, reason: Change) {
        if let (Some(session), Some(lost)) = (self.session(), lost) {
            session.lose(lost, reason);
        }
    }

    fn call(&mut self, id: Option<Value>, method: String, mut params: Option<Value>) {
        match &*method {
            "initialize" => editor::tolerate(params.get_or_insert(json!({}))),
            "initialized" => params = Some(json!({})),
            "derilex/grammars" => params = params.filter(Value::is_object).or(Some(json!({}))),
            "shutdown" => params = None,
            _ => {}
        }
        let mut request = Request::build(method);
        if let Some(id) = &id {
            request =
                request.id(id.as_str().map_or(Id::Number(id.as_i64().unwrap_or(0)), Id::from));
        }
        if let Some(params) = params {
            request = request.params(params);
        }
        let mut handler = self.inner.call(request.finish());
        let contained = poll_fn(move |context| {
            catch_unwind(AssertUnwindSafe(|| handler.as_mut().poll(context).map(Some)))
                .unwrap_or(Poll::Ready(None))
        });
        let (client, unfinished) = (self.client.clone(), self.unfinished.0.clone());
        let mut task = Box::pin(ENCODED.scope(Cell::new(None), async move {
            let result = match contained.await {
                Some(Ok(Some(response))) => response.into_parts().1,
                // tower-lsp leaves an unknown `$/` request unanswered, against the specification.
                Some(_) => Err(Error::method_not_found()),
                None => Err(methods::panicked()),
            };
            let encode = |value: Value| value.to_string().into_bytes();
            match (id, result) {
                (None, _) => {}
                (Some(id), Err(error)) => client.respond(&id, "error", encode(json!(error))),
                (Some(id), Ok(value)) => {
                    let json = ENCODED.with(Cell::take).unwrap_or_else(|| encode(value));
                    client.respond(&id, "result", json);
                }
            }
            drop(unfinished);
        }));
        if task.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending() {
            self.runtime.spawn(task);
        }
    }

    /// Sends what is nearly ready, and says whether `shutdown` was received.
    pub fn finish(self) -> bool {
        let (sender, all_finished) = self.unfinished;
        drop(sender);
        let _ = all_finished.recv_timeout(PATIENCE);
        self.client.flush(PATIENCE);
        self.inner.inner().is_shut_down()
    }
}
