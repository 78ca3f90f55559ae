//! Searching line by line, as `grep` does.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::search::{TwoRules, unlabelled};
use super::{Pattern, Refusal};
use crate::regex::{Expr, ExprKind};

/// Past this, an automaton that looks for a match at every place at once is growing exponentially.
const LINE_CACHE_BYTES: usize = 4 << 20;
/// The text that is lexed between two checks of that.
const BYTES_AT_ONCE: usize = 32 << 10;

/// Lexes text into whole lines, labelled by whether they have a match. It reads each byte once, and
/// skips from a match to the end of its line.
pub(super) struct LineLexer {
    rules: TwoRules,
    pub has_given_up: AtomicBool,
}

impl LineLexer {
    pub fn new(expr: &Expr) -> Self {
        let mut set = ClassUnicode::new(['\n', '\r'].map(|c| ClassUnicodeRange::new(c, c)));
        let line_break = Expr::new(ExprKind::Set((&set).into()));
        set.negate();
        let body = Expr::new(ExprKind::Set((&set).into()));
        let line = Expr::new(ExprKind::Repeat { body, min: 0, max: None });
        let around = Expr::seq(vec![Expr::any_text(), unlabelled(expr), Expr::any_text()]);
        let matching = Expr::new(ExprKind::And(vec![line.clone(), around]));
        let rules = TwoRules::new(matching, Expr::new(ExprKind::Alt(vec![line, line_break])));
        Self { rules, has_given_up: AtomicBool::new(false) }
    }

    /// Keeps those of `lines` that have a match, and says so; or else leaves them all. `joined` has
    /// their texts, each followed by one line break.
    fn retain_matching(&self, joined: &str, lines: &mut Vec<Range<usize>>) -> bool {
        if self.has_given_up.load(Ordering::Relaxed) {
            return false;
        }
        let mut scan = self.rules.lexer.scan(joined);
        let matches = scan.by_ref().filter(|lexeme| lexeme.label == self.rules.matching);
        let mut starts = Vec::from_iter(matches.map(|lexeme| lexeme.start)).into_iter().peekable();
        if scan.finish().halted || self.rules.lexer.cache_bytes() > LINE_CACHE_BYTES {
            self.has_given_up.store(true, Ordering::Relaxed);
            return false;
        }
        let mut next = 0;
        lines.retain(|line| {
            let start = next;
            next += line.len() + 1;
            starts.next_if_eq(&start).is_some()
        });
        true
    }
}

impl Pattern {
    /// Whether `text` has a match, which may be empty.
    #[doc(hidden)]
    pub fn occurs_in(&self, text: &str) -> Result<bool, Refusal> {
        match &self.prefilter {
            Some(literals) if literals.find(text.as_bytes()).is_none() => Ok(false),
            Some(literals) if literals.is_exact => Ok(true),
            _ if self.matches_empty() => Ok(true),
            _ => Ok(self.find(text).next().transpose()?.is_some()),
        }
    }

    /// The lines of `text` in which it [occurs](Self::occurs_in), without their breaks, and those
    /// that it refuses to search. Lines end at LF, CRLF or CR.
    #[doc(hidden)]
    pub fn matching_lines(
        &self,
        text: &str,
    ) -> impl Iterator<Item = (Range<usize>, Result<(), Refusal>)> {
        let (mut candidates, mut joined) = (self.candidate_lines(text), String::new());
        let all_match =
            self.matches_empty || self.prefilter.as_ref().is_some_and(|it| it.is_exact_in_line);
        let next_lines = move || {
            let (mut lines, mut bytes) = (Vec::new(), 0);
            joined.clear();
            while bytes < BYTES_AT_ONCE
                && let Some(line) = candidates.next()
            {
                if !all_match {
                    joined.extend([&text[line.clone()], "\n"]);
                }
                bytes += line.len() + 1;
                lines.push(line);
            }
            let are_checked =
                bytes > 0 && (all_match || self.lines.retain_matching(&joined, &mut lines));
            (bytes > 0).then(|| lines.into_iter().map(move |line| (line, are_checked)))
        };
        std::iter::from_fn(next_lines).flatten().filter_map(|(line, is_checked)| {
            let occurs = if is_checked { Ok(true) } else { self.occurs_in(&text[line.clone()]) };
            (occurs != Ok(false)).then(|| (line, occurs.map(drop)))
        })
    }

    /// All lines but some that are quickly seen to have no match.
    pub(super) fn candidate_lines(&self, text: &str) -> impl Iterator<Item = Range<usize>> {
        let (bytes, mut next) = (text.as_bytes(), 0);
        std::iter::from_fn(move || {
            let rest = bytes.get(next..).filter(|rest| !rest.is_empty())?;
            let mut hit =
                self.prefilter.as_ref().map_or(Some(0), |literals| literals.find(rest))?;
            // A literal that starts with LF can be found in the middle of a CRLF.
            hit -= usize::from(rest[..=hit].ends_with(b"\r\n"));
            let start = memchr::memrchr2(b'\n', b'\r', &rest[..hit]).map_or(0, |at| at + 1);
            let end = memchr::memchr2(b'\n', b'\r', &rest[hit..]).map_or(rest.len(), |at| hit + at);
            let line = next + start..next + end;
            next = line.end + if rest[end..].starts_with(b"\r\n") { 2 } else { 1 };
            Some(line)
        })
    }
}
