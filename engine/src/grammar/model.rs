//! A checked grammar: every name is resolved, `let`s and `include`s are expanded, and the limits
//! hold.
//!
//! It holds copies of the labels, rules and modes of every grammar that it uses, so one id names
//! any of them. Its own rules and modes come first. A span is a byte range of its unit's `.dlx`
//! text.

use std::ops::{Index, Range};
use std::sync::Arc;

use crate::regex::{Expr, ExprKind, LabelId, Param};
use crate::{Severity, Style};

#[derive(Debug)]
pub struct Grammar {
    pub(crate) header: Header,
    /// Its own file, then the used ones.
    pub(crate) units: Vec<Unit>,
    pub(crate) labels: Vec<Label>,
    pub(crate) rules: Vec<Rule>,
    /// The first is `main`.
    pub(crate) modes: Vec<Mode>,
}

/// What a grammar says about its language, apart from how to lex it.
#[derive(Debug, Default)]
pub(crate) struct Header {
    /// The grammar's name, then the other language ids that it serves.
    pub languages: Vec<String>,
    pub files: Vec<String>,
    /// One for each `firstline`.
    pub first_lines: Vec<Condition>,
    /// Openers, with a closer unless the comment ends with its line.
    pub comments: Vec<(String, Option<String>)>,
    pub brackets: Vec<(String, String)>,
    pub quotes: Vec<String>,
}

/// One `.dlx` file.
#[derive(Clone, Debug)]
pub(crate) struct Unit {
    /// The caller's key for the file.
    pub id: Arc<str>,
    pub name: String,
    pub source: Arc<str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct UnitId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RuleId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ModeId(pub u32);

impl UnitId {
    pub const OWN: Self = Self(0);
}

impl ModeId {
    pub const MAIN: Self = Self(0);
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    /// Empty for a region's.
    pub name: String,
    /// `None` keeps the colour around it.
    pub style: Option<Style>,
    /// Each `(in GUEST: …)` has a label of its own, with this.
    pub guest: Option<Guest>,
    pub unit: UnitId,
}

#[derive(Clone, Debug)]
pub(crate) struct Mode {
    pub name: String,
    pub params: Vec<String>,
    /// In order of priority, included ones and moves too, each once.
    pub rules: Vec<RuleId>,
    pub first_wins: bool,
    pub otherwise: Otherwise,
    /// From `as LABEL`: the colour of text that has none of its own.
    pub backdrop: Option<LabelId>,
    pub unclosed: Unclosed,
    pub unit: UnitId,
}

/// What happens where no rule matches. `else skip` is a rule: see [`RuleKind::Skip`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Otherwise {
    Unmatched,
    Pop,
    Switch(Target),
}

/// What is said if the text ends with a mode open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Unclosed {
    /// There is no `unclosed` line.
    Default,
    Ok,
    Message(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub kind: RuleKind,
    pub label: LabelId,
    pub expr: Expr,
    pub guards: Guards,
    /// In order.
    pub actions: Vec<Action>,
    pub embed: Option<Box<Embed>>,
    /// From `error` and `warning` actions, in order.
    pub messages: Vec<(Severity, String)>,
    /// The whole statement.
    pub span: Range<usize>,
    pub unit: UnitId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RuleKind {
    Token,
    /// `else skip`, as a last rule `_ = any` that `include` leaves behind.
    Skip,
    /// `on`, with the label `_` and the empty string for an expression.
    Move,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Guards {
    pub at_line_start: bool,
    /// From `at entry` or `not at entry`.
    pub at_entry: Option<bool>,
    /// The others, as written.
    pub list: Vec<Guard>,
    /// Where each in `list` is written.
    pub spans: Vec<Range<usize>>,
    /// What all the text after the token must match for the look-aheads in `list` to hold.
    pub ahead: Option<Expr>,
    /// What all the text before the token must match for the look-behinds in `list` to hold.
    pub behind: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) enum Guard {
    LineEnd,
    Before(Expr),
    NotBefore(Expr),
    After(Expr),
    NotAfter(Expr),
}

/// A place where an expression starts a match, which may be empty, whose guards hold.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub expr: Expr,
    pub guards: Guards,
    /// What all the text from the place on must match: `expr`, then `guards.ahead`.
    pub ahead: Expr,
}

/// A change to the mode stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Push(Target),
    Switch(Target),
    Pop,
}

/// A mode, with an argument for each of its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub mode: ModeId,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Argument {
    /// The text of the token's last group with this label.
    Capture(LabelId),
    /// A space for each character before that group on its line.
    Indent(LabelId),
    /// A parameter of the mode in which the token was matched.
    Param(u32),
    Literal(Param),
}

#[derive(Clone, Debug)]
pub(crate) struct Embed {
    pub guest: Guest,
    pub until: Condition,
    /// What the parameters in `until` stand for. They are not the mode's.
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Guest {
    Mode(Target),
    /// The grammar that this text names.
    Language(Argument),
}

impl Grammar {
    pub fn name(&self) -> &str {
        &self.header.languages[0]
    }

    /// The editor language ids that it serves, its name first.
    pub fn languages(&self) -> &[String] {
        &self.header.languages
    }

    /// The globs of the files that it serves.
    pub fn files(&self) -> &[String] {
        &self.header.files
    }

