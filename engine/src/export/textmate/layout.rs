//! Lays the stack of modes out on TextMate's stack of `begin`/`end` rules.
//!
//! `push` begins a rule and `pop` ends it. TextMate has no `switch`, so the next mode is nested in the
//! one that it replaces, which is then its *parent*. A token ends the nested rule if it leads back to
//! the parent, and so does a look-ahead for any token that the parent would treat the same.
//!
//! A nested mode that pops must end its parent too, and a rule cannot tell its parent why it ended.
//! Where the parent would misread the token, it is laid out in another [`Form`].

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::Cause;
use super::comparison::{does_the_same, excludes, identity, is_redundant, overlap, rejoined};
use super::steps::{Frame, Machine, Stack, Step};
use super::translate::Value;
use super::variants::{Scope, Variant, reader_of_params};
use crate::export::regex::{Anchor, Pattern};
use crate::grammar::{Action, Grammar, ModeId, Otherwise, RuleId};
use crate::regex::LabelId;

/// Steps in all the nodes of one layout.
const STEPS: usize = 400_000;
/// Frames that one node stands for.
const FRAMES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Form {
    /// One rule that takes token after token.
    Plain,
    /// Takes only the tokens that leave the mode, and those that pop the modes nested in it. It
    /// starts with a `Body`, so it never has to tell them from the mode's other tokens.
    Holder,
    /// Takes the other tokens, and ends before one that leaves.
    Body,
    /// Takes one token, nests whatever follows, and ends as soon as that does. It is always right,
    /// but it cannot outlast a `push`, and it makes the stack deeper with each token.
    OneToken,
}

pub enum Effect {
    Stay,
    /// Consumes the token, and ends the node.
    Leave,
    /// Ends the node, and leaves the token to its parent.
    LeaveBefore,
    /// Begins these nodes, each inside the last, and then the token's region if it has one.
    Enter(Vec<usize>),
}

pub struct Node {
    pub stack: Stack,
    pub form: Form,
    /// In the order in which to try them.
    pub steps: Vec<(Rc<Step>, Effect)>,
    parent: Parent,
}

/// What takes over when a node ends.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Parent {
    /// It never ends.
    None,
    /// Whatever pushed its lowest frame.
    Caller,
    Plain(Stack),
    Holder(Stack),
}

/// One of the nodes that a step begins.
struct Level {
    stack: Stack,
    /// Whether it is pushed on the level before it, rather than replacing it.
    is_pushed: bool,
}

/// The nodes of a text that starts with `start`, which is the first. `None` if there are too many.
pub fn lay_out(machine: &mut Machine, start: &Stack) -> Option<Vec<Node>> {
    let (mut forms, mut best) = (FxHashMap::default(), None);
    loop {
        let mut layout = Layout::new(machine, &forms);
        layout.node(start.clone(), Parent::None, Form::Plain);
        if layout.fill().is_none() {
            break;
        }
        let Layout { nodes, wanted, doubts, .. } = layout;
        best = Some((nodes, doubts));
        let known = forms.clone();
        for (stack, form) in wanted {
            forms.entry(stack).and_modify(|old: &mut Form| *old = form.max(*old)).or_insert(form);
        }
        if forms == known {
            break;
        }
    }
    let (nodes, doubts) = best?;
    doubts.into_iter().for_each(|rule| machine.tables.translator.doubt(rule, Cause::Leaving));
    Some(nodes)
}

struct Layout<'a> {
    machine: &'a mut Machine,
    /// The stacks that cannot be `Plain`.
    forms: &'a FxHashMap<Stack, Form>,
    nodes: Vec<Node>,
    indices: FxHashMap<(Stack, Parent, Form), usize>,
    /// Each is a holder's stack, the stack of a mode nested in it, and a step that pops that mode.
    handed_down: Vec<(Stack, Stack, Rc<Step>)>,
    /// Forms that would mend what this layout gets wrong.
    wanted: Vec<(Stack, Form)>,
    doubts: Vec<RuleId>,
    redundant: FxHashMap<(Stack, Frame), bool>,
}

