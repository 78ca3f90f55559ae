//! What folds and the outline are made from, collected from the tokens of one part of a text.

use std::ops::Range;

use crate::Style;
use crate::document::Replayed;
use crate::structure::brackets::{Facts, Kind, Mark, Table, Text, reduce};
use crate::structure::role::{Role, declares};

/// Two marks that belong together. A document can have millions, so its offsets have 32 bits.
#[derive(Clone, Copy)]
pub(in crate::structure) struct MarkPair {
    starts: [u32; 2],
    lengths: [u16; 2],
    /// Whether it is closed by a string or a comment.
    pub is_literal: bool,
}

impl MarkPair {
    pub fn new(open: Mark, close: Mark) -> Self {
        let (starts, lengths) = ([open.at as u32, close.at as u32], [open.len, close.len]);
        Self { starts, lengths, is_literal: close.kind == Kind::LITERAL_LEVEL }
    }

    pub fn open(self) -> Range<usize> {
        self.side(0)
    }

    pub fn close(self) -> Range<usize> {
        self.side(1)
    }

    fn side(self, index: usize) -> Range<usize> {
        let start = self.starts[index] as usize;
        start..start + usize::from(self.lengths[index])
    }

    pub fn shifted(self, by: usize) -> Self {
        Self { starts: self.starts.map(|start| start + by as u32), ..self }
    }
}

/// All lists are in text order, but for the pairs, which are in the order of their closers.
#[derive(Default)]
pub(in crate::structure) struct Features {
    /// Brackets that are on different lines.
    pub brackets: Vec<MarkPair>,
    /// Likewise, the ends of modes, regions and tokens.
    pub levels: Vec<MarkPair>,
    /// Such ends whose other end is elsewhere.
    pub unpaired_levels: Vec<Mark>,
    /// For a leaf, how many such ends and how many brackets have no partner in it.
    pub unpaired_count: usize,
    /// Comments, joined where only spaces lie between them.
    pub comments: Vec<Range<u32>>,
    /// Headings and declared names, of which one may come in several parts.
    pub names: Vec<(Range<u32>, Style)>,
}

impl Features {
    pub fn comments(&self) -> impl Iterator<Item = Range<usize>> {
        self.comments.iter().map(widened)
    }

    pub fn names(&self) -> impl Iterator<Item = (Range<usize>, Style)> {
        self.names.iter().map(|(range, style)| (widened(range), *style))
    }
}

fn widened(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// Collects what starts in `range`. Offsets in the result count from the start of that.
pub(super) struct Collector<'a> {
    table: &'a Table,
    range: Range<usize>,
    /// `range`, and more than a short token on each side.
    text: Text<'a>,
    long_token: usize,
    features: Features,
    /// Each bracket and end of a region.
    marks: Vec<Mark>,
}

impl<'a> Collector<'a> {
    pub fn new(table: &'a Table, range: Range<usize>, text: Text<'a>, long_token: usize) -> Self {
        Self { table, range, text, long_token, features: Features::default(), marks: Vec::new() }
    }

