//! Classes of characters that expressions cannot tell apart.

use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::Term;
use super::{CharSet, Expr, ExprKind, TermId, Terms};

/// A partition of ASCII that holds for every derivative of some expressions.
#[derive(Clone)]
pub(crate) struct AsciiClasses {
    class_of: [u8; 128],
    /// Each class as a bit set, the largest first.
    members: Vec<u128>,
}

impl AsciiClasses {
    pub fn new<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Self {
        let mut masks = FxHashSet::default();
        let (mut pending, mut seen) = (Vec::from_iter(exprs), FxHashSet::default());
        while let Some(expr) = pending.pop() {
            match expr.kind() {
                ExprKind::Set(set) => _ = masks.insert(set.ascii_mask()),
                // A parameter can hold any character.
                ExprKind::Param { .. } => masks.extend((0..128).map(|c| 1u128 << c)),
                kind if seen.insert(expr.address()) => pending.extend(kind.children()),
                _ => {}
            }
        }
        let mut members = split_ascii(masks);
        members.sort_unstable_by_key(|class| (class.count_zeros(), *class));
        let mut class_of = [0; 128];
        for (index, &class) in members.iter().enumerate() {
            let mut rest = class;
            while rest != 0 {
                class_of[rest.trailing_zeros() as usize] = index as u8;
                rest &= rest - 1;
            }
        }
        Self { class_of, members }
    }

    /// `None` beyond ASCII.
    pub fn class_of(&self, c: char) -> Option<usize> {
        self.class_of.get(c as usize).map(|&class| usize::from(class))
    }

    pub fn members(&self) -> &[u128] {
        &self.members
    }
}

/// The sets in `exprs` that have some characters beyond ASCII, but not all.
pub(crate) fn wide_sets<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<CharSet> {
    let (mut pending, mut seen) = (Vec::from_iter(exprs), FxHashSet::default());
    let mut sets = FxHashMap::default();
    while let Some(expr) = pending.pop() {
        match expr.kind() {
            ExprKind::Set(set) if set.splits(&(0x80..=char::MAX as u32)) => {
                sets.insert(set.ranges().as_ptr(), set);
            }
            kind if seen.insert(expr.address()) => pending.extend(kind.children()),
            _ => {}
        }
    }
    sets.into_values().cloned().collect()
}

/// The classes, as bit sets, that no mask cuts through. CR and LF are alone, for `^` and `$`.
pub(super) fn split_ascii(masks: impl IntoIterator<Item = u128>) -> Vec<u128> {
    let mut classes = vec![1 << b'\n', 1 << b'\r', !(1u128 << b'\n' | 1 << b'\r')];
    for mask in masks.into_iter().filter(|&mask| mask != 0) {
        for index in 0..classes.len() {
            let (inside, outside) = (classes[index] & mask, classes[index] & !mask);
            if inside != 0 && outside != 0 {
                classes[index] = inside;
                classes.push(outside);
            }
        }
    }
    classes
}

impl Terms {
    /// A partition of ASCII, as bit sets, such that within a class `term` has one derivative.
    pub fn next_ascii_classes(&mut self, term: TermId) -> Vec<u128> {
        let leading = Leading::of(self, [term]);
        split_ascii(leading.sets.iter().map(|&id| self.as_set(id).ascii_mask()))
    }

    /// A partition of all characters such that, within a class, each of `terms` has one derivative.
    pub fn next_classes(&mut self, terms: &[TermId]) -> Vec<CharSet> {
        let leading = Leading::of(self, terms.iter().copied());
        let sets: Vec<_> = leading.sets.iter().map(|&id| self.as_set(id).clone()).collect();
        let after = |c: char| (c..=char::MAX).nth(1);
        let ranges = sets.iter().flat_map(CharSet::ranges);
        let mut starts: Vec<char> =
            ranges.flat_map(|&(first, last)| [Some(first), after(last)]).flatten().collect();
        starts.push('\0');
        starts.sort_unstable();
        starts.dedup();

        // Each set splits the classes of the intervals that it covers.
        let (mut class_of, mut classes) = (vec![0; starts.len()], 1..);
        for set in &sets {
            let mut split = FxHashMap::default();
            for &(first, last) in set.ranges() {
                let covered =
                    starts.partition_point(|&c| c < first)..starts.partition_point(|&c| c <= last);
                self.work += 1 + covered.len() as u64 / 4;
                for class in &mut class_of[covered] {
                    *class = *split
                        .entry(*class)
                        .or_insert_with(|| classes.next().unwrap_or(usize::MAX));
                }
            }
        }

        let (mut slots, mut members) = (FxHashMap::default(), Vec::<Vec<_>>::new());
        for (index, (&first, class)) in starts.iter().zip(class_of).enumerate() {
            let last = starts.get(index + 1).and_then(|&next| (first..next).next_back());
            let slot = *slots.entry(class).or_insert(members.len());
            members.resize(members.len().max(slot + 1), Vec::new());
            members[slot].push((first, last.unwrap_or(char::MAX)));
        }
        members.into_iter().map(CharSet::from_sorted).collect()
    }

    /// One of [`Leading::sets`].
    pub(super) fn as_set(&self, id: TermId) -> &CharSet {
        match &self.node(id).term {
            Term::Set(set) => set,
            _ => unreachable!("only sets lead"),
        }
    }
}

/// The sets that some terms test their first character against.
#[derive(Clone, Default)]
pub(crate) struct Leading {
    pub sets: Vec<TermId>,
    /// Whether a character outside all of them can start a match.
    pub(super) open: bool,
}

impl Leading {
    pub fn of(terms: &mut Terms, roots: impl IntoIterator<Item = TermId>) -> Self {
        let (mut pending, mut seen) = (Vec::from_iter(roots), FxHashSet::default());
        let mut leading = Self::default();
        while let Some(id) = pending.pop() {
            terms.work += 1;
            match &terms.node(id).term {
                _ if !seen.insert(id) => {}
                Term::Set(_) => leading.sets.push(id),
                Term::Suffix(param, from) => {
                    let next = param.set_at(*from);
                    pending.push(terms.set(&next));
                }
                &Term::Seq(head, _) if !terms.ever_nullable(head) => pending.push(head),
                term => {
                    leading.open |= matches!(term, Term::Not(_));
                    term.each_child(|child| pending.push(child));
                }
            }
        }
        // The order in which they were written.
        leading.sets.sort_unstable();
        leading
    }
}