impl<'a> Layout<'a> {
    fn new(machine: &'a mut Machine, forms: &'a FxHashMap<Stack, Form>) -> Self {
        let (nodes, indices, handed_down, wanted, doubts, redundant) = Default::default();
        Self { machine, forms, nodes, indices, handed_down, wanted, doubts, redundant }
    }

    fn node(&mut self, stack: Stack, parent: Parent, form: Form) -> usize {
        *self.indices.entry((stack, parent, form)).or_insert_with_key(|(stack, parent, _)| {
            self.nodes.push(Node {
                stack: stack.clone(),
                form,
                steps: vec![],
                parent: parent.clone(),
            });
            self.nodes.len() - 1
        })
    }

    fn fill(&mut self) -> Option<()> {
        let (mut index, mut count) = (0, 0);
        while index < self.nodes.len() {
            let steps = self.machine.steps(&self.nodes[index].stack.clone());
            count = Some(count + steps.len()).filter(|&count| count <= STEPS)?;
            let mut list: Vec<(Rc<Step>, Effect)> = vec![];
            for step in steps.iter() {
                match self.move_to_parent(index, step) {
                    Some(step)
                        if list
                            .last()
                            .is_some_and(|(last, _)| identity(last) == identity(&step)) => {}
                    Some(step) => list.push((Rc::new(step), Effect::LeaveBefore)),
                    None => {
                        list.extend(self.effect(index, step).map(|effect| (step.clone(), effect)))
                    }
                }
            }
            while self.rejoin_run(&mut list).is_some() {}
            self.nodes[index].steps = list;
            index += 1;
        }
        let mut adopted = FxHashSet::default();
        while let Some((held, from, step)) = self.handed_down.pop() {
            if !adopted.insert((held.clone(), from.clone(), identity(&step))) {
                continue;
            }
            for holder in 0..self.nodes.len() {
                if self.nodes[holder].form == Form::Holder && self.nodes[holder].stack == held {
                    self.adopt(holder, &from, step.clone());
                }
            }
        }
        Some(())
    }

    /// Joins the two steps into which the line's end has cut a run such as `\s+`, where neither
    /// leaves the node and nothing between them competes.
    fn rejoin_run(&mut self, steps: &mut Vec<(Rc<Step>, Effect)>) -> Option<()> {
        let stays =
            |at: &usize| matches!(steps[*at].1, Effect::Stay) && steps[*at].0.moves.is_empty();
        let staying = Vec::from_iter((0..steps.len()).filter(stays));
        let (first, second, run) = staying.iter().find_map(|&first| {
            staying.iter().filter(|&&second| second > first).find_map(|&second| {
                let run = rejoined(self.machine, &steps[first].0, &steps[second].0)?;
                let mut between = steps[first + 1..second].iter();
                between
                    .all(|(step, _)| !overlap(self.machine, step, &run))
                    .then_some((first, second, run))
            })
        })?;
        steps[first].0 = Rc::new(run);
        steps.remove(second);
        Some(())
    }

    /// The start of `step`, if its moves lead to the node's parent.
    fn move_to_parent(&self, index: usize, step: &Step) -> Option<Step> {
        let Parent::Plain(parent) = &self.nodes[index].parent else { return None };
        let (after, condition) =
            step.moves.iter().find(|(after, _)| after == parent && !after.at_start)?;
        Some(Step {
            token: None,
            after: after.clone(),
            condition: condition.clone(),
            ..step.clone()
        })
    }

