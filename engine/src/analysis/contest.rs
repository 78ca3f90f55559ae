//! Whether a match of one rule is the token in some text, against the other rules of its mode.
//!
//! A guard is a language of rests of the text. So a rule wins with a match if its guard allows some
//! rest that neither the guard of an earlier rule with the same match nor any longer match claims.

use std::collections::BTreeSet;
use std::mem::discriminant;
use std::rc::Rc;

use super::bounds::Follow;
use super::field::FieldId;
use super::solver::Solver;
use crate::budget::Stop;
use crate::grammar::{Guard, ModeId, RuleId};
use crate::regex::{Param, TermId};

/// How many of the first runners are compared with the rule in question, to find a twin.
const TWINS_SOUGHT: usize = 16;

/// A rule, by its place among those of a mode.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Seat {
    pub mode: ModeId,
    pub place: u32,
}

impl std::ops::Index<Seat> for crate::Grammar {
    type Output = RuleId;

    fn index(&self, seat: Seat) -> &RuleId {
        &self[seat.mode].rules[seat.place as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Defeat {
    /// The rival matches the same text and comes first.
    Tie,
    Longer,
}

/// One rule against the rest of its mode.
pub(super) struct Contest {
    pub start: FieldId,
    seat: Seat,
    follow: Follow,
    rival_follows: Rc<[Follow]>,
    at_line_start: bool,
    /// Supposes that the rule at the first place stood just above the one at the second.
    pub moved: Option<(u32, u32)>,
    /// Whether the very match must be the token, so that the rule's own longer matches beat it.
    pub exact_match: bool,
    /// The places of the rules that were seen to beat it. Not kept with `exact_match`.
    pub takers: BTreeSet<(u32, Defeat)>,
}

impl Contest {
    pub fn new(solver: &mut Solver, seat: Seat) -> Result<Self, Stop> {
        let rule = &solver.grammar[solver.grammar[seat]];
        let (start, rival_follows) = solver.start(seat.mode)?;
        let upper = solver.upper_bound(seat.mode)?;
        Ok(Self {
            start,
            seat,
            follow: solver.follow(rule, upper),
            rival_follows,
            at_line_start: rule.at_line_start,
            moved: None,
            exact_match: false,
            takers: BTreeSet::new(),
        })
    }

    /// A rule without `^` has its best chance inside a line, where those with one do not run.
    fn runs(&self, solver: &Solver, place: u32) -> bool {
        let rule = solver.grammar[Seat { place, ..self.seat }];
        self.at_line_start || !solver.grammar[rule].at_line_start
    }

    fn wins_ties(&self, solver: &Solver, place: u32) -> bool {
        let rank = |place| match self.moved {
            Some((moved, above)) if moved == place => 2 * above,
            _ => 2 * place + 1,
        };
        rank(place) < rank(self.seat.place) && self.runs(solver, place)
    }

    fn can_outrun(&self, solver: &Solver, place: u32) -> bool {
        (self.exact_match || place != self.seat.place) && self.runs(solver, place)
    }

    /// The place of an earlier rule that says the same with the parameter, which bounds cannot see.
    pub fn original(&self, solver: &mut Solver) -> Result<Option<u32>, Stop> {
        let grammar = solver.grammar;
        let own = &grammar[grammar[self.seat]];
        let in_guard =
            matches!(&own.guard, Some(Guard::Before(it) | Guard::NotBefore(it)) if it.has_param());
        if !own.expr.has_param() && !in_guard {
            return Ok(None);
        }
        // Terms are built without a look inside a parameter, so these two stand for all.
        let params = [None, Some(Param::new("p"))];
        let shape = |solver: &mut Solver, place| {
            let rule = &grammar[grammar[Seat { place, ..self.seat }]];
            let mut lower =
                |expr| params.each_ref().map(|it| solver.terms.lower(expr, it.as_ref()));
            let guard = rule.guard.as_ref().map(|guard| match guard {
                Guard::LineEnd => (discriminant(guard), None),
                Guard::Before(expr) | Guard::NotBefore(expr) => {
                    (discriminant(guard), Some(lower(expr)))
                }
            });
            (lower(&rule.expr), guard)
        };
        let (expr, guard) = shape(solver, self.seat.place);
        for place in 0..self.rival_follows.len() as u32 {
            let (their_expr, their_guard) = shape(solver, place);
            let covers = their_expr == expr && (their_guard.is_none() || their_guard == guard);
            if covers && self.wins_ties(solver, place) {
                return Ok(Some(place));
            }
            solver.spend(1)?;
        }
        Ok(None)
    }

    /// The outcome for all matches of `rest` at once, where that needs no search.
    pub fn foregone(
        &mut self,
        solver: &mut Solver,
        field: FieldId,
        rest: TermId,
    ) -> Result<Option<bool>, Stop> {
        let runners = solver.fields.runners(field);
        let twin = runners.iter().take(TWINS_SOUGHT).find(|&&(place, term)| {
            let unguarded = self.rival_follows[place as usize] == Follow::ANYTHING;
            term == rest && unguarded && self.wins_ties(solver, place)
        });
        if let Some(&(place, _)) = twin {
            self.takers.insert((place, Defeat::Tie));
            return Ok(Some(false));
        }
        // Nothing is longer than a match that ends the text.
        let allowed = solver.after(self.follow, true);
        let matters =
            if solver.terms.nullable(allowed) { Self::wins_ties } else { Self::can_outrun };
        let alone = !runners.iter().any(|&(place, _)| matters(self, solver, place));
        Ok((alone && solver.least(rest).exact && solver.is_inhabited(allowed)?).then_some(true))
    }

    /// Whether a match that has led to `field` is the token in some text.
    pub fn wins(
        &mut self,
        solver: &mut Solver,
        field: FieldId,
        after_cr: bool,
    ) -> Result<bool, Stop> {
        let (runners, allowed) =
            (solver.fields.runners(field), solver.after(self.follow, after_cr));
        let (mut claims, mut certain) = (Vec::new(), false);
        for &(place, term) in runners.iter() {
            solver.spend(1)?;
            if solver.terms.nullable(term) && self.wins_ties(solver, place) {
                let claimed = solver.after(self.rival_follows[place as usize], after_cr);
                claims.push((place, Defeat::Tie, claimed));
                certain = claimed == TermId::EVERYTHING;
                if certain {
                    break;
                }
            }
        }
        let at_the_end = |term| solver.terms.nullable(term);
        if at_the_end(allowed) && !claims.iter().any(|&(.., claimed)| at_the_end(claimed)) {
            return Ok(true);
        }
        if !certain {
            for &(place, term) in runners.iter() {
                if self.can_outrun(solver, place) {
                    let claimed = solver.followed(term, self.rival_follows[place as usize]);
                    claims.push((place, Defeat::Longer, claimed));
                }
            }
            let claimed = solver.terms.alt(claims.iter().map(|&(.., claimed)| claimed));
            let left = solver.minus(allowed, claimed);
            if solver.is_inhabited(left)? {
                return Ok(true);
            }
        }
        if !self.exact_match {
            self.blame(solver, allowed, claims)?;
        }
        Ok(false)
    }

    /// Notes each rival that claims a text which those before it have left.
    fn blame(
        &mut self,
        solver: &mut Solver,
        mut left: TermId,
        claims: Vec<(u32, Defeat, TermId)>,
    ) -> Result<(), Stop> {
        for (place, defeat, claimed) in claims {
            let taken = solver.terms.and([left, claimed]);
            if solver.is_inhabited(taken)? {
                self.takers.insert((place, defeat));
                left = solver.minus(left, claimed);
                if !solver.is_inhabited(left)? {
                    break;
                }
            }
        }
        Ok(())
    }
}
