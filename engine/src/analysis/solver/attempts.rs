//! Runs a mode's rules side by side from one place in a given text, and notes how far each gets.

use std::cmp::Reverse;
use std::ops::Range;

use super::tables::Solver;
use crate::budget::Stop;
use crate::grammar::{Guard, Guards, ModeId, RuleId, RuleKind};
use crate::lexer::Cursor;
use crate::regex::{Expr, Params, TermId};

/// Where an attempt ended. Offsets are bytes of the text.
#[derive(Clone, Copy)]
pub(in crate::analysis) enum End {
    /// The character at `at`, or the end of the text, does not fit `wanted`.
    Mismatch { at: usize, wanted: TermId },
    /// The budget ran out while the rule could still match.
    Abandoned { at: usize },
}

/// One of a rule's guards.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) enum WhichGuard {
    LineStart,
    Entry,
    /// An index into [`Guards::list`].
    Listed(usize),
}

pub(in crate::analysis) struct Attempt {
    pub rule: RuleId,
    pub end: End,
    /// Where its longest match ends, whatever its guards say. A move matches the empty string.
    pub longest: Option<usize>,
    pub guards: Result<GuardOutcome, Stop>,
}

#[derive(Clone, Copy, Default)]
pub(in crate::analysis) struct GuardOutcome {
    /// The first guard that does not hold for the longest match.
    pub failed: Option<WhichGuard>,
    /// Where the longest match for which all hold ends.
    pub allowed: Option<usize>,
}

impl Attempt {
    /// Where the token would end, if the rule is known to apply.
    pub fn allowed(&self) -> Option<usize> {
        self.guards.ok()?.allowed
    }
}

/// A place where a token starts, with all that rules can ask about it.
#[derive(Clone)]
pub(in crate::analysis) struct TokenStart<'a> {
    pub text: Cursor<'a>,
    /// The part of `text` that the rules see: a region, or all of it.
    pub within: Range<usize>,
    pub at: usize,
    pub at_entry: bool,
    pub params: Option<&'a Params>,
}

