//! Which brackets belong together.
//!
//! Pairing has two steps. The first cancels an opener that is directly followed by its closer, again
//! and again. Its result does not depend on the order, so parts of a text can be reduced apart and
//! then joined, which is what makes it incremental. Of a correct text nothing is left. The second
//! step guesses how the rest was meant.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::table::Table;

/// Open brackets that a closer may pass over to reach its opener.
const SKIPPED: usize = 64;

/// A bracket's index in the [`Table`], or one of the constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::structure) struct Kind(pub u32);

impl Kind {
    /// An end of a region. No pair crosses one.
    pub const REGION: Self = Self(u32::MAX);
    /// A step of the mode stack, or an end of a token of several lines.
    pub const LEVEL: Self = Self(u32::MAX - 1);
    /// Likewise, by a string or comment, whose last line belongs in its fold.
    pub const LITERAL_LEVEL: Self = Self(u32::MAX - 2);

    pub fn is_bracket(self) -> bool {
        self.0 < Self::LITERAL_LEVEL.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::structure) struct Mark {
    pub at: usize,
    pub len: u16,
    pub opens: bool,
    pub kind: Kind,
}

impl Mark {
    /// The marks that lead from one depth to another.
    pub fn steps(kind: Kind, from: u32, to: u32, at: Range<usize>) -> impl Iterator<Item = Self> {
        let mark = Self { at: at.start, len: at.len() as u16, opens: to > from, kind };
        std::iter::repeat_n(mark, from.abs_diff(to) as usize)
    }

    pub fn range(self) -> Range<usize> {
        self.at..self.at + usize::from(self.len)
    }

    pub fn shifted(self, by: usize) -> Self {
        Self { at: self.at + by, ..self }
    }
}

/// A pair, or a bracket without a partner.
#[derive(Clone, Copy)]
pub(in crate::structure) struct Link {
    pub open: Option<Mark>,
    pub close: Option<Mark>,
    /// The offset from which it is no longer open.
    pub until: usize,
}

impl Link {
    pub fn pair(open: Mark, close: Mark) -> Self {
        Self { open: Some(open), close: Some(close), until: close.range().end }
    }
}

/// Adds a mark to a reduced list. If it cancels the last one, returns that.
pub(in crate::structure) fn reduce(
    table: &Table,
    list: &mut Vec<Mark>,
    mark: Mark,
) -> Option<Mark> {
    let open = list.pop_if(|last| last.opens && !mark.opens && table.pairs(last.kind, mark.kind));
    if open.is_none() {
        list.push(mark);
    }
    open
}

/// Links the brackets that [`reduce`] has left of a whole text.
///
/// A closer that does not fit the innermost opener is either one too many, or follows an opener
/// that was never closed. It is taken as the first if there are more such closers than openers
/// for them.
pub(in crate::structure) fn link_rest(table: &Table, rest: &[Mark]) -> Vec<Link> {
    let mut surplus = FxHashMap::<Kind, i64>::default();
    for &mark in rest.iter().filter(|mark| mark.kind.is_bracket()) {
        match mark.opens {
            true => table.partners(mark).for_each(|close| *surplus.entry(close).or_default() -= 1),
            false => *surplus.entry(mark.kind).or_default() += 1,
        }
    }
    let (mut links, mut stack) = (Vec::new(), Vec::<Mark>::new());
    let unclosed = |open, until| Link { open: Some(open), close: None, until };
    for &mark in rest {
        if mark.opens {
            stack.push(mark);
            continue;
        }
        let fits = |open: &Mark| table.pairs(open.kind, mark.kind);
        let extra = surplus.entry(mark.kind).or_default();
        let reach = match mark.kind {
            Kind::REGION => usize::MAX,
            _ if *extra > 0 => 1,
            _ => SKIPPED,
        };
        let mut open = stack.iter().rev().take(reach);
        let skipped = open.position(|open| fits(open) || open.kind == Kind::REGION);
        match skipped.map(|skipped| stack.len() - 1 - skipped).filter(|&at| fits(&stack[at])) {
            Some(at) => {
                links.extend(stack.drain(at + 1..).map(|open| unclosed(open, mark.at)));
                links.extend(stack.pop().map(|open| Link::pair(open, mark)));
            }
            None => {
                *extra -= 1;
                links.push(Link { open: None, close: Some(mark), until: mark.at });
            }
        }
    }
    links.extend(stack.into_iter().map(|open| unclosed(open, usize::MAX)));
    links.retain(|link| link.open.or(link.close).is_some_and(|mark| mark.kind.is_bracket()));
    links
}
