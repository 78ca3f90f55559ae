//! The automaton for token boundaries, built as the text needs it (Owens, Reppy and Turon).
//!
//! A state is a mode and the derivatives of those of its rules that can still match. When the cache
//! is full it is emptied: any call that takes `&mut StateId` may renumber that state and forget all
//! others, and [`Automaton::start`] may forget them all.

mod deferred;
mod endings;
mod entries;
mod starts;
mod step;
mod utf8;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use self::deferred::Deferred;
use self::deferred::DeferredRows;
use self::endings::Endings;
pub(crate) use self::endings::{Candidate, Ending};
use self::starts::Starts;
pub(crate) use self::starts::{Choice, Condition, Context};
pub(crate) use self::step::{Key, Live};
use self::utf8::Utf8Rows;
use super::kind::{GrammarId, Kind};
use super::table::{Entry, Skip, StateId, Table};
use crate::budget::{Budget, NODE_COST, Stop};
use crate::grammar::{Grammar, RuleId};
use crate::regex::{AsciiClasses, Expr, Params, TermId, Terms, mix};

/// A table with more rows leaves all the rest to states.
const MOST_ROWS: usize = 1 << 13;

/// Work was stopped while this rule was being matched.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stopped(pub Stop, pub GrammarId, pub RuleId);

pub(crate) struct State {
    pub key: Key,
    /// The rules that match here, by priority, up to the first that has no guard.
    pub accepts: Box<[Kind]>,
    /// How many of them have a guard.
    pub guarded: u32,
    /// Equal for states with the same future, whatever their mode and cache.
    pub future: u64,
    /// For a row that the table can stop in partway through a character: the state before that
    /// character, and how many of its bytes have been taken.
    pub in_character: Option<(StateId, u8)>,
    /// See [`Automaton::split`].
    deferred: Option<(StateId, Deferred)>,
}

/// Finds a state again, in any cache that has it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Checkpoint(u64);

pub(crate) struct Automaton {
    id: GrammarId,
    grammar: Arc<Grammar>,
    classes: AsciiClasses,
    has_anchors: bool,
    asks_for_entry: bool,
    byte_limit: usize,
    pub terms: Terms,
    pub table: Table,
    states: Vec<State>,
    ids: FxHashMap<Checkpoint, StateId>,
    wide: FxHashMap<(StateId, char), Entry>,
    utf8: Utf8Rows,
    deferred: DeferredRows,
    starts: Starts,
    endings: Endings,
    /// See [`Automaton::without_later_rules`].
    shortened: FxHashMap<(StateId, RuleId), StateId>,
    state_bytes: usize,
    /// The bytes of the grammar's own terms, which emptying the cache would not win back.
    floor: usize,
    work: u64,
    generation: u64,
}

impl Automaton {
    pub fn new(
        id: GrammarId,
        grammar: Arc<Grammar>,
        classes: AsciiClasses,
        byte_limit: usize,
    ) -> Self {
        let guards = || grammar.rules.iter().map(|rule| &rule.guards);
        Self {
            id,
            has_anchors: guards().any(|guards| {
                guards.at_line_start || guards.ahead.as_ref().is_some_and(Expr::has_anchor)
            }),
            asks_for_entry: guards().any(|guards| guards.at_entry.is_some()),
            byte_limit,
            terms: Terms::default(),
            table: Table::new(&classes),
            states: Vec::new(),
            ids: FxHashMap::default(),
            wide: FxHashMap::default(),
            utf8: Utf8Rows::default(),
            deferred: DeferredRows::default(),
            starts: Starts::new(grammar.modes.len()),
            endings: Endings::default(),
            shortened: FxHashMap::default(),
            state_bytes: 0,
            floor: 0,
            work: 0,
            generation: 0,
            grammar,
            classes,
        }
    }

    /// Leaves out what no rule asks for, so that it is neither looked up nor built for.
    #[inline]
    pub fn context(&self, at_line_start: impl FnOnce() -> bool, at_entry: bool) -> Context {
        let at_line_start = self.has_anchors && at_line_start();
        Context { at_line_start, at_entry: self.asks_for_entry && at_entry }
    }