impl TokenStart<'_> {
    /// The rule or move of `mode` that wins here, and where its token ends. The rule against loops
    /// of moves is not applied.
    pub fn winner(
        &self,
        solver: &mut Solver,
        mode: ModeId,
    ) -> Result<Option<(RuleId, usize)>, Stop> {
        let grammar = solver.grammar;
        let mut applying = Vec::new();
        for attempt in self.attempts(solver, &grammar[mode].rules) {
            if matches!(attempt.end, End::Abandoned { .. }) {
                return Err(Stop::OverBudget);
            }
            applying.extend(attempt.guards?.allowed.map(|end| (attempt.rule, end)));
        }
        Ok(applying.into_iter().min_by_key(|&(rule, end)| {
            let is_move = grammar[rule].kind == RuleKind::Move;
            (!grammar[mode].first_wins).then_some((!is_move, Reverse(end)))
        }))
    }

    /// An attempt for each of `rules`, in their order. It is part of the solver's current question,
    /// and uses at most half of what that has left on the expressions, and the rest on the guards.
    pub fn attempts(&self, solver: &mut Solver, rules: &[RuleId]) -> Vec<Attempt> {
        let (grammar, mut text) = (solver.grammar, self.text.clone());
        let mut ends = vec![None; rules.len()];
        let mut matches = vec![Vec::new(); rules.len()];
        let mut at = self.at;
        let _ = solver.with_share(2, |solver| {
            let mut running = Vec::new();
            for (index, &rule) in rules.iter().enumerate() {
                running.push((index, solver.terms.lower(&grammar[rule].expr, self.params)));
                matches[index].extend((grammar[rule].kind == RuleKind::Move).then_some(at));
                solver.spend(1)?;
            }
            while !running.is_empty() {
                let c = text.char_at(at).filter(|_| at < self.within.end);
                let after = at + c.map_or(0, char::len_utf8);
                for (index, term) in &mut running {
                    let wanted = *term;
                    *term = c.map_or(Ok(TermId::NOTHING), |c| solver.derive(wanted, c))?;
                    if *term == TermId::NOTHING {
                        ends[*index] = Some(End::Mismatch { at, wanted });
                    } else if solver.terms.nullable(*term) {
                        matches[*index].push(after);
                    }
                }
                running.retain(|&(_, term)| term != TermId::NOTHING);
                at = after;
            }
            Ok(())
        });
        let attempts = rules.iter().zip(ends).zip(matches).map(|((&rule, end), matches)| Attempt {
            rule,
            end: end.unwrap_or(End::Abandoned { at }),
            longest: matches.last().copied(),
            guards: solver
                .with_share(2, |solver| self.guards(solver, &grammar[rule].guards, &matches)),
        });
        attempts.collect()
    }

    /// `ends` are those of the rule's matches, in order.
    fn guards(
        &self,
        solver: &mut Solver,
        guards: &Guards,
        ends: &[usize],
    ) -> Result<GuardOutcome, Stop> {
        let mut outcome = GuardOutcome::default();
        if ends.is_empty() {
            return Ok(outcome);
        }
        outcome.failed = self.failed_behind(solver, guards)?;
        if outcome.failed.is_none() {
            for &end in ends.iter().rev() {
                let Some(failed) = self.failed_ahead(solver, guards, end)? else {
                    outcome.allowed = Some(end);
                    break;
                };
                outcome.failed.get_or_insert(failed);
            }
        }
        Ok(outcome)
    }

    fn failed_behind(
        &self,
        solver: &mut Solver,
        guards: &Guards,
    ) -> Result<Option<WhichGuard>, Stop> {
        if guards.at_line_start && !self.starts_line(self.at) {
            return Ok(Some(WhichGuard::LineStart));
        } else if guards.at_entry == Some(!self.at_entry) {
            return Ok(Some(WhichGuard::Entry));
        }
        for (index, guard) in guards.list.iter().enumerate() {
            if let Guard::After(expr) | Guard::NotAfter(expr) = guard
                && self.follows(solver, expr)? != matches!(guard, Guard::After(_))
            {
                return Ok(Some(WhichGuard::Listed(index)));
            }
        }
        Ok(None)
    }

    fn failed_ahead(
        &self,
        solver: &mut Solver,
        guards: &Guards,
        end: usize,
    ) -> Result<Option<WhichGuard>, Stop> {
        for (index, guard) in guards.list.iter().enumerate() {
            solver.spend(1)?;
            let holds = match guard {
                Guard::LineEnd => self.ends_line(end),
                Guard::Before(expr) => self.starts_match(solver, expr, end)?,
                Guard::NotBefore(expr) => !self.starts_match(solver, expr, end)?,
                Guard::After(_) | Guard::NotAfter(_) => true,
            };
            if !holds {
                return Ok(Some(WhichGuard::Listed(index)));
            }
        }
        Ok(None)
    }

    /// Whether a match of `expr` starts at `at`.
    fn starts_match(&self, solver: &mut Solver, expr: &Expr, mut at: usize) -> Result<bool, Stop> {
        let mut term = solver.terms.lower(expr, self.params);
        loop {
            let anchored = self.ends_line(at);
            let matches = solver.terms.nullable_at(term, anchored);
            let next = self.char_at(at).filter(|_| !matches && term != TermId::NOTHING);
            let Some(c) = next else { return Ok(matches) };
            (term, at) = (solver.terms.derive_at(term, c, anchored)?, at + c.len_utf8());
            solver.spend(0)?;
        }
    }

    /// Whether a match of `expr` ends where the token starts.
    fn follows(&self, solver: &mut Solver, expr: &Expr) -> Result<bool, Stop> {
        let (mut term, mut at) = (solver.terms.lower_reversed(expr, self.params), self.at);
        loop {
            let anchored = self.starts_line(at);
            let matches = solver.terms.nullable_at(term, anchored);
            let previous = self.char_before(at).filter(|_| !matches && term != TermId::NOTHING);
            let Some(c) = previous else { return Ok(matches) };
            (term, at) = (solver.terms.derive_at(term, c, anchored)?, at - c.len_utf8());
            solver.spend(0)?;
        }
    }

    pub fn char_at(&self, at: usize) -> Option<char> {
        self.text.clone().char_at(at).filter(|_| at < self.within.end)
    }

    pub fn char_before(&self, at: usize) -> Option<char> {
        self.text.clone().char_before(at).filter(|_| at > self.within.start)
    }

    pub fn starts_line(&self, at: usize) -> bool {
        match self.char_before(at) {
            Some('\r') => self.char_at(at) != Some('\n'),
            before => matches!(before, None | Some('\n')),
        }
    }

    fn ends_line(&self, at: usize) -> bool {
        match self.char_at(at) {
            Some('\n') => self.char_before(at) != Some('\r'),
            next => matches!(next, None | Some('\r')),
        }
    }
}