    pub fn token(&mut self, token: &Replayed) {
        let (whole, range) = (token.range.clone(), self.range.clone());
        let (is_long, before) = (whole.len() > self.long_token, whole.start..whole.start);
        // A huge token has a stretch for each of its inner labels, and is given to many collectors.
        let stretches = token.stretches.overlapping(if is_long { &range } else { &whole }.clone());
        let role = Role::of(token.stretches.first_style());
        let mut add = |mark| self.marks.extend(within(&range, mark));
        Mark::steps(Kind::REGION, token.previous.regions, token.matched.regions, before.clone())
            .for_each(&mut add);
        if token.is_matched {
            let facts = Facts { role, is_foreign: token.is_foreign, is_long };
            self.table.scan(stretches.clone(), facts, self.text, &mut add);
        }
        // The region that a token opens starts after it, so its mark is the token's last.
        let last_byte = whole.end - 1..whole.end - 1;
        Mark::steps(Kind::REGION, token.matched.regions, token.after.regions, last_byte)
            .for_each(add);

        let is_literal = matches!(role, Role::Comment | Role::String);
        let kind = if is_literal { Kind::LITERAL_LEVEL } else { Kind::LEVEL };
        let end = if is_long { whole.end - 1..whole.end } else { whole.clone() };
        self.levels(Kind::LEVEL, token.previous.total, token.matched.total, before);
        if is_literal && (is_long || has_break(self.text.clip(&whole).1.trim_ascii())) {
            self.levels(kind, 0, 1, if is_long { whole.start..whole.start + 1 } else { whole });
            self.levels(kind, 1, 0, end.clone());
        }
        self.levels(kind, token.matched.total, token.after.total, end);

        for (stretch, style) in stretches {
            let Some(style) = style else { continue };
            let role = Role::of(Some(style));
            if role == Role::Heading || declares(style) {
                self.features.names.extend(self.own_part(&stretch).map(|name| (name, style)));
            } else if role == Role::Comment {
                self.comment(&stretch);
            }
        }
        // A tag in a comment has its own colour, and does not end the comment.
        if role == Role::Comment {
            self.comment(&token.range);
        }
    }

    fn levels(&mut self, kind: Kind, from: u32, to: u32, at: Range<usize>) {
        for mark in Mark::steps(kind, from, to, at) {
            if let Some(close) = within(&self.range, mark)
                && let Some(open) = reduce(self.table, &mut self.features.unpaired_levels, close)
                && self.spans_lines(open, close)
            {
                self.features.levels.push(MarkPair::new(open, close));
            }
        }
    }

    /// A long token can change at its far end, so a collector keeps only what it has seen of one.
    fn own_part(&self, range: &Range<usize>) -> Option<Range<u32>> {
        let inside = |offset: usize| {
            (offset.clamp(self.range.start, self.range.end) - self.range.start) as u32
        };
        Some(inside(range.start)..inside(range.end)).filter(|part| !part.is_empty())
    }

    fn comment(&mut self, range: &Range<usize>) {
        let Some(mut new) = self.own_part(range) else { return };
        let start = self.range.start;
        while let Some(last) = self.features.comments.last() {
            let gap = start + last.end as usize..start + new.start.max(last.end) as usize;
            let between = self.text.clip(&gap).1;
            if !between.iter().all(|byte| matches!(byte, b' ' | b'\t')) {
                break;
            }
            new = last.start.min(new.start)..last.end.max(new.end);
            self.features.comments.pop();
        }
        self.features.comments.push(new);
    }

    fn spans_lines(&self, open: Mark, close: Mark) -> bool {
        let range = open.at + self.range.start..close.range().end + self.range.start;
        has_break(self.text.clip(&range).1)
    }

    pub fn into_marks(self) -> Vec<Mark> {
        self.marks
    }

    /// The features, and the brackets whose partners are not among them.
    pub fn finish(mut self) -> (Features, Vec<Mark>) {
        let mut unpaired = Vec::new();
        for close in std::mem::take(&mut self.marks) {
            if let Some(open) = reduce(self.table, &mut unpaired, close)
                && open.kind.is_bracket()
                && self.spans_lines(open, close)
            {
                self.features.brackets.push(MarkPair::new(open, close));
            }
        }
        unpaired.shrink_to_fit();
        self.features.unpaired_levels.shrink_to_fit();
        self.features.unpaired_count = unpaired.len() + self.features.unpaired_levels.len();
        (self.features, unpaired)
    }
}

fn within(range: &Range<usize>, mark: Mark) -> Option<Mark> {
    range.contains(&mark.at).then(|| Mark { at: mark.at - range.start, ..mark })
}

fn has_break(text: &[u8]) -> bool {
    memchr::memchr2(b'\n', b'\r', text).is_some()
}
