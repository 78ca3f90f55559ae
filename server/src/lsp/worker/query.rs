//! A request, as a document's worker holds it.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use tokio::sync::oneshot;

use crate::lsp::document::OpenDocument;
use crate::lsp::snapshot::{Snapshot, Ticket};

/// First to last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// Needs only a part of the text lexed, or none.
    Part,
    Whole,
    /// Comes after diagnostics, and gives way to a newer edit at once.
    Background,
}

/// Why a request has no answer.
pub enum Unanswered {
    Overtaken,
    Panicked,
}

/// Works out an answer. It gives `None` if it was interrupted, and is then called again.
pub trait Question<T>:
    FnMut(&mut OpenDocument, &Snapshot, &AtomicBool) -> Option<T> + Send + 'static
{
}

impl<T, F> Question<T> for F where
    F: FnMut(&mut OpenDocument, &Snapshot, &AtomicBool) -> Option<T> + Send + 'static
{
}

pub struct Query {
    pub priority: Priority,
    /// It waits for a snapshot that has this ticket.
    pub ticket: Ticket,
    /// When it began to keep an edit waiting.
    pub stale_since: Option<Instant>,
    pub asker: Box<dyn Asker>,
}

/// A question and the way back for its answer, whatever that answer's type.
pub trait Asker: Send {
    /// False if it was interrupted.
    fn answer(&mut self, document: &mut OpenDocument, _: &Snapshot, _: &AtomicBool) -> bool;
    fn give_up(&mut self);
    fn is_cancelled(&self) -> bool;
}

/// The reply is `None` for a request that was overtaken.
pub struct Asked<T, Q>(pub Q, pub Option<oneshot::Sender<Option<T>>>);

impl<T: Send, Q: Question<T>> Asker for Asked<T, Q> {
    fn answer(&mut self, document: &mut OpenDocument, now: &Snapshot, stop: &AtomicBool) -> bool {
        let Some(answer) = (self.0)(document, now, stop) else { return false };
        self.1.take().map(|reply| reply.send(Some(answer)));
        true
    }

    fn give_up(&mut self) {
        self.1.take().map(|reply| reply.send(None));
    }

    fn is_cancelled(&self) -> bool {
        self.1.as_ref().is_none_or(oneshot::Sender::is_closed)
    }
}
