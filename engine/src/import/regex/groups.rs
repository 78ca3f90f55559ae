//! Finds the groups of a regex that are painted or lexed otherwise than in TextMate.

use super::Arena;
use super::condition::Side;
use super::node::{Mark, Node, Re, holds};
use super::sets::Set;

/// What a rule asks of the character before its match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LookBehind {
    behind: Set,
    negated: bool,
    /// The characters before which the rule can match.
    first: Set,
}

/// A group that a guest lexes.
pub struct GuestGroup {
    pub guest: u32,
    /// The characters that the match can have before it, with `Set::BREAK` if it can have none.
    behind: Set,
    first: Set,
}

impl Arena {
    /// Whether a group whose mark is `wanted` can take part in one match more than once.
    pub fn repeats_mark(&self, re: Re, wanted: &impl Fn(Mark) -> bool) -> bool {
        let mut due = vec![(re, false)];
        while let Some((re, is_repeated)) = due.pop() {
            let node = self.node(re);
            let is_repeated = match node {
                Node::Mark(mark, _) if is_repeated && wanted(mark) => return true,
                Node::Repeat { max, .. } | Node::Lazy { max, .. } => is_repeated || max != Some(1),
                _ => is_repeated,
            };
            let marked = node.children().into_iter().filter(|&it| self.holds(it, holds::MARK));
            due.extend(marked.map(|child| (child, is_repeated)));
        }
        false
    }

    pub fn guest_groups(&mut self, re: Re) -> Vec<GuestGroup> {
        let (mut groups, mut due) = (Vec::new(), vec![(re, Set::BREAK)]);
        while let Some((re, mut behind)) = due.pop() {
            match self.node(re) {
                _ if !self.holds(re, holds::MARK) => {}
                Node::Mark(Mark::Guest(guest), body) => {
                    groups.push(GuestGroup { guest, behind, first: self.first(Side::Ahead, body) });
                }
                Node::Seq(items) => {
                    for &item in items.iter() {
                        due.push((item, behind));
                        let last = self.first(Side::Behind, item);
                        let last = self.sets.minus(last, Set::BREAK);
                        let is_hidden = !self.facts(item).maybe_empty || self.is_line_start(item);
                        behind = if is_hidden { last } else { self.sets.or(behind, last) };
                    }
                }
                node => due.extend(node.children().into_iter().map(|child| (child, behind))),
            }
        }
        groups
    }

    fn is_line_start(&self, re: Re) -> bool {
        matches!(self.node(re), Node::Assert(Side::Behind, it) if self.condition(it).next == Set::BREAK)
    }

    /// Those with which `re`, as it was parsed, starts.
    pub fn look_behinds(&mut self, re: Re) -> Vec<LookBehind> {
        let (first, mut found) = (self.possible_next(re), Vec::new());
        for item in self.leading_items(Side::Ahead, re) {
            let (behind, negated) = match self.node(item) {
                Node::Look { side: Side::Behind, negated, body } => {
                    (self.first(Side::Behind, body), negated)
                }
                Node::Boundary(true) => (self.sets.word(), true),
                _ if self.is_line_start(item) => (Set::IN_LINE, true),
                _ => continue,
            };
            found.push(LookBehind { behind, negated, first });
        }
        found
    }

    /// Whether the regex around `group` shows that TextMate answers `look` otherwise at the group's
    /// start than a guest does, which sees nothing there.
    pub fn is_misled(&mut self, group: &GuestGroup, look: LookBehind) -> bool {
        let known = self.sets.minus(group.behind, Set::BREAK);
        let differs = match look.negated {
            true => known == group.behind && self.sets.is_within(known, look.behind),
            false => self.sets.meet(known, look.behind),
        };
        differs && known != Set::NONE && self.sets.meet(group.first, look.first)
    }
}
