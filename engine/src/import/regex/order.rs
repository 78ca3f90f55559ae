//! Where the first match is not the longest.
//!
//! Oniguruma takes the first and derilex the longest. They differ where an earlier alternative can
//! cut a later one short, as `in` does `int`. A look-ahead then holds the later one back.

use rustc_hash::FxHashSet;

use super::condition::Side;
use super::node::{Node, Re, holds};
use super::sets::Set;
use super::{Arena, Inexact, TooHard};

/// Items of what follows that are looked at.
const FOLLOWING: usize = 8;

impl Arena {
    /// `re` with each alternative held back where an earlier and shorter one would be taken. `rest`
    /// is what the regex has after it.
    pub(super) fn with_first_alternatives(&mut self, re: Re, rest: &[Re]) -> Re {
        match self.node(re) {
            Node::Seq(items) => {
                let items = Vec::from_iter((0..items.len()).map(|at| {
                    let is_leaf = self.as_set(items[at]).is_some();
                    let rest = items[at + 1..].iter().chain(rest).take(if is_leaf {
                        0
                    } else {
                        FOLLOWING
                    });
                    self.with_first_alternatives(items[at], &Vec::from_iter(rest.copied()))
                }));
                self.seq(&items)
            }
            Node::Alt(items) => {
                let held_back = self.held_back(&items, rest);
                let items = Vec::from_iter(items.iter().zip(held_back).map(|(&item, check)| {
                    let item = self.with_first_alternatives(item, rest);
                    self.seq(&[check, item])
                }));
                self.alt(&items)
            }
            Node::Mark(..) => self.map(re, |arena, body| arena.with_first_alternatives(body, rest)),
            Node::Atomic(_) => self.map(re, |arena, body| arena.with_first_alternatives(body, &[])),
            Node::Repeat { max, .. } => {
                let new = match max {
                    Some(1) => self.map(re, |arena, it| arena.with_first_alternatives(it, rest)),
                    _ => self.map(re, Self::with_whole_escapes),
                };
                if max != Some(1)
                    && new != re
                    && rest.iter().any(|&it| !self.facts(it).always_empty)
                {
                    self.note(Inexact::Backslash);
                }
                new
            }
            _ => re,
        }
    }

    fn is_text_and_groups(&self, re: Re) -> bool {
        self.facts(re).holds & !holds::MARK == holds::TEXT
    }

    /// In `"(\\.|[^"])*"` a longest match could take a backslash alone, to get past the last quote.
    fn with_whole_escapes(&mut self, round: Re) -> Re {
        let Node::Alt(items) = self.node(round) else {
            let is_group = matches!(self.node(round), Node::Mark(..));
            return if is_group { self.map(round, Self::with_whole_escapes) } else { round };
        };
        let mut escapes = Set::NONE;
        let items = Vec::from_iter(items.iter().map(|&item| {
            let plain = self.without_marks(item);
            if let [first, second] = self.items(plain)[..]
                && self.as_set(second) == Some(Set::IN_LINE)
            {
                escapes = self.sets.or(escapes, self.as_set(first).unwrap_or(Set::NONE));
            }
            let rest = self.as_set(item).map(|set| self.sets.minus(set, escapes));
            rest.map_or(item, |set| self.set(set))
        }));
        self.alt(&items)
    }