    /// How often the cache has been emptied. A state's id holds for as long as this does.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    pub fn bytes(&self) -> usize {
        self.terms.bytes()
            + self.table.bytes()
            + self.state_bytes
            + (self.wide.len() + self.shortened.len()) * 32
    }

    #[inline]
    pub fn state(&self, id: StateId) -> &State {
        &self.states[id.index()]
    }

    pub fn checkpoint(&self, id: StateId) -> Checkpoint {
        let state = self.state(id);
        Checkpoint(mix(state.future, state.key.frame.fingerprint()))
    }

    pub fn find(&self, checkpoint: Checkpoint) -> Option<StateId> {
        self.ids.get(&checkpoint).copied()
    }

    /// Names the live rule with the largest derivative as the one on which work ran out.
    pub fn stopped_in(&self, id: StateId, stop: Stop) -> Stopped {
        let heaviest = self
            .state(self.split(id).0)
            .key
            .live
            .iter()
            .rev()
            .max_by_key(|live| self.terms.weight(live.term));
        Stopped(stop, self.id, heaviest.map_or(RuleId(0), |live| live.rule))
    }

    /// The entry for `c`, which is never [`Entry::UNKNOWN`], if it has been built.
    #[inline(always)]
    pub fn known_entry(&self, state: StateId, c: char) -> Option<Entry> {
        if c.is_ascii() {
            Some(self.table.get(state, c as u8)).filter(|&entry| entry != Entry::UNKNOWN)
        } else if self.table.skip(state).is_some_and(Skip::passes_wide) {
            Some(self.table.entry_to(state))
        } else {
            self.wide.get(&(state, c)).copied()
        }
    }

    #[cold]
    pub fn build_entry(
        &mut self,
        state: &mut StateId,
        c: char,
        budget: &mut Budget,
    ) -> Result<Entry, Stopped> {
        // Emptying the cache would lose what has been deferred.
        if self.state(*state).deferred.is_some() && self.is_full() {
            return Ok(Entry::STOP);
        }
        self.make_room(state);
        let entry =
            self.entry_for(*state, c).map_err(|(stop, rule)| Stopped(stop, self.id, rule))?;
        self.keep_entry(*state, c, entry);
        let work = std::mem::take(&mut self.work) + self.terms.take_work();
        budget.spend(work * NODE_COST).map_err(|stop| self.stopped_in(*state, stop))?;
        Ok(entry)
    }

    fn keep_entry(&mut self, state: StateId, c: char, entry: Entry) {
        if c.is_ascii() {
            self.table.set(state, c as u8, entry);
        } else {
            self.wide.insert((state, c), entry);
        }
    }

    /// For a `first wins` mode in which `rule` has matched: drops the rules after it.
    pub fn without_later_rules(&mut self, state: &mut StateId, rule: RuleId) {
        if let Some(&known) = self.shortened.get(&(*state, rule)) {
            *state = known;
            return;
        }
        self.make_room(state);
        let mut key = self.state(*state).key.clone();
        key.live.truncate(key.live.iter().take_while(|live| live.rule != rule).count() + 1);
        let shortened = self.intern(key);
        self.shortened.insert((std::mem::replace(state, shortened), rule), shortened);
    }

    fn intern(&mut self, key: Key) -> StateId {
        self.work += key.live.len() as u64;
        let future = self.future(&key);
        let checkpoint = Checkpoint(mix(future, key.frame.fingerprint()));
        if let Some(known) = self.find(checkpoint).filter(|&known| self.state(known).key == key) {
            return known;
        }
        let (mut accepts, mut guarded) = (Vec::new(), 0);
        for live in
            key.live.iter().filter(|live| key.last.is_some() && self.terms.nullable(live.term))
        {
            accepts.push(Kind::new(live.rule, self.terms.nullable(live.capturing)));
            if self.grammar[live.rule].guards.ahead.is_none() {
                break;
            }
            guarded += 1;
        }
        let skip = self.skip(&key);
        let id = self.table.add_state(skip);
        self.state_bytes += 256 + size_of::<Live>() * key.live.capacity();
        if key.last.is_none() {
            self.state_bytes += key.frame.params.as_ref().map_or(0, Params::bytes);
        }
        self.states.push(State {
            key,
            accepts: accepts.into(),
            guarded,
            future,
            in_character: None,
            deferred: None,
        });
        self.ids.insert(checkpoint, id);
        id
    }

    /// A row that is no state, in the same mode as `state`.
    fn add_row(&mut self, state: StateId, skip: Option<Skip>) -> StateId {
        let frame = self.state(state).key.frame.clone();
        self.states.push(State {
            key: Key { frame, live: Vec::new(), last: None },
            accepts: Box::default(),
            guarded: 0,
            future: 0,
            in_character: None,
            deferred: None,
        });
        self.state_bytes += 256;
        self.table.add_state(skip)
    }

    fn future(&self, key: &Key) -> u64 {
        let first_wins = u64::from(self.grammar[key.frame.mode].first_wins) << 2;
        key.live.iter().fold(key.last.map_or(3, |last| last as u64) | first_wins, |hash, live| {
            let guard_param = match (&self.grammar[live.rule].guards.ahead, &key.frame.params) {
                (Some(ahead), Some(params)) if ahead.has_param() => params.fingerprint(),
                _ => 0,
            };
            let terms =
                mix(self.terms.fingerprint(live.term), self.terms.fingerprint(live.capturing));
            mix(mix(hash, u64::from(live.rule.0) ^ guard_param), terms)
        })
    }

    /// A skip for a state that nearly every character leads back to.
    fn skip(&mut self, key: &Key) -> Option<Skip> {
        key.last?;
        let mut stays = |c| {
            let step = key.step(&self.grammar, &mut self.terms, c, self.has_anchors);
            step.is_ok_and(|step| step.key == *key && !step.undecided)
        };
        let mut exits = 0;
        for &class in self.classes.members() {
            if !stays(char::from(class.trailing_zeros() as u8)) {
                exits |= class;
                if !Skip::fits(exits) {
                    return None;
                }
            }
        }
        let stays_on_one = stays('é');
        let first_wins = self.grammar[key.frame.mode].first_wins;
        let alike = |live: &Live| {
            let is_guarded = self.grammar[live.rule].guards.ahead.is_some();
            let guard_decides = first_wins && is_guarded && self.terms.nullable(live.term);
            !guard_decides
                && [live.term, live.capturing]
                    .iter()
                    .all(|&term| self.terms.treats_wide_alike(term))
        };
        Some(Skip::new(exits, stays_on_one && key.live.iter().all(alike)))
    }

    /// Whether what only saves time can be kept without crowding out states.
    pub fn has_room_to_spare(&self) -> bool {
        self.bytes() <= self.floor + self.byte_limit / 2
    }

    fn has_spare_rows(&self) -> bool {
        self.table.rows() <= MOST_ROWS && self.has_room_to_spare()
    }

    fn is_full(&self) -> bool {
        self.table.is_full() || self.bytes() > self.floor + self.byte_limit
    }

    fn make_room(&mut self, state: &mut StateId) {
        if self.is_full() {
            let key = self.empty(Some(self.state(*state).key.clone()));
            *state = self.intern(key.expect("the key was passed in"));
        }
    }

    /// Forgets everything but the terms of `kept`, which it returns renumbered.
    fn empty(&mut self, mut kept: Option<Key>) -> Option<Key> {
        let mut terms = std::mem::take(&mut self.terms);
        let fresh = Self::new(self.id, self.grammar.clone(), self.classes.clone(), self.byte_limit);
        *self = Self { generation: self.generation + 1, ..fresh };
        let live = kept.iter().flat_map(|key| &key.live);
        let roots: Vec<TermId> = live.flat_map(|live| [live.term, live.capturing]).collect();
        let renamed = terms.retain(roots);
        for live in kept.iter_mut().flat_map(|key| &mut key.live) {
            (live.term, live.capturing) = (renamed(live.term), renamed(live.capturing));
        }
        (self.floor, self.terms) = (terms.bytes(), terms);
        kept
    }
}
