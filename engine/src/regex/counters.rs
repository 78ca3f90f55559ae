//! Merges alternatives that differ only in a counter: `x r{2,3} y | x r{4,6} y` is `x r{2,6} y`.
//!
//! Where rounds can have several lengths, as in `(a|aa){1,100000}`, a derivative would otherwise
//! hold one alternative for each number of rounds that the text so far can have been.

use rustc_hash::FxHashMap;

use super::terms::Term;
use super::{TermId, Terms};

/// Narrower unions are left alone: they are cheap, and most have no counters.
const NARROWEST_MERGED: usize = 6;

/// The least and the most rounds; `u32::MAX` is no limit.
type Counts = (u32, u32);

impl Terms {
    /// Keeps the language of the union of `items`.
    pub(super) fn merge_counters(&mut self, items: &mut Vec<TermId>) {
        if items.len() < NARROWEST_MERGED {
            return;
        }
        let mut counted = Vec::new();
        items.retain(|&item| {
            let has_counter = self.factors(item).any(|factor| self.counter(factor).is_some());
            if has_counter {
                counted.push(self.factors(item).collect::<Vec<_>>());
            }
            !has_counter
        });
        for place in 0..counted.iter().map(Vec::len).max().unwrap_or(0) {
            counted = self.merge_at(place, counted);
        }
        for factors in counted {
            items.push(factors.iter().rfold(TermId::EMPTY, |head, &tail| self.seq(head, tail)));
        }
    }

    /// Derivatives nest sequences to the left. These are the parts of one, last first.
    fn factors(&self, term: TermId) -> impl Iterator<Item = TermId> {
        let mut rest = Some(term);
        std::iter::from_fn(move || {
            let term = rest.take()?;
            let Term::Seq(head, tail) = self.node(term).term else { return Some(term) };
            rest = Some(head);
            Some(tail)
        })
    }

    fn counter(&self, term: TermId) -> Option<(TermId, Counts)> {
        match self.node(term).term {
            Term::Repeat { body, min, max } if min > 1 || max.is_some() => {
                Some((body, (min, max.unwrap_or(u32::MAX))))
            }
            _ => None,
        }
    }

    fn merge_at(&mut self, place: usize, items: Vec<Vec<TermId>>) -> Vec<Vec<TermId>> {
        let (mut merged, mut groups) = (Vec::new(), FxHashMap::<_, Vec<Counts>>::default());
        for mut factors in items {
            self.work += 2;
            match factors.get(place).and_then(|&factor| self.counter(factor)) {
                Some((body, counts)) => {
                    factors[place] = body;
                    groups.entry(factors).or_default().push(counts);
                }
                None => merged.push(factors),
            }
        }
        for (factors, mut counts) in groups {
            counts.sort_unstable();
            counts.dedup_by(|next, last| {
                let touches = next.0 <= last.1.saturating_add(1);
                if touches {
                    last.1 = last.1.max(next.1);
                }
                touches
            });
            for (min, max) in counts {
                let mut factors = factors.clone();
                factors[place] =
                    self.repeat(factors[place], min, Some(max).filter(|&max| max != u32::MAX));
                merged.push(factors);
            }
        }
        merged
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::regex::CharSet;

    /// `((a|aaa){min,max} b?){1,outer}`
    fn counted(terms: &mut Terms, (min, max): Counts, outer: u32) -> TermId {
        let [a, b] = ['a', 'b'].map(|c| terms.set(&CharSet::single(c)));
        let aaa = (0..3).fold(TermId::EMPTY, |tail, _| terms.seq(a, tail));
        let (round, end) = (terms.alt([a, aaa]), terms.alt([b, TermId::EMPTY]));
        let rounds = terms.repeat(round, min, Some(max));
        let group = terms.seq(rounds, end);
        terms.repeat(group, 1, Some(outer))
    }

    #[test]
    fn merging_keeps_the_language() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (min, outer) = (rng.u32(1..30), rng.u32(1..4));
            let max = min + rng.u32(..3);
            let mut terms = Terms::default();
            let mut term = counted(&mut terms, (min, max), outer);
            for length in 1..300 {
                term = terms.derive(term, 'a').unwrap();
                // Each round is one letter or three.
                let fits = |rounds: u32| {
                    (rounds..=3 * rounds).contains(&length) && rounds % 2 == length % 2
                };
                let matches = (1..=outer).any(|groups| (groups * min..=groups * max).any(fits));
                assert_eq!(
                    terms.nullable(term),
                    matches,
                    "{{{min},{max}}}{{1,{outer}}} on {length}"
                );
            }
        }
    }

    #[test]
    fn rounds_of_several_lengths_leave_derivatives_small() {
        let mut terms = Terms::default();
        let mut term = counted(&mut terms, (1, 100_000), 1);
        for _ in 0..5000 {
            term = terms.derive(term, 'a').unwrap();
            assert!(terms.weight(term) < 200);
        }
    }
}
