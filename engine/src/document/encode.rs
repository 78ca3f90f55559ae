//! From pieces to LSP's five integers a token: line and column relative to the token before,
//! length, type and modifiers.

use std::ops::Range;

use super::Position;
use super::chunk::{Chunk, Summary};
use super::piece::{BREAK, GAP, MORE};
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
fn encode_pieces(chunk: &Chunk, (lines, columns): (u32, u32), out: &mut [Encoded]) -> (u32, u32) {
    /// What a piece does to the distance, which has the lines in its high half, and to the count.
    #[derive(Clone, Copy)]
    struct Effect {
        kept: u64,
        added: u64,
        tokens: usize,
    }
    const LINE: u64 = 1 << 32;
    const TOKEN: Effect = Effect { kept: 0, added: 0, tokens: 1 };
    const UNPAINTED: Effect = Effect { kept: u64::MAX, added: 0, tokens: 0 };
    const LINE_BREAK: Effect = Effect { kept: !(LINE - 1), added: LINE, tokens: 0 };
    /// By what a look has in the place of a token type.
    static EFFECTS: [Effect; 64] = {
        let mut effects = [TOKEN; 64];
        effects[Style::from_bits(GAP).token_type() as usize] = UNPAINTED;
        effects[Style::from_bits(MORE).token_type() as usize] = UNPAINTED;
        effects[Style::from_bits(BREAK).token_type() as usize] = LINE_BREAK;
        effects
    };
    let (mut distance, mut count) = (u64::from(lines) * LINE + u64::from(columns), 0);
    for piece in chunk.paint.pieces().iter() {
        let (style, length) = (Style::from_bits(piece.look), u32::from(piece.columns));
        let (lines, columns) = ((distance / LINE) as u32, distance as u32);
        out[count] = [lines, columns, length, style.token_type(), style.modifiers()];
        let effect = &EFFECTS[style.token_type() as usize];
        count += effect.tokens;
        distance = (distance & effect.kept) + effect.added + u64::from(length);
    }
    ((distance / LINE) as u32, distance as u32)
}

/// How much longer the chunks after `so_far` make its last semantic token.
fn columns_in_later_chunks(tree: &Tree, so_far: &Summary) -> u32 {
    let next = tree.seek(|through| through.tokens > so_far.tokens || through.apart > so_far.apart);
    next.map_or(tree.total().more, |(before, chunk)| before.more + chunk.paint.more) - so_far.more
}
