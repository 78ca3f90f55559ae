//! Pushed modes that cannot be left.
//!
//! A mode's reach is the most frames that can go from the stack, its own first, once it is on top:
//! by its own `pop`s, by those of a mode that it switches to, or by those of a mode that it pushes.
//! Reaches only grow from zero, and are never too small, so a frame out of all reach stays for
//! ever.

use std::collections::BTreeMap;

use super::checker::Checker;
use crate::Grammar;
use crate::analysis::solver::Listing;
use crate::analysis::wording;
use crate::grammar::{Action, Annotate, ModeId, Otherwise, RuleId, Unclosed, UnitId, warning};

/// A reach past this is taken to have no end, as with `pop, pop, push` of the same mode.
const FARTHEST_COUNTED: i64 = 64;
const ENDLESS: i64 = i64::MAX / 4;
const RELATED: usize = 10;

/// What a rule's actions do to the stack. The frame that it was matched in has height 1.
struct Effect {
    /// The frames that the actions have set, lowest first: the height, the mode and the action's
    /// index.
    frames: Vec<(i64, ModeId, usize)>,
    /// The height of the stack at the end, and the lowest on the way.
    height: i64,
    lowest: i64,
}

impl Effect {
    fn of(actions: &[Action]) -> Self {
        let (mut frames, mut height, mut lowest) = (Vec::new(), 1, 1);
        for (index, step) in actions.iter().enumerate() {
            match step {
                Action::Push(target) => {
                    height += 1;
                    frames.push((height, target.mode, index));
                }
                Action::Switch(target) => {
                    frames.pop();
                    frames.push((height, target.mode, index));
                }
                Action::Pop => {
                    frames.pop();
                    height -= 1;
                    lowest = lowest.min(height);
                }
            }
        }
        Self { frames, height, lowest }
    }

    /// The lowest that the stack can get by the actions and the modes that they set.
    fn floor(&self, reach: &[i64]) -> i64 {
        let from_top = self.frames.iter().rev();
        let floor = from_top.fold(self.height, |floor, &(height, mode, _)| {
            if floor <= height { floor.min(height - reach[mode.0 as usize]) } else { floor }
        });
        floor.min(self.lowest)
    }

    /// The new frames that cannot go even once they are on top: each one's mode and action.
    fn stuck(&self, reach: &[i64]) -> Vec<(ModeId, usize)> {
        let (mut floor, mut stuck) = (self.height, Vec::new());
        for &(height, mode, index) in self.frames.iter().rev() {
            floor = floor.min(height - reach[mode.0 as usize]);
            stuck.extend((height > self.lowest && floor >= height).then_some((mode, index)));
        }
        stuck
    }
}

