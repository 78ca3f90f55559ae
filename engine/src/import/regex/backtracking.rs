//! Says with look-aheads what Oniguruma says with the order in which it backtracks: lazy and
//! possessive repetition, and atomic groups.

use super::condition::{Condition, Side};
use super::node::{Node, Re, holds};
use super::sets::Set;
use super::{Arena, Inexact};

/// Nodes of what follows a lazy repetition that are enough to tell where it stops.
const STOP_SIZE: u32 = 60;
/// Items of what follows that are looked at.
const FOLLOWING: usize = 40;

/// What becomes of a lazy repetition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Laziness {
    Exact,
    /// Near enough, where the exact form is too long to read.
    Short,
    /// Inside a look-around it only matters whether there is a match.
    Ignored,
    /// It stays, for a search that follows Oniguruma's order, except in an atomic group.
    Kept,
}

impl Arena {
    /// `rest` is what the regex has after `re`.
    pub(super) fn without_backtracking(&mut self, re: Re, rest: &[Re], laziness: Laziness) -> Re {
        match self.node(re) {
            _ if !self.holds(re, holds::BACKTRACKING) => re,
            Node::Seq(items) => {
                let items = Vec::from_iter((0..items.len()).map(|at| {
                    let rest = items[at + 1..].iter().chain(rest).take(FOLLOWING);
                    self.without_backtracking(items[at], &Vec::from_iter(rest.copied()), laziness)
                }));
                self.seq(&items)
            }
            Node::Look { .. } => {
                self.map(re, |arena, body| arena.without_backtracking(body, &[], Laziness::Ignored))
            }
            node @ (Node::Repeat { body, min, max } | Node::Lazy { body, min, max }) => {
                let more = (max != Some(1)).then(|| self.repeat(body, 0, None));
                let after_round = Vec::from_iter(more.into_iter().chain(rest.iter().copied()));
                let body = self.without_backtracking(body, &after_round, laziness);
                match (node, laziness) {
                    (Node::Repeat { .. }, _) | (_, Laziness::Ignored) => {
                        self.repeat(body, min, max)
                    }
                    (_, Laziness::Kept) => self.lazy(body, min, max),
                    _ => self.lazily(body, min, max, rest, laziness),
                }
            }
            Node::Atomic(body) => {
                let is_kept = laziness == Laziness::Kept;
                let body = if is_kept { self.with_first_alternatives(body, &[]) } else { body };
                let inner = if laziness == Laziness::Short { laziness } else { Laziness::Exact };
                let body = self.without_backtracking(body, &[], inner);
                self.atomically(body, rest)
            }
            _ => self.map(re, |arena, child| arena.without_backtracking(child, rest, laziness)),
        }
    }

    /// The same strings, for a look-ahead.
    pub(super) fn plain(&mut self, items: &[Re]) -> Re {
        let re = self.seq(items);
        let re = self.without_marks(re);
        self.as_greedy(re)
    }

    fn as_greedy(&mut self, re: Re) -> Re {
        match self.node(re) {
            _ if !self.holds(re, holds::BACKTRACKING) => re,
            Node::Atomic(body) => self.as_greedy(body),
            Node::Lazy { body, min, max } => {
                let body = self.as_greedy(body);
                self.repeat(body, min, max)
            }
            _ => self.map(re, Self::as_greedy),
        }
    }

