//! Expressions, each stored once, and the constructors that keep them simple.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Arena;
use super::condition::{Cond, Side};
use super::sets::Set;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Re(pub(super) u32);

impl Re {
    pub const EMPTY: Self = Self(0);
    pub const NOTHING: Self = Self(1);
    /// A line break that is part of the token.
    pub const NEWLINE: Self = Self(2);
}

/// What a group does to its text. The numbers are the caller's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Label(u32),
    /// `(in MODE: …)`
    Guest(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Empty,
    Nothing,
    Newline,
    Set(Set),
    Seq(Rc<[Re]>),
    /// In the order in which Oniguruma tries them.
    Alt(Rc<[Re]>),
    Repeat {
        body: Re,
        min: u32,
        max: Option<u32>,
    },
    Mark(Mark, Re),
    /// A mode's parameter, and a pattern for the texts that it can be.
    Param(u8, Re),
    Minus(Re, Re),
    And(Re, Re),
    /// Consumes nothing. Rules and guards are without these, and those below, when they are printed.
    Assert(Side, Cond),
    Look {
        side: Side,
        negated: bool,
        body: Re,
    },
    /// `\b`, or with `false` `\B`.
    Boundary(bool),
    Lazy {
        body: Re,
        min: u32,
        max: Option<u32>,
    },
    Atomic(Re),
}

/// Kinds of node that an expression can hold, as bits.
pub mod holds {
    pub const AHEAD: u8 = 1;
    pub const BEHIND: u8 = 2;
    /// `Look` and `Boundary`.
    pub const LOOK: u8 = 4;
    /// `Lazy` and `Atomic`.
    pub const BACKTRACKING: u8 = 8;
    pub const MARK: u8 = 16;
    pub const PARAM: u8 = 32;
    /// A set with `\n`, or `Newline`.
    pub const BREAK: u8 = 64;
    /// Anything that can take a character.
    pub const TEXT: u8 = 128;
}

#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// It matches the empty string everywhere, whatever the parameters are.
    pub always_empty: bool,
    pub maybe_empty: bool,
    pub holds: u8,
    /// As a tree, so shared parts count each time.
    pub size: u32,
    pub depth: u32,
}

impl Node {
    pub fn children(&self) -> Vec<Re> {
        match *self {
            Self::Seq(ref items) | Self::Alt(ref items) => items.to_vec(),
            Self::Repeat { body, .. }
            | Self::Lazy { body, .. }
            | Self::Look { body, .. }
            | Self::Mark(_, body)
            | Self::Atomic(body) => vec![body],
            Self::Minus(a, b) | Self::And(a, b) => vec![a, b],
            _ => vec![],
        }
    }
}

impl Arena {
    pub fn node(&self, re: Re) -> Node {
        self.nodes[re.0 as usize].0.clone()
    }

    pub fn facts(&self, re: Re) -> Facts {
        self.nodes[re.0 as usize].1
    }

    /// Whether it holds any of `kinds`, which are from [`holds`].
    pub fn holds(&self, re: Re, kinds: u8) -> bool {
        self.facts(re).holds & kinds != 0
    }

    pub(super) fn intern(&mut self, node: Node) -> Re {
        self.work += if let Node::Seq(items) | Node::Alt(items) = &node { items.len() } else { 1 };
        if let Some(&known) = self.ids.get(&node) {
            return known;
        }
        let re = Re(self.nodes.len() as u32);
        self.nodes.push((node.clone(), self.facts_of(&node)));
        self.ids.insert(node, re);
        re
    }

