//! The work that lexing may do for the text it has read, so that no grammar can make it hang.
//!
//! A step is about one table look-up. Scanning that never goes back is free: it is linear anyway.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::limits::{WORK_AT_START, WORK_PER_BYTE};

/// Steps charged for each expression node that a derivative visits.
pub(crate) const NODE_COST: u64 = 8;

/// Why work was abandoned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    OverBudget,
    Interrupted,
    /// It needs text that a stream no longer holds.
    TextDropped,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Account {
    steps_left: u64,
    /// The text that has earned steps, or is not to.
    read_from: usize,
    read_to: usize,
}

impl Account {
    pub fn new(steps: u64) -> Self {
        Self { steps_left: steps, read_from: usize::MAX, read_to: 0 }
    }

    /// The same account for a text that has lost its first `dropped` bytes.
    pub fn rebased(self, dropped: usize) -> Self {
        let [read_from, read_to] =
            [self.read_from, self.read_to].map(|at| at.saturating_sub(dropped));
        Self { read_from, read_to, ..self }
    }
}

impl Default for Account {
    fn default() -> Self {
        Self::new(WORK_AT_START)
    }
}

pub(crate) struct Budget<'a> {
    pub account: Account,
    interrupt: &'a AtomicBool,
}

pub(crate) static NEVER_INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[cfg(any(test, fuzzing))]
thread_local! {
    /// Lets a seeded test interrupt lexing after this many checks.
    pub(crate) static INTERRUPT_AFTER: std::cell::Cell<Option<usize>> = const { std::cell::Cell::new(None) };
}

impl Default for Budget<'_> {
    fn default() -> Self {
        Self::new(Account::default(), &NEVER_INTERRUPTED)
    }
}

impl<'a> Budget<'a> {
    pub fn new(account: Account, interrupt: &'a AtomicBool) -> Self {
        Self { account, interrupt }
    }

    /// Moves on to `offset` without earning anything for the text before it.
    pub fn skip_to(&mut self, offset: usize) {
        self.account.read_from = self.account.read_from.min(offset);
        self.account.read_to = self.account.read_to.max(offset);
    }

    /// Earns steps for the bytes from `offset` on that lie before all that had been read.
    pub fn read_back_to(&mut self, offset: usize) {
        self.earn(self.account.read_from.min(self.account.read_to).saturating_sub(offset));
        self.skip_to(offset);
    }

    /// Earns steps for the bytes before `offset` that had not been read yet.
    pub fn read_to(&mut self, offset: usize) {
        self.earn(offset.saturating_sub(self.account.read_to));
        self.skip_to(offset);
    }

    pub fn earn(&mut self, bytes: usize) {
        self.account.steps_left += bytes as u64 * WORK_PER_BYTE;
    }

    pub fn spend(&mut self, steps: u64) -> Result<(), Stop> {
        let left = self.account.steps_left.checked_sub(steps).ok_or(Stop::OverBudget)?;
        self.account.steps_left = left;
        #[cfg(any(test, fuzzing))]
        if !std::ptr::eq(self.interrupt, &NEVER_INTERRUPTED) {
            match INTERRUPT_AFTER.get() {
                Some(0) => self.interrupt.store(true, Ordering::Relaxed),
                left => INTERRUPT_AFTER.set(left.map(|checks| checks - 1)),
            }
        }
        if self.interrupt.load(Ordering::Relaxed) { Err(Stop::Interrupted) } else { Ok(()) }
    }
}
