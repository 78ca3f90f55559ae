//! Rows with which the table goes on past a guard or a push, and leaves them to the scanner for later.
//!
//! Leaving the table's loop costs as much as twenty bytes in it, and most guards and pushes come to
//! nothing: a name is seldom a declaration, and a comment's mode is soon popped again. So a row can
//! stand for a state together with what has been [`Deferred`]. If that comes to nothing, the table is
//! back in the state's own row and the scanner never hears of it. If the table stops first, the
//! scanner catches up; see `scanner/fold.rs`.
//!
//! These rows only save time. They are built while there is room to spare, and their work is not
//! charged to the text.

use rustc_hash::FxHashMap;

use super::Automaton;
use crate::grammar::ModeId;
use crate::lexer::table::{Entry, StateId};
use crate::regex::TermId;

/// The nodes that doubts' derivatives may visit until the cache is next emptied.
const MOST_WORK: u64 = 1 << 22;
/// Guessing pays only while the table stops in doubt less often than once in so many bytes.
const DOUBT_COST: usize = 64;
const MOST_CREDIT: usize = 1024 * DOUBT_COST;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Deferred {
    /// Set if the table has pushed the state's mode: the mode that it pushed it onto.
    pub below: Option<ModeId>,
    /// The table has guessed what guards say. The guesses were right if the text from here on does not
    /// start a match of this. The stack does not change while there is a doubt.
    pub(super) doubt: TermId,
}

impl Deferred {
    pub const NONE: Self = Self { below: None, doubt: TermId::NOTHING };

    pub fn has_doubt(self) -> bool {
        self.doubt != TermId::NOTHING
    }
}

pub(super) struct DeferredRows {
    rows: FxHashMap<(StateId, Deferred), StateId>,
    work: u64,
    /// The bytes that the table has taken, less the cost of its guesses. `None` once that has run out.
    credit: Option<usize>,
}

impl Default for DeferredRows {
    fn default() -> Self {
        Self { rows: FxHashMap::default(), work: 0, credit: Some(MOST_CREDIT / 16) }
    }
}

impl Automaton {
    /// The state that a row stands for, and what has been deferred in it.
    #[inline]
    pub fn split(&self, row: StateId) -> (StateId, Deferred) {
        self.state(row).deferred.unwrap_or((row, Deferred::NONE))
    }

    /// Notes that the table took `bytes`, and whether it then met a trap `in_doubt`. Where that is common,
    /// as in grammars with a trap at most tokens, the table gives up guessing.
    #[inline]
    pub fn note_stop(&mut self, bytes: usize, in_doubt: bool) {
        let Some(credit) = self.deferred.credit else { return };
        let cost = if in_doubt { DOUBT_COST } else { 0 };
        self.deferred.credit = (credit + bytes).min(MOST_CREDIT).checked_sub(cost);
        if self.deferred.credit.is_none() {
            self.table.forget_deferring_entries();
            self.wide.retain(|_, entry| !entry.defers());
        }
    }

    /// `entry`, which leads to a state, led to the row for that state with `deferred`.
    pub(super) fn deferring(&mut self, entry: Entry, deferred: Deferred) -> Option<Entry> {
        if deferred == Deferred::NONE {
            return Some(entry);
        }
        let state = entry.continues().then_some(entry.next)?;
        let row = match self.deferred.rows.get(&(state, deferred)) {
            Some(&known) => known,
            None if !self.has_spare_rows() => return None,
            None => {
                let skip = self.table.skip(state).copied().filter(|_| !deferred.has_doubt());
                let row = self.add_row(state, skip);
                self.states[row.index()].deferred = Some((state, deferred));
                self.deferred.rows.insert((state, deferred), row);
                row
            }
        };
        Some(self.table.entry_to(row))
    }

    /// What is left of `doubt` after `c`, with `new` ones that have already taken `c`. `None` if the
    /// table must stop, above all because a guess looks wrong.
    pub(super) fn doubt_after(&mut self, doubt: TermId, c: char, new: &[TermId]) -> Option<TermId> {
        if doubt == TermId::NOTHING && new.is_empty() {
            return Some(doubt);
        }
        if self.deferred.work > MOST_WORK || self.deferred.credit.is_none() {
            return None;
        }
        self.work += self.terms.take_work();
        let derived = self.terms.derive_at(doubt, c, matches!(c, '\r' | '\n')).ok();
        let doubt = derived.map(|old| self.terms.alt(new.iter().copied().chain([old])));
        self.deferred.work += self.terms.take_work();
        // A row does not know that it follows a CR, after which `$` does not hold before an LF.
        doubt.filter(|&it| !(self.terms.nullable(it) || c == '\r' && self.terms.has_anchor(it)))
    }
}
