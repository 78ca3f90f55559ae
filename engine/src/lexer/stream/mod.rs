//! Lexing a text that arrives in pieces, and may never end.
//!
//! The scanner works on a window of the text and stops before the first token that looks at the
//! window's end. That token is scanned again from its start when more has come, but not before as
//! much has come as was read in vain, which keeps the whole linear however small the pieces are.
//! A pause does not wait for that, so after one the scanner keeps bookmarks in that token.
//! The scanner's offsets count from the window's start, and all others from the text's.

mod ledger;
mod preview;
mod retention;
#[cfg(test)]
mod tests;

use self::ledger::Ledger;
use self::preview::Preview;
use self::retention::Retention;
use super::Lexer;
use super::batch::Batch;
use super::feed::Feed;
use super::kind::Kind;
use super::report::Report;
use super::run::{Halt, HaltReason, Run, Scope};
use super::scanner::{Memory, Scanner, Start};
use super::tokens::Token;
use crate::budget::NEVER_INTERRUPTED;
use crate::limits::DOCUMENT_BYTES;

/// Undecided text this short is scanned again after every piece.
const ALWAYS_RESCANNED: usize = 64;

/// Gives the tokens and the report of [`Lexer::tokens`] for a text of any length, in memory that
/// depends only on how far its tokens look ahead.
///
/// Lexing stops, and the report says why, at a token that [`DOCUMENT_BYTES`] of text do not decide. It
/// may also stop where an `after` looks back past both the start of its line and
/// [`Stream::LOOK_BEHIND_BYTES`].
///
/// ```
/// use derilex_engine::{GrammarFile, Lexer};
///
/// let file = GrammarFile::parse("number = /[0-9]+/\n_ = ' '", "toy");
/// let lexer = Lexer::new(file.grammar().unwrap().clone());
/// let (mut stream, mut seen) = (lexer.stream(), String::new());
/// for piece in ["12 3", "4 5"] {
///     stream.push(piece);
///     stream.tokens(|_, text| std::fmt::Write::write_fmt(&mut seen, format_args!("[{text}]")))?;
/// }
/// assert_eq!((&*seen, stream.undecided()), ("[12][ ][34][ ]", "5"));
/// # Ok::<(), std::fmt::Error>(())
/// ```
pub struct Stream<'a> {
    lexer: &'a Lexer,
    window: String,
    /// The offset of the window in the text.
    base: usize,
    /// Where the scanner goes on, and what it has learnt about the window.
    start: Start,
    memory: Memory,
    run: Run,
    /// The end of the last token that was given out.
    given: usize,
    /// Set if the scanner has passed unmatched input since then, which may go on.
    unmatched: Option<Scope>,
    /// The next scan waits for the text to reach this offset.
    rescan_at: usize,
    is_closed: bool,
    has_ended: bool,
    ledger: Ledger,
    has_paused: bool,
    preview: Preview,
    retention: Retention,
    /// Bytes read, each time that they were.
    scanned: u64,
}

impl Lexer {
    /// Lexes a text that is given in pieces.
    pub fn stream(&self) -> Stream<'_> {
        Stream {
            lexer: self,
            window: String::new(),
            base: 0,
            start: Start::default(),
            memory: Memory::default(),
            run: Run::default(),
            given: 0,
            unmatched: None,
            rescan_at: 0,
            is_closed: false,
            has_ended: false,
            ledger: Ledger::default(),
            has_paused: false,
            preview: Preview::default(),
            retention: Retention::new(Stream::LOOK_BEHIND_BYTES),
            scanned: 0,
        }
    }
}

impl<'a> Stream<'a> {
    /// The text before the undecided part that is always held.
    pub const LOOK_BEHIND_BYTES: usize = 256 << 10;

    /// Adds to the text; call [`Self::tokens`] next. Does nothing once it is closed or has halted.
    pub fn push(&mut self, piece: &str) {
        if self.is_closed || self.is_halted() {
            return;
        }
        self.drop_old_text();
        self.window.push_str(piece);
    }