    fn facts_of(&self, node: &Node) -> Facts {
        let parts = Vec::from_iter(node.children().into_iter().map(|it| self.facts(it)));
        let mut facts = Facts { size: 1, ..Facts::default() };
        let include = |facts: &mut Facts, part: Facts| {
            facts.size = facts.size.saturating_add(part.size);
            facts.depth = facts.depth.max(part.depth + 1);
        };
        for &part in &parts {
            include(&mut facts, part);
            facts.holds |= part.holds;
        }
        let all = |fact: fn(&Facts) -> bool| parts.iter().all(fact);
        let any = |fact: fn(&Facts) -> bool| parts.iter().any(fact);
        (facts.always_empty, facts.maybe_empty) = match *node {
            Node::Nothing | Node::Newline | Node::Set(_) => (false, false),
            Node::Assert(..) | Node::Look { .. } | Node::Boundary(_) => (false, true),
            Node::Repeat { min: 0, .. } | Node::Lazy { min: 0, .. } => (true, true),
            Node::Alt(_) => (any(|it| it.always_empty), any(|it| it.maybe_empty)),
            Node::Param(_, pattern) => (false, self.facts(pattern).maybe_empty),
            Node::Minus(..) => (
                parts[0].always_empty && !parts[1].maybe_empty,
                parts[0].maybe_empty && !parts[1].always_empty,
            ),
            _ => (all(|it| it.always_empty), all(|it| it.maybe_empty)),
        };
        match *node {
            Node::Newline => facts.holds = holds::TEXT | holds::BREAK,
            Node::Set(set) if self.sets.has_break(set) => facts.holds = holds::TEXT | holds::BREAK,
            Node::Set(_) => facts.holds = holds::TEXT,
            Node::Param(..) => facts.holds = holds::TEXT | holds::PARAM,
            Node::Mark(..) => facts.holds |= holds::MARK,
            Node::Lazy { .. } | Node::Atomic(_) => facts.holds |= holds::BACKTRACKING,
            Node::Boundary(_) => facts.holds = holds::LOOK,
            Node::Look { .. } => facts.holds = (facts.holds & !holds::TEXT) | holds::LOOK,
            Node::Assert(side, cond) => {
                self.condition(cond)
                    .guards
                    .iter()
                    .for_each(|it| include(&mut facts, self.facts(it.re)));
                facts.holds = side.bit();
            }
            _ => {}
        }
        facts
    }

    pub fn set(&mut self, set: Set) -> Re {
        if set == Set::NONE { Re::NOTHING } else { self.intern(Node::Set(set)) }
    }

    pub fn as_set(&self, re: Re) -> Option<Set> {
        if let Node::Set(set) = self.nodes[re.0 as usize].0 { Some(set) } else { None }
    }

    /// The set of `S*` or `S+`.
    pub fn as_run(&self, re: Re) -> Option<Set> {
        let Node::Repeat { body, max: None, .. } = self.node(re) else { return None };
        self.as_set(body)
    }

    /// `set*`
    pub fn run_of(&mut self, set: Set) -> Re {
        let one = self.set(set);
        self.repeat(one, 0, None)
    }

    /// The parts of a sequence; anything else is a sequence of one.
    pub fn items(&self, re: Re) -> Vec<Re> {
        match &self.nodes[re.0 as usize].0 {
            Node::Empty => vec![],
            Node::Seq(items) => items.to_vec(),
            _ => vec![re],
        }
    }

