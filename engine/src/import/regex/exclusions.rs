//! A word that is none of a list: `(?!(?:if|else)\b)\w+` is `/\w+/ - ("if" | "else")`.

use super::Arena;
use super::condition::{Condition, Side};
use super::node::{Node, Re, holds};

/// Items of what follows that are looked at.
const FOLLOWING: usize = 16;

impl Arena {
    /// `rest` is what the regex has after `re`.
    pub(super) fn with_exclusions(&mut self, re: Re, rest: &[Re]) -> Re {
        match self.node(re) {
            _ if !self.holds(re, holds::LOOK) => re,
            Node::Seq(items) => {
                let mut items = items.to_vec();
                for at in 0..items.len() {
                    if !self.holds(items[at], holds::LOOK) {
                        continue;
                    }
                    let after = items[at + 1..].iter().chain(rest).take(FOLLOWING);
                    let after = Vec::from_iter(after.copied());
                    match self.exclusion(items[at], &after, items.len() - at - 1) {
                        Some((count, word)) => {
                            items[at..=at + count].fill(Re::EMPTY);
                            items[at] = word;
                        }
                        None => items[at] = self.with_exclusions(items[at], &after),
                    }
                }
                self.seq(&items)
            }
            Node::Alt(_) | Node::Mark(..) | Node::Repeat { max: Some(1), .. } => {
                self.map(re, |arena, child| arena.with_exclusions(child, rest))
            }
            _ => re,
        }
    }

    /// What stands for `look` and some of the first `own` items `after` it, and how many those are.
    fn exclusion(&mut self, look: Re, after: &[Re], own: usize) -> Option<(usize, Re)> {
        let Node::Look { side: Side::Ahead, negated: true, body } = self.node(look) else {
            return None;
        };
        let mut list = self.items(body);
        list.pop().filter(|&last| self.node(last) == Node::Boundary(true))?;
        let list = self.seq(&list);
        let start = after.iter().position(|&item| self.holds(item, holds::TEXT))?;
        let word = self.sets.word();
        let end =
            1 + (start..own.min(after.len())).find(|&at| self.final_run(after[at]) == word)?;
        let (mut text, mut marks) = (self.seq(&after[start..end]), Vec::new());
        while let Node::Mark(mark, body) = self.node(text) {
            marks.push(mark);
            text = body;
        }
        for re in [list, text] {
            let (facts, alphabet) = (self.facts(re), self.alphabet(re));
            (facts.holds == holds::TEXT && !facts.maybe_empty).then_some(())?;
            self.sets.is_within(alphabet, word).then_some(())?;
        }
        // Oniguruma must have no cause to give the end of the word back.
        let rest = self.plain(&after[end..]);
        let next = self.possible_next(rest);
        let always_matches = self.facts(rest).always_empty && after.len() < FOLLOWING;
        let ends_word = after.get(end).is_some_and(|&it| self.node(it) == Node::Boundary(true));
        (always_matches || ends_word || !self.sets.meet(next, word)).then_some(())?;

        let text = self.minus(text, list);
        let text = marks.into_iter().rev().fold(text, |text, mark| self.mark(mark, text));
        let others = self.sets.not(word);
        let word_end = self.assertion(Side::Ahead, Condition::next(others));
        Some((end, self.seq(&[&after[..start], &[text, word_end]].concat())))
    }
}
