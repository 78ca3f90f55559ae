//! What a search over derivatives needs to know: how far a term is from a match at the least, and
//! which characters are worth trying next.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::{Leading, split_ascii};
use super::terms::Term;
use super::{CharSet, TermId, Terms};

/// A lower bound on the characters in a match. One derivative lowers it by at most one.
#[derive(Clone, Copy)]
pub(crate) struct Least {
    pub length: u64,
    /// Whether a match of that length is certain.
    pub exact: bool,
    /// A good guess at its first character.
    pub first: Option<char>,
}

#[derive(Default)]
pub(crate) struct Guide {
    least: FxHashMap<TermId, Least>,
    /// Splitting Unicode is slow, and few combinations of sets ever need it.
    wide: FxHashMap<Vec<TermId>, Arc<[char]>>,
    wide_bytes: usize,
}

/// The kinds of ASCII character, those that read best in an example first.
const LEGIBLE: [(u8, u8); 7] =
    [(b'a', b'z'), (b'A', b'Z'), (b'0', b'9'), (b'!', b'~'), (b' ', b' '), (9, 10), (0, 127)];

const WIDEST_SPLIT: usize = 32;

impl Guide {
    pub fn bytes(&self) -> usize {
        self.least.len() * 2 * size_of::<(TermId, Least)>() + self.wide_bytes
    }

    pub fn least(&mut self, terms: &mut Terms, root: TermId) -> Least {
        if let Some(&known) = self.least.get(&root) {
            return known;
        }
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            terms.work += 1;
            let waiting = pending.len();
            if !terms.nullable(id) {
                terms.node(id).term.each_child(|child| {
                    pending.extend((!self.least.contains_key(&child)).then_some(child));
                });
            }
            if pending.len() == waiting {
                self.least.insert(id, self.least_from_children(terms, id));
                pending.pop();
            }
        }
        self.least[&root]
    }

    fn least_from_children(&self, terms: &Terms, id: TermId) -> Least {
        let of = |id: &TermId| self.least[id];
        let unknown = Least { length: 1, exact: false, first: None };
        match &terms.node(id).term {
            _ if terms.nullable(id) => Least { length: 0, exact: true, first: None },
            _ if terms.ever_nullable(id) => Least { length: 0, ..unknown },
            Term::Nothing | Term::Empty | Term::Anchor | Term::Not(_) => unknown,
            Term::Set(set) => {
                let first = Some(only_member(set).unwrap_or_else(|| set.example()));
                Least { length: 1, exact: true, first }
            }
            Term::Suffix(param, from) => Least { first: Some(param.char_at(*from)), ..unknown },
            Term::Seq(head, tail) => {
                let (head, tail) = (of(head), of(tail));
                Least {
                    length: head.length.saturating_add(tail.length),
                    exact: head.exact && tail.exact,
                    first: if head.length == 0 { tail.first } else { head.first },
                }
            }
            Term::Repeat { body, min, .. } => {
                Least { length: of(body).length.saturating_mul(u64::from(*min)), ..of(body) }
            }
            Term::Alt(items) => {
                items.iter().map(of).min_by_key(|one| (one.length, !one.exact)).unwrap_or(unknown)
            }
            Term::And(items) => {
                let longest = items.iter().map(of).max_by_key(|one| (one.length, one.first));
                Least { exact: false, ..longest.unwrap_or(unknown) }
            }
            Term::Shortest(inner) => of(inner),
        }
    }

    /// One character of each class that can lead `own` on and that `own` and the `others`, which
    /// are sets, cannot tell apart. Line breaks have classes of their own. The most legible first.
    pub fn letters(&mut self, terms: &mut Terms, own: &Leading, others: &[TermId]) -> Vec<char> {
        let set = |id: &TermId| terms.as_set(*id);
        let singles = own.sets.iter().map(|id| only_member(set(id))).collect::<Option<Vec<_>>>();
        if let Some(singles) = singles.filter(|_| !own.open) {
            return singles;
        }
        let all = || own.sets.iter().chain(others);
        let classes = split_ascii(all().map(|id| set(id).ascii_mask()));
        let mut ascii: Vec<_> = classes.into_iter().filter_map(most_legible).collect();
        ascii.sort_unstable();
        let mut letters: Vec<char> = ascii.into_iter().map(|(_, c)| c).collect();

        let is_wide = |id| set(id).ranges().last().is_some_and(|(_, last)| !last.is_ascii());
        if own.open || own.sets.iter().any(is_wide) {
            let splitting = all().copied().filter(|&id| !terms.treats_wide_alike(id)).collect();
            letters.extend_from_slice(&self.wide_letters(terms, splitting));
        }
        terms.work += (own.sets.len() + others.len()) as u64;
        letters
    }

    fn wide_letters(&mut self, terms: &mut Terms, mut sets: Vec<TermId>) -> Arc<[char]> {
        sets.sort_unstable();
        sets.dedup();
        if let Some(known) = self.wide.get(&sets) {
            return known.clone();
        }
        let example = |class: CharSet| {
            let wide = class.ranges().iter().filter(|(_, last)| !last.is_ascii()).take(4);
            let wide: Vec<_> = wide.map(|&(first, last)| (first.max('\u{80}'), last)).collect();
            (!wide.is_empty()).then(|| CharSet::from_sorted(wide).example())
        };
        let mut letters: Vec<_> =
            terms.next_classes(&sets).into_iter().filter_map(example).collect();
        letters.sort_by_key(|c| !c.is_alphabetic());
        self.wide_bytes += 128 + 4 * (sets.len() + letters.len());
        self.wide.entry(sets).or_insert(letters.into()).clone()
    }
}

impl Terms {
    /// Simpler terms whose union is `id`, if it has a narrow alternation at or near its top. Searched
    /// one by one (as Antimirov's partial derivatives), they spare a search all their subsets. Wide
    /// alternations are lists of words, which are better searched together.
    pub fn cases(&mut self, id: TermId) -> Option<Vec<TermId>> {
        let narrow = |id| match &self.node(id).term {
            Term::Alt(items) if items.len() <= WIDEST_SPLIT => Some(items.to_vec()),
            _ => None,
        };
        let Term::And(items) = &self.node(id).term else { return narrow(id) };
        let (at, cases) = items.iter().enumerate().find_map(|(at, &it)| Some((at, narrow(it)?)))?;
        let mut items = items.to_vec();
        let with_case = |case| {
            items[at] = case;
            self.and(items.iter().copied())
        };
        Some(cases.into_iter().map(with_case).filter(|&case| case != TermId::NOTHING).collect())
    }
}

fn only_member(set: &CharSet) -> Option<char> {
    match *set.ranges() {
        [(first, last)] if first == last => Some(first),
        _ => None,
    }
}

/// The best member of an ASCII class, after its rank.
fn most_legible(class: u128) -> Option<(usize, char)> {
    LEGIBLE.iter().enumerate().find_map(|(rank, &(first, last))| {
        let members = class & u128::MAX << first & u128::MAX >> (127 - last);
        (members != 0).then(|| (rank, char::from(members.trailing_zeros() as u8)))
    })
}
