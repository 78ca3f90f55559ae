//! The grammar that is to be printed.

use rustc_hash::FxHashSet;

use super::header::Header;
use super::regex::{Arena, Branch, Mark, Node, Re, holds};
use super::rules::RuleId;
use super::scopes::Labels;
use crate::Diagnostic;

/// An index into [`Output::modes`].
pub(super) type ModeId = usize;
pub(super) const MAIN: ModeId = 0;

/// The names of a mode's parameters, and the labels of the groups that are passed for them.
pub(super) const PARAMS: [&str; 4] = ["open", "open2", "open3", "open4"];

pub(super) struct Output {
    pub arena: Arena,
    pub labels: Labels,
    pub header: Header,
    pub modes: Vec<Mode>,
    /// The TextMate rules with a regex that is not written part for part as one rule.
    pub reshaped: FxHashSet<RuleId>,
    /// With the index of the source that each points into.
    pub warnings: Vec<(usize, Diagnostic)>,
}

#[derive(Default)]
pub(super) struct Mode {
    pub name: String,
    /// Whether the imported grammar gave it that name.
    pub is_named: bool,
    pub role: Role,
    /// The source of its rule and the place there, by which modes are put in order.
    pub origin: (usize, usize),
    pub comments: Vec<String>,
    pub params: usize,
    /// The label of `as`.
    pub backdrop: Option<u32>,
    pub items: Vec<Item>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// It is only included.
    #[default]
    List,
    /// It is lexed in, as TextMate does.
    Entered,
    /// A move enters it to test what lies ahead of a token, and it is left after that token.
    Gated,
    /// It is the `main` of a used grammar.
    Language,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Comment(String),
    Include(ModeId),
    /// A move if the branch's body is empty. Without a label it is `_`.
    Rule {
        /// The TextMate rule that it is a part of.
        origin: RuleId,
        label: Option<u32>,
        branch: Branch,
        actions: Vec<Action>,
    },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Action {
    Pop,
    Push(Call),
    Switch(Call),
    Embed(Call, Branch),
}

/// A mode, and for each parameter whether the name in [`PARAMS`] is passed, or else no text.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub mode: ModeId,
    pub passes: Vec<bool>,
}

impl Action {
    pub fn call(&self) -> Option<&Call> {
        match self {
            Self::Pop => None,
            Self::Push(call) | Self::Switch(call) | Self::Embed(call, _) => Some(call),
        }
    }
}

impl Item {
    /// The expressions of a rule, with those of its guards.
    pub fn expressions(&self, arena: &Arena) -> Vec<Re> {
        let Self::Rule { branch, actions, .. } = self else { return vec![] };
        let terminators = actions
            .iter()
            .filter_map(|it| if let Action::Embed(_, until) = it { Some(until) } else { None });
        let conditions = terminators.chain([branch]).flat_map(|it| [it.behind, it.ahead]);
        let guards = conditions.flat_map(|cond| &arena.condition(cond).guards);
        guards.map(|guard| guard.re).chain([branch.body]).collect()
    }
}

impl Output {
    /// The modes that `main` leads to, in the order of the original, and whether each is ever lexed
    /// in and not only included.
    pub fn used_modes(&self) -> Vec<(ModeId, bool)> {
        let (mut uses, mut due) = (vec![None; self.modes.len()], vec![(MAIN, true)]);
        let mut seen = FxHashSet::default();
        while let Some((mode, is_entered)) = due.pop() {
            let known = uses[mode];
            uses[mode] = known.max(Some(is_entered));
            for item in self.modes[mode].items.iter().filter(|_| known.is_none()) {
                let (branch, actions) = match item {
                    Item::Comment(_) => continue,
                    Item::Include(other) => {
                        due.push((*other, false));
                        continue;
                    }
                    Item::Rule { branch, actions, .. } => (branch, actions),
                };
                due.extend(actions.iter().filter_map(Action::call).map(|it| (it.mode, true)));
                let mut parts = vec![branch.body];
                while let Some(re) = parts.pop() {
                    if self.arena.holds(re, holds::MARK) && seen.insert(re) {
                        let node = self.arena.node(re);
                        if let Node::Mark(Mark::Guest(guest), _) = node {
                            due.push((guest as ModeId, true));
                        }
                        parts.extend(node.children());
                    }
                }
            }
        }
        let used = uses.into_iter().enumerate().filter_map(|(mode, uses)| Some((mode, uses?)));
        let mut used = Vec::from_iter(used);
        used.sort_by_key(|&(mode, _)| (mode != MAIN, self.modes[mode].origin));
        used
    }
}
