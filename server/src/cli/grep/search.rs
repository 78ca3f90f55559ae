//! Searches lines, and prints those that match.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::ops::Range;

use derilex_engine::limits::DOCUMENT_BYTES;
use derilex_engine::render::visible;
use derilex_engine::{Pattern, Refusal};

use super::found::Found;
use crate::cli::outcome::Failure;
use crate::cli::output::{Output, output};
use crate::position::count_line_breaks;

#[derive(Clone, Copy, clap::Args)]
pub struct SearchOptions {
    /// Print each match that is not empty on a line of its own
    #[arg(short, long)]
    only_matching: bool,
    /// Print only the number of lines with a match
    #[arg(short, long)]
    count: bool,
    /// Put the line's number before it
    #[arg(short = 'n', long)]
    pub line_number: bool,
    /// Match only whole lines; with --in, a line's whole stretch of that label
    #[arg(short = 'x', long)]
    line_regexp: bool,
}

pub struct Search<'a> {
    pattern: &'a Pattern,
    options: SearchOptions,
    matches_empty: bool,
    out: Output,
    is_terminal: bool,
    has_several: bool,
    has_found: bool,
    /// The current file's name, the number of its next line, and how many lines had a match.
    name: String,
    number: usize,
    count: u64,
    /// The current line's matches for `-o`.
    matches: Vec<Range<usize>>,
}

impl<'a> Search<'a> {
    pub fn new(pattern: &'a Pattern, options: SearchOptions, has_several: bool) -> Self {
        Self {
            pattern,
            options,
            matches_empty: pattern.matches_empty(),
            out: output(),
            is_terminal: io::stdout().is_terminal(),
            has_several,
            has_found: false,
            name: String::new(),
            number: 1,
            count: 0,
            matches: Vec::new(),
        }
    }

    pub fn has_found(&self) -> bool {
        self.has_found
    }

    pub fn begin(&mut self, name: &str) {
        (self.name, self.number, self.count) = (name.into(), 1, 0);
        self.matches.clear();
    }

    pub fn end(&mut self) -> Result<(), Failure> {
        if self.options.count {
            self.write_name()?;
            writeln!(self.out, "{}", self.count)?;
        }
        self.flush()
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        Ok(self.out.flush()?)
    }

    /// A line is held whole until it ends; this refuses one that has grown to `bytes`, if too long.
    pub fn check_line_length(&self, bytes: usize) -> Result<(), Failure> {
        if bytes <= DOCUMENT_BYTES {
            return Ok(());
        }
        let why = format!("the line is longer than the limit of {} MiB", DOCUMENT_BYTES >> 20);
        Err(Failure::Message(format!("{}:{}: {why}", self.name, self.number)))
    }

    /// Searches the next whole lines of the file, unless another thread has `found` what is in them.
    pub fn block(&mut self, text: &str, found: Option<Found>) -> Result<(), Failure> {
        let Found { lines, numbers, line_breaks } =
            found.unwrap_or_else(|| Found::new(self.pattern, text, self.options.line_number));
        let is_any_match_enough = !self.options.line_regexp && !self.lists_matches();
        let first = self.number;
        for (index, (line, searched)) in lines.into_iter().enumerate() {
            self.number = first + numbers.get(index).unwrap_or(&0);
            let matched =
                searched.and_then(|()| Ok(is_any_match_enough || self.find(text, line.clone())?));
            let is_match = matched.map_err(|refusal| {
                self.number = first + count_line_breaks(&text[..line.start]);
                self.refused(refusal)
            })?;
            if is_match {
                self.print(text, line)?;
            }
        }
        self.number = first + line_breaks;
        Ok(())
    }

    /// Searches some `stretches` of the next line, which is `line` of `text`.
    pub fn line(
        &mut self,
        text: &str,
        line: Range<usize>,
        stretches: impl Iterator<Item = Range<usize>>,
    ) -> Result<(), Failure> {
        let mut is_match = false;
        for stretch in stretches {
            is_match |= self.find(text, stretch).map_err(|refusal| self.refused(refusal))?;
        }
        if is_match {
            self.print(text, line)?;
        }
        self.number += 1;
        Ok(())
    }

    fn lists_matches(&self) -> bool {
        self.options.only_matching && !self.options.count
    }

    fn refused(&self, refusal: Refusal) -> Failure {
        Failure::Message(format!("{}:{}: {refusal}", self.name, self.number))
    }

    /// Whether `stretch` of `text` has a match. Adds to `matches` those that are to be printed.
    fn find(&mut self, text: &str, stretch: Range<usize>) -> Result<bool, Refusal> {
        let (line_regexp, lists_matches) = (self.options.line_regexp, self.lists_matches());
        let (start, text) = (stretch.start, &text[stretch]);
        if !line_regexp && !lists_matches {
            return self.pattern.occurs_in(text);
        }
        let mut is_match = self.matches_empty && (!line_regexp || text.is_empty());
        // A match of the whole stretch is the leftmost and longest, so it would be the first.
        for found in self.pattern.find(text).take(if line_regexp { 1 } else { usize::MAX }) {
            let found = found?;
            if !line_regexp || found.len() == text.len() {
                is_match = true;
                self.matches.extend(lists_matches.then(|| start + found.start..start + found.end));
            }
        }
        Ok(is_match)
    }

    fn print(&mut self, text: &str, line: Range<usize>) -> io::Result<()> {
        (self.count, self.has_found) = (self.count + 1, true);
        if self.options.only_matching {
            for index in 0..self.matches.len() {
                self.write_line(&text[self.matches[index].clone()], "\n")?;
            }
            self.matches.clear();
        } else if !self.options.count {
            let line_break = if text[line.end..].starts_with("\r\n") { "\r\n" } else { "\n" };
            self.write_line(&text[line], line_break)?;
        }
        Ok(())
    }

    fn write_line(&mut self, text: &str, line_break: &str) -> io::Result<()> {
        self.write_name()?;
        if self.options.line_number {
            self.out.write_all(itoa::Buffer::new().format(self.number).as_bytes())?;
            self.out.write_all(b":")?;
        }
        self.out.write_all(shown(text, self.is_terminal).as_bytes())?;
        self.out.write_all(line_break.as_bytes())
    }

    fn write_name(&mut self) -> io::Result<()> {
        if self.has_several {
            self.out.write_all(shown(&self.name, self.is_terminal).as_bytes())?;
            self.out.write_all(b":")?;
        }
        Ok(())
    }
}

fn shown(text: &str, is_terminal: bool) -> Cow<'_, str> {
    if is_terminal { visible(text) } else { text.into() }
}
