//! The comments, brackets, quotes, folds and outline of any language.
//!
//! [`Conventions`] are about a grammar, and [`Structure`] is about a document. Both go by colours:
//! a comment is whatever is painted as one.

mod brackets;
mod conventions;
mod folds;
mod index;
mod lines;
mod outline;
mod role;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

pub use self::brackets::BracketCheck;
use self::brackets::{Link, add_errors};
pub use self::conventions::{Conventions, Pair};
pub use self::folds::Fold;
use self::index::{Index, Sizes};
use self::lines::Lines;
pub use self::outline::Symbol;
use self::role::Role;
use crate::{Document, Report};

/// How far along its line the next bracket is looked for.
const NEXT_BRACKET_BYTES: usize = 4096;

/// What is known of one document's brackets, folds and outline. It follows the document's edits
/// and changes of lexer by itself, and does no work until it is asked.
///
/// Each method first lexes and indexes what has changed. It gives `None` soon after `interrupt` is
/// set, and keeps its progress.
#[derive(Default)]
pub struct Structure {
    sizes: Sizes,
    index: Option<Index>,
}

/// Two brackets, in bytes. A side is `None` if the other has no partner.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Partners {
    pub open: Option<Range<usize>>,
    pub close: Option<Range<usize>>,
}

/// The brackets around a place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Surroundings {
    /// The bracket that holds the place.
    pub at: Option<Partners>,
    /// That one, or else the first that follows on its line.
    pub next: Option<Partners>,
    /// The innermost pair that is open there.
    pub enclosing: Option<Partners>,
    /// Whether the place's line starts inside a string or comment.
    pub in_literal: bool,
}

impl Structure {
    /// [`Document::report`], with an error for each declared bracket that has no partner.
    pub fn report(&mut self, document: &mut Document, interrupt: &AtomicBool) -> Option<Report> {
        let is_checked =
            document.lexer().is_some_and(|lexer| !lexer.grammar().header.brackets.is_empty());
        if !is_checked {
            return document.lex(interrupt).then(|| document.report());
        }
        let (index, mut report) = (self.updated(document, interrupt)?, document.report());
        if let Some(index) = index {
            add_errors(&mut report, &index.table, index.unpaired());
        }
        Some(report)
    }

    pub fn surroundings(
        &mut self,
        document: &mut Document,
        offset: usize,
        interrupt: &AtomicBool,
    ) -> Option<Surroundings> {
        let Some(index) = self.updated(document, interrupt)? else {
            return Some(Surroundings::default());
        };
        let lines = Lines(document.rope());
        let offset = offset.min(lines.0.len_bytes());
        let (line_start, line_end) = (lines.start(lines.of(offset)), lines.end(lines.of(offset)));
        let ahead = offset..line_end.max(offset + 1).min(offset + NEXT_BRACKET_BYTES);
        let links = index.links_around(document, ahead.clone());

        let partners = |link: &Link| Partners {
            open: link.open.map(|mark| mark.range()),
            close: link.close.map(|mark| mark.range()),
        };
        let sides = links.iter().flat_map(|link| [(link.open, link), (link.close, link)]);
        let sides = sides.filter_map(|(mark, link)| Some((mark?.range(), link)));
        // Of a word that closes one pair and opens the next, the first found is the opener.
        let next = sides
            .filter(|(range, _)| range.end > offset && range.start < ahead.end)
            .min_by_key(|(range, link)| (range.start, std::cmp::Reverse(link.until)));
        let enclosing = links.iter().filter(|link| {
            link.open.is_some_and(|open| open.range().end <= offset) && offset < link.until
        });
        let enclosing = enclosing.max_by_key(|link| link.open.map(|open| open.at));
        Some(Surroundings {
            at: next.as_ref().filter(|(range, _)| range.start <= offset).map(|it| partners(it.1)),
            next: next.map(|(_, link)| partners(link)),
            enclosing: enclosing.map(partners),
            in_literal: line_start > 0 && is_literal(document, line_start - 1..line_start + 1),
        })
    }

    /// Folds nest, and no two start on one line. If there are more than `limit`, the outer ones
    /// are kept.
    pub fn folds(
        &mut self,
        document: &mut Document,
        limit: usize,
        interrupt: &AtomicBool,
    ) -> Option<Vec<Fold>> {
        let Some(index) = self.updated(document, interrupt)? else { return Some(Vec::new()) };
        folds::find(index.features(interrupt)?, Lines(document.rope()), limit, interrupt)
    }

    /// The first `limit` headings and declarations, in text order.
    pub fn outline(
        &mut self,
        document: &mut Document,
        limit: usize,
        interrupt: &AtomicBool,
    ) -> Option<Vec<Symbol>> {
        let Some(index) = self.updated(document, interrupt)? else { return Some(Vec::new()) };
        outline::find(&index.features(interrupt)?, Lines(document.rope()), limit, interrupt)
    }

    /// `None` if interrupted; `Some(None)` if the document has no lexer.
    fn updated(
        &mut self,
        document: &mut Document,
        interrupt: &AtomicBool,
    ) -> Option<Option<&Index>> {
        if !document.lex(interrupt) {
            return None;
        }
        self.index = Index::follow(self.index.take(), document, self.sizes);
        match &mut self.index {
            Some(index) => index.update(document, interrupt).then_some(Some(index)),
            None => Some(None),
        }
    }
}

/// Whether all of `range` is painted as a string or comment.
fn is_literal(document: &Document, range: Range<usize>) -> bool {
    let mut is_literal = true;
    document.replay(range.clone(), |token| {
        let mut inside = token.stretches.overlapping(range.clone());
        is_literal &= inside.all(|(_, style)| Role::of(style).hides_brackets());
    });
    is_literal
}
