//! Best-first search for a string that leads through derivatives to a goal.
//!
//! Each state first tries the next character of its own shortest match, and the whole alphabet only
//! when that leads nowhere. So a search that succeeds usually costs one derivative a character,
//! and one that fails has seen every state, which is the proof.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::tables::Solver;
use crate::budget::Stop;
use crate::regex::TermId;

/// What one stored state costs, beside what it points to.
const STATE_STEPS: usize = 4;
const STATE_BYTES: usize = 200;

pub(super) enum Visit<State> {
    Goal,
    /// These states, which may be none, take its place.
    Replaced(Vec<State>),
    /// With the states that follow without reading a character.
    Open(Vec<State>),
}

pub(super) trait Space {
    type State: Clone + Eq + Hash;
    /// How much more the way ahead counts than the way so far. With 1, what is found is shortest.
    const GREED: u64;

    /// The term that the next character must go on with, and the least length of what follows it.
    fn reading(&self, state: &Self::State) -> (TermId, u64);

    fn visit(
        &mut self,
        solver: &mut Solver,
        state: &Self::State,
    ) -> Result<Visit<Self::State>, Stop>;

    fn step(solver: &mut Solver, state: &Self::State, c: char)
    -> Result<Option<Self::State>, Stop>;

    /// The sets, beside those of the term being read, that the next character is tested against.
    fn other_sets(_solver: &mut Solver, _state: &Self::State) -> Vec<TermId> {
        Vec::new()
    }

    fn heap_bytes(_state: &Self::State) -> usize {
        0
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effort {
    Guess,
    EveryLetter,
}

struct Node<State> {
    state: State,
    length: u64,
    /// The node before it, and the character between them.
    from: Option<(usize, Option<char>)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    estimate: u64,
    effort: Effort,
    length: Reverse<u64>,
    node: usize,
}

struct Frontier<S: Space> {
    nodes: Vec<Node<S::State>>,
    shortest: FxHashMap<S::State, u64>,
    queue: BinaryHeap<Reverse<Entry>>,
    bytes: usize,
}

impl<S: Space> Frontier<S> {
    fn add(&mut self, solver: &mut Solver, space: &S, node: Node<S::State>) -> Result<(), Stop> {
        let length = node.length;
        if self.shortest.get(&node.state).is_some_and(|&known| known <= length) {
            return Ok(());
        }
        let (term, after) = space.reading(&node.state);
        let ahead = solver.least(term).length.saturating_add(after);
        self.queue.push(Reverse(Entry {
            estimate: length.saturating_add(ahead.saturating_mul(S::GREED)),
            effort: Effort::Guess,
            length: Reverse(length),
            node: self.nodes.len(),
        }));
        self.bytes += STATE_BYTES + 2 * S::heap_bytes(&node.state);
        self.shortest.insert(node.state.clone(), length);
        self.nodes.push(node);
        solver.make_room(self.bytes)?;
        solver.spend(STATE_STEPS)
    }

    fn text(&self, last: usize) -> String {
        let links = std::iter::successors(self.nodes[last].from, |&(at, _)| self.nodes[at].from);
        let backwards: Vec<char> = links.filter_map(|(_, c)| c).collect();
        backwards.into_iter().rev().collect()
    }
}

/// The text that leads from one of `starts` to a goal, or `None` if there is none.
pub(super) fn search<S: Space>(
    solver: &mut Solver,
    space: &mut S,
    starts: impl IntoIterator<Item = S::State>,
) -> Result<Option<String>, Stop> {
    let (nodes, shortest, queue) = Default::default();
    let mut frontier = Frontier::<S> { nodes, shortest, queue, bytes: 0 };
    for state in starts {
        frontier.add(solver, space, Node { state, length: 0, from: None })?;
    }
    while let Some(Reverse(entry)) = frontier.queue.pop() {
        let (at, Reverse(length)) = (entry.node, entry.length);
        let state = frontier.nodes[at].state.clone();
        let (term, _) = space.reading(&state);
        let letters = match entry.effort {
            _ if frontier.shortest[&state] < length => continue,
            Effort::Guess => {
                let (skips, reads_on) = match space.visit(solver, &state)? {
                    Visit::Goal => return Ok(Some(frontier.text(at))),
                    Visit::Replaced(cases) => (cases, false),
                    Visit::Open(skips) => (skips, true),
                };
                for state in skips {
                    frontier.add(solver, space, Node { state, length, from: Some((at, None)) })?;
                }
                if !reads_on {
                    continue;
                }
                frontier.queue.push(Reverse(Entry { effort: Effort::EveryLetter, ..entry }));
                Vec::from_iter(solver.least(term).first)
            }
            Effort::EveryLetter if term == TermId::EMPTY => continue,
            Effort::EveryLetter => {
                let others = S::other_sets(solver, &state);
                solver.letters(term, &others)
            }
        };
        for c in letters {
            if let Some(state) = S::step(solver, &state, c)? {
                let from = Some((at, Some(c)));
                frontier.add(solver, space, Node { state, length: length + 1, from })?;
            }
        }
    }
    solver.spend(0).map(|()| None)
}

/// The derivatives of one term, with a match as the goal.
struct Matches;

impl Space for Matches {
    type State = TermId;
    const GREED: u64 = 1;

    fn reading(&self, &term: &TermId) -> (TermId, u64) {
        (term, 0)
    }

    fn visit(&mut self, solver: &mut Solver, &term: &TermId) -> Result<Visit<TermId>, Stop> {
        if solver.terms.nullable(term) {
            return Ok(Visit::Goal);
        }
        // A term whose shortest match is known needs no search.
        let cases = if solver.least(term).exact { None } else { solver.terms.cases(term) };
        Ok(cases.map_or(Visit::Open(Vec::new()), Visit::Replaced))
    }

    fn step(solver: &mut Solver, &term: &TermId, c: char) -> Result<Option<TermId>, Stop> {
        Ok(Some(solver.derive(term, c)?).filter(|&next| next != TermId::NOTHING))
    }
}

impl Solver<'_> {
    /// A shortest match of `term`.
    pub fn shortest(&mut self, term: TermId) -> Result<Option<String>, Stop> {
        if term == TermId::NOTHING { Ok(None) } else { search(self, &mut Matches, [term]) }
    }

    /// Whether `term` matches anything.
    pub fn is_inhabited(&mut self, term: TermId) -> Result<bool, Stop> {
        if let Some(&known) = self.inhabited.get(&term) {
            return Ok(known);
        }
        let inhabited = self.least(term).exact || self.shortest(term)?.is_some();
        self.inhabited.insert(term, inhabited);
        Ok(inhabited)
    }
}
