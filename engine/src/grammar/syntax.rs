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
    /// `nodes` are all those of the expression.
    Let {
        name: Span,
        expr: NodeId,
        nodes: Range<usize>,
    },
    Rule(Rule),
    /// The body holds only rules, `include` and `else pop`. A missing name is an empty span.
    Mode {
        name: Span,
        param: Option<Span>,
        body: Vec<Statement>,
    },
    Include(Span),
    ElsePop,
    Paint {
        label: Span,
        style: Option<Span>,
    },
    Test(Test),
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
    pub at_line_start: bool,
    pub expr: NodeId,
    pub guard: Option<Guard>,
    pub actions: Vec<Action>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Guard {
    LineEnd,
    Before(NodeId),
    NotBefore(NodeId),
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
    Message(Severity, String),
}

/// `MODE` or `MODE(ARGUMENT)`.
#[derive(Debug)]
pub(crate) struct Target {
    pub span: Span,
    pub mode: Span,
    pub argument: Option<Span>,
}

#[derive(Debug)]
pub(crate) struct Test {
    /// The whole statement.
    pub span: Span,
    pub input: Text,
    /// The `=>`.
    pub arrow: Span,
    /// Each token's label, which may be `unmatched`, and its text.
    pub expected: Vec<(Span, Text)>,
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
    Group {
        label: Option<Span>,
        body: NodeId,
    },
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
