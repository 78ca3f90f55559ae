//! Rules that match nothing, match the empty string, or can never win.

use super::checker::Checker;
use super::reorder;
use crate::analysis::solver::{Listing, Loss, Winners};
use crate::analysis::wording;
use crate::grammar::{Annotate, RuleId, warning};
use crate::{Diagnostic, Grammar};

const UNREACHABLE: &str = "unreachable-rule";
/// Rules that one diagnostic points to, and that its message names.
const RELATED: usize = 10;
const NAMED: usize = 3;

impl Checker<'_> {
    /// Returns false if the rule is proved to make no token. `room` is for how many more
    /// unreachable rules can be listed.
    pub(super) fn check_rule(&mut self, id: RuleId, room: &mut usize) -> bool {
        let (rule, listings) = (&self.grammar[id], self.listings[id.0 as usize].clone());
        let name = wording::label(self.grammar, id);
        let alone = self.decide(id, "matches anything", |solver| {
            let lower = solver.upper_bound(listings[0].mode)?.opposite();
            let language = solver.language(&rule.expr, lower);
            Ok((solver.why_no_token(&listings)?, solver.terms.nullable(language)))
        });
        let Some((why_no_token, matches_empty)) = alone else { return true };
        if let Some(reason) = why_no_token {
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
        for &listing in &listings {
            let Some(winners) = self.winners(listing) else { return true };
            losses.push((listing, winners));
        }
        let Some(fewer) = room.checked_sub(1) else {
            // It will be counted, but not listed.
            self.problems.add(warning(UNREACHABLE, rule.span.clone(), ""));
            return false;
        };
        *room = fewer;
        // The verdict stands without these, so running out of budget only leaves them out.
        let witness = self.solver.ask(|solver| solver.witness(listings[0])).unwrap_or(None);
        let fix = self.solver.ask(|solver| reorder::fix(solver, self.file, &losses));
        let fixes = Vec::from_iter(fix.unwrap_or(None));
        self.problems.add(Diagnostic { fixes, ..unreachable(self.grammar, id, &losses, witness) });
        false
    }

    /// `None` if the rule can win at `listing`, or that could not be decided.
    pub(super) fn winners(&mut self, listing: Listing) -> Option<Winners> {
        let winners =
            self.decide(self.grammar[listing], "can win", |solver| solver.losses(listing, None));
        let winners = winners.flatten();
        self.can_win.insert(listing, winners.is_none());
        winners
    }
}

fn unreachable(
    grammar: &Grammar,
    id: RuleId,
    losses: &[(Listing, Winners)],
    witness: Option<String>,
) -> Diagnostic {
    let mut winners = Vec::new();
    for (listing, places) in losses {
        winners.extend(
            places.iter().map(|&(place, how)| (grammar[Listing { place, ..*listing }], how)),
        );
    }
    winners.sort_unstable();
    winners.dedup_by_key(|&mut (rule, _)| rule);

    let modes = wording::list(
        losses.iter().map(|(listing, _)| wording::mode(grammar, listing.mode)),
        NAMED,
    );
    let place = match losses.len() {
        _ if grammar.modes.len() == 1 => String::new(),
        1 => format!(" in mode {modes}"),
        _ => format!(" in modes {modes}"),
    };
    let name = |&(rule, _): &(RuleId, _)| match grammar[rule].label == grammar[id].label {
        true => wording::rule(grammar, rule),
        false => wording::label(grammar, rule),
    };
    let rivals = wording::list(winners.iter().map(name), NAMED);
    let take = if winners.len() == 1 { "takes" } else { "take" };
    let example =
        witness.iter().map(|text| format!(", such as {}", wording::excerpt(text.chars())));
    let message = format!(
        "the rule {} can never win{place}: {rivals} {take} all that it matches{}",
        wording::label(grammar, id),
        example.collect::<String>(),
    );
    let mut diagnostic = warning(UNREACHABLE, grammar[id].span.clone(), message);
    for &(rule, how) in winners.iter().take(RELATED) {
        let why = match how {
            Loss::Tie => "matches the same text and comes first",
            Loss::Longer => "has a longer match there",
        };
        let message = format!("{} {why}", wording::label(grammar, rule));
        diagnostic = diagnostic.see(grammar[rule].span.clone(), &message);
    }
    Diagnostic { witness, ..diagnostic }
}
