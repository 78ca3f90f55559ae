//! Regular languages as hash-consed terms, without labels or bits.
//!
//! Only the smart constructors here make terms. They keep unions and intersections flat, sorted
//! and free of repeats, which is what makes a term's derivatives finitely many. A term's children
//! have smaller ids than it has. An empty language is usually, but not always, [`TermId::NOTHING`].
//!
//! A guard's term may hold [`Term::Anchor`]. Whether it matches the empty string, and its derivative,
//! then depend on whether the anchor holds at the place: see [`Terms::nullable_at`].

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::CharSet;
use super::lower::Lowered;
use super::param::Text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TermId(u32);

impl TermId {
    pub const NOTHING: Self = Self(0);
    pub const EMPTY: Self = Self(1);
    pub const ANY_CHAR: Self = Self(2);
    pub const EVERYTHING: Self = Self(3);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Nothing,
    Empty,
    Set(CharSet),
    /// A parameter's text from this byte on, which is not its end.
    Suffix(Text, u32),
    Anchor,
    Seq(TermId, TermId),
    Repeat {
        body: TermId,
        min: u32,
        max: Option<u32>,
    },
    Alt(Arc<[TermId]>),
    And(Arc<[TermId]>),
    Not(TermId),
    /// The matches that have no shorter match as a prefix.
    Shortest(TermId),
}

/// A superset of the characters that can start a match.
#[derive(Clone, Copy, Default)]
pub(crate) struct First {
    ascii: [u64; 2],
    wide: bool,
    /// Whether two characters beyond ASCII can give different derivatives.
    splits_wide: bool,
}

impl First {
    fn of(set: &CharSet) -> Self {
        let mask = set.ascii_mask();
        let last = set.ranges().last();
        let wide = last.is_some_and(|(_, end)| !end.is_ascii());
        let all_wide = last.is_some_and(|&(start, end)| start <= '\u{80}' && end == char::MAX);
        Self { ascii: [mask as u64, (mask >> 64) as u64], wide, splits_wide: wide && !all_wide }
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            ascii: [self.ascii[0] | other.ascii[0], self.ascii[1] | other.ascii[1]],
            wide: self.wide || other.wide,
            splits_wide: self.splits_wide || other.splits_wide,
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            ascii: [self.ascii[0] & other.ascii[0], self.ascii[1] & other.ascii[1]],
            wide: self.wide && other.wide,
            ..self.or(other)
        }
    }

    pub fn allows(self, c: char) -> bool {
        self.ascii.get(c as usize / 64).map_or(self.wide, |bits| bits >> (c as u32 % 64) & 1 == 1)
    }
}

pub(super) struct Node {
    pub term: Term,
    pub first: First,
    /// Where the anchor does not hold, and where it does.
    nullable: [bool; 2],
    pub has_anchor: bool,
    /// Tree nodes, saturating.
    weight: u32,
    fingerprint: u64,
    /// The last derivative that passed through here.
    pub visited: u64,
}

/// The estimate for a node, its entry in the index and the slack in both.
const NODE_BYTES: usize = 200;
const MEMO_BYTES: usize = 32;

pub(crate) struct Terms {
    nodes: Vec<Node>,
    index: FxHashMap<Term, TermId>,
    list_bytes: usize,
    pub(super) derivatives: FxHashMap<(TermId, char, bool), TermId>,
    pub(super) lowered: Lowered,
    /// Nodes visited or made, ever.
    pub(super) work: u64,
    work_reported: u64,
}

/// One round of a 64-bit hash in which every bit of both inputs reaches every bit.
pub(crate) fn mix(hash: u64, value: u64) -> u64 {
    let mut x = hash.rotate_left(23).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ value;
    x = (x ^ x >> 30).wrapping_add(1).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self {
            nodes: Vec::new(),
            index: FxHashMap::default(),
            list_bytes: 0,
            derivatives: FxHashMap::default(),
            lowered: Lowered::default(),
            work: 0,
            work_reported: 0,
        };
        terms.intern(Term::Nothing);
        terms.intern(Term::Empty);
        terms.intern(Term::Set(CharSet::any()));
        terms.intern(Term::Repeat { body: TermId::ANY_CHAR, min: 0, max: None });
        terms
    }
}

