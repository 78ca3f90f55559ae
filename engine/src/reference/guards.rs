//! What guards mean, one at a time and as they were written.

use super::language::Subject;
use super::rexp::Rexp;
use crate::grammar::{Guard, Guards};
use crate::regex::{Expr, LabelId};

/// Where a match is to start.
pub(super) struct Place<'a> {
    /// All the text that can be seen.
    pub chars: &'a [char],
    pub at: usize,
    pub at_entry: bool,
    pub params: &'a [String],
}

impl Place<'_> {
    pub fn tree<'n>(&self, expr: &Expr, name: &impl Fn(LabelId) -> &'n str) -> Rexp {
        Rexp::new(expr, self.params, name)
    }

    /// The end of each match of `expr` whose guards hold, in order. One may be empty.
    pub fn match_ends(&self, expr: &Expr, guards: &Guards) -> Vec<usize> {
        let chars = self.chars;
        let is_break = |c: &char| matches!(c, '\r' | '\n');
        let inside_crlf =
            |i: usize| chars[..i].ends_with(&['\r']) && chars[i..].starts_with(&['\n']);
        let is_line_start = |i: usize| chars[..i].last().is_none_or(is_break) && !inside_crlf(i);
        let is_line_end = |i: usize| chars.get(i).is_none_or(is_break) && !inside_crlf(i);
        if (guards.at_line_start && !is_line_start(self.at))
            || guards.at_entry == Some(!self.at_entry)
        {
            return vec![];
        }

        let tree = |expr| self.tree(expr, &|_| "");
        let body = tree(expr);
        let mut ends = Vec::from_iter(Subject::new(chars).matches_from(&body, self.at));
        for guard in &guards.list {
            let wanted = matches!(guard, Guard::Before(_) | Guard::After(_));
            match guard {
                _ if ends.is_empty() => {}
                Guard::LineEnd => ends.retain(|&end| is_line_end(end)),
                Guard::Before(expr) | Guard::NotBefore(expr) => {
                    let ahead = tree(expr);
                    let subject = Subject::with_anchors(chars, is_line_end);
                    ends.retain(|&end| {
                        subject.matches_from(&ahead, end).next().is_some() == wanted
                    });
                }
                Guard::After(expr) | Guard::NotAfter(expr) => {
                    let behind = tree(expr);
                    let subject = Subject::with_anchors(chars, is_line_start);
                    let found = (0..=self.at).any(|start| subject.has(&behind, start, self.at));
                    ends.retain(|_| found == wanted);
                }
            }
        }
        ends
    }
}
