//! A document that is edited by offset. The engine's takes lines and columns, so a second copy of
//! the text converts between the two. As on the command line, a byte-order mark is not lexed.

use std::sync::atomic::AtomicBool;

use derilex_engine::structure::Structure;
use derilex_engine::{Document, Encoding, GrammarSource, Lexer, Position};
use serde_json::Value;

use crate::call::Failure;
use crate::text::{BYTE_ORDER_MARK, Text, without_mark};

pub struct OpenDocument {
    pub document: Document,
    pub text: Text,
    /// Of its grammar.
    pub source: GrammarSource,
    structure: Structure,
}

impl OpenDocument {
    pub fn new(lexer: Lexer, source: GrammarSource, text: &str) -> Result<Self, Failure> {
        let mut document = Document::new(without_mark(text), Encoding::Utf16)?;
        document.set_lexer(Some(lexer));
        Ok(Self {
            document,
            text: Text::skipping_mark(text),
            source,
            structure: Structure::default(),
        })
    }

    /// With its byte-order mark, if it has one.
    pub fn whole_text(&self) -> String {
        BYTE_ORDER_MARK.to_string().repeat(self.text.skipped) + &self.document.text()
    }

    /// On `Err` nothing has changed.
    pub fn edit(&mut self, start: usize, end: usize, new: &str) -> Result<(), Failure> {
        if start > end {
            return Err(Failure::new(format!("the edit starts at {start}, after its end, {end}")));
        }
        let is_at_start = start == 0;
        let keeps_mark = end < self.text.skipped;
        let (start, end) = (self.char_boundary(start)?, self.char_boundary(end)?);
        let first = new.chars().next().or(self.text.rope.get_char(end));
        if is_at_start && (self.text.skipped > 0 || first == Some(BYTE_ORDER_MARK)) {
            // The edit may add, remove or displace a byte-order mark.
            let mark = keeps_mark.then_some(BYTE_ORDER_MARK);
            let rest = self.text.rope.chars_at(end);
            let whole = String::from_iter(new.chars().chain(mark).chain(rest));
            self.document.replace_text(without_mark(&whole))?;
            self.text = Text::skipping_mark(&whole);
            return Ok(());
        }
        // No position lies inside a CRLF, so an edit that starts or ends there rewrites all of it.
        let (takes_cr, takes_lf) = (self.is_inside_crlf(start), self.is_inside_crlf(end));
        let range = self.position(start - usize::from(takes_cr))
            ..self.position(end + usize::from(takes_lf));
        let (cr, lf) = (if takes_cr { "\r" } else { "" }, if takes_lf { "\n" } else { "" });
        self.document.edit(range, &[cr, new, lf].concat())?;
        self.text.rope.remove(start..end);
        self.text.rope.insert(start, new);
        Ok(())
    }

    /// The start, end, type and modifiers of each coloured part that overlaps the range.
    pub fn spans(&mut self, start: usize, end: usize) -> Vec<u32> {
        let Text { rope, skipped } = &self.text;
        let [start, end] =
            [start, end].map(|offset| offset.saturating_sub(*skipped).min(rope.len_utf16_cu()));
        // Rounded outwards to a whole character.
        let range = self.position(rope.utf16_cu_to_char(start))
            ..self.position((rope.utf16_cu_to_char(end) + 1).min(rope.len_chars()));
        let (mut spans, mut line, mut at) = (Vec::new(), 0, 0);
        for &[lines, columns, length, token_type, modifiers] in
            self.document.range(range).as_chunks().0
        {
            if lines > 0 {
                line += lines as usize;
                at = rope.char_to_utf16_cu(rope.line_to_char(line)) as u32;
            }
            at += columns;
            if (at as usize) < end && start < (at + length) as usize {
                let from = at + *skipped as u32;
                spans.extend([from, from + length, token_type, modifiers]);
            }
        }
        spans
    }

    pub fn diagnostics(&mut self) -> Value {
        let report = self.structure.report(&mut self.document, &AtomicBool::new(false));
        self.text.diagnostics(&report.expect("nothing interrupts it").diagnostics)
    }

    fn char_boundary(&self, offset: usize) -> Result<usize, Failure> {
        let index = self.text.char_at(offset)?;
        if self.text.rope.char_to_utf16_cu(index) != offset.saturating_sub(self.text.skipped) {
            return Err(Failure::new(format!("offset {offset} is inside a surrogate pair")));
        }
        Ok(index)
    }

    fn is_inside_crlf(&self, index: usize) -> bool {
        let rope = &self.text.rope;
        index > 0 && rope.char(index - 1) == '\r' && rope.get_char(index) == Some('\n')
    }

    fn position(&self, index: usize) -> Position {
        self.document.position(self.text.rope.char_to_byte(index))
    }
}
