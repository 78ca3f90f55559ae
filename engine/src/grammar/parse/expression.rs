//! Expressions, one function for each level of precedence, loosest first.
//!
//! `depth` counts the groups and prefix operators around, which is what the parser recurses on. The
//! checker holds all nesting to the limit, that of repetitions and regexes too.

use super::rule::GUEST;
use super::{EXPRESSION, Parser, SYNTAX_ERROR};
use crate::grammar::problems::{Annotate, error, nesting_limit, warning};
use crate::grammar::regex::possessive;
use crate::grammar::syntax::{Node, NodeId, NodeKind, Target};
use crate::grammar::tokens::Kind;
use crate::limits::NESTING;

impl Parser<'_> {
    pub(super) fn expression(&mut self, depth: usize) -> NodeId {
        let start = self.next_span().start;
        let first = self.both(depth);
        if self.peek(0) != Kind::Pipe {
            return first;
        }
        let mut items = vec![first];
        while self.eat(Kind::Pipe).is_some() {
            items.push(self.both(depth));
        }
        self.node(start, NodeKind::Either(items))
    }

    fn both(&mut self, depth: usize) -> NodeId {
        let start = self.next_span().start;
        let first = self.sequence(depth);
        if !matches!(self.peek(0), Kind::Ampersand | Kind::Minus) {
            return first;
        }
        let mut items = vec![(false, first)];
        while let operator @ (Kind::Ampersand | Kind::Minus) = self.peek(0) {
            self.take();
            items.push((operator == Kind::Minus, self.sequence(depth)));
        }
        self.node(start, NodeKind::Both(items))
    }

    fn sequence(&mut self, depth: usize) -> NodeId {
        let start = self.next_span().start;
        let first = self.prefixed(depth);
        if !self.at_operand() {
            return first;
        }
        let mut items = vec![first];
        while self.at_operand() {
            items.push(self.prefixed(depth));
        }
        self.node(start, NodeKind::Sequence(items))
    }

    pub(super) fn at_operand(&self) -> bool {
        match self.peek(0) {
            kind if Some(kind) == self.anchor => true,
            Kind::Name if self.at_keyword("after") || self.at_keyword("at") => false,
            Kind::Name => !matches!(self.next_text(), "before" | "not"),
            Kind::Regex => !self.next_text().starts_with("//"),
            kind => matches!(kind, Kind::Text | Kind::Open | Kind::Tilde),
        }
    }

    fn prefixed(&mut self, depth: usize) -> NodeId {
        let operator = match self.next_text() {
            "~" => Some(NodeKind::Not as fn(_) -> _),
            "until" => Some(NodeKind::Until as fn(_) -> _),
            _ => None,
        };
        if depth == NESTING && (operator.is_some() || self.peek(0) == Kind::Open) {
            self.fail(nesting_limit(self.next_span()));
            return self.atom(depth);
        }
        let Some(operator) = operator else { return self.repeated(depth) };
        let start = self.take().start;
        let body = self.prefixed(depth + 1);
        self.node(start, operator(body))
    }

    fn repeated(&mut self, depth: usize) -> NodeId {
        let start = self.next_span().start;
        let mut body = self.atom(depth);
        loop {
            let kind = match self.peek(0) {
                Kind::Star => NodeKind::Repeat { body, min: 0, max: None },
                Kind::Plus => {
                    self.warn_if_meant_possessively(body);
                    NodeKind::Repeat { body, min: 1, max: None }
                }
                Kind::Question => {
                    self.warn_if_meant_lazily();
                    NodeKind::Optional(body)
                }
                Kind::Count => match counts(self.next_text()) {
                    Some((min, max)) => NodeKind::Repeat { body, min, max },
                    None => {
                        self.expected::<()>("`{n}`, `{n,}` or `{n,m}`");
                        return body;
                    }
                },
                _ => return body,
            };
            self.take();
            body = self.node(start, kind);
        }
    }

    /// A `+` comes next, after `body`.
    fn warn_if_meant_possessively(&mut self, body: NodeId) {
        let (Node { span, kind }, plus) = (&self.tree[body], self.next_span());
        let is_repetition = matches!(kind, NodeKind::Repeat { .. } | NodeKind::Optional(_));
        if is_repetition && plus.start == span.end {
            self.problems.add(possessive(self.source, span.clone(), self.previous.start..plus.end));
        }
    }

    fn warn_if_meant_lazily(&mut self) {
        let span = self.previous.start..self.next_span().end;
        if matches!(&self.source[span.clone()], "*?" | "+?") {
            let message = "this is an optional repetition, not a lazy one; \
                           `until E` matches up to and including the first `E`";
            let diagnostic = warning("lazy-quantifier", span.clone(), message);
            self.problems.add(diagnostic.fix("Write `*`, which matches the same", span, "*"));
        }
    }

    fn atom(&mut self, depth: usize) -> NodeId {
        let (token, text) = (self.peek(0), self.next_text());
        if !self.at_operand() || self.is_next_statement_after_hash() {
            self.expected::<()>(EXPRESSION);
            return self.node(self.previous.end, NodeKind::Missing);
        }
        let span = self.take();
        let kind = match token {
            Kind::Open => return self.group(depth + 1),
            Kind::Caret | Kind::Dollar => NodeKind::Anchor,
            Kind::Name if text == "any" => NodeKind::Any,
            Kind::Name => NodeKind::Name,
            _ => {
                let ignore_case = text.ends_with('i');
                let inside = span.start + 1..span.end - 1 - usize::from(ignore_case);
                match token {
                    Kind::Regex => NodeKind::Regex { pattern: inside, ignore_case },
                    _ => NodeKind::Literal { value: self.decode(inside), ignore_case },
                }
            }
        };
        self.node(span.start, kind)
    }

    fn group(&mut self, depth: usize) -> NodeId {
        let open = self.previous.clone();
        let guest = if self.at_region() { self.region_head() } else { None };
        let label = (guest.is_none() && self.peek(0) == Kind::Name && self.peek(1) == Kind::Colon)
            .then(|| {
                let label = self.take();
                self.take();
                label
            });
        let body = self.expression(depth);
        if self.peek(0) == Kind::End && !self.broken {
            self.fail(error(SYNTAX_ERROR, open.clone(), "this `(` is never closed"));
        }
        self.expect(Kind::Close, "`)`");
        let kind = match guest {
            Some(guest) => NodeKind::Region { guest: guest.into(), body },
            None => NodeKind::Group { label, body },
        };
        let group = self.node(open.start, kind);
        if !self.at_keyword("i") || self.next_span().start != self.previous.end {
            return group;
        }
        self.take();
        self.tree.has_caseless_group = true;
        self.node(open.start, NodeKind::IgnoreCase(group))
    }

    /// Even where a `let` is called `in`, no plain group has `in NAME:` at its start.
    fn at_region(&self) -> bool {
        let named = self.next_text() == "in" && self.peek(1) == Kind::Name;
        named && (self.at_keyword("in") || self.peek(2) == Kind::Colon)
    }

    fn region_head(&mut self) -> Option<Target> {
        self.take();
        let guest = self.target(GUEST)?;
        self.expect(Kind::Colon, "`:`, as in `(in GUEST: EXPR)`");
        Some(guest)
    }

    fn node(&mut self, start: usize, kind: NodeKind) -> NodeId {
        self.tree.nodes.push(Node { span: self.since(start), kind });
        NodeId(self.tree.nodes.len() as u32 - 1)
    }
}

/// Reads `{n}`, `{n,}` or `{n,m}`. A huge count saturates, for the checker to refuse.
fn counts(token: &str) -> Option<(u32, Option<u32>)> {
    let number = |digits: &str| {
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        is_number.then(|| digits.parse().unwrap_or(u32::MAX))
    };
    let inside = &token[1..token.len() - 1];
    let (min, max) = inside.split_once(',').unwrap_or((inside, inside));
    let max = if max.trim().is_empty() { None } else { Some(number(max.trim())?) };
    Some((number(min.trim())?, max))
}
