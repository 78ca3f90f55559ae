//! Whether a match of one rule is the token in some text, against the other rules of its mode.
//!
//! Guards allow a language of texts before the token, and one of texts after it. Each rival that
//! would beat the match claims such a pair too. The rule wins if its own is not all claimed.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::guards::Place;
use super::listing::Listing;
use super::mode_states::{Derivative, Language, ModeStateId};
use super::surroundings::{AT_ENTRY, Allowed, Edges, Surroundings};
use super::tables::Solver;
use crate::budget::Stop;
use crate::grammar::RuleKind;
use crate::regex::{Expr, Param, Params, TermId};

/// How many rivals are compared with the rule in question, to find one with the same derivative.
const RIVALS_COMPARED: usize = 16;

/// The rules that take a rule's matches in one mode, by their places there.
pub(in crate::analysis) type Winners = BTreeSet<(u32, Loss)>;

/// How a rival takes a match.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::analysis) enum Loss {
    /// The rival matches the same text and comes first.
    Tie,
    /// The rival is a move, or comes first under `first wins`, so lengths are not compared.
    TriedFirst,
    /// The rival has a longer match.
    Longer,
}

/// Supposes that the rule at the place `from` stood just above the one at `above`.
#[derive(Clone, Copy)]
pub(in crate::analysis) struct Reordering {
    pub from: u32,
    pub above: u32,
}

/// Where the rule at `place` in the mode would beat a match.
struct Claim {
    place: u32,
    loss: Loss,
    text: Place,
}

/// One rule or move against the rest of its mode.
pub(in crate::analysis) struct Rivals {
    pub(super) start: ModeStateId,
    listing: Listing,
    is_move: bool,
    first_wins: bool,
    own: Surroundings,
    /// By place.
    theirs: Rc<[Surroundings]>,
    pub reordering: Option<Reordering>,
    /// Whether the very match must be the token, so that the rule's own longer matches beat it.
    pub exact_match: bool,
    /// The rules that were seen to beat it. Not kept with `exact_match`.
    pub winners: Winners,
}

impl Rivals {
    pub fn new(solver: &mut Solver, listing: Listing) -> Result<Self, Stop> {
        let rule = &solver.grammar[solver.grammar[listing]];
        let (start, theirs) = solver.start(listing.mode)?;
        let upper = solver.upper_bound(listing.mode)?;
        Ok(Self {
            start,
            listing,
            is_move: rule.kind == RuleKind::Move,
            first_wins: solver.grammar[listing.mode].first_wins,
            own: solver.surroundings(&rule.guards, upper),
            theirs,
            reordering: None,
            exact_match: false,
            winners: Winners::new(),
        })
    }

    fn is_earlier(&self, place: u32) -> bool {
        let rank = |place| match self.reordering {
            Some(Reordering { from, above }) if from == place => 2 * above,
            _ => 2 * place + 1,
        };
        rank(place) < rank(self.listing.place)
    }

    /// How the rival wins if it matches what has been read, or applies where that starts.
    fn wins_by_order(&self, rival: &Derivative) -> Option<Loss> {
        let is_earlier = self.is_earlier(rival.place);
        match rival.of {
            Language::Matches => (is_earlier && !self.is_move).then_some(Loss::Tie),
            Language::Applies => {
                (is_earlier || !(self.first_wins || self.is_move)).then_some(Loss::TriedFirst)
            }
        }
    }

    fn wins_by_length(&self, rival: &Derivative) -> bool {
        let is_own = rival.place == self.listing.place;
        rival.of == Language::Matches
            && !self.is_move
            && if is_own { self.exact_match } else { !self.first_wins }
    }

