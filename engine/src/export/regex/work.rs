//! A count of the work done on one grammar, so that no grammar makes an export hang. It counts steps
//! of some tens of nanoseconds, not time, so the result is the same on every machine.

/// Past this, whatever can be approximated is.
const AMPLE: usize = 60_000_000;
/// Past this, the attempt fails.
const MOST: usize = 130_000_000;

#[derive(Clone, Copy, Default)]
pub struct Work(usize);

impl Work {
    /// For an attempt that approximates from its start.
    pub const SCARCE: Self = Self(AMPLE + 1);

    pub fn add(&mut self, steps: usize) {
        self.0 = self.0.saturating_add(steps);
    }

    pub fn is_scarce(self) -> bool {
        self.0 > AMPLE
    }

    pub fn is_exhausted(self) -> bool {
        self.0 > MOST
    }
}
