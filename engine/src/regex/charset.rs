//! Sets of Unicode scalar values, as sorted ranges that neither overlap nor touch.

use std::ops::RangeInclusive;
use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CharSet(Arc<[(char, char)]>);

impl CharSet {
    pub fn single(c: char) -> Self {
        Self(Arc::new([(c, c)]))
    }

    /// `c` and its other cases.
    pub fn ignoring_case(c: char) -> Self {
        let mut cases = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
        cases.case_fold_simple();
        Self::from(&cases)
    }

    pub fn any() -> Self {
        Self(Arc::new([('\0', char::MAX)]))
    }

    /// `ranges` are inclusive and sorted, and neither overlap nor touch.
    pub fn from_sorted(ranges: Vec<(char, char)>) -> Self {
        Self(ranges.into())
    }

    /// The member that reads best in an example. The set is not empty.
    pub fn example(&self) -> char {
        let mut plain =
            ('a'..='z').chain('A'..='Z').chain('0'..='9').chain('!'..='~').chain(" \n\té".chars());
        let visible = || {
            self.0
                .iter()
                .flat_map(|&(first, last)| (first..=last).take(64))
                .find(|c| c.is_alphanumeric())
        };
        plain.find(|&c| self.contains(c)).or_else(visible).unwrap_or(self.0[0].0)
    }

    /// Inclusive ranges.
    pub fn ranges(&self) -> &[(char, char)] {
        &self.0
    }

    pub fn contains(&self, c: char) -> bool {
        let index = self.0.partition_point(|&(_, last)| last < c);
        self.0.get(index).is_some_and(|&(first, _)| first <= c)
    }

    /// Whether it may have some of these code points, but not all.
    pub fn splits(&self, points: &RangeInclusive<u32>) -> bool {
        let (low, high) = (*points.start(), *points.end());
        let index = self.0.partition_point(|&(_, last)| (last as u32) < low);
        self.0.get(index).is_some_and(|&(first, last)| {
            first as u32 <= high && (first as u32 > low || (last as u32) < high.min(0x10_FFFF))
        })
    }

    /// Bit `c` is set for each ASCII member `c`.
    pub fn ascii_mask(&self) -> u128 {
        let ascii = self.0.iter().take_while(|(first, _)| first.is_ascii());
        ascii.fold(0, |mask, &(first, last)| {
            mask | (u128::MAX << first as u32) & (u128::MAX >> (127 - (last as u32).min(127)))
        })
    }
}

impl From<&ClassUnicode> for CharSet {
    fn from(class: &ClassUnicode) -> Self {
        let mut ranges: Vec<(char, char)> = Vec::with_capacity(class.ranges().len());
        for range in class.iter() {
            match ranges.last_mut() {
                // regex-syntax leaves the two sides of the surrogate gap apart.
                Some((_, last @ '\u{D7FF}')) if range.start() == '\u{E000}' => *last = range.end(),
                _ => ranges.push((range.start(), range.end())),
            }
        }
        Self(ranges.into())
    }
}
