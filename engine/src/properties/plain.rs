//! Positions and semantic tokens worked out from a whole string each time: what a document, with its
//! rope and its chunks, must agree with.

use std::ops::Range;

use crate::{Encoding, Lexer, Position, Style, TokenEdit};

pub(super) const ENCODINGS: [Encoding; 3] = [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32];

pub(super) struct Plain {
    pub text: String,
    pub encoding: Encoding,
}

/// A semantic token, which lies on one line.
pub(super) type Painted = (Range<Position>, Style);

impl Plain {
    fn columns(&self, text: &str) -> u32 {
        (match self.encoding {
            Encoding::Utf8 => text.len(),
            Encoding::Utf16 => text.encode_utf16().count(),
            Encoding::Utf32 => text.chars().count(),
        }) as u32
    }

    /// Without their breaks. There is always a last one, even if it is empty.
    pub fn lines(&self) -> Vec<Range<usize>> {
        let (mut lines, mut start) = (vec![], 0);
        while let Some(length) = self.text[start..].find(['\r', '\n']) {
            lines.push(start..start + length);
            start += length + if self.text[start + length..].starts_with("\r\n") { 2 } else { 1 };
        }
        lines.push(start..self.text.len());
        lines
    }

    /// The last place on that line that is not after `position`.
    pub fn offset(&self, position: Position) -> usize {
        let Some(line) = self.lines().into_iter().nth(position.line as usize) else {
            return self.text.len();
        };
        let mut column = 0;
        let past = self.text[line.clone()].find(|c: char| {
            column += self.columns(c.encode_utf8(&mut [0; 4]));
            column > position.column
        });
        past.map_or(line.end, |length| line.start + length)
    }

    pub fn position(&self, offset: usize) -> Position {
        let lines = self.lines();
        let line = lines.partition_point(|line| line.start <= offset) - 1;
        Position { line: line as u32, column: self.columns(&self.text[lines[line].start..offset]) }
    }

    pub fn painted(&self, lexer: &Lexer) -> Vec<Painted> {
        let (lines, mut painted) = (self.lines(), vec![]);
        for (range, style) in stretches(lexer, &self.text) {
            let first = lines.partition_point(|line| line.end <= range.start);
            let touched = (first..lines.len()).take_while(|&line| lines[line].start < range.end);
            for line in touched.filter(|&line| !lines[line].is_empty()) {
                let Range { start, end } = lines[line];
                let [start, end] = [range.start.max(start), range.end.min(end)].map(|offset| {
                    Position { line: line as u32, column: self.columns(&self.text[start..offset]) }
                });
                painted.push((start..end, style));
            }
        }
        painted
    }
}

/// The coloured parts of all tokens. Neighbours that take one colour from their modes are one.
fn stretches(lexer: &Lexer, text: &str) -> Vec<(Range<usize>, Style)> {
    let (mut stretches, mut last_backdrop) = (Vec::<(Range<usize>, Style)>::new(), None);
    for token in lexer.tokens(text) {
        let backdrop = token.scope.backdrop.filter(|_| token.is_bare);
        match stretches.last_mut() {
            Some((last, _)) if backdrop.is_some() && backdrop == last_backdrop => {
                last.end = token.range.end
            }
            _ => stretches.extend(token.painted()),
        }
        last_backdrop = backdrop;
    }
    stretches
}

/// LSP's five integers a token.
pub(super) fn encode(painted: impl IntoIterator<Item = Painted>) -> Vec<u32> {
    let (mut data, mut last) = (vec![], Position::default());
    for (Range { start, end }, style) in painted {
        let column =
            if start.line == last.line { start.column - last.column } else { start.column };
        data.extend([start.line - last.line, column, end.column - start.column]);
        data.extend([style.token_type(), style.modifiers()]);
        last = start;
    }
    data
}

/// What a client holds after a delta; `None` if its edits overlap, are out of order or do not fit.
pub(super) fn apply(old: &[u32], edits: &[TokenEdit]) -> Option<Vec<u32>> {
    let (mut new, mut kept_from) = (vec![], 0);
    for edit in edits {
        new.extend(old.get(kept_from..edit.start as usize)?);
        new.extend(&edit.data);
        kept_from = (edit.start + edit.delete_count) as usize;
    }
    new.extend(old.get(kept_from..)?);
    Some(new)
}
