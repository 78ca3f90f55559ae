//! Facts about a pattern that are worked out once, from those of its children.

use super::pattern::{Kind, Pattern};
use crate::regex::CharSet;

#[derive(Debug)]
pub(super) struct Summary {
    size: usize,
    /// How many of its sets are one letter in any case.
    letters: usize,
    depth: usize,
    /// The flags below, for what occurs anywhere in the pattern.
    holds: u8,
    nullable: bool,
    first: u128,
}

const GROUPS: u8 = 1;
const PARAMS: u8 = 2;
const ASSERTIONS: u8 = 4;
const NEWLINES: u8 = 8;
const ALGEBRA: u8 = 16;

/// The bytes that PCRE 1 compiles a class to, and `(?:A|a)`.
const CLASS_SIZE: usize = 34;
const GROUP_SIZE: usize = 13;

/// Whether the set is the cases of one ASCII letter. `k` and `s` have a third, beyond ASCII.
pub(super) fn is_letter_in_any_case(set: &CharSet) -> bool {
    matches!(*set.ranges(), [(letter @ 'A'..='Z', last), _, ..]
        if last == letter && set.ranges().len() <= 3 && *set == CharSet::ignoring_case(letter))
}

/// The character's bit in [`Pattern::first`]. Every character beyond ASCII has the bit of DEL.
pub fn first_bit(c: char) -> u128 {
    1 << (c as u32).min(127)
}

impl Summary {
    pub fn of(kind: &Kind) -> Self {
        let children = kind.children();
        let all = |of: fn(&Pattern) -> bool| children.iter().all(of);
        let inner = children.iter().fold(0, |size: usize, child| size.saturating_add(child.size()));
        let mut holds = children.iter().fold(0, |holds, child| holds | child.summary().holds);
        let mut first = children.iter().fold(0, |first, child| first | child.first());
        let mut size = inner.saturating_add(6);
        let mut letters = children
            .iter()
            .fold(0, |sum: usize, child| sum.saturating_add(child.summary().letters));
        let nullable = match kind {
            Kind::Set(set) => {
                let wide = set.ranges().last().is_some_and(|(_, last)| !last.is_ascii());
                first = set.ascii_mask() | if wide { first_bit(char::MAX) } else { 0 };
                holds = if set.contains('\n') { NEWLINES } else { 0 };
                letters = is_letter_in_any_case(set).into();
                size = match set.ranges() {
                    [_, _, _] if letters == 1 => 5,
                    [_] | [_, _] if first.count_ones() <= 2 => 3,
                    ranges if ranges.len() > 100 => 200,
                    ranges => CLASS_SIZE + 2 * ranges.len(),
                };
                false
            }
            Kind::Seq(items) => {
                let open = items.iter().take_while(|item| item.nullable()).count();
                first = items.iter().take(open + 1).fold(0, |first, item| first | item.first());
                size = inner;
                open == items.len()
            }
            Kind::Alt(items) => {
                size = size.saturating_add(3 * items.len());
                items.iter().any(Pattern::nullable)
            }
            Kind::Repeat { body, min, max } => {
                // PCRE copies a group for each counted round.
                if !matches!(body.kind(), Kind::Set(_)) {
                    let rounds = max.unwrap_or(*min).max(1) as usize;
                    (size, letters) = (size.saturating_mul(rounds), letters.saturating_mul(rounds));
                }
                *min == 0 || body.nullable()
            }
            Kind::Group(_, body) => {
                holds |= GROUPS;
                body.nullable()
            }
            Kind::Param { values, .. } => {
                (holds, first) = (PARAMS, u128::MAX);
                values.nullable()
            }
            Kind::And(items) => {
                let is_on_one_line = !all(Pattern::may_hold_newline);
                holds = holds & !(NEWLINES * u8::from(is_on_one_line)) | ALGEBRA;
                first = items.iter().fold(u128::MAX, |first, item| first & item.first());
                all(Pattern::nullable)
            }
            Kind::Not(body) | Kind::Until(body) => {
                (holds, first) = (holds | ALGEBRA | NEWLINES, u128::MAX);
                body.nullable() != matches!(kind, Kind::Not(_)) || body.has_assertions()
            }
            Kind::Language(dfa) => {
                (holds, first) = (ALGEBRA | NEWLINES, u128::MAX);
                dfa.accepts(dfa.start)
            }
            Kind::Look { .. } | Kind::Anchor(_) => {
                (holds, first) = (holds & !NEWLINES | ASSERTIONS, 0);
                true
            }
            Kind::Atomic(body) => body.nullable(),
        };
        let depth = 1 + children.iter().map(Pattern::depth).max().unwrap_or(0);
        Self { size, letters, depth, holds, nullable, first }
    }
}

impl Pattern {
    /// An estimate of its bytes, as text or as compiled by PCRE, whichever is more. A letter in any
    /// case counts as little as any other, so that ignoring case makes no rule less exact.
    pub fn size(&self) -> usize {
        self.summary().size
    }

    /// Its size if each such letter is written `[Aa]`.
    pub fn size_with_classes(&self) -> usize {
        self.size().saturating_add(self.summary().letters.saturating_mul(CLASS_SIZE))
    }

    /// Its size if each such letter is written `(?:A|a)`, which is the least that it can be printed in.
    pub fn least_printed_size(&self) -> usize {
        self.size().saturating_add(self.summary().letters.saturating_mul(GROUP_SIZE))
    }

    pub fn depth(&self) -> usize {
        self.summary().depth
    }

    /// Whether it can match the empty string, if its assertions hold.
    pub fn nullable(&self) -> bool {
        self.summary().nullable
    }

    /// A mask with the [`first_bit`] of each character that a match can start with, and perhaps more.
    pub fn first(&self) -> u128 {
        self.summary().first
    }

    pub fn has_groups(&self) -> bool {
        self.summary().holds & GROUPS != 0
    }

    pub fn has_params(&self) -> bool {
        self.summary().holds & PARAMS != 0
    }

    pub fn has_assertions(&self) -> bool {
        self.summary().holds & ASSERTIONS != 0
    }

    /// False only if no match holds a line break.
    pub fn may_hold_newline(&self) -> bool {
        self.summary().holds & NEWLINES != 0
    }

    /// Whether it has an operator that no backtracker has.
    pub fn has_algebra(&self) -> bool {
        self.summary().holds & ALGEBRA != 0
    }
}
