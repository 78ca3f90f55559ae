//! `--in`: from tokens to the stretches of each line that are under a label.

use std::ops::Range;

use derilex_engine::{TOKEN_TYPES, Token};

use super::lines::{line_at, whole_lines};
use super::search::Search;
use crate::cli::lexing::{Decided, TokenSink};
use crate::cli::outcome::Failure;

pub fn is_kind_of(label: &str, wanted: &str) -> bool {
    label.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

pub struct Inside<'a, 'p> {
    wanted: &'a str,
    search: &'a mut Search<'p>,
    /// The text whose labels are known and whose lines have not been searched, and its offset.
    text: String,
    start: usize,
    /// How much of `text` is known to hold no whole line.
    unbroken: usize,
    /// The ranges of the document under the label, in order. Neighbours are joined, since a comment
    /// or a string that is lexed in a mode is many tokens.
    labelled: Vec<Range<usize>>,
    has_met_label: bool,
}

impl<'a, 'p> Inside<'a, 'p> {
    pub fn new(wanted: &'a str, search: &'a mut Search<'p>) -> Self {
        let (text, labelled) = Default::default();
        Self { wanted, search, text, start: 0, unbroken: 0, labelled, has_met_label: false }
    }

    pub fn has_met_label(&self) -> bool {
        self.has_met_label
    }

    /// Searches the lines in the first `length` bytes of the text, and forgets them.
    fn search_lines(&mut self, length: usize) -> Result<(), Failure> {
        let (text, start) = (&self.text[..length], self.start);
        let (mut labelled, mut at) = (&self.labelled[..], 0);
        while at < length {
            let (line, next) = line_at(text, at);
            let (from, to) = (start + line.start, start + line.end);
            labelled = &labelled[labelled.iter().take_while(|range| range.end <= from).count()..];
            // An empty line is inside the range that holds its line break.
            let on_line = labelled.iter().take_while(|range| range.start < to.max(from + 1));
            let stretches =
                on_line.map(|range| range.start.max(from) - start..range.end.min(to) - start);
            self.search.line(text, line, stretches)?;
            at = next;
        }
        self.text.drain(..length);
        self.start += length;
        self.labelled.drain(..self.labelled.partition_point(|range| range.end <= self.start));
        Ok(())
    }

    fn token(&mut self, token: &Token, text: &str) -> Result<(), Failure> {
        // A preview may have brought the token's start.
        self.text
            .push_str(text.get(self.start + self.text.len() - token.range.start..).unwrap_or(""));
        // In a `mode … as string`, text that no rule labels is part of the string.
        let label = match token.label {
            Some("_") if token.captures.is_empty() && self.wanted != "_" => {
                token.painted().first().map(|(_, style)| TOKEN_TYPES[style.token_type() as usize])
            }
            label => label,
        };
        let outer = label.map(|label| (label, &token.range));
        let inner = token.captures.iter().map(|capture| (capture.label, &capture.range));
        for (label, range) in outer.into_iter().chain(inner) {
            if range.is_empty() || !is_kind_of(label, self.wanted) {
                continue;
            }
            self.has_met_label = true;
            match self.labelled.last_mut() {
                Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
                _ => self.labelled.push(range.clone()),
            }
        }
        Ok(())
    }
}

impl TokenSink for Inside<'_, '_> {
    const SHOWS_DIAGNOSTICS: bool = false;

    fn take(&mut self, decided: Decided) -> Result<(), Failure> {
        decided.tokens(|token, text| self.token(token, text))
    }

    fn pause(&mut self, preview: Option<&Token>, undecided: &str) -> Result<(), Failure> {
        preview.map_or(Ok(()), |token| self.token(token, &undecided[..token.range.len()]))
    }

    fn flush(&mut self) -> Result<(), Failure> {
        match whole_lines(&self.text[self.unbroken..]) {
            0 => {}
            length => self.search_lines(self.unbroken + length)?,
        }
        self.unbroken = self.text.strip_suffix('\r').unwrap_or(&self.text).len();
        self.search.check_line_length(self.text.len())?;
        self.search.flush()
    }

    fn end(&mut self) -> Result<(), Failure> {
        self.search_lines(self.text.len())?;
        self.search.flush()
    }
}
