//! A chunk's colours, cut at line breaks and measured in the editor's columns, four bytes a piece.

use std::borrow::Cow;

use crate::Style;
use crate::lexer::CachedGrammar;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, align(4))]
pub(super) struct Piece {
    pub columns: u16,
    /// A [`Style`], or one of the values below, which have no style's token type.
    pub look: u16,
}

/// Lengthens the last semantic token, which an earlier chunk began.
pub(super) const MORE: u16 = 0xF400;
/// Not in a piece: a token whose inner labels decide.
pub(super) const MIXED: u16 = CachedGrammar::INNER_STYLES;
/// A line break and the unpainted columns after it.
pub(super) const BREAK: u16 = 0xF800;
pub(super) const GAP: u16 = CachedGrammar::NO_STYLE;

impl Piece {
    pub fn bits(self) -> u32 {
        u32::from(self.look) << 16 | u32::from(self.columns)
    }

    pub fn is_token(self) -> bool {
        self.look < MORE
    }
}

pub(super) fn look_of(style: Option<Style>) -> u16 {
    style.map_or(GAP, Style::bits)
}

#[derive(Default)]
pub(super) struct Paint {
    /// The pieces; or, if there are `indices`, what those refer to.
    pieces: Box<[Piece]>,
    indices: Box<[u8]>,
    pub tokens: u32,
    pub more: u32,
    pub lines: u32,
    pub columns: u32,
}

impl Paint {
    /// `pieces` are those of so many `bytes` of text.
    pub fn new(pieces: &[Piece], bytes: usize) -> Self {
        let last_line =
            &pieces[pieces.iter().rposition(|piece| piece.look == BREAK).unwrap_or(0)..];
        let (tokens, lines) = pieces.iter().fold((0, 0), |(tokens, lines), piece| {
            (tokens + u32::from(piece.is_token()), lines + u32::from(piece.look == BREAK))
        });
        let indexed = (pieces.len() * DENSE > bytes).then(|| index(pieces)).flatten();
        let (stored, indices) =
            indexed.as_ref().map_or((pieces, &[][..]), |(list, indices)| (list, indices));
        Self {
            pieces: stored.into(),
            indices: indices.into(),
            tokens,
            more: pieces
                .first()
                .filter(|piece| piece.look == MORE)
                .map_or(0, |piece| piece.columns.into()),
            lines,
            columns: last_line.iter().map(|piece| u32::from(piece.columns)).sum(),
        }
    }

    pub fn pieces(&self) -> Cow<'_, [Piece]> {
        if self.indices.is_empty() {
            return Cow::Borrowed(&self.pieces);
        }
        self.indices.iter().map(|&index| self.pieces[usize::from(index)]).collect()
    }
}

/// With a piece in fewer bytes than this, pieces would outweigh their text. Such short pieces are
/// much alike, so each becomes a one-byte index into the chunk's own list.
const DENSE: usize = 3;

/// `None` if too many pieces differ.
fn index(pieces: &[Piece]) -> Option<(Vec<Piece>, Vec<u8>)> {
    // Two pieces that share a slot are only listed more than once.
    let mut slots = [0u8; 1024];
    let (mut distinct, mut indices) = (Vec::with_capacity(256), Vec::with_capacity(pieces.len()));
    for &piece in pieces {
        let hash = piece.bits().wrapping_mul(0x9e37_79b1);
        let slot = &mut slots[hash as usize >> 22];
        if distinct.get(usize::from(*slot)) != Some(&piece) {
            *slot = u8::try_from(distinct.len()).ok()?;
            distinct.push(piece);
        }
        indices.push(*slot);
    }
    Some((distinct, indices))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_come_back_however_they_are_stored() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (looks, is_indexed) in [(1, true), (20, true), (2000, false)] {
            let pieces: Vec<_> = (0..1000)
                .map(|_| Piece { columns: rng.u16(1..4), look: rng.u16(..looks) })
                .collect();
            let (dense, sparse) = (Paint::new(&pieces, 2000), Paint::new(&pieces, 3000));
            assert_eq!((!dense.indices.is_empty(), sparse.indices.len()), (is_indexed, 0));
            assert!(dense.pieces() == pieces && sparse.pieces() == pieces);
        }
    }
}
