//! What an expression's matches are like.

use std::rc::Rc;

use super::Arena;
use super::condition::Side;
use super::node::{Mark, Node, Re, holds};
use super::sets::Set;

/// What has been worked out about how an expression starts, as one side reads it.
#[derive(Default)]
pub(super) struct Start {
    first: Option<Set>,
    sets: Option<Rc<[Set]>>,
}

impl Arena {
    pub fn has_mark(&self, re: Re, wanted: Mark) -> bool {
        let node = self.node(re);
        matches!(node, Node::Mark(mark, _) if mark == wanted)
            || self.holds(re, holds::MARK)
                && node.children().iter().any(|&it| self.has_mark(it, wanted))
    }

    /// All its matches but the empty one. `re` holds no assertion.
    pub fn non_empty(&mut self, re: Re) -> Re {
        match self.node(re) {
            _ if !self.facts(re).always_empty => re,
            Node::Empty => Re::NOTHING,
            Node::Seq(items) if items.len() > 16 => {
                let (front, back) = items.split_at(items.len() / 2);
                let (front, back) = (self.seq(front), self.seq(back));
                let (some_front, some_back) = (self.non_empty(front), self.non_empty(back));
                let first = self.seq(&[some_front, back]);
                self.alt(&[first, some_back])
            }
            Node::Seq(items) => {
                let starts = Vec::from_iter((0..items.len()).map(|at| {
                    let first = self.non_empty(items[at]);
                    self.seq(&[&[first], &items[at + 1..]].concat())
                }));
                self.alt(&starts)
            }
            Node::Repeat { body, max, .. } => {
                let body = self.non_empty(body);
                self.repeat(body, 1, max)
            }
            Node::Minus(a, b) => {
                let a = self.non_empty(a);
                self.minus(a, b)
            }
            _ => self.map(re, Self::non_empty),
        }
    }

    /// The characters with which a match can start, or from `Side::Behind` end. Assertions are
    /// taken to hold.
    pub fn first(&mut self, side: Side, re: Re) -> Set {
        if let Some(known) = self.start(side, re).first {
            return known;
        }
        let parts = match self.node(re) {
            Node::Set(set) => return set,
            Node::Newline => return Set::BREAK,
            Node::Look { .. } => vec![],
            Node::Param(_, pattern) | Node::Minus(pattern, _) | Node::And(pattern, _) => {
                vec![pattern]
            }
            Node::Seq(_) => self.leading_items(side, re),
            node => node.children(),
        };
        let set = parts.into_iter().fold(Set::NONE, |all, part| {
            let more = self.first(side, part);
            self.sets.or(all, more)
        });
        *self.start(side, re).first.insert(set)
    }

    fn start(&mut self, side: Side, re: Re) -> &mut Start {
        &mut self.starts[re.0 as usize][side as usize]
    }

    /// The sets in it that can take its first character.
    pub(super) fn leading_sets(&mut self, side: Side, re: Re) -> Rc<[Set]> {
        if let Some(known) = &self.start(side, re).sets {
            return known.clone();
        }
        let (mut sets, parts) = match self.node(re) {
            Node::Set(_) | Node::Newline | Node::Param(..) => (vec![self.first(side, re)], vec![]),
            Node::Seq(_) => (vec![], self.leading_items(side, re)),
            node => (vec![], node.children()),
        };
        parts.into_iter().for_each(|part| sets.extend(self.leading_sets(side, part).iter()));
        self.work += sets.len();
        sets.sort_unstable();
        sets.dedup();
        self.start(side, re).sets.insert(sets.into()).clone()
    }

    /// The characters that a match can hold.
    pub(super) fn alphabet(&mut self, re: Re) -> Set {
        self.work += 1;
        match self.node(re) {
            Node::Set(set) => set,
            Node::Newline => Set::BREAK,
            Node::Param(..) => Set::ALL,
            node => node.children().into_iter().fold(Set::NONE, |all, child| {
                let more = self.alphabet(child);
                self.sets.or(all, more)
            }),
        }
    }

    /// How many groups and alternatives it has outside its look-arounds.
    pub fn choices(&self, re: Re) -> usize {
        let node = self.node(re);
        let own = match &node {
            Node::Look { .. } => return 0,
            Node::Alt(items) => items.len(),
            node => usize::from(matches!(node, Node::Mark(..))),
        };
        own + node.children().into_iter().map(|child| self.choices(child)).sum::<usize>()
    }

    /// The items of a sequence as `side` reads them, up to the first that must take a character.
    pub(super) fn leading_items(&self, side: Side, re: Re) -> Vec<Re> {
        let Node::Seq(items) = self.node(re) else { return self.items(re) };
        let mut leading = Vec::new();
        for at in 0..items.len() {
            let item = items[if side == Side::Ahead { at } else { items.len() - 1 - at }];
            leading.push(item);
            if !self.facts(item).maybe_empty {
                break;
            }
        }
        leading
    }

    /// Its matches, if it is a list of at most `most` words. A word is a set for each character;
    /// those that `splits` gives members for are spelled out.
    pub fn words(
        &mut self,
        re: Re,
        most: usize,
        splits: &impl Fn(&mut Self, Set) -> Option<Vec<Set>>,
    ) -> Option<Vec<Vec<Set>>> {
        let words = match self.node(re) {
            Node::Empty => vec![vec![]],
            Node::Set(set) => Vec::from_iter(splits(self, set)?.into_iter().map(|one| vec![one])),
            Node::Repeat { body, min: 0, max: Some(1) } => {
                [vec![vec![]], self.words(body, most, splits)?].concat()
            }
            Node::Alt(items) => {
                let mut words = Vec::new();
                for &item in items.iter() {
                    words.extend(self.words(item, most.checked_sub(words.len())?, splits)?);
                }
                words
            }
            Node::Seq(items) => {
                let mut words = vec![vec![]];
                for &item in items.iter() {
                    match &self.words(item, most / words.len(), splits)?[..] {
                        [end] => words.iter_mut().for_each(|word| word.extend(end)),
                        ends => {
                            let longer =
                                |word| ends.iter().map(move |end| [word, &end[..]].concat());
                            words = words.iter().flat_map(|word| longer(&word[..])).collect();
                        }
                    }
                }
                words
            }
            _ => return None,
        };
        (1..=most).contains(&words.len()).then_some(words)
    }
}
