//! Why each rule of a mode did not make the token.

use std::cmp::Reverse;

use super::layout::{Phrase, phrase};
use super::phrases;
use crate::analysis::solver::{Attempt, End, Solver, TokenStart, WhichGuard};
use crate::grammar::{Guard, ModeId, RuleId, RuleKind};

/// How many rivals get a line each, and how many are named in a line that they share.
const LISTED: usize = 12;
const NAMED: usize = 4;
/// Characters around a token that are shown where a guard fails.
const CONTEXT: usize = 8;

pub(super) struct Contenders<'a> {
    pub start: TokenStart<'a>,
    pub mode: ModeId,
    /// The rule that won in this mode, and where its token ends.
    pub winner: Option<(RuleId, usize)>,
}

impl Contenders<'_> {
    /// A sentence for each rule but the winner, those that came closest first.
    pub fn reasons(&self, solver: &mut Solver) -> Vec<Phrase> {
        let grammar = solver.grammar;
        let mut rules = grammar[self.mode].rules.clone();
        rules.retain(|&it| {
            self.winner.is_none_or(|(winner, _)| it != winner) && grammar[it].kind != RuleKind::Skip
        });
        let reasons = solver.ask(|solver| {
            let attempts =
                solver.with_share(2, |solver| Ok(self.start.attempts(solver, &rules)))?;
            let (failed_at_once, mut started): (Vec<_>, Vec<_>) =
                attempts.into_iter().partition(|it| {
                    it.longest.is_none()
                        && matches!(it.end, End::Mismatch { at, .. } if at == self.start.at)
                });
            started.sort_by_key(|attempt| {
                let (End::Mismatch { at, .. } | End::Abandoned { at }) = attempt.end;
                Reverse((attempt.longest.filter(|&end| end > self.start.at), at))
            });
            let mut reasons = Vec::new();
            for attempt in started.iter().take(LISTED) {
                let reason = self.reason(solver, attempt);
                reasons.push(phrase!("{} {}.", phrases::rule(grammar, attempt.rule), reason));
            }
            if started.len() > LISTED {
                reasons.push(phrase!(
                    "{} more got no further.",
                    Phrase::number(started.len() - LISTED)
                ));
            }
            if !failed_at_once.is_empty() {
                // Finding a rule's line takes time, so only those that are named get theirs.
                let mut names = vec![Phrase::default(); failed_at_once.len()];
                for (name, attempt) in names.iter_mut().zip(&failed_at_once).take(NAMED) {
                    *name = phrases::rule(grammar, attempt.rule);
                }
                let first = Phrase::text(self.start.char_at(self.start.at));
                reasons.push(phrase!(
                    "{} cannot start with {}.",
                    Phrase::list(&names, NAMED),
                    first
                ));
            }
            Ok(reasons)
        });
        reasons.unwrap_or_default()
    }

    fn up_to(&self, end: usize) -> Phrase {
        Phrase::text(self.start.text.chars(self.start.at..end))
    }

    fn reason(&self, solver: &mut Solver, attempt: &Attempt) -> Phrase {
        let (Some(longest), End::Mismatch { at, .. }) = (attempt.longest, attempt.end) else {
            return self.how_far(solver, attempt.end);
        };
        let Ok(guards) = attempt.guards else {
            return phrase!("has a guard that was too much work to follow");
        };
        let failed =
            guards.failed.map(|guard| self.failed_guard(solver, attempt.rule, guard, longest));
        let first_wins = solver.grammar[self.mode].first_wins;
        if solver.grammar[attempt.rule].kind == RuleKind::Move {
            return match failed {
                Some(failed) => phrase!("is not made, since {}", failed),
                None if first_wins && self.comes_after_winner(solver, attempt.rule) => {
                    phrase!("holds here, but comes later, and this mode has `first wins`")
                }
                None => phrase!(
                    "holds here, but is passed over: it would change nothing, or go round in a circle"
                ),
            };
        }
        let token_end = self.winner.map(|(_, end)| end);
        let allowed = guards.allowed.map(|end| match Some(end) == token_end {
            true => phrase!("matches the same text, but comes later"),
            false if first_wins => {
                phrase!(
                    "matches {}, but comes later, and this mode has `first wins`",
                    self.up_to(end)
                )
            }
            false => phrase!("matches only {}, which is shorter", self.up_to(end)),
        });
        let failed =
            failed.map(|failed| phrase!("would match {}, but {}", self.up_to(longest), failed));
        let reason = match (failed, allowed) {
            (Some(failed), Some(allowed)) => phrase!("{}. As it is, it {}", failed, allowed),
            (failed, allowed) => failed.or(allowed).unwrap_or_default(),
        };
        if at > longest && !first_wins && (guards.allowed.is_none() || guards.allowed != token_end)
        {
            return phrase!("{}. Going on, it {}", reason, self.how_far(solver, attempt.end));
        }
        reason
    }

    fn comes_after_winner(&self, solver: &Solver, rule: RuleId) -> bool {
        let mut earlier = solver.grammar[self.mode].rules.iter().take_while(|&&it| it != rule);
        self.winner.is_some_and(|(winner, _)| earlier.any(|&it| it == winner))
    }

    /// `end` is that of the match which the guard refuses.
    fn failed_guard(&self, solver: &Solver, rule: RuleId, which: WhichGuard, end: usize) -> Phrase {
        let (start, guards) = (&self.start, &solver.grammar[rule].guards);
        let index = match which {
            WhichGuard::LineStart => return phrase!("its `^` needs the start of a line"),
            WhichGuard::Entry if start.at_entry => {
                return phrase!("it has `not at entry`, and the mode has only just been entered");
            }
            WhichGuard::Entry => {
                return phrase!(
                    "it has `at entry`, and text has been read since the mode was entered"
                );
            }
            WhichGuard::Listed(index) => index,
        };
        let found = match guards.list[index] {
            Guard::After(_) | Guard::NotAfter(_) if start.at == start.within.start => {
                phrase!("nothing comes before")
            }
            Guard::After(_) | Guard::NotAfter(_) => {
                let back = |&at: &usize| start.char_before(at).map(|c| at - c.len_utf8());
                let from = std::iter::successors(Some(start.at), back).take(CONTEXT + 1).last();
                phrase!(
                    "{} comes before",
                    Phrase::text(start.text.chars(from.unwrap_or(start.at)..start.at))
                )
            }
            _ if end == start.within.end => phrase!("nothing follows"),
            _ => phrase!(
                "{} follows",
                Phrase::text(start.text.chars(end..start.within.end).take(CONTEXT))
            ),
        };
        let guard = Phrase::code(phrases::source(solver.grammar, rule, &guards.spans[index]));
        phrase!("its guard {} fails: {}", guard, found)
    }

    fn how_far(&self, solver: &mut Solver, end: End) -> Phrase {
        let (at, wanted) = match end {
            End::Mismatch { at, wanted } => (at, wanted),
            End::Abandoned { at } => {
                let read = Phrase::number(self.start.text.chars(self.start.at..at).count());
                return phrase!("was too much work to follow past {} characters", read);
            }
        };
        let fits = match self.start.char_at(at) {
            Some(c) => {
                phrase!("fits {}, but not the {} after it", self.up_to(at), Phrase::text([c]))
            }
            None => phrase!("fits {}, but then the text ends", self.up_to(at)),
        };
        let more = solver.non_empty(wanted);
        match solver.with_share(LISTED as u64, |solver| solver.shortest(more)) {
            Ok(Some(ending)) => {
                phrase!("{}; {} would complete it", fits, Phrase::text(ending.chars()))
            }
            _ => fits,
        }
    }
}
