//! The syntax tree: what was written, and where. A name is its span.
//!
//! A statement with a syntax error keeps the part before the error. Expression nodes live in one
//! list, children first, so dropping a tree does not recurse.

use std::ops::{Index, Range};

use crate::Severity;

/// Bytes of the `.dlx` text.
pub(crate) type Span = Range<usize>;

#[derive(Debug, Default)]
pub(crate) struct Tree {
    pub statements: Vec<Statement>,
    pub nodes: Vec<Node>,
    /// What each syntax error left unread of its statement, which may be nothing.
    pub skipped: Vec<Span>,
    /// Whether there is an `(EXPR)i`.
    pub has_caseless_group: bool,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub span: Span,
    pub kind: StatementKind,
    /// Whether a syntax error cut it short.
    pub broken: bool,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Language(Vec<Text>),
    Files(Vec<Text>),
    FirstLine(Condition),
    Comments(Vec<Text>),
    Brackets(Vec<Text>),
    Quotes(Vec<Text>),
    Use(Span),
    /// `nodes` are all those of the expression.
    Let {
        name: Span,
        expr: NodeId,
        nodes: Range<usize>,
    },
    Rule(Rule),
    Move(Move),
    /// A missing name is an empty span.
    Mode {
        name: Span,
        params: Vec<Span>,
        /// The label after `as`.
        backdrop: Option<Span>,
        body: Vec<Statement>,
    },
    Include(Span),
    ElsePop,
    ElseSwitch(Target),
    ElseSkip,
    FirstWins,
    /// The message, or `None` for `ok`.
    Unclosed(Option<Text>),
    Paint {
        label: Span,
        style: Option<Span>,
    },
    Test(Test),
}

impl StatementKind {
    /// Whether it says something of a mode: of `main`, if it stands at the top level.
    pub fn belongs_to_mode(&self) -> bool {
        self.is_else()
            || matches!(
                self,
                Self::Rule(_)
                    | Self::Move(_)
                    | Self::Include(_)
                    | Self::FirstWins
                    | Self::Unclosed(_)
            )
    }

    pub fn is_else(&self) -> bool {
        matches!(self, Self::ElsePop | Self::ElseSwitch(_) | Self::ElseSkip)
    }
}

/// A quoted string, with its escapes decoded. The span has the quotes.
#[derive(Debug)]
pub(crate) struct Text {
    pub span: Span,
    pub value: String,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub label: Span,
    pub expr: NodeId,
    pub guards: Guards,
    pub actions: Vec<Action>,
}

#[derive(Debug)]
pub(crate) struct Move {
    /// The `on`.
    pub word: Span,
    pub guards: Guards,
    pub actions: Vec<Action>,
}

/// `[^] [EXPR] [GUARD…]`.
#[derive(Debug)]
pub(crate) struct Condition {
    pub expr: Option<NodeId>,
    pub guards: Guards,
}

#[derive(Debug)]
pub(crate) struct Guards {
    pub at_line_start: bool,
    pub list: Vec<(Span, Guard)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Guard {
    LineEnd,
    Before(NodeId),
    NotBefore(NodeId),
    After(NodeId),
    NotAfter(NodeId),
    AtEntry,
    NotAtEntry,
}

#[derive(Debug)]
pub(crate) struct Action {
    pub span: Span,
    pub kind: ActionKind,
}

#[derive(Debug)]
pub(crate) enum ActionKind {
    Push(Target),
    Switch(Target),
    Pop,
    Embed(Target, Condition),
    Message(Severity, String),
}

/// `MODE` or `MODE(ARGUMENT, …)`. As a guest it can also be `language(ARGUMENT)`.
#[derive(Debug)]
pub(crate) struct Target {
    pub span: Span,
    pub mode: Span,
    pub arguments: Vec<Argument>,
}

#[derive(Debug)]
pub(crate) enum Argument {
    /// A label or a parameter.
    Name(Span),
    /// The label in `indent(LABEL)`.
    Indent(Span),
    Literal(Text),
}

#[derive(Debug)]
pub(crate) struct Test {
    /// The whole statement.
    pub span: Span,
    pub input: Text,
    /// The `=>`, unless only diagnostics are asserted.
    pub arrow: Option<Span>,
    pub expected: Vec<ExpectedToken>,
    /// From `->` to the end, and what is listed there: nothing for `ok`.
    pub diagnostics: Option<(Span, Vec<ExpectedDiagnostic>)>,
}

#[derive(Debug)]
pub(crate) struct ExpectedToken {
    /// May be `unmatched`.
    pub label: Span,
    pub text: Text,
    /// The parentheses, and the label and text of each group listed in them.
    pub inner: Option<(Span, Vec<(Span, Text)>)>,
}

#[derive(Debug)]
pub(crate) struct ExpectedDiagnostic {
    pub span: Span,
    pub severity: Severity,
    /// The text under the squiggle.
    pub text: Text,
    /// A part of the message.
    pub message: Option<Text>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeId(pub u32);

#[derive(Debug)]
pub(crate) struct Node {
    pub span: Span,
    pub kind: NodeKind,
}

#[derive(Debug)]
pub(crate) enum NodeKind {
    /// Stands where a syntax error left no expression.
    Missing,
    Literal {
        value: String,
        ignore_case: bool,
    },
    /// `pattern` is what lies between the slashes.
    Regex {
        pattern: Span,
        ignore_case: bool,
    },
    Name,
    Any,
    /// `$` inside `before`, or `^` inside `after`.
    Anchor,
    Group {
        label: Option<Span>,
        body: NodeId,
    },
    /// `(in GUEST: EXPR)`.
    Region {
        guest: Box<Target>,
        body: NodeId,
    },
    /// A group with the `i` after it.
    IgnoreCase(NodeId),
    Optional(NodeId),
    Repeat {
        body: NodeId,
        min: u32,
        max: Option<u32>,
    },
    Not(NodeId),
    Until(NodeId),
    Sequence(Vec<NodeId>),
    /// A chain of `&` and `-`; an operand is marked if it follows a `-`.
    Both(Vec<(bool, NodeId)>),
    Either(Vec<NodeId>),
}

impl Index<NodeId> for Tree {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}
