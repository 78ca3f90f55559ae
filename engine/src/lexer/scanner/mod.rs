//! Splits text into tokens: which way each token is found, and what its actions do.
//!
//! The table finds tokens for as long as each ends where its automaton stops. A token that needs
//! going back is found by the plain loop in `search`, and so are all tokens that start inside a
//! long stretch that it read in vain, because only that loop knows the memo.

mod long;
mod search;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use self::search::Match;
use super::automaton::Stopped;
use super::cursor::Cursor;
use super::kind::{Kind, RawToken};
use super::memo::Memo;
use super::run::{Boundary, Cause, Halt, HaltReason, Problem, Run};
use super::stack::Frame;
use super::{CacheGuard, Lexer, Tuning};
use crate::budget::{Account, Budget};
use crate::grammar::{Argument, Grammar, Move};
use crate::limits::MODE_STACK;
use crate::regex::{Param, Span};

/// What scanning has learnt about one version of a text. Passing it from one scanner to the next
/// keeps lexing in instalments linear.
#[derive(Default)]
pub(crate) struct Memory {
    tokens: Memo,
    guards: Memo,
    /// The end of the text that was read in vain.
    horizon: usize,
    account: Account,
}

impl Memory {
    /// An interrupted token is scanned again from its start, and must not pay twice.
    pub fn refund(&mut self) {
        self.account = Account::default();
    }
}

pub(crate) struct Scanner<'a> {
    grammar: &'a Grammar,
    tuning: Tuning,
    cache: CacheGuard<'a>,
    text: Cursor<'a>,
    memory: Memory,
    budget: Budget<'a>,
    /// The end of the last token.
    at: usize,
    boundary: Boundary,
    /// A token this long is held back, to be a run of its own.
    long: usize,
    held: Option<Match>,
    /// Bytes read, each time that they were.
    scanned: u64,
    buffer: String,
}

impl<'a> Scanner<'a> {
    pub fn new(
        lexer: &'a Lexer,
        text: Cursor<'a>,
        at: usize,
        boundary: Boundary,
        memory: Memory,
        interrupt: &'a AtomicBool,
    ) -> Self {
        let mut budget = Budget::new(lexer.tuning().allowing(memory.account), interrupt);
        budget.skip_to(at);
        Self {
            grammar: lexer.grammar(),
            tuning: lexer.tuning(),
            cache: lexer.cache(),
            text,
            memory,
            budget,
            at,
            boundary,
            long: usize::MAX,
            held: None,
            scanned: 0,
            buffer: String::new(),
        }
    }

    pub fn at(&self) -> usize {
        self.at
    }

    pub fn is_done(&self) -> bool {
        self.at == self.text.len()
    }

