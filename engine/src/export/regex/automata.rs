//! From patterns to automata, each built once.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::Alphabet;
use super::dfa::{DEAD, Dfa};
use super::fingerprint::{Id, fingerprint};
use super::nfa::{ACCEPT, Nfa, Node};
use super::pattern::{Anchor, Kind, Pattern};
use super::work::Work;

/// Nodes that the copies for one counted repetition may add. Past that, the count is relaxed.
const UNROLLED_NODES: usize = 1_500;
/// States of the product that [`Automata::is_covered`] visits.
const COVER_STATES: usize = 4_000;

pub struct Automata {
    pub alphabet: Alphabet,
    pub work: Work,
    classes: FxHashMap<Id, Rc<[usize]>>,
    sets: FxHashMap<Vec<usize>, Pattern>,
    dfas: FxHashMap<Id, Rc<Dfa>>,
    /// For each automaton, its heads and tails at a line break.
    pub cuts: FxHashMap<Id, Vec<(Pattern, Pattern)>>,
    covered: FxHashMap<Id, bool>,
    pub(super) ordered: FxHashMap<Id, (Pattern, bool)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// Parts may be replaced by their minimal automata, which keeps subsets few.
    Language,
    /// Every choice stays as it is written.
    Order,
}

impl Automata {
    pub fn new(alphabet: Alphabet) -> Self {
        let (classes, sets, dfas, cuts, covered, ordered) = Default::default();
        Self { alphabet, work: Work::default(), classes, sets, dfas, cuts, covered, ordered }
    }

    pub fn width(&self) -> usize {
        self.alphabet.len()
    }

    /// The pattern for one character of these classes.
    pub fn set_of(&mut self, classes: &[usize]) -> Pattern {
        if !self.sets.contains_key(classes) {
            self.sets.insert(classes.to_vec(), Pattern::set(&self.alphabet.set_of(classes)));
        }
        self.sets[classes].clone()
    }

    /// The minimal automaton of what `pattern` matches. A look-around is taken to hold, a parameter
    /// to be any of its values, and an anchor holds before a line break and at the end.
    pub fn dfa(&mut self, pattern: &Pattern) -> Rc<Dfa> {
        if let Some(known) = self.dfas.get(&pattern.id()) {
            return known.clone();
        }
        let dfa = match pattern.kind() {
            _ if self.work.is_abandoned() => Rc::new(self.nothing()),
            _ if pattern.has_params() => {
                let dfa = self.dfa(&pattern.widened());
                Rc::new(dfa.starting_at(dfa.start).exact_if(false))
            }
            Kind::Language(dfa) => dfa.clone(),
            Kind::Group(_, body) | Kind::Atomic(body) => self.dfa(body),
            Kind::Not(body) => Rc::new(self.dfa(body).complement()),
            Kind::Until(body) => Rc::new(self.dfa(&Pattern::any().star().then(body)).shortest()),
            Kind::And(items) => {
                let first = self.dfa(&items[0]);
                let both =
                    |one: Rc<Dfa>, item| Rc::new(one.combined(&self.dfa(item), |a, b| a && b));
                items[1..].iter().fold(first, both)
            }
            _ => {
                let mut nfa = Nfa::new();
                let start = self.add_parts(&mut nfa, pattern, ACCEPT, Purpose::Language);
                let dfa = nfa.determinise(start, self.width()).unwrap_or_else(|| {
                    self.work.abandon();
                    self.nothing()
                });
                Rc::new(dfa)
            }
        };
        self.work.add(5 * dfa.cost);
        self.dfas.insert(pattern.id(), dfa.clone());
        dfa
    }

    fn nothing(&self) -> Dfa {
        Dfa::explore(self.width(), (), |_, _| None, |_| 0)
    }

    /// Whether a backtracker finds the matches of `pattern` once each, the longest first.
    pub fn is_ordered(&mut self, pattern: &Pattern) -> bool {
        !pattern.has_algebra() && {
            let mut nfa = Nfa::new();
            let start = self.add(&mut nfa, pattern, ACCEPT, Purpose::Order);
            self.work.add(50 * nfa.nodes.len());
            let mut held = 0;
            let is_ordered = nfa.is_ordered(start, &mut held);
            self.work.add_unavoidable(4 * held);
            is_ordered
        }
    }

