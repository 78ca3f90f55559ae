//! Does one document's work, in order, on a thread that it takes from the pool while it has any.
//!
//! A request sees exactly the edits that came before it. Among the requests between two edits, those
//! that need only part of the text go first, and diagnostics come last of all. Every arrival
//! interrupts the work in hand, which keeps its progress, so that the choice is made again.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;

use super::document::{Need, OpenDocument};
use super::library::Ticket;
use super::lock;
use super::revision::{Choice, Revision};
use super::sync::{Change, Changes};

/// How long a request may keep a newer edit waiting before it is given up.
const GRACE: Duration = Duration::from_millis(30);

pub struct Query {
    pub need: Need,
    /// It waits until its document's grammar reflects all that the library was told up to here.
    pub ticket: Ticket,
    pub is_cancelled: Arc<AtomicBool>,
    pub answer: Answer,
}

/// Gets `None` if an edit overtook it, and is dropped if it panicked or was cancelled.
type Answer = Box<dyn FnOnce(Option<&mut OpenDocument>) + Send>;

enum Job {
    Change(Changes, Ticket),
    /// With the time at which it began to keep an edit waiting.
    Query(Query, Option<Instant>),
}

enum Step {
    Grammar(Choice),
    Change(Changes),
    Parse(Ticket),
    Query(Query, Option<Instant>),
    Diagnose,
}

#[derive(Default)]
struct Mailbox {
    jobs: VecDeque<Job>,
    /// How many of `jobs` are changes.
    changes: usize,
    /// Of the last change taken from `jobs`.
    applied: Ticket,
    new_grammar: Option<Choice>,
    /// `None` until the library has chosen a grammar.
    settled: Option<Ticket>,
    is_running: bool,
    is_closed: bool,
}

/// Hears of each new revision of a grammar, with the ticket of its last change.
pub type OnParsed = Box<dyn Fn(Ticket, Arc<Revision>) + Send + Sync>;

pub struct Worker {
    mailbox: Mutex<Mailbox>,
    interrupt: AtomicBool,
    /// Locked only by the running thread.
    document: Mutex<OpenDocument>,
    on_parsed: OnParsed,
    runtime: Handle,
}

impl Worker {
    pub fn new(document: OpenDocument, on_parsed: OnParsed, runtime: Handle) -> Arc<Self> {
        let (mailbox, interrupt) = Default::default();
        Arc::new(Self { mailbox, interrupt, document: Mutex::new(document), on_parsed, runtime })
    }

    pub fn change(self: &Arc<Self>, changes: Changes, ticket: Ticket) {
        let mut mailbox = lock(&self.mailbox);
        mailbox.jobs.push_back(Job::Change(changes, ticket));
        mailbox.changes += 1;
        self.wake(mailbox);
    }

    pub fn ask(self: &Arc<Self>, query: Query) {
        let mut mailbox = lock(&self.mailbox);
        mailbox.jobs.push_back(Job::Query(query, None));
        self.wake(mailbox);
    }

    /// The library has handled all up to `ticket`, and has chosen another grammar if there is one.
    pub fn settle(self: &Arc<Self>, ticket: Ticket, new_grammar: Option<Choice>) {
        let mut mailbox = lock(&self.mailbox);
        let has_moved = mailbox.settled.replace(ticket) != Some(ticket);
        if new_grammar.is_some() {
            mailbox.new_grammar = new_grammar;
            self.wake(mailbox);
        } else if has_moved && !mailbox.jobs.is_empty() {
            self.wake(mailbox);
        }
    }

    /// Has the worker look at its jobs again, one of which was cancelled.
    pub fn reconsider(self: &Arc<Self>) {
        self.wake(lock(&self.mailbox));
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
            let is_change = matches!(step, Step::Change(_) | Step::Parse(_));
            let is_background = matches!(step, Step::Diagnose);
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
            Step::Grammar(choice) => document.set_grammar(choice.revision()),
            Step::Change(changes) => document.change(changes),
            Step::Parse(ticket) => (self.on_parsed)(ticket, document.parse()),
            Step::Query(query, stale_since) => self.answer(query, stale_since, document),
            Step::Diagnose => {
                if let Some(diagnostics) = document.diagnose(&self.interrupt) {
                    self.unless_closed(|| document.publish(&diagnostics));
                }
            }
        }
    }

    fn answer(
        self: &Arc<Self>,
        query: Query,
        stale_since: Option<Instant>,
        document: &mut OpenDocument,
    ) {
        let alarm = stale_since.map(|since| {
            let worker = self.clone();
            self.runtime.spawn(async move {
                tokio::time::sleep_until((since + GRACE).into()).await;
                worker.interrupt.store(true, Ordering::Relaxed);
            })
        });
        if document.prepare(query.need, &self.interrupt) {
            (query.answer)(Some(document));
        } else {
            lock(&self.mailbox).jobs.push_front(Job::Query(query, stale_since));
        }
        alarm.inspect(|alarm| alarm.abort());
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

impl Mailbox {
    fn next_step(&mut self, document: &OpenDocument) -> Option<Step> {
        if self.is_closed {
            self.jobs.drain(..).for_each(|job| drop(give_up(job)));
            return None;
        }
        if let Some(choice) = self.new_grammar.take() {
            return Some(Step::Grammar(choice));
        }
        let mut index = 0;
        // The first request that can be answered, or the first such for part of the text.
        let mut best: Option<(usize, bool)> = None;
        while let Some(Job::Query(query, _)) = self.jobs.get(index) {
            if query.is_cancelled.load(Ordering::Relaxed) {
                self.jobs.remove(index);
                continue;
            }
            let is_whole = matches!(query.need, Need::AllTokens | Need::Verdicts);
            let is_ready = self.settled.is_some_and(|settled| query.ticket <= settled);
            if is_ready && best.is_none_or(|(_, was_whole)| was_whole && !is_whole) {
                best = Some((index, is_whole));
            }
            index += 1;
        }
        let next = if index == 0 && self.changes > 0 {
            0
        } else if document.needs_parsing() {
            return Some(Step::Parse(self.applied));
        } else if let Some((index, _)) = best {
            index
        } else {
            let is_due = self.jobs.is_empty() && self.settled.is_some();
            return (is_due && document.needs_publishing()).then_some(Step::Diagnose);
        };
        Some(match self.jobs.remove(next)? {
            Job::Change(changes, ticket) => {
                (self.changes, self.applied) = (self.changes - 1, ticket);
                Step::Change(changes)
            }
            Job::Query(query, since) => {
                Step::Query(query, since.or_else(|| (self.changes > 0).then(Instant::now)))
            }
        })
    }

    /// Gives up every request that has an edit behind it.
    fn overtake(&mut self) {
        let stale = self.jobs.iter().rposition(|job| matches!(job, Job::Change(..))).unwrap_or(0);
        let current = self.jobs.split_off(stale);
        self.jobs = self.jobs.drain(..).filter_map(give_up).chain(current).collect();
    }
}

/// Gives a change back.
fn give_up(job: Job) -> Option<Job> {
    let Job::Query(query, _) = job else { return Some(job) };
    (query.answer)(None);
    None
}