    pub fn alternatives(&self, re: Re) -> Vec<Re> {
        match &self.nodes[re.0 as usize].0 {
            Node::Nothing => vec![],
            Node::Alt(items) => items.to_vec(),
            _ => vec![re],
        }
    }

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
            _ => self.intern(Node::Repeat { body, min, max }),
        }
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
            Re::NOTHING => {
                if negated {
                    Re::EMPTY
                } else {
                    Re::NOTHING
                }
            }
            _ if self.facts(body).always_empty => {
                if negated {
                    Re::NOTHING
                } else {
                    Re::EMPTY
                }
            }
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

    pub fn has_mark(&self, re: Re, wanted: Mark) -> bool {
        let node = self.node(re);
        matches!(node, Node::Mark(mark, _) if mark == wanted)
            || self.holds(re, holds::MARK)
                && node.children().iter().any(|&it| self.has_mark(it, wanted))
    }

    /// All its matches but the empty one. `re` holds no assertion.
    pub fn non_empty(&mut self, re: Re) -> Re {
        match self.node(re) {
            _ if !self.facts(re).always_empty => re,
            Node::Empty => Re::NOTHING,
            Node::Seq(items) if items.len() > 16 => {
                let (front, back) = items.split_at(items.len() / 2);
                let (front, back) = (self.seq(front), self.seq(back));
                let (some_front, some_back) = (self.non_empty(front), self.non_empty(back));
                let first = self.seq(&[some_front, back]);
                self.alt(&[first, some_back])
            }
            Node::Seq(items) => {
                let starts = Vec::from_iter((0..items.len()).map(|at| {
                    let first = self.non_empty(items[at]);
                    self.seq(&[&[first], &items[at + 1..]].concat())
                }));
                self.alt(&starts)
            }
            Node::Repeat { body, max, .. } => {
                let body = self.non_empty(body);
                self.repeat(body, 1, max)
            }
            Node::Minus(a, b) => {
                let a = self.non_empty(a);
                self.minus(a, b)
            }
            _ => self.map(re, Self::non_empty),
        }
    }

    /// The characters with which a match can start, or from `Side::Behind` end. Assertions are
    /// taken to hold.
    pub fn first(&mut self, side: Side, re: Re) -> Set {
        if let Some(&known) = self.firsts.get(&(side, re)) {
            return known;
        }
        let parts = match self.node(re) {
            Node::Set(set) => return set,
            Node::Newline => return Set::BREAK,
            Node::Look { .. } => vec![],
            Node::Param(_, pattern) | Node::Minus(pattern, _) | Node::And(pattern, _) => {
                vec![pattern]
            }
            Node::Seq(_) => self.leading_items(side, re),
            node => node.children(),
        };
        let set = parts.into_iter().fold(Set::NONE, |all, part| {
            let more = self.first(side, part);
            self.sets.or(all, more)
        });
        self.firsts.insert((side, re), set);
        set
    }

    /// The items of a sequence as `side` reads them, up to the first that must take a character.
    pub(super) fn leading_items(&self, side: Side, re: Re) -> Vec<Re> {
        let mut items = side.order(self.items(re));
        let count = items.iter().position(|&item| !self.facts(item).maybe_empty);
        items.truncate(count.map_or(items.len(), |at| at + 1));
        items
    }

    /// Its matches, if it is a list of at most `most` words. A word is a set for each character;
    /// those that `splits` gives members for are spelled out.
    pub fn words(
        &mut self,
        re: Re,
        most: usize,
        splits: &impl Fn(&mut Self, Set) -> Option<Vec<Set>>,
    ) -> Option<Vec<Vec<Set>>> {
        let words = match self.node(re) {
            Node::Empty => vec![vec![]],
            Node::Set(set) => Vec::from_iter(splits(self, set)?.into_iter().map(|one| vec![one])),
            Node::Repeat { body, min: 0, max: Some(1) } => {
                [vec![vec![]], self.words(body, most, splits)?].concat()
            }
            Node::Alt(items) => {
                let mut words = Vec::new();
                for &item in items.iter() {
                    words.extend(self.words(item, most.checked_sub(words.len())?, splits)?);
                }
                words
            }
            Node::Seq(items) => {
                let mut words = vec![vec![]];
                for &item in items.iter() {
                    match &self.words(item, most / words.len(), splits)?[..] {
                        [end] => words.iter_mut().for_each(|word| word.extend(end)),
                        ends => {
                            let longer =
                                |word| ends.iter().map(move |end| [word, &end[..]].concat());
                            words = words.iter().flat_map(|word| longer(&word[..])).collect();
                        }
                    }
                }
                words
            }
            _ => return None,
        };
        (1..=most).contains(&words.len()).then_some(words)
    }
}