    /// Whether each text that both of `pair` accept is accepted by one of `cover`. False where that
    /// takes too long to find out.
    pub fn is_covered(&mut self, pair: &[Rc<Dfa>; 2], cover: &[Rc<Dfa>]) -> bool {
        let search = || {
            let all = Vec::from_iter(pair.iter().chain(cover));
            let start = Vec::from_iter(all.iter().map(|dfa| dfa.start));
            let (mut pending, mut seen, mut next) = (vec![start], FxHashSet::default(), vec![]);
            while let Some(states) = pending.pop() {
                let both = || all.iter().zip(&states);
                if both().skip(2).any(|(dfa, &state)| dfa.accepts_everything(state)) {
                    continue;
                }
                let accepted = || both().map(|(dfa, &state)| dfa.accepts(state));
                if accepted().take(2).all(|it| it) && !accepted().skip(2).any(|it| it)
                    || seen.len() > COVER_STATES
                {
                    return false;
                }
                for class in 0..all[0].width() {
                    if both().take(2).all(|(dfa, &state)| dfa.next(state, class) != DEAD) {
                        next.clear();
                        next.extend(both().map(|(dfa, &state)| dfa.next(state, class)));
                        if !seen.contains(&next) {
                            seen.insert(next.clone());
                            pending.push(next.clone());
                        }
                    }
                }
            }
            true
        };
        *self.covered.entry(fingerprint(&(pair, cover))).or_insert_with(search)
    }

    /// Adds nodes that match `pattern` and go on to `next`, and returns the first.
    fn add(&mut self, nfa: &mut Nfa, pattern: &Pattern, next: usize, purpose: Purpose) -> usize {
        let is_worth_minimising = match pattern.kind() {
            Kind::Repeat { body, .. } => !matches!(body.kind(), Kind::Set(_)),
            Kind::Alt(_) => pattern.size() > 300,
            _ => false,
        };
        if purpose == Purpose::Language && is_worth_minimising && !pattern.has_assertions() {
            return nfa.embed(&self.dfa(pattern), next);
        }
        self.add_parts(nfa, pattern, next, purpose)
    }

    fn add_parts(
        &mut self,
        nfa: &mut Nfa,
        pattern: &Pattern,
        next: usize,
        purpose: Purpose,
    ) -> usize {
        match pattern.kind() {
            Kind::Set(set) => {
                let classes = (self.classes.entry(pattern.id()))
                    .or_insert_with(|| self.alphabet.classes_of(set).into());
                nfa.add(Node::Read(classes.clone(), next))
            }
            Kind::Seq(items) => {
                items.iter().rfold(next, |next, item| self.add(nfa, item, next, purpose))
            }
            Kind::Alt(items) => {
                let choices = items.iter().map(|item| self.add(nfa, item, next, purpose)).collect();
                nfa.add(Node::Choose(choices))
            }
            &Kind::Repeat { ref body, min, max } => {
                let before = nfa.nodes.len();
                let again = nfa.add(Node::Choose(vec![]));
                let last = self.add(nfa, body, again, purpose);
                let most = (UNROLLED_NODES / (nfa.nodes.len() - before)).max(2) as u32;
                nfa.exact &= max.unwrap_or(min) <= most;
                let (min, max) = (min.min(most), max.filter(|&max| max <= most));
                let choices = if max.is_some() { vec![next] } else { vec![last, next] };
                nfa.nodes[again] = Node::Choose(choices);
                // The copies are added from the last round to the first.
                let mut start = last;
                for round in (1..=max.unwrap_or(min.max(1))).rev() {
                    if round > min {
                        start = nfa.add(Node::Choose(vec![start, next]));
                    }
                    if round > 1 {
                        start = self.add(nfa, body, start, purpose);
                    }
                }
                start
            }
            Kind::Group(_, body) | Kind::Atomic(body) | Kind::Param { values: body, .. } => {
                self.add(nfa, body, next, purpose)
            }
            Kind::Look { .. } | Kind::Anchor(Anchor::Begun) => next,
            Kind::Anchor(_) => nfa.add(Node::Anchor(next)),
            Kind::And(_) | Kind::Not(_) | Kind::Until(_) | Kind::Language(_) => {
                nfa.embed(&self.dfa(pattern), next)
            }
        }
    }
}
