//! Builds an [`Expr`] with the structure that was written: parentheses add no node, but what they
//! hold is never merged into what is around them.

use super::Checker;
use crate::grammar::problems::{Annotate, error, nesting_limit, repetition_limit};
use crate::grammar::regex::{Flags, Setting};
use crate::grammar::syntax::{Node, NodeId, NodeKind, Span, Tree};
use crate::grammar::{GroupSource, advice};
use crate::limits::{EXPRESSION_NODES, NESTING, REPETITION, TREE_DEPTH};
use crate::regex::{CharSet, Expr, ExprKind, LabelId};

/// What lies around a part of an expression.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// Groups and unary operators.
    pub depth: usize,
    /// The innermost thing that cannot hold a label, as a message names it.
    pub bars_labels: Option<&'static str>,
    pub setting: Setting,
    /// Whether it is inside `(…)i`.
    pub ignore_case: bool,
}

impl Place {
    fn within(self, bars_labels: Option<&'static str>) -> Self {
        Self { bars_labels: bars_labels.or(self.bars_labels), setting: Setting::default(), ..self }
    }

    fn operand(self, bars_labels: Option<&'static str>) -> Self {
        let setting = Setting { operand: true, ..Setting::default() };
        Self { depth: self.depth + 1, setting, ..self.within(bars_labels) }
    }
}

impl<'a> Checker<'a> {
    /// A whole expression, held to the limits.
    pub(super) fn expression(&mut self, root: NodeId, place: Place) -> Expr {
        self.too_nested = false;
        let expr = self.node(root, place);
        let (code, passed) = if expr.size() > EXPRESSION_NODES {
            ("expression-size-limit", format!("size limit of {EXPRESSION_NODES} nodes"))
        } else if expr.depth() > TREE_DEPTH {
            ("nesting-limit", format!("depth limit of {TREE_DEPTH} levels"))
        } else {
            return expr;
        };
        let message = format!("with its `let`s expanded, this expression passes the {passed}");
        self.problems.add(error(code, self.tree[root].span.clone(), message));
        self.empty.clone()
    }

    fn node(&mut self, id: NodeId, place: Place) -> Expr {
        let tree: &'a Tree = self.tree;
        let Node { span, kind } = &tree[id];
        if !self.may_nest(place.depth, || span.clone()) {
            return self.empty.clone();
        }
        let kind = match kind {
            NodeKind::Missing => ExprKind::Empty,
            NodeKind::Any => ExprKind::Set(CharSet::any()),
            NodeKind::Anchor => ExprKind::Anchor,
            NodeKind::Literal { value, ignore_case } => {
                return self.literal(value, *ignore_case || place.ignore_case);
            }
            NodeKind::Regex { pattern, ignore_case } => {
                return self.regex(span, pattern, *ignore_case || place.ignore_case, place);
            }
            NodeKind::Name => return self.name(span, place),
            NodeKind::Group { label, body } => {
                let inside = Place { depth: place.depth + 1, ..place.within(None) };
                let Some(name) = label else { return self.node(*body, inside) };
                let prefix = name.start..self.tree[*body].span.start;
                let label = self.open_label(name, (prefix, ""), place);
                let body = self.node(*body, inside);
                return self.labelled(label, name, span, body);
            }
            NodeKind::Region { guest, body } => {
                let inside = Place { depth: place.depth + 1, ..place.within(Some("a region")) };
                let (label, is_new) = self.labels.region(span.start);
                if let Some(context) = place.bars_labels {
                    let message = format!("{context} cannot hold a region");
                    self.problems.add(error("misplaced-label", guest.span.clone(), message));
                } else if is_new {
                    self.new_regions.push((label, guest));
                }
                return Expr::region(label, self.node(*body, inside));
            }
            NodeKind::IgnoreCase(group) => {
                return self.node(*group, Place { ignore_case: true, ..place });
            }
            NodeKind::Optional(body) => {
                ExprKind::Alt(vec![self.node(*body, place.operand(None)), self.empty.clone()])
            }
            NodeKind::Repeat { body, min, max } => {
                self.check_counts(*min, *max, self.tree[*body].span.end..span.end);
                ExprKind::Repeat {
                    body: self.node(*body, place.operand(None)),
                    min: *min,
                    max: *max,
                }
            }
            NodeKind::Not(body) => {
                ExprKind::Not(self.node(*body, place.operand(Some("an operand of `~`"))))
            }
            NodeKind::Until(body) => {
                ExprKind::Until(self.node(*body, place.operand(Some("an operand of `until`"))))
            }
            NodeKind::Sequence(items) => ExprKind::Seq(self.sequence(items, place)),
            NodeKind::Both(items) => ExprKind::And(self.both(items, place)),
            NodeKind::Either(items) => {
                let spans = items.iter().map(|&item| tree[item].span.clone()).collect();
                let items = items.iter().map(|item| self.node(*item, place.within(None))).collect();
                return self.index.alternation(items, spans);
            }
        };
        Expr::new(kind)
    }

