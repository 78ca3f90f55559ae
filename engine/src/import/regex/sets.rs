//! Sets of characters, each stored once.
//!
//! TextMate matches one line at a time, with `\n` as its break whatever the file has. So no set
//! holds `\r`, and `\n` stands for any line break, or in a condition for the edge of the line.

use std::rc::Rc;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use rustc_hash::FxHashMap;

/// Inclusive, sorted, and neither overlapping nor touching.
pub type Ranges = [(u32, u32)];

const LAST: u32 = char::MAX as u32;
const EVERY_CHARACTER: &Ranges = &[(0, 0x0C), (0x0E, 0xD7FF), (0xE000, LAST)];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Set(u32);

impl Set {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(1);
    pub const BREAK: Self = Self(2);
    /// What `.` matches.
    pub const IN_LINE: Self = Self(3);
}

#[derive(Default)]
pub struct Sets {
    ranges: Vec<Rc<Ranges>>,
    ids: FxHashMap<Rc<Ranges>, Set>,
    intersections: FxHashMap<(Set, Set), Set>,
    complements: FxHashMap<Set, Set>,
    by_name: FxHashMap<String, Option<Set>>,
    /// The classes that were asked for by name, such as `\w`, for the printer to use again.
    pub named: Vec<(String, Set)>,
    /// Ranges in all sets together.
    pub stored: usize,
}

impl Sets {
    pub fn new() -> Self {
        let mut sets = Self::default();
        for ranges in [&[], EVERY_CHARACTER, &[(0x0A, 0x0A)]] {
            sets.intern(ranges);
        }
        sets.not(Set::BREAK);
        sets
    }

    fn intern(&mut self, ranges: &Ranges) -> Set {
        if let Some(&known) = self.ids.get(ranges) {
            return known;
        }
        let (set, ranges) = (Set(self.ranges.len() as u32), Rc::<Ranges>::from(ranges));
        self.stored += ranges.len();
        self.ranges.push(ranges.clone());
        self.ids.insert(ranges, set);
        set
    }

    pub fn ranges(&self, set: Set) -> &Ranges {
        &self.ranges[set.0 as usize]
    }

    /// `ranges` may be in any order and overlap.
    pub fn of(&mut self, ranges: impl IntoIterator<Item = (u32, u32)>) -> Set {
        let mut ranges = Vec::from_iter(ranges);
        ranges.sort_unstable();
        ranges.dedup_by(|next, last| {
            let touches = next.0 <= last.1 + 1;
            last.1 = if touches { last.1.max(next.1) } else { last.1 };
            touches
        });
        self.intern(&intersection(&ranges, EVERY_CHARACTER))
    }

    pub fn single(&mut self, c: char) -> Set {
        if c == '\r' { Set::NONE } else { self.intern(&[(c.into(), c.into())]) }
    }

    /// A class in the syntax of regex-syntax, such as `\w` or `\p{Lu}`.
    pub fn by_name(&mut self, name: &str) -> Option<Set> {
        if let Some(&known) = self.by_name.get(name) {
            return known;
        }
        let set = match regex_syntax::parse(name).map(|hir| hir.into_kind()) {
            Ok(HirKind::Class(Class::Unicode(class))) => Some(self.of_class(&class)),
            Ok(HirKind::Literal(one)) => {
                String::from_utf8_lossy(&one.0).chars().next().map(|c| self.single(c))
            }
            _ => None,
        };
        self.by_name.insert(name.to_owned(), set);
        let is_new = |set: &Set| self.named.iter().all(|(_, known)| known != set);
        self.named.extend(set.filter(is_new).map(|set| (name.to_owned(), set)));
        set
    }

    pub fn word(&mut self) -> Set {
        self.by_name(r"\w").expect("a known class")
    }

    /// White space within a line.
    pub fn space(&mut self) -> Set {
        let all = self.by_name(r"\s").expect("a known class");
        self.minus(all, Set::BREAK)
    }

    fn of_class(&mut self, class: &ClassUnicode) -> Set {
        self.of(class.iter().map(|range| (range.start().into(), range.end().into())))
    }

