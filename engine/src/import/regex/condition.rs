//! What must hold of the text on one side of a place, and what is left of that after a character.
//!
//! The text on either side is the rest of the line and then one `\n`, read away from the place.
//! So `$` and `^` are that character.

use super::node::{Node, Re, holds};
use super::sets::Set;
use super::{Arena, TooHard};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Ahead,
    Behind,
}

impl Side {
    pub(super) fn bit(self) -> u8 {
        if self == Self::Ahead { holds::AHEAD } else { holds::BEHIND }
    }

    pub(super) fn opposite(self) -> Self {
        if self == Self::Ahead { Self::Behind } else { Self::Ahead }
    }

    /// From the order of the text to that of reading, or back.
    pub(super) fn order(self, mut items: Vec<Re>) -> Vec<Re> {
        if self == Self::Behind {
            items.reverse();
        }
        items
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cond(pub(super) u32);

impl Cond {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);
}

/// All of its parts must hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    /// The nearest character.
    pub next: Set,
    pub guards: Vec<Guard>,
    /// `\G`
    pub at_entry: Option<bool>,
    /// `\A`
    pub at_start: Option<bool>,
}

/// The text starts with a match, or does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Guard {
    pub negated: bool,
    pub re: Re,
}

impl Condition {
    pub const TRUE: Self = Self { next: Set::ALL, guards: vec![], at_entry: None, at_start: None };

    pub fn next(next: Set) -> Self {
        Self { next, ..Self::TRUE }
    }

    pub fn guard(negated: bool, re: Re) -> Self {
        Self { guards: vec![Guard { negated, re }], ..Self::TRUE }
    }
}

impl Arena {
    pub fn condition(&self, cond: Cond) -> &Condition {
        &self.conditions[cond.0 as usize]
    }

    pub(super) fn intern_condition(&mut self, condition: Condition) -> Cond {
        *self.condition_ids.entry(condition).or_insert_with_key(|condition| {
            self.conditions.push(condition.clone());
            Cond(self.conditions.len() as u32 - 1)
        })
    }

    /// Simplifies it, so that conditions that mean the same mostly are the same.
    pub(super) fn cond(&mut self, side: Side, condition: Condition) -> Cond {
        let (mut next, mut guards) = (condition.next, Vec::new());
        if condition.at_start == Some(true) {
            next = self.sets.and(next, Set::BREAK);
        }
        for Guard { negated, re } in condition.guards {
            let re = self.shortest_deciding(side, re);
            if re == Re::decided(negated) {
                return Cond::FALSE;
            }
            let mut longer = self.alternatives(re);
            if negated {
                for set in Vec::from_iter(longer.iter().filter_map(|&it| self.as_set(it))) {
                    next = self.sets.minus(next, set);
                }
                longer.retain(|&it| self.as_set(it).is_none());
            }
            match self.alt(&longer) {
                Re::EMPTY | Re::NOTHING => {}
                re => match self.as_set(re) {
                    Some(set) => next = self.sets.and(next, set),
                    None => guards.push(Guard { negated, re }),
                },
            }
        }
        guards.sort_unstable();
        guards.dedup();
        let mut implied = Set::ALL;
        for guard in guards.iter().filter(|it| !it.negated) {
            if guards.contains(&Guard { negated: true, ..*guard }) {
                return Cond::FALSE;
            }
            let first = self.needed_first(side, guard.re);
            implied = self.sets.and(implied, first);
        }
        let possible = self.sets.and(implied, next);
        if possible == Set::NONE {
            return Cond::FALSE;
        }
        guards.retain(|guard| {
            let first = self.needed_first(side, guard.re);
            !guard.negated || self.sets.meet(first, possible)
        });
        let next = if possible == implied { Set::ALL } else { next };
        let at_start = condition.at_start.filter(|_| self.sets.has_break(possible));
        self.intern_condition(Condition { next, guards, at_start, ..condition })
    }

    fn needed_first(&mut self, side: Side, re: Re) -> Set {
        if self.facts(re).maybe_empty { Set::ALL } else { self.first(side, re) }
    }

