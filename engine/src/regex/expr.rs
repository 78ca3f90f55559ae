//! Expressions with the structure that their author gave them, which POSIX values depend on.
//!
//! Nothing is simplified here. A `let` is shared, not copied, so walk with a memo keyed by
//! [`Expr::address`]. Sequences and alternations are lists, so only nesting makes a tree deep.

use std::sync::Arc;

use rustc_hash::FxHashMap;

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
    has_anchor: bool,
    has_region: bool,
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
    /// One of the texts that were passed to the current mode.
    Param {
        index: u32,
        ignore_case: bool,
    },
    /// The empty string, at a line's end in a look-ahead and at a line's start in a look-behind.
    Anchor,
}

impl Expr {
    pub fn new(kind: ExprKind) -> Self {
        Self::build(kind, false)
    }

    /// A labelled group whose text a guest lexes. It holds no labels.
    pub fn region(label: LabelId, body: Expr) -> Self {
        Self::build(ExprKind::Label(label, body), true)
    }

    fn build(kind: ExprKind, is_region: bool) -> Self {
        let children = kind.children();
        Self(Arc::new(Node {
            size: children.iter().fold(1, |size: usize, child| size.saturating_add(child.size())),
            depth: 1 + children.iter().map(Expr::depth).max().unwrap_or(0),
            has_labels: matches!(kind, ExprKind::Label(..))
                || children.iter().any(Expr::has_labels),
            has_param: matches!(kind, ExprKind::Param { .. })
                || children.iter().any(Expr::has_param),
            has_anchor: matches!(kind, ExprKind::Anchor) || children.iter().any(Expr::has_anchor),
            has_region: is_region || children.iter().any(Expr::has_region),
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

    /// `any*`.
    pub fn any_text() -> Self {
        let body = Self::new(ExprKind::Set(CharSet::any()));
        Self::new(ExprKind::Repeat { body, min: 0, max: None })
    }

    /// The same expression with other label ids. `copies` keeps shared nodes shared.
    pub fn relabelled(
        &self,
        new_id: &impl Fn(LabelId) -> LabelId,
        copies: &mut FxHashMap<usize, Expr>,
    ) -> Self {
        if !self.has_labels() {
            return self.clone();
        }
        if let Some(known) = copies.get(&self.address()) {
            return known.clone();
        }
        let mut copy = |child: &Expr| child.relabelled(new_id, copies);
        let copy = match self.kind() {
            ExprKind::Label(label, body) => Self::build(
                ExprKind::Label(new_id(*label), copy(body)),
                self.has_region() && !body.has_region(),
            ),
            ExprKind::Seq(items) => Self::new(ExprKind::Seq(items.iter().map(copy).collect())),
            ExprKind::Alt(items) => Self::new(ExprKind::Alt(items.iter().map(copy).collect())),
            &ExprKind::Repeat { ref body, min, max } => {
                Self::new(ExprKind::Repeat { body: copy(body), min, max })
            }
            _ => unreachable!("nothing else holds a label"),
        };
        copies.insert(self.address(), copy.clone());
        copy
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

    pub fn has_anchor(&self) -> bool {
        self.0.has_anchor
    }

    pub fn has_region(&self) -> bool {
        self.0.has_region
    }

    /// Identifies this node for as long as it lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }
}

impl ExprKind {
    pub fn children(&self) -> &[Expr] {
        match self {
            Self::Empty | Self::Set(_) | Self::Param { .. } | Self::Anchor => &[],
            Self::Seq(items) | Self::Alt(items) | Self::And(items) => items,
            Self::Repeat { body, .. }
            | Self::Label(_, body)
            | Self::Not(body)
            | Self::Until(body) => std::slice::from_ref(body),
        }
    }
}
