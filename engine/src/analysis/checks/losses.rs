//! Puts into words which rules take the matches of another.

use std::ops::Range;

use crate::analysis::solver::{Listing, Loss, Winners};
use crate::analysis::wording;
use crate::grammar::{Annotate, ModeItem, RuleId, RuleKind, UnitId};
use crate::{Diagnostic, Grammar, GrammarFile};

/// Rules that one diagnostic points to, and that its message names.
const RELATED: usize = 10;
const NAMED: usize = 3;

/// For each mode that a rule is judged in, the rules that beat it there. Never empty.
pub(super) type Losses = [(Listing, Winners)];

/// Each rule once, in text order.
fn winners(grammar: &Grammar, losses: &Losses) -> Vec<(RuleId, Loss)> {
    let mut all = Vec::new();
    for (listing, winners) in losses {
        all.extend(
            winners.iter().map(|&(place, how)| (grammar[Listing { place, ..*listing }], how)),
        );
    }
    all.sort_unstable();
    all.dedup_by_key(|&mut (rule, _)| rule);
    all
}

/// The end of a sentence such as "it can never win in mode `m`: `a` and `b` take", without its
/// object.
pub(super) fn who_takes(grammar: &Grammar, losses: &Losses) -> String {
    let modes = losses.iter().map(|(listing, _)| wording::mode(grammar, listing.mode));
    let modes = wording::list(modes, NAMED);
    let place = match losses.len() {
        _ if grammar.modes.len() == 1 => String::new(),
        1 => format!(" in mode {modes}"),
        _ => format!(" in modes {modes}"),
    };
    let own_label = grammar[grammar[losses[0].0]].label;
    let name = |&(id, _): &(RuleId, _)| {
        let rule = &grammar[id];
        match rule.label != own_label && rule.kind == RuleKind::Token && rule.unit == UnitId::OWN {
            true => wording::label(grammar, id),
            false => wording::rule(grammar, id),
        }
    };
    let winners = winners(grammar, losses);
    let take = if winners.len() == 1 { "takes" } else { "take" };
    format!("{place}: {} {take}", wording::list(winners.iter().map(name), NAMED))
}

/// Adds the winners to `diagnostic` as related places.
pub(super) fn point_to_winners(
    mut diagnostic: Diagnostic,
    file: &GrammarFile,
    grammar: &Grammar,
    losses: &Losses,
) -> Diagnostic {
    for (rule, how) in winners(grammar, losses).into_iter().take(RELATED) {
        let why = match how {
            Loss::Tie => "matches the same text and comes first",
            Loss::TriedFirst if grammar[rule].kind == RuleKind::Move => "is tried first",
            Loss::TriedFirst => "comes first, and the mode has `first wins`",
            Loss::Longer => "has a longer match there",
        };
        if let Some(span) = place_in_file(file, grammar, losses[0].0, rule) {
            diagnostic = diagnostic.see(span, &format!("{} {why}", wording::label(grammar, rule)));
        }
    }
    diagnostic
}

/// Where `rule` is written or, for a rule of another grammar, included in the mode of `listing`.
pub(super) fn place_in_file(
    file: &GrammarFile,
    grammar: &Grammar,
    listing: Listing,
    rule: RuleId,
) -> Option<Range<usize>> {
    if grammar[rule].unit == UnitId::OWN {
        return Some(grammar[rule].span.clone());
    }
    let mut items = file.index().modes.get(listing.mode.0 as usize)?.items.iter();
    let brings = |item: &ModeItem| matches!(*item, ModeItem::Include(it) if grammar[it].rules.contains(&rule));
    items.find(|(item, _)| brings(item)).map(|(_, span)| span.clone())
}
