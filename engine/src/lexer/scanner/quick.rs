//! The commonest traps, taken without going back to the scanner's main loop: those for guards that a
//! few bytes decide, around a token that does nothing to the stack.

use super::Scanner;
use crate::grammar::RuleId;
use crate::lexer::automaton::{Candidate, Choice, Ending, Stopped};
use crate::lexer::cache::Cache;
use crate::lexer::kind::{Kind, RawToken};
use crate::lexer::lookaround::Side;
use crate::lexer::table::{Entry, Reach, StateId};

/// Where [`Scanner::fold_tokens`] has got to in the token under way.
pub(super) struct Progress {
    pub state: StateId,
    pub at: usize,
    /// The end of the text that guards have read.
    pub looked: usize,
    /// Set if the token is known to end at `at`.
    pub winner: Option<Kind>,
}

impl Scanner<'_> {
    /// Adds tokens for as long as the table finds them, or nearly does, and goes up to `end` at most.
    #[inline(never)]
    pub(super) fn fold_tokens(
        &mut self,
        progress: &mut Progress,
        end: usize,
        tokens: &mut Vec<RawToken>,
    ) -> Result<(), Stopped> {
        let reach = self.reach();
        while progress.at < end {
            let (from, piece) = (progress.at, self.text.bytes_from(progress.at));
            // Once a guard has read far, its memo must be consulted.
            let visible = if self.memory.level.ahead.is_empty() { piece.len() } else { 0 };
            let (trap, read) =
                self.cache.fold_piece(progress, piece, end - from, visible, reach, tokens);
            self.scanned += (progress.at - from + read) as u64;
            let Progress { state, at, looked, winner } = progress;
            let goes_on = match trap {
                None => self.spend(0, *state, *at).map(|()| true)?,
                Some(_) if winner.is_some() => false,
                Some(_) if !piece[*at - from].is_ascii() => {
                    self.step_off_table(state, at, Some(tokens))?
                }
                Some(Entry::UNKNOWN) => self.learn_entry(state, *at)? != Entry::STOP,
                Some(entry) if entry.is_undecided() => self.step_undecided(state, at, looked)?,
                Some(_) => false,
            };
            if !goes_on {
                break;
            }
        }
        Ok(())
    }

    fn learn_entry(&mut self, state: &mut StateId, at: usize) -> Result<Entry, Stopped> {
        let c = char::from(self.text.bytes_from(at)[0]);
        self.entry(state, c, at)
    }

    /// As in `longest_match`, a rule that has matched in a `first wins` mode beats the later ones. Says
    /// whether that could be settled here.
    fn step_undecided(
        &mut self,
        state: &mut StateId,
        at: &mut usize,
        looked: &mut usize,
    ) -> Result<bool, Stopped> {
        let Some(winner) = self.near_winner(*state, *at, looked) else { return Ok(false) };
        if let Some(rule) = winner.and_then(Kind::rule) {
            self.cache.automaton.without_later_rules(state, rule);
        }
        let c = char::from(self.text.bytes_from(*at)[0]);
        let entry = self.entry(state, c, *at)?;
        if entry.continues() || entry.is_undecided() {
            (*state, *at, self.scanned) = (entry.next, *at + 1, self.scanned + 1);
        }
        Ok(true)
    }

    /// The rule that wins, if any does, where a token in `state` ends at `at`. `None` unless a few bytes
    /// decide each guard.
    #[inline(always)]
    pub(super) fn near_winner(
        &mut self,
        state: StateId,
        at: usize,
        looked: &mut usize,
    ) -> Option<Option<Kind>> {
        let mut index = 0;
        while let found = self.cache.automaton.state(state)
            && let Some(&kind) = found.accepts.get(index)
        {
            if index == found.guarded as usize || self.holds_nearby(kind.rule()?, at, looked)? {
                return Some(Some(kind));
            }
            index += 1;
        }
        Some(None)
    }

    /// Whether the look-aheads of `rule` hold at `at`, if a few bytes decide that.
    #[inline(always)]
    pub(super) fn holds_nearby(
        &mut self,
        rule: RuleId,
        at: usize,
        looked: &mut usize,
    ) -> Option<bool> {
        let ahead = self.memory.level.ahead.is_empty().then(|| self.text.bytes_from(at))?;
        let (holds, read) = self.cache.decide(rule, ahead)?;
        (*looked, self.scanned) = ((*looked).max(at + read), self.scanned + read as u64);
        Some(holds)
    }
}

impl Cache {
    /// Goes over up to `most` bytes of `piece`, which starts where `progress` is. Guards may read the
    /// first `visible`. Returns the trap that it stopped at, and the bytes that guards read.
    #[inline(always)]
    fn fold_piece(
        &self,
        progress: &mut Progress,
        piece: &[u8],
        most: usize,
        visible: usize,
        reach: Reach,
        tokens: &mut Vec<RawToken>,
    ) -> (Option<Entry>, usize) {
        let (automaton, from, bytes) =
            (&self.automaton, progress.at, &piece[..piece.len().min(most)]);
        let (mut index, mut all_read) = (0, 0);
        let trap = loop {
            index += automaton.table.run(
                &mut progress.state,
                &bytes[index..],
                from + index,
                reach,
                tokens,
            );
            let Some(&byte) = bytes.get(index) else { break None };
            let trap = automaton.table.get(progress.state, byte);
            if let Some(token) = trap.emitted(from + index) {
                if !byte.is_ascii() || automaton.split(trap.next).1.below.is_some() {
                    break Some(trap);
                }
                tokens.push(token);
                (progress.state, index) = (trap.next, index + 1);
                continue;
            }
            let ahead = piece.get(index..visible).unwrap_or_default();
            let Some(ending) = automaton.ending(trap) else { break Some(trap) };
            let Some((winner, read)) = self.choose(ending, ahead) else { break Some(trap) };
            (progress.looked, all_read) =
                (progress.looked.max(from + index + read), all_read + read);
            let start = match ending.start.conditions {
                _ if !winner.is_plain => None,
                None => Some(ending.start.state),
                Some(conditions) => (piece[..index].last())
                    .and_then(|&last| automaton.choice(conditions, [last, byte]))
                    .and_then(|choice| match choice {
                        Choice::Made { state, movement: None } => Some(state),
                        _ => None,
                    }),
            };
            let Some(start) = start else {
                progress.winner = Some(winner.kind);
                break Some(trap);
            };
            tokens.push(RawToken::new(winner.kind, from + index));
            progress.state = start;
        };
        progress.at = from + index;
        (trap, all_read)
    }

    /// The candidate that wins before `ahead`, and how much of that decides it.
    #[inline(always)]
    fn choose(&self, ending: &Ending, ahead: &[u8]) -> Option<(Candidate, usize)> {
        let mut most_read = 0;
        for &candidate in &ending.candidates {
            let (holds, read) =
                candidate.guarded.map_or(Some((true, 0)), |rule| self.decide(rule, ahead))?;
            most_read = most_read.max(read);
            if holds {
                return Some((candidate, most_read));
            }
        }
        None
    }

    #[inline(always)]
    fn decide(&self, rule: RuleId, ahead: &[u8]) -> Option<(bool, usize)> {
        self.lookaround.decide(self.lookaround.known_start(rule, Side::Ahead)?, ahead)
    }
}
