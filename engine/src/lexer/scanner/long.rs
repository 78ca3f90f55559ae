//! Tokens too long to scan again for each edit: they are runs of their own, and scanning can be
//! taken up again at a checkpoint inside them.

use std::ops::Range;

use super::Scanner;
use crate::lexer::automaton::Checkpoint;
use crate::lexer::kind::Kind;
use crate::lexer::run::{Halt, HaltReason, Run};

impl Scanner<'_> {
    /// From now on a run ends before a token of `bytes` or more; see [`Scanner::release`].
    pub fn hold_tokens_from(&mut self, bytes: usize) {
        self.long = bytes;
    }

    pub fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    /// Makes the token that was held back the only one of `run`.
    pub fn release(&mut self, run: &mut Run) -> Result<(), Halt> {
        run.restart(self.at, &self.boundary.stack);
        let Some(found) = self.held.take() else { return Ok(()) };
        self.accept(found, run).map_err(|reason| Halt { at: self.at, reason })
    }

    /// The checkpoint for a token that starts at the scanner's position.
    pub fn token_start(&mut self) -> Checkpoint {
        let state = self.start_state();
        self.cache.automaton.checkpoint(state)
    }

    /// The checkpoint after `range`, given the one before it. There is none if no token goes on
    /// that far, or if the cache no longer knows the state.
    pub fn checkpoint_after(
        &mut self,
        before: Option<Checkpoint>,
        range: Range<usize>,
    ) -> Result<Option<Checkpoint>, HaltReason> {
        let Some(mut state) = before.and_then(|before| self.cache.automaton.find(before)) else {
            return Ok(None);
        };
        let end = self.follow(&mut state, range.clone(), false, &mut Vec::new())?;
        Ok((end == range.end).then(|| self.cache.automaton.checkpoint(state)))
    }

    /// Takes the scanner's position to be inside a token, at `checkpoint`. If the token goes on
    /// from there and is still of `kind`, holds the rest of it.
    pub fn resume(&mut self, checkpoint: Checkpoint, kind: Kind) -> Result<(), HaltReason> {
        if let Some(state) = self.cache.automaton.find(checkpoint) {
            self.held = Some(self.longest_match(state)?).filter(|found| found.kind == kind);
        }
        Ok(())
    }
}
