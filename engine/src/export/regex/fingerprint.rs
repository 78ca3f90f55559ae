//! Hashes that are wide enough to be used as the identity of what they were made from.

use std::hash::{Hash, Hasher};

pub type Id = u128;

pub fn fingerprint(value: &impl Hash) -> Id {
    let mut hasher = WideHasher([0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7344]);
    value.hash(&mut hasher);
    Id::from(hasher.0[0]) << 64 | Id::from(hasher.0[1])
}

/// Two 64-bit hashes, with different multipliers.
struct WideHasher([u64; 2]);

impl Hasher for WideHasher {
    fn finish(&self) -> u64 {
        self.0[0]
    }

    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words.iter().for_each(|&word| self.write_u64(u64::from_le_bytes(word)));
        if !rest.is_empty() {
            self.write_u64(rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
        }
    }

    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn write_u64(&mut self, word: u64) {
        let folded = |hash: u64, factor: u64| {
            let product = u128::from(hash ^ word) * u128::from(factor);
            (product as u64 ^ (product >> 64) as u64).wrapping_add(factor)
        };
        let [one, other] = self.0;
        self.0 = [folded(one, 0x9e37_79b9_7f4a_7c15), folded(other, 0xbf58_476d_1ce4_e5b9)];
    }
}
