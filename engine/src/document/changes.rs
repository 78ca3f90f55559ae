//! Which semantic tokens have changed since each of the last few answers.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};

use super::piece::{Paint, Piece};

/// A client falls back to an older answer when it has cancelled newer requests.
const ANSWERS_KEPT: usize = 8;
/// Past this many, the splices since an answer become one.
const SPLICES_KEPT: usize = 256;

/// The `added` tokens from `start` on stand where `removed` others did.
#[derive(Clone, Copy)]
pub(super) struct Splice {
    pub start: u32,
    pub removed: u32,
    pub added: u32,
}

impl Splice {
    fn end(self) -> u32 {
        self.start + self.added
    }

    /// The tokens that differ when `new` paint replaces `old`, which has `before` of the `total`
    /// tokens before it. It takes in one more on each side: the one before can have changed in length,
    /// and the one after in position.
    pub fn between(old: &[&Paint], new: &[&Paint], before: u32, total: u32) -> Option<Self> {
        let tokens = |paints: &[&Paint]| paints.iter().map(|paint| paint.tokens).sum::<u32>();
        let (prefix_tokens, suffix_tokens) = match (old, new) {
            ([old], [new]) => shared_tokens(&old.pieces(), &new.pieces())?,
            _ => shared_tokens(&joined(old), &joined(new))?,
        };
        let after = total - before - tokens(old);
        let (earlier, later) = ((before + prefix_tokens).min(1), (after + suffix_tokens).min(1));
        let differing = |chunks| tokens(chunks) - prefix_tokens - suffix_tokens + earlier + later;
        Some(Self {
            start: before + prefix_tokens - earlier,
            removed: differing(old),
            added: differing(new),
        })
    }
}

fn joined(paints: &[&Paint]) -> Vec<Piece> {
    paints.iter().map(|paint| paint.pieces()).collect::<Vec<_>>().concat()
}

/// How many tokens both start with, and how many others both end with. `None` if they are equal.
fn shared_tokens(old: &[Piece], new: &[Piece]) -> Option<(u32, u32)> {
    let tokens = |pieces: &[Piece]| pieces.iter().map(|piece| u32::from(piece.is_token())).sum();
    let prefix = equal_pieces(old.chunks(BLOCK).zip(new.chunks(BLOCK)), |old, new| {
        old.iter().zip(new).take_while(|(old, new)| old == new).count()
    });
    let suffix =
        equal_pieces(old[prefix..].rchunks(BLOCK).zip(new[prefix..].rchunks(BLOCK)), |old, new| {
            old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count()
        });
    (prefix < old.len().max(new.len()))
        .then(|| (tokens(&old[..prefix]), tokens(&old[old.len() - suffix..])))
}

/// Pieces that are compared at once, without a branch for each.
const BLOCK: usize = 16;

/// How many pieces are equal, from the first pair of blocks on. `in_block` counts them in the first
/// pair that differs.
fn equal_pieces<'a>(
    blocks: impl Iterator<Item = (&'a [Piece], &'a [Piece])>,
    in_block: impl Fn(&[Piece], &[Piece]) -> usize,
) -> usize {
    let mut count = 0;
    for (old, new) in blocks {
        let whole = old.first_chunk::<BLOCK>().zip(new.first_chunk::<BLOCK>());
        if whole.is_none_or(|(old, new)| old.map(Piece::bits) != new.map(Piece::bits)) {
            return count + in_block(old, new);
        }
        count += BLOCK;
    }
    count
}

#[derive(Default)]
pub(super) struct Changes {
    /// Each answer's id, and the splices since, in order and apart.
    answers: VecDeque<(u64, Vec<Splice>)>,
}

impl Changes {
    /// Starts to track the tokens as they are now.
    pub fn new_answer(&mut self) -> u64 {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        self.answers.truncate(ANSWERS_KEPT - 1);
        self.answers.push_front((id, Vec::new()));
        id
    }

    pub fn since(&self, id: u64) -> Option<&[Splice]> {
        self.answers.iter().find(|(known, _)| *known == id).map(|(_, splices)| &splices[..])
    }

    pub fn is_tracking(&self) -> bool {
        !self.answers.is_empty()
    }

    pub fn record(&mut self, splice: Splice) {
        for (_, splices) in &mut self.answers {
            compose(splices, splice);
            if splices.len() > SPLICES_KEPT {
                let (start, end) = (splices[0].start, splices[SPLICES_KEPT].end());
                compose(splices, Splice { start, removed: end - start, added: end - start });
            }
        }
    }
}

fn compose(splices: &mut Vec<Splice>, new: Splice) {
    let new_end = new.start + new.removed;
    let touched = splices.partition_point(|splice| splice.end() < new.start)
        ..splices.partition_point(|splice| splice.start <= new_end);
    let merged = &splices[touched.clone()];
    let start = merged.first().map_or(new.start, |first| first.start.min(new.start));
    let end = merged.last().map_or(new_end, |last| last.end().max(new_end));
    let removed =
        merged.iter().fold(end - start, |count, splice| count - splice.added + splice.removed);
    for later in &mut splices[touched.end..] {
        later.start = later.start - new.removed + new.added;
    }
    splices
        .splice(touched, [Splice { start, removed, added: end - start - new.removed + new.added }]);
}
