//! A text that is being edited, with its tokens.
//!
//! An edit changes the rope and marks the chunks that it damaged; nothing is lexed until someone
//! asks. Neither an edit nor its delta copies or walks the whole document.

mod brush;
mod changes;
mod chunk;
mod encode;
mod inspect;
mod journal;
mod paint;
mod piece;
mod position;
mod relex;
mod replay;
mod store;
mod tree;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ropey::Rope;

use self::encode::{INTEGERS, encode, encode_overlapping};
pub(crate) use self::inspect::TokenAt;
pub(crate) use self::journal::{Change, Reader};
pub use self::position::{Encoding, Position};
pub(crate) use self::replay::Replayed;
use self::store::Store;
use crate::budget::NEVER_INTERRUPTED;
use crate::limits::DOCUMENT_BYTES;
use crate::{Grammar, Lexer, Report};

/// Counts integers of the earlier answer, as LSP does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TokenEdit {
    pub start: u32,
    pub delete_count: u32,
    pub data: Vec<u32>,
}

/// A text would be over [`DOCUMENT_BYTES`].
#[derive(Debug)]
pub struct TooLarge;

impl fmt::Display for TooLarge {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "the document is over the limit of {} MiB", DOCUMENT_BYTES >> 20)
    }
}

impl std::error::Error for TooLarge {}

fn check_size(bytes: usize) -> Result<(), TooLarge> {
    if bytes > DOCUMENT_BYTES { Err(TooLarge) } else { Ok(()) }
}

/// Methods that answer with tokens or diagnostics first lex as much as they need.
pub struct Document {
    rope: Rope,
    encoding: Encoding,
    store: Option<Store>,
}

impl Document {
    pub fn new(text: &str, encoding: Encoding) -> Result<Self, TooLarge> {
        check_size(text.len())?;
        Ok(Self { rope: Rope::from_str(text), encoding, store: None })
    }

    /// Forgets all tokens and result ids; `None` gives no tokens and no diagnostics.
    pub fn set_lexer(&mut self, lexer: Option<Lexer>) {
        self.store = lexer.map(|lexer| Store::new(lexer, self.rope.len_bytes()));
    }

    /// Clamps positions and puts a reversed range in order. On `Err` nothing has changed.
    pub fn edit(&mut self, range: Range<Position>, text: &str) -> Result<(), TooLarge> {
        let index = |position| self.encoding.char_index(&self.rope, position);
        let start = index(range.start);
        let end = if range.end == range.start { start } else { index(range.end) };
        self.replace(start.min(end)..start.max(end), text)
    }

    /// A whole-text change, applied as the smallest single edit.
    pub fn replace_text(&mut self, text: &str) -> Result<(), TooLarge> {
        let same = |(old, new): &(u8, u8)| old == new;
        let old = || self.rope.chunks().flat_map(str::bytes);
        let mut prefix = old().zip(text.bytes()).take_while(same).count();
        while !text.is_char_boundary(prefix) {
            prefix -= 1;
        }
        let (rest, len) = (&text[prefix..], self.rope.len_bytes());
        let backwards = self.rope.bytes_at(len).reversed().take(len - prefix);
        let mut suffix = backwards.zip(rest.bytes().rev()).take_while(same).count();
        while !rest.is_char_boundary(rest.len() - suffix) {
            suffix -= 1;
        }
        let chars = self.rope.byte_to_char(prefix)..self.rope.byte_to_char(len - suffix);
        self.replace(chars, &rest[..rest.len() - suffix])
    }

    fn replace(&mut self, chars: Range<usize>, text: &str) -> Result<(), TooLarge> {
        let start = self.rope.char_to_byte(chars.start);
        let range = start..if chars.is_empty() { start } else { self.rope.char_to_byte(chars.end) };
        check_size(self.rope.len_bytes() - range.len() + text.len())?;
        if !chars.is_empty() {
            self.rope.remove(chars.clone());
        }
        self.rope.insert(chars.start, text);
        if let Some(store) = &mut self.store {
            store.damage(range, text.len());
        }
        Ok(())
    }

    /// The grammar of its lexer.
    #[doc(hidden)]
    pub fn grammar(&self) -> Option<&Arc<Grammar>> {
        self.lexer().map(Lexer::grammar)
    }

