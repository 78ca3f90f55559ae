//! The only module that knows tower-lsp, which routes requests, keeps the protocol's states and
//! cancels. Its own transport is not used.
//!
//! Each handler is polled once on the thread that reads, so it has queued its work before the next
//! message is looked at. The rest of it only waits, on the writer's thread.

mod encoded;
mod errors;
mod large;
mod methods;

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

use super::capabilities;
use super::client::Client;
use super::editor::without_links;
use super::message::{Lost, Message};
use super::session::Session;
use super::sync::Change;
use super::uri::Uri;

/// How long the end of the session waits for answers under way, and then for them to be written.
const PATIENCE: Duration = Duration::from_millis(500);
/// An editor that has sent `shutdown` is reading, so its answer is worth a busy machine's delay.
const PATIENCE_AFTER_SHUTDOWN: Duration = Duration::from_secs(10);

const SYNCHRONISATION: [&str; 4] = [
    "textDocument/didOpen",
    "textDocument/didChange",
    "textDocument/didSave",
    "textDocument/didClose",
];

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
        self.session().is_some_and(|session| session.editor.capabilities.encoding == Encoding::Utf8)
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

    fn call(&mut self, id: Option<Value>, method: String, params: Option<Value>) {
        let mut answer = Box::pin(self.route(id.as_ref(), method, params));
        let contained = poll_fn(move |context| {
            catch_unwind(AssertUnwindSafe(|| answer.as_mut().poll(context)))
                .unwrap_or_else(|_| Poll::Ready(Err(errors::panicked())))
        });
        let (client, unfinished) = (self.client.clone(), self.unfinished.0.clone());
        let mut task = Box::pin(async move {
            match (id, contained.await) {
                (None, _) => {}
                (Some(id), Ok(json)) => client.respond(&id, "result", json),
                (Some(id), Err(mut error)) => {
                    error.message = without_links(&error.message).into();
                    client.respond(&id, "error", json!(error).to_string().into());
                }
            }
            drop(unfinished);
        });
        if task.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending() {
            self.runtime.spawn(task);
        }
    }

    /// Hands a message to tower-lsp, in a form that its types accept. The answer is JSON text.
    fn route(
        &mut self,
        id: Option<&Value>,
        method: String,
        mut params: Option<Value>,
    ) -> impl Future<Output = Result<Vec<u8>, Error>> + use<> {
        match &*method {
            "initialize" => capabilities::tolerate(params.get_or_insert(json!({}))),
            "initialized" => params = Some(json!({})),
            "derilex/grammars" => params = params.filter(Value::is_object).or(Some(json!({}))),
            "shutdown" => params = None,
            _ => {}
        }
        let spelling = params.as_mut().and_then(|params| params.pointer_mut("/textDocument/uri"));
        let irregular = spelling.and_then(|spelling| {
            let uri = Uri::parse(spelling.as_str()?).filter(Uri::is_irregular)?;
            *spelling = uri.url().as_str().into();
            Some(uri)
        });
        let is_initialize = method == "initialize";
        let mut request = Request::build(method);
        if let Some(id) = id {
            request =
                request.id(id.as_str().map_or(Id::Number(id.as_i64().unwrap_or(0)), Id::from));
        }
        if let Some(params) = params {
            request = request.params(params);
        }
        let response = self.inner.call(request.finish());
        async move {
            let (response, text) = encoded::with_text(response).await;
            // tower-lsp leaves an unknown `$/` request unanswered, against the specification.
            let response = response.ok().flatten().ok_or_else(Error::method_not_found)?;
            let mut result = response.into_parts().1?;
            if is_initialize {
                capabilities::add_newer_capabilities(&mut result);
            }
            irregular.inspect(|uri| uri.restore_spelling(&mut result));
            Ok(text.unwrap_or_else(|| result.to_string().into_bytes()))
        }
    }

    /// Sends what is nearly ready, and says whether `shutdown` was received.
    pub fn finish(self) -> bool {
        let (sender, all_finished) = self.unfinished;
        drop(sender);
        let _ = all_finished.recv_timeout(PATIENCE);
        let is_shut_down = self.inner.inner().is_shut_down();
        self.client.flush(if is_shut_down { PATIENCE_AFTER_SHUTDOWN } else { PATIENCE });
        is_shut_down
    }
}
