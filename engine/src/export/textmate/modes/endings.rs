//! Shares a node's steps out between its `end` and its patterns.
//!
//! The steps are one list in which the first match wins, but `end` is tried before all the patterns
//! or after them all. So a step that comes too early must refuse what the steps before it match.

use super::comparison::overlap;
use super::layout::{Effect, Form, Node};
use super::steps::{Machine, Step};
use crate::export::regex::{Pattern, REGEX_SIZE};
use crate::export::textmate::causes::Cause;

/// When a `begin`/`end` rule tries its `end`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// Before its patterns.
    First,
    /// After them.
    Last,
    /// At the start of each line, and the rule ends where it fails.
    While,
}

pub struct Division {
    pub ending: Ending,
    /// Indices of the node's steps, each with its refusal: a look-ahead that fails where an earlier
    /// step of the other side matches.
    pub ends: Vec<(usize, Pattern)>,
    pub patterns: Vec<(usize, Pattern)>,
    /// Whether the node simply ends wherever no pattern matches. `ends` is then empty.
    pub ends_otherwise: bool,
}

/// A regex for the texts that the step matches, without captures.
pub fn step_regex(step: &Step) -> Pattern {
    match &step.token {
        Some(token) => step.condition.regex.then(&token.regex.whole().without_groups()),
        None => step.condition.regex.clone(),
    }
}

pub fn divide(machine: &mut Machine, node: &Node) -> Division {
    let is_end = |index: usize| match node.steps[index].1 {
        Effect::Leave => node.form != Form::OneToken,
        Effect::LeaveBefore => true,
        Effect::Stay | Effect::Enter(_) => false,
    };
    // Of the copies of a rule, the last matches all that the others do.
    let is_covered = |index: usize, by: &dyn Fn(usize) -> bool| {
        let family = node.steps[index..]
            .iter()
            .take_while(|(step, _)| are_copies(step, &node.steps[index].0));
        let last = index + family.count().saturating_sub(1);
        last > index && (index..=last).all(by)
    };
    let looks_ahead = |index: usize| matches!(node.steps[index].1, Effect::LeaveBefore);
    let indices: Vec<usize> =
        (0..node.steps.len()).filter(|&index| !is_covered(index, &looks_ahead)).collect();

    let mut refusals = vec![];
    for (place, &index) in indices.iter().enumerate() {
        let is_other = |other: usize| is_end(other) != is_end(index);
        let earlier = indices[..place]
            .iter()
            .filter(|&&other| is_other(other) && !is_covered(other, &is_other));
        let earlier = earlier.map(|&other| &node.steps[other].0);
        let overlapping = earlier.filter(|other| overlap(machine, other, &node.steps[index].0));
        refusals.push(Pattern::alt(overlapping.map(|other| step_regex(other))).not_ahead());
    }
    let of_side = |ends: bool| {
        indices.iter().zip(&refusals).filter(move |(index, _)| is_end(**index) == ends)
    };
    let size = |ends: bool| of_side(ends).map(|(_, refusal)| refusal.size()).sum::<usize>();
    // Patterns cannot refer to a captured text, so they cannot refuse what matches it.
    let has_params = of_side(false).any(|(_, it)| it.has_params())
        || of_side(true).any(|(_, it)| it.has_params());
    // One step always applies, so ends that consume nothing need not be spelled out.
    let regexes = Vec::from_iter(of_side(true).map(|(&index, _)| step_regex(&node.steps[index].0)));
    let ends_otherwise = node.form == Form::OneToken
        || node.form != Form::Holder
            && of_side(true).all(|(&index, _)| looks_ahead(index))
            && !has_params
            && !regexes.iter().any(Pattern::has_params)
            && regexes.iter().map(Pattern::size).sum::<usize>() > REGEX_SIZE / 4;
    let is_first = has_params && size(true) < REGEX_SIZE / 2 || size(true) <= size(false);
    let ending = if is_first && !ends_otherwise { Ending::First } else { Ending::Last };
    let mut side = |ends: bool| {
        let refuses = ends == (ending == Ending::First);
        let all = of_side(ends)
            .map(|(&index, it)| (index, if refuses { it.clone() } else { Pattern::empty() }));
        within_size(machine, node, all.collect(), ends)
    };
    let ends = if ends_otherwise { vec![] } else { side(true) };
    Division { ending, ends, patterns: side(false), ends_otherwise }
}

/// Drops refusals, and then steps, that would make a regex too large. With `are_joined`, the steps
/// are the alternatives of one regex.
fn within_size(
    machine: &mut Machine,
    node: &Node,
    mut steps: Vec<(usize, Pattern)>,
    are_joined: bool,
) -> Vec<(usize, Pattern)> {
    let size = |index: usize| {
        let step = &node.steps[index].0;
        step.condition.regex.size() + step.token.as_ref().map_or(0, |token| token.regex.size())
    };
    let mut later: usize = steps.iter().map(|(index, _)| size(*index)).sum();
    let mut used = 0;
    steps.retain_mut(|(index, refusal)| {
        let own = size(*index);
        later -= own;
        let room = if are_joined { REGEX_SIZE.saturating_sub(used) } else { REGEX_SIZE };
        if own + refusal.size() + if are_joined { later } else { 0 } > room {
            *refusal = Pattern::empty();
            let rule = node.steps[*index].0.rule;
            rule.into_iter().for_each(|rule| machine.tables.translator.doubt(rule, Cause::Size));
        }
        used += if own <= room { own + refusal.size() } else { 0 };
        own <= room
    });
    steps
}

/// Whether both steps are from one rule, for different arguments.
pub fn are_copies(one: &Step, other: &Step) -> bool {
    let family =
        |step: &Step| Some((step.token.as_ref()?.family, step.token.as_ref()?.contest, step.rule));
    family(one).is_some()
        && family(one) == family(other)
        && one.condition.regex == other.condition.regex
}