    /// Says that more text may be long in coming. The next call of [`Self::tokens`] then gives all
    /// that is decided.
    pub fn pause(&mut self) {
        (self.has_paused, self.rescan_at) = (true, 0);
    }

    /// Says that the text has ended. The next call of [`Self::tokens`] gives the rest.
    pub fn close(&mut self) {
        (self.is_closed, self.rescan_at) = (true, 0);
    }

    /// Gives `visit` the tokens that no further text can change, each with its text. After a long
    /// undecided stretch, some may wait for more text or for a [pause](Self::pause). An error from
    /// `visit` ends the stream.
    pub fn tokens<E>(
        &mut self,
        mut visit: impl FnMut(&Token<'a>, &str) -> Result<(), E>,
    ) -> Result<(), E> {
        let lexer = self.lexer;
        self.give(true, |batch| batch.each_token(lexer, &mut visit))
    }

    /// Like [`Self::tokens`], but at the speed of [`Lexer::scan`]. Use one or the other on a stream.
    pub fn batches<E>(&mut self, visit: impl FnMut(&mut Batch) -> Result<(), E>) -> Result<(), E> {
        self.give(false, visit)
    }

    fn give<E>(
        &mut self,
        with_modes: bool,
        visit: impl FnMut(&mut Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        self.give_decided(with_modes, visit)
            .inspect_err(|_| (self.is_closed, self.has_ended) = (true, true))
    }

    fn give_decided<E>(
        &mut self,
        with_modes: bool,
        mut visit: impl FnMut(&mut Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        let is_too_long = |stream: &Self| stream.undecided().len() > DOCUMENT_BYTES;
        let is_due = self.base + self.window.len() >= self.rescan_at || is_too_long(self);
        if self.has_ended || self.is_halted() || !is_due {
            return Ok(());
        }
        // The scanner's offsets have 32 bits.
        if self.undecided().len() <= 4 * DOCUMENT_BYTES {
            self.scan(with_modes, &mut visit)?;
        }
        // Unmatched input has ended if some token is sure to follow it.
        if self.unmatched.is_some()
            && self.next_token().is_some()
            && let Some(scope) = self.unmatched.take()
        {
            let mut feed =
                Self::feed(self.lexer, self.base, &self.window, &self.start, Memory::default());
            feed.at = std::mem::replace(&mut self.given, self.base + self.start.at) - self.base;
            feed.release_unmatched(scope);
            feed.enter_scope();
            visit(&mut feed.batch())?;
        }
        if !self.is_halted() && is_too_long(self) {
            self.ledger.halt = Some(Halt { at: self.given, reason: HaltReason::TextLimit });
        }
        let in_vain = self.window.len() - self.start.at;
        self.rescan_at = self.base + self.window.len() + in_vain.saturating_sub(ALWAYS_RESCANNED);
        Ok(())
    }

    /// Whether lexing has stopped at a limit, which the [report](Self::report) names.
    pub fn is_halted(&self) -> bool {
        self.ledger.halt.is_some()
    }

    /// The text after the last token that was given.
    pub fn undecided(&self) -> &str {
        &self.window[self.given - self.base..]
    }

    /// The end of the text that is in memory, and its offset.
    #[doc(hidden)]
    pub fn held(&self) -> (usize, &str) {
        (self.base, &self.window)
    }

    /// The next token as far as it has come, if its label is certain and it can have no captures.
    /// So a line break can be shown although more white space may follow it.
    #[doc(hidden)]
    pub fn preview(&mut self) -> Option<Token<'a>> {
        let (scope, kind, end) = match self.unmatched {
            _ if self.has_ended || self.is_halted() => return None,
            Some(scope) => (scope, Kind::UNMATCHED, self.start.at),
            None => {
                let (scope, kind) = self.next_token()?;
                (scope, kind, self.window.len())
            }
        };
        Some(Token::new(self.lexer, scope, kind, self.given..self.base + end))
    }

    fn next_token(&mut self) -> Option<(Scope, Kind)> {
        self.preview.next_token(self.lexer, &self.window, &self.start, &mut self.scanned)
    }

    /// The report on the whole text, once all its tokens have been given. Until then it lists only
    /// the diagnostics with which that one is sure to start.
    pub fn report(&mut self) -> Report {
        let is_final = self.has_ended || self.is_halted();
        self.ledger.describe(self.lexer, self.base, &self.window, self.given, is_final);
        match is_final {
            true => self.ledger.report(self.lexer, self.base, &self.window),
            false => self.ledger.report_so_far(self.given),
        }
    }

    /// Each offset before the undecided text at which a diagnostic may turn out to start. A caller
    /// that shows source lines must save theirs before they are no longer [held](Self::held).
    #[doc(hidden)]
    pub fn diagnostic_starts(&self) -> impl Iterator<Item = usize> {
        self.ledger.starts()
    }

    fn feed<'w>(
        lexer: &'w Lexer,
        base: usize,
        window: &'w str,
        start: &Start,
        memory: Memory,
    ) -> Feed<'w> {
        let scanner = Scanner::new(lexer, window.into(), start.clone(), memory, &NEVER_INTERRUPTED);
        Feed::new(lexer, scanner, window, base)
    }

