//! Rules and moves that match nothing, match the empty string, or can never win.

use super::checker::Checker;
use super::losses::{Losses, point_to_winners, who_takes};
use super::reorder;
use crate::Diagnostic;
use crate::analysis::solver::{Listing, Reordering, Solver, Winners};
use crate::analysis::wording;
use crate::budget::Stop;
use crate::grammar::{Annotate, RuleId, RuleKind, warning};

const WRITE_A_MOVE: &str = "to act without consuming text, write a move: `on GUARD -> ACTION`";
const UNREACHABLE: &str = "unreachable-rule";

impl Checker<'_> {
    /// Returns false if the rule is proved never to apply.
    pub(super) fn check_rule(&mut self, id: RuleId) -> bool {
        let (rule, listings) = (&self.grammar[id], self.listings[id.0 as usize].clone());
        if rule.kind == RuleKind::Skip {
            return true;
        }
        let subject = wording::subject(self.grammar, id);
        let alone = self.decide(id, "matches anything", |solver| {
            let lower = solver.upper_bound(listings[0].mode)?.opposite();
            let language = solver.language(&rule.expr, lower);
            Ok((solver.why_never_alone(&listings)?, solver.terms.nullable(language)))
        });
        let Some((why_never, matches_empty)) = alone else { return true };
        if let Some(reason) = why_never {
            let never =
                if rule.kind == RuleKind::Move { "is never made" } else { "matches nothing" };
            let message = format!("{subject} {never}: {reason}");
            let acts = matches_empty && rule.kind == RuleKind::Token && !rule.actions.is_empty();
            let diagnostic = warning("matches-nothing", rule.span.clone(), message);
            self.problems.add(diagnostic.advise(acts.then_some(WRITE_A_MOVE)));
            return false;
        }
        if matches_empty && rule.kind == RuleKind::Token {
            let remedy = match rule.actions.is_empty() {
                true => "`+` in the place of `*` or `?` may be what is meant",
                false => WRITE_A_MOVE,
            };
            let message = format!(
                "{subject} can match the empty string, which never makes a token; {remedy}"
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
        self.report(UNREACHABLE, rule.span.clone(), |checker| checker.unreachable(id, &losses));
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

    fn unreachable(&mut self, id: RuleId, losses: &Losses) -> Diagnostic {
        let (grammar, file) = (self.grammar, self.file);
        // The verdict stands without these, so running out of budget only leaves them out.
        let witness = self.solver.ask(|solver| solver.witness(losses[0].0, &[])).unwrap_or(None);
        let fix = self.solver.ask(|solver| reorder::fix(solver, file, losses, helps));
        let (subject, takes) = (wording::subject(grammar, id), who_takes(grammar, losses));
        let message = match grammar[id].kind {
            RuleKind::Move => format!("{subject} is never made{takes} every place where it holds"),
            _ => format!("{subject} can never win{takes} all that it matches"),
        };
        let message = message + &wording::such_as(witness.as_deref());
        let diagnostic = warning(UNREACHABLE, grammar[id].span.clone(), message);
        let fixes = Vec::from_iter(fix.unwrap_or(None));
        Diagnostic { witness, fixes, ..point_to_winners(diagnostic, file, grammar, losses) }
    }
}

/// Whether the rule can win once it is moved, and the rules that it passes still can.
fn helps(solver: &mut Solver, listing: Listing, moved: Reordering) -> Result<bool, Stop> {
    if solver.losses(listing, Some(moved))?.is_some() {
        return Ok(false);
    }
    for passed in reorder::affected(solver, listing, moved)? {
        if solver.losses(passed, Some(moved))?.is_some() && solver.losses(passed, None)?.is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}
