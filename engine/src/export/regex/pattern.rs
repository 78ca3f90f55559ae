//! The expressions that export works on: those of a grammar, and what a backtracker adds to them.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::dfa::Dfa;
use super::fingerprint::{Id, fingerprint};
use super::sets;
use super::summary::Summary;
use crate::regex::{CharSet, LabelId};

/// Cheap to clone. Patterns of the same structure are equal.
#[derive(Clone, Debug)]
pub struct Pattern(Rc<Node>);

#[derive(Debug)]
struct Node {
    kind: Kind,
    id: Id,
    summary: Summary,
}

#[derive(Clone, Debug, Hash)]
pub enum Kind {
    /// One character. The set is not empty.
    Set(CharSet),
    /// With no items, the empty string.
    Seq(Vec<Pattern>),
    /// With no items, nothing.
    Alt(Vec<Pattern>),
    Repeat {
        body: Pattern,
        min: u32,
        max: Option<u32>,
    },
    Group(Mark, Pattern),
    /// The text of a group of an earlier token, which is a match of `values`.
    Param {
        label: LabelId,
        ignore_case: bool,
        values: Pattern,
    },
    And(Vec<Pattern>),
    Not(Pattern),
    /// In an ordered pattern this occurs only around a parameter, and prints as `(?>.*?…)`.
    Until(Pattern),
    /// The texts that an automaton accepts.
    Language(Rc<Dfa>),
    Look {
        behind: bool,
        negated: bool,
        body: Pattern,
    },
    Anchor(Anchor),
    Atomic(Pattern),
}

#[derive(Clone, Debug, Hash)]
pub enum Mark {
    Label(LabelId),
    /// The group's body was rewritten from this pattern, and has lost its labels.
    Rewritten(Pattern),
    Capture(Capture),
}

/// A numbered group of a TextMate regex.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct Capture {
    /// An index into the exported grammar's scopes.
    pub scope: Option<usize>,
    /// The index of the rule that lexes the group's text again.
    pub patterns: Option<usize>,
    /// The label under which its text is passed to a mode.
    pub passes: Option<LabelId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    LineStart,
    LineEnd,
    /// `\G`: the place where the innermost `begin` ended.
    Begun,
}

impl Pattern {
    fn new(kind: Kind) -> Self {
        Self(Rc::new(Node { id: fingerprint(&kind), summary: Summary::of(&kind), kind }))
    }

    pub fn empty() -> Self {
        Self::new(Kind::Seq(vec![]))
    }

    pub fn never() -> Self {
        Self::new(Kind::Alt(vec![]))
    }

    pub fn set(set: &CharSet) -> Self {
        let set = sets::without(set, '\r');
        if set.ranges().is_empty() { Self::never() } else { Self::new(Kind::Set(set)) }
    }

    pub fn char(c: char) -> Self {
        Self::set(&CharSet::single(c))
    }

    /// Any character but CR, which no exported set has.
    pub fn any() -> Self {
        Self::new(Kind::Set(CharSet::from_sorted(vec![('\0', '\x0c'), ('\x0e', char::MAX)])))
    }

    /// `.`: any character but a line break.
    pub fn dot() -> Self {
        Self::set(&sets::without(&CharSet::any(), '\n'))
    }

    pub fn text(text: &str, ignore_case: bool) -> Self {
        let one =
            |c| if ignore_case { Self::set(&CharSet::ignoring_case(c)) } else { Self::char(c) };
        Self::seq(text.chars().map(one))
    }

