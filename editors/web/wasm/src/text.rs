//! Places in a text, and what the engine says about them, as JavaScript counts.

use std::ops::Range;

use derilex_engine::{Diagnostic, Severity};
use ropey::Rope;
use serde_json::{Value, json};

use crate::call::Failure;

pub const BYTE_ORDER_MARK: char = '\u{feff}';

pub fn without_mark(text: &str) -> &str {
    text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text)
}

/// Converts offsets in any order, in logarithmic time.
pub struct Text {
    pub rope: Rope,
    /// Code units that JavaScript's string has before `rope`: 1 for a byte-order mark that the
    /// engine is not shown, else 0.
    pub skipped: usize,
}

impl Text {
    pub fn new(text: &str) -> Self {
        Self { rope: Rope::from_str(text), skipped: 0 }
    }

    pub fn skipping_mark(text: &str) -> Self {
        let skipped = usize::from(text.starts_with(BYTE_ORDER_MARK));
        Self { skipped, ..Self::new(without_mark(text)) }
    }

    pub fn units_before(&self, byte: usize) -> usize {
        self.skipped + self.rope.char_to_utf16_cu(self.rope.byte_to_char(byte))
    }

    /// The index of the character that holds the code unit at `offset`, which may be the end.
    pub fn char_at(&self, offset: usize) -> Result<usize, Failure> {
        let length = self.skipped + self.rope.len_utf16_cu();
        if offset > length {
            return Err(Failure::new(format!("offset {offset} is past the text's end, {length}")));
        }
        Ok(self.rope.utf16_cu_to_char(offset.saturating_sub(self.skipped)))
    }

    pub fn byte_at(&self, offset: usize) -> Result<usize, Failure> {
        Ok(self.rope.char_to_byte(self.char_at(offset)?))
    }

    /// As on the command line: both count from 1, and a column is a character.
    pub fn line_and_column(&self, byte: usize) -> (usize, usize) {
        let index = self.rope.byte_to_char(byte);
        let line = self.rope.char_to_line(index);
        (line + 1, index - self.rope.line_to_char(line) + 1)
    }

    /// The object `fields`, with `start` and `end` added.
    pub fn ranged(&self, bytes: &Range<usize>, mut fields: Value) -> Value {
        fields["start"] = self.units_before(bytes.start).into();
        fields["end"] = self.units_before(bytes.end).into();
        fields
    }

    pub fn diagnostics(&self, all: &[Diagnostic]) -> Value {
        all.iter().map(|one| self.diagnostic(one)).collect()
    }

    pub fn diagnostic(&self, found: &Diagnostic) -> Value {
        let (line, column) = self.line_and_column(found.range.start);
        let related = found.related.iter();
        let related = related.map(|it| self.ranged(&it.range, json!({"message": it.message})));
        let fixes = found.fixes.iter().map(|fix| {
            let edits = fix.edits.iter().map(|it| self.ranged(&it.range, json!({"text": it.text})));
            json!({"title": fix.title, "edits": Value::from_iter(edits)})
        });
        let fields = json!({
            "line": line,
            "column": column,
            "severity": if found.severity == Severity::Error { "error" } else { "warning" },
            "code": found.code,
            "message": found.message,
            "witness": found.witness,
            "related": Value::from_iter(related),
            "fixes": Value::from_iter(fixes),
        });
        self.ranged(&found.range, fields)
    }
}
