//! Folds of whole lines: bracket pairs, modes and regions, runs of comments, and headings.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::index::{Features, MarkPair};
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

/// A fold before the outermost are chosen. A document can have millions, so it is small.
#[derive(Clone, Copy)]
struct Candidate {
    first_line: u32,
    last_line: u32,
    is_comment: bool,
    /// How many folds are around it.
    depth: u32,
}

fn fold(first_line: usize, last_line: usize) -> Candidate {
    Candidate {
        first_line: first_line as u32,
        last_line: last_line as u32,
        is_comment: false,
        depth: 0,
    }
}

pub(super) fn find(
    features: Features,
    lines: Lines,
    limit: usize,
    interrupt: &AtomicBool,
) -> Option<Vec<Fold>> {
    let sections = headings(&features, lines, usize::MAX, interrupt)?.into_iter();
    let sections = sections.map(|it| fold(lines.of(it.range.start), lines.of(it.range.end)));
    let mut folds = comment_runs(features.comments(), lines, interrupt)?;
    // A closer that starts its line stays visible, so that `} else {` can open the next fold.
    let brackets = features.brackets.into_iter().map(|pair| {
        let (open, close) = (pair.open().start, pair.close().start);
        fold(lines.of(open), lines.of(close).saturating_sub(lines.starts_line(close).into()))
    });
    let levels = features.levels.into_iter();
    let levels = levels.filter(|pair| lines.of(pair.open().start) < lines.of(pair.close().end));
    let levels = levels.map(|pair| fold(first_line(lines, pair.open()), last_line(lines, pair)));
    let end = lines.last_filled(lines.0.len_bytes());
    let unclosed = features.unpaired_levels.iter().filter(|mark| mark.opens);
    let unclosed = unclosed.map(|open| fold(first_line(lines, open.range()), end));

    for fold in brackets.chain(levels).chain(unclosed).chain(sections) {
        if interrupt.load(Ordering::Relaxed) {
            return None;
        }
        folds.extend(Some(fold).filter(has_lines));
    }
    folds.sort_unstable_by_key(|fold| (fold.first_line, Reverse(fold.last_line), !fold.is_comment));
    folds.dedup_by_key(|fold| fold.first_line);
    nest(&mut folds);
    Some(outermost(folds, limit))
}

/// Whether it has any line to hide.
fn has_lines(fold: &Candidate) -> bool {
    fold.first_line < fold.last_line
}

fn first_line(lines: Lines, open: Range<usize>) -> usize {
    let text = lines.skip_space(open.start);
    match text < open.end {
        true => lines.of(text),
        // A mode that an indent or a line break enters belongs to the line above.
        false if !open.is_empty() => lines.last_filled(open.start),
        false => lines.of(open.start),
    }
}

fn last_line(lines: Lines, level: MarkPair) -> usize {
    let Range { start, end } = level.close();
    lines.last_filled(if level.is_literal { end } else { lines.skip_space(start).min(end) })
}

/// Neighbouring lines that hold nothing but comments.
fn comment_runs(
    comments: impl Iterator<Item = Range<usize>>,
    lines: Lines,
    interrupt: &AtomicBool,
) -> Option<Vec<Candidate>> {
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
            None => runs.push(comment),
        }
    }
    let whole_lines = |run: Range<usize>| {
        let (start, last) = (lines.skip_space(run.start), lines.last_filled(run.end));
        let code_follows = lines.skip_space(lines.trim_space(run.end)) < lines.end(last);
        let first = lines.of(start) + usize::from(!lines.starts_line(start));
        Candidate { is_comment: true, ..fold(first, last.saturating_sub(code_follows.into())) }
    };
    Some(runs.into_iter().map(whole_lines).filter(has_lines).collect())
}

/// Shortens folds that overlap, and gives each its depth. They are in order of their first lines.
fn nest(folds: &mut Vec<Candidate>) {
    let mut open = Vec::<usize>::new();
    for index in 0..folds.len() {
        let mut fold = folds[index];
        while let Some(&outer) = open.last() {
            let outer = &mut folds[outer];
            if outer.last_line > fold.first_line {
                fold.last_line = fold.last_line.min(outer.last_line);
                break;
            }
            outer.last_line = outer.last_line.min(fold.first_line - 1);
            open.pop();
        }
        folds[index] = Candidate { depth: open.len() as u32, ..fold };
        open.push(index);
    }
    folds.retain(has_lines);
}

fn outermost(mut folds: Vec<Candidate>, limit: usize) -> Vec<Fold> {
    if folds.len() > limit {
        folds.select_nth_unstable_by_key(limit, |fold| (fold.depth, fold.first_line));
        folds.truncate(limit);
        folds.sort_unstable_by_key(|fold| fold.first_line);
    }
    let widened = |&Candidate { first_line, last_line, is_comment, .. }: &Candidate| Fold {
        first_line: first_line as usize,
        last_line: last_line as usize,
        is_comment,
    };
    folds.iter().map(widened).collect()
}
