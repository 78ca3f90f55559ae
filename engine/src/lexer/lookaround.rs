//! Guards that the table does not decide: does all the text after a place, or all before it, match?
//!
//! Such an expression ends in `any*`, so its derivative soon matches everything or nothing, and the
//! scan stops there. A look-behind is read backwards, with its expression reversed.

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::memo::{BehindMemo, Memo, Outcome};
use crate::budget::{Budget, NODE_COST, Stop};
use crate::grammar::RuleId;
use crate::regex::{Expr, Params, TermId, Terms};

/// An index into [`Lookaround::states`], or one of the values below.
pub(super) type State = u32;
const MATCHED: State = State::MAX - 2;
const FAILED: State = State::MAX - 1;
const UNKNOWN: State = State::MAX;

/// After ASCII's: LF and CR as read from the middle of a CRLF, where no anchor holds.
const COLUMNS: usize = 130;

/// Which of a rule's expressions is meant.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Ahead,
    Behind,
    TerminatorAhead,
    TerminatorBehind,
}

/// A small automaton for guards. It has a cache of its own, so that emptying it leaves the scan of
/// the token alone.
#[derive(Default)]
pub(super) struct Lookaround {
    terms: Terms,
    states: Vec<(TermId, [State; COLUMNS])>,
    ids: FxHashMap<TermId, State>,
    /// By rule and [`Side`], for expressions without a parameter.
    starts: Vec<[State; 4]>,
    byte_limit: usize,
    /// The bytes that emptying the cache would not win back.
    floor: usize,
    memo_shift: u32,
}

impl Lookaround {
    pub fn new(byte_limit: usize, memo_shift: u32) -> Self {
        Self { byte_limit, memo_shift, ..Self::default() }
    }

    pub fn bytes(&self) -> usize {
        self.terms.bytes() + 2 * size_of_val(&self.states[..])
    }

    #[inline]
    pub fn start(
        &mut self,
        rule: RuleId,
        side: Side,
        expr: &Expr,
        params: Option<&Params>,
    ) -> State {
        match self.starts.get(rule.0 as usize).map(|sides| sides[side as usize]) {
            Some(known) if known != UNKNOWN => known,
            _ => self.build_start(rule.0 as usize, side, expr, params),
        }
    }

    fn build_start(
        &mut self,
        rule: usize,
        side: Side,
        expr: &Expr,
        params: Option<&Params>,
    ) -> State {
        self.make_room(TermId::NOTHING);
        let before = self.terms.bytes();
        let term = match side {
            Side::Ahead | Side::TerminatorAhead => self.terms.lower(expr, params),
            Side::Behind | Side::TerminatorBehind => self.terms.lower_reversed(expr, params),
        };
        let state = self.intern(term);
        if !expr.has_param() {
            self.floor += self.terms.bytes() - before;
            self.starts.resize(self.starts.len().max(rule + 1), [UNKNOWN; 4]);
            self.starts[rule][side as usize] = state;
        }
        state
    }

    /// How many of `bytes` are known not to start a match of `state`.
    pub fn ruled_out(&self, state: State, bytes: &[u8]) -> usize {
        let Some((term, moves)) = self.states.get(state as usize) else {
            return if state == FAILED { bytes.len() } else { 0 };
        };
        let takes_wide = self.terms.first(*term).allows(char::MAX);
        let is_out = |&&byte: &&u8| match byte {
            b'\n' => moves[usize::from(byte)] == FAILED && moves[128] == FAILED,
            ..0x80 => moves[usize::from(byte)] == FAILED,
            _ => !takes_wide,
        };
        bytes.iter().take_while(is_out).count()
    }

    /// Follows `state` from `from` on. Also returns the number of bytes read.
    #[inline]
    pub fn scan_ahead(
        &mut self,
        mut state: State,
        text: &mut Cursor,
        from: usize,
        memo: &mut Memo,
        budget: &mut Budget,
    ) -> Result<(Outcome, usize), Stop> {
        let mut at = from;
        let outcome = loop {
            if state >= MATCHED {
                break Outcome { looked: at as u32, matched: state == MATCHED };
            }
            // The last byte of a block is left to the step below, which consults the memo.
            let bytes = text.bytes_from(at);
            let in_block = !at & ((1 << self.memo_shift) - 1);
            at += self.follow_ascii(&mut state, &bytes[..bytes.len().min(in_block)]);
            if state >= MATCHED {
                continue;
            }
            let Some(c) = text.char_at(at) else {
                break Outcome { looked: at as u32 + 1, matched: self.matches_at_edge(state) };
            };
            let in_crlf = c == '\n' && text.byte_before(at) == Some(b'\r');
            state = self.step(state, c, in_crlf, budget)?;
            let block = at >> self.memo_shift;
            at += c.len_utf8();
            if at >> self.memo_shift != block && state < MATCHED {
                budget.read_to(at);
                budget.spend(1 << self.memo_shift)?;
                if let Some(known) = memo.visit(at >> self.memo_shift, self.fingerprint(state)) {
                    break known;
                }
            }
        };
        memo.end(outcome);
        Ok((outcome, at - from))
    }

