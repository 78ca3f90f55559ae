//! The constructors of expressions, which keep them simple.

use rustc_hash::FxHashSet;

use super::Arena;
use super::condition::Side;
use super::node::{Mark, Node, Re, holds};
use super::sets::Set;

/// Nodes in the body of a repetition that is searched for needless alternatives.
const SEARCHED: u32 = 200;

impl Arena {
    pub fn seq(&mut self, parts: &[Re]) -> Re {
        if parts.contains(&Re::NOTHING) {
            return Re::NOTHING;
        }
        let mut items: Vec<Re> = Vec::new();
        for item in Vec::from_iter(parts.iter().flat_map(|&part| self.items(part))) {
            match items.last().and_then(|&last| self.joined_repeats(last, item)) {
                Some(joined) => *items.last_mut().expect("it was joined") = joined,
                None => items.push(item),
            }
        }
        match items[..] {
            [] => Re::EMPTY,
            [only] => only,
            _ => self.intern(Node::Seq(items.into())),
        }
    }

    /// `X X*` and `X* X` are `X+`.
    fn joined_repeats(&mut self, a: Re, b: Re) -> Option<Re> {
        let counts = |re: Re| match self.nodes[re.0 as usize].0 {
            Node::Repeat { body, min, max } => (body, min, max),
            _ => (re, 1, Some(1)),
        };
        let ((body, min_a, max_a), (other, min_b, max_b)) = (counts(a), counts(b));
        let joins = body == other && (max_a.is_none() || max_b.is_none()) && min_a + min_b <= 1;
        joins.then(|| self.repeat(body, min_a + min_b, None))
    }

    pub fn alt(&mut self, parts: &[Re]) -> Re {
        let (mut items, mut seen) = (Vec::<Re>::new(), FxHashSet::default());
        for item in Vec::from_iter(parts.iter().flat_map(|&part| self.alternatives(part))) {
            if !seen.insert(item) || item == Re::EMPTY {
                continue;
            }
            match (items.last().and_then(|&last| self.as_set(last)), self.as_set(item)) {
                (Some(a), Some(b)) => {
                    let both = self.sets.or(a, b);
                    *items.last_mut().expect("it is a set") = self.set(both);
                }
                _ => items.push(item),
            }
        }
        let others = match items[..] {
            [] => Re::NOTHING,
            [only] => only,
            _ => self.intern(Node::Alt(items.into())),
        };
        if seen.contains(&Re::EMPTY) { self.repeat(others, 0, Some(1)) } else { others }
    }

    /// `a | b`, with what they start and end with alike written once.
    pub fn alt_factored(&mut self, a: Re, b: Re) -> Re {
        if a == b || a == Re::NOTHING || b == Re::NOTHING {
            return self.alt(&[a, b]);
        }
        let (x, y) = (self.items(a), self.items(b));
        let start = x.iter().zip(&y).take_while(|(x, y)| x == y).count();
        let pairs_from_end = x[start..].iter().rev().zip(y[start..].iter().rev());
        let end = pairs_from_end.take_while(|(x, y)| x == y).count();
        let (a, b) = (self.seq(&x[start..x.len() - end]), self.seq(&y[start..y.len() - end]));
        let middle = match (self.node(a), self.node(b)) {
            (Node::Mark(mark, a), Node::Mark(other, b)) if mark == other => {
                let body = self.alt_factored(a, b);
                self.mark(mark, body)
            }
            _ => self.alt(&[a, b]),
        };
        self.seq(&[&x[..start], &[middle], &x[x.len() - end..]].concat())
    }

    pub fn repeat(&mut self, body: Re, min: u32, max: Option<u32>) -> Re {
        let facts = self.facts(body);
        match (self.node(body), min, max) {
            (Node::Empty, ..) | (_, _, Some(0)) | (Node::Nothing, 0, _) => Re::EMPTY,
            (Node::Nothing, ..) | (_, 1, Some(1)) => body,
            _ if facts.holds & holds::TEXT == 0 => {
                if min == 0 {
                    Re::EMPTY
                } else {
                    body
                }
            }
            (_, 0, Some(1)) if facts.always_empty => body,
            (
                Node::Repeat { body, min: inner @ ..=1, max: most @ (None | Some(1)) },
                ..=1,
                None | Some(1),
            ) => self.repeat(body, inner * min, most.and(max)),
            (Node::Alt(items), ..=1, None)
                if facts.size <= SEARCHED && facts.holds & !holds::BREAK == holds::TEXT =>
            {
                let body = self.without_covered(&items);
                self.intern(Node::Repeat { body, min, max })
            }
            _ => self.intern(Node::Repeat { body, min, max }),
        }
    }