    fn literal(&mut self, value: &str, ignore_case: bool) -> Expr {
        let flags = Flags { ignore_case, ..Flags::default() };
        Expr::seq(value.chars().map(|c| self.classes.character(c, flags)).collect())
    }

    fn sequence(&mut self, items: &[NodeId], place: Place) -> Vec<Expr> {
        let build = |(at, item): (usize, &NodeId)| {
            let first = place.setting.first && at == 0;
            let last = place.setting.last && at + 1 == items.len();
            self.node(*item, Place { setting: Setting { first, last, operand: false }, ..place })
        };
        items.iter().enumerate().map(build).collect()
    }

    fn both(&mut self, items: &[(bool, NodeId)], place: Place) -> Vec<Expr> {
        let place = place.within(Some("an operand of `&` or `-`"));
        let build = |&(subtracted, item): &(bool, NodeId)| {
            let expr = self.node(item, place);
            if subtracted { Expr::new(ExprKind::Not(expr)) } else { expr }
        };
        items.iter().map(build).collect()
    }

    /// Reports the first place in an expression that is nested too deeply.
    pub(super) fn may_nest(&mut self, depth: usize, span: impl FnOnce() -> Span) -> bool {
        if depth > NESTING {
            let span = span();
            if !std::mem::replace(&mut self.too_nested, true) && !self.broken {
                self.problems.add(nesting_limit(span.clone()));
            }
            self.index.unread.push(span);
        }
        depth <= NESTING
    }

    pub(super) fn check_counts(&mut self, min: u32, max: Option<u32>, span: Span) {
        if max.unwrap_or(0).max(min) > REPETITION {
            self.problems.add(repetition_limit(span));
        } else if let Some(max) = max.filter(|max| *max < min) {
            let diagnostic =
                error("invalid-repetition", span.clone(), "the smaller count comes first");
            self.problems.add(diagnostic.fix("Swap the counts", span, &format!("{{{max},{min}}}")));
        }
    }

    /// The label of a group. `unlabel` is the edit that makes the group a plain one.
    pub(super) fn open_label(
        &mut self,
        name: &Span,
        unlabel: (Span, &str),
        place: Place,
    ) -> LabelId {
        if let Some(context) = place.bars_labels {
            let diagnostic =
                error("misplaced-label", name.clone(), format!("{context} cannot hold a label"))
                    .hint(advice::for_barred_label(context));
            self.problems.add(diagnostic.edits("Remove the label", &[unlabel]));
        }
        self.label(name)
    }

    pub(super) fn labelled(
        &mut self,
        label: LabelId,
        name: &Span,
        span: &Span,
        body: Expr,
    ) -> Expr {
        let expr = Expr::new(ExprKind::Label(label, body));
        let group = GroupSource { name: name.clone(), span: span.clone(), expr: expr.clone() };
        self.index.groups.push(group);
        expr
    }
}
