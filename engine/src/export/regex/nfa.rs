//! Thompson's automata, with choices in the order in which a backtracker tries them.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::NEWLINE;
use super::dfa::Dfa;

/// Pairs of nodes that [`Nfa::is_ordered`] looks at before it says no.
const PAIRS: usize = 200_000;

/// Nodes in all the sets of them that one construction keeps. `a? a? a? …` needs quadratically many.
const HELD_NODES: usize = 5_000_000;

pub(super) const ACCEPT: usize = 0;

pub(super) enum Node {
    Accept,
    /// Reads one of these classes.
    Read(Rc<[usize]>, usize),
    Choose(Vec<usize>),
    /// Passed only before a line break, or at the end.
    Anchor(usize),
}

pub(super) struct Nfa {
    pub nodes: Vec<Node>,
    /// If false, it accepts more than its pattern matches.
    pub exact: bool,
}

impl Nfa {
    pub fn new() -> Self {
        Self { nodes: vec![Node::Accept], exact: true }
    }

    pub fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Adds a copy of `dfa` that goes on to `next`, and returns its start.
    pub fn embed(&mut self, dfa: &Dfa, next: usize) -> usize {
        let base = self.nodes.len();
        self.nodes.extend((0..dfa.states().end).map(|_| Node::Choose(vec![])));
        for state in dfa.states() {
            let read = |(target, classes): (_, Vec<_>)| {
                self.add(Node::Read(classes.into(), base + target as usize))
            };
            let mut choices: Vec<usize> = dfa.edges(state).into_iter().map(read).collect();
            choices.extend(dfa.accepts(state).then_some(next));
            self.nodes[base + state as usize] = Node::Choose(choices);
        }
        self.exact &= dfa.exact;
        base + dfa.start as usize
    }

    /// The reading and accepting nodes that `from` leads to without reading, in order of choice,
    /// and whether any node was reached in two ways.
    fn closure(&self, from: &[usize], past_anchors: bool) -> (Vec<usize>, bool) {
        let mut pending: Vec<usize> = from.iter().rev().copied().collect();
        let (mut seen, mut reached, mut twice) = (FxHashSet::default(), vec![], false);
        while let Some(node) = pending.pop() {
            match &self.nodes[node] {
                _ if !seen.insert(node) => twice = true,
                Node::Choose(choices) => pending.extend(choices.iter().rev()),
                Node::Anchor(next) if past_anchors => pending.push(*next),
                _ => reached.push(node),
            }
        }
        (reached, twice)
    }

    /// The subset construction. `None` if it passes [`HELD_NODES`].
    pub fn determinise(&self, start: usize, width: usize) -> Option<Dfa> {
        let held = Cell::new(0);
        let mut subsets: Vec<Vec<usize>> = vec![];
        let mut numbers: FxHashMap<Vec<usize>, usize> = FxHashMap::default();
        let mut number = |from: &[usize], subsets: &mut Vec<Vec<usize>>| {
            if let Some(&known) = numbers.get(from) {
                return known;
            }
            let (mut subset, _) = self.closure(from, false);
            subset.sort_unstable();
            let number = *numbers.entry(subset).or_insert_with_key(|subset| {
                held.set(held.get() + subset.len());
                subsets.push(subset.clone());
                subsets.len() - 1
            });
            numbers.insert(from.to_vec(), number);
            number
        };
        let at_line_end = |subset: &[usize]| {
            let is_anchor = |&node: &usize| matches!(self.nodes[node], Node::Anchor(_));
            subset.iter().any(is_anchor).then(|| self.closure(subset, true).0)
        };
        let accepts =
            |subset: &[usize]| at_line_end(subset).as_deref().unwrap_or(subset).contains(&ACCEPT);

        let start = number(&[start], &mut subsets);
        let start = (start, accepts(&subsets[start]));
        let mut targets: Vec<Vec<usize>> = vec![vec![]; width];
        let successors = |&(subset, _): &(usize, bool), row: &mut Vec<_>| {
            let before_break = at_line_end(&subsets[subset]);
            for &node in &subsets[subset] {
                if let Node::Read(classes, next) = &self.nodes[node] {
                    classes.iter().for_each(|&class| targets[class].push(*next));
                }
            }
            for &node in before_break.iter().flatten() {
                if let Node::Read(classes, next) = &self.nodes[node] {
                    targets[NEWLINE].extend(classes.contains(&NEWLINE).then_some(*next));
                }
            }
            for class in 0..width {
                row.push(match &targets[class] {
                    from if from.is_empty() || held.get() > HELD_NODES => None,
                    from if class > 0 && *from == targets[class - 1] => row[class - 1],
                    from => {
                        let subset = number(from, &mut subsets);
                        Some((subset, accepts(&subsets[subset])))
                    }
                });
            }
            targets.iter_mut().for_each(Vec::clear);
        };
        let mut dfa = Dfa::explore_rows(width, start, successors, |&(_, accepts)| accepts.into());
        dfa.cost += held.get();
        (held.get() <= HELD_NODES).then(|| dfa.exact_if(self.exact))
    }

    /// Whether no text reaches a node in two ways, and accepting is always the last choice.
    ///
    /// It follows each pair of nodes that one text can reach, with the one that is tried first on
    /// the left. `held` counts the nodes that it keeps.
    pub fn is_ordered(&self, start: usize, held: &mut usize) -> bool {
        let mut follows: Vec<Vec<usize>> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let (follow, twice) = match node {
                Node::Accept => self.closure(&[start], true),
                Node::Read(_, next) => self.closure(&[*next], true),
                _ => (vec![], false),
            };
            *held += follow.len();
            if twice || *held > HELD_NODES {
                return false;
            }
            follows.push(follow);
        }
        let (mut seen, mut pending) = (FxHashSet::default(), vec![]);
        let mut meet = |first: usize, second: usize, pending: &mut Vec<_>| {
            match (&self.nodes[first], &self.nodes[second]) {
                (Node::Accept, _) => return false,
                (Node::Read(one, _), Node::Read(other, _)) => {
                    let (few, many) =
                        if one.len() < other.len() { (one, other) } else { (other, one) };
                    if few.iter().any(|class| many.binary_search(class).is_ok())
                        && seen.insert((first, second))
                    {
                        pending.push((first, second));
                    }
                }
                _ => {}
            }
            first != second && seen.len() < PAIRS
        };
        let mut lists = FxHashSet::default();
        for follow in follows.iter().filter(|follow| follow.len() > 1 && lists.insert(*follow)) {
            for (index, &first) in follow.iter().enumerate() {
                if !follow[index + 1..].iter().all(|&second| meet(first, second, &mut pending)) {
                    return false;
                }
            }
        }
        while let Some((first, second)) = pending.pop() {
            for &first in &follows[first] {
                if !follows[second].iter().all(|&second| meet(first, second, &mut pending)) {
                    return false;
                }
            }
        }
        true
    }
}
