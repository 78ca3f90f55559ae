//! Leftmost-longest search is lexing with one rule: the matches are its tokens, and the text between
//! them is unmatched. So it takes linear time for the reasons that lexing does.

use std::ops::Range;
use std::sync::Arc;

use super::{Pattern, Refusal};
use crate::grammar::{Label, Mode, Rule, RuleId};
use crate::regex::{Expr, ExprKind, LabelId, Terms};
use crate::{Grammar, Lexer};

impl Pattern {
    /// The matches in `text` that are not empty, each the leftmost and longest after the one before.
    /// A refusal ends them.
    pub fn find<'a>(
        &'a self,
        text: &'a str,
    ) -> impl Iterator<Item = Result<Range<usize>, Refusal>> {
        let mut tokens = self.searcher.tokens(text);
        let mut read = 0;
        std::iter::from_fn(move || {
            while read < text.len() {
                let Some(token) = tokens.next() else {
                    read = text.len();
                    return Some(Err(Refusal::over_budget()));
                };
                read = token.range.end;
                if token.label.is_some() {
                    return Some(Ok(token.range));
                }
            }
            None
        })
    }

    /// Whether the empty string is a match.
    pub fn matches_empty(&self) -> bool {
        let mut terms = Terms::default();
        let term = terms.lower(&self.expr, None);
        terms.nullable(term)
    }
}

impl Grammar {
    /// The labels of its rules and groups, which are the places that a search can be confined to.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().map(|label| &*label.name)
    }
}

pub(super) fn lexer(expr: &Expr) -> Lexer {
    let rule = Rule {
        label: LabelId(0),
        at_line_start: false,
        expr: unlabelled(expr),
        guard: None,
        moves: vec![],
        messages: vec![],
        span: 0..0,
    };
    let main = Mode { name: "main".into(), param: None, rules: vec![RuleId(0)], else_pop: false };
    Lexer::new(Arc::new(Grammar {
        languages: vec!["pattern".into()],
        files: vec![],
        source: Default::default(),
        labels: vec![Label { name: "match".into(), style: None }],
        rules: vec![rule],
        modes: vec![main],
    }))
}

fn unlabelled(expr: &Expr) -> Expr {
    let each = |items: &[Expr]| items.iter().map(unlabelled).collect();
    match expr.kind() {
        ExprKind::Label(_, body) => unlabelled(body),
        ExprKind::Seq(items) => Expr::new(ExprKind::Seq(each(items))),
        ExprKind::Alt(items) => Expr::new(ExprKind::Alt(each(items))),
        &ExprKind::Repeat { ref body, min, max } => {
            Expr::new(ExprKind::Repeat { body: unlabelled(body), min, max })
        }
        _ => expr.clone(),
    }
}
