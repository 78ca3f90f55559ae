//! A checked grammar: every name is resolved, `let`s and `include`s are expanded, and the limits
//! hold. Spans are byte ranges of the `.dlx` text.

use std::ops::{Index, Range};
use std::sync::Arc;

use crate::regex::{Expr, LabelId};
use crate::{Severity, Style};

#[derive(Debug)]
pub struct Grammar {
    /// The grammar's name, then the other language ids that it serves.
    pub(crate) languages: Vec<String>,
    pub(crate) files: Vec<String>,
    /// The `.dlx` text.
    pub(crate) source: Arc<str>,
    pub(crate) labels: Vec<Label>,
    pub(crate) rules: Vec<Rule>,
    /// The first is `main`.
    pub(crate) modes: Vec<Mode>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RuleId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ModeId(pub u32);

impl ModeId {
    pub const MAIN: Self = Self(0);
}

#[derive(Debug)]
pub(crate) struct Label {
    pub name: String,
    /// `None` keeps the colour around it.
    pub style: Option<Style>,
}

#[derive(Debug)]
pub(crate) struct Mode {
    pub name: String,
    pub param: Option<String>,
    /// In order of priority, included ones too, each once.
    pub rules: Vec<RuleId>,
    pub else_pop: bool,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub label: LabelId,
    pub at_line_start: bool,
    pub expr: Expr,
    pub guard: Option<Guard>,
    /// In order.
    pub moves: Vec<Move>,
    /// From `error` and `warning` actions, in order.
    pub messages: Vec<(Severity, String)>,
    /// The whole statement.
    pub span: Range<usize>,
}

#[derive(Debug)]
pub(crate) enum Guard {
    LineEnd,
    Before(Expr),
    NotBefore(Expr),
}

/// An action on the mode stack. There is an argument exactly if the mode has a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    Push(ModeId, Option<Argument>),
    Switch(ModeId, Option<Argument>),
    Pop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Argument {
    /// The text of the token's last group with this label.
    Capture(LabelId),
    /// The parameter of the mode in which the token was matched.
    Param,
}

impl Grammar {
    pub fn name(&self) -> &str {
        &self.languages[0]
    }

    /// The editor language ids that it serves, its name first.
    pub fn languages(&self) -> &[String] {
        &self.languages
    }

    /// The globs of the files that it serves.
    pub fn files(&self) -> &[String] {
        &self.files
    }
}

impl Index<RuleId> for Grammar {
    type Output = Rule;

    fn index(&self, id: RuleId) -> &Rule {
        &self.rules[id.0 as usize]
    }
}

impl Index<ModeId> for Grammar {
    type Output = Mode;

    fn index(&self, id: ModeId) -> &Mode {
        &self.modes[id.0 as usize]
    }
}

impl Index<LabelId> for Grammar {
    type Output = Label;

    fn index(&self, id: LabelId) -> &Label {
        &self.labels[id.0 as usize]
    }
}
