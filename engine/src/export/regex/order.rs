//! Makes a pattern ordered, by rewriting the smallest parts that are not.

use super::automata::Automata;
use super::dfa::{DEAD, Dfa};
use super::pattern::{Kind, Mark, Pattern};
use super::{GUARD_SIZE, REGEX_SIZE, TOKEN_SIZE};

/// The size past which an approximation of `A - B` or `A & B` leaves `B` out.
const EXCLUSION_SIZE: usize = REGEX_SIZE - GUARD_SIZE / 2;

/// A pattern, and whether it is ordered and matches just what it should.
type Repaired = (Pattern, bool);

impl Automata {
    /// An ordered pattern with the same matches, in the syntax that backtrackers have.
    ///
    /// If that would be too large, the result may find a shorter match first, or miss one, and
    /// [`Automata::is_faithful`] is false. It still cannot take exponential time.
    pub fn ordered(&mut self, pattern: &Pattern) -> Pattern {
        self.repaired(pattern).0
    }

    pub fn is_faithful(&mut self, pattern: &Pattern) -> bool {
        self.repaired(pattern).1
    }

    fn repaired(&mut self, pattern: &Pattern) -> Repaired {
        if let Some(known) = self.ordered.get(&pattern.id()) {
            return known.clone();
        }
        let repaired = match pattern.kind() {
            Kind::Set(_) | Kind::Param { .. } | Kind::Anchor(_) => (pattern.clone(), true),
            Kind::Look { .. } => (pattern.clone(), true),
            _ if self.work.is_abandoned() => (Pattern::never(), false),
            _ if self.is_ordered(pattern) => (pattern.clone(), true),
            _ => self.repair(pattern),
        };
        self.ordered.insert(pattern.id(), repaired.clone());
        self.ordered.entry(repaired.0.id()).or_insert(repaired.clone());
        repaired
    }

    fn repair(&mut self, pattern: &Pattern) -> Repaired {
        if let Kind::And(_) | Kind::Not(_) | Kind::Until(_) | Kind::Language(_) = pattern.kind() {
            return match self.rewritten(pattern) {
                Some(regex) => (regex, true),
                None => (self.approximated(pattern), false),
            };
        }
        let mut faithful = true;
        let parts = pattern.map(|part| {
            let (part, is_faithful) = self.repaired(part);
            faithful &= is_faithful;
            part
        });
        if faithful && self.is_ordered(&parts) {
            return (parts, true);
        }
        let mended = match parts.kind() {
            _ if !faithful => None,
            Kind::Alt(branches) => self.longest_first(branches),
            Kind::Seq(_)
                if parts.items().len() == pattern.items().len() || !pattern.has_groups() =>
            {
                self.with_rewritten_runs(parts.items())
            }
            _ => None,
        };
        // The whole can be simpler than a part that was too large, but seldom if it is large too.
        let is_hopeful = faithful || pattern.size() < TOKEN_SIZE / 10;
        match mended.or_else(|| is_hopeful.then(|| self.rewritten(pattern)).flatten()) {
            Some(regex) => (regex, true),
            None => (self.compact(pattern), false),
        }
    }

    /// For a pattern that is too large to order: only the parts that stay small are ordered. Each
    /// round of a repetition is atomic, which keeps matching polynomial.
    fn compact(&mut self, pattern: &Pattern) -> Pattern {
        let parts = pattern.map(|part| {
            let ordered = self.ordered(part);
            let is_small = part.has_algebra() || ordered.size() <= part.size() * 3 / 2 + 100;
            if is_small { ordered } else { self.compact(part) }
        });
        if matches!(parts.kind(), Kind::Repeat { .. }) { parts.map(Pattern::atomic) } else { parts }
    }

    /// The regex of the pattern's automaton.
    fn rewritten(&mut self, pattern: &Pattern) -> Option<Pattern> {
        if pattern.has_params() || pattern.has_assertions() {
            return None;
        }
        let dfa = self.dfa(pattern);
        let regex = self.regex_of(&dfa, TOKEN_SIZE, |_| Pattern::empty())?;
        Some(if pattern.has_groups() {
            regex.marked(Mark::Rewritten(pattern.clone()))
        } else {
            regex
        })
    }

