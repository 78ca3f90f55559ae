//! Carries assertions to the edge of an expression, where they can be guards.
//!
//! A look-ahead is carried forwards through what follows it, and a look-behind backwards. On its
//! way it splits the sets that it meets, until it is decided or comes out at the edge: this is the
//! product of the expression with the assertion's automaton, built so that groups stay in place.

use std::rc::Rc;

use super::condition::{Cond, Condition, Side};
use super::node::{Node, Re, holds};
use super::sets::Set;
use super::{Arena, Inexact, TooHard};

/// An expression for each condition that can be left over at the far edge, the preferred first.
pub(super) type Ways = Vec<(Re, Cond)>;

/// The ways, and whether a condition was dropped.
pub(super) type Carried = Result<(Ways, bool), TooHard>;

/// Which conditions are carried through text. The others are dropped unless the first character
/// refutes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Effort {
    Nothing,
    OneCharacter,
    Everything,
}

/// Conditions that can be pending at one place.
const WAYS: usize = 12;
/// Rounds of a counted repetition that are written out.
const ROUNDS: u32 = 8;

struct Carrier<'a> {
    arena: &'a mut Arena,
    side: Side,
    effort: Effort,
    known: rustc_hash::FxHashMap<(Cond, Re), Rc<Ways>>,
    depth: u32,
    dropped: bool,
}

impl Arena {
    /// It fails if the result would be much larger than `re`, since somebody is to read it.
    pub(super) fn carry(&mut self, side: Side, re: Re, effort: Effort) -> Carried {
        if let Some(known) = self.carried.get(&(side, re, effort)) {
            return known.clone();
        }
        let result = self.carry_afresh(side, re, effort);
        // A failure for want of the caller's budget says nothing about `re`.
        if self.spend(0).is_ok() {
            self.carried.insert((side, re, effort), result.clone());
        }
        result
    }

    fn carry_afresh(&mut self, side: Side, re: Re, effort: Effort) -> Carried {
        let size = self.facts(re).size as usize;
        let ways = self.within_budget(10_000 + 150 * size, |arena| {
            let mut carrier =
                Carrier { arena, side, effort, known: <_>::default(), depth: 0, dropped: false };
            let ways = carrier.through(Cond::TRUE, re)?;
            Ok((carrier.arena.united(side, &ways), carrier.dropped))
        })?;
        let largest = ways.0.iter().map(|&(re, _)| self.facts(re).size as usize).max().unwrap_or(0);
        let (room, most) = match effort {
            Effort::Everything => (2 * size + 60, 6),
            _ => (8 * size + 200, WAYS),
        };
        if largest <= room && ways.0.len() <= most { Ok(ways) } else { Err(TooHard) }
    }

    /// With the greatest effort that succeeds.
    pub(super) fn carry_somehow(&mut self, side: Side, re: Re) -> Carried {
        self.carry(side, re, Effort::Everything)
            .or_else(|_| self.carry(side, re, Effort::OneCharacter))
            .or_else(|_| self.carry(side, re, Effort::Nothing))
    }

    /// The same, with a note if that is not exact.
    pub(super) fn carry_noting(&mut self, side: Side, re: Re) -> Result<Ways, TooHard> {
        let (ways, dropped) = self.carry_somehow(side, re)?;
        if dropped {
            self.note(Inexact::LookAround);
        }
        Ok(ways)
    }

    /// Joins the ways that differ only in their conditions.
    fn united(&mut self, side: Side, ways: &Ways) -> Ways {
        let mut united = Ways::new();
        'ways: for &(re, cond) in ways {
            for (_, known) in united.iter_mut().filter(|(other, _)| *other == re) {
                if let Some(either) = self.either(side, *known, cond) {
                    *known = either;
                    continue 'ways;
                }
            }
            united.push((re, cond));
        }
        united
    }
}