impl Checker<'_> {
    pub(super) fn check_pushes(&mut self, live: &[RuleId]) {
        let grammar = self.grammar;
        let effects: Vec<_> = grammar.rules.iter().map(|rule| Effect::of(&rule.actions)).collect();
        let reach = self.reaches(live, &effects);
        let mut pushes = BTreeMap::<_, Vec<_>>::new();
        for rule in live.iter().map(|rule| rule.0 as usize) {
            for (mode, index) in effects[rule].stuck(&reach) {
                let span = &self.file.index().rules[rule].actions[index];
                pushes.entry(mode).or_default().push(span.clone());
            }
        }
        let may_stay_open = may_stay_open(grammar);
        for (mode, spans) in pushes.into_iter().filter(|it| !may_stay_open[it.0.0 as usize]) {
            let mut actions = grammar[mode].rules.iter().flat_map(|&rule| &grammar[rule].actions);
            let switches = grammar.switches_from(mode).next().is_some();
            let why = if actions.any(|action| *action == Action::Pop) {
                "no rule that pops it can ever win"
            } else if switches {
                "`switch` only replaces it, and nothing that it leads to has a `pop`"
            } else {
                "give one of its rules `-> pop`, or end it with `else pop`; if it is meant to run \
                 to the end of the text, say `unclosed ok`"
            };
            let name = wording::mode(grammar, mode);
            let message = format!("the mode {name} is pushed but cannot be left: {why}");
            let place =
                self.file.index().modes.get(mode.0 as usize).and_then(|it| it.name.as_ref());
            let mut diagnostic =
                warning("endless-mode", place.unwrap_or(&spans[0]).clone(), message);
            for span in spans.iter().skip(usize::from(place.is_none())).take(RELATED) {
                diagnostic = diagnostic.see(span.clone(), "pushed here");
            }
            self.problems.add(diagnostic);
        }
    }

    /// The reach of each mode.
    fn reaches(&mut self, live: &[RuleId], effects: &[Effect]) -> Vec<i64> {
        let (grammar, modes) = (self.grammar, &self.grammar.modes);
        let used = (self.file.index().rules.len() as u32..grammar.rules.len() as u32).map(RuleId);
        let mut due: Vec<_> = live.iter().copied().chain(used).collect();
        // For each mode: the rules that enter it, and the modes whose `else switch` does.
        let (mut mentions, mut fall_into) = (vec![vec![]; modes.len()], vec![vec![]; modes.len()]);
        for rule in &due {
            for &(_, mode, _) in &effects[rule.0 as usize].frames {
                mentions[mode.0 as usize].push(*rule);
            }
        }
        let mut grown = Vec::new();
        for (at, mode) in modes.iter().enumerate() {
            match &mode.otherwise {
                Otherwise::Pop => grown.push((at, 1)),
                Otherwise::Switch(target) => fall_into[target.mode.0 as usize].push(at),
                Otherwise::Unmatched => {}
            }
        }
        let mut reach = vec![0; modes.len()];
        // For each rule, the reach that it has given the modes in which it can win.
        let (mut given, mut is_due) = (vec![0; effects.len()], vec![true; effects.len()]);
        loop {
            while let Some((mode, frames)) = grown.pop() {
                if frames > reach[mode] {
                    reach[mode] = frames;
                    grown.extend(fall_into[mode].iter().map(|&from| (from, frames)));
                    let waiting = mentions[mode].iter();
                    due.extend(
                        waiting.filter(|r| !std::mem::replace(&mut is_due[r.0 as usize], true)),
                    );
                }
            }
            let Some(rule) = due.pop() else { return reach };
            let at = rule.0 as usize;
            is_due[at] = false;
            let frames = Some(1 - effects[at].floor(&reach)).filter(|&n| n <= FARTHEST_COUNTED);
            let frames = frames.unwrap_or(ENDLESS);
            if frames <= std::mem::replace(&mut given[at], frames) {
                continue;
            }
            for listing in self.listings[at].clone() {
                let mode = listing.mode.0 as usize;
                if frames > reach[mode] && self.may_win(listing) {
                    grown.push((mode, frames));
                }
            }
        }
    }

    fn may_win(&mut self, listing: Listing) -> bool {
        if self.grammar[self.grammar[listing]].unit != UnitId::OWN {
            return !matches!(self.solver.ask(|solver| solver.losses(listing, None)), Ok(Some(_)));
        }
        self.can_win.get(&listing).copied().unwrap_or_else(|| self.winners(listing).is_none())
    }
}

/// For each mode, whether it or one that it can switch to has `unclosed ok`.
fn may_stay_open(grammar: &Grammar) -> Vec<bool> {
    let (mut switched_from, mut pending) = (vec![vec![]; grammar.modes.len()], Vec::new());
    for (at, mode) in grammar.modes.iter().enumerate() {
        pending.extend((mode.unclosed == Unclosed::Ok).then_some(at));
        for target in grammar.switches_from(ModeId(at as u32)) {
            switched_from[target.mode.0 as usize].push(at);
        }
    }
    let mut may = vec![false; grammar.modes.len()];
    while let Some(mode) = pending.pop() {
        if !std::mem::replace(&mut may[mode], true) {
            pending.extend(&switched_from[mode]);
        }
    }
    may
}
