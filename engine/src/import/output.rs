//! The grammar that is to be printed.

use super::header::Header;
use super::regex::{Arena, Branch};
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
    /// With the index of the source that each points into.
    pub warnings: Vec<(usize, Diagnostic)>,
}

#[derive(Default)]
pub(super) struct Mode {
    pub name: String,
    pub role: Role,
    /// The source of its rule and the place there, by which modes are put in order.
    pub origin: (usize, usize),
    pub comments: Vec<String>,
    pub params: usize,
    /// The label of `as`.
    pub backdrop: Option<u32>,
    pub items: Vec<Item>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Role {
    /// It is only included.
    #[default]
    List,
    /// It is lexed in, as TextMate does.
    Entered,
    /// It is left after one token, which a move has found to match.
    Gated,
    /// It is the `main` of a used grammar.
    Language,
}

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

#[derive(Clone)]
pub(super) enum Action {
    Pop,
    Push(Call),
    Switch(Call),
    Embed(Call, Branch),
}

/// A mode, and for each parameter whether the name in [`PARAMS`] is passed, or else no text.
#[derive(Clone)]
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
