//! Splits text into tokens, and decides which way each is found.
//!
//! The table finds tokens for as long as each ends where its automaton stops. A token that needs
//! going back is found by the plain loop in `search`, and so are all tokens that start inside a
//! long stretch that it read in vain, because only that loop knows the memo.

mod actions;
mod bookmarks;
mod fold;
mod groups;
mod guards;
mod level;
mod long;
mod quick;
mod regions;
mod search;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use self::guards::Opening;
use self::level::Level;
use self::search::Match;
use super::boundary::{Boundary, Previous, RegionKind};
use super::cache::CacheGuard;
use super::cursor::Cursor;
use super::kind::{GrammarId, Kind, RawToken};
use super::run::{Attempt, Cause, Halt, HaltReason, Problem, Run, Scope};
use super::stack::SpareLinks;
use super::table::Entry;
use super::{Lexer, Tuning};
use crate::Style;
use crate::budget::{Account, Budget, NEVER_INTERRUPTED};
use crate::grammar::{Grammar, Otherwise, RuleId};
use crate::regex::Span;

/// A place between two tokens, from which lexing can go on.
#[derive(Clone, Default)]
pub(crate) struct Start {
    pub at: usize,
    pub boundary: Boundary,
    /// Where each of the boundary's regions starts, the outermost first.
    pub region_starts: Vec<usize>,
}

/// What scanning has learnt about one version of a text. Passing it from one scanner to the next
/// keeps lexing in instalments linear.
#[derive(Default)]
pub(crate) struct Memory {
    /// Of the whole text, or else of the innermost region.
    level: Level,
    /// Those around it, the outermost first.
    outer: Vec<Level>,
    pub account: Account,
}

impl Memory {
    /// The whole text's level is at the `nesting` 0.
    fn level_mut(&mut self, nesting: usize) -> &mut Level {
        self.outer.get_mut(nesting).unwrap_or(&mut self.level)
    }

    /// An interrupted token is scanned again from its start, and must not pay twice.
    pub fn refund(&mut self) {
        self.account = Account::default();
    }
}

pub(crate) struct Scanner<'a> {
    lexer: &'a Lexer,
    /// The grammar of the innermost level, and its cache.
    grammar: &'a Grammar,
    cache: CacheGuard<'a>,
    /// The caches of the other grammars that it has met.
    parked: Vec<CacheGuard<'a>>,
    tuning: Tuning,
    text: Cursor<'a>,
    memory: Memory,
    budget: Budget<'a>,
    /// The end of the last token.
    at: usize,
    boundary: Boundary,
    /// Whether runs get a [`Scope`] wherever it changes, and whether a change of mode counts.
    notes_scopes: bool,
    notes_modes: bool,
    /// The start of the text that guards have read since the last run.
    looked_back: usize,
    /// Whether the text is the end of a longer one, whose start a stream has dropped.
    is_start_dropped: bool,
    /// The scans for a token at this offset use and leave [bookmarks](bookmarks).
    bookmarked: usize,
    /// A token this long is held back, to be a run of its own.
    long: usize,
    held: Option<Match>,
    /// From the last token whose guess the table could not confirm, to the end of all it read in vain.
    unconfirmed: Range<usize>,
    /// Bytes read, each time that they were.
    scanned: u64,
    // Room that is used again.
    buffer: String,
    spans: Vec<Span>,
    outer_styles: Vec<Option<Style>>,
    admitted: Vec<RuleId>,
    spare_links: SpareLinks,
}

impl<'a> Scanner<'a> {
    pub fn from_start(lexer: &'a Lexer, text: Cursor<'a>) -> Self {
        Self::new(lexer, text, Start::default(), Memory::default(), &NEVER_INTERRUPTED)
    }

    pub fn new(
        lexer: &'a Lexer,
        text: Cursor<'a>,
        start: Start,
        memory: Memory,
        interrupt: &'a AtomicBool,
    ) -> Self {
        let mut budget = Budget::new(lexer.tuning().allowing(memory.account), interrupt);
        budget.skip_to(start.at);
        let cached = lexer.cached(start.boundary.grammar());
        let mut scanner = Self {
            lexer,
            grammar: &cached.grammar,
            cache: cached.take_cache(),
            parked: Vec::new(),
            tuning: lexer.tuning(),
            text,
            memory,
            budget,
            at: start.at,
            boundary: start.boundary,
            notes_scopes: lexer.cached(GrammarId::HOST).has_scopes,
            notes_modes: false,
            looked_back: usize::MAX,
            is_start_dropped: false,
            bookmarked: usize::MAX,
            long: usize::MAX,
            held: None,
            unconfirmed: 0..0,
            scanned: 0,
            buffer: String::new(),
            spans: Vec::new(),
            outer_styles: Vec::new(),
            admitted: Vec::new(),
            spare_links: SpareLinks::default(),
        };
        scanner.set_up_levels(&start.region_starts);
        scanner
    }

