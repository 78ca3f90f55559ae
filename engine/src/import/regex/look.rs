//! Turns look-arounds, with all that is nested in them, into conditions.

use super::carry::Effort;
use super::condition::{Cond, Condition, Side};
use super::node::{Node, Re, holds};
use super::sets::Set;
use super::{Arena, Inexact, TooHard};

/// Nodes in a guard that is worth carrying through text to make a longer guard.
const CARRIED_GUARD: u32 = 80;

impl Arena {
    /// `re` with an `Assert` or several in the place of each `Look` and `Boundary`.
    pub(super) fn with_conditions(&mut self, re: Re) -> Re {
        match self.node(re) {
            _ if !self.holds(re, holds::LOOK) => re,
            Node::Boundary(wanted) => self.boundary(wanted, [None, None]),
            Node::Look { side, negated, body } => {
                let body = self.with_conditions(body);
                match self.as_assertions(side, body) {
                    Ok(holds) if negated => self.negation(holds),
                    Ok(holds) => holds,
                    Err(TooHard) => {
                        self.note(Inexact::LookAround);
                        Re::EMPTY
                    }
                }
            }
            Node::Seq(items) => {
                let items = Vec::from_iter((0..items.len()).map(|at| match self.node(items[at]) {
                    Node::Boundary(wanted) => {
                        let behind = self.is_word(Side::Behind, items[..at].iter().rev());
                        let ahead = self.is_word(Side::Ahead, items[at + 1..].iter());
                        self.boundary(wanted, [behind, ahead])
                    }
                    _ => self.with_conditions(items[at]),
                }));
                self.seq(&items)
            }
            _ => self.map(re, Self::with_conditions),
        }
    }

    /// `re` without the assertions inside its look-arounds that look the other way. `around` is the
    /// side of the look-around that `re` is in.
    pub(super) fn without_inner_looks(&mut self, re: Re, around: Option<Side>) -> Re {
        let around = match self.node(re) {
            _ if !self.holds(re, holds::LOOK) => return re,
            Node::Boundary(_) if around.is_some() => return Re::EMPTY,
            Node::Look { side, .. } if around == Some(side.opposite()) => return Re::EMPTY,
            Node::Look { side, .. } => Some(side),
            _ => around,
        };
        self.map(re, |arena, child| arena.without_inner_looks(child, around))
    }

    /// The longest match of `[\w-]+\b` ends with a word's character, never before one.
    pub(super) fn with_final_word_end(&mut self, re: Re) -> Re {
        let (mut items, word) = (self.items(re), self.sets.word());
        let Some((Node::Boundary(true), &last)) =
            items.pop().map(|it| self.node(it)).zip(items.last())
        else {
            return re;
        };
        let run = self.final_run(last);
        if run == word || !self.sets.is_within(word, run) {
            return re;
        }
        let others = self.sets.not(word);
        items.push(self.assertion(Side::Behind, Condition::next(word)));
        items.push(self.assertion(Side::Ahead, Condition::next(others)));
        self.seq(&items)
    }

