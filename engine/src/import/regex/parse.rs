//! A regex as fancy-regex's syntax tree, and what can be read off that about its groups.

use std::sync::Arc;

use fancy_regex::internal::{FLAG_MULTI, FLAG_ONIGURUMA_MODE, FLAG_UNICODE};
use fancy_regex::{Assertion, Expr, LookAround, ParseError};
use rustc_hash::FxHashMap;

use super::{Inexact, TooHard, dialect};

/// Bytes in one regex.
const REGEX_BYTES: usize = 1 << 20;

/// A regex that has been parsed.
pub struct Regex {
    root: Expr,
    /// By number, from 1.
    groups: Vec<Arc<Expr>>,
    pub(super) numbers: FxHashMap<*const Expr, usize>,
    /// The groups that it refers back to, in rising order.
    pub references: Vec<usize>,
    /// Those of them whose back-references have a quantifier.
    pub repeated_references: Vec<usize>,
    pub comments: Vec<String>,
    /// Whether it has a `\z`, which holds only at the end of a capture.
    pub has_text_end: bool,
    pub(super) notes: Vec<Inexact>,
    /// How many times `\g` stands in it.
    pub(super) calls: usize,
}

pub enum Unreadable {
    /// Oniguruma would refuse it too.
    Broken(String),
    Unsupported(String),
}

impl From<TooHard> for Unreadable {
    fn from(_: TooHard) -> Self {
        Self::Unsupported("so large a regex".into())
    }
}

impl Regex {
    /// `refers_to_begin` is for an `end` or a `while`, whose back-references are to another regex.
    pub fn parse(source: &str, refers_to_begin: bool) -> Result<Self, Unreadable> {
        if source.len() > REGEX_BYTES {
            return Err(TooHard.into());
        }
        let dialect::Rewritten { pattern, comments, notes, repeated_references } =
            dialect::rewrite(source, refers_to_begin);
        let flags = FLAG_ONIGURUMA_MODE | FLAG_UNICODE | FLAG_MULTI;
        let tree = Expr::parse_tree_with_flags(&pattern, flags).map_err(|error| match error {
            fancy_regex::Error::ParseError(_, cause) => match cause {
                ParseError::UnclosedOpenParen => Unreadable::Broken("a `(` is never closed".into()),
                ParseError::InvalidClass => Unreadable::Broken("a `[` is never closed".into()),
                ParseError::TrailingBackslash => Unreadable::Broken(r"it ends in a `\`".into()),
                cause => Unreadable::Unsupported(format!("this regex ({cause})")),
            },
            error => Unreadable::Unsupported(format!("this regex ({error})")),
        })?;
        let (mut groups, mut references, mut due) = (Vec::new(), Vec::new(), vec![&tree.expr]);
        let (mut calls, mut has_text_end) = (0, false);
        while let Some(expr) = due.pop() {
            match expr {
                Expr::SubroutineCall(_) => calls += 1,
                Expr::Assertion(Assertion::EndText) => has_text_end = true,
                Expr::Group(body) => groups.push(body.clone()),
                Expr::Backref { group, .. } => references.push(*group),
                _ => {}
            }
            due.extend(Vec::from_iter(expr.children_iter()).into_iter().rev());
        }
        references.sort_unstable();
        references.dedup();
        let numbers =
            groups.iter().zip(1..).map(|(body, number)| (Arc::as_ptr(body), number)).collect();
        Ok(Self {
            root: tree.expr,
            groups,
            numbers,
            references,
            comments,
            repeated_references,
            has_text_end,
            notes,
            calls,
        })
    }

    pub fn group_count(&self) -> usize {
        self.groups.len()
    }

    pub(super) fn group(&self, number: usize) -> Option<&Expr> {
        if number == 0 { Some(&self.root) } else { self.groups.get(number - 1).map(|it| &**it) }
    }

    /// Whether there can be a match in which the group has no part.
    pub fn is_optional(&self, number: usize) -> bool {
        let mut due = vec![&self.root];
        while let Some(expr) = due.pop() {
            match expr {
                Expr::Group(body) if self.numbers[&Arc::as_ptr(body)] == number => return false,
                Expr::Alt(_) | Expr::Repeat { lo: 0, .. } => {}
                _ => due.extend(expr.children_iter()),
            }
        }
        number != 0
    }

    /// Whether each back-reference to the group is reached only after the group has matched once.
    pub(super) fn precedes_its_references(&self, number: usize) -> bool {
        self.has_matched_after(&self.root, number, false, false).is_some()
    }

    /// Whether the group is sure to have matched after `expr`, if that is `had_matched` before it.
    /// `None` if it may not have at a back-reference, or can match more than once.
    fn has_matched_after(
        &self,
        expr: &Expr,
        number: usize,
        had_matched: bool,
        is_repeated: bool,
    ) -> Option<bool> {
        let is_repeated = is_repeated || matches!(expr, Expr::Repeat { hi: 2.., .. });
        let after = |before, child| self.has_matched_after(child, number, before, is_repeated);
        let mut children = expr.children_iter();
        match expr {
            Expr::Backref { group, .. } if *group == number => had_matched.then_some(true),
            Expr::Group(body) if self.numbers[&Arc::as_ptr(body)] == number => {
                (!is_repeated).then_some(true)
            }
            Expr::Alt(_) => children.try_fold(true, |all, it| Some(after(had_matched, it)? && all)),
            Expr::Repeat { lo: 0, .. }
            | Expr::LookAround(_, LookAround::LookAheadNeg | LookAround::LookBehindNeg) => {
                children.try_fold(had_matched, after).map(|_| had_matched)
            }
            _ => children.try_fold(had_matched, after),
        }
    }

    /// For each group, the number of the one directly around it, which is 0 for the whole regex.
    /// `None` for a group inside a look-around.
    pub fn parents(&self) -> Vec<Option<usize>> {
        let (mut parents, mut due) = (vec![None; self.groups.len() + 1], vec![(&self.root, 0)]);
        while let Some((expr, mut around)) = due.pop() {
            if let Expr::Group(body) = expr {
                let number = self.numbers[&Arc::as_ptr(body)];
                parents[number] = Some(std::mem::replace(&mut around, number));
            }
            if !matches!(expr, Expr::LookAround(..)) {
                due.extend(expr.children_iter().map(|child| (child, around)));
            }
        }
        parents
    }
}