impl Carrier<'_> {
    fn through(&mut self, cond: Cond, re: Re) -> Result<Rc<Ways>, TooHard> {
        if cond == Cond::TRUE && re != Re::NOTHING && !self.arena.holds(re, self.side.bit()) {
            return Ok(vec![(re, cond)].into());
        }
        if let Some(known) = self.known.get(&(cond, re)) {
            return Ok(known.clone());
        }
        self.arena.spend(1)?;
        self.depth += 1;
        let ways =
            if self.depth > super::DEPTH { Err(TooHard) } else { self.through_node(cond, re) };
        self.depth -= 1;
        let ways = Rc::new(ways?);
        self.known.insert((cond, re), ways.clone());
        Ok(ways)
    }

    fn through_node(&mut self, cond: Cond, re: Re) -> Result<Ways, TooHard> {
        let (side, mut ways) = (self.side, Ways::new());
        match self.arena.node(re) {
            Node::Nothing => {}
            Node::Assert(own, more) if own == side => {
                let both = self.arena.both(side, cond, more);
                self.add(&mut ways, Re::EMPTY, both)?;
            }
            Node::Set(set) => {
                for (part, rest) in self.step(cond, set)? {
                    let part = self.arena.set(part);
                    self.add(&mut ways, part, rest)?;
                }
            }
            Node::Newline if self.step(cond, Set::BREAK)?.is_empty() => {}
            Node::Newline => ways.push((re, Cond::TRUE)),
            Node::Param(..) => {
                ways.extend(self.admits_param(cond, re)?.then_some((re, Cond::TRUE)))
            }
            Node::Seq(items) => return self.through_items(cond, side.order(items.to_vec())),
            Node::Alt(items) => {
                let mut lists: Vec<(Vec<Re>, Cond)> = Vec::new();
                for &item in items.iter() {
                    for &(re, rest) in self.through(cond, item)?.iter() {
                        match lists.iter_mut().find(|(_, known)| *known == rest) {
                            Some((list, _)) => list.push(re),
                            None => lists.push((vec![re], rest)),
                        }
                    }
                }
                for (list, rest) in lists {
                    let re = self.arena.alt(&list);
                    self.add(&mut ways, re, rest)?;
                }
            }
            Node::Repeat { body, min, max } => return self.through_repeat(cond, body, min, max),
            Node::Mark(_, body) | Node::Minus(body, _) | Node::And(body, _) => {
                for &(inner, rest) in self.through(cond, body)?.iter() {
                    let re =
                        self.arena.map(re, |_, child| if child == body { inner } else { child });
                    self.add(&mut ways, re, rest)?;
                }
            }
            _ => ways.push((re, cond)),
        }
        Ok(ways)
    }

    fn step(&mut self, cond: Cond, set: Set) -> Result<Vec<(Set, Cond)>, TooHard> {
        if self.effort == Effort::Everything {
            return self.arena.step(self.side, cond, set);
        }
        let condition = self.arena.condition(cond).clone();
        let short = self.arena.cond(self.side, Condition { guards: vec![], ..condition });
        let exact = self.arena.step(self.side, cond, set).ok();
        let decided = exact.filter(|steps| steps.iter().all(|&(_, rest)| rest == Cond::TRUE));
        self.dropped |= decided.is_none();
        let steps = decided.map_or_else(|| self.arena.step(self.side, short, set), Ok)?;
        if self.effort == Effort::Nothing && !steps.is_empty() && steps[0].0 != set {
            self.dropped = true;
            return Ok(vec![(set, Cond::TRUE)]);
        }
        Ok(steps)
    }

    /// A parameter's text is not known, so a typical one decides where its pattern does not.
    fn admits_param(&mut self, cond: Cond, param: Re) -> Result<bool, TooHard> {
        let first = self.arena.first(self.side, param);
        let steps = self.arena.step(self.side, cond, first).ok();
        let is_decided =
            steps.as_ref().is_some_and(|it| it.is_empty() || *it == [(first, Cond::TRUE)]);
        if !is_decided || self.arena.facts(param).maybe_empty {
            if self.effort == Effort::Everything {
                return Err(TooHard);
            }
            self.dropped = true;
        }
        let is_typical =
            |set| !self.arena.sets.has(first, 'a'.into()) || self.arena.sets.has(set, 'a'.into());
        Ok(steps.is_none_or(|steps| steps.iter().any(|&(set, _)| is_typical(set))))
    }

    /// `items` are in the order of reading.
    fn through_items(&mut self, cond: Cond, items: Vec<Re>) -> Result<Ways, TooHard> {
        let (mut ways, mut items) = (vec![(Re::EMPTY, cond)], &items[..]);
        while !items.is_empty() && !ways.is_empty() {
            let is_plain = |item: &&Re| !self.arena.holds(**item, self.side.bit());
            let nothing_pending = ways.iter().all(|&(_, cond)| cond == Cond::TRUE);
            let count = if nothing_pending { items.iter().take_while(is_plain).count() } else { 1 };
            let (now, later) = items.split_at(count.max(1));
            let item = self.arena.seq(&self.side.order(now.to_vec()));
            (ways, items) = (self.followed_by(&ways, item)?, later);
        }
        Ok(ways)
    }

    fn followed_by(&mut self, ways: &Ways, item: Re) -> Result<Ways, TooHard> {
        let mut longer = Ways::new();
        for &(start, cond) in ways {
            for &(end, rest) in self.through(cond, item)?.iter() {
                let re = self.then(start, end);
                // Of two ways to match one text, Oniguruma takes that with the longer start.
                let is_preferred = self.side == Side::Ahead && end == Re::EMPTY;
                match longer.iter_mut().find(|(_, known)| *known == rest) {
                    Some((known, _)) if is_preferred && self.arena.holds(re, holds::MARK) => {
                        let either = self.arena.alt_factored(re, *known);
                        *known = self.arena.bounded(either)?;
                    }
                    _ => self.add(&mut longer, re, rest)?,
                }
            }
        }
        Ok(self.arena.united(self.side, &longer))
    }

    fn then(&mut self, start: Re, end: Re) -> Re {
        self.arena.seq(&self.side.order(vec![start, end]))
    }

    fn add(&mut self, ways: &mut Ways, re: Re, mut cond: Cond) -> Result<(), TooHard> {
        if re == Re::NOTHING || cond == Cond::FALSE {
            return Ok(());
        }
        if ways.len() >= WAYS - 1 && ways.iter().all(|&(_, known)| known != cond) {
            if self.effort != Effort::Nothing {
                return Err(TooHard);
            }
            (cond, self.dropped) = (Cond::TRUE, true);
        }
        match ways.iter_mut().find(|(_, known)| *known == cond) {
            Some((known, _)) => {
                let either = self.arena.alt_factored(*known, re);
                *known = self.arena.bounded(either)?;
            }
            None => ways.push((self.arena.bounded(re)?, cond)),
        }
        self.arena.spend(1)
    }

    fn through_repeat(
        &mut self,
        cond: Cond,
        body: Re,
        min: u32,
        max: Option<u32>,
    ) -> Result<Ways, TooHard> {
        let has_assertions = self.arena.holds(body, self.side.bit());
        if self.effort != Effort::Everything && has_assertions && max != Some(1) {
            let simpler = self.arena.as_exclusion(self.side, body, min, max).or_else(|| {
                let is_hard = self.effort == Effort::Nothing || max.unwrap_or(min) > ROUNDS;
                is_hard.then(|| {
                    let plain = self.arena.without_assertions(self.side, body);
                    self.arena.repeat(plain, min, max)
                })
            });
            if let Some(simpler) = simpler {
                self.dropped = true;
                return Ok(self.through(cond, simpler)?.to_vec());
            }
        }
        if (min, max) == (0, None) {
            return self.through_star(cond, body);
        }
        let more = self.arena.repeat(body, min.saturating_sub(1), max.map(|max| max - 1));
        let first = self.through(cond, body)?;
        let mut ways = self.followed_by(&first, more)?;
        if min == 0 {
            self.add(&mut ways, Re::EMPTY, cond)?;
        }
        Ok(ways)
    }

    /// The conditions that can be pending between rounds are the states of a small automaton, which
    /// is turned back into expressions by taking out one state after another.
    fn through_star(&mut self, cond: Cond, body: Re) -> Result<Ways, TooHard> {
        let (mut states, mut edges) = (vec![cond], Vec::<[Re; WAYS]>::new());
        while let Some(&from) = states.get(edges.len()) {
            let mut row = [Re::NOTHING; WAYS];
            for &(round, to) in self.through(from, body)?.iter() {
                let at = states.iter().position(|&known| known == to).unwrap_or(states.len());
                states.extend((at == states.len()).then_some(to));
                let edge = row.get_mut(at).ok_or(TooHard)?;
                *edge = self.arena.alt_factored(*edge, round);
            }
            edges.push(row);
        }
        for gone in (1..states.len()).rev() {
            let stay = self.arena.repeat(edges[gone][gone], 0, None);
            for from in 0..gone {
                edges[from][gone] = self.then(edges[from][gone], stay);
                for to in 0..gone {
                    let detour = self.then(edges[from][gone], edges[gone][to]);
                    let either = self.arena.alt(&[edges[from][to], detour]);
                    edges[from][to] = self.arena.bounded(either)?;
                }
            }
        }
        let mut paths = vec![self.arena.repeat(edges[0][0], 0, None)];
        for to in 1..states.len() {
            let mut path = Re::NOTHING;
            for (&start, row) in paths.iter().zip(&edges) {
                let one = self.then(start, row[to]);
                path = self.arena.alt_factored(path, one);
            }
            paths.push(self.arena.bounded(path)?);
        }
        let mut ways = Ways::new();
        let mut order = Vec::from_iter(paths.into_iter().zip(states));
        order.sort_by_key(|&(path, state)| (path == Re::EMPTY, state != Cond::TRUE));
        order.into_iter().try_for_each(|(path, state)| self.add(&mut ways, path, state))?;
        Ok(ways)
    }
}

