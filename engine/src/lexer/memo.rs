//! # Why longest match is linear here
//!
//! A scan that reads far and then fails would be repeated from each later start: `/* ` over and
//! over is quadratic. So such a scan leaves a note of the states it was in at some positions
//! (Reps, 1998). A later scan that is in a noted state at a noted position has the same future, and
//! stops at once. Each (state, position) pair is then passed a bounded number of times.
//!
//! Notes are made once a block, which costs each scan at most one more block and saves most of the
//! memory. They name states by fingerprint, so they outlive the automaton's cache. A note also says
//! how far the first scan looked, since the later one depends on all of that text too.

use rustc_hash::FxHashMap;

/// Notes beyond the first of each block that are kept before every other block is forgotten.
const MOST_EXTRA_NOTES: usize = 1 << 20;

/// A failure this short, such as a string that is not closed on its line, is not noted. Reading it
/// again is faster, and costs each scan only a bounded amount.
const BLOCKS_READ_AGAIN: usize = 3;

/// How far the fast paths may read for a token without consulting a memo, whose blocks have
/// `1 << shift` bytes.
#[inline]
pub(super) fn nearby_bytes(shift: u32) -> usize {
    8 << shift
}

/// How a scan ended.
#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    /// The end of the text that it looked at; the end of the text counts as a byte. For a scan
    /// backwards, the start.
    pub looked: u32,
    pub matched: bool,
}

#[derive(Default)]
pub(crate) struct Memo {
    first_block: usize,
    /// The first note of each block from `first_block` on.
    firsts: Vec<Option<(u64, Outcome)>>,
    extras: FxHashMap<(usize, u64), Outcome>,
    /// Only blocks in which these bits are clear have extra notes.
    thinned: usize,
    /// The blocks and states of the scan under way.
    trail: Vec<(usize, u64)>,
}

impl Memo {
    /// Starts a scan for a token that begins in `block`. No later one begins before it.
    #[inline]
    pub fn begin(&mut self, block: usize) {
        self.trail.clear();
        if self.firsts.is_empty() {
            self.first_block = block;
        } else if block.wrapping_sub(self.first_block) >= self.firsts.len() {
            *self = Self { first_block: block, ..Self::default() };
        }
    }

    /// Whether it has no notes.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.firsts.is_empty()
    }

    /// What came of being in `state` on entering `block`, if that is known.
    pub fn visit(&mut self, block: usize, state: u64) -> Option<Outcome> {
        let known = match self.firsts.get(block - self.first_block) {
            Some(&Some((noted, outcome))) if noted == state => Some(outcome),
            Some(Some(_)) if block & self.thinned == 0 => self.extras.get(&(block, state)).copied(),
            _ => None,
        };
        if known.is_none() {
            self.trail.push((block, state));
        }
        known
    }

    /// The scan so far led to a match, so none of it was in vain.
    pub fn forget_trail(&mut self) {
        self.trail.clear();
    }

    /// Notes how the scan ended, if it went far enough for that to pay, and says whether it did.
    #[inline]
    pub fn end(&mut self, outcome: Outcome) -> bool {
        if self.trail.len() <= BLOCKS_READ_AGAIN {
            return false;
        }
        self.note_trail(outcome);
        true
    }

    fn note_trail(&mut self, outcome: Outcome) {
        let (scan_start, last) = (self.trail[0].0, self.trail[self.trail.len() - 1].0);
        self.firsts.resize(self.firsts.len().max(last + 1 - self.first_block), None);
        for (block, state) in self.trail.drain(..) {
            match &mut self.firsts[block - self.first_block] {
                first @ None => *first = Some((state, outcome)),
                Some(_) if block & self.thinned == 0 => {
                    _ = self.extras.insert((block, state), outcome)
                }
                Some(_) => {}
            }
        }
        self.trail.shrink_to(1024);
        if self.extras.len() > MOST_EXTRA_NOTES {
            self.extras.retain(|&(block, _), _| block >= scan_start);
            while self.extras.len() > MOST_EXTRA_NOTES / 2 {
                self.thinned = self.thinned << 1 | 1;
                self.extras.retain(|&(block, _), _| block & self.thinned == 0);
            }
        }
    }
}

/// The same for scans backwards. Each may start anywhere, and can use the notes of all before it.
#[derive(Default)]
pub(crate) struct BehindMemo {
    notes: FxHashMap<(usize, u64), Outcome>,
    /// Only blocks in which these bits are clear have notes.
    thinned: usize,
    /// The blocks and states of the scan under way that can have a note.
    trail: Vec<(usize, u64)>,
}

impl BehindMemo {
    pub fn begin(&mut self) {
        self.trail.clear();
    }

    pub fn visit(&mut self, block: usize, state: u64) -> Option<Outcome> {
        if block & self.thinned != 0 {
            return None;
        }
        let known = self.notes.get(&(block, state)).copied();
        if known.is_none() {
            self.trail.push((block, state));
        }
        known
    }

    pub fn end(&mut self, outcome: Outcome) {
        if self.trail.len() <= BLOCKS_READ_AGAIN {
            return;
        }
        while self.notes.len() + self.trail.len() > MOST_EXTRA_NOTES && self.thinned != usize::MAX {
            self.thinned = self.thinned << 1 | 1;
            self.notes.retain(|&(block, _), _| block & self.thinned == 0);
            self.trail.retain(|&(block, _)| block & self.thinned == 0);
        }
        self.notes.extend(self.trail.drain(..).map(|place| (place, outcome)));
        self.trail.shrink_to(1024);
    }
}
