//! The requests whose answers grow with the document. tower-lsp turns every result into a
//! `serde_json::Value`, at 32 bytes for each integer and on the thread that writes. So these do not
//! pass through it: their handlers return JSON text, made on the document's own thread.

use std::collections::HashMap;
use std::future::poll_fn;
use std::io;
use std::pin::{Pin, pin};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::task::Poll;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use tokio::sync::Notify;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Range;

use super::errors::decode;
use crate::discovery::lock;
use crate::discovery::paths::has_grammar_extension;
use crate::lsp::buffer::Buffer;
use crate::lsp::convert::from_position;
use crate::lsp::session::Session;
use crate::lsp::uri::Uri;
use crate::lsp::worker::{Priority, Question};
use crate::lsp::{authoring, structure, tokens};

/// The result as JSON text.
pub type Answer = Pin<Box<dyn Future<Output = Result<Vec<u8>>> + Send>>;

type Handler = fn(&Session, Params) -> Result<Answer>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Params {
    text_document: Identifier,
    previous_result_id: Option<String>,
    range: Option<Range>,
}

#[derive(Deserialize)]
struct Identifier {
    uri: Uri,
}

/// `None` for a request that is tower-lsp's.
pub fn handler(method: &str, params: Option<&Value>, session: &Session) -> Option<Handler> {
    // A `.dlx` file's folds and outline come from its syntax tree, and are among tower-lsp's.
    let has_structure = || {
        let uri = params.and_then(|params| Uri::parse(params["textDocument"]["uri"].as_str()?));
        session.editor.capabilities.wants_structure
            && uri.is_some_and(|uri| !has_grammar_extension(&uri.path()))
    };
    Some(match method {
        "textDocument/semanticTokens/full" => all_tokens,
        "textDocument/semanticTokens/full/delta" => token_edits,
        "textDocument/semanticTokens/range" => tokens_in_range,
        "textDocument/foldingRange" if has_structure() => folds,
        "textDocument/documentSymbol" if has_structure() => outline,
        _ => return None,
    })
}

fn all_tokens(session: &Session, params: Params) -> Result<Answer> {
    ask(session, &params.text_document, Priority::Whole, |document, _, interrupt| {
        let text = &mut document.buffer.text;
        text.lex(interrupt).then(|| tokens::full(text))
    })
}

fn token_edits(session: &Session, params: Params) -> Result<Answer> {
    let id = required(params.previous_result_id, "previousResultId")?;
    ask(session, &params.text_document, Priority::Whole, move |document, _, interrupt| {
        let text = &mut document.buffer.text;
        text.lex(interrupt).then(|| tokens::delta(text, &id))
    })
}

fn tokens_in_range(session: &Session, params: Params) -> Result<Answer> {
    let range = required(params.range, "range")?;
    let [a, b] = [range.start, range.end].map(from_position);
    let (start, end) = (a.min(b), a.max(b));
    ask(session, &params.text_document, Priority::Part, move |document, _, interrupt| {
        let text = &mut document.buffer.text;
        text.lex_to(end, interrupt).then(|| tokens::range(text, start..end))
    })
}

fn folds(session: &Session, params: Params) -> Result<Answer> {
    ask(session, &params.text_document, Priority::Background, |document, now, interrupt| {
        if let Some(grammar) = document.authoring(now) {
            return encode(&authoring::folding(&grammar), interrupt);
        }
        let Buffer { structure: index, text, .. } = &mut document.buffer;
        let limit = document.editor.capabilities.fold_limit;
        encode(&structure::folding_ranges(index, text, limit, interrupt)?, interrupt)
    })
}

fn outline(session: &Session, params: Params) -> Result<Answer> {
    ask(session, &params.text_document, Priority::Background, |document, now, interrupt| {
        if let Some(grammar) = document.authoring(now) {
            return encode(&authoring::outline(&grammar), interrupt);
        }
        let Buffer { structure: index, text, .. } = &mut document.buffer;
        let (url, nests) = (document.uri.url(), document.editor.capabilities.nests_symbols);
        encode(&structure::symbols(index, text, url, nests, interrupt)?, interrupt)
    })
}

/// `None` if it was interrupted: writing thousands of entries takes long enough to delay colours.
fn encode(answer: &impl Serialize, interrupt: &AtomicBool) -> Option<Vec<u8>> {
    struct Interruptible<'a>(Vec<u8>, &'a AtomicBool);
    impl io::Write for Interruptible<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            if self.1.load(Ordering::Relaxed) {
                Err(io::ErrorKind::Other.into())
            } else {
                self.0.write(bytes)
            }
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut json = Interruptible(Vec::new(), interrupt);
    serde_json::to_writer(&mut json, answer).ok().map(|()| json.0)
}

fn required<T>(field: Option<T>, name: &str) -> Result<T> {
    field.ok_or_else(|| Error::invalid_params(format!("missing field `{name}`")))
}

/// The result is null if the document is not open.
fn ask(
    session: &Session,
    document: &Identifier,
    priority: Priority,
    question: impl Question<Vec<u8>>,
) -> Result<Answer> {
    let answer = session.ask(&document.uri, priority, question);
    Ok(Box::pin(async { Ok(answer.await?.unwrap_or_else(|| "null".into())) }))
}

/// The requests of this kind that are under way, so that `$/cancelRequest` can reach them.
#[derive(Clone, Default)]
pub struct Pending(Arc<Mutex<HashMap<Value, Arc<Notify>>>>);

impl Pending {
    pub fn start(&self, id: Value, handler: Handler, session: &Session, params: Value) -> Answer {
        let answer = decode(params).and_then(|params| handler(session, params));
        let (pending, cancel) = (self.clone(), Arc::new(Notify::new()));
        lock(&self.0).insert(id.clone(), cancel.clone());
        Box::pin(async move {
            let mut cancelled = pin!(cancel.notified());
            let result = match answer {
                Ok(mut answer) => {
                    poll_fn(|context| match answer.as_mut().poll(context) {
                        Poll::Pending => cancelled
                            .as_mut()
                            .poll(context)
                            .map(|()| Err(Error::request_cancelled())),
                        ready => ready,
                    })
                    .await
                }
                Err(error) => Err(error),
            };
            lock(&pending.0).remove(&id);
            result
        })
    }

    pub fn cancel(&self, id: &Value) {
        lock(&self.0).get(id).inspect(|cancel| cancel.notify_one());
    }
}
