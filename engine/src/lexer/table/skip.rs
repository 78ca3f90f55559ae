//! Skips, sixteen bytes at a time, through states that few bytes leave: comments and strings.
//!
//! A skip may stop early, at a byte that stays in the state; the table then takes that byte. The
//! vectors are SSE2 or NEON where the processor has them and plain arrays elsewhere.
//!
//! Indentation is not skipped. Entering a skip costs a mispredicted branch, which short runs of blanks
//! do not earn back: JSON would gain a quarter, but C lose a fifth.

use wide::i8x16;

/// Printable bytes that may leave a state that is skipped through.
const EXITS: usize = 4;

/// Each field is one byte, repeated.
#[derive(Clone, Copy, Default)]
pub(crate) struct Skip {
    exits: [i8x16; EXITS],
    /// A byte also stops the skip if `byte ^ flip < below` as signed numbers. That takes in the
    /// control characters up to some point and, if `flip` is 0, all bytes beyond ASCII.
    flip: i8x16,
    below: i8x16,
}

impl Skip {
    /// Whether a state with these ASCII exits, as a bit set, can be skipped through.
    pub fn fits(exits: u128) -> bool {
        (exits >> 32).count_ones() as usize <= EXITS
    }

    /// `exits` must fit and is a set of ASCII bytes.
    pub fn new(exits: u128, passes_wide: bool) -> Self {
        let controls = if exits.count_ones() as usize <= EXITS {
            0
        } else {
            u32::BITS - (exits as u32).leading_zeros()
        };
        let mut listed = (controls as i8..=i8::MAX).filter(|&byte| exits >> byte & 1 == 1);
        let flip = if passes_wide { i8::MIN } else { 0 };
        // 0xFF is never in UTF-8.
        let exits = std::array::from_fn(|_| i8x16::splat(listed.next().unwrap_or(-1)));
        Self { exits, flip: i8x16::splat(flip), below: i8x16::splat(controls as i8 ^ flip) }
    }

    pub fn passes_wide(&self) -> bool {
        self.flip.to_array()[0] != 0
    }

    /// The index of the first byte from `from` on that stops the skip, or the length.
    #[inline(always)]
    pub fn next_exit(self, bytes: &[u8], mut from: usize) -> usize {
        let [a, b, c, d] = self.exits;
        while let Some(block) = bytes.get(from..from + 16).and_then(<[u8]>::first_chunk::<16>) {
            let block = i8x16::from(block.map(u8::cast_signed));
            let listed =
                (block.simd_eq(a) | block.simd_eq(b)) | (block.simd_eq(c) | block.simd_eq(d));
            match (listed | self.below.simd_gt(block ^ self.flip)).to_bitmask() {
                0 => from += 16,
                stops => return from + stops.trailing_zeros() as usize,
            }
        }
        self.next_exit_plain(bytes, from)
    }

    #[inline(always)]
    fn next_exit_plain(self, bytes: &[u8], from: usize) -> usize {
        let first = |vector: i8x16| vector.to_array()[0];
        let (exits, flip, below) = (self.exits.map(first), first(self.flip), first(self.below));
        let stays = |byte: i8| (byte ^ flip) >= below && !exits.contains(&byte);
        from + bytes[from..].iter().take_while(|&&byte| stays(byte as i8)).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_and_plain_skips_agree_and_never_pass_an_exit() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let controls =
                u128::from(rng.u32(..) & rng.u32(..) & rng.u32(..)) * u128::from(rng.u8(..2));
            let exits =
                (0..rng.usize(..=EXITS)).fold(controls, |exits, _| exits | 1 << rng.u8(..128));
            let passes_wide = rng.bool();
            let skip = Skip::new(exits, passes_wide);
            let bytes: Vec<u8> = (0..rng.usize(..80))
                .map(|_| if rng.u8(..4) == 0 { rng.u8(..0xF5) } else { b'x' })
                .collect();
            let from = rng.usize(..=bytes.len());

            let stop = skip.next_exit(&bytes, from);
            assert_eq!(stop, skip.next_exit_plain(&bytes, from));
            let leaves = |byte: u8| if byte < 128 { exits >> byte & 1 == 1 } else { !passes_wide };
            assert!(!bytes[from..stop].iter().any(|&byte| leaves(byte)));
            assert!(bytes.get(stop).is_none_or(|&byte| leaves(byte) || byte < 32));
        }
    }
}
