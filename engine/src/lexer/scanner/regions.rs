//! Regions that end at a terminator.
//!
//! The terminator is searched for in step with the guest, a little ahead of it, so nothing looks to
//! the end of a huge region. The guest sees the text up to the level's `limit` as if that were its
//! end. A scan that does look there is thrown away, and repeated once the search has gone on at least
//! as far again as that scan read, which keeps the repeats linear. A region in a region is searched
//! in its host's text in the same way.

use std::ops::Range;

use super::level::Level;
use super::{Scanner, Start};
use crate::grammar::{Condition, Otherwise, Unclosed};
use crate::lexer::automaton::Context;
use crate::lexer::boundary::{Previous, RegionKind, Terminator};
use crate::lexer::kind::GrammarId;
use crate::lexer::lookaround::Side;
use crate::lexer::run::{Cause, HaltReason, Problem, Run};

impl Scanner<'_> {
    /// From now on the text's end is only where it has got to. Where that could change a token,
    /// scanning halts before it with [`HaltReason::NeedsText`].
    pub fn expect_more_text(&mut self) {
        self.memory.level_mut(0).is_final = false;
    }

    /// The scanner's position, for another to go on from.
    pub fn start(&self) -> Start {
        let levels = self.memory.outer.iter().chain([&self.memory.level]).skip(1);
        // A region that the last token opened has no level yet.
        let starts = levels.map(|level| level.start).chain([self.at]);
        let region_starts = starts.take(self.boundary.nesting() as usize).collect();
        Start { at: self.at, boundary: self.boundary.clone(), region_starts }
    }

    /// The whole of the region that the scanner is in, or of the text.
    pub fn region_range(&mut self) -> Result<Range<usize>, HaltReason> {
        self.enter_region();
        self.extend(self.memory.outer.len(), usize::MAX)?;
        self.restore_level();
        Ok(self.memory.level.start..self.memory.level.limit)
    }

    /// Makes the levels those of the boundary, keeping what is known of those that were so already.
    pub(super) fn set_up_levels(&mut self, starts: &[usize]) {
        let mut regions = Vec::from_iter(self.boundary.regions().cloned());
        regions.reverse();
        let levels = self.memory.outer.iter().chain([&self.memory.level]).skip(1);
        let is_same = |&(level, (region, &start)): &(&Level, (_, &usize))| {
            level.region.as_ref() == Some(region)
                && level.start == start
                && (level.search.from..=level.limit).contains(&self.at)
        };
        let kept = levels.zip(regions.iter().zip(starts)).take_while(is_same).count();
        while self.memory.outer.len() > kept {
            self.pop_level();
        }
        for (region, &start) in regions.into_iter().zip(starts).skip(kept) {
            self.push_level(Level::new(region, start, self.at));
        }
        let len = self.text.len();
        let whole = self.memory.level_mut(0);
        (whole.limit, whole.is_final) = (len, true);
    }

    pub(super) fn push_level(&mut self, level: Level) {
        self.memory.outer.push(std::mem::replace(&mut self.memory.level, level));
    }

    pub(super) fn pop_level(&mut self) {
        self.memory.level = self.memory.outer.pop().expect("the whole text is no region");
    }

    #[inline]
    pub(super) fn confine_text(&mut self) {
        self.text.confine(self.memory.level.start..self.memory.level.limit);
    }

    /// Makes the grammar and the text those of the innermost level.
    pub(super) fn restore_level(&mut self) {
        let region = self.memory.level.region.as_ref();
        self.use_grammar(region.map_or(GrammarId::HOST, |region| region.grammar));
        self.confine_text();
    }

    /// A region gets its level only when lexing goes on, so that the token that opened it can still
    /// be looked at as the host's.
    fn enter_region(&mut self) {
        if let Some(region) = &self.boundary.region
            && region.nesting as usize > self.memory.outer.len()
        {
            self.push_level(Level::new(region.clone(), self.at, self.at));
            self.restore_level();
        }
    }

    /// Whether the region goes on at the scanner's position.
    #[inline]
    pub(super) fn has_text_left(&mut self) -> Result<bool, HaltReason> {
        self.enter_region();
        self.goes_on_to(self.at + 1)
    }

    /// Whether the region has all the text before `end`.
    #[inline]
    pub(super) fn goes_on_to(&mut self, end: usize) -> Result<bool, HaltReason> {
        while self.is_past_limit(end) {
            self.move_limit()?;
        }
        Ok(end <= self.memory.level.limit)
    }

    /// Whether a scan that read the text before `looked` took for its end what may not be.
    #[inline]
    pub(super) fn is_past_limit(&self, looked: usize) -> bool {
        looked > self.memory.level.limit && !self.memory.level.is_final
    }

    /// Prepares for a scan that looked past the limit to be repeated.
    pub(super) fn read_further(&mut self) -> Result<(), HaltReason> {
        self.memory.level.forget_scans_ahead();
        self.move_limit()
    }

    fn move_limit(&mut self) -> Result<(), HaltReason> {
        let moved = self.double(self.memory.outer.len(), self.at);
        self.restore_level();
        if moved? { Ok(()) } else { Err(HaltReason::NeedsText) }
    }

    /// Moves a level's limit as far again as it is from `from`. Says whether it learnt anything.
    fn double(&mut self, nesting: usize, from: usize) -> Result<bool, HaltReason> {
        let before = self.memory.level_mut(nesting).limit;
        self.extend(nesting, before + (before - from).max(self.tuning.chunk_bytes / 4 + 1))?;
        let level = self.memory.level_mut(nesting);
        Ok(level.is_final || level.limit > before)
    }

    /// Searches for a level's terminator up to `target`, or as far as the text has arrived.
    fn extend(&mut self, nesting: usize, target: usize) -> Result<(), HaltReason> {
        let Some(region) = self.memory.level_mut(nesting).region.clone() else { return Ok(()) };
        let Some(terminator) = &region.terminator else { return Ok(()) };
        while let &mut Level { limit: at, is_final: false, .. } = self.memory.level_mut(nesting)
            && at < target
        {
            let &mut Level { start, limit, is_final, .. } = self.memory.level_mut(nesting - 1);
            let needs_more = if at == limit {
                self.memory.level_mut(nesting).is_final = is_final;
                !is_final
            } else {
                self.use_grammar(terminator.host);
                self.text.confine(start..limit);
                !self.search(nesting, terminator, at..target.min(limit))?
            };
            let from = self.memory.level_mut(nesting).limit;
            if needs_more && !self.double(nesting - 1, from)? {
                break;
            }
        }
        Ok(())
    }

    /// Moves a level's limit to the first of `places` where its terminator starts, or past them.
    /// Returns false if it stopped at a place that more of the host's text must decide.
    fn search(
        &mut self,
        nesting: usize,
        terminator: &Terminator,
        places: Range<usize>,
    ) -> Result<bool, HaltReason> {
        let grammar = self.grammar;
        let until = &grammar[terminator.rule].embed.as_ref().expect("it opened a region").until;
        let (mut at, start, margin) =
            (places.start, self.memory.level_mut(nesting).start, self.margin());
        loop {
            at = self.next_candidate(terminator, until, at..places.end);
            self.memory.level_mut(nesting).limit = at;
            self.budget.read_to(at);
            self.spend_on(terminator.rule, 0)?;
            if at >= places.end {
                return Ok(true);
            }
            let context =
                Context { at_line_start: self.text.at_line_start(at), at_entry: at == start };
            let mut read = at..at;
            let holds = context.allows(&until.guards)
                && self.terminator_holds(nesting - 1, terminator, until, &mut read)?;
            let host = self.memory.level_mut(nesting - 1);
            if read.end > host.limit && !host.is_final {
                host.forget_scans_ahead();
                return Ok(false);
            }
            let level = self.memory.level_mut(nesting);
            level.search.note(at, read, margin);
            if holds {
                level.is_final = true;
                return Ok(true);
            }
            at += self.text.char_at(at).map_or(0, char::len_utf8);
        }
    }

    /// The first of `places` that one byte does not rule out, or the first character after them.
    fn next_candidate(
        &mut self,
        terminator: &Terminator,
        until: &Condition,
        places: Range<usize>,
    ) -> usize {
        let (Terminator { rule, params, .. }, mut at) = (terminator, places.start);
        let lookaround = &mut self.cache.lookaround;
        let state = lookaround.start(*rule, Side::TerminatorAhead, &until.ahead, params.as_ref());
        let by_line = until.guards.at_line_start;
        while at < places.end && !(by_line && self.text.at_line_start(at)) {
            let bytes = self.text.bytes_from(at);
            let bytes = &bytes[..bytes.len().min(places.end - at)];
            let skipped = match by_line {
                true => memchr::memchr2(b'\n', b'\r', bytes).map_or(bytes.len(), |index| index + 1),
                false => lookaround.ruled_out(state, bytes),
            };
            at = self.text.boundary_from(at + skipped);
            if !by_line && skipped < bytes.len() {
                break;
            }
        }
        self.scanned += (at - places.start) as u64;
        at
    }

    /// `read` is empty at the place to try, and grows to what was read. `host` is the host's level.
    fn terminator_holds(
        &mut self,
        host: usize,
        Terminator { rule, params, .. }: &Terminator,
        until: &Condition,
        read: &mut Range<usize>,
    ) -> Result<bool, HaltReason> {
        let (at, lookaround) = (read.start, &mut self.cache.lookaround);
        let state = lookaround.start(*rule, Side::TerminatorAhead, &until.ahead, params.as_ref());
        let ahead = self.look_ahead(host, *rule, state, at..at)?;
        read.end = ahead.looked as usize;
        let Some(behind) = until.guards.behind.as_ref().filter(|_| ahead.matched) else {
            return Ok(ahead.matched);
        };
        let state =
            self.cache.lookaround.start(*rule, Side::TerminatorBehind, behind, params.as_ref());
        let behind = self.look_behind(host, *rule, state, at)?;
        read.start = behind.looked as usize;
        Ok(behind.matched)
    }

    /// How far a search is taken to read around every place. It covers one character.
    fn margin(&self) -> usize {
        4 + (1 << self.tuning.memo_shift)
    }

    /// All the text on which it depends that lexing read `read`: also what its guards read behind
    /// it since this was last asked, and what was read to see that no region ends inside it.
    #[inline]
    pub fn depended_on(&mut self, read: Range<usize>) -> Range<usize> {
        let (margin, mut all) = (self.margin(), read.clone());
        for nesting in (1..=self.memory.outer.len()).rev() {
            let search = &mut self.memory.level_mut(nesting).search;
            search.forget_before(read.start);
            let around = search.around(read.start..all.end, margin);
            all = all.start.min(around.start)..around.end;
        }
        let looked_back = std::mem::replace(&mut self.looked_back, usize::MAX);
        all.start.min(looked_back)..all.end.min(self.text.len() + 1)
    }

    /// Ends the levels from the innermost to the one at `nesting`, which all end here.
    pub(super) fn end_levels(&mut self, nesting: u32, run: &mut Run) -> Result<(), HaltReason> {
        while self.boundary.nesting() > nesting {
            self.has_text_left()?;
            self.end_level(run)?;
        }
        self.end_modes(run)
    }

    /// Leaves the region that ends at the scanner's position.
    pub(super) fn end_level(&mut self, run: &mut Run) -> Result<(), HaltReason> {
        let region = self.boundary.region.clone().expect("the scanner is in a region");
        if region.kind != RegionKind::Blank {
            self.end_modes(run)?;
        }
        let (level, margin) = (&self.memory.level, self.margin());
        let around = level.search.around(run.start.max(level.start)..self.at + 1, margin);
        (run.looked, self.looked_back) =
            (run.looked.max(around.end), self.looked_back.min(around.start));
        self.boundary.region.clone_from(&region.outer);
        let was_empty = self.at == level.start;
        while self.boundary.stack.depth() >= region.floor {
            self.pop(run);
        }
        self.boundary.advance(Previous::Other);
        self.boundary.entered = if was_empty { region.host_entered } else { 0 };
        self.pop_level();
        self.restore_level();
        Ok(())
    }

    /// At the end of a level's text: makes the moves that hold there, and reports what stays open.
    fn end_modes(&mut self, run: &mut Run) -> Result<(), HaltReason> {
        loop {
            let mode = &self.grammar[self.boundary.stack.top.mode];
            let has_else =
                mode.otherwise != Otherwise::Unmatched && mode.unclosed == Unclosed::Default;
            match self.move_at_end()? {
                Some(rule) => self.make_move(rule, run)?,
                None if has_else && self.take_else(true, run)? => {}
                None => break,
            }
        }
        if !self.boundary.gives_diagnostics() {
            return Ok(());
        }
        let (first, floor) = (run.problems.len(), self.boundary.floor());
        for (depth, frame) in self.boundary.frames() {
            let mode = &self.grammar[frame.mode];
            let (range, unplaced) = match depth.checked_sub(run.lowest + 1) {
                _ if !mode.must_close() => continue,
                // No token pushed the bottom mode, which may stay open unless it says otherwise.
                _ if depth == floor && mode.unclosed == Unclosed::Default => continue,
                _ if depth == floor => (self.at..self.at, None),
                Some(index) => (run.openers[index as usize].clone(), None),
                None => (self.at..self.at, Some(depth)),
            };
            run.problems.push(Problem { range, cause: Cause::Unclosed(frame.clone(), unplaced) });
        }
        run.problems[first..].reverse();
        Ok(())
    }
}
