//! What a regex does at the end of a line.
//!
//! TextMate matches within one line and its `\n`. A match can take that `\n`, but nothing after it,
//! and patterns are tried once more between it and the next line.

use super::condition::{Condition, Side};
use super::node::{Node, Re, holds};
use super::sets::Set;
use super::{Anchor, Arena};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spot {
    BeforeBreak,
    AfterBreak,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    No,
    /// It depends on the text before.
    Maybe,
    Yes,
}

impl Answer {
    fn of(is_true: bool) -> Self {
        if is_true { Self::Yes } else { Self::No }
    }

    fn negated_if(self, negated: bool) -> Self {
        if negated && self != Self::Maybe { Self::of(self == Self::No) } else { self }
    }
}

impl Arena {
    /// Whether `re`, as it was parsed, matches the empty string there.
    pub fn matches_at(&mut self, re: Re, spot: Spot) -> Answer {
        self.matches_given(re, spot, Answer::Maybe)
    }

    /// Whether it matches at the end of a line whose break nothing has taken.
    pub fn matches_at_line_end(&mut self, re: Re) -> Answer {
        let in_line = self.in_line(re, false);
        self.matches_at(in_line, Spot::BeforeBreak)
    }

    pub fn can_take_break(&mut self, re: Re) -> bool {
        self.ending_in_break(re, Re::NEWLINE, false) != Re::NOTHING
    }

    pub fn needs_break(&mut self, re: Re) -> bool {
        self.without_break(re) == Re::NOTHING
    }

    /// What `re` matches before a line break if it does not also match that at a text's very end.
    pub(super) fn only_before_break(&mut self, re: Re) -> Re {
        let line_end = self.assertion(Side::Ahead, Condition::next(Set::BREAK));
        let (with, without) = (self.ending_in_break(re, line_end, true), self.without_break(re));
        if self.alt_factored(without, with) == without { Re::NOTHING } else { with }
    }

    /// Whether `re` can tell if the line break was taken before it was tried.
    pub fn notices_break(&mut self, re: Re) -> bool {
        let in_line = self.in_line(re, false);
        let before = self.matches_given(in_line, Spot::BeforeBreak, Answer::No);
        before != Answer::No && self.matches_given(re, Spot::AfterBreak, Answer::No) != Answer::Yes
    }

    /// `behind` is the answer for whatever the text before decides.
    fn matches_given(&mut self, re: Re, spot: Spot, behind: Answer) -> Answer {
        let facts = self.facts(re);
        if facts.always_empty || !facts.maybe_empty {
            return Answer::of(facts.always_empty);
        }
        let node = self.node(re);
        match node {
            Node::Look { side: Side::Ahead, negated, body } => {
                let body = if spot == Spot::BeforeBreak { self.in_line(body, false) } else { body };
                self.matches_given(body, spot, behind).negated_if(negated)
            }
            Node::Look { negated, body, .. } => match spot {
                Spot::BeforeBreak => behind.negated_if(negated),
                Spot::AfterBreak => match self.before_final_break(body) {
                    Re::NOTHING => Answer::of(negated),
                    rest if self.facts(rest).always_empty => Answer::of(!negated),
                    _ => Answer::Maybe,
                },
            },
            Node::Assert(Side::Ahead, _) => Answer::Yes,
            Node::Boundary(wanted) if spot == Spot::AfterBreak => Answer::of(!wanted),
            Node::Boundary(wanted) => behind.negated_if(!wanted),
            Node::Assert(_, cond)
                if spot == Spot::AfterBreak && self.condition(cond).at_entry.is_none() =>
            {
                Answer::No
            }
            Node::Assert(..) => behind,
            Node::Param(..) => Answer::Maybe,
            Node::Minus(..) => Answer::Yes,
            _ => {
                let answers =
                    node.children().into_iter().map(|it| self.matches_given(it, spot, behind));
                let answer =
                    if matches!(node, Node::Alt(_)) { answers.max() } else { answers.min() };
                answer.unwrap_or(Answer::Yes)
            }
        }
    }

    /// The same matches, none of which goes on after a line break. Without `takes_break`, one that
    /// would take the break ends before it.
    pub(super) fn in_line(&mut self, re: Re, takes_break: bool) -> Re {
        if !self.holds(re, holds::BREAK) {
            return re;
        }
        let end = match takes_break {
            true => Re::NEWLINE,
            false => self.assertion(Side::Ahead, Condition::next(Set::BREAK)),
        };
        let (with, without) = (self.ending_in_break(re, end, !takes_break), self.without_break(re));
        self.alt_factored(with, without)
    }

    /// `re` with only its look-arounds confined to the line.
    pub(super) fn with_looks_in_line(&mut self, re: Re) -> Re {
        match self.node(re) {
            _ if !self.holds(re, holds::BREAK) => re,
            Node::Look { .. } => self.without_break(re),
            _ => self.map(re, Self::with_looks_in_line),
        }
    }