    /// Makes the modes of tokens known; see [`Scope`].
    pub fn note_modes(&mut self) {
        (self.notes_scopes, self.notes_modes) = (true, true);
    }

    /// Says that more text came before this one. A look-behind that needs it halts the scanner.
    pub fn note_dropped_start(&mut self) {
        self.is_start_dropped = true;
    }

    /// Has the next token found with [bookmarks](bookmarks), since it may be tried many times.
    pub fn bookmark_next_token(&mut self) {
        self.bookmarked = self.at;
        for level in self.memory.outer.iter_mut().chain([&mut self.memory.level]) {
            level.bookmarks.forget_before(self.at);
        }
    }

    pub fn at(&self) -> usize {
        self.at
    }

    pub fn is_done(&self) -> bool {
        self.at == self.text.len()
    }

    /// The whole text, whatever region the scanner is in.
    pub fn text(&mut self) -> &mut Cursor<'a> {
        self.text.confine(0..self.text.len());
        &mut self.text
    }

    pub fn boundary(&self) -> &Boundary {
        &self.boundary
    }

    /// What it has learnt, and the number of bytes that it read.
    pub fn finish(self) -> (Memory, u64) {
        (Memory { account: self.budget.account, ..self.memory }, self.scanned)
    }

    /// Fills `run` with tokens up to the first that ends at or after `until`. On a halt it has the
    /// tokens before that.
    pub fn scan(&mut self, until: usize, run: &mut Run) -> Result<(), Halt> {
        let until = until.min(self.text.len());
        let until = self.text().boundary_from(until);
        self.in_run(run, |scanner, run| scanner.scan_to(until, run))
    }

    /// Does what is done at the end of the text, which the scanner must have reached: the last
    /// moves, and problems for the modes left open. `run` gets no tokens.
    pub fn end_text(&mut self, run: &mut Run) -> Result<(), Halt> {
        self.in_run(run, |scanner, run| scanner.end_levels(0, run))
    }

    fn in_run(
        &mut self,
        run: &mut Run,
        work: impl FnOnce(&mut Self, &mut Run) -> Result<(), HaltReason>,
    ) -> Result<(), Halt> {
        run.restart(self.at, &self.boundary.stack, self.scope());
        self.confine_text();
        let outcome = work(self, run);
        let depended_on = self.depended_on(run.start..run.looked);
        (run.looked_back, run.looked) = (run.looked_back.min(depended_on.start), depended_on.end);
        if self.notes_scopes
            && let Some((scope, [.., last])) = run.scopes().next_back()
        {
            let backdrop =
                scope.backdrop.filter(|_| self.lexer.cached(scope.grammar).is_bare(last.kind()));
            let at = self.at;
            self.boundary.open_backdrop =
                backdrop.filter(|_| !matches!(self.text().byte_before(at), Some(b'\r' | b'\n')));
        }
        outcome.map_err(|reason| Halt { at: self.at, reason })
    }

    fn scan_to(&mut self, until: usize, run: &mut Run) -> Result<(), HaltReason> {
        while self.at < until && self.held.is_none() {
            if let Some(region) = &self.boundary.region {
                let is_blank = region.kind == RegionKind::Blank;
                if !self.has_text_left()? {
                    self.end_level(run)?;
                    continue;
                }
                if is_blank {
                    let end = self.text.boundary_from(until.min(self.memory.level.limit));
                    self.unmatched_to(end, end, run);
                    continue;
                }
            }
            let opening = self.opening()?;
            let by_table = self.tuning.fast_path
                && self.at >= self.memory.level.horizon
                && self.at != self.bookmarked;
            if by_table && opening.movement.is_none() && !self.is_past_limit(opening.looked) {
                self.table_tokens(opening, until, run)?;
            } else {
                self.searched_token(opening, until, run)?;
            }
        }
        Ok(())
    }

    /// Takes one token or some unmatched input, makes one move, or finds more of the region's text.
    fn searched_token(
        &mut self,
        opening: Opening,
        until: usize,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        let mut found = Match { kind: Kind::UNMATCHED, end: self.at, looked: self.at + 1 };
        if opening.movement.is_none() || self.grammar[self.boundary.stack.top.mode].first_wins {
            found = self.longest_match(opening.state)?;
        }
        found.looked = found.looked.max(opening.looked);
        if self.is_past_limit(found.looked) {
            return self.read_further();
        }
        if found.kind != Kind::UNMATCHED {
            return self.offer(found, run);
        }
        run.looked = run.looked.max(found.looked);
        if let Some(rule) = opening.movement {
            return self.make_move(rule, run);
        }
        if !self.take_else(false, run)? {
            let end = self.at + self.text.char_at(self.at).map_or(0, char::len_utf8);
            match self.long {
                0 => self.held = Some(Match { end, ..found }),
                _ => {
                    self.unmatched_to(end, found.looked, run);
                    self.skip_unmatched(until, run);
                }
            }
        }
        Ok(())
    }

    /// After an unmatched character, takes those up to `until` with which nothing is known to start.
    fn skip_unmatched(&mut self, until: usize, run: &mut Run) {
        let otherwise = &self.grammar[self.boundary.stack.top.mode].otherwise;
        // The rule against loops may have passed over an `else switch` that now applies.
        if !self.tuning.fast_path || matches!(otherwise, Otherwise::Switch(_)) {
            return;
        }
        let context = self.context();
        let automaton = &mut self.cache.automaton;
        let start = automaton.start(&self.boundary.stack.top, context);
        let conditions = start.conditions.map(|index| automaton.conditions(index).first);
        let mut end = self.at;
        while let Some(c) = self.text.char_at(end).filter(|_| end < until)
            && automaton.known_entry(start.state, c) == Some(Entry::STOP)
            && !conditions.is_some_and(|first| first.allows(c))
        {
            end += c.len_utf8();
            // The next character may have another start.
            if context.at_line_start || matches!(c, '\r' | '\n') {
                break;
            }
        }
        if end > self.at {
            self.unmatched_to(end, end, run);
        }
    }

    /// `looked` is how far the rules read in vain.
    fn unmatched_to(&mut self, end: usize, looked: usize, run: &mut Run) {
        let previous = Previous::Unmatched { backdrop: self.backdrop() };
        let (goes_on, is_problem) =
            (self.boundary.previous == previous, self.boundary.gives_diagnostics());
        if !goes_on || run.tokens.pop().is_none() {
            run.continues |= goes_on;
            self.note_scope(run);
        }
        match run.problems.last_mut() {
            _ if !is_problem => {}
            Some(problem) if goes_on => problem.range.end = end,
            None if goes_on => run.carried = end - run.start,
            _ => {
                let limit = self.memory.level.limit;
                let room = (self.boundary.region.is_some() && looked > limit)
                    .then(|| (limit - self.at) as u32);
                let attempt = Attempt {
                    frame: self.boundary.stack.top.clone(),
                    context: self.context(),
                    room,
                };
                run.problems
                    .push(Problem { range: self.at..end, cause: Cause::Unmatched(attempt) });
            }
        }
        run.tokens.push(RawToken::new(Kind::UNMATCHED, end));
        self.scanned += (end - self.at) as u64;
        (self.at, run.looked) = (end, run.looked.max(end + 1));
        self.boundary.advance(previous);
    }

    #[inline]
    fn offer(&mut self, found: Match, run: &mut Run) -> Result<(), HaltReason> {
        if found.end - self.at >= self.long {
            self.held = Some(found);
            return Ok(());
        }
        self.accept(found, run)
    }

    /// The colour of text that has none of its own.
    #[inline]
    fn backdrop(&self) -> Option<Style> {
        if !self.notes_scopes {
            return None;
        }
        let stack = &self.boundary.stack;
        let grammar = self.lexer.grammar_of(self.boundary.grammar());
        match grammar[stack.top.mode].backdrop.map(|label| &grammar[label]) {
            _ if self.boundary.region.as_ref().is_some_and(|it| it.kind == RegionKind::Blank) => {
                None
            }
            Some(label) if label.style.is_some() || label.is_blank() => label.style,
            _ => stack.backdrop_below(),
        }
    }

    /// Where the next token is matched, unless a move or a region's end comes first.
    pub fn scope(&self) -> Scope {
        Scope {
            grammar: self.boundary.grammar(),
            mode: self.boundary.stack.top.mode,
            backdrop: self.backdrop(),
            region: self.boundary.region.as_ref().map(|region| region.kind),
            nesting: self.boundary.nesting() as u8,
        }
    }

    #[inline]
    fn note_scope(&self, run: &mut Run) {
        if self.notes_scopes
            && let scope = self.scope()
            && (self.notes_modes
                || !run.scopes.last().is_some_and(|(_, last)| last.is_like(&scope)))
        {
            run.note_scope(scope);
        }
    }

    /// Makes `grammar` and `cache` those of `id`.
    #[inline(always)]
    fn use_grammar(&mut self, id: GrammarId) {
        if self.cache.owner.id != id {
            self.swap_cache(id);
        }
    }

    #[inline(never)]
    fn swap_cache(&mut self, id: GrammarId) {
        let cached = self.lexer.cached(id);
        let slot = self.parked.iter().position(|cache| cache.owner.id == id).unwrap_or_else(|| {
            self.parked.push(cached.take_cache());
            self.parked.len() - 1
        });
        std::mem::swap(&mut self.cache, &mut self.parked[slot]);
        self.grammar = &cached.grammar;
    }
}
