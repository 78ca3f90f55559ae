//! Guards that the table does not decide: does all the text after a place, or all before it, match?
//!
//! Such an expression ends in `any*`, so its derivative soon matches everything or nothing, and the
//! scan stops there. A look-behind is read backwards, with its expression reversed.

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::memo::{BehindMemo, Memo, Outcome, nearby_bytes};
use super::table::Skip;
use crate::budget::{Budget, NODE_COST, Stop};
use crate::grammar::RuleId;
use crate::regex::{Expr, Params, TermId, Terms};

/// An index into [`Lookaround::states`], or one of the values below.
pub(super) type State = u16;
const MATCHED: State = State::MAX - 2;
const FAILED: State = State::MAX - 1;
const UNKNOWN: State = State::MAX;

struct Row {
    /// By byte, where that byte alone decides. Beyond ASCII, only a state that all such characters
    /// lead back to has moves.
    moves: [State; 256],
    /// By [`Special`].
    special: [State; 4],
    term: TermId,
    /// Looked for when a character first leads back to the state.
    skip: Option<Option<Box<Skip>>>,
}

/// Moves that take more than a byte to tell apart.
#[derive(Clone, Copy)]
enum Special {
    Lf,
    /// No anchor holds in the middle of a CRLF, whichever way it is read.
    LfInCrlf,
    CrInCrlf,
    /// Any character beyond ASCII, in a state that does not tell them apart.
    Wide,
}

/// Which of a rule's expressions is meant.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Ahead,
    Behind,
    TerminatorAhead,
    TerminatorBehind,
}

/// How far a look-ahead has got, in a form that is safe to keep while the cache changes.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    at: usize,
    state: State,
    fingerprint: u64,
}