    /// For each alternative, the look-ahead that it needs.
    fn held_back(&mut self, items: &[Re], rest: &[Re]) -> Vec<Re> {
        let (rest, mut rivals) = (self.plain(rest), vec![vec![]; items.len()]);
        let simple = items.iter().enumerate().filter(|&(_, &item)| self.is_text_and_groups(item));
        let start = Vec::from_iter(simple.map(|(at, &item)| (at, item)));
        let (next, word) = (self.possible_next(rest), self.sets.word());
        let needs_boundary =
            self.items(rest).first().is_some_and(|&it| self.node(it) == Node::Boundary(true));
        // What was found before the budget ran out still holds.
        let _ = self.find_cuts(start, 100, |arena, cut| {
            let mut more = arena.sets.and(cut.more, next);
            if needs_boundary && arena.sets.is_within(cut.last, word) {
                more = arena.sets.minus(more, word);
            }
            rivals[cut.longer].extend((more != Set::NONE).then_some(items[cut.shorter]));
        });
        // An alternative that only looks around is shorter than any that takes text.
        let looks =
            Vec::from_iter((0..items.len()).filter(|&at| !self.holds(items[at], holds::TEXT)));
        for at in looks.into_iter().take(FOLLOWING).filter(|_| self.facts(rest).always_empty) {
            let longer =
                (at + 1..items.len()).filter(|&later| self.holds(items[later], holds::TEXT));
            longer.for_each(|later| rivals[later].push(items[at]));
        }
        let is_decided = self.facts(rest).always_empty || !self.holds(rest, holds::TEXT);
        let checks = rivals.into_iter().map(|rivals| {
            if !is_decided && !rivals.is_empty() {
                self.note(Inexact::Order);
                return Re::EMPTY;
            }
            let (shorter, rest) =
                (self.alt(&rivals), if self.facts(rest).always_empty { Re::EMPTY } else { rest });
            let taken = self.plain(&[shorter, rest]);
            self.look(Side::Ahead, true, taken)
        });
        checks.collect()
    }

    /// Whether `a` may match, before one of `next`, at the start of a longer match of `b`.
    pub(super) fn cuts_short(&mut self, a: Re, next: Set, b: Re) -> Result<bool, TooHard> {
        if let Some(&known) = self.cuts.get(&(a, next, b)) {
            return known;
        }
        let mut cuts = false;
        let search = self.find_cuts(vec![(0, a), (1, b)], 20, |arena, cut| {
            cuts |= arena.sets.meet(cut.more, next);
        });
        let answer = if cuts { Ok(true) } else { search.map(|()| false) };
        self.cuts.insert((a, next, b), answer);
        answer
    }

    /// Follows numbered expressions together, and reports each place where one has matched and a
    /// later one can go on.
    fn find_cuts(
        &mut self,
        start: Vec<(usize, Re)>,
        steps_per_node: usize,
        mut report: impl FnMut(&mut Self, Cut),
    ) -> Result<(), TooHard> {
        let start =
            Vec::from_iter(start.into_iter().map(|(number, re)| (number, self.without_marks(re))));
        let size: usize = start.iter().map(|&(_, re)| self.facts(re).size as usize).sum();
        let (mut due, mut seen) = (vec![(Set::ALL, start)], FxHashSet::default());
        self.within_budget(20_000 + steps_per_node * size, |arena| {
            while let Some((last, live)) = due.pop() {
                for (at, &(shorter, re)) in live.iter().enumerate() {
                    let has_matched = arena.facts(re).always_empty && last != Set::ALL;
                    for &(longer, re) in live[at + 1..].iter().take_while(|_| has_matched) {
                        let more = arena.first(Side::Ahead, re);
                        arena.spend(1)?;
                        report(arena, Cut { shorter, longer, last, more });
                    }
                }
                let expressions = Vec::from_iter(live.iter().map(|&(_, re)| re));
                for part in arena.partition(Side::Ahead, Set::ALL, &expressions)? {
                    let (c, mut next) = (arena.sets.ranges(part)[0].0, Vec::new());
                    for &(number, re) in &live {
                        let rest = arena.derivative(Side::Ahead, re, c)?;
                        next.extend((rest != Re::NOTHING).then_some((number, rest)));
                    }
                    let is_new = next.len() > 1 && seen.insert((part, next.clone()));
                    due.extend(is_new.then_some((part, next)));
                }
            }
            Ok(())
        })
    }
}

struct Cut {
    shorter: usize,
    longer: usize,
    /// The last character of the shorter match.
    last: Set,
    /// The characters with which the longer can go on.
    more: Set,
}
