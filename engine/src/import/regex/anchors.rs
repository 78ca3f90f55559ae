//! Where `\G` holds.
//!
//! vscode-textmate keeps one position for it: the end of the `begin` or `while` that matched last
//! on the line, or the line's start if the innermost region's `begin` took a line break. That
//! depends on the mode in which a regex is tried, so a regex is rewritten for each kind of mode.

use super::condition::{Condition, Side};
use super::node::{Node, Re, holds};
use super::sets::Set;
use super::{Arena, Branch};

/// The places where `\G` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    /// Outside all regions, and in the `patterns` of a capture.
    Nowhere,
    /// As `at entry` does.
    Entry,
    /// In a region whose `begin` took a line break, or whose `while` can be empty.
    EntryAndLineStarts,
    /// In a `while`.
    LineStarts,
    /// For a regex that is tried only where its region starts.
    Everywhere,
}

impl Arena {
    pub(super) fn line_start(&mut self) -> Re {
        self.assertion(Side::Behind, Condition::next(Set::BREAK))
    }

    /// `branch` with the guard `at entry`.
    pub fn at_entry(&mut self, branch: Branch) -> Branch {
        let entry = self.cond(Side::Behind, Condition { at_entry: Some(true), ..Condition::TRUE });
        Branch { behind: self.both(Side::Behind, branch.behind, entry), ..branch }
    }

    /// `re`, as it was parsed, with what `\G` means at `anchor` in its place.
    pub fn with_anchor(&mut self, re: Re, anchor: Anchor) -> Re {
        match self.node(re) {
            _ if anchor == Anchor::Entry || !self.holds(re, holds::BEHIND) => re,
            Node::Assert(Side::Behind, cond) if self.condition(cond).at_entry.is_some() => {
                let line_start = self.line_start();
                match anchor {
                    Anchor::Nowhere => Re::NOTHING,
                    Anchor::Everywhere => Re::EMPTY,
                    Anchor::LineStarts => line_start,
                    _ => self.alt(&[re, line_start]),
                }
            }
            _ => self.map(re, |arena, child| arena.with_anchor(child, anchor)),
        }
    }

    /// Whether it matters to `re` that `\G` holds at the start of a line. To `(^|\G)` it does not.
    pub fn tells_anchor_from_line_start(&mut self, re: Re) -> bool {
        self.with_anchor(re, Anchor::Nowhere) != self.with_anchor(re, Anchor::LineStarts)
    }

    /// Whether a search for `re` in a line finds it at the line's start or not at all.
    pub(super) fn is_found_at_line_start(&mut self, re: Re) -> bool {
        match self.node(re) {
            _ if self.facts(re).always_empty || re == Re::NOTHING => true,
            _ => self.needs_line_start(re),
        }
    }

    fn needs_line_start(&mut self, re: Re) -> bool {
        match self.node(re) {
            Node::Seq(_) => {
                self.leading_items(Side::Ahead, re).into_iter().any(|it| self.needs_line_start(it))
            }
            Node::Alt(items) => items.iter().all(|&it| self.needs_line_start(it)),
            Node::Mark(_, body)
            | Node::Atomic(body)
            | Node::Repeat { body, min: 1.., .. }
            | Node::Look { side: Side::Ahead, negated: false, body } => self.needs_line_start(body),
            _ => re == self.line_start(),
        }
    }
}
