//! The automaton for token boundaries, built as the text needs it (Owens, Reppy and Turon).
//!
//! A state is a mode and the derivatives of those of its rules that can still match. When the cache
//! is full it is emptied: any call that takes `&mut StateId` may renumber that state and forget all
//! others, and [`Automaton::start`] may forget them all.

mod endings;
mod starts;
mod step;
mod utf8;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::endings::Endings;
pub(crate) use self::endings::{Candidate, Ending};
use self::starts::Starts;
pub(crate) use self::starts::{Choice, Condition, Context};
use self::step::{Derived, Step};
pub(crate) use self::step::{Key, Live};
use self::utf8::Utf8Rows;
use super::kind::{GrammarId, Kind};
use super::stack::Frame;
use super::table::{Entry, Skip, StateId, Table};
use crate::budget::{Budget, NODE_COST, Stop};
use crate::grammar::{Grammar, ModeId, Rule, RuleId};
use crate::regex::{AsciiClasses, Expr, Params, TermId, Terms, mix};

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
        let heaviest =
            self.state(id).key.live.iter().rev().max_by_key(|live| self.terms.weight(live.term));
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
        self.make_room(state);
        let entry =
            self.entry_for(*state, c).map_err(|(stop, rule)| Stopped(stop, self.id, rule))?;
        if c.is_ascii() {
            self.table.set(*state, c as u8, entry);
        } else {
            self.wide.insert((*state, c), entry);
        }
        let work = std::mem::take(&mut self.work) + self.terms.take_work();
        budget.spend(work * NODE_COST).map_err(|stop| self.stopped_in(*state, stop))?;
        Ok(entry)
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

    fn entry_for(&mut self, state: StateId, c: char) -> Derived<Entry> {
        if let Some(entry) = self.successor(state, c)? {
            return Ok(entry);
        }
        self.folded_entry(state, c)?.map_or_else(|| self.stop_entry(state, c), Ok)
    }

    /// The entry with which the token takes `c`, if it can.
    fn successor(&mut self, state: StateId, c: char) -> Derived<Option<Entry>> {
        let key = &self.states[state.index()].key;
        let Step { key, undecided } =
            key.step(&self.grammar, &mut self.terms, c, self.has_anchors)?;
        let next = (!key.live.is_empty()).then(|| self.intern(key));
        Ok(next
            .map(|next| if undecided { Entry::undecided(next) } else { self.table.entry_to(next) }))
    }

    /// The entry that ends the token before `c` and starts the next, if the table can do all that.
    fn folded_entry(&mut self, state: StateId, c: char) -> Derived<Option<Entry>> {
        let Some(kind) = self.winner_before(state, c)? else { return Ok(None) };
        let rule = &self.grammar[kind.rule().expect("a rule accepts")];
        let key = &self.state(state).key;
        let Some(frame) = self.frame_after(rule, kind, &key.frame) else { return Ok(None) };
        let at_line_start = || key.last.is_some_and(|last| last.starts_line(Some(c)));
        let (context, anchored) =
            (self.context(at_line_start, !rule.actions.is_empty()), key.ends_line(c));
        let start =
            self.known_start(&frame, context).unwrap_or_else(|| self.build_start(&frame, context));
        for condition in
            start.conditions.map_or(vec![], |index| self.conditions(index).list.clone())
        {
            let derived = self.terms.derive_at(condition.term, c, anchored);
            if derived.map_err(|stop| (stop, condition.rule))? != TermId::NOTHING {
                return Ok(None);
            }
        }
        // Many states end before the same character, so the start state's own move is kept.
        let first = match self.known_entry(start.state, c) {
            Some(entry) => entry,
            None => {
                let entry = self.successor(start.state, c)?.unwrap_or(Entry::STOP);
                if c.is_ascii() {
                    self.table.set(start.state, c as u8, entry);
                }
                entry
            }
        };
        Ok(if first.continues() { first.emitting(kind) } else { None })
    }

    /// The top of the stack after a token, if the scanner need do nothing else for that token.
    fn frame_after(&self, rule: &Rule, kind: Kind, frame: &Frame) -> Option<Frame> {
        if needs_scanner(rule, kind) {
            return None;
        }
        if rule.actions.is_empty() {
            return Some(frame.clone());
        }
        let backdrop = |mode: ModeId| self.grammar[mode].backdrop;
        rule.plain_switch().filter(|&mode| backdrop(mode) == backdrop(frame.mode)).map(Frame::plain)
    }

    /// The rule that wins if the token ends before `c`, if there is one and `c` alone decides which.
    fn winner_before(&mut self, state: StateId, c: char) -> Derived<Option<Kind>> {
        let State { key, accepts, .. } = &self.states[state.index()];
        for (&kind, rule) in accepts.iter().filter_map(|kind| Some((kind, kind.rule()?))) {
            match key.holds_before(&self.grammar, &mut self.terms, rule, c)? {
                Some(true) => return Ok(Some(kind)),
                Some(false) => {}
                None => break,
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
        });
        self.ids.insert(checkpoint, id);
        id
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

/// Whether a token takes work beyond its actions.
#[inline]
fn needs_scanner(rule: &Rule, kind: Kind) -> bool {
    let groups_need_more = kind.may_capture() && (rule.expr.has_param() || rule.expr.has_region());
    groups_need_more || !rule.messages.is_empty() || rule.embed.is_some()
}