/// A small automaton for guards. It has a cache of its own, so that emptying it leaves the scan of
/// the token alone.
#[derive(Default)]
pub(super) struct Lookaround {
    terms: Terms,
    states: Vec<Row>,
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
        self.known_start(rule, side)
            .unwrap_or_else(|| self.build_start(rule.0 as usize, side, expr, params))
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
        let Some(Row { term, moves, special, .. }) = self.states.get(state as usize) else {
            return if state == FAILED { bytes.len() } else { 0 };
        };
        let takes_wide = self.terms.first(*term).allows(char::MAX);
        let is_out = |&&byte: &&u8| match byte {
            b'\n' if moves[usize::from(byte)] == UNKNOWN => special[..2] == [FAILED; 2],
            ..0x80 => moves[usize::from(byte)] == FAILED,
            _ => !takes_wide,
        };
        bytes.iter().take_while(is_out).count()
    }

    /// Whether `state` matches the text that starts with `bytes`, and how many of them decide that, if
    /// known moves do so within a few of the memo's blocks.
    #[inline(always)]
    pub fn decide(&self, mut state: State, bytes: &[u8]) -> Option<(bool, usize)> {
        let most = nearby_bytes(self.memo_shift);
        let read = self.follow(&mut state, &bytes[..bytes.len().min(most)]);
        (state >= MATCHED).then_some((state == MATCHED, read))
    }

    /// Whether `state` matches, if its first character decides that. `in_crlf` says that the place is in
    /// the middle of a CRLF.
    pub fn decide_by(
        &mut self,
        mut state: State,
        c: char,
        in_crlf: bool,
        budget: &mut Budget,
    ) -> Result<Option<bool>, Stop> {
        if state < MATCHED {
            state = self.step(state, c, in_crlf, budget)?;
        }
        Ok((state >= MATCHED).then_some(state == MATCHED))
    }

    /// The start for a rule's expression without a parameter, if it has been built.
    #[inline]
    pub fn known_start(&self, rule: RuleId, side: Side) -> Option<State> {
        self.starts
            .get(rule.0 as usize)
            .map(|sides| sides[side as usize])
            .filter(|&it| it != UNKNOWN)
    }

    pub fn progress(&self, state: State, at: usize) -> Progress {
        Progress { at, state, fingerprint: self.fingerprint(state) }
    }

    /// The state and the offset from which to go on, unless the cache has forgotten that state.
    pub fn resume(&self, Progress { at, state, fingerprint }: Progress) -> Option<(State, usize)> {
        (self.fingerprint(state) == fingerprint).then_some((state, at))
    }

    /// Follows a state from an offset on, and leaves both where it stopped reading.
    #[inline]
    pub fn scan_ahead(
        &mut self,
        last_state: &mut State,
        text: &mut Cursor,
        offset: &mut usize,
        memo: &mut Memo,
        budget: &mut Budget,
    ) -> Result<Outcome, Stop> {
        let (mut state, mut at) = (*last_state, *offset);
        let outcome = loop {
            if state >= MATCHED {
                break Outcome { looked: at as u32, matched: state == MATCHED };
            }
            // The last byte of a block is left to the step below, which consults the memo.
            let bytes = text.bytes_from(at);
            let in_block = !at & ((1 << self.memo_shift) - 1);
            let taken = self.follow(&mut state, &bytes[..bytes.len().min(in_block)]);
            let is_continuation = |byte: &u8| byte & 0xC0 == 0x80;
            at += (0..=taken)
                .rfind(|&index| !bytes.get(index).is_some_and(is_continuation))
                .unwrap_or(0);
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
        (*last_state, *offset) = (state, at);
        Ok(outcome)
    }

    /// Takes bytes for as long as their moves are known and nothing is decided, and counts them. It can
    /// stop inside a character that changes nothing.
    #[inline(always)]
    fn follow(&self, state: &mut State, bytes: &[u8]) -> usize {
        let mut index = 0;
        while let Some(row) = self.states.get(*state as usize) {
            if let Some(Some(skip)) = &row.skip {
                index = skip.next_exit(bytes, index);
            }
            match bytes.get(index).map(|&byte| row.moves[usize::from(byte)]) {
                None | Some(UNKNOWN) => break,
                Some(next) => (*state, index) = (next, index + 1),
            }
        }
        index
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
        self.states.get(state as usize).map_or(state.into(), |row| self.terms.fingerprint(row.term))
    }

    /// The anchor holds at the start and at the end of the text.
    fn matches_at_edge(&self, state: State) -> bool {
        self.terms.nullable_at(self.states[state as usize].term, true)
    }

    #[inline]
    fn step(
        &mut self,
        state: State,
        c: char,
        in_crlf: bool,
        budget: &mut Budget,
    ) -> Result<State, Stop> {
        let row = &self.states[state as usize];
        let special = match c {
            '\n' if in_crlf => Some(Special::LfInCrlf),
            '\r' if in_crlf => Some(Special::CrInCrlf),
            '\n' => Some(Special::Lf),
            _ => (!c.is_ascii()).then_some(Special::Wide),
        };
        match special.map_or(row.moves[c as usize % 256], |special| row.special[special as usize]) {
            UNKNOWN => self.build_move(state, c, special, budget),
            next => Ok(next),
        }
    }

    #[cold]
    fn build_move(
        &mut self,
        state: State,
        c: char,
        special: Option<Special>,
        budget: &mut Budget,
    ) -> Result<State, Stop> {
        let term = self.make_room(self.states[state as usize].term);
        let anchored = matches!((c, special), ('\r', None) | (_, Some(Special::Lf)));
        let (state, derived) = (self.intern(term), self.terms.derive_at(term, c, anchored)?);
        let next = self.intern(derived);
        if next == state && self.states[state as usize].skip.is_none() {
            self.states[state as usize].skip = Some(self.skip(term)?.map(Box::new));
        }
        let Row { moves, special: special_moves, .. } = &mut self.states[state as usize];
        match special {
            None => moves[c as usize] = next,
            Some(Special::Wide) if !self.terms.treats_wide_alike(term) => {}
            Some(special) => special_moves[special as usize] = next,
        }
        if c == '\n' && !self.terms.has_anchor(term) {
            moves[c as usize] = next;
        } else if special_moves[Special::Wide as usize] == state {
            moves[0x80..].fill(state);
        }
        budget.spend(self.terms.take_work() * NODE_COST)?;
        Ok(next)
    }

    /// A skip for a state that nearly every character leads back to.
    fn skip(&mut self, term: TermId) -> Result<Option<Skip>, Stop> {
        let mut exits = if self.terms.has_anchor(term) { 1 << b'\n' | 1 << b'\r' } else { 0 };
        for class in self.terms.next_ascii_classes(term) {
            if self.terms.derive(term, char::from(class.trailing_zeros() as u8))? != term {
                exits |= class;
            }
            if !Skip::fits(exits) {
                return Ok(None);
            }
        }
        let passes_wide =
            self.terms.treats_wide_alike(term) && self.terms.derive(term, 'é')? == term;
        Ok(Some(Skip::new(exits, passes_wide)))
    }

    fn intern(&mut self, term: TermId) -> State {
        match term {
            TermId::NOTHING => FAILED,
            TermId::EVERYTHING => MATCHED,
            _ => *self.ids.entry(term).or_insert_with(|| {
                self.states.push(Row {
                    moves: [UNKNOWN; 256],
                    special: [UNKNOWN; 4],
                    term,
                    skip: None,
                });
                self.states.len() as State - 1
            }),
        }
    }

    /// Empties the cache if it is full, and returns the id that `kept` then has.
    fn make_room(&mut self, kept: TermId) -> TermId {
        if self.bytes() <= self.floor + self.byte_limit
            && self.states.len() < usize::from(MATCHED - 4)
        {
            return kept;
        }
        let mut terms = std::mem::take(&mut self.terms);
        let kept = terms.retain([kept])(kept);
        *self = Self { floor: terms.bytes(), terms, ..Self::new(self.byte_limit, self.memo_shift) };
        kept
    }
}
