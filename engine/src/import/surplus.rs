//! Takes out what the translation has added and no token goes through.
//!
//! A regex can become several rules, and a group or an alternative several copies, one for each way
//! in which the look-arounds can hold. `derilex check` would blame the original for those that can
//! never win, so they are removed on the same proof. What is written as the original has it stays,
//! and so do the rules of a regex none of which can win: those warnings are true of the original.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::output::{Item, Output, PARAMS, Role};
use super::print::{Part, Printed, RulePlace, Statement};
use super::regex::{Arena, Mark, Node, Re, holds};
use super::rules::RuleId;
use crate::analysis::never_used;
use crate::{Grammar, GrammarFile, GrammarSource, Library, Severity};

/// A used grammar is only ever a guest, so any will do for the analysis.
struct AnyGrammar;

impl Library for AnyGrammar {
    fn used(&self, name: &str, _: &str) -> Option<GrammarSource> {
        Some(GrammarSource::new(name, name, "_ = any"))
    }

    fn guest(&self, _: &str) -> Option<Arc<Grammar>> {
        None
    }
}

/// Says whether there was any. The error is the message of a limit that the text passes.
pub(super) fn remove(output: &mut Output, printed: &Printed) -> Result<bool, String> {
    let file =
        GrammarFile::parse_with(&GrammarSource::new("", "imported", &*printed.text), &AnyGrammar);
    if let Some(error) = file.diagnostics().iter().find(|it| it.severity == Severity::Error) {
        return Err(format!("{}: {}", error.code, error.message));
    }
    let judged = reshaped_rules(output);
    let is_judged = |start| printed.rules.get(&start).is_some_and(|it| judged.contains(it));
    let dead = never_used(&file, is_judged);
    let dead_rules = dead.rules.iter().filter_map(|it| printed.rules.get(&it.start));
    let dead_rules = FxHashSet::from_iter(dead_rules.copied());
    let dead_parts = FxHashSet::from_iter(dead.parts.iter().filter_map(|it| printed.parts.get(it)));
    if !dead_parts.is_empty() {
        remove_parts(output, printed, &judged, &dead_parts);
    }
    Ok(remove_rules(output, &dead_rules) || !dead_parts.is_empty())
}

fn origin(item: &Item) -> Option<RuleId> {
    if let Item::Rule { origin, .. } = item { Some(*origin) } else { None }
}

/// Whether it hands text to a grammar that stands in for an included one, as no regex of the
/// original does.
fn is_for_used_grammar(output: &Output, item: &Item) -> bool {
    let Item::Rule { branch, .. } = item else { return false };
    matches!(output.arena.node(branch.body),
        Node::Mark(Mark::Guest(guest), _) if output.modes[guest as usize].role == Role::Language)
}

/// The rules that are not one regex of the original, part for part.
fn reshaped_rules(output: &Output) -> FxHashSet<RulePlace> {
    let mut places = FxHashSet::default();
    for (id, mode) in output.modes.iter().enumerate() {
        let mut counts = FxHashMap::<RuleId, usize>::default();
        mode.items.iter().filter_map(origin).for_each(|it| *counts.entry(it).or_default() += 1);
        for (at, item) in mode.items.iter().enumerate() {
            let is_reshaped = |it| counts[&it] > 1 || output.reshaped.contains(&it);
            let is_added =
                origin(item).is_some_and(is_reshaped) || is_for_used_grammar(output, item);
            places.extend(is_added.then_some((id, at)));
        }
    }
    places
}

fn remove_rules(output: &mut Output, dead: &FxHashSet<RulePlace>) -> bool {
    let mut removed = false;
    for id in 0..output.modes.len() {
        let items =
            Vec::from_iter(std::mem::take(&mut output.modes[id].items).into_iter().enumerate());
        let live = items.iter().filter(|(at, _)| !dead.contains(&(id, *at)));
        let with_live_rules = FxHashSet::from_iter(live.filter_map(|(_, item)| origin(item)));
        for (at, item) in items {
            let is_surplus = dead.contains(&(id, at))
                && (origin(&item).is_some_and(|it| with_live_rules.contains(&it))
                    || is_for_used_grammar(output, &item));
            removed |= is_surplus;
            output.modes[id].items.extend((!is_surplus).then_some(item));
        }
    }
    removed
}

fn remove_parts(
    Output { arena, labels, modes, .. }: &mut Output,
    printed: &Printed,
    judged: &FxHashSet<RulePlace>,
    dead: &FxHashSet<&Part>,
) {
    let passed = PARAMS.map(|name| Mark::Label(labels.plain(name)));
    let mut pruner = Pruner { dead, lets: &printed.lets, known: FxHashMap::default() };
    // In the order of the text, since the order in which expressions are made shows in the result.
    let mut places = Vec::from_iter(judged.iter().copied());
    places.sort_unstable();
    for (mode, at) in places {
        let Item::Rule { branch, .. } = &mut modes[mode].items[at] else { continue };
        let body = pruner.named(arena, branch.body, &mut (Statement::Rule((mode, at)), vec![]));
        let is_lost =
            |&mark: &Mark| arena.has_mark(branch.body, mark) && !arena.has_mark(body, mark);
        if arena.holds(body, holds::TEXT) && !passed.iter().any(is_lost) {
            branch.body = body;
        }
    }
}

/// Makes expressions in which the dead parts match nothing.
struct Pruner<'a> {
    dead: &'a FxHashSet<&'a Part>,
    lets: &'a FxHashSet<Re>,
    /// For each `let`.
    known: FxHashMap<Re, Re>,
}

impl Pruner<'_> {
    /// `re` stands at `place`, as itself or by the name of a `let`.
    fn named(&mut self, arena: &mut Arena, re: Re, place: &mut Part) -> Re {
        if self.dead.contains(place) || !self.lets.contains(&re) {
            return self.written(arena, re, place);
        }
        // One without labels may be spelled out here, or serve a guard, so a verdict on its
        // definition does not hold for this place.
        if !arena.holds(re, holds::MARK) {
            return re;
        }
        self.known.get(&re).copied().unwrap_or_else(|| {
            let pruned = self.written(arena, re, &mut (Statement::Let(re), vec![]));
            *self.known.entry(re).or_insert(pruned)
        })
    }

    fn written(&mut self, arena: &mut Arena, re: Re, place: &mut Part) -> Re {
        if self.dead.contains(place) {
            return Re::NOTHING;
        }
        let mut indices = 0..;
        arena.map(re, |arena, child| {
            place.1.extend(indices.next());
            let pruned = self.named(arena, child, place);
            place.1.pop();
            pruned
        })
    }
}
