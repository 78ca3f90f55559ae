//! Tokens that the table finds by itself, and catching up with what it has done or deferred.
//!
//! If the table stops while a guess is open, the tokens from the first such guess on are dropped, and
//! that one is found again with its guards. Going back a short way costs each token a bounded amount.
//! Where a longer stretch has been read in vain twice, the plain loop and its memo take over, which
//! keeps the time linear.

use super::Scanner;
use super::guards::Opening;
use super::quick::Progress;
use super::search::Match;
use crate::grammar::Action;
use crate::lexer::automaton::Deferred;
use crate::lexer::boundary::Previous;
use crate::lexer::kind::RawToken;
use crate::lexer::memo::nearby_bytes;
use crate::lexer::run::{HaltReason, Run};
use crate::lexer::stack::Frame;
use crate::lexer::table::Reach;
use crate::limits::MODE_STACK;

impl<'a> Scanner<'a> {
    /// Takes tokens for as long as the table finds them, and then the one in which it stopped.
    #[inline]
    pub(super) fn table_tokens(
        &mut self,
        opening: Opening,
        until: usize,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        let (start, limit) = (self.at, self.memory.level.limit);
        let generation = self.cache.automaton.generation();
        let mut progress =
            Progress { state: opening.state, at: start, looked: opening.looked, winner: None };
        let folds = self.unconfirmed.start != start || self.unconfirmed.is_empty();
        if folds && !self.fold(&mut progress, until.min(limit), run)? {
            return Ok(());
        }
        let Progress { mut state, at: mut end, mut looked, winner } = progress;
        if !folds || end >= until {
            end = self.follow(&mut state, end..limit)?;
        }
        looked = looked.max(self.looked_after(state, end));
        let winner = match winner {
            None if !self.is_undecided(state, end) => self.winner(state, end, &mut looked)?,
            known => known,
        };
        match winner {
            _ if self.is_past_limit(looked) => self.read_further(),
            Some(kind) => self.offer(Match { kind, end, looked }, run),
            // Building an entry may have emptied the cache, and the first state with it.
            None if self.at == start && self.cache.automaton.generation() == generation => {
                self.searched_token(opening, until, run)
            }
            None => {
                let opening = self.opening()?;
                self.searched_token(opening, until, run)
            }
        }
    }

    /// The table must leave a push to the scanner if the token's mode is wanted, or the stack is full.
    #[inline]
    pub(super) fn reach(&self) -> Reach {
        let is_full = self.boundary.stack.depth() as usize == MODE_STACK;
        if self.notes_modes || is_full { Reach::Undeferred } else { Reach::All }
    }

    /// Runs the table up to `end` at most. Says whether `progress` is then in the token at the
    /// scanner's position; if not, that token must be found again.
    #[inline]
    fn fold(
        &mut self,
        progress: &mut Progress,
        end: usize,
        run: &mut Run,
    ) -> Result<bool, HaltReason> {
        loop {
            let (known, scopes, from) = (run.tokens.len(), run.scopes.len(), progress.at);
            self.note_scope(run);
            let outcome = self.fold_tokens(progress, end, &mut run.tokens);
            let deferred;
            (progress.state, deferred) = self.cache.automaton.split(progress.state);
            let is_trap = progress.at < end;
            self.cache.automaton.note_stop(progress.at - from, is_trap && deferred.has_doubt());
            let mut looked = progress.looked.max(progress.at);
            if deferred.has_doubt() {
                let guessed = run.tokens.iter().rposition(|token| token.defers());
                let guessed = guessed.expect("a doubt starts at a token");
                looked = progress.looked.max(run.tokens[guessed].end as usize + 1);
                run.tokens.truncate(guessed);
            }
            if run.tokens.len() > known {
                self.catch_up(known, progress, deferred, run)?;
                run.looked = run.looked.max(self.at + 1).max(looked);
            } else {
                run.scopes.truncate(scopes);
            }
            outcome?;
            if deferred.has_doubt() {
                let read_twice = self.unconfirmed.end.min(progress.at).saturating_sub(self.at);
                if read_twice > nearby_bytes(self.tuning.memo_shift) {
                    self.memory.level.horizon = progress.at;
                }
                self.unconfirmed = self.at..self.unconfirmed.end.max(progress.at);
                return Ok(false);
            }
            // Once the push is made, the table may be able to go on.
            if deferred.below.is_none() {
                return Ok(true);
            }
        }
    }

    /// Moves past the tokens of `run` from the one at `first` on, which the table has found.
    #[inline]
    fn catch_up(
        &mut self,
        first: usize,
        progress: &Progress,
        deferred: Deferred,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        let mode = self.cache.automaton.state(progress.state).key.frame.mode;
        let lower = deferred.below.unwrap_or(mode);
        if lower != self.boundary.stack.top.mode {
            self.boundary.stack.top = Frame::plain(lower);
        }
        if deferred.below.is_some() {
            let tokens = &run.tokens[first..];
            let pushes =
                |&it: &RawToken| it.defers() && matches!(self.actions(it), [Action::Push(_)]);
            let index = tokens.iter().rposition(pushes).expect("a token pushed the mode");
            let start = tokens[..index].last().map_or(self.at, |before| before.end as usize);
            let opener = start..tokens[index].end as usize;
            self.push(Frame::plain(mode), self.backdrop(), &opener, run)?;
        }
        let last = run.tokens[run.tokens.len() - 1];
        self.at = last.end as usize;
        self.boundary.advance(Previous::Other);
        self.boundary.entered =
            matches!(self.actions(last), [Action::Push(_) | Action::Switch(_)]).into();
        Ok(())
    }

    #[inline]
    fn actions(&self, token: RawToken) -> &'a [Action] {
        token.kind().rule().map_or(&[], |rule| &self.grammar[rule].actions)
    }
}