    /// The place of an earlier rule that this one repeats. Bounds cannot show that where both use a
    /// parameter.
    pub fn repeated_rule(&self, solver: &mut Solver) -> Result<Option<u32>, Stop> {
        let grammar = solver.grammar;
        let parts = |place| {
            let rule = &grammar[grammar[Listing { place, ..self.listing }]];
            (rule, [Some(&rule.expr), rule.guards.ahead.as_ref(), rule.guards.behind.as_ref()])
        };
        let (own, own_parts) = parts(self.listing.place);
        if self.is_move || !own_parts.into_iter().flatten().any(Expr::has_param) {
            return Ok(None);
        }
        // A term depends only on which parameters are empty, so these cases stand for all.
        let count = grammar[self.listing.mode].params.len();
        let case = |empty: usize| {
            let text =
                |at: usize| if empty >> at & 1 == 1 { String::new() } else { at.to_string() };
            Params::new((0..count).map(|at| Param::new(&text(at))).collect())
        };
        let cases: Vec<_> = (0..1 << count).map(case).collect();
        for place in (0..self.theirs.len() as u32).filter(|&place| self.is_earlier(place)) {
            let (rival, their_parts) = parts(place);
            let mut same = |theirs: &Expr, ours: &Expr| {
                let mut lower = |expr, params| solver.terms.lower(expr, params);
                cases.iter().all(|it| lower(theirs, it.as_ref()) == lower(ours, it.as_ref()))
            };
            let covers = rival.kind != RuleKind::Move
                && (own.guards.at_line_start || !rival.guards.at_line_start)
                && [None, own.guards.at_entry].contains(&rival.guards.at_entry)
                && their_parts.into_iter().zip(own_parts).all(|(theirs, ours)| {
                    theirs.is_none_or(|theirs| ours.is_some_and(|ours| same(theirs, ours)))
                });
            if covers {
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
        state: ModeStateId,
        rest: TermId,
    ) -> Result<Option<bool>, Stop> {
        let rivals = solver.mode_states.derivatives(state);
        let compared = if self.first_wins { rivals.len() } else { RIVALS_COMPARED };
        let takes_all = rivals.iter().take(compared).find_map(|rival| {
            let Surroundings { behind, ahead } = self.theirs[rival.place as usize];
            let has_every_match = match rival.of {
                Language::Matches => rival.term == rest && ahead == Allowed::ANYTHING,
                Language::Applies => rival.term == TermId::EVERYTHING,
            };
            let covers = has_every_match && [Allowed::ANYTHING, self.own.behind].contains(&behind);
            Some((rival.place, self.wins_by_order(rival).filter(|_| covers)?))
        });
        if let Some(winner) = takes_all {
            self.winners.insert(winner);
            return Ok(Some(false));
        }
        let own = self.place(solver, Solver::always);
        // Nothing is longer than a match that ends the text.
        let may_end_text = solver.terms.nullable(own.after);
        let matters = |rival| {
            self.wins_by_order(rival).is_some() || (!may_end_text && self.wins_by_length(rival))
        };
        let alone = !rivals.iter().any(matters) && solver.least(rest).exact;
        Ok((alone && solver.outside(own, &[])?.is_some()).then_some(true))
    }

    fn place<'a>(
        &self,
        solver: &mut Solver<'a>,
        side: fn(&mut Solver<'a>, Allowed) -> TermId,
    ) -> Place {
        Place { before: side(solver, self.own.behind), after: side(solver, self.own.ahead) }
    }

    /// Whether a match that has led to `state` is the token in some text. A move has no `edges`.
    pub(super) fn wins(
        &mut self,
        solver: &mut Solver,
        state: ModeStateId,
        edges: Option<Edges>,
    ) -> Result<bool, Stop> {
        let anywhere = Place { before: TermId::EVERYTHING, after: TermId::EVERYTHING };
        Ok(self.where_it_wins(solver, state, edges, anywhere)?.is_some())
    }

    /// Some of the texts `within` which that match is the token, if there are any.
    pub(super) fn where_it_wins(
        &mut self,
        solver: &mut Solver,
        state: ModeStateId,
        edges: Option<Edges>,
        within: Place,
    ) -> Result<Option<Place>, Stop> {
        let rivals = solver.mode_states.derivatives(state);
        let mut own = match edges {
            Some(edges) => Place {
                before: self.own.behind.at(edges.starts_with_lf),
                after: self.own.ahead.at(edges.ends_with_cr),
            },
            None => self.place(solver, Solver::sometimes),
        };
        own.before = solver.terms.and([own.before, within.before]);
        own.after = solver.terms.and([own.after, within.after]);
        let claim = |solver: &mut Solver, place: u32, loss, after| {
            let behind = self.theirs[place as usize].behind;
            let before =
                edges.map_or_else(|| solver.always(behind), |it| behind.at(it.starts_with_lf));
            Claim { place, loss, text: Place { before, after } }
        };
        let (mut claims, mut all_claimed) = (Vec::new(), false);
        for rival in rivals.iter() {
            solver.spend(1)?;
            let Some(loss) = self.wins_by_order(rival) else { continue };
            let after = match (rival.of, edges) {
                (Language::Applies, _) => rival.term,
                (Language::Matches, Some(edges)) if solver.terms.nullable(rival.term) => {
                    self.theirs[rival.place as usize].ahead.at(edges.ends_with_cr)
                }
                _ => continue,
            };
            let claim = claim(solver, rival.place, loss, after);
            all_claimed = [claim.text.before, after] == [TermId::EVERYTHING; 2];
            claims.push(claim);
            if all_claimed {
                break;
            }
        }
        let at_the_end = |term| solver.terms.nullable(term);
        if own.before == TermId::EVERYTHING
            && at_the_end(own.after)
            && !claims.iter().any(|claim| at_the_end(claim.text.after))
        {
            return Ok(Some(Place { before: solver.character(AT_ENTRY), after: TermId::EMPTY }));
        }
        if !all_claimed {
            for rival in rivals.iter().filter(|rival| self.wins_by_length(rival)) {
                let after = solver.followed(rival.term, self.theirs[rival.place as usize].ahead);
                claims.push(claim(solver, rival.place, Loss::Longer, after));
            }
            let taken: Vec<_> = claims.iter().map(|claim| claim.text).collect();
            if let Some(free) = solver.outside(own, &taken)? {
                return Ok(Some(free));
            }
        }
        if !self.exact_match {
            self.note_winners(solver, own, claims)?;
        }
        Ok(None)
    }

    /// Notes each rival that claims a text which those before it have left. Rivals that need a
    /// certain text before the token count only if the others leave something.
    fn note_winners(
        &mut self,
        solver: &mut Solver,
        own: Place,
        claims: Vec<Claim>,
    ) -> Result<(), Stop> {
        let (before, mut left) = (solver.possible(own.before), own.after);
        let mut conditional = Vec::new();
        for claim in claims {
            let elsewhere = solver.minus(before, claim.text.before);
            let taken = solver.terms.and([left, claim.text.after]);
            if solver.is_inhabited(elsewhere)? {
                conditional.push(claim);
            } else if solver.is_anywhere(Place { before, after: taken })? {
                self.winners.insert((claim.place, claim.loss));
                left = solver.minus(left, claim.text.after);
                if !solver.is_inhabited(left)? {
                    return Ok(());
                }
            }
        }
        for Claim { place, loss, text } in conditional {
            let before = solver.terms.and([before, text.before]);
            let after = solver.terms.and([left, text.after]);
            if solver.is_anywhere(Place { before, after })? {
                self.winners.insert((place, loss));
            }
        }
        Ok(())
    }
}
