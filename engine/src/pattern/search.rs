//! Leftmost-longest search is lexing with two rules: the pattern, and one for the text between its
//! matches. So it takes linear time for the reasons that lexing does.

use std::ops::Range;
use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::{Pattern, Refusal};
use crate::grammar::{Header, Label, Mode, Rule, RuleId, RuleKind, Unit, UnitId};
use crate::regex::{CharSet, Expr, ExprKind, LabelId, TermId, Terms};
use crate::{Grammar, Lexer};

const MATCH: &str = "match";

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
                if token.label == Some(MATCH) {
                    return Some(Ok(token.range));
                }
            }
            None
        })
    }
}

impl Grammar {
    /// The labels of its rules and groups, which are the places that a search can be confined to.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().filter(|label| label.guest.is_none()).map(|label| &*label.name)
    }
}

pub(super) fn lexer(expr: &Expr) -> Lexer {
    let rule = |label, expr| Rule::new(RuleKind::Token, LabelId(label), expr, 0..0);
    let label =
        |name: &str| Label { name: name.into(), style: None, guest: None, unit: UnitId::OWN };
    Lexer::new(Arc::new(Grammar {
        header: Header { languages: vec!["pattern".into()], ..Header::default() },
        units: vec![Unit { id: "".into(), name: "pattern".into(), source: "".into() }],
        labels: [MATCH, "_"].map(label).into(),
        rules: vec![rule(0, unlabelled(expr)), rule(1, between_matches(expr))],
        modes: vec![Mode { rules: vec![RuleId(0), RuleId(1)], ..Mode::new("main") }],
    }))
}

/// One character, or a run of ASCII ones with which no match starts. Either loses to a match.
/// Leaving them unmatched would mean the same, but unmatched text is off the lexer's fast path.
fn between_matches(expr: &Expr) -> Expr {
    let mut terms = Terms::default();
    let term = terms.lower(expr, None);
    let idle = ('\0'..='\x7f').filter(|&c| terms.derive(term, c) == Ok(TermId::NOTHING));
    let idle = ClassUnicode::new(idle.map(|c| ClassUnicodeRange::new(c, c)));
    let [idle, any] = [(&idle).into(), CharSet::any()].map(|set| Expr::new(ExprKind::Set(set)));
    Expr::new(ExprKind::Alt(vec![
        Expr::new(ExprKind::Repeat { body: idle, min: 1, max: None }),
        any,
    ]))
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
