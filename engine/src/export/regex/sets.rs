//! Set algebra on characters. Editors take the CR off a line, so exported sets leave it out.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::regex::CharSet;

pub fn class(set: &CharSet) -> ClassUnicode {
    ClassUnicode::new(set.ranges().iter().map(|&(first, last)| ClassUnicodeRange::new(first, last)))
}

pub fn of(chars: impl IntoIterator<Item = char>) -> CharSet {
    (&ClassUnicode::new(chars.into_iter().map(|c| ClassUnicodeRange::new(c, c)))).into()
}

pub fn union<'a>(sets: impl IntoIterator<Item = &'a CharSet>) -> CharSet {
    let ranges = sets.into_iter().flat_map(CharSet::ranges);
    (&ClassUnicode::new(ranges.map(|&(first, last)| ClassUnicodeRange::new(first, last)))).into()
}

pub fn difference(set: &CharSet, other: &CharSet) -> CharSet {
    let (mut rest, mut holes) = (vec![], other.ranges());
    for &(first, last) in set.ranges() {
        holes = &holes[holes.partition_point(|&(_, end)| end < first)..];
        let mut next = Some(first);
        for &(start, end) in holes.iter().take_while(|&&(start, _)| start <= last) {
            rest.extend(next.and_then(|next| Some((next, (next..start).next_back()?))));
            next = (end..=last).nth(1);
        }
        rest.extend(next.map(|next| (next, last)));
    }
    CharSet::from_sorted(rest)
}

pub fn without(set: &CharSet, c: char) -> CharSet {
    if set.contains(c) { difference(set, &CharSet::single(c)) } else { set.clone() }
}

pub fn overlap(set: &CharSet, other: &CharSet) -> bool {
    set.ranges().iter().any(|&(first, last)| {
        let index = other.ranges().partition_point(|&(_, end)| end < first);
        other.ranges().get(index).is_some_and(|&(start, _)| start <= last)
    })
}

/// The members, if there are at most `limit`.
pub fn members(set: &CharSet, limit: usize) -> Option<Vec<char>> {
    let all = set.ranges().iter().flat_map(|&(first, last)| first..=last);
    Some(all.take(limit + 1).collect::<Vec<_>>()).filter(|members| members.len() <= limit)
}
