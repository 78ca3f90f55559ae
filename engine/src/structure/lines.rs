//! Questions about a text's lines that read only a little of it, however long the lines are.

use std::ops::Range;

use ropey::Rope;

/// Characters that are read to answer one question.
const READ: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct Lines<'a>(pub &'a Rope);

impl Lines<'_> {
    pub fn of(self, offset: usize) -> usize {
        self.0.byte_to_line(offset.min(self.0.len_bytes()))
    }

    pub fn start(self, line: usize) -> usize {
        self.0.line_to_byte(line.min(self.0.len_lines()))
    }

    /// The offset of the line's break.
    pub fn end(self, line: usize) -> usize {
        let (start, next) = (self.start(line), self.start(line + 1));
        let before = self.0.bytes_at(next).reversed().take((next - start).min(2));
        next - before.take_while(|byte| matches!(byte, b'\r' | b'\n')).count()
    }

    /// The start of `range`, if it is long.
    pub fn text(self, range: Range<usize>) -> String {
        let [start, end] = [range.start, range.end].map(|offset| self.0.byte_to_char(offset));
        self.0.chars_at(start).take(end.saturating_sub(start).min(READ)).collect()
    }

    /// The first offset from `offset` on that is not white space.
    pub fn skip_space(self, offset: usize) -> usize {
        offset + self.0.bytes_at(offset).take(READ).take_while(u8::is_ascii_whitespace).count()
    }

    /// The offset after the last character before `offset` that is not white space.
    pub fn trim_space(self, offset: usize) -> usize {
        let before = self.0.bytes_at(offset).reversed();
        offset - before.take(READ).take_while(u8::is_ascii_whitespace).count()
    }

    /// The line of the last character before `offset` that is not white space.
    pub fn last_filled(self, offset: usize) -> usize {
        self.of(self.trim_space(offset).saturating_sub(1))
    }

    /// Whether only white space stands before `offset` on its line.
    pub fn starts_line(self, offset: usize) -> bool {
        self.trim_space(offset) <= self.start(self.of(offset))
    }
}
