//! Finds the groups of a regex that are painted or lexed otherwise than in TextMate.

use super::Arena;
use super::condition::Side;
use super::node::{Mark, Node, Re, holds};
use super::sets::Set;

/// Where a guest's rules can go wrong because they see the edges of its region as those of a line.
/// TextMate shows them the text before the region, and no line break after a capture.
#[derive(Default)]
pub struct EdgeTests {
    /// Characters before the region that change the answer of a look-behind, each set with the
    /// characters that the region must start with for that look-behind to be tried.
    behind: Vec<(Set, Set)>,
    /// Last characters of the region after which a rule can ask for a line break.
    last: Vec<Set>,
}

/// A text that a guest lexes: the characters that can stand before it, start it and end it.
pub struct GuestText {
    behind: Set,
    first: Set,
    last: Set,
}

impl EdgeTests {
    /// For rules that have not been looked at.
    pub fn add_everything(&mut self) {
        self.behind.push((Set::IN_LINE, Set::ALL));
        self.add_text_end();
    }

    /// For a `\z`.
    pub fn add_text_end(&mut self) {
        self.last.push(Set::ALL);
    }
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

    /// The groups of `re` that a guest lexes, each with that guest.
    pub fn guest_groups(&mut self, re: Re) -> Vec<(u32, GuestText)> {
        let (mut groups, mut due) = (Vec::new(), vec![(re, Set::ALL)]);
        while let Some((re, mut behind)) = due.pop() {
            match self.node(re) {
                _ if !self.holds(re, holds::MARK) => {}
                Node::Mark(Mark::Guest(guest), body) => {
                    let [first, last] = [Side::Ahead, Side::Behind].map(|it| self.first(it, body));
                    groups.push((guest, GuestText { behind, first, last }));
                }
                Node::Seq(items) => {
                    for (at, &item) in items.iter().enumerate() {
                        due.push((item, behind));
                        behind = self.behind_after(behind, item, &items[at + 1..]);
                    }
                }
                node => due.extend(node.children().into_iter().map(|child| (child, behind))),
            }
        }
        groups
    }

    /// The rest of the line after a match of `begin`, and the lines after that.
    pub fn text_after(&mut self, begin: Re) -> GuestText {
        let items = self.items(begin);
        let behind = items.into_iter().fold(Set::ALL, |all, it| self.behind_after(all, it, &[]));
        GuestText { behind, first: Set::ALL, last: Set::NONE }
    }

    /// The characters that can be the last after `item`, if those were `behind` before it.
    fn behind_after(&mut self, behind: Set, item: Re, later: &[Re]) -> Set {
        let allowed = match self.node(item) {
            Node::Assert(Side::Behind, cond) => self.condition(cond).next,
            Node::Look { side: Side::Behind, negated: true, body } => {
                self.sets.not(self.as_set(body).unwrap_or(Set::NONE))
            }
            Node::Look { side: Side::Behind, body, .. } if !self.facts(body).maybe_empty => {
                self.first(Side::Behind, body)
            }
            Node::Boundary(true) if self.is_word(Side::Ahead, later.iter()) == Some(true) => {
                let word = self.sets.word();
                self.sets.not(word)
            }
            _ => {
                let last = self.first(Side::Behind, item);
                return if self.facts(item).maybe_empty {
                    self.sets.or(behind, last)
                } else {
                    last
                };
            }
        };
        self.sets.and(behind, allowed)
    }

    /// Adds those of a regex, as it was parsed. `is_at_start` says whether it can be tried at the
    /// region's start.
    pub fn add_edge_tests(&mut self, re: Re, is_at_start: bool, tests: &mut EdgeTests) {
        let (first, mut due) = (self.possible_next(re), vec![(re, is_at_start)]);
        let at_end = self.only_before_break(re);
        tests.last.push(self.first(Side::Behind, at_end));
        while let Some((part, mut is_at_start)) = due.pop() {
            let behind = match self.node(part) {
                _ if !self.holds(part, holds::LOOK | holds::BEHIND) => continue,
                Node::Boundary(_) => self.sets.word(),
                Node::Assert(..) => Set::IN_LINE,
                Node::Look { side: Side::Behind, body, .. } => {
                    let (behind, is_long) = self.changing_look_behind(body);
                    // A long one reaches over the region's start from further in too.
                    tests.behind.extend(is_long.then_some((behind, Set::ALL)));
                    behind
                }
                node => {
                    if let Node::Look { body, .. } = node {
                        let at_end = self.only_before_break(body);
                        let before = if self.facts(at_end).maybe_empty { re } else { Re::EMPTY };
                        let before = self.texts(before);
                        tests
                            .last
                            .extend([self.first(Side::Behind, at_end), self.alphabet(before)]);
                    }
                    for child in node.children() {
                        due.push((child, is_at_start));
                        is_at_start &=
                            !matches!(node, Node::Seq(_)) || self.facts(child).maybe_empty;
                    }
                    continue;
                }
            };
            tests.behind.extend(is_at_start.then_some((behind, first)));
        }
    }

    /// The characters that give a look-behind for `body` another answer than a line's start does,
    /// and whether it can look at more than one.
    fn changing_look_behind(&mut self, body: Re) -> (Set, bool) {
        let (line_start, mut ways) = (self.line_start(), self.alternatives(body));
        let holds_at_start = ways.contains(&line_start);
        ways.retain(|&way| way != line_start);
        let rest = self.alt(&ways);
        match self.as_set(rest) {
            Some(set) if holds_at_start => (self.sets.not(set), false),
            Some(set) => (set, false),
            None if self.holds(body, holds::LOOK | holds::BEHIND) => {
                (Set::IN_LINE, !ways.is_empty())
            }
            None => (self.alphabet(body), true),
        }
    }

    /// Whether some of the `tests` can go wrong at the start of `text`, and at its end.
    pub fn misled_edges(&mut self, text: &GuestText, tests: &EdgeTests) -> [bool; 2] {
        let [behind, last] = [text.behind, text.last].map(|set| self.sets.minus(set, Set::BREAK));
        let mut is_misled = |&(changing, first): &(Set, Set)| {
            self.sets.meet(behind, changing) && self.sets.meet(text.first, first)
        };
        [
            tests.behind.iter().any(&mut is_misled),
            tests.last.iter().any(|&set| self.sets.meet(last, set)),
        ]
    }
}