    /// The alternatives of a round, but for those that rounds of one character can match:
    /// `(.|\w+)*` is `.*`.
    fn without_covered(&mut self, items: &[Re]) -> Re {
        let sets = Vec::from_iter(items.iter().filter_map(|&item| self.as_set(item)));
        let single = sets.into_iter().fold(Set::NONE, |all, set| self.sets.or(all, set));
        let mut items = items.to_vec();
        items.retain(|&item| {
            let own = self.alphabet(item);
            self.as_set(item).is_some()
                || self.facts(item).maybe_empty
                || !self.sets.is_within(own, single)
        });
        self.alt(&items)
    }

    pub fn lazy(&mut self, body: Re, min: u32, max: Option<u32>) -> Re {
        match max == Some(min) || !self.holds(body, holds::TEXT) {
            true => self.repeat(body, min, max),
            false => self.intern(Node::Lazy { body, min, max }),
        }
    }

    /// Assertions at the edges of `body` are put outside the group.
    pub fn mark(&mut self, mark: Mark, body: Re) -> Re {
        let items = self.items(body);
        let has_text = |item: &Re| self.holds(*item, holds::TEXT);
        let (Some(first), Some(last)) =
            (items.iter().position(has_text), items.iter().rposition(has_text))
        else {
            return body;
        };
        let inner = self.seq(&items[first..=last]);
        let marked = self.intern(Node::Mark(mark, inner));
        self.seq(&[&items[..first], &[marked], &items[last + 1..]].concat())
    }

    pub fn minus(&mut self, a: Re, b: Re) -> Re {
        match (a, b) {
            (Re::NOTHING, _) | (_, Re::NOTHING) => a,
            (Re::EMPTY, _) if !self.facts(b).maybe_empty => a,
            _ if a == b || self.as_run(b) == Some(Set::ALL) && self.facts(b).always_empty => {
                Re::NOTHING
            }
            _ => self.intern(Node::Minus(a, b)),
        }
    }

    pub fn and(&mut self, a: Re, b: Re) -> Re {
        match (a, b) {
            (Re::NOTHING, _) | (_, Re::NOTHING) => Re::NOTHING,
            _ if a == b => a,
            _ => self.intern(Node::And(a, b)),
        }
    }

    pub fn look(&mut self, side: Side, negated: bool, body: Re) -> Re {
        match body {
            Re::NOTHING => Re::decided(negated),
            _ if self.facts(body).always_empty => Re::decided(!negated),
            _ => self.intern(Node::Look { side, negated, body }),
        }
    }

    pub fn atomic(&mut self, body: Re) -> Re {
        if self.holds(body, holds::TEXT) { self.intern(Node::Atomic(body)) } else { body }
    }

    /// `re` with `change` applied to each of its children.
    pub fn map(&mut self, re: Re, mut change: impl FnMut(&mut Self, Re) -> Re) -> Re {
        let node = self.node(re);
        let old = node.children();
        let new = Vec::from_iter(old.iter().map(|&child| change(self, child)));
        match node {
            _ if new == old => re,
            Node::Seq(_) => self.seq(&new),
            Node::Alt(_) => self.alt(&new),
            Node::Repeat { min, max, .. } => self.repeat(new[0], min, max),
            Node::Lazy { min, max, .. } => self.lazy(new[0], min, max),
            Node::Mark(mark, _) => self.mark(mark, new[0]),
            Node::Look { side, negated, .. } => self.look(side, negated, new[0]),
            Node::Atomic(_) => self.atomic(new[0]),
            Node::Minus(..) => self.minus(new[0], new[1]),
            Node::And(..) => self.and(new[0], new[1]),
            _ => re,
        }
    }

    pub fn without_marks(&mut self, re: Re) -> Re {
        match self.node(re) {
            _ if !self.holds(re, holds::MARK) => re,
            Node::Mark(_, body) => self.without_marks(body),
            _ => self.map(re, Self::without_marks),
        }
    }
}
