//! Turns one chunk's styled stretches into pieces: cuts them at line breaks and measures them in
//! the editor's columns.
//!
//! The few bytes that matter for this are found first, in bulk. A stretch without any is one piece
//! whose columns are its bytes.

use std::ops::Range;

use wide::u8x16;

use super::Encoding;
use super::piece::{BREAK, GAP, MIXED, Piece};
use crate::lexer::{Cursor, RawToken};

const BLOCK: usize = 64;

/// A CR, an LF, or a byte of a character that is not as many columns as bytes.
#[derive(Clone, Copy, Default)]
struct Stop {
    offset: u32,
    byte: u8,
}

/// Room that is used again for each chunk.
#[derive(Default)]
pub(super) struct Canvas {
    stops: Vec<Stop>,
    pieces: Vec<Piece>,
}

/// Paints from left to right. Offsets are the document's.
pub(super) struct Brush<'a> {
    /// Those not passed yet, and one past every offset.
    stops: &'a [Stop],
    pieces: &'a mut [Piece],
    count: usize,
    at: u32,
    /// The offset after the last CR.
    after_cr: u32,
    encoding: Encoding,
}

impl Canvas {
    #[inline(always)]
    pub fn brush(
        &mut self,
        text: &mut Cursor,
        range: Range<usize>,
        encoding: Encoding,
    ) -> Brush<'_> {
        let at = range.start as u32;
        let after_cr = if text.byte_before(range.start) == Some(b'\r') { at } else { u32::MAX };
        self.find_stops(text, range, encoding != Encoding::Utf8);
        Brush { stops: &self.stops, pieces: &mut self.pieces, count: 0, at, after_cr, encoding }
    }

    fn find_stops(&mut self, text: &mut Cursor, range: Range<usize>, wide: bool) {
        // Each piece and each stop takes a byte; both are written ahead of being counted.
        let room = self.stops.len().max(range.len() + BLOCK);
        self.stops.resize(room, Stop::default());
        self.pieces.resize(room, Piece { columns: 0, look: GAP });
        let (mut at, mut count) = (range.start, 0);
        while at < range.end {
            let bytes = text.bytes_from(at);
            let (blocks, rest) = bytes[..bytes.len().min(range.end - at)].as_chunks::<BLOCK>();
            for block in blocks {
                count += block_stops(block, at, wide, &mut self.stops[count..]);
                at += BLOCK;
            }
            let mut padded = [0; BLOCK];
            padded[..rest.len()].copy_from_slice(rest);
            count += block_stops(&padded, at, wide, &mut self.stops[count..]);
            at += rest.len();
        }
        self.stops[count].offset = u32::MAX;
    }
}

#[inline(always)]
fn block_stops(block: &[u8; BLOCK], offset: usize, wide: bool, out: &mut [Stop]) -> usize {
    let high_bits = u8x16::splat(if wide { 0x80 } else { 0 });
    let mut mask = block.as_chunks::<16>().0.iter().rfold(0, |mask, &lane| {
        let lane = u8x16::from(lane);
        let breaks = lane.simd_eq(u8x16::splat(b'\n')) | lane.simd_eq(u8x16::splat(b'\r'));
        mask << 16 | u64::from((breaks | (lane & high_bits)).to_bitmask())
    });
    let mut count = 0;
    // Four at a time, used or not: how many a block has is too irregular to branch on.
    loop {
        for slot in &mut out[count..count + 4] {
            let index = mask.trailing_zeros() as usize % BLOCK;
            *slot = Stop { offset: (offset + index) as u32, byte: block[index] };
            count += usize::from(mask != 0);
            mask &= mask.wrapping_sub(1);
        }
        if mask == 0 {
            return count;
        }
    }
}

impl<'a> Brush<'a> {
    pub fn at(&self) -> usize {
        self.at as usize
    }

    pub fn pieces(self) -> &'a mut [Piece] {
        &mut self.pieces[..self.count]
    }

    /// Paints tokens up to the first whose look is [`MIXED`], and returns the rest from that one on.
    /// Most text goes through this loop, which is kept apart so that the brush stays in registers.
    #[inline(never)]
    pub fn paint_tokens<'t>(
        &mut self,
        looks: &[u16],
        mut tokens: &'t [RawToken],
    ) -> &'t [RawToken] {
        let mut brush = Self { pieces: std::mem::take(&mut self.pieces), ..*self };
        loop {
            let (stop, mut count) = (brush.stops[0], 0);
            for (token, piece) in tokens.iter().zip(&mut brush.pieces[brush.count..]) {
                let look = looks[token.kind().index()];
                if token.end > stop.offset || look == MIXED {
                    break;
                }
                *piece = Piece { columns: (token.end - brush.at) as u16, look };
                (brush.at, count) = (token.end, count + 1);
            }
            (brush.count, tokens) = (brush.count + count, &tokens[count..]);
            let Some((token, later)) = tokens.split_first() else { break };
            match (looks[token.kind().index()], brush.stops) {
                (MIXED, _) => break,
                // A line break and the next line's indentation.
                (GAP, [_, next, ..])
                    if (stop.offset, stop.byte) == (brush.at, b'\n')
                        && brush.at != brush.after_cr
                        && next.offset >= token.end =>
                {
                    brush.add(token.end - brush.at - 1, BREAK, true);
                    (brush.at, brush.stops) = (token.end, &brush.stops[1..]);
                }
                (look, _) => brush.paint_to(token.end, look),
            }
            tokens = later;
        }
        *self = brush;
        tokens
    }

    /// `end` is past the end of the last stretch.
    #[inline(always)]
    pub fn paint_to(&mut self, end: u32, look: u16) {
        let mut from = std::mem::replace(&mut self.at, end);
        if end <= self.stops[0].offset {
            return self.add(end - from, look, true);
        }
        while let [Stop { offset, byte }, later @ ..] = self.stops
            && *offset < end
        {
            self.stops = later;
            if !byte.is_ascii() {
                // Moving the start makes the distance from it come out in columns.
                let is_pair = *byte >= 0xF0 && self.encoding == Encoding::Utf16;
                from = from.wrapping_add(u32::from(*byte < 0xC0)).wrapping_sub(u32::from(is_pair));
                continue;
            }
            self.add(offset.wrapping_sub(from), look, (*offset != from) & (look != GAP));
            self.add(0, BREAK, (*byte == b'\r') | (*offset != self.after_cr));
            from = offset + 1;
            self.after_cr = if *byte == b'\r' { from } else { u32::MAX };
        }
        match self.pieces[..self.count].last_mut() {
            Some(last) if look == GAP && last.look == BREAK => {
                last.columns += end.wrapping_sub(from) as u16
            }
            _ => self.add(end.wrapping_sub(from), look, end != from),
        }
    }

    #[inline(always)]
    fn add(&mut self, columns: u32, look: u16, keep: bool) {
        self.pieces[self.count] = Piece { columns: columns as u16, look };
        self.count += usize::from(keep);
    }
}
