//! The lines of a block in which the expression occurs. Any thread can find them.

use std::ops::Range;

use derilex_engine::{Pattern, Refusal};

use crate::position::count_line_breaks;

pub struct Found {
    /// Each with the refusal to search it, if there was one.
    pub lines: Vec<(Range<usize>, Result<(), Refusal>)>,
    /// If they are wanted: for each of `lines`, how many line breaks come before it.
    pub numbers: Vec<usize>,
    /// In the whole block.
    pub line_breaks: usize,
}

impl Found {
    /// `block` is whole lines. Counting up to each costs more than counting the block at once.
    pub fn new(pattern: &Pattern, block: &str, wants_numbers: bool) -> Self {
        let lines = Vec::from_iter(pattern.matching_lines(block));
        let (mut numbers, mut counted, mut line_breaks) = (Vec::new(), 0, 0);
        for (line, _) in lines.iter().take_while(|_| wants_numbers) {
            line_breaks += count_line_breaks(&block[counted..line.start]);
            counted = line.start;
            numbers.push(line_breaks);
        }
        line_breaks += count_line_breaks(&block[counted..]);
        Self { lines, numbers, line_breaks }
    }
}