    /// The matches of a branch's body that end in the line break, and those that do not.
    pub fn split_by_break(&mut self, body: Re) -> (Re, Re) {
        match self.node(body) {
            _ if !self.holds(body, holds::BREAK) => (Re::NOTHING, body),
            Node::Newline => (body, Re::NOTHING),
            Node::Seq(items) => {
                let (&last, start) = items.split_last().expect("a sequence has items");
                let (with, without) = self.split_by_break(last);
                (self.seq(&[start, &[with]].concat()), self.seq(&[start, &[without]].concat()))
            }
            node => {
                let halves = node.children().into_iter().map(|it| self.split_by_break(it));
                let (with, without): (Vec<Re>, Vec<Re>) = halves.unzip();
                let with = match node {
                    Node::Mark(mark, _) => self.mark(mark, with[0]),
                    _ => self.alt(&with),
                };
                let mut without = without.into_iter();
                (with, self.map(body, |_, child| without.next().unwrap_or(child)))
            }
        }
    }

    /// The matches that hold no line break.
    pub(super) fn without_break(&mut self, re: Re) -> Re {
        match self.node(re) {
            _ if !self.holds(re, holds::BREAK) => re,
            Node::Set(set) => {
                let rest = self.sets.minus(set, Set::BREAK);
                self.set(rest)
            }
            Node::Look { side: Side::Ahead, negated, body } => {
                let body = self.in_line(body, false);
                self.look(Side::Ahead, negated, body)
            }
            Node::Minus(a, b) => {
                let a = self.without_break(a);
                self.minus(a, b)
            }
            _ => self.map(re, Self::without_break),
        }
    }

    /// The matches that end in a line break, with `end` in its place. With `only_needed`, not those
    /// that would also match if they stopped before the break.
    fn ending_in_break(&mut self, re: Re, end: Re, only_needed: bool) -> Re {
        match self.node(re) {
            _ if !self.holds(re, holds::BREAK) => Re::NOTHING,
            _ if only_needed && self.facts(re).always_empty && self.as_run(re).is_some() => {
                Re::NOTHING
            }
            Node::Set(_) => end,
            Node::Seq(items) => {
                let (mut tail, mut rest_stops) = (Re::NOTHING, only_needed);
                let mut at = items.len();
                while let Some(&item) = at.checked_sub(1).map(|last| &items[last]) {
                    let (own, passed) =
                        (self.ending_in_break(item, end, rest_stops), self.without_break(item));
                    let later = self.seq(&[passed, tail]);
                    (tail, at) = (self.alt_factored(later, own), at - 1);
                    // `\G` cannot hold after a break that the match itself has taken.
                    let item = self.with_anchor(item, Anchor::Nowhere);
                    if self.matches_at(item, Spot::AfterBreak) == Answer::No
                        || self.bounded(tail).is_err()
                    {
                        break;
                    }
                    rest_stops &= self.matches_at(passed, Spot::BeforeBreak) == Answer::Yes;
                }
                let start = self.seq(&items[..at]);
                let start = self.without_break(start);
                self.seq(&[start, tail])
            }
            Node::Repeat { body, min, max } | Node::Lazy { body, min, max } => {
                let last = self.ending_in_break(body, end, only_needed);
                let (passed, max) = (self.without_break(body), max.map(|max| max - 1));
                match only_needed && last == end {
                    true if min == 0 => Re::NOTHING,
                    true => {
                        let rounds = self.repeat(passed, min - 1, Some(min - 1));
                        self.seq(&[rounds, last])
                    }
                    false => {
                        let rounds = self.repeat(passed, min.saturating_sub(1), max);
                        self.seq(&[rounds, last])
                    }
                }
            }
            Node::Alt(_) | Node::Mark(..) | Node::Atomic(_) => {
                self.map(re, |arena, child| arena.ending_in_break(child, end, only_needed))
            }
            _ => Re::NOTHING,
        }
    }

    /// What a look-behind that is tried after the line break asks of the text before that.
    fn before_final_break(&mut self, body: Re) -> Re {
        self.ending_in_break(body, Re::EMPTY, false)
    }

    /// What `re` asks of a line if it is to match after that line's break.
    pub fn after_break(&mut self, re: Re) -> Re {
        match (self.matches_at(re, Spot::AfterBreak), self.node(re)) {
            (Answer::Yes, _) => Re::EMPTY,
            (Answer::No, _) | (_, Node::Param(..)) => Re::NOTHING,
            (_, Node::Look { side: Side::Ahead, negated, body }) => {
                let body = self.after_break(body);
                self.look(Side::Ahead, negated, body)
            }
            (_, Node::Look { negated, body, .. }) => {
                let body = self.before_final_break(body);
                self.look(Side::Behind, negated, body)
            }
            _ => self.map(re, Self::after_break),
        }
    }
}
