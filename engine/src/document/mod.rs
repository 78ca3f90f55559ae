use std::ops::Range;
use std::sync::atomic::AtomicBool;

use crate::{Lexer, Report};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// Counts integers of the earlier answer, as LSP does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TokenEdit {
    pub start: u32,
    pub delete_count: u32,
    pub data: Vec<u32>,
}

/// Implements Display and Error.
#[derive(Debug)]
pub struct TooLarge;

impl std::fmt::Display for TooLarge {
    fn fmt(&self, _: &mut std::fmt::Formatter) -> std::fmt::Result {
        todo!()
    }
}

/// Send. Edits only mark damage; lexing happens in `lex`, `lex_to` or when an answer needs it.
pub struct Document {}

impl Document {
    pub fn new(_text: &str, _encoding: Encoding) -> Result<Self, TooLarge> {
        todo!()
    }
    /// Forgets all tokens and result ids; `None` gives no tokens and no diagnostics.
    pub fn set_lexer(&mut self, _lexer: Option<Lexer>) {
        todo!()
    }
    /// Clamps positions and puts a reversed range in order. On `Err` nothing has changed.
    pub fn edit(&mut self, _range: Range<Position>, _text: &str) -> Result<(), TooLarge> {
        todo!()
    }
    /// A whole-text change, applied as the smallest single edit.
    pub fn replace_text(&mut self, _text: &str) -> Result<(), TooLarge> {
        todo!()
    }
    pub fn text(&self) -> String {
        todo!()
    }
    pub fn offset(&self, _position: Position) -> usize {
        todo!()
    }
    pub fn position(&self, _offset: usize) -> Position {
        todo!()
    }
    /// Lexes all damage. Returns false soon after `interrupt` is set, keeping its progress.
    pub fn lex(&mut self, _interrupt: &AtomicBool) -> bool {
        todo!()
    }
    /// Like `lex`, but only as far as a range request that ends at `end` needs.
    pub fn lex_to(&mut self, _end: Position, _interrupt: &AtomicBool) -> bool {
        todo!()
    }
    /// Hands all semantic tokens to `sink` in batches, five integers each. Returns a result id,
    /// unique in this process.
    pub fn full(&mut self, _sink: impl FnMut(&[u32])) -> u64 {
        todo!()
    }
    /// `None` unless `previous` is one of the last few result ids.
    pub fn delta(&mut self, _previous: u64) -> Option<(u64, Vec<TokenEdit>)> {
        todo!()
    }
    pub fn range(&mut self, _range: Range<Position>) -> Vec<u32> {
        todo!()
    }
    pub fn report(&mut self) -> Report {
        todo!()
    }
    /// Bytes that the lexer has read for this document so far.
    pub fn scanned_bytes(&self) -> u64 {
        todo!()
    }
}
