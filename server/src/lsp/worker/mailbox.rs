//! What is waiting for a document's worker, and which of it comes next.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use super::query::{Priority, Query};
use crate::lsp::document::OpenDocument;
use crate::lsp::snapshot::{Snapshot, Ticket};
use crate::lsp::sync::Changes;

pub enum Job {
    /// With its ticket, or 0 if it took none.
    Change(Changes, Ticket),
    Query(Query),
}

pub enum Step {
    Change(Changes),
    ChooseGrammar(Arc<Snapshot>),
    Query(Query, Arc<Snapshot>),
    Diagnose(Arc<Snapshot>),
}

#[derive(Default)]
pub struct Mailbox {
    pub jobs: VecDeque<Job>,
    /// How many of `jobs` are changes.
    pub changes: usize,
    /// The highest ticket among the changes that have been taken from `jobs`.
    pub applied: Ticket,
    /// The latest from the library.
    pub snapshot: Option<Arc<Snapshot>>,
    pub is_running: bool,
    pub is_closed: bool,
}

impl Mailbox {
    pub fn next_step(&mut self, document: &OpenDocument) -> Option<Step> {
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
    pub fn overtake(&mut self) {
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
