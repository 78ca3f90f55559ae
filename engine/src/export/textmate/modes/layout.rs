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

use super::comparison::{does_the_same, identity, overlap, rejoined};
use super::levels::Level;
use super::steps::{Frame, Machine, Stack, Step};
use crate::export::textmate::causes::Cause;
use crate::grammar::RuleId;

/// The most steps in all the nodes of one layout.
const STEPS: usize = 400_000;

/// How a stack's steps are shared out among nodes.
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

/// What a step does to the node that takes it.
pub enum Effect {
    Stay,
    /// Consumes the token, and ends the node.
    Leave,
    /// Ends the node, and leaves the token to its parent.
    LeaveBefore,
    /// Begins these nodes, each inside the last, and then the token's region if it has one.
    Enter(Vec<usize>),
}

/// What lies between the `begin` and the `end` of a rule.
pub struct Node {
    pub stack: Stack,
    pub form: Form,
    /// In the order in which to try them.
    pub steps: Vec<(Rc<Step>, Effect)>,
    pub(super) parent: Parent,
}

/// What takes over when a node ends.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Parent {
    /// It never ends.
    None,
    /// Whatever pushed its lowest frame.
    Caller,
    Plain(Stack),
    Holder(Stack),
}

/// The nodes for a text whose stack is at first `start`, whose own node comes first. `None` if there
/// are too many. The layout is made again for as long as some stack asks for a safer [`Form`].
pub fn lay_out(machine: &mut Machine, start: &Stack) -> Option<Vec<Node>> {
    let (mut forms, mut best) = (FxHashMap::default(), None);
    loop {
        let mut layout = Layout::new(machine, &forms);
        layout.node(start.clone(), Parent::None, Form::Plain);
        if layout.fill(best.is_some()).is_none() {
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

pub(super) struct Layout<'a> {
    pub machine: &'a mut Machine,
    /// The stacks that cannot be `Plain`.
    pub forms: &'a FxHashMap<Stack, Form>,
    pub nodes: Vec<Node>,
    indices: FxHashMap<(Stack, Parent, Form), usize>,
    /// Steps that holders must take for the modes nested in them. Each is the holder's stack, the
    /// nested mode's stack, and the step that pops that mode.
    pub handed_down: Vec<(Stack, Stack, Rc<Step>)>,
    /// Forms that would mend what this layout gets wrong.
    pub wanted: Vec<(Stack, Form)>,
    pub doubts: Vec<RuleId>,
    pub redundant: FxHashMap<(Stack, Frame), bool>,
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

    /// Whether there is work left for this layout. One that only improves on another gets less.
    fn may_go_on(&mut self, is_improvement: bool) -> bool {
        let work = &self.machine.automata().work;
        !(if is_improvement { work.is_scarce() } else { work.is_exhausted() })
    }

    /// Works out the steps of each node, and so finds more nodes. `None` if that is too much.
    fn fill(&mut self, is_improvement: bool) -> Option<()> {
        let (mut index, mut count) = (0, 0);
        while index < self.nodes.len() {
            let steps = self.machine.steps(&self.nodes[index].stack.clone());
            count += steps.len();
            self.machine.automata().work.add(30 * steps.len());
            if count > STEPS || !self.may_go_on(is_improvement) {
                return None;
            }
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
        let mut holders = FxHashMap::<Stack, Vec<usize>>::default();
        for (index, node) in self.nodes.iter().enumerate().filter(|it| it.1.form == Form::Holder) {
            holders.entry(node.stack.clone()).or_default().push(index);
        }
        let mut adopted = FxHashSet::default();
        while let Some((held, from, step)) = self.handed_down.pop() {
            if !self.may_go_on(is_improvement) {
                return None;
            }
            if !adopted.insert((held.clone(), from.clone(), identity(&step))) {
                continue;
            }
            for &holder in holders.get(&held).into_iter().flatten() {
                self.adopt(holder, &from, step.clone());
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

    /// If the step's moves lead to the node's parent, a step of just those moves.
    fn move_to_parent(&self, index: usize, step: &Step) -> Option<Step> {
        let Parent::Plain(parent) = &self.nodes[index].parent else { return None };
        let leads_there = |(after, _): &&(Option<Stack>, _)| after.as_ref() == Some(parent);
        let (_, condition) = step.moves.iter().find(leads_there).filter(|_| !parent.at_start)?;
        Some(Step {
            token: None,
            after: parent.clone(),
            condition: condition.clone(),
            ..step.clone()
        })
    }

    /// What the step does to the node at `index`. `None` if that node never gets to try it.
    fn effect(&mut self, index: usize, step: &Rc<Step>) -> Option<Effect> {
        let Node { stack, form, parent, .. } = &self.nodes[index];
        let (stack, form, parent) = (stack.clone(), *form, parent.clone());
        let mut levels = self.levels(step, form);
        let region = step.token.as_ref().and_then(|token| token.region.as_ref());
        let captured = step.captured();
        let is_old =
            |level: &Level, old: &Stack| level.stack == *old && !self.captures(old, &captured);
        let stays =
            form != Form::OneToken && levels.first().is_some_and(|level| is_old(level, &stack));
        let plain_parent = if let Parent::Plain(parent) = &parent { Some(parent) } else { None };
        let is_back =
            plain_parent.is_some_and(|it| matches!(&levels[..], [level] if is_old(level, it)));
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
            _ if plain_parent.is_some_and(|it| does_the_same(self.machine, &stack, step, it)) => {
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
}
