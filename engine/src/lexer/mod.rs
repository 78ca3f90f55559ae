use std::ops::Range;
use std::sync::Arc;

use crate::{Diagnostic, Grammar, Style};

/// A grammar with its automaton cache. Cheap to make and to clone; clones share the cache, and
/// never wait for each other.
#[derive(Clone)]
pub struct Lexer(Arc<Grammar>);

pub struct Token<'a> {
    pub range: Range<usize>,
    /// `None` for a run of unmatched input.
    pub label: Option<&'a str>,
    /// Outermost first, left to right.
    pub captures: Vec<Capture<'a>>,
}

pub struct Capture<'a> {
    pub label: &'a str,
    pub range: Range<usize>,
}

/// Ends early if a limit is passed; see [`Report::halted`].
pub struct Tokens<'a>(&'a str);

pub struct Report {
    /// In text order; at most 100, the last of which then says how many more there are.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether there is an error, listed or not.
    pub has_errors: bool,
    /// Whether lexing stopped at a limit. One of the diagnostics names it.
    pub halted: bool,
}

impl Lexer {
    pub fn new(grammar: Arc<Grammar>) -> Self {
        Self(grammar)
    }
    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.0
    }
    pub fn tokens<'a>(&'a self, _text: &'a str) -> Tokens<'a> {
        todo!()
    }
}

impl Token<'_> {
    /// The coloured parts, in order, with inner labels painted over outer ones.
    pub fn painted(&self) -> Vec<(Range<usize>, Style)> {
        todo!()
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;
    fn next(&mut self) -> Option<Token<'a>> {
        todo!()
    }
}

impl Tokens<'_> {
    /// Lexes what is left and reports on the whole text.
    pub fn finish(self) -> Report {
        todo!()
    }
}