    pub(crate) fn rope(&self) -> &Rope {
        &self.rope
    }

    pub fn text(&self) -> String {
        String::from(&self.rope)
    }

    /// The first line without its break, cut to `chars` characters.
    #[doc(hidden)]
    pub fn first_line(&self, chars: usize) -> String {
        self.rope.chars().take(chars).take_while(|c| !matches!(c, '\n' | '\r')).collect()
    }

    /// The byte offset of the nearest place at or before `position`.
    pub fn offset(&self, position: Position) -> usize {
        self.rope.char_to_byte(self.encoding.char_index(&self.rope, position))
    }

    pub fn position(&self, offset: usize) -> Position {
        self.encoding.position(&self.rope, offset)
    }

    /// Lexes all damage. Returns false soon after `interrupt` is set, keeping its progress.
    pub fn lex(&mut self, interrupt: &AtomicBool) -> bool {
        self.lex_through(usize::MAX, interrupt)
    }

    /// Like [`Document::lex`], but only as far as a range request that ends at `end` needs.
    pub fn lex_to(&mut self, end: Position, interrupt: &AtomicBool) -> bool {
        self.lex_through(self.offset(end), interrupt)
    }

    fn lex_through(&mut self, offset: usize, interrupt: &AtomicBool) -> bool {
        self.store
            .as_mut()
            .is_none_or(|store| store.lex(&self.rope, self.encoding, offset, interrupt))
    }

    /// Hands all semantic tokens to `sink` in batches, five integers each. Returns a result id that
    /// no other answer in this process has, or 0 without a lexer.
    pub fn full(&mut self, sink: impl FnMut(&[u32])) -> u64 {
        self.lex(&NEVER_INTERRUPTED);
        let Some(store) = &mut self.store else { return 0 };
        encode(&store.tree, 0..store.tree.total().tokens, sink);
        store.changes.new_answer()
    }

    /// A new result id and the edits, in order; `None` unless `previous` is one of the last few ids.
    pub fn delta(&mut self, previous: u64) -> Option<(u64, Vec<TokenEdit>)> {
        self.lex(&NEVER_INTERRUPTED);
        let store = self.store.as_mut()?;
        let (mut edits, mut removed, mut added) = (Vec::new(), 0, 0);
        for splice in store.changes.since(previous)? {
            let mut data = Vec::with_capacity((splice.added * INTEGERS) as usize);
            encode(&store.tree, splice.start..splice.start + splice.added, |batch| {
                data.extend_from_slice(batch)
            });
            let start = (splice.start - added + removed) * INTEGERS;
            edits.push(TokenEdit { start, delete_count: splice.removed * INTEGERS, data });
            (removed, added) = (removed + splice.removed, added + splice.added);
        }
        edits.retain(|edit| edit.delete_count > 0 || !edit.data.is_empty());
        Some((store.changes.new_answer(), edits))
    }

    /// The semantic tokens that overlap `range`.
    pub fn range(&mut self, range: Range<Position>) -> Vec<u32> {
        let [start, end] = [range.start.min(range.end), range.start.max(range.end)]
            .map(|position| self.offset(position));
        self.lex_through(end, &NEVER_INTERRUPTED);
        let Some(Store { tree, .. }) = &self.store else { return Vec::new() };
        let first = tree.holding(start).map_or(tree.total(), |(before, _)| before).tokens;
        let last = tree.seek(|through| through.bytes as usize >= end);
        let last = last.map_or(0, |(before, chunk)| before.tokens + chunk.paint.tokens);
        // A token from an earlier chunk can reach into the range.
        encode_overlapping(
            tree,
            first.saturating_sub(1)..last,
            self.position(start)..self.position(end),
        )
    }

    pub fn report(&mut self) -> Report {
        self.lex(&NEVER_INTERRUPTED);
        self.store.as_ref().map(|store| store.report(&self.rope)).unwrap_or_default()
    }

    /// Bytes that the lexer has read since it was set, each as often as it was read.
    #[cfg(any(test, fuzzing))]
    pub fn scanned_bytes(&self) -> u64 {
        self.store.as_ref().map_or(0, |store| store.scanned)
    }
}
