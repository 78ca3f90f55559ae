//! Expressions with the structure that their author gave them, which POSIX values depend on.
//!
//! Nothing is simplified here. A `let` is shared, not copied, so walk with a memo keyed by
//! [`Expr::address`]. Sequences and alternations are lists, so only nesting makes a tree deep.

use std::sync::Arc;

use super::CharSet;

/// An index into a grammar's labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LabelId(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Expr(Arc<Node>);

#[derive(Debug)]
struct Node {
    kind: ExprKind,
    size: usize,
    depth: usize,
    has_labels: bool,
    has_param: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// The empty string.
    Empty,
    /// One character of the set. The empty set matches nothing.
    Set(CharSet),
    /// Two or more, nesting to the right.
    Seq(Vec<Expr>),
    /// Two or more, nesting to the right. `E?` is `E | ""`.
    Alt(Vec<Expr>),
    Repeat {
        body: Expr,
        min: u32,
        max: Option<u32>,
    },
    Label(LabelId, Expr),
    /// Two or more. `E - F` is `E & ~F`. Like `Not` and `Until`, it holds no labels.
    And(Vec<Expr>),
    Not(Expr),
    Until(Expr),
    /// The text that was passed to the current mode.
    Param,
}

impl Expr {
    pub fn new(kind: ExprKind) -> Self {
        let children = kind.children();
        Self(Arc::new(Node {
            size: children.iter().fold(1, |size: usize, child| size.saturating_add(child.size())),
            depth: 1 + children.iter().map(Expr::depth).max().unwrap_or(0),
            has_labels: matches!(kind, ExprKind::Label(..))
                || children.iter().any(Expr::has_labels),
            has_param: matches!(kind, ExprKind::Param) || children.iter().any(Expr::has_param),
            kind,
        }))
    }

    /// A sequence of any length.
    pub fn seq(mut items: Vec<Expr>) -> Self {
        match items.len() {
            0 => Self::new(ExprKind::Empty),
            1 => items.remove(0),
            _ => Self::new(ExprKind::Seq(items)),
        }
    }

    pub fn kind(&self) -> &ExprKind {
        &self.0.kind
    }

    /// Nodes in the tree, a shared one counted each time it is used.
    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn depth(&self) -> usize {
        self.0.depth
    }

    pub fn has_labels(&self) -> bool {
        self.0.has_labels
    }

    pub fn has_param(&self) -> bool {
        self.0.has_param
    }

    /// Identifies this node for as long as it lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }
}

impl ExprKind {
    pub fn children(&self) -> &[Expr] {
        match self {
            Self::Empty | Self::Set(_) | Self::Param => &[],
            Self::Seq(items) | Self::Alt(items) | Self::And(items) => items,
            Self::Repeat { body, .. }
            | Self::Label(_, body)
            | Self::Not(body)
            | Self::Until(body) => std::slice::from_ref(body),
        }
    }
}