    /// Inner sequences are flattened, except where that could change the POSIX span of a label.
    pub fn seq(items: impl IntoIterator<Item = Self>) -> Self {
        let items: Vec<Self> = items.into_iter().filter(|item| !item.is_empty()).collect();
        let has_groups = items.iter().any(Self::has_groups);
        let (mut flat, count) = (Vec::with_capacity(items.len()), items.len());
        for (index, item) in items.into_iter().enumerate() {
            let is_set = |part: &Self| matches!(part.kind(), Kind::Set(_));
            match item.kind() {
                _ if item.is_never() => return item,
                Kind::Seq(parts)
                    if !has_groups
                        || index + 1 == count
                        || parts[..parts.len() - 1].iter().all(is_set) =>
                {
                    flat.extend_from_slice(parts);
                }
                _ => flat.push(item),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Self::new(Kind::Seq(flat)) }
    }

    pub fn alt(items: impl IntoIterator<Item = Self>) -> Self {
        let (mut flat, mut seen) = (vec![], rustc_hash::FxHashSet::default());
        for item in items {
            flat.extend(item.branches().iter().filter(|one| seen.insert(one.id())).cloned());
        }
        if flat.len() == 1 { flat.remove(0) } else { Self::new(Kind::Alt(flat)) }
    }

    pub fn repeat(&self, min: u32, max: Option<u32>) -> Self {
        match (min, max) {
            (_, Some(0)) => Self::empty(),
            (0, _) if self.is_never() => Self::empty(),
            _ if self.is_never() || self.is_empty() => self.clone(),
            (1, Some(1)) => self.clone(),
            (0, Some(1)) => Self::alt([self.clone(), Self::empty()]),
            _ => Self::new(Kind::Repeat { body: self.clone(), min, max }),
        }
    }

    pub fn star(&self) -> Self {
        self.repeat(0, None)
    }

    pub fn then(&self, next: &Self) -> Self {
        Self::seq([self.clone(), next.clone()])
    }

    pub fn marked(&self, mark: Mark) -> Self {
        if self.is_never() { self.clone() } else { Self::new(Kind::Group(mark, self.clone())) }
    }

    pub fn param(label: LabelId, ignore_case: bool, values: Self) -> Self {
        Self::new(Kind::Param { label, ignore_case, values })
    }

    pub fn and(items: Vec<Self>) -> Self {
        if items.iter().any(Self::is_never) { Self::never() } else { Self::new(Kind::And(items)) }
    }

    pub fn not(&self) -> Self {
        Self::new(Kind::Not(self.clone()))
    }

    pub fn until(&self) -> Self {
        if self.is_never() { self.clone() } else { Self::new(Kind::Until(self.clone())) }
    }

    pub fn language(dfa: Rc<Dfa>) -> Self {
        match dfa.start {
            super::DEAD => Self::never(),
            start if dfa.accepts(start) && dfa.is_last(start) => Self::empty(),
            _ => Self::new(Kind::Language(dfa)),
        }
    }

    pub fn look(&self, behind: bool, negated: bool) -> Self {
        match self.kind() {
            _ if self.is_empty() || self.is_never() => {
                if self.is_empty() == negated {
                    Self::never()
                } else {
                    Self::empty()
                }
            }
            Kind::Anchor(_) if !negated => self.clone(),
            Kind::Look { behind, negated: inner, body } => body.look(*behind, negated != *inner),
            _ => Self::new(Kind::Look { behind, negated, body: self.clone() }),
        }
    }

    /// `(?=…)`
    pub fn ahead(&self) -> Self {
        self.look(false, false)
    }

    /// `(?!…)`
    pub fn not_ahead(&self) -> Self {
        self.look(false, true)
    }

    /// Holds after the last character of a line, or of a group that is lexed again.
    pub fn text_end() -> Self {
        Self::any().not_ahead()
    }

    pub fn anchor(anchor: Anchor) -> Self {
        Self::new(Kind::Anchor(anchor))
    }

    pub fn atomic(&self) -> Self {
        match self.kind() {
            Kind::Set(_) | Kind::Atomic(_) => self.clone(),
            _ if self.is_never() => self.clone(),
            _ => Self::new(Kind::Atomic(self.clone())),
        }
    }

    /// The same node over other children.
    pub fn map(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        match self.kind() {
            Kind::Set(_) | Kind::Param { .. } | Kind::Language(_) | Kind::Anchor(_) => self.clone(),
            Kind::Seq(items) => Self::seq(items.iter().map(change)),
            Kind::Alt(items) => Self::alt(items.iter().map(change)),
            Kind::And(items) => Self::and(items.iter().map(change).collect()),
            Kind::Repeat { body, min, max } => change(body).repeat(*min, *max),
            Kind::Group(mark, body) => change(body).marked(mark.clone()),
            Kind::Not(body) => change(body).not(),
            Kind::Until(body) => change(body).until(),
            Kind::Look { behind, negated, body } => change(body).look(*behind, *negated),
            Kind::Atomic(body) => change(body).atomic(),
        }
    }

    pub fn without_groups(&self) -> Self {
        match self.kind() {
            _ if !self.has_groups() => self.clone(),
            Kind::Group(_, body) => body.without_groups(),
            _ => self.map(Self::without_groups),
        }
    }

    /// Whether it has a group with this label. Those of a [`Mark::Rewritten`] part do not count.
    pub fn shows(&self, label: LabelId) -> bool {
        matches!(self.kind(), Kind::Group(Mark::Label(own), _) if *own == label)
            || self.has_groups() && self.children().iter().any(|child| child.shows(label))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn children(&self) -> &[Self] {
        self.kind().children()
    }

    /// Its alternatives, or itself alone.
    pub fn branches(&self) -> &[Self] {
        if let Kind::Alt(items) = self.kind() { items } else { std::slice::from_ref(self) }
    }

    /// The items of its sequence, or itself alone.
    pub fn items(&self) -> &[Self] {
        if let Kind::Seq(items) = self.kind() { items } else { std::slice::from_ref(self) }
    }

    pub fn id(&self) -> Id {
        self.0.id
    }

    pub(super) fn summary(&self) -> &Summary {
        &self.0.summary
    }

    pub fn is_empty(&self) -> bool {
        self.items().is_empty()
    }

    pub fn is_never(&self) -> bool {
        self.branches().is_empty()
    }
}

impl Kind {
    pub(super) fn children(&self) -> &[Pattern] {
        match self {
            Self::Set(_) | Self::Param { .. } | Self::Language(_) | Self::Anchor(_) => &[],
            Self::Seq(items) | Self::Alt(items) | Self::And(items) => items,
            Self::Repeat { body, .. }
            | Self::Look { body, .. }
            | Self::Group(_, body)
            | Self::Not(body)
            | Self::Until(body)
            | Self::Atomic(body) => std::slice::from_ref(body),
        }
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u128(self.id());
    }
}
