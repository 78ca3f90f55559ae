//! Where each rule competes. By `include`, one rule can be listed in several modes.

use crate::Grammar;
use crate::grammar::{ModeId, Rule, RuleId};

/// A rule, by its place among those of a mode.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::analysis) struct Listing {
    pub mode: ModeId,
    pub place: u32,
}

impl std::ops::Index<Listing> for Grammar {
    type Output = RuleId;

    fn index(&self, listing: Listing) -> &RuleId {
        &self[listing.mode].rules[listing.place as usize]
    }
}

/// For each rule, its listings in the modes that lexing can be in. A mode that is only included
/// never lexes, and counts only for rules that have no other.
pub(in crate::analysis) fn listings(grammar: &Grammar) -> Vec<Vec<Listing>> {
    let mut entered = vec![false; grammar.modes.len()];
    entered[ModeId::MAIN.0 as usize] = true;
    let by_rules = grammar.rules.iter().flat_map(Rule::targets);
    let by_else = grammar.modes.iter().filter_map(|mode| mode.otherwise.target());
    for target in by_rules.chain(grammar.group_guests()).chain(by_else) {
        entered[target.mode.0 as usize] = true;
    }
    let mut listings = vec![Vec::new(); grammar.rules.len()];
    for (mode, listed) in (0..).map(ModeId).zip(&grammar.modes) {
        for (place, rule) in (0..).zip(&listed.rules) {
            listings[rule.0 as usize].push(Listing { mode, place });
        }
    }
    for listings in &mut listings {
        if listings.iter().any(|listing| entered[listing.mode.0 as usize]) {
            listings.retain(|listing| entered[listing.mode.0 as usize]);
        }
        // Where there are fewest rivals, a rule is likeliest to win.
        listings.sort_by_key(|listing| grammar[listing.mode].rules.len());
    }
    listings
}
