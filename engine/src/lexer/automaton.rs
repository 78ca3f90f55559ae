//! The automaton for token boundaries, built as the text needs it (Owens, Reppy and Turon).
//!
//! A state is a mode and the derivatives of those of its rules that can still match. When the cache
//! is full it is emptied: any call that takes `&mut StateId` may renumber that state and forget all
//! others, and [`Automaton::start`] may forget them all.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cursor::LastChar;
use super::kind::Kind;
use super::stack::Frame;
use super::table::{Entry, Skip, StateId, Table};
use crate::budget::{Budget, NODE_COST, Stop};
use crate::grammar::{Grammar, Guard, Move, RuleId};
use crate::regex::{AsciiClasses, TermId, Terms, mix};

/// Work was stopped while this rule was being matched.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stopped(pub Stop, pub RuleId);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Live {
    pub rule: RuleId,
    pub term: TermId,
    /// The part of `term` with which the token may have inner labels.
    capturing: TermId,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Key {
    pub frame: Frame,
    pub live: Vec<Live>,
    /// `None` before the first character. `Other` wherever it makes no difference.
    pub last: Option<LastChar>,
}

pub(crate) struct State {
    pub key: Key,
    /// The rules that match here, by priority, up to the first that has no guard.
    pub accepts: Box<[Kind]>,
    /// Equal for states with the same future, whatever their mode and cache.
    pub future: u64,
}

/// Finds a state again, in any cache that has it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Checkpoint(u64);

pub(crate) struct Automaton {
    grammar: Arc<Grammar>,
    classes: AsciiClasses,
    has_anchors: bool,
    byte_limit: usize,
    pub terms: Terms,
    pub table: Table,
    states: Vec<State>,
    ids: FxHashMap<Checkpoint, StateId>,
    wide: FxHashMap<(StateId, char), Entry>,
    /// By mode, for inside and at the start of a line.
    plain_starts: Vec<[Option<StateId>; 2]>,
    param_starts: FxHashMap<(Frame, bool), StateId>,
    state_bytes: usize,
    /// The bytes of the grammar's own terms, which emptying the cache would not win back.
    floor: usize,
    work: u64,
}

impl Automaton {
    pub fn new(grammar: Arc<Grammar>, classes: AsciiClasses, byte_limit: usize) -> Self {
        let mut rules = grammar.rules.iter();
        Self {
            has_anchors: rules
                .any(|rule| rule.at_line_start || matches!(rule.guard, Some(Guard::LineEnd))),
            byte_limit,
            terms: Terms::default(),
            table: Table::new(&classes),
            states: Vec::new(),
            ids: FxHashMap::default(),
            wide: FxHashMap::default(),
            plain_starts: vec![[None; 2]; grammar.modes.len()],
            param_starts: FxHashMap::default(),
            state_bytes: 0,
            floor: 0,
            work: 0,
            grammar,
            classes,
        }
    }

    pub fn has_anchors(&self) -> bool {
        self.has_anchors
    }

