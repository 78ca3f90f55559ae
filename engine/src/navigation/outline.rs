//! The outline and the folds, both read off the syntax tree.

use std::ops::Range;

use super::ItemKind;
use crate::GrammarFile;
use crate::grammar::syntax::{Span, Statement, StatementKind};

/// Characters of source text that an entry shows.
const EXCERPT: usize = 60;

/// A `use`, a `let`, a rule, a move, a mode or a test.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutlineItem {
    pub kind: ItemKind,
    /// Never empty.
    pub name: String,
    /// The start of the definition, on one line.
    pub detail: String,
    pub range: Range<usize>,
    /// Inside `range`.
    pub name_range: Range<usize>,
    /// A mode's rules.
    pub children: Vec<OutlineItem>,
}

/// Several lines that can be hidden behind the first of them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fold {
    pub range: Range<usize>,
    pub is_comment: bool,
}

impl GrammarFile {
    /// In text order.
    pub fn outline(&self) -> Vec<OutlineItem> {
        self.outline_of(&self.tree().statements)
    }

    fn outline_of(&self, statements: &[Statement]) -> Vec<OutlineItem> {
        let item = |Statement { span, kind, .. }: &Statement| {
            let after = |name: &Span| self.excerpt(&(name.end..span.end));
            let (kind, name, detail, children) = match kind {
                StatementKind::Let { name, .. } => (ItemKind::Let, name, after(name), vec![]),
                StatementKind::Rule(rule) => {
                    (ItemKind::Rule, &rule.label, after(&rule.label), vec![])
                }
                StatementKind::Test(test) => {
                    (ItemKind::Test, &test.input.span, "test".into(), vec![])
                }
                StatementKind::Move(on) => (ItemKind::Rule, &on.word, after(&on.word), vec![]),
                StatementKind::Use(name) => (ItemKind::Grammar, name, "use".into(), vec![]),
                StatementKind::Mode { name, params, backdrop, body } => {
                    let colour =
                        backdrop.as_ref().map(|label| format!(" as {}", self.excerpt(label)));
                    let detail = self.parameter_list(params) + &colour.unwrap_or_default();
                    (ItemKind::Mode, name, detail.trim_start().to_owned(), self.outline_of(body))
                }
                _ => return None,
            };
            Some(OutlineItem {
                kind,
                name: if name.is_empty() { "mode".into() } else { self.excerpt(name) },
                detail,
                range: span.clone(),
                name_range: name.clone(),
                children,
            })
        };
        statements.iter().filter_map(item).collect()
    }

    /// `(a, b)`, or nothing for a mode without parameters.
    pub(super) fn parameter_list(&self, params: &[Span]) -> String {
        let names: Vec<_> = params.iter().map(|param| self.excerpt(param)).collect();
        if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) }
    }

    /// The start of the text at `span`, on one line.
    pub(super) fn excerpt(&self, span: &Span) -> String {
        let lines = self.source()[span.clone()].split(['\r', '\n']).map(str::trim);
        let mut text = lines
            .filter(|line| !line.is_empty())
            .flat_map(|line| " ".chars().chain(line.chars()))
            .skip(1);
        let start: String = text.by_ref().take(EXCERPT).collect();
        if text.next().is_some() { start + "…" } else { start }
    }

    /// Modes without their `}`, statements and runs of comment lines, by their starts.
    pub fn folds(&self) -> Vec<Fold> {
        let source = self.source();
        let mut code = vec![];
        for Statement { span, kind, .. } in &self.tree().statements {
            let StatementKind::Mode { body, .. } = kind else {
                code.push(span.clone());
                continue;
            };
            let last = body.last().map_or(span.start, |last| last.span.end);
            let rest = &source[last..span.end];
            code.push(span.start..last + rest.strip_suffix('}').unwrap_or(rest).trim_end().len());
            code.extend(body.iter().map(|statement| statement.span.clone()));
        }
        let code = code.into_iter().map(|range| Fold { range, is_comment: false });
        let comments =
            comment_runs(source).into_iter().map(|range| Fold { range, is_comment: true });
        let is_long = |fold: &Fold| source[fold.range.clone()].contains(['\r', '\n']);
        let mut folds: Vec<Fold> = code.chain(comments).filter(is_long).collect();
        folds.sort_by_key(|fold| fold.range.start);
        folds
    }
}

/// No token spans a line break, so a line that starts with `#` is a comment.
fn comment_runs(source: &str) -> Vec<Span> {
    let mut runs: Vec<Span> = vec![];
    let mut start = 0;
    for line in source.split(['\r', '\n']) {
        let end = start + line.len();
        if line.trim_start_matches([' ', '\t', '\u{FEFF}']).starts_with('#') {
            match runs.last_mut() {
                Some(run) if matches!(&source[run.end..start], "\n" | "\r" | "\r\n") => {
                    run.end = end
                }
                _ => runs.push(start..end),
            }
        }
        start = end + 1;
    }
    runs
}
