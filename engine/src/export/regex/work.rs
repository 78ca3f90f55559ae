//! A count of the work done on one grammar, so that no grammar makes an export hang. It counts steps
//! of some tens of nanoseconds, not time, so the result is the same on every machine.

/// Past this, whatever can be approximated is.
const AMPLE: usize = 60_000_000;
/// Past this, the attempt fails.
const MOST: usize = 130_000_000;

#[derive(Clone, Copy, Default)]
pub struct Work {
    steps: usize,
    /// Steps that no approximation would save, such as comparing each pair of a mode's rules.
    unavoidable: usize,
}

impl Work {
    /// For an attempt that approximates from its start.
    pub const SCARCE: Self = Self { steps: AMPLE + 1, unavoidable: 0 };

    pub fn add(&mut self, steps: usize) {
        self.steps = self.steps.saturating_add(steps);
    }

    pub fn add_unavoidable(&mut self, steps: usize) {
        self.unavoidable = self.unavoidable.saturating_add(steps);
    }

    pub fn abandon(&mut self) {
        self.unavoidable = usize::MAX;
    }

    pub fn is_scarce(self) -> bool {
        self.steps > AMPLE || self.is_abandoned()
    }

    pub fn is_exhausted(self) -> bool {
        self.steps > MOST || self.is_abandoned()
    }

    /// If so, loops end early with wrong results, and nothing of the attempt may be used.
    pub fn is_abandoned(self) -> bool {
        self.unavoidable > MOST
    }
}