    /// Whether the nearest character of `items` is one of a word, if that is certain.
    pub(super) fn is_word<'a>(
        &mut self,
        side: Side,
        items: impl Iterator<Item = &'a Re>,
    ) -> Option<bool> {
        let (word, mut nearest) = (self.sets.word(), Set::NONE);
        for &item in items.take(16) {
            let first = self.first(side, item);
            nearest = self.sets.or(nearest, first);
            if !self.facts(item).maybe_empty {
                let words = self.sets.and(nearest, word);
                return (words == nearest || words == Set::NONE).then_some(words == nearest);
            }
        }
        None
    }

    /// `known` says whether there is a word's character behind and ahead.
    fn boundary(&mut self, wanted: bool, known: [Option<bool>; 2]) -> Re {
        let word = self.sets.word();
        let sets = [self.sets.not(word), word];
        let mut test = |side, is_word: bool, known: Option<bool>| match known {
            Some(known) => Re::decided(known == is_word),
            None => self.assertion(side, Condition::next(sets[usize::from(is_word)])),
        };
        let ways = [true, false].map(|behind| {
            [test(Side::Behind, behind, known[0]), test(Side::Ahead, behind != wanted, known[1])]
        });
        let ways = ways.map(|way| self.seq(&way));
        self.alt(&ways)
    }

    /// Assertions that hold where the text on `side` starts with a match of `body`.
    fn as_assertions(&mut self, side: Side, body: Re) -> Result<Re, TooHard> {
        let (with_text, mut ways): (Vec<Re>, Vec<Re>) =
            self.alternatives(body).into_iter().partition(|&it| self.holds(it, holds::TEXT));
        let body = self.alt(&with_text);
        for (re, other) in self.carry_noting(side.opposite(), body)? {
            let language = self.language(side, re)?;
            let own = self.assertion(side, Condition::guard(false, language));
            let other = self.assert(side.opposite(), other);
            ways.push(self.seq(&[other, own]));
        }
        let all = self.alt(&ways);
        self.bounded(all)
    }

    /// An expression without assertions that a text starts with just if it starts with a match of
    /// `re`, whose assertions all look to `side`.
    pub(super) fn language(&mut self, side: Side, re: Re) -> Result<Re, TooHard> {
        let re = self.without_marks(re);
        self.within_budget(50_000 + 1000 * self.facts(re).size as usize, |arena| {
            arena.language_before(side, re, Re::EMPTY)
        })
    }

    /// The same for `re` followed by `rest`, which has no assertions.
    fn language_before(&mut self, side: Side, re: Re, rest: Re) -> Result<Re, TooHard> {
        let whole = self.seq(&side.order(vec![re, rest]));
        if !self.holds(whole, side.bit()) {
            return Ok(whole);
        }
        self.spend(1)?;
        let carried = |arena: &mut Self, ways: Vec<(Re, Cond)>| {
            let ways = Vec::from_iter(ways.into_iter().map(|(re, cond)| {
                let end = arena.language_of(side, cond, Re::EMPTY);
                arena.seq(&side.order(vec![re, end]))
            }));
            ways.into_iter().fold(Re::NOTHING, |all, one| arena.alt_factored(all, one))
        };
        // A long guard is better intersected with the rest than carried through it.
        let is_long = self.longest_guard(side, re) > CARRIED_GUARD;
        let ways = if is_long { Err(TooHard) } else { self.carry(side, whole, Effort::Everything) };
        let language = match (ways, self.node(re)) {
            (Ok((ways, _)), _) => carried(self, ways),
            (_, Node::Assert(_, cond)) => self.language_of(side, cond, rest),
            (_, Node::Seq(items)) => {
                let mut items = side.order(items.to_vec()).into_iter().rev();
                items.try_fold(rest, |rest, item| self.language_before(side, item, rest))?
            }
            (_, Node::Alt(items)) => items.iter().try_fold(Re::NOTHING, |all, &item| {
                self.language_before(side, item, rest).map(|one| self.alt_factored(all, one))
            })?,
            (_, Node::Repeat { body, min: 0, max: Some(1) }) => {
                let with = self.language_before(side, body, rest)?;
                self.alt_factored(with, rest)
            }
            _ => {
                let ways = self.carry_noting(side, whole)?;
                carried(self, ways)
            }
        };
        self.bounded(language)
    }

    /// `re` with only those look-aheads that are worth carrying.
    pub(super) fn without_long_guards(&mut self, re: Re) -> Re {
        match self.node(re) {
            _ if !self.holds(re, holds::AHEAD) => re,
            Node::Assert(..) if self.facts(re).size > CARRIED_GUARD => Re::EMPTY,
            _ => self.map(re, Self::without_long_guards),
        }
    }

    /// The size of the longest assertion in `re`.
    fn longest_guard(&mut self, side: Side, re: Re) -> u32 {
        self.work += 1;
        match self.node(re) {
            _ if !self.holds(re, side.bit()) => 0,
            Node::Assert(..) => self.facts(re).size,
            node => {
                let sizes = node.children().into_iter().map(|it| self.longest_guard(side, it));
                sizes.max().unwrap_or(0)
            }
        }
    }

    /// What a text starts with just if `cond` holds of it and it starts with a match of `also`.
    pub(super) fn language_of(&mut self, side: Side, cond: Cond, also: Re) -> Re {
        let also = self.cond(side, Condition::guard(false, also));
        let cond = self.both(side, cond, also);
        let condition = self.condition(cond).clone();
        if condition.at_entry == Some(true) {
            self.note(Inexact::Entry);
            return Re::NOTHING;
        }
        if let Some(re) = self.as_one_match(&condition) {
            return re;
        }
        // Each part is made a statement about all the rest of the line.
        let (any, in_line, edge) =
            (self.run_of(Set::ALL), self.run_of(Set::IN_LINE), self.set(Set::BREAK));
        let in_line_next = self.sets.minus(condition.next, Set::BREAK);
        let mut line = self.seq(&side.order(vec![in_line, edge]));
        if condition.next != Set::ALL {
            let first = self.set(in_line_next);
            let longer = self.seq(&side.order(vec![first, line]));
            let empty = if self.sets.has_break(condition.next) { edge } else { Re::NOTHING };
            line = self.alt(&[longer, empty]);
        }
        condition.guards.iter().fold(line, |line, guard| {
            let starting = self.seq(&side.order(vec![guard.re, any]));
            if guard.negated { self.minus(line, starting) } else { self.and(line, starting) }
        })
    }
}
