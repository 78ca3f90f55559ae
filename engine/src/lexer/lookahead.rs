//! Guards that one character does not decide: does the text from here on start with a match?

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::memo::{Memo, Outcome};
use crate::budget::{Budget, NODE_COST, Stop};
use crate::grammar::RuleId;
use crate::regex::{Expr, Param, TermId, Terms};

/// An index into [`Lookahead::states`], or one of the values below.
type State = u32;
const MATCHED: State = State::MAX - 2;
const FAILED: State = State::MAX - 1;
const UNKNOWN: State = State::MAX;

/// A small automaton for guards. It has a cache of its own, so that emptying it leaves the scan of
/// the token alone.
#[derive(Default)]
pub(crate) struct Lookahead {
    terms: Terms,
    /// Each with its moves on ASCII.
    states: Vec<(TermId, [State; 128])>,
    ids: FxHashMap<TermId, State>,
    /// By rule, for guards without a parameter.
    starts: Vec<State>,
    byte_limit: usize,
    /// The bytes that emptying the cache would not win back.
    floor: usize,
    memo_shift: u32,
}

impl Lookahead {
    pub fn new(byte_limit: usize, memo_shift: u32) -> Self {
        Self { byte_limit, memo_shift, ..Self::default() }
    }

    pub fn bytes(&self) -> usize {
        self.terms.bytes() + 2 * size_of_val(&self.states[..])
    }

    #[inline]
    pub fn start(&mut self, rule: RuleId, guard: &Expr, param: Option<&Param>) -> State {
        match self.starts.get(rule.0 as usize) {
            Some(&known) if known != UNKNOWN => known,
            _ => self.build_start(rule.0 as usize, guard, param),
        }
    }

    fn build_start(&mut self, rule: usize, guard: &Expr, param: Option<&Param>) -> State {
        self.make_room(TermId::NOTHING);
        let before = self.terms.bytes();
        let term = self.terms.lower(guard, param);
        let state = self.intern(term);
        if !guard.has_param() {
            self.floor += self.terms.bytes() - before;
            self.starts.resize(self.starts.len().max(rule + 1), UNKNOWN);
            self.starts[rule] = state;
        }
        state
    }

    /// Follows `state` from `from` on. Also returns the number of bytes read.
    #[inline]
    pub fn scan(
        &mut self,
        mut state: State,
        text: &mut Cursor,
        from: usize,
        memo: &mut Memo,
        budget: &mut Budget,
    ) -> Result<(Outcome, usize), Stop> {
        let mut at = from;
        let outcome = loop {
            let Some((_, moves)) = self.states.get(state as usize) else {
                break Outcome { looked: at as u32, matched: state == MATCHED };
            };
            let Some(c) = text.char_at(at) else {
                break Outcome { looked: at as u32 + 1, matched: false };
            };
            state = match moves.get(c as usize) {
                Some(&next) if next != UNKNOWN => next,
                _ => self.build_move(state, c, budget)?,
            };
            let block = at >> self.memo_shift;
            at += c.len_utf8();
            if at >> self.memo_shift != block
                && let Some(&(term, _)) = self.states.get(state as usize)
            {
                budget.read_to(at);
                budget.spend(1 << self.memo_shift)?;
                if let Some(known) = memo.visit(at >> self.memo_shift, self.terms.fingerprint(term))
                {
                    break known;
                }
            }
        };
        memo.end(outcome);
        Ok((outcome, at - from))
    }

    #[cold]
    fn build_move(&mut self, state: State, c: char, budget: &mut Budget) -> Result<State, Stop> {
        let term = self.make_room(self.states[state as usize].0);
        let (state, derived) = (self.intern(term), self.terms.derive(term, c)?);
        let next = self.intern(derived);
        if let Some(slot) = self.states[state as usize].1.get_mut(c as usize) {
            *slot = next;
        }
        budget.spend(self.terms.take_work() * NODE_COST)?;
        Ok(next)
    }

    fn intern(&mut self, term: TermId) -> State {
        match term {
            TermId::NOTHING => FAILED,
            _ if self.terms.nullable(term) => MATCHED,
            _ => *self.ids.entry(term).or_insert_with(|| {
                self.states.push((term, [UNKNOWN; 128]));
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
