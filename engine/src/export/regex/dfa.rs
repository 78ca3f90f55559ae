//! Deterministic automata over the classes of an alphabet, built whole and within a size limit.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use super::fingerprint::{Id, fingerprint};
use crate::regex::mix;

pub type State = u32;

/// The state from which nothing is accepted.
pub const DEAD: State = 0;

/// The most transitions and states of one automaton.
const CELLS: usize = 200_000;
const STATES: usize = 6_000;
/// States that are kept of an automaton that is too large.
const KEPT_STATES: usize = 64;

#[derive(Debug)]
pub struct Dfa {
    pub start: State,
    /// If false, it accepts more than it should: it was too large, and accepts anything past the
    /// states that were kept.
    pub exact: bool,
    /// Equal for minimal automata of one language.
    pub id: Id,
    /// The work that it took to build, in transitions.
    pub cost: usize,
    width: usize,
    next: Vec<State>,
    /// For each state, 0 if it rejects. Accepting states with different values are never merged.
    values: Vec<u32>,
}

impl Dfa {
    /// The minimal automaton of the states that `step` reaches from `start`.
    pub fn explore<S: Clone + Eq + Hash>(
        width: usize,
        start: S,
        mut step: impl FnMut(&S, usize) -> Option<S>,
        value: impl FnMut(&S) -> u32,
    ) -> Self {
        let row = |state: &S, row: &mut Vec<_>| row.extend((0..width).map(|at| step(state, at)));
        Self::explore_rows(width, start, row, value)
    }

    /// Like [`Dfa::explore`], for a caller that finds all of a state's successors at once.
    pub fn explore_rows<S: Clone + Eq + Hash>(
        width: usize,
        start: S,
        mut successors: impl FnMut(&S, &mut Vec<Option<S>>),
        mut value: impl FnMut(&S) -> u32,
    ) -> Self {
        let mut numbers = FxHashMap::from_iter([(start.clone(), 1)]);
        let (mut states, mut row) = (vec![start], vec![]);
        let (mut next, mut values) = (vec![DEAD; width], vec![0]);
        while values.len() <= states.len() && next.len() < CELLS.min(STATES * width) {
            let state = &states[values.len() - 1];
            values.push(value(state));
            successors(state, &mut row);
            let mut last = DEAD;
            for successor in row.drain(..) {
                next.push(successor.map_or(DEAD, |successor| {
                    if last == DEAD || states[last as usize - 1] != successor {
                        last = *numbers.entry(successor).or_insert_with_key(|new| {
                            states.push(new.clone());
                            states.len() as State
                        });
                    }
                    last
                }));
            }
        }
        let (exact, cost) = (values.len() > states.len(), next.len());
        if !exact {
            let kept = values.len().min(KEPT_STATES);
            next.truncate(kept * width);
            next.iter_mut().for_each(|target| *target = (*target).min(kept as State));
            next.resize((kept + 1) * width, kept as State);
            values.truncate(kept);
            values.push(1);
        }
        Self { start: 1, exact, id: 0, cost, width, next, values }.minimal()
    }

    /// Moore's refinement. A state's signature is the sum, over the classes, of a hash of the class
    /// times a hash of the block that it leads to. So classes with one target are summed only once.
    fn minimal(self) -> Self {
        let weights = Vec::from_iter((0..self.width as u64).map(|class| mix(1, class)));
        let (mut edges, mut ends) = (Vec::<(State, u64)>::new(), vec![0]);
        for row in self.next.chunks(self.width) {
            let first = edges.len();
            for (&target, &weight) in row.iter().zip(&weights).filter(|it| *it.0 != DEAD) {
                match edges[first..].iter_mut().rev().take(4).find(|edge| edge.0 == target) {
                    Some((_, sum)) => *sum = sum.wrapping_add(weight),
                    None => edges.push((target, weight)),
                }
            }
            ends.push(edges.len());
        }
        // Block 0 is that of the dead state, and adds nothing to a signature.
        let factor = |block: u32| if block == 0 { 0 } else { mix(2, block.into()) };
        let (mut blocks, mut count) = (self.values.clone(), 0);
        let mut numbers = FxHashMap::default();
        loop {
            numbers.clear();
            let factors = Vec::from_iter(blocks.iter().map(|&block| factor(block)));
            for (block, range) in blocks.iter_mut().zip(ends.windows(2)) {
                let terms = edges[range[0]..range[1]].iter();
                let signature = terms.fold(0u64, |sum, &(target, weight)| {
                    sum.wrapping_add(weight.wrapping_mul(factors[target as usize]))
                });
                let number = numbers.len() as u32;
                *block = *numbers.entry((*block, signature)).or_insert(number);
            }
            if std::mem::replace(&mut count, numbers.len()) == numbers.len() {
                return self.renumbered(self.start, |state| blocks[state as usize]);
            }
        }
    }

