//! Facts about a pattern that are worked out once, from those of its children.

use super::pattern::{Kind, Pattern};
use crate::regex::CharSet;

#[derive(Debug)]
pub(super) struct Summary {
    size: usize,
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
        let nullable = match kind {
            Kind::Set(set) => {
                let wide = set.ranges().last().is_some_and(|(_, last)| !last.is_ascii());
                first = set.ascii_mask() | if wide { first_bit(char::MAX) } else { 0 };
                holds = if set.contains('\n') { NEWLINES } else { 0 };
                size = match set.ranges() {
                    [_] | [_, _] if first.count_ones() <= 2 => 3,
                    // `k` and `s` have a third case beyond ASCII.
                    [(letter @ ('K' | 'S'), _), _, _]
                        if *set == CharSet::ignoring_case(*letter) =>
                    {
                        5
                    }
                    ranges if ranges.len() > 100 => 200,
                    ranges => 34 + 2 * ranges.len(),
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
                    size = size.saturating_mul(max.unwrap_or(*min).max(1) as usize);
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
        Self { size, depth, holds, nullable, first }
    }
}

impl Pattern {
    /// An estimate of its bytes, as text or as compiled by PCRE, whichever is more.
    pub fn size(&self) -> usize {
        self.summary().size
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
