//! Expressions cut down to the structure that the wanted part of a value depends on.
//!
//! How a text is split around a subexpression depends on that subexpression's language alone. So
//! where nobody asks about the inside, one bit-free term stands for all of it.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::regex::{Expr, ExprKind, LabelId, Params, TermId, Terms};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Every choice and round.
    Value,
    /// Only where labelled groups open and close.
    Captures,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NodeId(u32);

pub(super) enum Node {
    Leaf(TermId),
    Seq(Vec<NodeId>),
    Alt(Vec<NodeId>),
    Repeat {
        body: NodeId,
        min: u32,
        max: Option<u32>,
    },
    /// Without a label it only marks its end, for a value that is plain text.
    Group(Option<LabelId>, NodeId),
}

pub(super) struct Nodes {
    pub detail: Detail,
    /// Each with the index from which on all of a sequence's items are nullable; for other nodes
    /// 0 if they are nullable, else 1.
    nodes: Vec<(Node, u32)>,
    /// Holding the expression keeps its address taken.
    compiled: FxHashMap<(usize, Option<Params>), (Expr, NodeId)>,
    children: usize,
}

fn key(expr: &Expr, params: Option<&Params>) -> (usize, Option<Params>) {
    (expr.address(), params.filter(|_| expr.has_param()).cloned())
}

impl Nodes {
    pub fn new(detail: Detail) -> Self {
        Self { detail, nodes: Vec::new(), compiled: FxHashMap::default(), children: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.nodes.len() * 160 + self.children * size_of::<NodeId>()
    }

    pub fn nullable_from(&self, id: NodeId) -> u32 {
        self.nodes[id.0 as usize].1
    }

    pub fn nullable(&self, id: NodeId) -> bool {
        self.nullable_from(id) == 0
    }

    pub fn terms(&mut self) -> impl Iterator<Item = &mut TermId> {
        self.nodes.iter_mut().filter_map(|(node, _)| match node {
            Node::Leaf(term) => Some(term),
            _ => None,
        })
    }

    pub fn compiled(&self, expr: &Expr, params: Option<&Params>) -> Option<NodeId> {
        self.compiled.get(&key(expr, params)).map(|&(_, id)| id)
    }

    pub fn compile(&mut self, expr: &Expr, params: Option<&Params>, terms: &mut Terms) -> NodeId {
        if let Some(known) = self.compiled(expr, params) {
            return known;
        }
        let opaque = self.detail == Detail::Captures && !expr.has_labels();
        let mut children = Vec::new();
        if !opaque && !is_plain_text(expr) {
            for child in expr.kind().children() {
                children.push(self.compile(child, params, terms));
            }
        }
        self.children += children.len();
        let node = match *expr.kind() {
            _ if opaque => Node::Leaf(terms.lower(expr, params)),
            ExprKind::Empty | ExprKind::Set(_) | ExprKind::Anchor => {
                Node::Leaf(terms.lower(expr, params))
            }
            ExprKind::Seq(_) => Node::Seq(children),
            ExprKind::Alt(_) => Node::Alt(children),
            ExprKind::Repeat { min, max, .. } => Node::Repeat { body: children[0], min, max },
            ExprKind::Label(label, _) => Node::Group(Some(label), children[0]),
            ExprKind::And(_) | ExprKind::Not(_) | ExprKind::Until(_) | ExprKind::Param { .. } => {
                let text = Node::Leaf(terms.lower(expr, params));
                Node::Group(None, self.add(text, terms))
            }
        };
        let id = self.add(node, terms);
        self.compiled.insert(key(expr, params), (expr.clone(), id));
        id
    }

    fn add(&mut self, node: Node, terms: &Terms) -> NodeId {
        let nullable_from = match &node {
            Node::Seq(items) => items
                .iter()
                .rposition(|&item| !self.nullable(item))
                .map_or(0, |last| last as u32 + 1),
            &Node::Leaf(term) => u32::from(!terms.nullable(term)),
            Node::Alt(items) => u32::from(!items.iter().any(|&item| self.nullable(item))),
            &Node::Repeat { body, min, .. } => u32::from(min > 0 && !self.nullable(body)),
            &Node::Group(_, body) => u32::from(!self.nullable(body)),
        };
        self.nodes.push((node, nullable_from));
        NodeId(self.nodes.len() as u32 - 1)
    }
}

fn is_plain_text(expr: &Expr) -> bool {
    matches!(expr.kind(), ExprKind::And(_) | ExprKind::Not(_) | ExprKind::Until(_))
}

impl Index<NodeId> for Nodes {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize].0
    }
}