    /// No round starts where the rest matches.
    fn lazily(
        &mut self,
        body: Re,
        min: u32,
        max: Option<u32>,
        rest: &[Re],
        laziness: Laziness,
    ) -> Re {
        let (rest, own) = (self.plain(rest), self.first(Side::Ahead, body));
        let next = self.possible_next(rest);
        if !self.sets.meet(own, next) {
            return self.repeat(body, min, max);
        }
        let items = self.items(rest);
        let (mut count, mut size, mut has_text) = (0, 0, false);
        for &item in &items {
            size += self.facts(item).size.min(STOP_SIZE);
            if has_text && (size >= STOP_SIZE || self.has_long_run(item)) {
                break;
            }
            (count, has_text) = (count + 1, has_text || !self.facts(item).maybe_empty);
        }
        if !self.always_matches(&items[count..]) {
            self.note(Inexact::Lazy);
        }
        let stop = self.seq(&items[..count]);
        if laziness == Laziness::Short
            && let Some(run) = self.run_without(stop, body, min, max)
        {
            self.note(Inexact::LazyRun);
            return run;
        }
        let goes_on = self.look(Side::Ahead, true, stop);
        let round = self.seq(&[goes_on, body]);
        let rounds =
            [self.repeat(body, min, Some(min)), self.repeat(round, 0, max.map(|max| max - min))];
        self.seq(&rounds)
    }

    /// A run of `body` that holds no `stop`, and does not end in the space that may start one.
    fn run_without(&mut self, stop: Re, body: Re, min: u32, max: Option<u32>) -> Option<Re> {
        let (mut set, stop) = (self.as_set(body)?, self.as_text(stop)?);
        let first = self.items(stop).first().copied().filter(|&it| self.facts(it).always_empty);
        let padding = first.and_then(|it| self.as_run(it)).unwrap_or(Set::NONE);
        let stop = self.shortest_deciding(Side::Behind, stop);
        let stop = self.shortest_deciding(Side::Ahead, stop);
        if self.facts(stop).maybe_empty {
            return None;
        }
        let mut longer = self.alternatives(stop);
        longer.retain(|&it| self.as_set(it).map(|one| set = self.sets.minus(set, one)).is_none());
        let (body, last) = (self.set(set), self.sets.minus(set, padding));
        let run = if last == set || min > 1 || max.is_some() {
            self.repeat(body, min, max)
        } else {
            let parts = [self.run_of(set), self.set(last)];
            let run = self.seq(&parts);
            self.repeat(run, min, Some(1))
        };
        let (any, stop) = (self.run_of(Set::ALL), self.alt(&longer));
        let with_stop = self.seq(&[any, stop, any]);
        Some(self.minus(run, with_stop))
    }

    /// The text in the middle of a line at which `re` matches, with what it looks ahead at and the
    /// characters around a whole word. `None` if it has other assertions.
    fn as_text(&mut self, re: Re) -> Option<Re> {
        match self.node(re) {
            _ if self.facts(re).holds & !holds::BREAK == holds::TEXT && re != Re::NEWLINE => {
                Some(self.without_break(re))
            }
            Node::Newline | Node::Assert(Side::Ahead, _) => Some(Re::NOTHING),
            Node::Look { side: Side::Ahead, negated: false, body } => self.as_text(body),
            Node::Seq(items) => {
                let mut texts = Vec::new();
                for (at, &item) in items.iter().enumerate() {
                    if self.node(item) != Node::Boundary(true) {
                        texts.push(self.as_text(item)?);
                    } else if self.is_word(Side::Behind, items[..at].iter().rev()) == Some(true)
                        || self.is_word(Side::Ahead, items[at + 1..].iter()) == Some(true)
                    {
                        let word = self.sets.word();
                        let others = self.sets.minus(Set::IN_LINE, word);
                        texts.push(self.set(others));
                    }
                    if matches!(self.node(item), Node::Look { .. }) {
                        break;
                    }
                }
                Some(self.seq(&texts))
            }
            Node::Alt(_) | Node::Repeat { .. } => {
                let children = self.node(re).children().into_iter();
                let mut texts = children.map(|it| self.as_text(it)).collect::<Option<Vec<_>>>()?;
                texts.reverse();
                Some(self.map(re, |_, _| texts.pop().expect("there is one for each child")))
            }
            _ => None,
        }
    }

