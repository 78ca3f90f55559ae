//! Whether a match of one rule is the token in some text, against the other rules of its mode.
//!
//! A guard is a language of rests of the text. So a rule wins with a match if its guard allows some
//! rest that neither the guard of an earlier rule with the same match nor any longer match claims.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::bound::Follow;
use super::listing::Listing;
use super::mode_states::ModeStateId;
use super::tables::Solver;
use crate::budget::Stop;
use crate::regex::{Param, TermId};

/// How many rivals are compared with the rule in question, to find one with the same derivative.
const RIVALS_COMPARED: usize = 16;

/// The rules that take a rule's matches in one mode, by their places there.
pub(in crate::analysis) type Winners = BTreeSet<(u32, Loss)>;

/// How a rival takes a match.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::analysis) enum Loss {
    /// The rival matches the same text and comes first.
    Tie,
    /// The rival has a longer match.
    Longer,
}

/// One rule against the rest of its mode.
pub(in crate::analysis) struct Rivals {
    pub(super) start: ModeStateId,
    listing: Listing,
    follow: Follow,
    rival_follows: Rc<[Follow]>,
    at_line_start: bool,
    /// Two places: supposes that the rule at the first stood just above the one at the second.
    pub moved: Option<(u32, u32)>,
    /// Whether the very match must be the token, so that the rule's own longer matches beat it.
    pub exact_match: bool,
    /// The places of the rules that were seen to beat it. Not kept with `exact_match`.
    pub winners: Winners,
}

impl Rivals {
    pub fn new(solver: &mut Solver, listing: Listing) -> Result<Self, Stop> {
        let rule = &solver.grammar[solver.grammar[listing]];
        let (start, rival_follows) = solver.start(listing.mode)?;
        let upper = solver.upper_bound(listing.mode)?;
        Ok(Self {
            start,
            listing,
            follow: solver.follow(rule, upper),
            rival_follows,
            at_line_start: rule.guards.at_line_start,
            moved: None,
            exact_match: false,
            winners: BTreeSet::new(),
        })
    }

    /// A rule without `^` has its best chance inside a line, where those with one do not run.
    fn runs(&self, solver: &Solver, place: u32) -> bool {
        let rule = solver.grammar[Listing { place, ..self.listing }];
        self.at_line_start || !solver.grammar[rule].guards.at_line_start
    }

    fn wins_ties(&self, solver: &Solver, place: u32) -> bool {
        let rank = |place| match self.moved {
            Some((moved, above)) if moved == place => 2 * above,
            _ => 2 * place + 1,
        };
        rank(place) < rank(self.listing.place) && self.runs(solver, place)
    }

    fn can_be_longer(&self, solver: &Solver, place: u32) -> bool {
        (self.exact_match || place != self.listing.place) && self.runs(solver, place)
    }

    /// The place of an earlier rule that this one repeats. ParameterTables cannot show that where both use
    /// the parameter.
    pub fn repeated_rule(&self, solver: &mut Solver) -> Result<Option<u32>, Stop> {
        let grammar = solver.grammar;
        let own = &grammar[grammar[self.listing]];
        let in_guard = own.guards.ahead.as_ref().is_some_and(|ahead| ahead.has_param());
        if !own.expr.has_param() && !in_guard {
            return Ok(None);
        }
        // Terms are built without a look inside a parameter, so these two stand for all.
        let params = [None, crate::regex::Params::new(vec![Param::new("p")])];
        let shape = |solver: &mut Solver, place| {
            let rule = &grammar[grammar[Listing { place, ..self.listing }]];
            let mut lower =
                |expr| params.each_ref().map(|it| solver.terms.lower(expr, it.as_ref()));
            let guard = rule.guards.ahead.as_ref().map(&mut lower);
            (lower(&rule.expr), guard)
        };
        let (expr, guard) = shape(solver, self.listing.place);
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

    /// Whether the rule wins with some match of its derivative `rest`, if that needs no search.
    pub(super) fn outcome_without_search(
        &mut self,
        solver: &mut Solver,
        mode_state: ModeStateId,
        rest: TermId,
    ) -> Result<Option<bool>, Stop> {
        let derivatives = solver.mode_states.derivatives(mode_state);
        let same = derivatives.iter().take(RIVALS_COMPARED).find(|&&(place, term)| {
            let unguarded = self.rival_follows[place as usize] == Follow::ANYTHING;
            term == rest && unguarded && self.wins_ties(solver, place)
        });
        if let Some(&(place, _)) = same {
            self.winners.insert((place, Loss::Tie));
            return Ok(Some(false));
        }
        // Nothing is longer than a match that ends the text.
        let allowed = solver.after(self.follow, true);
        let matters =
            if solver.terms.nullable(allowed) { Self::wins_ties } else { Self::can_be_longer };
        let alone = !derivatives.iter().any(|&(place, _)| matters(self, solver, place));
        Ok((alone && solver.least(rest).exact && solver.is_inhabited(allowed)?).then_some(true))
    }

    /// Whether a match that has led to `mode_state` is the token in some text.
    pub(super) fn wins(
        &mut self,
        solver: &mut Solver,
        mode_state: ModeStateId,
        after_cr: bool,
    ) -> Result<bool, Stop> {
        let (derivatives, allowed) =
            (solver.mode_states.derivatives(mode_state), solver.after(self.follow, after_cr));
        let (mut claims, mut certain) = (Vec::new(), false);
        for &(place, term) in derivatives.iter() {
            solver.spend(1)?;
            if solver.terms.nullable(term) && self.wins_ties(solver, place) {
                let claimed = solver.after(self.rival_follows[place as usize], after_cr);
                claims.push((place, Loss::Tie, claimed));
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
            for &(place, term) in derivatives.iter() {
                if self.can_be_longer(solver, place) {
                    let claimed = solver.followed(term, self.rival_follows[place as usize]);
                    claims.push((place, Loss::Longer, claimed));
                }
            }
            let claimed = solver.terms.alt(claims.iter().map(|&(.., claimed)| claimed));
            let left = solver.minus(allowed, claimed);
            if solver.is_inhabited(left)? {
                return Ok(true);
            }
        }
        if !self.exact_match {
            self.note_winners(solver, allowed, claims)?;
        }
        Ok(false)
    }

    /// Notes each rival that claims a text which those before it have left.
    fn note_winners(
        &mut self,
        solver: &mut Solver,
        mut left: TermId,
        claims: Vec<(u32, Loss, TermId)>,
    ) -> Result<(), Stop> {
        for (place, loss, claimed) in claims {
            let taken = solver.terms.and([left, claimed]);
            if solver.is_inhabited(taken)? {
                self.winners.insert((place, loss));
                left = solver.minus(left, claimed);
                if !solver.is_inhabited(left)? {
                    break;
                }
            }
        }
        Ok(())
    }
}
