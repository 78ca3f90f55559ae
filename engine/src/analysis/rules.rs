//! Rules that match nothing, match the empty string, or can never win.

use std::collections::BTreeSet;

use super::contest::{Contest, Defeat, Seat};
use super::route::{Priority, Route};
use super::solver::Solver;
use super::{Analysis, reorder, words};
use crate::budget::Stop;
use crate::grammar::{Annotate, RuleId, warning};
use crate::{Diagnostic, Grammar};

const UNREACHABLE: &str = "unreachable-rule";
/// Rules that one diagnostic points to, and that its message names.
const RELATED: usize = 10;
const NAMED: usize = 3;

/// The rules that take a rule's matches in one mode, by their places there.
pub(super) type Takers = BTreeSet<(u32, Defeat)>;

impl Solver<'_> {
    /// The takers, unless the rule can win. `moved` is as in [`Contest::moved`].
    pub fn losses(
        &mut self,
        seat: Seat,
        moved: Option<(u32, u32)>,
    ) -> Result<Option<Takers>, Stop> {
        let (expr, upper) = (&self.grammar[self.grammar[seat]].expr, self.upper_bound(seat.mode)?);
        let route = Route::new(self, expr, &[], upper, Priority::Posix)?;
        let mut contest = Contest::new(self, seat)?;
        contest.moved = moved;
        if let Some(place) = contest.original(self)? {
            return Ok(Some(Takers::from([(place, Defeat::Tie)])));
        }
        Ok((!route.is_taken(self, Some(&mut contest))?).then_some(contest.takers))
    }

    /// Why the rule would make no token even without rivals, if that is so.
    pub fn futility(&mut self, seats: &[Seat]) -> Result<Option<&'static str>, Stop> {
        let mut reason = None;
        for &seat in seats {
            let (rule, upper) = (&self.grammar[self.grammar[seat]], self.upper_bound(seat.mode)?);
            let (language, follow) = (self.language(&rule.expr, upper), self.follow(rule, upper));
            let (tokens, allowed) = (self.non_empty(language), self.after(follow, false));
            reason = Some(match (self.is_inhabited(tokens)?, self.terms.nullable(language)) {
                (false, false) => "no text fits its expression",
                (false, true) => "only the empty string fits its expression, and no token is empty",
                _ if !self.is_inhabited(allowed)? => "its guard never holds",
                _ => return Ok(None),
            });
        }
        Ok(reason)
    }

    /// A shortest match of the rule that could be a token.
    fn witness(&mut self, seat: Seat) -> Result<Option<String>, Stop> {
        let (_, sample) = self.sample_bound(seat.mode)?;
        let tokens = self.tokens(&self.grammar[self.grammar[seat]].expr, sample);
        self.shortest(tokens)
    }
}

impl Analysis<'_> {
    /// Returns false if the rule is proved to make no token. `room` is for how many more
    /// unreachable rules can be listed.
    pub(super) fn judge_rule(&mut self, id: RuleId, room: &mut usize) -> bool {
        let (rule, seats) = (&self.grammar[id], self.seats[id.0 as usize].clone());
        let name = words::label(self.grammar, id);
        let alone = self.decide(id, "matches anything", |solver| {
            let lower = solver.upper_bound(seats[0].mode)?.opposite();
            let language = solver.language(&rule.expr, lower);
            Ok((solver.futility(&seats)?, solver.terms.nullable(language)))
        });
        let Some((futility, matches_empty)) = alone else { return true };
        if let Some(reason) = futility {
            let message = format!("the rule {name} matches nothing: {reason}");
            self.problems.add(warning("matches-nothing", rule.span.clone(), message));
            return false;
        }
        if matches_empty {
            let message = format!(
                "the rule {name} can match the empty string, which never makes a token; `+` in \
                 the place of `*` or `?` may be what is meant"
            );
            let span = self.file.index().rules[id.0 as usize].expr.clone();
            let witness = Some(String::new());
            self.problems.add(Diagnostic { witness, ..warning("matches-empty", span, message) });
        }

        let mut losses = Vec::new();
        for &seat in &seats {
            let Some(takers) = self.takers(seat) else { return true };
            losses.push((seat, takers));
        }
        let Some(fewer) = room.checked_sub(1) else {
            // It will be counted, but not listed.
            self.problems.add(warning(UNREACHABLE, rule.span.clone(), ""));
            return false;
        };
        *room = fewer;
        // The verdict stands without these, so running out of budget only leaves them out.
        let witness = self.solver.ask(|solver| solver.witness(seats[0])).unwrap_or(None);
        let fix = self.solver.ask(|solver| reorder::fix(solver, self.file, &losses));
        let fixes = Vec::from_iter(fix.unwrap_or(None));
        self.problems.add(Diagnostic { fixes, ..unreachable(self.grammar, id, &losses, witness) });
        false
    }

    /// `None` if the rule can win at `seat`, or that could not be decided.
    pub(super) fn takers(&mut self, seat: Seat) -> Option<Takers> {
        let takers = self.decide(self.grammar[seat], "can win", |solver| solver.losses(seat, None));
        let takers = takers.flatten();
        self.can_win.insert(seat, takers.is_none());
        takers
    }
}

fn unreachable(
    grammar: &Grammar,
    id: RuleId,
    losses: &[(Seat, Takers)],
    witness: Option<String>,
) -> Diagnostic {
    let mut takers = Vec::new();
    for (seat, places) in losses {
        takers.extend(places.iter().map(|&(place, how)| (grammar[Seat { place, ..*seat }], how)));
    }
    takers.sort_unstable();
    takers.dedup_by_key(|&mut (rule, _)| rule);

    let modes = words::list(losses.iter().map(|(seat, _)| words::mode(grammar, seat.mode)), NAMED);
    let place = match losses.len() {
        _ if grammar.modes.len() == 1 => String::new(),
        1 => format!(" in mode {modes}"),
        _ => format!(" in modes {modes}"),
    };
    let name = |&(rule, _): &(RuleId, _)| match grammar[rule].label == grammar[id].label {
        true => words::rule(grammar, rule),
        false => words::label(grammar, rule),
    };
    let rivals = words::list(takers.iter().map(name), NAMED);
    let take = if takers.len() == 1 { "takes" } else { "take" };
    let example = witness.iter().map(|text| format!(", such as {}", words::excerpt(text.chars())));
    let message = format!(
        "the rule {} can never win{place}: {rivals} {take} all that it matches{}",
        words::label(grammar, id),
        example.collect::<String>(),
    );
    let mut diagnostic = warning(UNREACHABLE, grammar[id].span.clone(), message);
    for &(rule, how) in takers.iter().take(RELATED) {
        let why = match how {
            Defeat::Tie => "matches the same text and comes first",
            Defeat::Longer => "has a longer match there",
        };
        let message = format!("{} {why}", words::label(grammar, rule));
        diagnostic = diagnostic.see(grammar[rule].span.clone(), &message);
    }
    Diagnostic { witness, ..diagnostic }
}