    /// Whether it can take any amount of something other than space.
    fn has_long_run(&mut self, re: Re) -> bool {
        match self.node(re) {
            Node::Repeat { body, max: None, .. } => {
                let (first, space) = (self.first(Side::Ahead, body), self.sets.space());
                !self.sets.is_within(first, space)
            }
            node => node.children().into_iter().any(|child| self.has_long_run(child)),
        }
    }

    fn always_matches(&mut self, items: &[Re]) -> bool {
        let (line_end, break_) =
            (self.assertion(Side::Ahead, Condition::next(Set::BREAK)), self.set(Set::BREAK));
        let items =
            Vec::from_iter(items.iter().map(|&it| if it == line_end { break_ } else { it }));
        let re = self.seq(&items);
        self.shortest_deciding(Side::Ahead, re) == Re::EMPTY
    }

    /// The characters before which `re` can match.
    pub(super) fn possible_next(&mut self, re: Re) -> Set {
        self.next_before(re, Set::ALL)
    }

    /// The same, if what comes after `re` starts with one of `then`.
    fn next_before(&mut self, re: Re, then: Set) -> Set {
        match self.node(re) {
            Node::Seq(_) => {
                let items = self.leading_items(Side::Ahead, re).into_iter().rev();
                items.fold(then, |then, item| self.next_before(item, then))
            }
            Node::Alt(items) if self.facts(re).maybe_empty => {
                items.iter().fold(Set::NONE, |all, &item| {
                    let more = self.next_before(item, then);
                    self.sets.or(all, more)
                })
            }
            Node::Mark(_, body) => self.next_before(body, then),
            Node::Assert(Side::Ahead, cond) => self.sets.and(self.condition(cond).next, then),
            Node::Look { side: Side::Ahead, negated, body } => match (negated, self.as_set(body)) {
                (true, set) => self.sets.minus(then, set.unwrap_or(Set::NONE)),
                (false, _) => {
                    let own = self.possible_next(body);
                    self.sets.and(own, then)
                }
            },
            _ => {
                let first = self.first(Side::Ahead, re);
                if self.facts(re).maybe_empty { self.sets.or(first, then) } else { first }
            }
        }
    }

    /// A run at the end of `body` gives nothing back.
    fn atomically(&mut self, body: Re, rest: &[Re]) -> Re {
        let rest = self.plain(rest);
        let (more, next) = (self.extensions(body), self.possible_next(rest));
        let wanted_back = self.sets.and(more, next);
        let space = self.sets.space();
        let only_moves_space =
            self.sets.is_within(wanted_back, space) && !self.starts_with_look(rest);
        if self.facts(rest).always_empty || wanted_back == Set::NONE || only_moves_space {
            return body;
        }
        let plain = self.without_marks(body);
        let run = self.items(plain).last().and_then(|&last| self.as_run(last));
        if run != Some(more) {
            self.note(Inexact::Atomic);
        }
        let allowed = self.sets.not(run.unwrap_or(Set::NONE));
        let end = self.assertion(Side::Ahead, Condition::next(allowed));
        self.seq(&[body, end])
    }

    fn starts_with_look(&self, re: Re) -> bool {
        let is_negative = |&item: &Re| matches!(self.node(item), Node::Look { negated: true, .. });
        self.leading_items(Side::Ahead, re).iter().any(is_negative)
    }

    /// At least the characters with which a match can go on to be a longer one.
    pub(super) fn extensions(&mut self, re: Re) -> Set {
        let (parts, own) = match self.node(re) {
            Node::Seq(_) => (self.leading_items(Side::Behind, re), Set::NONE),
            Node::Repeat { body, min, max } if max != Some(min) => {
                (vec![body], self.first(Side::Ahead, body))
            }
            Node::Look { .. } => (vec![], Set::NONE),
            node => (node.children(), Set::NONE),
        };
        parts.into_iter().fold(own, |all, part| {
            let more = self.extensions(part);
            self.sets.or(all, more)
        })
    }
}