    /// `None` if the node never sees the step.
    fn effect(&mut self, index: usize, step: &Rc<Step>) -> Option<Effect> {
        let Node { stack, form, parent, .. } = &self.nodes[index];
        let (stack, form, parent) = (stack.clone(), *form, parent.clone());
        let mut levels = self.levels(step, form);
        let region = step.token.as_ref().and_then(|token| token.region.as_ref());
        let captured =
            step.token.as_ref().map_or(Rc::default(), |token| token.scope.bindings.captured());
        let is_old =
            |level: &Level, old: &Stack| level.stack == *old && !self.captures(old, &captured);
        let stays =
            form != Form::OneToken && levels.first().is_some_and(|level| is_old(level, &stack));
        let is_back = matches!((&parent, &levels[..]), (Parent::Plain(parent), [level]) if is_old(level, parent));
        match form {
            Form::Holder if stays => return None,
            Form::Body if !stays => return Some(Effect::LeaveBefore),
            _ if stays => {
                levels.remove(0);
                if levels.is_empty() && region.is_none() {
                    return Some(Effect::Stay);
                }
            }
            _ if is_back && region.is_none() => return Some(Effect::Leave),
            _ if levels.is_empty() && region.is_none() => {
                return Some(self.popping(index, &stack, step));
            }
            _ if matches!(&parent, Parent::Plain(parent) if does_the_same(self.machine, &stack, step, parent)) =>
            {
                return Some(Effect::LeaveBefore);
            }
            _ if levels.is_empty() => self.pop_after_region(index, step),
            _ => {}
        }

        let mut parent = match form {
            Form::OneToken => parent,
            Form::Holder => Parent::Holder(stack),
            // What a body nests in itself is an inlined `push`, and comes back to it.
            Form::Plain | Form::Body => Parent::Plain(stack),
        };
        let (mut nodes, count) = (vec![], levels.len() + usize::from(region.is_some()));
        for (depth, Level { stack, is_pushed }) in levels.into_iter().enumerate() {
            if is_pushed {
                parent = Parent::Caller;
            }
            match self.forms.get(&stack) {
                None => nodes.push(self.node(stack.clone(), parent, Form::Plain)),
                Some(Form::OneToken) if depth + 1 == count => {
                    nodes.push(self.node(stack.clone(), parent, Form::OneToken))
                }
                Some(_) => {
                    nodes.push(self.node(stack.clone(), parent, Form::Holder));
                    nodes.push(self.node(stack.clone(), Parent::None, Form::Body));
                }
            }
            parent = Parent::Plain(stack);
        }
        Some(Effect::Enter(nodes))
    }

    /// The effect in a node of a step of `stack` that pops the last known frame.
    fn popping(&mut self, index: usize, stack: &Stack, step: &Rc<Step>) -> Effect {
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
        steps.last().is_some_and(|step| step.token.is_none() && step.condition.regex().is_empty())
    }

    /// For `pop, embed`: the region is nested, and its terminator then pops the node.
    fn pop_after_region(&mut self, index: usize, step: &Step) {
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
    fn adopt(&mut self, holder: usize, from: &Stack, step: Rc<Step>) {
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

    /// The stack after `step`, cut into the parts that get a node each.
    fn levels(&mut self, step: &Step, form: Form) -> Vec<Level> {
        let Some((kept, pushed)) = step.after.frames.split_at_checked(step.kept) else {
            return vec![];
        };
        let captured =
            step.token.as_ref().map_or(Rc::default(), |token| token.scope.bindings.captured());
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
        let variant =
            self.machine.tables.variants.of_target(target, &Scope { values, ..Scope::default() });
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
    fn captures(&self, stack: &Stack, labels: &[LabelId]) -> bool {
        let values = self.machine.tables.variants.values(stack.top().variant);
        values
            .iter()
            .any(|value| matches!(value, Value::Captured { label, .. } if labels.contains(label)))
    }

    /// Only an `end` can refer to a captured text.
    fn can_take_one_token(&self, stack: &Stack) -> bool {
        let values = self.machine.tables.variants.values(stack.top().variant);
        values.iter().all(|value| matches!(value, Value::Text(_)))
    }

    fn pushes_only_leaves(&mut self, stack: &Stack) -> bool {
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
    let (mut modes, mut next) = (vec![mode], 0);
    while let Some(mode) = modes.get(next).map(|&mode| &grammar[mode]) {
        let actions = mode.rules.iter().flat_map(|&rule| &grammar[rule].actions);
        let switches = actions
            .filter_map(|action| if let Action::Switch(to) = action { Some(to) } else { None });
        let otherwise = if let Otherwise::Switch(to) = &mode.otherwise { Some(to) } else { None };
        for target in switches.chain(otherwise) {
            modes.extend(Some(target.mode).filter(|mode| !modes.contains(mode)));
        }
        next += 1;
    }
    modes.into_iter().flat_map(|mode| grammar[mode].rules.iter().copied())
}
