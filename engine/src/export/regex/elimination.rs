//! From a deterministic automaton to an ordered regex, by eliminating its states.
//!
//! A text has one path, so the regex matches it in one way. On a path from a state, whatever is
//! accepted past an eliminated state is longer than what was accepted before reaching it. So the
//! regex stays ordered, in any order of elimination, if each new alternative is put first.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::automata::Automata;
use super::dfa::{DEAD, Dfa, State};
use super::pattern::{Kind, Pattern};
use super::sets;

/// Past this, PCRE's limit of 250 nested groups is too near.
const DEPTH: usize = 200;

/// The limit on [`Graph::work`]. Joining a long chain of states one by one is quadratic.
const WORK: usize = 100_000;
/// The states of an automaton that is still worth a regex when work is scarce.
const FEW_STATES: usize = 64;

/// Stands for the start as a source of edges, and for acceptance as a target.
const OUTSIDE: State = DEAD;

impl Automata {
    /// An ordered regex for `dfa`, or `None` if it would be larger than `size`. `accept` maps the
    /// value of an accepting state to the assertion with which a match ends there.
    pub fn regex_of(
        &mut self,
        dfa: &Dfa,
        size: usize,
        accept: impl Fn(u32) -> Pattern,
    ) -> Option<Pattern> {
        let most_states = if self.work.is_scarce() { FEW_STATES } else { size / 3 };
        if !dfa.exact || dfa.states().len() > most_states {
            return None;
        }
        let count = dfa.states().end as usize;
        let mut graph =
            Graph { from: vec![BTreeMap::new(); count], to: vec![BTreeSet::new(); count], work: 0 };
        if dfa.start != DEAD {
            graph.add(OUTSIDE, dfa.start, Pattern::empty());
        }
        for state in dfa.states() {
            for (target, classes) in dfa.edges(state) {
                graph.add(state, target, self.set_of(&classes));
            }
            if dfa.accepts(state) {
                graph.add(state, OUTSIDE, accept(dfa.value(state)));
            }
        }
        // The state that makes the labels grow least goes first; among equals, the last.
        let mut growths = Vec::from_iter((0..count as State).map(|state| graph.growth(state)));
        let mut left: BTreeSet<_> =
            dfa.states().map(|state| (growths[state as usize], Reverse(state))).collect();
        let mut total = 0;
        while let Some((growth, Reverse(state))) = left.pop_first() {
            total += growth;
            self.work.add(300 + growth);
            if total > size || graph.work > WORK {
                return None;
            }
            for neighbour in graph.eliminate(state) {
                let growth = &mut growths[neighbour as usize];
                if left.remove(&(*growth, Reverse(neighbour))) {
                    *growth = graph.growth(neighbour);
                    left.insert((*growth, Reverse(neighbour)));
                }
            }
        }
        let regex = graph.from[OUTSIDE as usize].remove(&OUTSIDE).unwrap_or_else(Pattern::never);
        (regex.size() <= size && regex.depth() <= DEPTH).then_some(regex)
    }
}

struct Graph {
    /// For each state, the label of its edge to each target.
    from: Vec<BTreeMap<State, Pattern>>,
    /// For each state, the sources of its edges.
    to: Vec<BTreeSet<State>>,
    /// The items and alternatives of all the labels that have been written.
    work: usize,
}

impl Graph {
    fn add(&mut self, source: State, target: State, label: Pattern) {
        self.to[target as usize].insert(source);
        let old = self.from[source as usize].remove(&target);
        let label = old.map_or(label.clone(), |old| either(&label, &old));
        self.work += label.children().len();
        self.from[source as usize].insert(target, label);
    }

    /// How much larger the labels get if `state` is eliminated.
    fn growth(&self, state: State) -> usize {
        let out = &self.from[state as usize];
        let sources = self.to[state as usize].iter().filter(|&&source| source != state);
        let entries: Vec<usize> =
            sources.map(|&at| self.from[at as usize][&state].size()).collect();
        let exits = || out.iter().filter(|(target, _)| **target != state);
        let (ins, outs) = (entries.len(), exits().count());
        entries.iter().sum::<usize>() * outs.saturating_sub(1)
            + exits().map(|(_, label)| label.size()).sum::<usize>() * ins.saturating_sub(1)
            + out.get(&state).map_or(0, Pattern::size) * (ins * outs).saturating_sub(1)
    }

    /// Returns the states whose edges changed.
    fn eliminate(&mut self, state: State) -> Vec<State> {
        let mut exits = std::mem::take(&mut self.from[state as usize]);
        let mut sources = std::mem::take(&mut self.to[state as usize]);
        sources.remove(&state);
        let round = exits.remove(&state);
        exits.keys().for_each(|&target| _ = self.to[target as usize].remove(&state));
        for &source in &sources {
            let entry = self.from[source as usize].remove(&state).expect("`to` mirrors `from`");
            let entry = round.as_ref().map_or(entry.clone(), |round| looped(&entry, round));
            for (&target, exit) in &exits {
                self.add(source, target, entry.then(exit));
            }
        }
        sources.into_iter().chain(exits.into_keys()).collect()
    }
}

/// `entry round*`, with `x x*` as `x+`.
fn looped(entry: &Pattern, round: &Pattern) -> Pattern {
    match entry.items().strip_suffix(round.items()) {
        Some(before) => Pattern::seq(before.iter().cloned().chain([round.repeat(1, None)])),
        None => entry.then(&round.star()),
    }
}

/// `first | second`, with what both start or end with written once.
fn either(first: &Pattern, second: &Pattern) -> Pattern {
    let (one, other) = (first.items(), second.items());
    // A common start is the label of a path to one state, which a text matches in one way.
    let is_set = |item: &Pattern| matches!(item.kind(), Kind::Set(_));
    let start = one.iter().zip(other).take_while(|(a, b)| a == b && is_set(a)).count();
    let (one, other) = (&one[start..], &other[start..]);
    let end = one.iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).count();
    // A common end that can be empty would let a short match of `first` come before a long one of
    // `second`, if their starts overlap.
    let middle = |items: &[Pattern]| Pattern::seq(items[..items.len() - end].iter().cloned());
    let (left, right) = (middle(one), middle(other));
    let is_apart = left.first() & right.first() == 0 && !left.nullable() && !right.nullable();
    let (left, right, end) = if is_apart {
        (left, right, &one[one.len() - end..])
    } else {
        (Pattern::seq(one.to_vec()), Pattern::seq(other.to_vec()), &[][..])
    };
    let choice = match (left.kind(), right.kind()) {
        (Kind::Set(one), Kind::Set(other)) => Pattern::set(&sets::union([one, other])),
        _ => Pattern::alt([left, right]),
    };
    Pattern::seq(first.items()[..start].iter().cloned().chain([choice]).chain(end.iter().cloned()))
}
