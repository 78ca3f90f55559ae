//! The classes of characters that one grammar cannot tell apart. Automata read classes.

use rustc_hash::FxHashMap;

use super::sets;
use crate::regex::CharSet;

/// The class that holds LF alone. CR is in no class.
pub const NEWLINE: usize = 0;

pub struct Alphabet {
    classes: Vec<CharSet>,
    /// Where each interval of characters starts, and its class.
    intervals: Vec<(char, Option<usize>)>,
}

impl Alphabet {
    pub fn new<'a>(sets: impl IntoIterator<Item = &'a CharSet>) -> Self {
        let breaks = [CharSet::single('\n'), CharSet::single('\r')];
        let mut sets: Vec<&CharSet> = sets.into_iter().collect();
        sets.extend(&breaks);
        let after = |c: char| (c..=char::MAX).nth(1);
        let ranges = sets.iter().flat_map(|set| set.ranges());
        let mut starts: Vec<char> =
            ranges.flat_map(|&(first, last)| [Some(first), after(last)]).flatten().collect();
        starts.push('\0');
        starts.sort_unstable();
        starts.dedup();

        // Intervals get the same signature if the same sets cover them.
        let mut signatures = vec![0; starts.len()];
        for (number, set) in (1..).zip(&sets) {
            for &(first, last) in set.ranges() {
                let covered =
                    starts.partition_point(|&c| c < first)..starts.partition_point(|&c| c <= last);
                for signature in &mut signatures[covered] {
                    *signature = crate::regex::mix(*signature, number);
                }
            }
        }

        let (mut numbers, mut classes) = (FxHashMap::default(), vec![vec![]]);
        let mut intervals = Vec::with_capacity(starts.len());
        for (index, (&first, signature)) in starts.iter().zip(signatures).enumerate() {
            let class = match first {
                '\r' => None,
                '\n' => Some(NEWLINE),
                _ => Some(*numbers.entry(signature).or_insert(classes.len())),
            };
            if let Some(class) = class {
                let last = starts.get(index + 1).and_then(|&next| (first..next).next_back());
                classes.resize(classes.len().max(class + 1), vec![]);
                classes[class].push((first, last.unwrap_or(char::MAX)));
            }
            intervals.push((first, class));
        }
        Self { classes: classes.into_iter().map(CharSet::from_sorted).collect(), intervals }
    }

    pub fn len(&self) -> usize {
        self.classes.len()
    }

    pub fn members(&self, class: usize) -> &CharSet {
        &self.classes[class]
    }

    pub fn class_of(&self, c: char) -> Option<usize> {
        self.intervals[self.interval(c)].1
    }

    /// The classes that have a member in `set`, in order.
    pub fn classes_of(&self, set: &CharSet) -> Vec<usize> {
        let mut touched = vec![false; self.len()];
        for &(first, last) in set.ranges() {
            let intervals = &self.intervals[self.interval(first)..=self.interval(last)];
            intervals.iter().filter_map(|&(_, class)| class).for_each(|at| touched[at] = true);
        }
        (0..self.len()).filter(|&class| touched[class]).collect()
    }

    pub fn set_of(&self, classes: &[usize]) -> CharSet {
        sets::union(classes.iter().map(|&class| self.members(class)))
    }

    fn interval(&self, c: char) -> usize {
        self.intervals.partition_point(|&(first, _)| first <= c) - 1
    }
}