    /// Takes bytes for as long as their moves are known and nothing is decided, and counts them.
    #[inline]
    fn follow_ascii(&self, state: &mut State, bytes: &[u8]) -> usize {
        let mut last = None;
        for (index, &byte) in bytes.iter().enumerate() {
            let Some((_, moves)) = self.states.get(*state as usize) else { return index };
            let may_be_in_crlf = byte == b'\n' && last.is_none_or(|last| last == b'\r');
            match moves[..128].get(usize::from(byte)) {
                Some(&next) if next != UNKNOWN && !may_be_in_crlf => *state = next,
                _ => return index,
            }
            last = Some(byte);
        }
        bytes.len()
    }

    /// Follows `state` backwards from `from`. The outcome has the start of the text that was looked at.
    pub fn scan_behind(
        &mut self,
        mut state: State,
        text: &mut Cursor,
        from: usize,
        memo: &mut BehindMemo,
        budget: &mut Budget,
    ) -> Result<(Outcome, usize), Stop> {
        let mut at = from;
        memo.begin();
        let outcome = loop {
            if state >= MATCHED {
                break Outcome { looked: at as u32, matched: state == MATCHED };
            }
            let Some(c) = text.char_before(at) else {
                break Outcome { looked: at as u32, matched: self.matches_at_edge(state) };
            };
            let in_crlf = c == '\r' && text.char_at(at) == Some('\n');
            state = self.step(state, c, in_crlf, budget)?;
            let block = at >> self.memo_shift;
            at -= c.len_utf8();
            if at >> self.memo_shift != block && state < MATCHED {
                // A scan that starts in the middle of a text has not earned what lies before it.
                budget.read_back_to(at);
                budget.spend(1 << self.memo_shift)?;
                if let Some(known) = memo.visit(at >> self.memo_shift, self.fingerprint(state)) {
                    break known;
                }
            }
        };
        memo.end(outcome);
        Ok((outcome, from - at))
    }

    /// Equal for states with the same future, whatever happens to the cache.
    pub fn fingerprint(&self, state: State) -> u64 {
        self.states
            .get(state as usize)
            .map_or(state.into(), |&(term, _)| self.terms.fingerprint(term))
    }

    /// The anchor holds at the start and at the end of the text.
    fn matches_at_edge(&self, state: State) -> bool {
        self.terms.nullable_at(self.states[state as usize].0, true)
    }

    #[inline]
    fn step(
        &mut self,
        state: State,
        c: char,
        in_crlf: bool,
        budget: &mut Budget,
    ) -> Result<State, Stop> {
        let column = match c {
            _ if in_crlf => 128 + usize::from(c == '\r'),
            _ if c.is_ascii() => c as usize,
            _ => COLUMNS,
        };
        match self.states[state as usize].1.get(column) {
            Some(&next) if next != UNKNOWN => Ok(next),
            _ => self.build_move(state, c, column, budget),
        }
    }

    #[cold]
    fn build_move(
        &mut self,
        state: State,
        c: char,
        column: usize,
        budget: &mut Budget,
    ) -> Result<State, Stop> {
        let term = self.make_room(self.states[state as usize].0);
        let anchored = matches!(c, '\r' | '\n') && column < 128;
        let (state, derived) = (self.intern(term), self.terms.derive_at(term, c, anchored)?);
        let next = self.intern(derived);
        if let Some(slot) = self.states[state as usize].1.get_mut(column) {
            *slot = next;
        }
        budget.spend(self.terms.take_work() * NODE_COST)?;
        Ok(next)
    }

    fn intern(&mut self, term: TermId) -> State {
        match term {
            TermId::NOTHING => FAILED,
            TermId::EVERYTHING => MATCHED,
            _ => *self.ids.entry(term).or_insert_with(|| {
                self.states.push((term, [UNKNOWN; COLUMNS]));
                self.states.len() as State - 1
            }),
        }
    }

    /// Empties the cache if it is full, and returns the id that `kept` then has.
    fn make_room(&mut self, kept: TermId) -> TermId {
        if self.bytes() <= self.floor + self.byte_limit {
            return kept;
        }
        let mut terms = std::mem::take(&mut self.terms);
        let kept = terms.retain([kept])(kept);
        *self = Self { floor: terms.bytes(), terms, ..Self::new(self.byte_limit, self.memo_shift) };
        kept
    }
}