    /// The same alternatives, each moved before those that match a prefix of one of its matches.
    fn longest_first(&mut self, branches: &[Pattern]) -> Option<Pattern> {
        let dfas: Vec<_> = branches.iter().map(|branch| self.dfa(branch)).collect();
        let mut order: Vec<usize> = vec![];
        for (index, branch) in branches.iter().enumerate() {
            let extends = |&earlier: &usize| {
                (branches[earlier].nullable() || branches[earlier].first() & branch.first() != 0)
                    && goes_on_after(&dfas[index], &dfas[earlier])
            };
            order.insert(order.iter().position(extends).unwrap_or(index), index);
        }
        let sorted = Pattern::alt(order.into_iter().map(|index| branches[index].clone()));
        self.is_ordered(&sorted).then_some(sorted)
    }

    /// Orders a sequence from its end. Where adding an item makes it unordered, that item and as few
    /// of the following ones as possible are rewritten together.
    fn with_rewritten_runs(&mut self, items: &[Pattern]) -> Option<Pattern> {
        // Each piece of the result, and the index at which the items that it stands for end.
        let mut pieces: Vec<(Pattern, usize)> = vec![];
        let joined = |first: &Pattern, rest: &[(Pattern, usize)]| {
            let rest = rest.iter().rev().map(|(piece, _)| piece);
            Pattern::seq([first].into_iter().chain(rest).cloned())
        };
        for (index, item) in items.iter().enumerate().rev() {
            if self.work.is_abandoned() {
                return None;
            }
            let mut piece = (item.clone(), index + 1);
            let is_set = matches!(item.kind(), Kind::Set(_));
            while !is_set && !self.is_ordered(&joined(&piece.0, &pieces)) {
                let (_, end) = pieces.pop()?;
                piece = (self.rewritten(&Pattern::seq(items[index..end].to_vec()))?, end);
            }
            pieces.push(piece);
        }
        Some(joined(&Pattern::empty(), &pieces))
    }

    /// An approximation of `until`, `&` or `~`, for when its automaton gives too large a regex.
    fn approximated(&mut self, pattern: &Pattern) -> Pattern {
        match pattern.kind() {
            Kind::Until(body) => self.ordered(body).until(),
            // A long word list is the usual `A - B`. A match of `B` that `A` cannot go on from is
            // refused.
            Kind::And(items) => {
                let is_complement = |item: &&Pattern| matches!(item.kind(), Kind::Not(_));
                let main = items.iter().find(|item| !is_complement(item)).unwrap_or(&items[0]);
                let dfa = self.dfa(main);
                let is_read = |&class: &usize| {
                    dfa.states().any(|state| dfa.accepts(state) && dfa.next(state, class) != DEAD)
                };
                let classes: Vec<usize> = (0..self.width()).filter(is_read).collect();
                let stops = self.set_of(&classes).not_ahead();
                let mut parts = vec![];
                for item in items.iter().filter(|&item| item != main) {
                    parts.push(match item.kind() {
                        Kind::Not(body) => self.ordered(body).then(&stops).not_ahead(),
                        _ => self.ordered(item).ahead(),
                    });
                }
                let main = self.ordered(main);
                while main.size() + parts.iter().map(Pattern::size).sum::<usize>() > EXCLUSION_SIZE
                    && parts.pop().is_some()
                {}
                Pattern::seq(parts).then(&main)
            }
            _ => Pattern::dot().star(),
        }
    }
}

/// Whether `longer` accepts a text that has a proper prefix which `shorter` accepts.
pub fn goes_on_after(longer: &Dfa, shorter: &Dfa) -> bool {
    let mut pending = vec![(longer.start, shorter.start)];
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some((long, short)) = pending.pop() {
        if shorter.accepts(short) && !longer.is_last(long) {
            return true;
        }
        let pairs = longer.row(long).iter().copied().zip(shorter.row(short).iter().copied());
        pending.extend(pairs.filter(|&pair| pair.0 != DEAD && pair.1 != DEAD && seen.insert(pair)));
    }
    false
}