    /// Leaves out the far end of `re` where it makes no difference to whether a text starts with a
    /// match.
    pub(super) fn shortest_deciding(&mut self, side: Side, re: Re) -> Re {
        if let Some(&known) = self.shortened.get(&(side, re)) {
            return known;
        }
        let short = match self.node(re) {
            _ if self.facts(re).always_empty => Re::EMPTY,
            Node::Alt(_) => self.map(re, |arena, it| arena.shortest_deciding(side, it)),
            Node::Repeat { body, min: 1, .. } => self.shortest_deciding(side, body),
            Node::Seq(items) => {
                let mut items = side.order(items.to_vec());
                while let Some(last) = items.pop() {
                    let last = self.shortest_deciding(side, last);
                    // A run goes on to some character that is not in it.
                    let run = items.last().filter(|&&it| self.facts(it).always_empty);
                    let run = run.and_then(|&it| self.as_run(it)).filter(|&it| it != Set::ALL);
                    let ends = run.zip(self.as_set(last)).map(|(run, end)| self.sets.or(run, end));
                    if last != Re::EMPTY && ends != Some(Set::ALL) {
                        items.push(last);
                        break;
                    }
                }
                self.seq(&side.order(items))
            }
            _ => re,
        };
        self.shortened.insert((side, re), short);
        short
    }

    pub(super) fn assert(&mut self, side: Side, cond: Cond) -> Re {
        match cond {
            Cond::TRUE => Re::EMPTY,
            Cond::FALSE => Re::NOTHING,
            _ => self.intern(Node::Assert(side, cond)),
        }
    }

    pub(super) fn assertion(&mut self, side: Side, condition: Condition) -> Re {
        let cond = self.cond(side, condition);
        self.assert(side, cond)
    }

    /// The condition that holds where `a` and `b` do.
    pub(super) fn both(&mut self, side: Side, a: Cond, b: Cond) -> Cond {
        if a == Cond::TRUE || b == Cond::TRUE {
            return if a == Cond::TRUE { b } else { a };
        }
        let (a, b) = (self.condition(a).clone(), self.condition(b).clone());
        let clash = |a: Option<bool>, b: Option<bool>| a.zip(b).is_some_and(|(a, b)| a != b);
        if clash(a.at_entry, b.at_entry) || clash(a.at_start, b.at_start) {
            return Cond::FALSE;
        }
        let condition = Condition {
            next: self.sets.and(a.next, b.next),
            guards: [a.guards, b.guards].concat(),
            at_entry: a.at_entry.or(b.at_entry),
            at_start: a.at_start.or(b.at_start),
        };
        self.cond(side, condition)
    }

    /// One condition that holds where either does, if there is a simple one.
    pub(super) fn either(&mut self, side: Side, a: Cond, b: Cond) -> Option<Cond> {
        let both = self.both(side, a, b);
        if both == a || both == b {
            return Some(if both == a { b } else { a });
        }
        let (a, b) = (self.condition(a).clone(), self.condition(b).clone());
        if (a.at_entry, a.at_start) != (b.at_entry, b.at_start) {
            return None;
        }
        if a.guards == b.guards {
            let next = self.sets.or(a.next, b.next);
            return Some(self.cond(side, Condition { next, ..a }));
        }
        let (x, y) = (self.as_one_match(&a)?, self.as_one_match(&b)?);
        let guards = vec![Guard { negated: false, re: self.alt(&[x, y]) }];
        Some(self.cond(side, Condition { next: Set::ALL, guards, ..a }))
    }

    /// What the text must start with, if that is all that is asked of it.
    pub(super) fn as_one_match(&mut self, condition: &Condition) -> Option<Re> {
        match (condition.next, &condition.guards[..]) {
            (Set::ALL, []) => Some(Re::EMPTY),
            (next, []) => Some(self.set(next)),
            (Set::ALL, [Guard { negated: false, re }]) => Some(*re),
            _ => None,
        }
    }

    /// The opposite of an expression that is made of assertions only.
    pub(super) fn negation(&mut self, re: Re) -> Re {
        let node = self.node(re);
        let parts = Vec::from_iter(node.children().into_iter().map(|it| self.negation(it)));
        match node {
            Node::Nothing => Re::EMPTY,
            Node::Alt(_) => self.seq(&parts),
            Node::Seq(_) => self.alt(&parts),
            Node::Assert(side, cond) => {
                let Condition { next, guards, at_entry, at_start } = self.condition(cond).clone();
                let mut ways = vec![Condition::next(self.sets.not(next))];
                ways.extend(guards.iter().map(|it| Condition::guard(!it.negated, it.re)));
                ways.extend(
                    at_entry.map(|it| Condition { at_entry: Some(!it), ..Condition::TRUE }),
                );
                ways.extend(
                    at_start.map(|it| Condition { at_start: Some(!it), ..Condition::TRUE }),
                );
                let ways = Vec::from_iter(ways.into_iter().map(|it| self.assertion(side, it)));
                self.alt(&ways)
            }
            _ => Re::NOTHING,
        }
    }

