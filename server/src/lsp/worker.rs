//! Does one document's work, in order, on a thread that it takes from the pool while it has any.
//!
//! A request sees exactly the edits that came before it. Among the requests between two edits,
//! [`Priority`] decides. Every arrival interrupts the work in hand, which keeps its progress, so
//! that the choice is made again.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::sync::oneshot;

use super::document::OpenDocument;
use super::snapshot::{Snapshot, Ticket};
use super::sync::{Change, Changes};
use crate::discovery::lock;

/// How long a request may keep a newer edit waiting before it is given up.
const GRACE: Duration = Duration::from_millis(30);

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

struct Query {
    priority: Priority,
    /// It waits for a snapshot that has this ticket.
    ticket: Ticket,
    /// When it began to keep an edit waiting.
    stale_since: Option<Instant>,
    asker: Box<dyn Asker>,
}

/// A question and the way back for its answer, whatever that answer's type.
trait Asker: Send {
    /// False if it was interrupted.
    fn answer(&mut self, document: &mut OpenDocument, _: &Snapshot, _: &AtomicBool) -> bool;
    fn give_up(&mut self);
    fn is_cancelled(&self) -> bool;
}

/// The reply is `None` for a request that was overtaken.
struct Asked<T, Q>(Q, Option<oneshot::Sender<Option<T>>>);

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

enum Job {
    /// With its ticket, or 0 if it took none.
    Change(Changes, Ticket),
    Query(Query),
}

enum Step {
    Change(Changes),
    ChooseGrammar(Arc<Snapshot>),
    Query(Query, Arc<Snapshot>),
    Diagnose(Arc<Snapshot>),
}

#[derive(Default)]
struct Mailbox {
    jobs: VecDeque<Job>,
    /// How many of `jobs` are changes.
    changes: usize,
    /// The highest ticket among the changes that have been taken from `jobs`.
    applied: Ticket,
    /// The latest from the library.
    snapshot: Option<Arc<Snapshot>>,
    is_running: bool,
    is_closed: bool,
}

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

impl Mailbox {
    fn next_step(&mut self, document: &OpenDocument) -> Option<Step> {
        if self.is_closed {
            self.give_up_before(self.jobs.len());
            self.jobs.clear();
            return None;
        }
        let queries = self.clear_front();
        if queries == 0
            && let Some(Job::Change(changes, ticket)) = self.jobs.pop_front()
        {
            (self.changes, self.applied) = (self.changes - 1, self.applied.max(ticket));
            return Some(Step::Change(changes));
        }
        // The snapshot can come before the text that the document was opened with.
        let is_ready = |now: &Arc<Snapshot>| self.applied > 0 && now.ticket >= self.applied;
        let snapshot = self.snapshot.clone().filter(is_ready)?;
        if document.must_choose_grammar(&snapshot) {
            return Some(Step::ChooseGrammar(snapshot));
        }
        let front = || {
            self.jobs.iter().enumerate().map_while(|(index, job)| match job {
                Job::Query(query) => Some((index, query)),
                Job::Change(..) => None,
            })
        };
        if document.needs_publishing()
            && front().all(|(_, one)| one.priority == Priority::Background)
        {
            return Some(Step::Diagnose(snapshot));
        }
        let ready = front().filter(|(_, query)| query.ticket <= snapshot.ticket);
        let (index, _) = ready.min_by_key(|(_, query)| query.priority)?;
        let Some(Job::Query(mut query)) = self.jobs.remove(index) else { return None };
        query.stale_since = query.stale_since.or_else(|| (self.changes > 0).then(Instant::now));
        Some(Step::Query(query, snapshot))
    }

    /// Among the requests before the next change, drops those that are cancelled or must give way
    /// to it. Returns how many are left.
    fn clear_front(&mut self) -> usize {
        let mut index = 0;
        while let Some(Job::Query(query)) = self.jobs.get_mut(index) {
            if query.asker.is_cancelled()
                || query.priority == Priority::Background && self.changes > 0
            {
                query.asker.give_up();
                self.jobs.remove(index);
            } else {
                index += 1;
            }
        }
        index
    }

    /// Gives up every request that has an edit behind it.
    fn overtake(&mut self) {
        let last_change = self.jobs.iter().rposition(|job| matches!(job, Job::Change(..)));
        self.give_up_before(last_change.unwrap_or(0));
    }

    /// Gives up the requests among the first `end` jobs, and keeps the changes.
    fn give_up_before(&mut self, end: usize) {
        let mut indices = 0..;
        self.jobs.retain_mut(|job| match (indices.next() < Some(end), job) {
            (true, Job::Query(query)) => {
                query.asker.give_up();
                false
            }
            _ => true,
        });
    }
}
