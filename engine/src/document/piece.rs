//! A chunk's colours, cut at line breaks and measured in the editor's columns, four bytes a piece.

use crate::Style;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, align(4))]
pub(super) struct Piece {
    pub columns: u16,
    /// A [`Style`], or one of the values below, which no style has.
    pub look: u16,
}

/// Lengthens the last semantic token, which an earlier chunk began.
pub(super) const MORE: u16 = u16::MAX - 3;
/// Not in a piece: a token whose inner labels decide.
pub(super) const MIXED: u16 = u16::MAX - 2;
/// A line break and the unpainted columns after it.
pub(super) const BREAK: u16 = u16::MAX - 1;
pub(super) const GAP: u16 = u16::MAX;

impl Piece {
    pub fn is_token(self) -> bool {
        self.look < MORE
    }
}

pub(super) fn look_of(style: Option<Style>) -> u16 {
    style.map_or(GAP, Style::bits)
}

#[derive(Default)]
pub(super) struct Paint {
    pub pieces: Box<[Piece]>,
    pub tokens: u32,
    pub more: u32,
    pub lines: u32,
    pub columns: u32,
}

impl Paint {
    pub fn new(pieces: &[Piece]) -> Self {
        let last_line =
            &pieces[pieces.iter().rposition(|piece| piece.look == BREAK).unwrap_or(0)..];
        Self {
            tokens: pieces.iter().map(|piece| u32::from(piece.is_token())).sum(),
            more: pieces
                .first()
                .filter(|piece| piece.look == MORE)
                .map_or(0, |piece| piece.columns.into()),
            lines: pieces.iter().map(|piece| u32::from(piece.look == BREAK)).sum(),
            columns: last_line.iter().map(|piece| u32::from(piece.columns)).sum(),
            pieces: pieces.into(),
        }
    }
}