    pub fn bytes(&self) -> usize {
        self.terms.bytes() + self.table.bytes() + self.state_bytes + self.wide.len() * 32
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

    /// The live rule with the largest derivative: the one to name when work runs out.
    pub fn heaviest_rule(&self, id: StateId) -> RuleId {
        let heaviest =
            self.state(id).key.live.iter().rev().max_by_key(|live| self.terms.weight(live.term));
        heaviest.map_or(RuleId(0), |live| live.rule)
    }

    #[inline]
    pub fn start(&mut self, frame: &Frame, at_line_start: bool) -> StateId {
        match self.known_start(frame, at_line_start) {
            Some(known) => known,
            None => {
                if self.is_full() {
                    self.empty(None);
                }
                self.build_start(frame, at_line_start)
            }
        }
    }

    #[inline]
    fn known_start(&self, frame: &Frame, at_line_start: bool) -> Option<StateId> {
        match frame.param {
            None => self.plain_starts[frame.mode.0 as usize][usize::from(at_line_start)],
            Some(_) => self.param_starts.get(&(frame.clone(), at_line_start)).copied(),
        }
    }

    #[cold]
    fn build_start(&mut self, frame: &Frame, at_line_start: bool) -> StateId {
        let mut live = Vec::new();
        for &id in &self.grammar[frame.mode].rules {
            let (rule, before) = (&self.grammar[id], self.terms.bytes());
            let term = self.terms.lower(&rule.expr, frame.param.as_ref());
            let capturing = self.terms.lower_capturing(&rule.expr, frame.param.as_ref());
            if !rule.expr.has_param() {
                self.floor += self.terms.bytes() - before;
            }
            if term != TermId::NOTHING && (at_line_start || !rule.at_line_start) {
                live.push(Live { rule: id, term, capturing });
            }
        }
        let id = self.intern(Key { frame: frame.clone(), live, last: None });
        match frame.param {
            None => self.plain_starts[frame.mode.0 as usize][usize::from(at_line_start)] = Some(id),
            Some(_) => _ = self.param_starts.insert((frame.clone(), at_line_start), id),
        }
        id
    }

    /// The entry for `c`, which is never [`Entry::UNKNOWN`], if it has been built.
    #[inline]
    pub fn known_entry(&self, state: StateId, c: char) -> Option<Entry> {
        let entry = self.table.get(state, if c.is_ascii() { c as u8 } else { 0x80 });
        match entry {
            Entry::UNKNOWN if c.is_ascii() => None,
            Entry::UNKNOWN => self.wide.get(&(state, c)).copied(),
            _ => Some(entry),
        }
    }

    #[cold]
    pub fn build_entry(
        &mut self,
        state: &mut StateId,
        c: char,
        budget: &mut Budget,
    ) -> Result<Entry, Stopped> {
        if self.is_full() {
            let key = self.empty(Some(self.state(*state).key.clone()));
            *state = self.intern(key.expect("the key was passed in"));
        }
        let entry = match self.successor(*state, c)? {
            Some(next) => self.table.entry_to(next),
            None => self.folded_entry(*state, c)?.unwrap_or(Entry::STOP),
        };
        if c.is_ascii() {
            self.table.set(*state, c as u8, entry);
        } else {
            self.wide.insert((*state, c), entry);
        }
        let work = std::mem::take(&mut self.work) + self.terms.take_work();
        budget.spend(work * NODE_COST).map_err(|stop| Stopped(stop, self.heaviest_rule(*state)))?;
        Ok(entry)
    }

    fn successor(&mut self, state: StateId, c: char) -> Result<Option<StateId>, Stopped> {
        let key = derive(&mut self.terms, &self.states[state.index()].key, c, self.has_anchors)?;
        Ok((!key.live.is_empty()).then(|| self.intern(key)))
    }

    /// The entry that ends the token before `c` and starts the next, if the table can do all that.
    fn folded_entry(&mut self, state: StateId, c: char) -> Result<Option<Entry>, Stopped> {
        let Some(kind) = self.winner_before(state, c)? else { return Ok(None) };
        let rule = &self.grammar[kind.rule().expect("a rule accepts")];
        let Key { frame, last, .. } = &self.state(state).key;
        let frame = match rule.moves[..] {
            _ if !rule.messages.is_empty() || (kind.may_capture() && rule.expr.has_param()) => {
                return Ok(None);
            }
            [] => frame.clone(),
            [Move::Switch(mode, None)] => Frame::plain(mode),
            _ => return Ok(None),
        };
        let at_line_start = last.is_some_and(|last| last.starts_line(Some(c)));
        let start = self
            .known_start(&frame, at_line_start)
            .unwrap_or_else(|| self.build_start(&frame, at_line_start));
        // Many states end before the same character, so the start state's own move is kept.
        let first = match self.known_entry(start, c) {
            Some(entry) => entry,
            None => {
                let entry =
                    self.successor(start, c)?.map_or(Entry::STOP, |next| self.table.entry_to(next));
                if c.is_ascii() {
                    self.table.set(start, c as u8, entry);
                }
                entry
            }
        };
        Ok(if first.continues() { first.emitting(kind) } else { None })
    }

    /// The rule that wins if the token ends before `c`, if there is one and `c` alone decides which.
    fn winner_before(&mut self, state: StateId, c: char) -> Result<Option<Kind>, Stopped> {
        let State { key, accepts, .. } = &self.states[state.index()];
        for (&kind, rule) in accepts.iter().filter_map(|kind| Some((kind, kind.rule()?))) {
            let holds = match &self.grammar[rule].guard {
                None => true,
                Some(Guard::LineEnd) => key.last.is_some_and(|last| last.ends_line(Some(c))),
                Some(guard @ (Guard::Before(expr) | Guard::NotBefore(expr))) => {
                    let term = self.terms.lower(expr, key.frame.param.as_ref());
                    let derived = self.terms.derive(term, c).map_err(|stop| Stopped(stop, rule))?;
                    let matched = self.terms.nullable(term) || self.terms.nullable(derived);
                    if !matched && derived != TermId::NOTHING {
                        return Ok(None);
                    }
                    matched == matches!(guard, Guard::Before(_))
                }
            };
            if holds {
                return Ok(Some(kind));
            }
        }
        Ok(None)
    }

    fn intern(&mut self, key: Key) -> StateId {
        self.work += key.live.len() as u64;
        let future = self.future(&key);
        let checkpoint = Checkpoint(mix(future, key.frame.fingerprint()));
        if let Some(known) = self.find(checkpoint).filter(|&known| self.state(known).key == key) {
            return known;
        }
        let mut accepts = Vec::new();
        for live in
            key.live.iter().filter(|live| key.last.is_some() && self.terms.nullable(live.term))
        {
            accepts.push(Kind::new(live.rule, self.terms.nullable(live.capturing)));
            if self.grammar[live.rule].guard.is_none() {
                break;
            }
        }
        let skip = self.skip(&key);
        let id = self.table.add_state(skip);
        self.state_bytes += 256 + size_of::<Live>() * key.live.capacity();
        if key.last.is_none() {
            self.state_bytes += key.frame.param.as_ref().map_or(0, |param| param.text().len());
        }
        self.states.push(State { key, accepts: accepts.into(), future });
        self.ids.insert(checkpoint, id);
        id
    }

    fn future(&self, key: &Key) -> u64 {
        key.live.iter().fold(key.last.map_or(3, |last| last as u64), |hash, live| {
            let guard_param = match (&self.grammar[live.rule].guard, &key.frame.param) {
                (Some(Guard::Before(expr) | Guard::NotBefore(expr)), Some(param))
                    if expr.has_param() =>
                {
                    param.fingerprint()
                }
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
        let mut stays =
            |c| derive(&mut self.terms, key, c, self.has_anchors).is_ok_and(|next| next == *key);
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
        let alike = |live: &Live| {
            [live.term, live.capturing].iter().all(|&term| self.terms.treats_wide_alike(term))
        };
        Some(Skip::new(exits, stays_on_one && key.live.iter().all(alike)))
    }

    fn is_full(&self) -> bool {
        self.table.is_full() || self.bytes() > self.floor + self.byte_limit
    }

    /// Forgets everything but the terms of `kept`, which it returns renumbered.
    fn empty(&mut self, mut kept: Option<Key>) -> Option<Key> {
        let mut terms = std::mem::take(&mut self.terms);
        *self = Self::new(self.grammar.clone(), self.classes.clone(), self.byte_limit);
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

fn derive(terms: &mut Terms, key: &Key, c: char, has_anchors: bool) -> Result<Key, Stopped> {
    let (mut live, mut accepting) = (Vec::new(), false);
    for &Live { rule, term, capturing } in &key.live {
        let term = terms.derive(term, c).map_err(|stop| Stopped(stop, rule))?;
        if term != TermId::NOTHING {
            let capturing = terms.derive(capturing, c).map_err(|stop| Stopped(stop, rule))?;
            accepting |= terms.nullable(term);
            live.push(Live { rule, term, capturing });
        }
    }
    let last = if accepting && has_anchors { LastChar::of(c) } else { LastChar::Other };
    Ok(Key { frame: key.frame.clone(), live, last: Some(last) })
}
