//! Tokens as small values, many at a time. What else they have is worked out on request.

use std::ops::Range;

use super::cache::CachedGrammar;
use super::feed::Interiors;
use super::kind::{Kind, RawToken};
use super::labels::LabelId;
use super::run::{Run, Scope};
use super::stretches::Stretches;
use super::tokens::Capture;
use crate::Style;

/// A token as a small value: a range of bytes and a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme {
    pub start: usize,
    pub end: usize,
    /// In a region that gives no diagnostics, unmatched input is labelled `_`.
    pub label: LabelId,
    pub(crate) kind: Kind,
}

impl Lexeme {
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }
}

/// Some consecutive tokens, at least one, from a [`Scan`](super::Scan) or a [`Stream`](super::Stream).
///
/// Finding a token's captures or colours can pass the work limit. That gives `None`, and the text
/// [halts](super::Report::halted) at that token.
///
/// ```
/// use derilex_engine::{GrammarFile, Lexer, TOKEN_TYPES};
///
/// let file = GrammarFile::parse("keyword = 'fn ' (function: /[a-z]+/)", "toy");
/// let lexer = Lexer::new(file.grammar().unwrap().clone());
/// let (mut scan, mut colours) = (lexer.scan("fn main"), Vec::new());
/// while let Some(mut batch) = scan.next_batch() {
///     for lexeme in batch.lexemes() {
///         for (range, style) in batch.painted(lexeme).into_iter().flatten() {
///             colours.push((range, TOKEN_TYPES[style.token_type() as usize]));
///         }
///     }
/// }
/// assert_eq!(colours, [(0..3, "keyword"), (3..7, "function")]);
/// ```
pub struct Batch<'b, 'a> {
    pub(super) interiors: &'b mut Interiors<'a>,
    pub(super) run: &'b Run,
    pub(super) tokens: &'b [RawToken],
    /// Of the first token, in the scanner's text.
    pub(super) start: usize,
    pub(super) labels: &'b [LabelId],
    pub(crate) scope: Scope,
}

impl<'b, 'a> Batch<'b, 'a> {
    /// The tokens, in order. The iterator does not borrow the batch.
    #[inline]
    pub fn lexemes(&self) -> impl ExactSizeIterator<Item = Lexeme> + use<'b> {
        let (base, labels) = (self.interiors.base, self.labels);
        let mut at = base + self.start;
        self.tokens.iter().map(move |token| {
            let (kind, end) = (token.kind(), base + token.end as usize);
            Lexeme {
                start: std::mem::replace(&mut at, end),
                end,
                label: labels[kind.index()],
                kind,
            }
        })
    }

    /// The text of one of its tokens.
    #[inline]
    pub fn text(&self, lexeme: Lexeme) -> &'a str {
        let (base, text) = self.held_text();
        &text[lexeme.start - base..lexeme.end - base]
    }

    /// The captures of one of its tokens, as in [`Token::captures`](super::Token::captures).
    pub fn captures(&mut self, lexeme: Lexeme) -> Option<impl Iterator<Item = Capture<'a>>> {
        let lexer = self.interiors.lexer;
        let groups = self.interiors.groups(self.run, self.scope, lexeme)?;
        Some(groups.iter().filter_map(move |group| Capture::of(lexer, group)))
    }

    /// The coloured parts of one of its tokens, as from [`Token::painted`](super::Token::painted).
    pub fn painted(
        &mut self,
        lexeme: Lexeme,
    ) -> Option<impl Iterator<Item = (Range<usize>, Style)>> {
        let stretches = self.stretches(lexeme)?.iter();
        Some(stretches.filter_map(|(range, style)| Some((range, style?))))
    }

    /// All parts of a token, coloured or not.
    #[inline]
    pub(crate) fn stretches(&mut self, lexeme: Lexeme) -> Option<&Stretches> {
        self.interiors.stretches(self.run, self.scope, lexeme)
    }

    /// Text that holds the batch's, and its offset.
    #[inline]
    pub(crate) fn held_text(&self) -> (usize, &'a str) {
        (self.interiors.base, self.interiors.text)
    }

    pub(crate) fn grammar(&self) -> &'a CachedGrammar {
        self.interiors.lexer.cached(self.scope.grammar)
    }
}
