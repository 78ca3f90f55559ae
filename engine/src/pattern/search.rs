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
        let mut tokens = self.searcher.lexer.scan(text);
        let mut read = 0;
        std::iter::from_fn(move || {
            while read < text.len() {
                let Some(token) = tokens.next() else {
                    read = text.len();
                    return Some(Err(Refusal::over_budget()));
                };
                read = token.end;
                if token.label == self.searcher.matching {
                    return Some(Ok(token.range()));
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

/// A lexer with a rule for what is wanted, and a later one for all other text.
pub(super) struct TwoRules {
    pub lexer: Lexer,
    pub matching: crate::LabelId,
}

impl TwoRules {
    /// For the matches of `expr`.
    pub fn searching(expr: &Expr) -> Self {
        Self::new(unlabelled(expr), between_matches(expr))
    }

    /// Neither has labels.
    pub fn new(wanted: Expr, other: Expr) -> Self {
        let rule = |label, expr| Rule::new(RuleKind::Token, LabelId(label), expr, 0..0);
        let label =
            |name: &str| Label { name: name.into(), style: None, guest: None, unit: UnitId::OWN };
        let lexer = Lexer::new(Arc::new(Grammar {
            header: Header { languages: vec!["pattern".into()], ..Header::default() },
            units: vec![Unit { id: "".into(), name: "pattern".into(), source: "".into() }],
            labels: [MATCH, "_"].map(label).into(),
            rules: vec![rule(0, wanted), rule(1, other)],
            modes: vec![Mode { rules: vec![RuleId(0), RuleId(1)], ..Mode::new("main") }],
        }));
        Self { matching: lexer.label_id(MATCH), lexer }
    }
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

pub(super) fn unlabelled(expr: &Expr) -> Expr {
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
