//! Regions that open or close between a line's break and the next line.
//!
//! TextMate tries a mode's patterns once more there, and a `begin` such as `(?<=\n)` matches
//! nowhere else. Such a region is opened by the token that takes the break.

use rustc_hash::FxHashSet;

use super::Translator;
use super::regions::Entrance;
use crate::import::output::{Action, Item};
use crate::import::regex::{Anchor, Answer, Re, Spot};
use crate::import::rules::{Kind, RuleId};

/// The work that is counted for looking at one rule of a list.
const LISTED_RULE_STEPS: usize = 4;
const NOT_TRIED: &str = "this `begin` is not tried after a line break that another rule may take";

impl Translator<'_> {
    /// The first rules inside `id`: moves that hold where its `end` matched after the last break.
    pub(super) fn end_after_break(
        &mut self,
        id: RuleId,
        entrance: Entrance,
        items: &mut Vec<Item>,
    ) {
        let Some(end) = self.regexes[id][1].as_ref().filter(|_| self.contexts[id].ends_after_break)
        else {
            return;
        };
        // vscode-textmate stays in a region that would begin and end without taking any text.
        let moves = self.out.arena.branches_after_break(end.re, entrance != Entrance::AfterBreak);
        items.extend(moves.into_iter().flatten().map(|branch| Item::Rule {
            origin: id,
            label: None,
            branch,
            actions: vec![Action::Pop],
        }));
    }

    /// The last rules inside `id`, which take a line break and open a region that begins after it.
    pub(super) fn begins_after_break(&mut self, id: RuleId, items: &mut Vec<Item>) {
        let regions = self.regions_after_break(id);
        let ends = self.ends_first_after_break(id, Anchor::Nowhere);
        if ends == Answer::Yes || self.contexts[id].ends_with_line {
            return;
        }
        for (region, begin) in regions.into_iter().filter(|it| self.contexts[it.0].waits_for_break)
        {
            if ends == Answer::Maybe || self.contexts[id].lists_break_takers {
                self.warn_at(region, "begin", NOT_TRIED, items);
            }
            let begin = self.out.arena.with_anchor(begin, Anchor::Nowhere);
            for branch in self.out.arena.branches_of_break_before(begin).unwrap_or_default() {
                let actions =
                    self.opening(&mut vec![region], branch.body, Entrance::AfterBreak, items);
                self.add_rule(region, 0, (None, branch, actions), items);
            }
            if self.out.arena.matches_at(begin, Spot::AfterBreak) == Answer::Yes {
                break;
            }
        }
    }

    /// The region that opens at once inside `id` if a token that ends in a line break enters that.
    pub(super) fn region_at_entry(&mut self, id: RuleId, items: &mut Vec<Item>) -> Option<RuleId> {
        let ends = self.ends_first_after_break(id, Anchor::Everywhere);
        for (region, begin) in self.regions_after_break(id) {
            let begin = self.out.arena.with_anchor(begin, Anchor::Everywhere);
            match (ends, self.out.arena.matches_at(begin, Spot::AfterBreak)) {
                (Answer::Yes, _) | (_, Answer::No) => {}
                (Answer::No, Answer::Yes) => return Some(region),
                _ => self.warn_at(region, "begin", NOT_TRIED, items),
            }
        }
        None
    }

    /// Whether the `end` of `id` matches after a line break, and goes before its patterns.
    fn ends_first_after_break(&mut self, id: RuleId, anchor: Anchor) -> Answer {
        let rule = &self.graph.rules[id];
        match &self.regexes[id][1] {
            Some(end) if rule.kind == Kind::Region && !rule.is_end_last() => {
                let end = self.out.arena.with_anchor(end.re, anchor);
                self.out.arena.matches_at(end, Spot::AfterBreak)
            }
            _ => Answer::No,
        }
    }

    /// The regions that `id` lists whose `begin` can match after a line break, in order, each with
    /// that regex.
    fn regions_after_break(&mut self, id: RuleId) -> Vec<(RuleId, Re)> {
        let listed = |id: RuleId| {
            let has_any = self.contexts[id].lists_begins_after_break;
            Vec::from_iter(self.graph.rules[id].children().take_while(|_| has_any))
                .into_iter()
                .rev()
        };
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut due = Vec::from_iter(listed(id));
        while let Some(id) = due.pop().filter(|_| self.out.arena.spend(LISTED_RULE_STEPS).is_ok()) {
            match &self.regexes[id][0] {
                _ if !seen.insert(id) => {}
                Some(begin) if self.contexts[id].begins_after_break => found.push((id, begin.re)),
                None if self.graph.rules[id].kind == Kind::List => due.extend(listed(id)),
                _ => {}
            }
        }
        found
    }
}