    /// Whether the grammar with this [id](crate::GrammarSource::id) is this one, or one that it uses.
    #[doc(hidden)]
    pub fn is_built_from(&self, id: &str) -> bool {
        self.units.iter().any(|unit| *unit.id == *id)
    }

    /// The modes that can replace `mode`: by the `switch` of one of its rules, then by its `else`.
    pub(crate) fn switches_from(&self, mode: ModeId) -> impl Iterator<Item = &Target> {
        let actions = self[mode].rules.iter().flat_map(|&rule| &self[rule].actions);
        let switches = actions.filter(|action| matches!(action, Action::Switch(_)));
        switches.filter_map(Action::target).chain(self[mode].otherwise.target())
    }

    /// The modes that lex `(in …)` groups.
    pub(crate) fn group_guests(&self) -> impl Iterator<Item = &Target> {
        self.labels.iter().filter_map(|label| label.guest.as_ref()?.target())
    }
}

impl Label {
    /// Whether it is `_`, which takes away the colour of the labels around it.
    pub fn is_blank(&self) -> bool {
        self.name == "_"
    }
}

impl Mode {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            params: vec![],
            rules: vec![],
            first_wins: false,
            otherwise: Otherwise::Unmatched,
            backdrop: None,
            unclosed: Unclosed::Default,
            unit: UnitId::OWN,
        }
    }

    /// Whether it is an error for the text to end while this mode is pushed.
    pub fn must_close(&self) -> bool {
        match self.unclosed {
            Unclosed::Default => self.otherwise != Otherwise::Pop,
            Unclosed::Ok => false,
            Unclosed::Message(_) => true,
        }
    }
}

impl Rule {
    /// A rule without guards or actions.
    pub fn new(kind: RuleKind, label: LabelId, expr: Expr, span: Range<usize>) -> Self {
        Self {
            kind,
            label,
            expr,
            guards: Guards::default(),
            actions: vec![],
            embed: None,
            messages: vec![],
            span,
            unit: UnitId::OWN,
        }
    }

    /// Whether more than the text ahead decides if it is tried at all: it is a move, or looks
    /// behind.
    pub fn is_conditional(&self) -> bool {
        self.kind == RuleKind::Move || self.guards.behind.is_some()
    }

    /// The mode that it switches to, if that is its one action and passes nothing.
    pub fn plain_switch(&self) -> Option<ModeId> {
        match &self.actions[..] {
            [Action::Switch(to)] if to.arguments.is_empty() => Some(to.mode),
            _ => None,
        }
    }

    /// The modes that its actions enter, a guest among them.
    pub fn targets(&self) -> impl Iterator<Item = &Target> {
        let guest = self.embed.as_ref().and_then(|embed| embed.guest.target());
        self.actions.iter().filter_map(Action::target).chain(guest)
    }
}

impl Guards {
    pub fn new(at_line_start: bool, at_entry: Option<bool>, list: Vec<Guard>) -> Self {
        let (mut ahead, mut behind) = (vec![], vec![]);
        let starting = |expr: &Expr| Expr::seq(vec![expr.clone(), Expr::any_text()]);
        let ending = |expr: &Expr| Expr::seq(vec![Expr::any_text(), expr.clone()]);
        for guard in &list {
            match guard {
                Guard::LineEnd => ahead.push(starting(&Expr::new(ExprKind::Anchor))),
                Guard::Before(expr) => ahead.push(starting(expr)),
                Guard::NotBefore(expr) => ahead.push(Expr::new(ExprKind::Not(starting(expr)))),
                Guard::After(expr) => behind.push(ending(expr)),
                Guard::NotAfter(expr) => behind.push(Expr::new(ExprKind::Not(ending(expr)))),
            }
        }
        let all = |mut parts: Vec<Expr>| match parts.len() {
            0 | 1 => parts.pop(),
            _ => Some(Expr::new(ExprKind::And(parts))),
        };
        Self {
            at_line_start,
            at_entry,
            list,
            spans: vec![],
            ahead: all(ahead),
            behind: all(behind),
        }
    }
}

impl Condition {
    pub fn new(expr: Expr, guards: Guards) -> Self {
        let rest = guards.ahead.clone().unwrap_or_else(Expr::any_text);
        Self { ahead: Expr::seq(vec![expr.clone(), rest]), expr, guards }
    }
}

impl Action {
    pub fn target(&self) -> Option<&Target> {
        match self {
            Self::Push(target) | Self::Switch(target) => Some(target),
            Self::Pop => None,
        }
    }
}

impl Otherwise {
    /// The mode that `else switch` enters.
    pub fn target(&self) -> Option<&Target> {
        match self {
            Self::Switch(target) => Some(target),
            Self::Unmatched | Self::Pop => None,
        }
    }
}

impl Guest {
    pub fn target(&self) -> Option<&Target> {
        match self {
            Self::Mode(target) => Some(target),
            Self::Language(_) => None,
        }
    }
}

macro_rules! index_by {
    ($id:ty, $list:ident, $item:ty) => {
        impl Index<$id> for Grammar {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$list[id.0 as usize]
            }
        }
    };
}

index_by!(UnitId, units, Unit);
index_by!(LabelId, labels, Label);
index_by!(RuleId, rules, Rule);
index_by!(ModeId, modes, Mode);
