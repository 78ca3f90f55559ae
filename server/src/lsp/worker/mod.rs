//! Does one document's work, in order, on a thread that it takes from the pool while it has any.
//!
//! A request sees exactly the edits that came before it. Among the requests between two edits,
//! [`Priority`] decides. Every arrival interrupts the work in hand, which keeps its progress, so
//! that the choice is made again.

mod mailbox;
mod query;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::sync::oneshot;

use self::mailbox::{Job, Mailbox, Step};
use self::query::{Asked, Query};
pub use self::query::{Priority, Question, Unanswered};
use super::document::OpenDocument;
use super::snapshot::{Snapshot, Ticket};
use super::sync::{Change, Changes};
use crate::discovery::lock;

/// How long a request may keep a newer edit waiting before it is given up.
const GRACE: Duration = Duration::from_millis(30);

pub struct Worker {
    mailbox: Mutex<Mailbox>,
    interrupt: AtomicBool,
    /// Locked only by the running thread.
    document: Mutex<OpenDocument>,
    runtime: Handle,
}

impl Worker {
    pub fn new(document: OpenDocument, runtime: Handle) -> Arc<Self> {
        let (mailbox, interrupt) = Default::default();
        Arc::new(Self { mailbox, interrupt, document: Mutex::new(document), runtime })
    }

    pub fn change(self: &Arc<Self>, changes: Changes, ticket: Ticket) {
        let mut mailbox = lock(&self.mailbox);
        mailbox.jobs.push_back(Job::Change(changes, ticket));
        mailbox.changes += 1;
        self.wake(mailbox);
    }

    /// Queues the question at once. Dropping the future cancels the work.
    pub fn ask<T: Send + 'static, Q: Question<T>>(
        self: &Arc<Self>,
        priority: Priority,
        ticket: Ticket,
        question: Q,
    ) -> impl Future<Output = Result<T, Unanswered>> + use<T, Q> {
        let (reply, answer) = oneshot::channel();
        let asker = Box::new(Asked(question, Some(reply)));
        let mut mailbox = lock(&self.mailbox);
        mailbox.jobs.push_back(Job::Query(Query { priority, ticket, stale_since: None, asker }));
        self.wake(mailbox);
        let mut waiting = Waiting { answer, worker: Some(self.clone()) };
        async move {
            let answer = (&mut waiting.answer).await;
            waiting.finish();
            answer.map_err(|_| Unanswered::Panicked)?.ok_or(Unanswered::Overtaken)
        }
    }

    /// Wakes the worker only if the grammars have changed, or something was waiting for it.
    pub fn deliver(self: &Arc<Self>, snapshot: Arc<Snapshot>) {
        let mut mailbox = lock(&self.mailbox);
        let is_needed = mailbox.snapshot.as_ref().is_none_or(|old| {
            let was_awaited = !mailbox.jobs.is_empty() || mailbox.applied > old.ticket;
            old.revision != snapshot.revision || was_awaited && old.ticket != snapshot.ticket
        });
        mailbox.snapshot = Some(snapshot);
        if is_needed {
            self.wake(mailbox);
        }
    }

    /// Once this returns, nothing more is published.
    pub fn close(self: &Arc<Self>) {
        let mut mailbox = lock(&self.mailbox);
        mailbox.is_closed = true;
        self.wake(mailbox);
    }

    fn wake(self: &Arc<Self>, mut mailbox: MutexGuard<Mailbox>) {
        self.interrupt.store(true, Ordering::Relaxed);
        if !std::mem::replace(&mut mailbox.is_running, true) {
            drop(mailbox);
            let worker = self.clone();
            self.runtime.spawn_blocking(move || worker.run());
        }
    }

    fn run(self: Arc<Self>) {
        let document = &mut *lock(&self.document);
        while let Some(step) = self.next_step(document) {
            let is_change = matches!(step, Step::Change(_));
            let is_background = matches!(step, Step::Diagnose(_));
            if catch_unwind(AssertUnwindSafe(|| self.take(step, document))).is_ok() {
                continue;
            }
            // After half an edit, not even the text can be trusted.
            if is_change || catch_unwind(AssertUnwindSafe(|| document.rebuild())).is_err() {
                document.change(Changes { version: None, list: vec![Change::unreadable()] });
            } else if is_background {
                // Trying again would fail again, for ever.
                self.unless_closed(|| document.publish_failure());
            }
        }
    }

    fn next_step(&self, document: &OpenDocument) -> Option<Step> {
        let mut mailbox = lock(&self.mailbox);
        self.interrupt.store(false, Ordering::Relaxed);
        let step = mailbox.next_step(document);
        mailbox.is_running = step.is_some();
        step
    }

    fn take(self: &Arc<Self>, step: Step, document: &mut OpenDocument) {
        match step {
            Step::Change(changes) => document.change(changes),
            Step::ChooseGrammar(snapshot) => document.choose_grammar(&snapshot),
            Step::Query(query, snapshot) => self.answer(query, &snapshot, document),
            Step::Diagnose(snapshot) => {
                if let Some(diagnostics) = document.diagnose(&snapshot, &self.interrupt) {
                    self.unless_closed(|| document.publish(&diagnostics));
                }
            }
        }
    }

    fn answer(
        self: &Arc<Self>,
        mut query: Query,
        snapshot: &Snapshot,
        document: &mut OpenDocument,
    ) {
        let stale_since = query.stale_since;
        let alarm = stale_since.map(|since| {
            let worker = self.clone();
            self.runtime.spawn(async move {
                tokio::time::sleep_until((since + GRACE).into()).await;
                worker.interrupt.store(true, Ordering::Relaxed);
            })
        });
        let is_answered = query.asker.answer(document, snapshot, &self.interrupt);
        alarm.inspect(|alarm| alarm.abort());
        if !is_answered {
            lock(&self.mailbox).jobs.push_front(Job::Query(query));
        }
        if stale_since.is_some_and(|since| since.elapsed() >= GRACE) {
            lock(&self.mailbox).overtake();
        }
    }

    fn unless_closed(&self, publish: impl FnOnce()) {
        let mailbox = lock(&self.mailbox);
        if !mailbox.is_closed {
            publish();
        }
    }
}

/// Dropped before its answer has come, it interrupts the worker, which then finds it cancelled.
struct Waiting<T> {
    answer: oneshot::Receiver<T>,
    worker: Option<Arc<Worker>>,
}

impl<T> Waiting<T> {
    fn finish(mut self) {
        self.worker = None;
    }
}

impl<T> Drop for Waiting<T> {
    fn drop(&mut self) {
        if let Some(worker) = &self.worker {
            self.answer.close();
            worker.wake(lock(&worker.mailbox));
        }
    }
}