    /// One state for each block that `start` reaches, numbered breadth first. Minimal automata of one
    /// language then have the same table.
    fn renumbered(&self, start: State, block_of: impl Fn(State) -> u32) -> Self {
        let (mut numbers, mut order) = (vec![None; self.values.len()], vec![]);
        let mut number = |state: State, order: &mut Vec<State>| {
            *numbers[block_of(state) as usize].get_or_insert_with(|| {
                order.push(state);
                order.len() as State - 1
            })
        };
        number(DEAD, &mut order);
        let start = number(start, &mut order);
        let (mut next, mut values) = (vec![], vec![]);
        while let Some(&state) = order.get(values.len()) {
            values.push(self.value(state));
            next.extend(self.row(state).iter().map(|&target| number(target, &mut order)));
        }
        let id = fingerprint(&(start, &next, &values));
        Self { start, id, next, values, ..*self }
    }

    /// Notes whether what it was made from was exact.
    pub fn exact_if(mut self, exact: bool) -> Self {
        self.exact &= exact;
        self
    }

    /// The texts for which `keep` holds of what the two automata say. It must not hold for a text
    /// that `self` rejects.
    pub fn combined(&self, other: &Self, keep: fn(bool, bool) -> bool) -> Self {
        let step = |&(own, theirs): &(State, State), class| {
            let own = self.next(own, class);
            (own != DEAD).then(|| (own, other.next(theirs, class)))
        };
        let value = |&(own, theirs): &_| keep(self.accepts(own), other.accepts(theirs)).into();
        Self::explore(self.width, (self.start, other.start), step, value)
            .exact_if(self.exact && other.exact)
    }

    pub fn complement(&self) -> Self {
        let step = |&state: &State, class| Some(self.next(state, class));
        let value = |&state: &State| u32::from(!self.exact || !self.accepts(state));
        Self::explore(self.width, self.start, step, value).exact_if(self.exact)
    }

    /// The accepted texts that have no shorter one as a prefix.
    pub fn shortest(&self) -> Self {
        let step = |&state: &State, class| {
            (!self.exact || !self.accepts(state)).then(|| self.next(state, class))
        };
        Self::explore(self.width, self.start, step, |&state| self.value(state)).exact_if(self.exact)
    }

    /// What is accepted from `state` on.
    pub fn starting_at(&self, state: State) -> Self {
        self.renumbered(state, |state| state)
    }

    /// Whether it accepts all that `other` does.
    pub fn includes(&self, other: &Self) -> bool {
        let rest = other.combined(self, |theirs, own| theirs && !own);
        self.exact && rest.start == DEAD
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The live states.
    pub fn states(&self) -> std::ops::Range<State> {
        1..self.values.len() as State
    }

    pub fn row(&self, state: State) -> &[State] {
        &self.next[state as usize * self.width..][..self.width]
    }

    pub fn next(&self, state: State, class: usize) -> State {
        self.next[state as usize * self.width + class]
    }

    pub fn step(&self, state: State, class: usize) -> Option<State> {
        Some(self.next(state, class)).filter(|&next| next != DEAD)
    }

    pub fn value(&self, state: State) -> u32 {
        self.values[state as usize]
    }

    pub fn accepts(&self, state: State) -> bool {
        self.value(state) != 0
    }

    /// Whether nothing can follow.
    pub fn is_last(&self, state: State) -> bool {
        self.row(state).iter().all(|&next| next == DEAD)
    }

    pub fn accepts_everything(&self, state: State) -> bool {
        self.accepts(state) && self.row(state).iter().all(|&next| next == state)
    }

    /// The classes that accepted texts hold.
    pub fn classes(&self) -> Vec<usize> {
        let is_read = |&class: &usize| self.states().any(|state| self.next(state, class) != DEAD);
        (0..self.width).filter(is_read).collect()
    }

    /// The live states that `state` leads to, each with the classes that lead there.
    pub fn edges(&self, state: State) -> Vec<(State, Vec<usize>)> {
        let mut edges: Vec<(State, Vec<usize>)> = vec![];
        for (class, &target) in self.row(state).iter().enumerate() {
            match edges.iter_mut().find(|(known, _)| *known == target) {
                Some((_, classes)) => classes.push(class),
                None if target == DEAD => {}
                None => edges.push((target, vec![class])),
            }
        }
        edges
    }
}

impl Hash for Dfa {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.id, self.exact).hash(state);
    }
}
