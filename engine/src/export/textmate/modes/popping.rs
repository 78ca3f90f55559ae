//! Steps that pop the last mode which a node knows of. If that mode was reached by `switch`, the nodes
//! that it is nested in must end too.

use std::rc::Rc;

use super::comparison::{does_the_same, excludes, identity, overlap};
use super::layout::{Effect, Form, Layout, Parent};
use super::steps::{Stack, Step};
use crate::export::regex::{Anchor, Pattern};

impl Layout<'_> {
    /// The effect in a node of a step of `stack` that pops the last known frame.
    pub(super) fn popping(&mut self, index: usize, stack: &Stack, step: &Rc<Step>) -> Effect {
        let consuming = if step.token.is_some() { Effect::Leave } else { Effect::LeaveBefore };
        match self.nodes[index].parent.clone() {
            Parent::None | Parent::Caller => consuming,
            // Such a holder ends wherever none of its own tokens follows, so needs no token to tell it.
            Parent::Holder(holder) if step.token.is_some() && self.has_else_pop(&holder) => {
                self.doubts.extend(step.rule);
                Effect::Leave
            }
            Parent::Holder(holder) => {
                self.handed_down.push((holder, stack.clone(), step.clone()));
                Effect::LeaveBefore
            }
            Parent::Plain(parent) if does_the_same(self.machine, stack, step, &parent) => {
                Effect::LeaveBefore
            }
            Parent::Plain(parent) => {
                let form = if self.can_take_one_token(&parent) && self.pushes_only_leaves(&parent) {
                    Form::OneToken
                } else {
                    Form::Holder
                };
                self.wanted.push((parent.clone(), form));
                self.doubts.extend(step.rule);
                let theirs = self.machine.steps(&parent);
                let pops_too = |other: &Rc<Step>| {
                    other.after.frames.is_empty() && overlap(self.machine, step, other)
                };
                if theirs.iter().any(pops_too) { Effect::LeaveBefore } else { consuming }
            }
        }
    }

    fn has_else_pop(&mut self, stack: &Stack) -> bool {
        let steps = self.machine.steps(stack);
        steps.last().is_some_and(|step| step.token.is_none() && step.condition.regex.is_empty())
    }

    /// For `pop, embed`: the region is nested, and its terminator then pops the node.
    pub(super) fn pop_after_region(&mut self, index: usize, step: &Step) {
        let region =
            step.token.as_ref().and_then(|token| token.region.as_ref()).expect("it embeds");
        let line_start = region.at_line_start.then(|| Pattern::anchor(Anchor::LineStart));
        let behind = Pattern::seq(line_start.into_iter().chain([region.before.clone()]));
        let condition = self.machine.condition(behind, region.ahead.clone());
        let (stack, pop) =
            (self.nodes[index].stack.clone(), Step { condition, token: None, ..step.clone() });
        match self.nodes[index].form {
            Form::Holder => self.handed_down.push((stack.clone(), stack, Rc::new(pop))),
            Form::OneToken => _ = self.popping(index, &stack, &Rc::new(pop)),
            _ => {
                self.wanted.push((stack, Form::Holder));
                self.doubts.extend(step.rule);
            }
        }
    }

    /// Lets a holder take a step that pops a mode nested in it.
    pub(super) fn adopt(&mut self, holder: usize, from: &Stack, step: Rc<Step>) {
        let (stack, id) = (self.nodes[holder].stack.clone(), identity(&step));
        let taken: Vec<Rc<Step>> =
            self.nodes[holder].steps.iter().map(|(step, _)| step.clone()).collect();
        let (own, theirs) = (self.machine.steps(&stack), self.machine.steps(from));
        let is_among = |steps: &[Rc<Step>], step| steps.iter().any(|it| Rc::ptr_eq(it, step));
        if does_the_same(self.machine, from, &step, &stack) {
            return;
        }
        let (mut place, mut is_clear) = (0, true);
        for (at, other) in taken.iter().enumerate() {
            let is_alike = identity(other) == id || step.token.is_none() && other.token.is_none();
            let its_list = if is_among(&own, other) { &own[..] } else { &[] };
            if *from != stack && is_among(&theirs, other) {
                let mut earlier = theirs.iter().take_while(|it| !Rc::ptr_eq(it, &step));
                place = if earlier.any(|it| Rc::ptr_eq(it, other)) { at + 1 } else { place };
            } else if !is_alike && !excludes(self.machine, its_list, other, &step) {
                place = if other.token.is_some() { at + 1 } else { place };
                is_clear &= other.token.is_some() && excludes(self.machine, &theirs, &step, other);
            }
        }
        if !is_clear {
            self.doubts.extend(step.rule);
            if self.can_take_one_token(&stack) {
                self.wanted.push((stack, Form::OneToken));
            }
        }
        let effect = self.popping(holder, from, &step);
        self.nodes[holder].steps.insert(place, (step, effect));
    }
}