impl Arena {
    fn without_assertions(&mut self, side: Side, re: Re) -> Re {
        match self.node(re) {
            _ if !self.holds(re, side.bit()) => re,
            Node::Assert(..) => Re::EMPTY,
            _ => self.map(re, |arena, child| arena.without_assertions(side, child)),
        }
    }

    /// `(?:(?!END).)*` as a run that holds no `END`. That differs where an `END` starts inside the
    /// run and reaches beyond it.
    fn as_exclusion(&mut self, side: Side, body: Re, min: u32, max: Option<u32>) -> Option<Re> {
        let items = self.items(body);
        let (last, assertions) = items.split_last().filter(|_| side == Side::Ahead)?;
        let (mut set, mut ends) = (self.as_set(*last)?, Vec::new());
        for &assertion in assertions {
            let Node::Assert(Side::Ahead, cond) = self.node(assertion) else { return None };
            let condition = self.condition(cond).clone();
            set = self.sets.and(set, condition.next);
            for guard in condition.guards {
                ends.push(guard.negated.then(|| self.without_break(guard.re))?);
            }
        }
        let (one, any, end) = (self.set(set), self.run_of(Set::ALL), self.alt(&ends));
        let (run, with_end) = (self.repeat(one, min, max), self.seq(&[any, end, any]));
        Some(self.minus(run, with_end))
    }
}
