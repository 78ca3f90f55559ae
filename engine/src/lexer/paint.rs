//! Inner labels paint over outer ones.

use std::ops::Range;

use super::kind::GrammarId;
use crate::Style;
use crate::grammar::Label;
use crate::regex::LabelId;

/// Stretches of text, in order, each with its style. `None` is unpainted.
pub(crate) type Stretches = Vec<(Range<usize>, Option<Style>)>;

/// A part of a token: a labelled group, or a token of a guest. A token's are listed outermost first
/// and left to right.
#[derive(Clone)]
pub(crate) struct Group {
    pub range: Range<usize>,
    pub label: GroupLabel,
    /// The index of the group around it.
    pub(super) parent: Option<u32>,
    pub(super) ink: Ink,
}

#[derive(Clone, Copy)]
pub(crate) enum GroupLabel {
    Written(GrammarId, LabelId),
    /// What a guest that gives no diagnostics did not match. It counts as `_`.
    Skipped,
    /// What a guest that gives diagnostics did not match.
    Unmatched,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ink {
    /// It keeps the colour around it.
    Outer,
    /// It has no colour, as `_`.
    Blank,
    Style(Style),
}

impl Ink {
    pub fn of(label: &Label) -> Self {
        match label.style {
            Some(style) => Self::Style(style),
            None if label.is_blank() => Self::Blank,
            None => Self::Outer,
        }
    }

    /// The colour that it gives to text that has the colour `outer`.
    pub fn over(self, outer: Option<Style>, backdrop: Option<Style>) -> Option<Style> {
        match self {
            Self::Outer => outer,
            Self::Blank => backdrop,
            Self::Style(style) => Some(style),
        }
    }
}

/// Gives `style` to the text up to `end` of a token that has `pieces` so far.
#[inline]
pub(super) fn paint_to(
    pieces: &mut Stretches,
    token_start: usize,
    end: usize,
    style: Option<Style>,
) {
    let start = pieces.last().map_or(token_start, |(range, _)| range.end);
    match pieces.last_mut() {
        _ if end == start => {}
        Some((range, last)) if *last == style => range.end = end,
        _ => pieces.push((start..end, style)),
    }
}

/// Cuts a token into the longest pieces of one style. `style` is that of its rule, and `backdrop`
/// is for what is left without one.
pub(crate) fn paint_token(
    style: Option<Style>,
    backdrop: Option<Style>,
    token: Range<usize>,
    groups: &[Group],
    pieces: &mut Stretches,
) {
    pieces.clear();
    let mut paint_inside = |end: usize, innermost: Option<u32>| {
        let around = std::iter::successors(innermost, |&index| groups[index as usize].parent);
        let ink = around.map(|index| groups[index as usize].ink).find(|&ink| ink != Ink::Outer);
        paint_to(
            pieces,
            token.start,
            end,
            ink.unwrap_or(Ink::Outer).over(style.or(backdrop), backdrop),
        );
    };
    let mut open = None;
    for (index, next) in (0..).zip(groups.iter().map(Some).chain([None])) {
        let parent = next.and_then(|group| group.parent);
        while let Some(closing) = open.filter(|_| open != parent) {
            paint_inside(groups[closing as usize].range.end, open);
            open = groups[closing as usize].parent;
        }
        paint_inside(next.map_or(token.end, |group| group.range.start), open);
        open = Some(index);
    }
}
