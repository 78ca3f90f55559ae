//! Skips, sixteen bytes at a time, through states that few bytes leave: comments and strings.
//!
//! A skip may stop early, at a byte that stays in the state; the table then takes that byte.

/// Printable bytes that may leave a state that is skipped through.
const EXITS: usize = 4;

#[derive(Clone)]
#[repr(align(16))]
pub(crate) struct Skip {
    /// Each repeated across a vector, like the fields below.
    exits: [[u8; 16]; EXITS],
    /// A byte also stops the skip if `byte ^ flip < below` as signed numbers. That takes in the
    /// control characters up to some point and, if `flip` is 0, all bytes beyond ASCII.
    flip: [u8; 16],
    below: [u8; 16],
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
        let mut listed = (controls as u8..128).filter(|&byte| exits >> byte & 1 == 1);
        let flip = if passes_wide { 0x80 } else { 0 };
        // 0xFF is never in UTF-8.
        let exits = std::array::from_fn(|_| [listed.next().unwrap_or(0xFF); 16]);
        Self { exits, flip: [flip; 16], below: [controls as u8 ^ flip; 16] }
    }

    pub fn passes_wide(&self) -> bool {
        self.flip[0] != 0
    }

    /// The index of the first byte from `from` on that stops the skip, or the length.
    #[inline(always)]
    pub fn next_exit(&self, bytes: &[u8], from: usize) -> usize {
        #[cfg(target_arch = "x86_64")]
        return self.next_exit_sse2(bytes, from);
        #[cfg(not(target_arch = "x86_64"))]
        return self.next_exit_portable(bytes, from);
    }

    fn next_exit_portable(&self, bytes: &[u8], from: usize) -> usize {
        let stops = |byte: u8| {
            let low = ((byte ^ self.flip[0]) as i8) < self.below[0] as i8;
            self.exits.iter().fold(low, |stops, exit| stops | (exit[0] == byte))
        };
        // Without an early exit inside a block, compilers vectorise it.
        let blocks = bytes[from..].as_chunks::<16>().0.iter();
        let clear =
            blocks.take_while(|block| !block.iter().fold(false, |any, &byte| any | stops(byte)));
        let from = from + 16 * clear.count();
        from + bytes[from..].iter().take_while(|&&byte| !stops(byte)).count()
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn next_exit_sse2(&self, bytes: &[u8], mut from: usize) -> usize {
        use std::arch::x86_64::*;

        while let Some(block) = bytes.get(from..).and_then(<[u8]>::first_chunk::<16>) {
            // SAFETY: every x86-64 processor has SSE2, and each load is of a whole `[u8; 16]`.
            let stops = unsafe {
                let load = |vector: &[u8; 16]| _mm_loadu_si128(vector.as_ptr().cast());
                let block = load(block);
                let low = _mm_cmplt_epi8(_mm_xor_si128(block, load(&self.flip)), load(&self.below));
                let hits = self.exits.iter().map(|exit| _mm_cmpeq_epi8(block, load(exit)));
                _mm_movemask_epi8(hits.fold(low, |any, hit| _mm_or_si128(any, hit)))
            };
            if stops != 0 {
                return from + stops.trailing_zeros() as usize;
            }
            from += 16;
        }
        self.next_exit_portable(bytes, from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_and_portable_skips_agree_and_never_pass_an_exit() {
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
            assert_eq!(stop, skip.next_exit_portable(&bytes, from));
            let leaves = |byte: u8| if byte < 128 { exits >> byte & 1 == 1 } else { !passes_wide };
            assert!(!bytes[from..stop].iter().any(|&byte| leaves(byte)));
            assert!(bytes.get(stop).is_none_or(|&byte| leaves(byte) || byte < 32));
        }
    }
}
