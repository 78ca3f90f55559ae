//! Expressions, each stored once.

use std::rc::Rc;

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

    /// An assertion whose outcome is known.
    pub(super) fn decided(holds: bool) -> Self {
        if holds { Self::EMPTY } else { Self::NOTHING }
    }
}

/// What a group does to its text. The numbers are the caller's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Label(u32),
    /// `(in MODE: …)`
    Guest(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    pub index: u8,
    pub ignores_case: bool,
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
    Param(Parameter, Re),
    Minus(Re, Re),
    And(Re, Re),
    /// Consumes nothing. Rules and guards are without these, and those below, when they are
    /// printed.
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
        self.starts.push(<_>::default());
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
}
