//! Folds of whole lines: bracket pairs, modes and regions, runs of comments, and headings.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::brackets::{Kind, Mark};
use super::index::Features;
use super::lines::Lines;
use super::outline::headings;

/// Lines count from 0. The first stays visible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fold {
    pub first_line: usize,
    pub last_line: usize,
    pub is_comment: bool,
}

fn fold(first_line: usize, last_line: usize) -> Fold {
    Fold { first_line, last_line, is_comment: false }
}

pub(super) fn find(
    features: &Features,
    lines: Lines,
    limit: usize,
    interrupt: &AtomicBool,
) -> Option<Vec<Fold>> {
    // A closer that starts its line stays visible, so that `} else {` can open the next fold.
    let brackets = features.brackets.iter().map(|(open, close)| {
        let is_visible = lines.starts_line(close.at);
        fold(lines.of(open.at), lines.of(close.at).saturating_sub(is_visible.into()))
    });
    let levels = features.levels.iter();
    let levels = levels.filter(|(open, close)| lines.of(open.at) < lines.of(close.range().end));
    let levels =
        levels.map(|&(open, close)| fold(first_line(lines, open), last_line(lines, close)));
    let end = lines.last_filled(lines.0.len_bytes());
    let unclosed = features.unpaired_levels.iter().filter(|mark| mark.opens);
    let unclosed = unclosed.map(|&open| fold(first_line(lines, open), end));
    let sections = headings(features, lines, usize::MAX, interrupt)?.into_iter();
    let sections = sections.map(|it| fold(lines.of(it.range.start), lines.of(it.range.end)));

    let mut folds = comment_runs(&features.comments, lines, interrupt)?;
    for fold in brackets.chain(levels).chain(unclosed).chain(sections) {
        if interrupt.load(Ordering::Relaxed) {
            return None;
        }
        folds.push(fold);
    }
    folds.retain(|fold| fold.first_line < fold.last_line);
    folds.sort_by_key(|fold| (fold.first_line, Reverse(fold.last_line), !fold.is_comment));
    folds.dedup_by_key(|fold| fold.first_line);
    Some(outermost(nest(folds), limit))
}

fn first_line(lines: Lines, open: Mark) -> usize {
    let text = lines.skip_space(open.at);
    match text < open.range().end {
        true => lines.of(text),
        // A mode that an indent or a line break enters belongs to the line above.
        false if open.len > 0 => lines.last_filled(open.at),
        false => lines.of(open.at),
    }
}

fn last_line(lines: Lines, close: Mark) -> usize {
    let end = close.range().end;
    match close.kind {
        Kind::LITERAL_LEVEL => lines.last_filled(end),
        _ => lines.last_filled(lines.skip_space(close.at).min(end)),
    }
}

/// Neighbouring lines that hold nothing but comments.
fn comment_runs(
    comments: &[Range<usize>],
    lines: Lines,
    interrupt: &AtomicBool,
) -> Option<Vec<Fold>> {
    let mut runs = Vec::<Range<usize>>::new();
    for comment in comments {
        if interrupt.load(Ordering::Relaxed) {
            return None;
        }
        let goes_on = |run: &&mut Range<usize>| {
            run.end == comment.start
                || lines.skip_space(run.end) >= comment.start
                    && lines.of(lines.skip_space(comment.start)) <= lines.last_filled(run.end) + 1
        };
        match runs.last_mut().filter(goes_on) {
            Some(run) => run.end = comment.end,
            None => runs.push(comment.clone()),
        }
    }
    let whole_lines = |run: Range<usize>| {
        let (start, last) = (lines.skip_space(run.start), lines.last_filled(run.end));
        let code_follows = lines.skip_space(lines.trim_space(run.end)) < lines.end(last);
        Fold {
            first_line: lines.of(start) + usize::from(!lines.starts_line(start)),
            last_line: last.saturating_sub(code_follows.into()),
            is_comment: true,
        }
    };
    Some(runs.into_iter().map(whole_lines).collect())
}

/// Shortens folds that overlap, and gives each its depth. They are in order of their first lines.
fn nest(folds: Vec<Fold>) -> Vec<(Fold, usize)> {
    let (mut nested, mut open) = (Vec::<(Fold, usize)>::new(), Vec::<usize>::new());
    for mut fold in folds {
        while let Some(&outer) = open.last() {
            let outer = &mut nested[outer].0;
            if outer.last_line > fold.first_line {
                fold.last_line = fold.last_line.min(outer.last_line);
                break;
            }
            outer.last_line = outer.last_line.min(fold.first_line - 1);
            open.pop();
        }
        nested.push((fold, open.len()));
        open.push(nested.len() - 1);
    }
    nested.retain(|(fold, _)| fold.first_line < fold.last_line);
    nested
}

fn outermost(mut folds: Vec<(Fold, usize)>, limit: usize) -> Vec<Fold> {
    if folds.len() > limit {
        folds.select_nth_unstable_by_key(limit, |(fold, depth)| (*depth, fold.first_line));
        folds.truncate(limit);
        folds.sort_unstable_by_key(|(fold, _)| fold.first_line);
    }
    folds.into_iter().map(|(fold, _)| fold).collect()
}
