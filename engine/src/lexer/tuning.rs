//! Sizes that change how fast an answer comes, never the answer. Tests shrink them so that a few
//! characters reach every border.

use crate::budget::Account;
use crate::limits::CACHE_BYTES;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// The usual length of a document's chunk. Tokens twice as long get checkpoints inside.
    /// At most 16 KiB: a chunk's columns are 16 bits.
    pub chunk_bytes: usize,
    pub cache_bytes: usize,
    /// Failed scans are remembered once in `1 << memo_shift` bytes.
    pub memo_shift: u32,
    /// Without it every token is found by the plain longest-match loop.
    pub fast_path: bool,
    /// Off with a shrunken cache, which builds the same states over and over and would be stopped.
    pub limits_work: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            chunk_bytes: 1024,
            cache_bytes: CACHE_BYTES,
            memo_shift: 5,
            fast_path: true,
            limits_work: true,
        }
    }
}

impl Tuning {
    /// `account`, or one that never runs out.
    pub fn allowing(self, account: Account) -> Account {
        if self.limits_work { account } else { Account::new(u64::MAX / 2) }
    }
}