    /// With the other cases of its members. Those of ASCII letters are taken to be ASCII.
    pub fn ignoring_case(&mut self, set: Set) -> Set {
        let ranges = self.ranges(set);
        if ranges.last().is_none_or(|&(_, last)| last < 0x80) {
            let letters = intersection(ranges, &[(0x41, 0x5A), (0x61, 0x7A)]);
            let others = letters.into_iter().map(|(first, last)| (first ^ 0x20, last ^ 0x20));
            return self.of(Vec::from_iter(ranges.iter().copied().chain(others)));
        }
        // No character from here on has another case, and folding visits every member.
        let cased = intersection(ranges, &[(0, 0x2DFF), (0xA640, 0xABBF), (0xFF21, 0xFF5A)]);
        let mut class = ClassUnicode::new(cased.iter().filter_map(|&(first, last)| {
            Some(ClassUnicodeRange::new(char::from_u32(first)?, char::from_u32(last)?))
        }));
        class.case_fold_simple();
        let folded = self.of_class(&class);
        self.or(set, folded)
    }

    pub fn and(&mut self, a: Set, b: Set) -> Set {
        match (a.min(b), a.max(b)) {
            (Set::NONE, _) => Set::NONE,
            (Set::ALL, other) => other,
            _ if a == b => a,
            pair => self.intersections.get(&pair).copied().unwrap_or_else(|| {
                let set = self.intern(&intersection(self.ranges(a), self.ranges(b)));
                self.intersections.insert(pair, set);
                set
            }),
        }
    }

    pub fn not(&mut self, set: Set) -> Set {
        self.complements.get(&set).copied().unwrap_or_else(|| {
            let other = self.intern(&complement(self.ranges(set)));
            self.complements.extend([(set, other), (other, set)]);
            other
        })
    }

    pub fn or(&mut self, a: Set, b: Set) -> Set {
        let not_a = self.not(a);
        let neither = self.minus(not_a, b);
        self.not(neither)
    }

    pub fn minus(&mut self, a: Set, b: Set) -> Set {
        let not_b = self.not(b);
        self.and(a, not_b)
    }

    pub fn is_within(&mut self, a: Set, b: Set) -> bool {
        self.and(a, b) == a
    }

    pub fn meet(&mut self, a: Set, b: Set) -> bool {
        self.and(a, b) != Set::NONE
    }

    pub fn has(&self, set: Set, c: u32) -> bool {
        let ranges = self.ranges(set);
        ranges.get(ranges.partition_point(|&(_, last)| last < c)).is_some_and(|it| it.0 <= c)
    }

    pub fn has_break(&self, set: Set) -> bool {
        self.has(set, '\n'.into())
    }

    /// Whether its class is long: it has more ranges than `\s` and fewer than any of Unicode's
    /// large classes, whose names are short.
    pub fn is_long_list(&self, set: Set) -> bool {
        (20..60).contains(&self.ranges(set).len())
    }

    /// `None` if there are more than `most`.
    pub fn members(&self, set: Set, most: usize) -> Option<Vec<char>> {
        let all = self.ranges(set).iter().flat_map(|&(first, last)| first..=last);
        let members = Vec::from_iter(all.filter_map(char::from_u32).take(most + 1));
        (members.len() <= most).then_some(members)
    }
}

pub fn intersection(mut a: &Ranges, mut b: &Ranges) -> Vec<(u32, u32)> {
    let mut both = Vec::new();
    while let ([x, ..], [y, ..]) = (a, b) {
        let (first, last) = (x.0.max(y.0), x.1.min(y.1));
        both.extend((first <= last).then_some((first, last)));
        if x.1 < y.1 { a = &a[1..] } else { b = &b[1..] }
    }
    both
}

pub fn complement(ranges: &Ranges) -> Vec<(u32, u32)> {
    let (mut gaps, mut next) = (Vec::new(), 0);
    for &(first, last) in ranges {
        gaps.extend((next < first).then(|| (next, first - 1)));
        next = last + 1;
    }
    gaps.extend((next <= LAST).then_some((next, LAST)));
    intersection(&gaps, EVERY_CHARACTER)
}
