//! From pieces to LSP's five integers a token: line and column relative to the token before,
//! length, type and modifiers.

use std::ops::Range;

use super::Position;
use super::chunk::{Chunk, Summary};
use super::piece::BREAK;
use super::tree::Tree;
use crate::Style;

pub(super) const INTEGERS: u32 = 5;
type Encoded = [u32; INTEGERS as usize];

/// Hands `sink` the tokens with these indices, a few at a time.
pub(super) fn encode(tree: &Tree, tokens: Range<u32>, mut sink: impl FnMut(&[u32])) {
    // The token before the first gives its position.
    each_chunk(tree, tokens.start.saturating_sub(1)..tokens.end, |first, encoded| {
        let index = |token: u32| (token.saturating_sub(first) as usize).min(encoded.len());
        sink(encoded[index(tokens.start)..index(tokens.end)].as_flattened());
    });
}

/// Those of the tokens with these indices that overlap `range`, as an answer of their own.
pub(super) fn encode_overlapping(
    tree: &Tree,
    tokens: Range<u32>,
    range: Range<Position>,
) -> Vec<u32> {
    let (mut data, mut at, mut last) = (Vec::new(), Position::default(), Position::default());
    each_chunk(tree, tokens, |_, encoded| {
        for &[lines, columns, length, token_type, modifiers] in encoded {
            at = Position {
                line: at.line + lines,
                column: columns + if lines == 0 { at.column } else { 0 },
            };
            if at < range.end && range.start < (Position { column: at.column + length, ..at }) {
                let (lines, columns) = distance(last, at);
                data.extend([lines, columns, length, token_type, modifiers]);
                last = at;
            }
        }
    });
    data
}

fn distance(from: Position, to: Position) -> (u32, u32) {
    (to.line - from.line, to.column - if to.line == from.line { from.column } else { 0 })
}

/// Encodes each whole chunk in which one of `tokens` starts, and passes on the index of its first
/// token too. The very first token is relative to the start of the text.
fn each_chunk(tree: &Tree, tokens: Range<u32>, mut sink: impl FnMut(u32, &[Encoded])) {
    let (mut buffer, mut last) = (Vec::new(), Position::default());
    let wanted = |before: &Summary, stretch: &Summary| {
        before.tokens.max(tokens.start) < (before.tokens + stretch.tokens).min(tokens.end)
    };
    tree.each(wanted, |before, chunk| {
        let (count, after) = (chunk.paint.tokens as usize, *before + chunk.summary());
        buffer.resize(buffer.len().max(count + 1), Encoded::default());
        let start = Position { line: before.lines, column: before.columns };
        let (lines, columns) = encode_pieces(chunk, distance(last, start), &mut buffer);
        // The column only matters if the next token is on the same line.
        last = Position {
            line: after.lines - lines,
            column: if lines == 0 { after.columns - columns } else { 0 },
        };
        if tree.total().more > after.more {
            buffer[count - 1][2] += columns_in_later_chunks(tree, &after);
        }
        sink(before.tokens, &buffer[..count]);
    });
}

/// Takes and returns the distance from the start of the last token. Every piece is written, and
/// kept only if it is a token, because which pieces are is too irregular to branch on.
fn encode_pieces(
    chunk: &Chunk,
    (mut lines, mut columns): (u32, u32),
    out: &mut [Encoded],
) -> (u32, u32) {
    let mut count = 0;
    for piece in chunk.paint.pieces().iter() {
        let (style, length) = (Style::from_bits(piece.look), u32::from(piece.columns));
        out[count] = [lines, columns, length, style.token_type(), style.modifiers()];
        let (is_token, is_break) = (u32::from(piece.is_token()), u32::from(piece.look == BREAK));
        count += is_token as usize;
        lines = (lines & is_token.wrapping_sub(1)) + is_break;
        columns = (columns & (is_token | is_break).wrapping_sub(1)) + length;
    }
    (lines, columns)
}

/// How much longer the chunks after `so_far` make its last semantic token.
fn columns_in_later_chunks(tree: &Tree, so_far: &Summary) -> u32 {
    let next = tree.seek(|through| through.tokens > so_far.tokens || through.apart > so_far.apart);
    next.map_or(tree.total().more, |(before, chunk)| before.more + chunk.paint.more) - so_far.more
}
