//! The `while` of a region.

use super::Translator;
use super::regions::Entrance;
use crate::import::contexts::content_colour;
use crate::import::output::{Action, Call, Item, ModeId};
use crate::import::regex::{Anchor, Arena, Re, holds};
use crate::import::rules::{Kind, RuleId};

/// How a region's `while` is read.
#[derive(Clone, Copy)]
pub(super) struct Continuation {
    /// Where its `\G` is taken to hold.
    anchor: Anchor,
    /// Whether TextMate agrees with that on every line.
    is_exact: bool,
    /// What it takes of a line, from the line's start.
    pub prefix: Re,
}

fn prefix(arena: &mut Arena, re: Re, anchor: Anchor) -> Re {
    let re = arena.with_anchor(re, anchor);
    arena.searched_from_line_start(re)
}

impl Translator<'_> {
    /// `None` if the rule has no `while`.
    pub(super) fn continuation(&mut self, id: RuleId) -> Option<Continuation> {
        let (context, arena) = (&self.contexts[id], &mut self.out.arena);
        let [Some(begin), Some(end)] = &self.regexes[id] else { return None };
        if self.graph.rules[id].kind != Kind::Lines {
            return None;
        }
        // `\G` holds there after the `while` of a region around, or if the innermost region's
        // `begin` took a line break.
        let is_alone = !context.lists_regions && !context.is_in_region;
        let never = is_alone && !arena.can_take_break(begin.re) && !context.begins_after_break;
        let always = !context.lists_regions && arena.needs_break(begin.re);
        let is_exact = never || always || !arena.tells_anchor_from_line_start(end.re);
        let anchor = if never { Anchor::Nowhere } else { Anchor::LineStarts };
        Some(Continuation { anchor, is_exact, prefix: prefix(arena, end.re, anchor) })
    }

    /// Whether a rule inside the region can ask about the text of its `begin`, which is hidden from
    /// the guest of an `embed`.
    fn looks_behind_begin(&mut self, id: RuleId) -> bool {
        let Some(begin) = &self.regexes[id][0] else { return false };
        if self.out.arena.fills_line(begin.re) {
            return false;
        }
        let tests = self.edge_tests(self.graph.rules[id].children().collect(), Anchor::Everywhere);
        let text = self.out.arena.text_after(begin.re);
        self.out.arena.misled_edges(&text, &tests)[0]
    }

    /// Adds to `items` the first rules of `mode`, which is the inside of the TextMate region `id`:
    /// the rules that leave the region, unless an `embed` ends it, and the rules that take the text
    /// that the region's `while` pattern matches.
    pub(super) fn continue_lines(
        &mut self,
        id: RuleId,
        mode: ModeId,
        entrance: Entrance,
        items: &mut Vec<Item>,
    ) {
        let Some(continuation) = self.continuation(id) else { return };
        let (is_pushed, params) = (self.pushed.contains(&id), self.out.modes[mode].params);
        let takes_text = self.out.arena.holds(continuation.prefix, holds::TEXT);
        let context = &self.contexts[id];
        let is_misled = !is_pushed && entrance == Entrance::InLine && self.looks_behind_begin(id);
        let has_lost_colour = content_colour(&self.graph.rules[id]).is_none()
            && !context.colours.is_certain()
            && !is_pushed;
        let differences = [
            (is_misled, "the rules of this region cannot look behind its start"),
            (
                has_lost_colour,
                "this region does not take the colour of a string or comment around it",
            ),
            (!continuation.is_exact, r"`\G` in this `while` holds at the start of every line"),
            (
                context.lists_regions && is_pushed,
                "`while` is not checked as long as a region inside this one is open",
            ),
            (
                context.lists_regions && takes_text && !is_pushed,
                "a region that is open inside this one also lexes the text that `while` matches",
            ),
            (
                context.holds_anchored_region && !takes_text && !is_pushed,
                r"in a region inside this one, `\G` does not hold after this `while`",
            ),
        ];
        for (_, message) in differences.into_iter().filter(|(applies, _)| *applies) {
            self.warn_at(id, "while", message, items);
        }
        let failure = self.branches_with(id, 1, None, items, |arena, re| {
            let re = prefix(arena, re, continuation.anchor);
            arena.branches_of_failure(re).ok()
        });
        for branch in failure.into_iter().filter(|_| is_pushed) {
            self.add_rule(id, params, (None, branch, vec![Action::Pop]), items);
        }
        let prefixes = takes_text.then(|| {
            self.branches_with(id, 1, None, items, |arena, re| {
                let re = prefix(arena, re, continuation.anchor);
                // `while` is not tried on the line of the `begin`.
                arena.branches_at_line_start(re, entrance == Entrance::InLine).ok()
            })
        });
        for branch in prefixes.into_iter().flatten().filter(|branch| branch.body != Re::EMPTY) {
            // `\G` holds again after the text that `while` has matched.
            let again = Action::Switch(Call { mode, passes: vec![true; params] });
            let actions = Vec::from_iter(context.lists_rules.then_some(again));
            self.add_rule(id, params, (None, branch, actions), items);
        }
    }
}
