//! Runs a mode's rules side by side from one place in a text, and notes how far each gets.

use crate::analysis::solver::Solver;
use crate::budget::Stop;
use crate::grammar::{Guard, RuleId};
use crate::lexer::Cursor;
use crate::regex::{Expr, Params, TermId};

/// Where an attempt ended. Offsets are bytes of the text.
#[derive(Clone, Copy)]
pub(super) enum End {
    /// The character at `at`, or the end of the text, does not fit `wanted`.
    Dead { at: usize, wanted: TermId },
    /// The budget ran out with the rule still running.
    Abandoned { at: usize },
}

pub(super) struct Attempt {
    pub rule: RuleId,
    pub end: End,
    /// Where its longest match ends, whatever its guard says.
    pub longest: Option<usize>,
    /// Where the longest that its guard allows ends.
    pub allowed: Result<Option<usize>, Stop>,
}

pub(super) struct TokenStart<'a> {
    pub text: Cursor<'a>,
    pub start: usize,
    pub param: Option<&'a Params>,
}

impl TokenStart<'_> {
    /// An attempt for each of `rules`, in their order.
    pub fn try_rules(&mut self, solver: &mut Solver, rules: &[RuleId]) -> Vec<Attempt> {
        let mut ends = vec![None; rules.len()];
        let mut matches = vec![Vec::new(); rules.len()];
        let mut at = self.start;
        // One question, so that the terms in `ends` stay valid.
        let _ = solver.ask(|solver| {
            let mut running = Vec::new();
            for (index, &rule) in rules.iter().enumerate() {
                running.push((index, solver.terms.lower(&solver.grammar[rule].expr, self.param)));
                solver.spend(1)?;
            }
            while !running.is_empty() {
                let c = self.text.char_at(at);
                let after = at + c.map_or(0, char::len_utf8);
                for (index, term) in &mut running {
                    let wanted = *term;
                    *term = c.map_or(Ok(TermId::NOTHING), |c| solver.derive(wanted, c))?;
                    if *term == TermId::NOTHING {
                        ends[*index] = Some(End::Dead { at, wanted });
                    } else if solver.terms.nullable(*term) {
                        matches[*index].push(after);
                    }
                }
                running.retain(|&(_, term)| term != TermId::NOTHING);
                at = after;
            }
            Ok(())
        });

        let mut guards = solver.sibling();
        let attempts = rules.iter().zip(ends).zip(matches).map(|((&rule, end), matches)| Attempt {
            rule,
            end: end.unwrap_or(End::Abandoned { at }),
            longest: matches.last().copied(),
            allowed: match guards.grammar[rule].guards.list.first() {
                Some(guard) => guards.ask(|solver| self.last_allowed(solver, guard, &matches)),
                None => Ok(matches.last().copied()),
            },
        });
        attempts.collect()
    }

    fn last_allowed(
        &mut self,
        solver: &mut Solver,
        guard: &Guard,
        ends: &[usize],
    ) -> Result<Option<usize>, Stop> {
        for &end in ends.iter().rev() {
            solver.spend(1)?;
            let holds = match guard {
                Guard::LineEnd => match self.text.char_at(end) {
                    Some('\n') => self.text.byte_before(end) != Some(b'\r'),
                    next => matches!(next, None | Some('\r')),
                },
                Guard::Before(expr) => self.starts_with(solver, expr, end)?,
                Guard::NotBefore(expr) => !self.starts_with(solver, expr, end)?,
                Guard::After(_) | Guard::NotAfter(_) => true,
            };
            if holds {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    fn starts_with(&self, solver: &mut Solver, expr: &Expr, at: usize) -> Result<bool, Stop> {
        let mut term = solver.terms.lower(expr, self.param);
        for c in self.text.chars(at..self.text.len()) {
            if term == TermId::NOTHING || solver.terms.nullable(term) {
                break;
            }
            term = solver.derive(term, c)?;
        }
        Ok(solver.terms.nullable(term))
    }
}
