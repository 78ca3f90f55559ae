//! What is known of one text that is being lexed: the whole text, or a region in it.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::bookmarks::Bookmarks;
use crate::lexer::boundary::Region;
use crate::lexer::memo::{BehindMemo, Memo};

#[derive(Default)]
pub(super) struct Level {
    /// `None` for the whole text.
    pub region: Option<Arc<Region>>,
    pub start: usize,
    /// The text goes on at least this far. A scan that looks at the byte there has looked too far,
    /// unless it `is_final`.
    pub limit: usize,
    pub is_final: bool,
    pub tokens: Memo,
    pub ahead: Memo,
    pub behind: BehindMemo,
    pub bookmarks: Bookmarks,
    /// The end of the text that was read in vain.
    pub horizon: usize,
    /// The last place whose column was counted.
    pub column: Option<Column>,
    pub search: FarReads,
}

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub at: usize,
    pub line_start: usize,
    pub characters: usize,
}

impl Level {
    /// A region whose terminator is known not to start before `at`.
    pub fn new(region: Arc<Region>, start: usize, at: usize) -> Self {
        let search = FarReads { from: at, ..FarReads::default() };
        Self { region: Some(region), start, limit: at, search, ..Self::default() }
    }

    /// Forgets the scans that may have taken the limit for the end.
    pub fn forget_scans_ahead(&mut self) {
        (self.tokens, self.ahead, self.horizon) = Default::default();
    }
}

/// How far the search for a terminator read around the places that it tried. A token depends on
/// that text too, as the region would have ended had it been different.
#[derive(Default)]
pub(super) struct FarReads {
    /// Places before this one have been forgotten.
    pub from: usize,
    /// Places and the ends of what was read from them. Both ascend.
    ahead: VecDeque<(usize, usize)>,
    /// Places and the starts of what was read from them. Both ascend.
    behind: VecDeque<(usize, usize)>,
}

impl FarReads {
    /// Reads of up to `margin` bytes are taken for granted everywhere, so need no note.
    pub fn note(&mut self, place: usize, read: Range<usize>, margin: usize) {
        if read.end > self.ahead.back().map_or(0, |&(_, end)| end).max(place + margin) {
            self.ahead.push_back((place, read.end));
        }
        if read.start + margin < place {
            self.behind.truncate(self.behind.partition_point(|&(_, start)| start < read.start));
            self.behind.push_back((place, read.start));
        }
    }

    /// At least the text that was read from `places`.
    pub fn around(&self, places: Range<usize>, margin: usize) -> Range<usize> {
        let first = self.behind.partition_point(|&(place, _)| place < places.start);
        let start = self.behind.get(first).map_or(usize::MAX, |&(_, start)| start);
        let last = self.ahead.partition_point(|&(place, _)| place < places.end).checked_sub(1);
        let end = last.map_or(0, |last| self.ahead[last].1);
        start.min(places.start.saturating_sub(margin))..end.max(places.end + margin)
    }

    pub fn forget_before(&mut self, place: usize) {
        self.from = self.from.max(place);
        self.ahead.drain(..self.ahead.partition_point(|&(_, end)| end < place));
        self.behind.drain(..self.behind.partition_point(|&(at, _)| at < place));
    }
}
