//! The message for unmatched input: what was found and, where a rule had begun to match, which
//! rule and what it expected next.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::automaton::Live;
use super::cursor::Cursor;
use super::stack::Frame;
use super::{CacheGuard, Lexer};
use crate::budget::{Account, Budget, NEVER_INTERRUPTED};
use crate::grammar::{Grammar, Guard, ModeId};
use crate::regex::{TermId, describe_next, quote};

/// How far a rule that never ends is followed; there are up to a hundred messages for each edit.
const FOLLOWED_BYTES: usize = 2048;
const STEPS: u64 = 20_000_000;

pub(super) struct Explainer<'a> {
    grammar: &'a Grammar,
    cache: CacheGuard<'a>,
    text: Cursor<'a>,
    budget: Budget<'a>,
    /// By the term's fingerprint.
    expectations: FxHashMap<u64, Option<String>>,
}

impl<'a> Explainer<'a> {
    pub fn new(lexer: &'a Lexer, text: Cursor<'a>) -> Self {
        let budget = Budget::new(lexer.tuning().allowing(Account::new(STEPS)), &NEVER_INTERRUPTED);
        Self {
            grammar: lexer.grammar(),
            cache: lexer.cache(),
            text,
            budget,
            expectations: FxHashMap::default(),
        }
    }

    pub fn explain(&mut self, range: Range<usize>, frame: &Frame) -> String {
        let mut message = format!("unexpected {}", quote(self.text.chars(range.clone())));
        if frame.mode != ModeId::MAIN {
            message += &format!(" in mode `{}`", self.grammar[frame.mode].name);
        }
        if let Some(attempt) = self.attempt(range.start, frame) {
            message += &format!(": {attempt}");
        }
        message
    }

    fn attempt(&mut self, start: usize, frame: &Frame) -> Option<String> {
        let (Live { rule, term, .. }, end) = self.furthest_rule(start, frame)?;
        let rule = &self.grammar[rule];
        let (label, matched) = (&self.grammar[rule.label].name, quote(self.text.chars(start..end)));
        if self.cache.automaton.terms.nullable(term) {
            let condition = match rule.guard.as_ref()? {
                Guard::LineEnd => "only at the end of a line".into(),
                Guard::Before(expr) => {
                    let guard = self.cache.automaton.terms.lower(expr, frame.param.as_ref());
                    format!("only before {}", self.expectation(guard)?)
                }
                Guard::NotBefore(_) => "not before what follows it here".into(),
            };
            return Some(format!("`{label}` matches {matched}, but {condition}"));
        }
        let expected = self.expectation(term)?;
        let found = match self.text.char_at(end) {
            None => ", but the text ends".into(),
            Some(_) if end - start >= FOLLOWED_BYTES => String::new(),
            Some('\n' | '\r') => ", but the line ends".into(),
            Some(c) => format!(", but found {}", quote([c])),
        };
        Some(format!("after {matched}, `{label}` expected {expected}{found}"))
    }

    /// The first of the rules that got furthest from `start`, and how far that was.
    fn furthest_rule(&mut self, start: usize, frame: &Frame) -> Option<(Live, usize)> {
        let automaton = &mut self.cache.automaton;
        let (mut state, mut at) = (automaton.start(frame, self.text.at_line_start(start)), start);
        while let Some(c) = self.text.char_at(at).filter(|_| at - start < FOLLOWED_BYTES) {
            self.budget.spend(1).ok()?;
            let known = automaton.known_entry(state, c);
            let entry =
                known.or_else(|| automaton.build_entry(&mut state, c, &mut self.budget).ok())?;
            if !entry.continues() {
                break;
            }
            (state, at) = (entry.next, at + c.len_utf8());
        }
        Some((*automaton.state(state).key.live.first()?, at)).filter(|_| at > start)
    }

    fn expectation(&mut self, term: TermId) -> Option<String> {
        let terms = &mut self.cache.automaton.terms;
        let known = self.expectations.entry(terms.fingerprint(term));
        known.or_insert_with(|| describe_next(terms, term)).clone()
    }
}
