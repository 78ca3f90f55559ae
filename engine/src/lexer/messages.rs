//! Messages for the people who write in a language, who know nothing of its grammar's modes: what
//! was found or opened, and what was expected next.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Lexer;
use super::automaton::Live;
use super::cache::CacheGuard;
use super::cursor::Cursor;
use super::kind::GrammarId;
use super::run::Attempt;
use super::stack::Frame;
use crate::budget::{Account, Budget, NEVER_INTERRUPTED};
use crate::grammar::{Action, Grammar, Guard, Rule, RuleKind};
use crate::regex::{Params, TermId, describe_next, quote, shortest_match};

/// Rules that may leave a mode that are looked at, for a text that would close it.
const CLOSERS_TRIED: usize = 8;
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
    closers: FxHashMap<Frame, Option<String>>,
}

impl<'a> Explainer<'a> {
    pub fn new(lexer: &'a Lexer, text: Cursor<'a>) -> Self {
        let budget = Budget::new(lexer.tuning().allowing(Account::new(STEPS)), &NEVER_INTERRUPTED);
        Self {
            grammar: lexer.grammar(),
            cache: lexer.cached(GrammarId::HOST).take_cache(),
            text,
            budget,
            expectations: FxHashMap::default(),
            closers: FxHashMap::default(),
        }
    }

    pub fn unclosed(&mut self, opener: Range<usize>, frame: &Frame) -> String {
        if !self.closers.contains_key(frame) {
            let closer = self.closer(frame);
            self.closers.insert(frame.clone(), closer);
        }
        let opened = if opener.is_empty() {
            "what starts here".into()
        } else {
            quote(self.text.chars(opener))
        };
        match &self.closers[frame] {
            Some(closer) => format!("{opened} is never closed: expected {closer}"),
            None => format!("{opened} is never closed"),
        }
    }

    /// What would leave the mode with no complaint.
    fn closer(&mut self, frame: &Frame) -> Option<String> {
        let rules = self.grammar[frame.mode].rules.iter().map(|&rule| &self.grammar[rule]);
        let closes =
            |rule: &&Rule| rule.actions.first() == Some(&Action::Pop) && rule.messages.is_empty();
        let terms = &mut self.cache.automaton.terms;
        rules.filter(closes).take(CLOSERS_TRIED).find_map(|rule| {
            let expr = match (rule.kind, &rule.guards.list[..]) {
                (RuleKind::Move, [Guard::Before(expr), ..]) => expr,
                _ => &rule.expr,
            };
            let term = terms.lower(expr, frame.params.as_ref());
            let text = shortest_match(terms, term)?;
            Some(match (&text[..], rule.guards.at_line_start) {
                (['\n' | '\r'], _) => "the end of the line".into(),
                (_, true) => format!("{} at the start of a line", quote(text)),
                _ => quote(text),
            })
        })
    }

    pub fn unmatched(&mut self, range: Range<usize>, attempt: &Attempt) -> String {
        let found = quote(self.text.chars(range.clone()));
        let whole = 0..self.text.len();
        self.text.confine(0..attempt.room.map_or(whole.end, |room| range.start + room as usize));
        let reason = self.reason(range.start, attempt);
        self.text.confine(whole);
        reason.map_or_else(
            || format!("unexpected {found}"),
            |reason| format!("unexpected {found}: {reason}"),
        )
    }

    fn reason(&mut self, start: usize, attempt: &Attempt) -> Option<String> {
        let (Live { rule, term, .. }, end) = self.furthest_rule(start, attempt)?;
        let rule = &self.grammar[rule];
        let (label, matched) = (&self.grammar[rule.label], quote(self.text.chars(start..end)));
        if self.cache.automaton.terms.nullable(term) {
            let condition = self.condition(rule, attempt.frame.params.as_ref())?;
            return Some(match label.is_blank() {
                true => format!("{matched} can come here, but {condition}"),
                false => format!("`{}` matches {matched}, but {condition}", label.name),
            });
        }
        let subject = if label.is_blank() { String::new() } else { format!("`{}` ", label.name) };
        let expected = self.expectation(term)?;
        let found = match self.text.char_at(end) {
            None => ", but the text ends".into(),
            Some(_) if end - start >= FOLLOWED_BYTES => String::new(),
            Some('\n' | '\r') => ", but the line ends".into(),
            Some(c) => format!(", but found {}", quote([c])),
        };
        Some(format!("after {matched}, {subject}expected {expected}{found}"))
    }

    /// What the look-aheads of a rule ask for.
    fn condition(&mut self, rule: &Rule, params: Option<&Params>) -> Option<String> {
        Some(match &rule.guards.list[..] {
            [] => return None,
            [Guard::LineEnd] => "only at the end of a line".into(),
            [Guard::Before(expr)] if !expr.has_anchor() => {
                let guard = self.cache.automaton.terms.lower(expr, params);
                format!("only before {}", self.expectation(guard)?)
            }
            _ => "not before what follows it here".into(),
        })
    }

    /// The first of the rules that got furthest from `start`, and how far that was.
    fn furthest_rule(&mut self, start: usize, attempt: &Attempt) -> Option<(Live, usize)> {
        let automaton = &mut self.cache.automaton;
        let (mut state, mut at) = (automaton.start(&attempt.frame, attempt.context).state, start);
        while let Some(c) = self.text.char_at(at).filter(|_| at - start < FOLLOWED_BYTES) {
            self.budget.spend(1).ok()?;
            let known = automaton.known_entry(state, c);
            let entry =
                known.or_else(|| automaton.build_entry(&mut state, c, &mut self.budget).ok())?;
            if !entry.continues() && !entry.is_undecided() {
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