    fn scan<E>(
        &mut self,
        with_modes: bool,
        visit: &mut impl FnMut(&mut Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { lexer, base, ref window, ref mut run, ref mut ledger, .. } = *self;
        let (account, memory) = (self.memory.account, std::mem::take(&mut self.memory));
        let mut feed = Self::feed(lexer, base, window, &self.start, memory);
        (feed.at, feed.unmatched) = (self.given - base, self.unmatched);
        std::mem::swap(&mut feed.run, run);
        if with_modes {
            feed.interiors.scanner.note_modes();
        }
        if !self.is_closed {
            feed.interiors.scanner.expect_more_text();
        }
        if self.has_paused {
            feed.interiors.scanner.bookmark_next_token();
        }
        if base > 0 {
            feed.interiors.scanner.note_dropped_start();
        }
        while feed.scan_run(self.is_closed) {
            ledger.note_run(lexer, base, &mut feed.run);
            while feed.enter_scope() {
                visit(&mut feed.batch())?;
            }
        }
        let mut halt = feed.halt().filter(|halt| halt.reason != HaltReason::NeedsText);
        let given = feed.given();
        (self.unmatched, *run) = (feed.unmatched.filter(|_| halt.is_none()), feed.run);
        let mut scanner = feed.interiors.scanner;
        if self.is_closed && halt.is_none() {
            halt = scanner.end_text(run).err();
            ledger.note_ending(lexer, base, run);
        }
        ledger.halt = halt.map(|halt| Halt { at: base + halt.at, ..halt });
        let has_moved = scanner.at() > self.start.at;
        (self.start, self.given, self.has_ended) = (scanner.start(), base + given, self.is_closed);
        let (memory, scanned) = scanner.finish();
        (self.memory, self.scanned) = (memory, self.scanned + scanned);
        // A token that is scanned again must not pay twice.
        if !has_moved {
            self.memory.account = account;
        }
        Ok(())
    }

    /// Moves the window on when most of it is no longer needed, so that copying the rest is cheap.
    fn drop_old_text(&mut self) {
        let decided = &self.window[..self.given - self.base];
        let unneeded = self.retention.unneeded_bytes(self.lexer.grammar(), self.base, decided);
        let dropped = self.window.floor_char_boundary(unneeded);
        if dropped == 0 || dropped < 3 * (self.window.len() - dropped) {
            return;
        }
        self.ledger.describe(self.lexer, self.base, &self.window, self.base + dropped, false);
        self.ledger.save_openers(self.base, &self.window, self.base + dropped);
        self.window.drain(..dropped);
        self.base += dropped;
        self.start.at -= dropped;
        for start in &mut self.start.region_starts {
            *start = start.saturating_sub(dropped);
        }
        let account = self.memory.account.rebased(dropped);
        (self.memory, self.preview) = Default::default();
        self.memory.account = account;
    }
}