    /// Splits `set` by what is left of `cond` after one of its characters. The characters with which
    /// `cond` fails are left out.
    pub(super) fn step(
        &mut self,
        side: Side,
        cond: Cond,
        set: Set,
    ) -> Result<Vec<(Set, Cond)>, TooHard> {
        if let Some(known) = self.steps.get(&(side, cond, set)) {
            return Ok(known.clone());
        }
        let (key, Condition { next, guards, at_entry, at_start }) =
            ((side, cond, set), self.condition(cond).clone());
        if at_entry == Some(true) || at_start == Some(true) {
            return Ok(vec![]);
        }
        let (set, mut steps) = (self.sets.and(set, next), Vec::<(Set, Cond)>::new());
        for part in self.partition(side, set, &Vec::from_iter(guards.iter().map(|it| it.re)))? {
            let (c, mut rest) = (self.sets.ranges(part)[0].0, Condition::TRUE);
            for guard in &guards {
                rest.guards.push(Guard { re: self.derivative(side, guard.re, c)?, ..*guard });
            }
            let rest = self.cond(side, rest);
            match steps.iter_mut().find(|(_, known)| *known == rest) {
                Some((set, _)) => *set = self.sets.or(*set, part),
                None => steps.extend((rest != Cond::FALSE).then_some((part, rest))),
            }
        }
        // Where a longest match is wanted, what is decided is the better guess.
        steps.sort_by_key(|&(_, rest)| rest != Cond::TRUE);
        self.steps.insert(key, steps.clone());
        Ok(steps)
    }

    /// Splits `set` so that the characters of a part all give each of `expressions` one derivative.
    pub(super) fn partition(
        &mut self,
        side: Side,
        set: Set,
        expressions: &[Re],
    ) -> Result<Vec<Set>, TooHard> {
        let (mut parts, mut leading) =
            (Vec::from_iter((set != Set::NONE).then_some(set)), Vec::new());
        expressions.iter().for_each(|&re| leading.extend(self.leading_sets(side, re).iter()));
        self.spend(leading.len())?;
        leading.sort_unstable();
        leading.dedup();
        for by in leading {
            self.spend(parts.len())?;
            let halves = |part| [self.sets.and(part, by), self.sets.minus(part, by)];
            parts = parts.into_iter().flat_map(halves).filter(|&it| it != Set::NONE).collect();
        }
        Ok(parts)
    }

    /// The characters with which it can hold.
    pub(super) fn allowed_next(&mut self, side: Side, cond: Cond) -> Set {
        let Condition { next, guards, .. } = self.condition(cond).clone();
        guards.iter().filter(|guard| !guard.negated).fold(next, |next, guard| {
            let first = self.needed_first(side, guard.re);
            self.sets.and(next, first)
        })
    }

    /// Brzozowski's, of an expression without assertions.
    pub(super) fn derivative(&mut self, side: Side, re: Re, c: u32) -> Result<Re, TooHard> {
        self.spend(1)?;
        let first = self.first(side, re);
        if !self.sets.has(first, c) {
            return Ok(Re::NOTHING);
        } else if let Some(&known) = self.derivatives.get(&(side, re, c)) {
            return Ok(known);
        }
        let derivative = match self.node(re) {
            Node::Set(_) | Node::Newline => Re::EMPTY,
            Node::Seq(items) => {
                let (items, mut ways) = (side.order(items.to_vec()), Vec::new());
                for (at, &item) in items.iter().enumerate() {
                    let rest = [&[self.derivative(side, item, c)?], &items[at + 1..]].concat();
                    ways.push(self.seq(&side.order(rest)));
                    match self.facts(item) {
                        facts if facts.always_empty => {}
                        facts if facts.maybe_empty => return Err(TooHard),
                        _ => break,
                    }
                }
                self.alt(&ways)
            }
            Node::Alt(items) => {
                let ways = items.iter().map(|&item| self.derivative(side, item, c));
                let ways = ways.collect::<Result<Vec<_>, _>>()?;
                self.alt(&ways)
            }
            Node::Repeat { body, min, max } => {
                let more = self.repeat(body, min.saturating_sub(1), max.map(|max| max - 1));
                let round = self.derivative(side, body, c)?;
                self.seq(&side.order(vec![round, more]))
            }
            Node::Minus(a, b) => {
                let (a, b) = (self.derivative(side, a, c)?, self.derivative(side, b, c)?);
                self.minus(a, b)
            }
            Node::And(a, b) => {
                let (a, b) = (self.derivative(side, a, c)?, self.derivative(side, b, c)?);
                self.and(a, b)
            }
            _ => return Err(TooHard),
        };
        self.bounded(derivative).inspect(|&it| _ = self.derivatives.insert((side, re, c), it))
    }
}
