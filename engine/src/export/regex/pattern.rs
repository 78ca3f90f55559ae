//! The expressions that export works on: those of a grammar, and what a backtracker adds to them.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::dfa::Dfa;
use super::sets;
use crate::regex::{CharSet, LabelId, mix};

/// A hash that is wide enough to stand for what it was made from.
pub type Id = u128;

pub fn fingerprint(value: &impl Hash) -> Id {
    struct Wide(u64, u64);
    impl Hasher for Wide {
        fn finish(&self) -> u64 {
            self.0
        }

        fn write(&mut self, bytes: &[u8]) {
            for chunk in bytes.chunks(8) {
                let mut word = [0; 8];
                word[..chunk.len()].copy_from_slice(chunk);
                let word = u64::from_le_bytes(word);
                (self.0, self.1) = (mix(self.0, word), mix(self.1, !word));
            }
        }
    }
    let mut hasher = Wide(1, 2);
    value.hash(&mut hasher);
    Id::from(hasher.0) << 64 | Id::from(hasher.1)
}

/// Cheap to clone. Patterns of the same structure are equal.
#[derive(Clone, Debug)]
pub struct Pattern(Rc<Node>);

#[derive(Debug)]
struct Node {
    kind: Kind,
    id: Id,
    size: usize,
    depth: usize,
    holds: u8,
    nullable: bool,
    first: u128,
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
    /// Once a pattern is ordered, this is left only around a parameter.
    Until(Pattern),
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

const GROUPS: u8 = 1;
const PARAMS: u8 = 2;
const ASSERTIONS: u8 = 4;
const NEWLINES: u8 = 8;
const ALGEBRA: u8 = 16;

/// In a mask of first characters, every character beyond ASCII has the bit of DEL.
pub(super) fn first_bit(c: char) -> u128 {
    1 << (c as u32).min(127)
}

impl Pattern {
    fn new(kind: Kind) -> Self {
        let children = kind.children();
        let any = |of: fn(&Pattern) -> bool| children.iter().any(of);
        let all = |of: fn(&Pattern) -> bool| children.iter().all(of);
        let inner = children.iter().fold(0, |size: usize, child| size.saturating_add(child.size()));
        let mut holds = children.iter().fold(0, |holds, child| holds | child.0.holds);
        let mut first = children.iter().fold(0, |first, child| first | child.first());
        let mut size = inner.saturating_add(6);
        let nullable = match &kind {
            Kind::Set(set) => {
                let wide = set.ranges().last().is_some_and(|(_, last)| !last.is_ascii());
                first = set.ascii_mask() | if wide { first_bit(char::MAX) } else { 0 };
                holds = if set.contains('\n') { NEWLINES } else { 0 };
                size = match set.ranges() {
                    [_] | [_, _] if first.count_ones() <= 2 => 3,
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
                any(Self::nullable)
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
                let is_on_one_line = !all(Self::may_hold_newline);
                holds = holds & !(NEWLINES * u8::from(is_on_one_line)) | ALGEBRA;
                first = items.iter().fold(u128::MAX, |first, item| first & item.first());
                all(Self::nullable)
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
        let depth = 1 + children.iter().map(Self::depth).max().unwrap_or(0);
        Self(Rc::new(Node { id: fingerprint(&kind), kind, size, depth, holds, nullable, first }))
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

    pub fn any() -> Self {
        Self::set(&CharSet::any())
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

    /// An inner sequence stays whole where opening it could move a label's POSIX span.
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

    /// A pattern without parameters that matches all that this one can, whatever they stand for.
    pub fn widened(&self) -> Self {
        self.widened_except(&[])
    }

    /// The same, but the parameters that hold the text of these labels stay.
    pub fn widened_except(&self, kept: &[LabelId]) -> Self {
        self.bound(true, kept)
    }

    /// An upper bound of the matches, or a lower one.
    fn bound(&self, upper: bool, kept: &[LabelId]) -> Self {
        match self.kind() {
            _ if !self.has_params() => self.clone(),
            Kind::Param { label, .. } if kept.contains(label) => self.clone(),
            Kind::Until(body) if body.bound(upper, kept) == *body => self.clone(),
            Kind::Param { values, .. } if upper => values.clone(),
            Kind::Until(body) if upper => Self::dot().star().then(&body.bound(true, kept)),
            Kind::Param { .. } | Kind::Until(_) => Self::never(),
            Kind::Not(_) | Kind::Look { negated: true, .. } => {
                self.map(|it| it.bound(!upper, kept))
            }
            _ => self.map(|child| child.bound(upper, kept)),
        }
    }

    /// Whether a group with this label is in it, outside what was rewritten.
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

    /// An estimate of its bytes, as text or as compiled by PCRE, whichever is more.
    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// Whether it can match the empty string, if its assertions hold.
    pub fn nullable(&self) -> bool {
        self.0.nullable
    }

    /// A mask with the bit of each character that a match can start with, and perhaps more.
    pub fn first(&self) -> u128 {
        self.0.first
    }

    pub fn is_empty(&self) -> bool {
        self.items().is_empty()
    }

    pub fn is_never(&self) -> bool {
        self.branches().is_empty()
    }

    pub fn has_groups(&self) -> bool {
        self.0.holds & GROUPS != 0
    }

    pub fn has_params(&self) -> bool {
        self.0.holds & PARAMS != 0
    }

    pub fn has_assertions(&self) -> bool {
        self.0.holds & ASSERTIONS != 0
    }

    /// False only if no match holds a line break.
    pub fn may_hold_newline(&self) -> bool {
        self.0.holds & NEWLINES != 0
    }

    /// Whether it has an operator that no backtracker has.
    pub fn has_algebra(&self) -> bool {
        self.0.holds & ALGEBRA != 0
    }
}

impl Kind {
    fn children(&self) -> &[Pattern] {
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
