//! Tokens too long to scan again for each edit: they are runs of their own, and scanning can be
//! taken up again at a checkpoint inside them.

use std::ops::Range;

use super::Scanner;
use crate::lexer::automaton::Checkpoint;
use crate::lexer::kind::Kind;
use crate::lexer::run::{Halt, HaltReason, Run};

/// How a token starts.
pub(crate) struct TokenStart {
    /// `None` if no token starts there after all: a move or the region's end comes first.
    pub checkpoint: Option<Checkpoint>,
    /// The end of the text that was read to find that out.
    pub looked: usize,
}

impl Scanner<'_> {
    /// From now on a run ends before a token of `bytes` or more; see [`Scanner::release`]. With 0 it
    /// also ends before each unmatched character.
    pub fn hold_tokens_from(&mut self, bytes: usize) {
        self.long = bytes;
    }

    pub fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    pub fn held_end(&self) -> Option<usize> {
        self.held.map(|found| found.end)
    }

    /// Makes the token that was held back the only one of `run`.
    pub fn release(&mut self, run: &mut Run) -> Result<(), Halt> {
        self.in_run(run, |scanner, run| {
            match scanner.held.take() {
                Some(found) if found.kind != Kind::UNMATCHED => scanner.accept(found, run)?,
                Some(found) => scanner.unmatched_to(found.end, found.looked, run),
                None => {}
            }
            Ok(())
        })
    }

    /// For a token that starts at the scanner's position.
    pub fn token_start(&mut self) -> Result<TokenStart, HaltReason> {
        self.confine_text();
        if !self.has_text_left()? {
            return Ok(TokenStart { checkpoint: None, looked: self.at + 1 });
        }
        loop {
            let opening = self.opening()?;
            if !self.is_past_limit(opening.looked) {
                let starts = opening.movement.is_none()
                    || self.grammar[self.boundary.stack.top.mode].first_wins;
                let checkpoint = starts.then(|| self.cache.automaton.checkpoint(opening.state));
                return Ok(TokenStart { checkpoint, looked: opening.looked });
            }
            self.read_further()?;
        }
    }

    /// The checkpoint after `range`, given the one before it. There is none if no token goes on
    /// that far by the table alone, or if the cache no longer knows the state.
    pub fn checkpoint_after(
        &mut self,
        before: Option<Checkpoint>,
        range: Range<usize>,
    ) -> Result<Option<Checkpoint>, HaltReason> {
        self.confine_text();
        if before.is_none() || !self.goes_on_to(range.end)? {
            return Ok(None);
        }
        let Some(mut state) = before.and_then(|before| self.cache.automaton.find(before)) else {
            return Ok(None);
        };
        let end = self.follow(&mut state, range.clone())?;
        Ok((end == range.end).then(|| self.cache.automaton.checkpoint(state)))
    }

    /// Takes the scanner's position to be inside a token, at `checkpoint`. If the token goes on
    /// from there and is still of `kind`, holds the rest of it.
    pub fn resume(&mut self, checkpoint: Checkpoint, kind: Kind) -> Result<(), HaltReason> {
        self.confine_text();
        while self.has_text_left()?
            && let Some(state) = self.cache.automaton.find(checkpoint)
        {
            let found = self.longest_match(state)?;
            if !self.is_past_limit(found.looked) {
                self.held = Some(found).filter(|found| found.kind == kind);
                break;
            }
            self.read_further()?;
        }
        Ok(())
    }
}