impl Terms {
    pub(super) fn node(&self, id: TermId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    pub(super) fn node_mut(&mut self, id: TermId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }

    pub fn nullable(&self, id: TermId) -> bool {
        self.nullable_at(id, false)
    }

    /// Whether it matches the empty string at a place where the anchor holds, or does not.
    pub fn nullable_at(&self, id: TermId, anchored: bool) -> bool {
        self.node(id).nullable[usize::from(anchored)]
    }

    fn always_nullable(&self, id: TermId) -> bool {
        self.node(id).nullable == [true; 2]
    }

    pub(super) fn ever_nullable(&self, id: TermId) -> bool {
        self.node(id).nullable != [false; 2]
    }

    pub fn has_anchor(&self, id: TermId) -> bool {
        self.node(id).has_anchor
    }

    pub fn first(&self, id: TermId) -> First {
        self.node(id).first
    }

    /// A hash of the term's structure. Unlike its id, it outlives [`Terms::retain`].
    pub fn fingerprint(&self, id: TermId) -> u64 {
        self.node(id).fingerprint
    }

    /// The size of the term written out as a tree, saturating.
    pub fn weight(&self, id: TermId) -> u32 {
        self.node(id).weight
    }

    /// Whether the derivative is the same by every character beyond ASCII.
    pub fn treats_wide_alike(&self, id: TermId) -> bool {
        !self.node(id).first.splits_wide
    }

    /// An estimate of the memory held.
    pub fn bytes(&self) -> usize {
        let memos = self.derivatives.len() + 2 * self.lowered.len();
        self.nodes.len() * NODE_BYTES + memos * MEMO_BYTES + self.list_bytes
    }

    /// The number of nodes visited or made since this was last called.
    pub fn take_work(&mut self) -> u64 {
        self.work - std::mem::replace(&mut self.work_reported, self.work)
    }

    pub fn set(&mut self, set: &CharSet) -> TermId {
        if set.ranges().is_empty() { TermId::NOTHING } else { self.intern(Term::Set(set.clone())) }
    }

    pub(super) fn suffix(&mut self, param: &Text, from: usize) -> TermId {
        if from == param.as_str().len() {
            return TermId::EMPTY;
        }
        self.intern(Term::Suffix(param.clone(), from as u32))
    }

    pub(super) fn anchor(&mut self) -> TermId {
        self.intern(Term::Anchor)
    }

    pub fn seq(&mut self, head: TermId, tail: TermId) -> TermId {
        match (head, tail) {
            (TermId::NOTHING, _) | (_, TermId::NOTHING) => TermId::NOTHING,
            (TermId::EMPTY, other) | (other, TermId::EMPTY) => other,
            (TermId::EVERYTHING, other) | (other, TermId::EVERYTHING)
                if self.always_nullable(other) =>
            {
                TermId::EVERYTHING
            }
            _ => self.intern(Term::Seq(head, tail)),
        }
    }

    pub fn repeat(&mut self, body: TermId, min: u32, max: Option<u32>) -> TermId {
        let min = if self.always_nullable(body) { 0 } else { min };
        match self.node(body).term {
            _ if max == Some(0) => TermId::EMPTY,
            Term::Nothing if min == 0 => TermId::EMPTY,
            Term::Nothing | Term::Empty | Term::Repeat { min: 0, max: None, .. } => body,
            _ if (min, max) == (1, Some(1)) => body,
            // `(r+){n,m}` is `r{n,}`, and its counter need not be tracked.
            Term::Repeat { body, min: 1, max: None } => self.repeat(body, min, None),
            _ => self.intern(Term::Repeat { body, min, max }),
        }
    }

    pub fn alt(&mut self, items: impl IntoIterator<Item = TermId>) -> TermId {
        let mut flat = Vec::new();
        for item in items {
            match &self.node(item).term {
                Term::Nothing => {}
                Term::Alt(inner) => flat.extend_from_slice(inner),
                _ => flat.push(item),
            }
        }
        self.list(flat, TermId::NOTHING, TermId::EVERYTHING, Term::Alt)
    }

    pub fn and(&mut self, items: impl IntoIterator<Item = TermId>) -> TermId {
        let mut flat = Vec::new();
        for item in items.into_iter().filter(|&item| item != TermId::EVERYTHING) {
            match &self.node(item).term {
                Term::And(inner) => flat.extend_from_slice(inner),
                _ => flat.push(item),
            }
        }
        if flat.contains(&TermId::EMPTY) && !flat.iter().any(|&item| self.node(item).has_anchor) {
            let nullable = flat.iter().all(|&item| self.nullable(item));
            return if nullable { TermId::EMPTY } else { TermId::NOTHING };
        }
        self.list(flat, TermId::EVERYTHING, TermId::NOTHING, Term::And)
    }

    fn list(
        &mut self,
        mut items: Vec<TermId>,
        unit: TermId,
        zero: TermId,
        make: fn(Arc<[TermId]>) -> Term,
    ) -> TermId {
        self.work += items.len() as u64 / 2;
        items.sort_unstable();
        items.dedup();
        match items[..] {
            [] => unit,
            [only] => only,
            _ if items.binary_search(&zero).is_ok() => zero,
            _ => self.intern(make(items.into())),
        }
    }

    pub fn not(&mut self, inner: TermId) -> TermId {
        match self.node(inner).term {
            Term::Nothing => TermId::EVERYTHING,
            _ if inner == TermId::EVERYTHING => TermId::NOTHING,
            Term::Not(twice) => twice,
            _ => self.intern(Term::Not(inner)),
        }
    }

    pub fn shortest(&mut self, inner: TermId) -> TermId {
        match inner {
            TermId::NOTHING => inner,
            _ if self.always_nullable(inner) => TermId::EMPTY,
            _ => self.intern(Term::Shortest(inner)),
        }
    }

    fn intern(&mut self, term: Term) -> TermId {
        self.work += 1;
        if let Some(&id) = self.index.get(&term) {
            return id;
        }
        if let Term::Alt(items) | Term::And(items) = &term {
            self.list_bytes += size_of_val::<[TermId]>(items);
        }
        if let Term::Suffix(param, 0) = &term {
            self.list_bytes += param.as_str().len();
        }
        let id = TermId(self.nodes.len() as u32);
        self.nodes.push(self.describe(term.clone()));
        self.index.insert(term, id);
        id
    }

    fn describe(&self, term: Term) -> Node {
        let all = First { ascii: [u64::MAX; 2], wide: true, splits_wide: false };
        let (mut weight, mut unordered, mut has_anchor) = (1u32, 0u64, term == Term::Anchor);
        term.each_child(|child| {
            has_anchor |= self.node(child).has_anchor;
            weight = weight.saturating_add(self.weight(child));
            unordered = unordered.wrapping_add(mix(0, self.fingerprint(child)));
        });
        let firsts = |items: &[TermId], from, join: fn(First, First) -> First| {
            items.iter().map(|&item| self.node(item).first).fold(from, join)
        };
        let (first, own) = match &term {
            Term::Nothing => (First::default(), 0),
            Term::Empty => (First::default(), 1),
            Term::Set(set) => {
                let bounds = set.ranges().iter().map(|&(a, b)| (a as u64) << 32 | b as u64);
                (First::of(set), bounds.fold(2, mix))
            }
            Term::Suffix(param, from) => {
                (First::of(&param.set_at(*from)), mix(param.fingerprint(), u64::from(*from)))
            }
            &Term::Seq(head, tail) => {
                let later =
                    if self.ever_nullable(head) { self.first(tail) } else { First::default() };
                (self.first(head).or(later), mix(3, self.fingerprint(head)))
            }
            &Term::Repeat { body, min, max } => {
                let counts = u64::from(min) << 32 | u64::from(max.unwrap_or(u32::MAX));
                (self.first(body), mix(4, counts))
            }
            Term::Alt(items) => (firsts(items, First::default(), First::or), 5),
            Term::And(items) => (firsts(items, all, First::and), 6),
            &Term::Not(inner) => (all.or(self.first(inner)), 7),
            &Term::Shortest(inner) => (self.first(inner), 8),
            Term::Anchor => (First::default(), 9),
        };
        let plain = self.matches_empty(&term, false);
        let nullable = [plain, if has_anchor { self.matches_empty(&term, true) } else { plain }];
        let fingerprint = mix(own, unordered);
        Node { term, first, nullable, has_anchor, weight, fingerprint, visited: 0 }
    }

    fn matches_empty(&self, term: &Term, anchored: bool) -> bool {
        let nullable = |id: &TermId| self.nullable_at(*id, anchored);
        match term {
            Term::Nothing | Term::Set(_) | Term::Suffix(..) => false,
            Term::Empty => true,
            Term::Anchor => anchored,
            Term::Seq(head, tail) => nullable(head) && nullable(tail),
            Term::Repeat { body, min, .. } => *min == 0 || nullable(body),
            Term::Alt(items) => items.iter().any(nullable),
            Term::And(items) => items.iter().all(nullable),
            Term::Not(inner) => !nullable(inner),
            Term::Shortest(inner) => nullable(inner),
        }
    }

    /// Drops every term that `roots` do not need, and all memos. Returns the new id of each
    /// surviving term.
    pub fn retain<R>(&mut self, roots: R) -> impl Fn(TermId) -> TermId + use<R>
    where
        R: IntoIterator<Item = TermId>,
    {
        let fresh = Self { work: self.work, work_reported: self.work_reported, ..Self::default() };
        let old = std::mem::replace(self, fresh).nodes;
        let mut needed = vec![false; old.len()];
        needed[..self.nodes.len()].fill(true);
        roots.into_iter().for_each(|root| needed[root.0 as usize] = true);
        for (index, node) in old.iter().enumerate().rev() {
            if needed[index] {
                node.term.each_child(|child| needed[child.0 as usize] = true);
            }
        }
        // Survivors keep their order, so lists stay sorted.
        let mut new_ids: Vec<TermId> = Vec::with_capacity(old.len());
        for (node, needed) in old.into_iter().zip(needed) {
            let renamed = needed.then(|| node.term.map_children(|child| new_ids[child.0 as usize]));
            new_ids.push(renamed.map_or(TermId::NOTHING, |term| self.intern(term)));
        }
        move |id| new_ids[id.0 as usize]
    }
}

impl Term {
    pub fn each_child(&self, mut visit: impl FnMut(TermId)) {
        match self {
            Self::Nothing | Self::Empty | Self::Set(_) | Self::Suffix(..) | Self::Anchor => {}
            &Self::Seq(head, tail) => [head, tail].into_iter().for_each(visit),
            Self::Alt(items) | Self::And(items) => items.iter().copied().for_each(visit),
            &(Self::Repeat { body, .. } | Self::Not(body) | Self::Shortest(body)) => visit(body),
        }
    }

    fn map_children(self, map: impl Fn(TermId) -> TermId) -> Self {
        match self {
            Self::Nothing | Self::Empty | Self::Set(_) | Self::Suffix(..) | Self::Anchor => self,
            Self::Seq(head, tail) => Self::Seq(map(head), map(tail)),
            Self::Repeat { body, min, max } => Self::Repeat { body: map(body), min, max },
            Self::Alt(items) => Self::Alt(items.iter().copied().map(map).collect()),
            Self::And(items) => Self::And(items.iter().copied().map(map).collect()),
            Self::Not(inner) => Self::Not(map(inner)),
            Self::Shortest(inner) => Self::Shortest(map(inner)),
        }
    }
}