    pub fn text(&mut self) -> &mut Cursor<'a> {
        &mut self.text
    }

    pub fn boundary(&self) -> &Boundary {
        &self.boundary
    }

    /// What it has learnt, and the number of bytes that it read.
    pub fn finish(self) -> (Memory, u64) {
        (Memory { account: self.budget.account, ..self.memory }, self.scanned)
    }

    /// Fills `run` with tokens up to the first that ends at or after `until`. On a halt it has the
    /// tokens before that.
    pub fn scan(&mut self, until: usize, run: &mut Run) -> Result<(), Halt> {
        run.restart(self.at, &self.boundary.stack);
        let until = until.min(self.text.len());
        while self.at < until && self.held.is_none() {
            let outcome = if self.tuning.fast_path && self.at >= self.memory.horizon {
                self.table_tokens(until, run)
            } else {
                self.searched_token(run)
            };
            outcome.map_err(|reason| Halt { at: self.at, reason })?;
        }
        Ok(())
    }

    fn table_tokens(&mut self, until: usize, run: &mut Run) -> Result<(), HaltReason> {
        let (mut state, known) = (self.start_state(), run.tokens.len());
        let mut stop = self.follow(&mut state, self.at..until, true, &mut run.tokens);
        if let Ok(at) = stop
            && at >= until
        {
            stop = self.follow(&mut state, at..self.text.len(), false, &mut run.tokens);
        }
        if let Some(last) = run.tokens[known..].last() {
            self.at = last.end as usize;
            run.looked = run.looked.max(self.at + 1);
            self.boundary.after_unmatched = false;
            // The table makes `switch` moves by itself.
            let mode = self.cache.automaton.state(state).key.frame.mode;
            if mode != self.boundary.stack.top.mode {
                self.boundary.stack.top = Frame::plain(mode);
            }
        }
        let end = stop?;
        let mut looked = end + 1;
        match self.winner(state, end, &mut looked)? {
            Some(kind) => self.offer(Match { kind, end, looked }, run),
            None => self.searched_token(run),
        }
    }

    fn searched_token(&mut self, run: &mut Run) -> Result<(), HaltReason> {
        loop {
            let state = self.start_state();
            let found = self.longest_match(state)?;
            if found.kind != Kind::UNMATCHED {
                return self.offer(found, run);
            }
            run.looked = run.looked.max(found.looked);
            let stack = &self.boundary.stack;
            if !self.grammar[stack.top.mode].else_pop || stack.depth() == 0 {
                self.unmatched_char(run);
                return Ok(());
            }
            self.pop(run);
        }
    }

    fn unmatched_char(&mut self, run: &mut Run) {
        let start = self.at;
        self.at += self.text.char_at(start).map_or(0, char::len_utf8);
        self.scanned += (self.at - start) as u64;
        run.looked = run.looked.max(self.at + 1);
        if std::mem::replace(&mut self.boundary.after_unmatched, true) {
            run.tokens.pop();
            match run.problems.last_mut() {
                Some(problem) => problem.range.end = self.at,
                None => run.carried = self.at - run.start,
            }
        } else {
            let cause = Cause::Unmatched(self.boundary.stack.top.clone());
            run.problems.push(Problem { range: start..self.at, cause });
        }
        run.tokens.push(RawToken::new(Kind::UNMATCHED, self.at));
    }

    #[inline]
    fn offer(&mut self, found: Match, run: &mut Run) -> Result<(), HaltReason> {
        if found.end - self.at >= self.long {
            self.held = Some(found);
            return Ok(());
        }
        self.accept(found, run)
    }

    #[inline]
    fn accept(
        &mut self,
        Match { kind, end, looked }: Match,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        let id = kind.rule().expect("a match has a rule");
        let rule = &self.grammar[id];
        if kind.may_capture() && rule.expr.has_param() {
            run.params
                .extend(self.boundary.stack.top.param.clone().map(|param| (end as u32, param)));
        }
        if !rule.moves.is_empty() {
            self.make_moves(&rule.moves, kind, self.at..end, run)?;
        }
        let actions = (0..rule.messages.len() as u32).map(|index| Cause::Action(id, index));
        run.problems.extend(actions.map(|cause| Problem { range: self.at..end, cause }));
        run.tokens.push(RawToken::new(kind, end));
        run.looked = run.looked.max(looked);
        (self.at, self.boundary.after_unmatched) = (end, false);
        Ok(())
    }

    fn make_moves(
        &mut self,
        moves: &[Move],
        kind: Kind,
        token: Range<usize>,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        let (own_param, mut spans) = (self.boundary.stack.top.param.clone(), None);
        for &action in moves {
            let (Move::Push(mode, argument) | Move::Switch(mode, argument)) = action else {
                self.pop(run);
                continue;
            };
            let param = match argument {
                None => None,
                Some(Argument::Param) => own_param.clone(),
                Some(Argument::Capture(label)) => {
                    if spans.is_none() {
                        self.captures(
                            kind,
                            token.clone(),
                            own_param.as_ref(),
                            spans.insert(Vec::new()),
                        )?;
                    }
                    let last = spans.iter().flatten().rfind(|span| span.label == label);
                    let range = last.map_or(token.end..token.end, |span| span.range.clone());
                    Some(Param::new(self.text.slice(range, &mut self.buffer)))
                }
            };
            let stack = &mut self.boundary.stack;
            if matches!(action, Move::Switch(..)) {
                stack.top = Frame { mode, param };
            } else if stack.depth() as usize == MODE_STACK {
                return Err(HaltReason::StackLimit);
            } else {
                stack.push(Frame { mode, param });
                run.openers.push(token.clone());
            }
        }
        Ok(())
    }

    fn pop(&mut self, run: &mut Run) {
        self.boundary.stack.pop();
        run.openers.pop();
        run.lowest = run.lowest.min(self.boundary.stack.depth());
    }

    /// Replaces `spans` with the labelled groups of a token.
    pub fn captures(
        &mut self,
        kind: Kind,
        token: Range<usize>,
        param: Option<&Param>,
        spans: &mut Vec<Span>,
    ) -> Result<(), HaltReason> {
        spans.clear();
        let Some(rule) = kind.rule().filter(|_| kind.may_capture()) else { return Ok(()) };
        let text = self.text.slice(token.clone(), &mut self.buffer);
        self.scanned += text.len() as u64;
        let marks = self.cache.posix.marks(&self.grammar[rule].expr, param, text, &mut self.budget);
        let marks = marks.map_err(|stop| Stopped(stop, rule))?;
        Span::collect(marks.expect("a token matches its rule"), token.start, spans);
        Ok(())
    }
}
