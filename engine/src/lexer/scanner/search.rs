//! Following the automaton over the text: by the table's own loop, or by the plain longest-match
//! loop that the rest is tested against.

use std::ops::Range;

use super::Scanner;
use super::bookmarks::TokenBookmark;
use crate::budget::Stop;
use crate::grammar::RuleId;
use crate::lexer::automaton::{State, Stopped};
use crate::lexer::kind::{Kind, RawToken};
use crate::lexer::memo::Outcome;
use crate::lexer::table::{Entry, Reach, StateId};
use crate::regex::TermId;

#[derive(Clone, Copy)]
pub(super) struct Match {
    pub kind: Kind,
    pub end: usize,
    /// The end of the text that was looked at to find it.
    pub looked: usize,
}

impl Scanner<'_> {
    #[inline(always)]
    pub(super) fn entry(
        &mut self,
        state: &mut StateId,
        c: char,
        at: usize,
    ) -> Result<Entry, Stopped> {
        match self.cache.automaton.known_entry(*state, c) {
            Some(entry) => Ok(entry),
            None => self.build_entry(state, c, at),
        }
    }

    #[cold]
    fn build_entry(&mut self, state: &mut StateId, c: char, at: usize) -> Result<Entry, Stopped> {
        self.budget.read_to(at);
        self.cache.automaton.build_entry(state, c, &mut self.budget)
    }

    pub(super) fn spend(&mut self, steps: u64, state: StateId, at: usize) -> Result<(), Stopped> {
        self.budget.read_to(at);
        self.budget.spend(steps).map_err(|stop| self.cache.automaton.stopped_in(state, stop))
    }

    pub(super) fn spend_on(&mut self, rule: RuleId, steps: u64) -> Result<(), Stopped> {
        self.budget.spend(steps).map_err(|stop| self.stopped(stop, rule))
    }

    pub(super) fn stopped(&self, stop: Stop, rule: RuleId) -> Stopped {
        Stopped(stop, self.cache.owner.id, rule)
    }

    /// The end of the text that was looked at to see that a token in `state` ends at `at`. One that
    /// can take no more need not wait for text that has not arrived.
    #[inline]
    pub(super) fn looked_after(&self, state: StateId, at: usize) -> usize {
        let is_complete = || {
            let State { key, .. } = self.cache.automaton.state(state);
            key.last.is_some() && key.live.iter().all(|live| live.term == TermId::EMPTY)
        };
        if self.boundary.region.is_none() && self.is_past_limit(at + 1) && is_complete() {
            at
        } else {
            at + 1
        }
    }

    /// Whether the table stopped at `at` for a guard that decides if the token goes on.
    #[inline]
    pub(super) fn is_undecided(&mut self, state: StateId, at: usize) -> bool {
        self.grammar[self.boundary.stack.top.mode].first_wins
            && self.text.char_at(at).is_some_and(|c| {
                self.cache.automaton.known_entry(state, c).is_some_and(Entry::is_undecided)
            })
    }

    /// Takes characters from `range` for as long as the table lets the token go on, and returns where it
    /// stopped. The ends of `range` are character boundaries.
    pub(super) fn follow(
        &mut self,
        state: &mut StateId,
        range: Range<usize>,
    ) -> Result<usize, Stopped> {
        let mut at = range.start;
        while at < range.end {
            let (table, bytes) = (&self.cache.automaton.table, self.text.bytes_from(at));
            let bytes = &bytes[..bytes.len().min(range.end - at)];
            let taken = table.run(state, bytes, at, Reach::Token, &mut Vec::new());
            (at, self.scanned) = (at + taken, self.scanned + taken as u64);
            match bytes.get(taken) {
                None => self.spend(0, *state, at)?,
                Some(&byte) if byte.is_ascii() && table.get(*state, byte) != Entry::UNKNOWN => {
                    break;
                }
                Some(_) if self.step_off_table(state, &mut at, None)? => {}
                Some(_) => break,
            }
        }
        Ok(at)
    }

    /// Goes back to the start of the character in which the table stopped, and says whether it could
    /// then take that. Given `tokens`, the character may start the next token.
    #[inline(never)]
    pub(super) fn step_off_table(
        &mut self,
        state: &mut StateId,
        at: &mut usize,
        tokens: Option<&mut Vec<RawToken>>,
    ) -> Result<bool, Stopped> {
        let automaton = &self.cache.automaton;
        let is_new = automaton.table.get(*state, self.text.bytes_from(*at)[0]) == Entry::UNKNOWN;
        if let Some((before, taken)) = automaton.state(*state).in_character {
            (*state, *at) = (before, *at - usize::from(taken));
        }
        let c = self.text.char_at(*at).expect("the table stopped before a byte");
        let entry = self.entry(state, c, *at)?;
        if is_new && !c.is_ascii() {
            self.cache.automaton.spell_out(*state, c, entry);
        }
        match (entry.emitted(*at), tokens) {
            (Some(token), Some(tokens)) if !token.defers() || self.reach() == Reach::All => {
                tokens.push(token)
            }
            _ if entry.continues() => {}
            _ => return Ok(false),
        }
        (*state, *at) = (entry.next, *at + c.len_utf8());
        self.scanned += c.len_utf8() as u64;
        Ok(true)
    }

    /// The longest match that goes on from `state` at the scanner's position.
    pub(super) fn longest_match(&mut self, mut state: StateId) -> Result<Match, Stopped> {
        let shift = self.tuning.memo_shift;
        let (mut at, mut looked) = (self.at, 0);
        let (mut kind, mut end) = (Kind::UNMATCHED, at);
        let scan = (at == self.bookmarked).then(|| (at, self.cache.automaton.checkpoint(state)));
        if let Some((_, mark)) = self.memory.level.bookmarks.token.filter(|it| Some(it.0) == scan)
            && let Some(known) = self.cache.automaton.find(mark.state)
        {
            (state, at, Match { kind, end, looked }) = (known, mark.at, mark.found);
        }
        let from = at;
        self.memory.level.tokens.begin(at >> shift);
        loop {
            if let Some(scan) = scan {
                // A guard has read to where the text ends for now, so the match will be thrown away.
                if self.is_past_limit(looked) {
                    break;
                }
                let (state, found) =
                    (self.cache.automaton.checkpoint(state), Match { kind, end, looked });
                self.memory.level.bookmarks.token =
                    Some((scan, TokenBookmark { at, state, found }));
            }
            let Some(c) = self.text.char_at(at) else { break };
            let mut entry = self.entry(&mut state, c, at)?;
            if entry.is_undecided()
                && let Some(rule) = self.winner(state, at, &mut looked)?.and_then(Kind::rule)
            {
                self.cache.automaton.without_later_rules(&mut state, rule);
                entry = self.entry(&mut state, c, at)?;
            }
            if !entry.continues() && !entry.is_undecided() {
                break;
            }
            let block = at >> shift;
            (state, at) = (entry.next, at + c.len_utf8());
            if let Some(winner) = self.winner(state, at, &mut looked)? {
                (kind, end) = (winner, at);
                self.memory.level.tokens.forget_trail();
            } else if self.tuning.fast_path && at >> shift == block {
                at = self.skip_in_vain(state, at..(block + 1) << shift);
            }
            if at >> shift != block {
                self.spend(1 << shift, state, at)?;
                let future = self.cache.automaton.state(state).future;
                if let Some(known) = self.memory.level.tokens.visit(at >> shift, future) {
                    looked = looked.max(known.looked as usize);
                    break;
                }
            }
        }
        self.scanned += (at - from) as u64;
        looked = looked.max(self.looked_after(state, at));
        if self.memory.level.tokens.end(Outcome { looked: looked as u32, matched: false }) {
            self.memory.level.horizon = self.memory.level.horizon.max(at);
        }
        Ok(Match { kind, end, looked })
    }

    /// Skips what it can of `range` if no rule matches in `state`, and returns where it got to.
    #[inline]
    fn skip_in_vain(&mut self, state: StateId, range: Range<usize>) -> usize {
        let automaton = &self.cache.automaton;
        match automaton.table.skip(state).filter(|_| automaton.state(state).accepts.is_empty()) {
            Some(skip) => {
                let bytes = self.text.bytes_from(range.start);
                // Whole vectors may be read, past the end of the range.
                let skipped = skip.next_exit(&bytes[..bytes.len().min(range.len() + 16)], 0);
                self.text.boundary_from(range.end.min(range.start + skipped))
            }
            None => range.start,
        }
    }
}
