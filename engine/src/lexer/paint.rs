//! Inner labels paint over outer ones.

use std::ops::Range;

use super::kind::GrammarId;
use crate::Style;
use crate::grammar::Label;
use crate::regex::LabelId;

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
    /// An `(in …)` group whose guest's tokens have not been listed. Only a
    /// [`GroupsWithGuests`](super::run::GroupsWithGuests) has such groups.
    Region {
        has_guest: bool,
    },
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

/// Cuts a token that ends at `token_end` at the edges of its `groups`. Visits the end of each piece,
/// its colour, and the innermost group around it. `style` is the colour outside all groups, and
/// `backdrop` that of `_`.
pub(super) fn each_piece(
    style: Option<Style>,
    backdrop: Option<Style>,
    token_end: usize,
    groups: &[Group],
    mut visit: impl FnMut(usize, Option<Style>, Option<&Group>),
) {
    let mut piece = |end: usize, innermost: Option<u32>| {
        let around = std::iter::successors(innermost, |&index| groups[index as usize].parent);
        let ink = around.map(|index| groups[index as usize].ink).find(|&ink| ink != Ink::Outer);
        let style = ink.unwrap_or(Ink::Outer).over(style, backdrop);
        visit(end, style, innermost.map(|index| &groups[index as usize]));
    };
    let mut open = None;
    for (index, next) in (0..).zip(groups.iter().map(Some).chain([None])) {
        let parent = next.and_then(|group| group.parent);
        while let Some(closing) = open.filter(|_| open != parent) {
            piece(groups[closing as usize].range.end, open);
            open = groups[closing as usize].parent;
        }
        piece(next.map_or(token_end, |group| group.range.start), open);
        open = Some(index);
    }
}
