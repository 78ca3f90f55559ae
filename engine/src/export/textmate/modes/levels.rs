//! Cuts the stack that a step leaves into levels, each of which becomes one node of a layout.
//!
//! A pushed mode usually gets a node of its own. It shares the node of the mode below it if it can
//! act on that mode, as with `pop, pop`.

use rustc_hash::FxHashSet;

use super::comparison::is_redundant;
use super::layout::{Form, Layout};
use super::needs::reader_of_params;
use super::steps::{Frame, Stack, Step};
use super::variants::{Environment, Variant};
use crate::export::textmate::tokens::Value;
use crate::grammar::{Action, Grammar, ModeId, RuleId};
use crate::regex::LabelId;

/// The most frames that one node stands for.
const FRAMES: usize = 4;

/// One of the nodes that a step begins.
pub(super) struct Level {
    pub stack: Stack,
    /// Whether it is pushed on the level before it, rather than replacing it.
    pub is_pushed: bool,
}

impl Layout<'_> {
    /// The stack after `step`, cut into the parts that get a node each.
    pub(super) fn levels(&mut self, step: &Step, form: Form) -> Vec<Level> {
        let Some((kept, pushed)) = step.after.frames.split_at_checked(step.kept) else {
            return vec![];
        };
        let captured = step.captured();
        let mut levels = vec![Level { stack: step.after.with(kept), is_pushed: false }];
        for (index, &frame) in pushed.iter().enumerate() {
            let below = &mut levels.last_mut().expect("there is a first level").stack;
            let is_rest = self.machine.tables.variants.mode(frame.variant).is_none();
            if is_rest && self.is_redundant(below, frame) {
                continue;
            }
            let takes_one_token = if index == 0 && form == Form::OneToken {
                true
            } else {
                self.forms.get(below) == Some(&Form::OneToken)
            };
            let is_inlined = below.frames.len() < FRAMES
                && below.frames.iter().all(|other| other.variant != frame.variant)
                && (self.reaches_below(frame) || takes_one_token && self.is_leaf(frame));
            let stack = below.with(&[&below.frames[..], &[frame]].concat());
            if is_inlined && !self.captures(below, &captured) {
                *below = stack;
                continue;
            }
            // A lower level cannot learn whether the one above it consumed anything.
            below.frames.iter_mut().for_each(|frame| frame.at_entry &= is_rest);
            let pushed = Stack {
                frames: vec![frame],
                is_whole: false,
                backdrop: below.top().backdrop,
                at_start: false,
            };
            levels.push(Level {
                stack: if is_inlined { stack } else { pushed },
                is_pushed: !is_inlined,
            });
        }
        levels.into_iter().flat_map(|level| self.with_reader(level, &captured)).collect()
    }

    /// A mode that only hands a captured text on is nested in the mode that reads it, whose `end`
    /// can then refer to the text.
    fn with_reader(&mut self, level: Level, captured: &[LabelId]) -> Vec<Level> {
        let (grammar, top) = (self.machine.tables.translator.grammar.clone(), level.stack.top());
        let Variant::Mode(mode, values) = self.machine.tables.variants.get(top.variant).clone()
        else {
            return vec![level];
        };
        let reader =
            reader_of_params(&grammar, mode).filter(|_| self.captures(&level.stack, captured));
        let Some(target) = reader else { return vec![level] };
        let variant = self
            .machine
            .tables
            .variants
            .of_target(target, &Environment { values, ..Environment::default() });
        let mut stack = level.stack.clone();
        stack.frames.pop();
        let below = stack.frames.last().map_or(stack.backdrop, |frame| frame.backdrop);
        stack.frames.push(self.machine.frame(variant, below));
        vec![Level { stack, is_pushed: level.is_pushed }, Level { is_pushed: false, ..level }]
    }

    fn is_redundant(&mut self, stack: &Stack, rest: Frame) -> bool {
        let known = self.redundant.entry((stack.clone(), rest));
        *known.or_insert_with(|| is_redundant(self.machine, stack, rest))
    }

    /// Whether the top mode holds the text of one of these labels.
    pub(super) fn captures(&self, stack: &Stack, labels: &[LabelId]) -> bool {
        let values = self.machine.tables.variants.values(stack.top().variant);
        values
            .iter()
            .any(|value| matches!(value, Value::Captured { label, .. } if labels.contains(label)))
    }

    /// Whether the stack can have the form `OneToken`. That has no `end` of its own, and only an `end`
    /// can refer to a captured text.
    pub(super) fn can_take_one_token(&self, stack: &Stack) -> bool {
        let values = self.machine.tables.variants.values(stack.top().variant);
        values.iter().all(|value| matches!(value, Value::Text(_)))
    }

    pub(super) fn pushes_only_leaves(&mut self, stack: &Stack) -> bool {
        self.machine.steps(stack).iter().all(|step| {
            let mut pushed = step.after.frames.iter().skip(step.kept);
            step.token.as_ref().is_none_or(|token| token.region.is_none())
                && pushed.all(|&frame| self.is_leaf(frame))
        })
    }

    /// Whether the frame is popped before anything is pushed on it.
    fn is_leaf(&self, frame: Frame) -> bool {
        let grammar = &self.machine.tables.translator.grammar;
        let variants = &self.machine.tables.variants;
        variants.values(frame.variant).iter().all(|value| matches!(value, Value::Text(_)))
            && variants.mode(frame.variant).is_none_or(|mode| {
                !rules_until_pop(grammar, mode).any(|rule| {
                    grammar[rule].embed.is_some()
                        || grammar[rule].actions.iter().any(|it| matches!(it, Action::Push(_)))
                })
            })
    }

    /// Whether the frame can act on the one below it, which its node must then know.
    fn reaches_below(&self, frame: Frame) -> bool {
        let grammar = &self.machine.tables.translator.grammar;
        let reaches = |rule: RuleId, mut height: usize| {
            grammar[rule].actions.iter().any(|action| {
                let was_empty = height == 0;
                match action {
                    Action::Push(_) => height += 1,
                    Action::Pop => height = height.saturating_sub(1),
                    Action::Switch(_) => {}
                }
                was_empty && !matches!(action, Action::Push(_))
            })
        };
        match self.machine.tables.variants.get(frame.variant) {
            Variant::Mode(mode, _) => rules_until_pop(grammar, *mode).any(|rule| reaches(rule, 1)),
            Variant::Rest(tails, _) => tails.iter().any(|tail| tail.acts && reaches(tail.rule, 0)),
        }
    }
}

/// The rules of a mode, and of those that it can switch to.
fn rules_until_pop(grammar: &Grammar, mode: ModeId) -> impl Iterator<Item = RuleId> {
    let (mut modes, mut seen, mut next) = (vec![mode], FxHashSet::from_iter([mode]), 0);
    while let Some(&mode) = modes.get(next) {
        for target in grammar.switches_from(mode) {
            modes.extend(Some(target.mode).filter(|&mode| seen.insert(mode)));
        }
        next += 1;
    }
    modes.into_iter().flat_map(|mode| grammar[mode].rules.iter().copied())
}
