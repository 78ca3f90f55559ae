//! A document that is edited by offset. The engine's takes lines and columns, so a second copy of
//! the text converts between the two.

use std::sync::atomic::AtomicBool;

use derilex_engine::structure::Structure;
use derilex_engine::{Document, Encoding, GrammarSource, Lexer, Position};
use serde_json::Value;

use crate::call::Failure;
use crate::text::Text;

pub struct OpenDocument {
    pub document: Document,
    pub text: Text,
    /// Of its grammar.
    pub source: GrammarSource,
    structure: Structure,
}

impl OpenDocument {
    pub fn new(lexer: Lexer, source: GrammarSource, text: &str) -> Result<Self, Failure> {
        let mut document = Document::new(text, Encoding::Utf16)?;
        document.set_lexer(Some(lexer));
        Ok(Self { document, text: Text::new(text), source, structure: Structure::default() })
    }

    /// On `Err` nothing has changed.
    pub fn edit(&mut self, start: usize, end: usize, new: &str) -> Result<(), Failure> {
        if start > end {
            return Err(Failure::new(format!("the edit starts at {start}, after its end, {end}")));
        }
        let (start, end) = (self.char_boundary(start)?, self.char_boundary(end)?);
        // No position lies inside a CRLF, so an edit that starts or ends there rewrites all of it.
        let (takes_cr, takes_lf) = (self.is_inside_crlf(start), self.is_inside_crlf(end));
        let range = self.position(start - usize::from(takes_cr))
            ..self.position(end + usize::from(takes_lf));
        let (cr, lf) = (if takes_cr { "\r" } else { "" }, if takes_lf { "\n" } else { "" });
        self.document.edit(range, &[cr, new, lf].concat())?;
        self.text.0.remove(start..end);
        self.text.0.insert(start, new);
        Ok(())
    }

    /// The start, end, type and modifiers of each coloured part that overlaps the range.
    pub fn spans(&mut self, start: usize, end: usize) -> Vec<u32> {
        let rope = &self.text.0;
        let [start, end] = [start, end].map(|offset| offset.min(rope.len_utf16_cu()));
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
                spans.extend([at, at + length, token_type, modifiers]);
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
        if self.text.0.char_to_utf16_cu(index) != offset {
            return Err(Failure::new(format!("offset {offset} is inside a surrogate pair")));
        }
        Ok(index)
    }

    fn is_inside_crlf(&self, index: usize) -> bool {
        let rope = &self.text.0;
        index > 0 && rope.char(index - 1) == '\r' && rope.get_char(index) == Some('\n')
    }

    fn position(&self, index: usize) -> Position {
        self.document.position(self.text.0.char_to_byte(index))
    }
}
