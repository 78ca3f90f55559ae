//! The transitions that a text took, and the way back along them to a leaf's marks.

use super::{Mark, Placed};
use crate::budget::{Budget, Stop};

/// Marks that a value may have beyond a few for each byte. Only counted repetitions of groups that
/// match nothing get there.
const SPARE_MARKS: usize = 8_000_000;
const MARKS_PER_BYTE: usize = 8;

/// How one leaf of a new state came about.
pub(super) struct Step {
    pub from: u32,
    pub marks: Vec<Mark>,
}

/// The index of a transition's first step; there is one for each leaf.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ProgramId(u32);

impl ProgramId {
    /// Each leaf comes from the one with its number and gains nothing.
    pub const IDENTITY: Self = Self(u32::MAX);
}

#[derive(Default)]
pub(super) struct Programs {
    /// The old leaf, and the bounds of the step's marks.
    steps: Vec<[u32; 3]>,
    marks: Vec<Mark>,
}

impl Programs {
    pub fn bytes(&self) -> usize {
        2 * (size_of_val(&self.steps[..]) + size_of_val(&self.marks[..]))
    }

    pub fn add(&mut self, steps: Vec<Step>) -> ProgramId {
        if (0..).zip(&steps).all(|(leaf, step)| step.from == leaf && step.marks.is_empty()) {
            return ProgramId::IDENTITY;
        }
        let id = ProgramId(self.steps.len() as u32);
        for step in steps {
            let start = self.marks.len() as u32;
            self.marks.extend(step.marks);
            self.steps.push([step.from, start, self.marks.len() as u32]);
        }
        id
    }

    /// `index` is a program's, plus a leaf.
    #[inline]
    fn step(&self, index: u32) -> (u32, &[Mark]) {
        let [from, start, end] = self.steps[index as usize];
        (from, &self.marks[start as usize..end as usize])
    }
}

/// A node in the tree of settled marks. One without a mark is where histories join.
struct Link {
    earlier: Option<u32>,
    mark: Option<Placed>,
}

/// Marks an item of [`Trail::taken`] as a number of bytes to pass.
const GAP: u32 = 1 << 31;

#[derive(Default)]
pub(super) struct Trail {
    /// A program for each byte from `start` to `end`, or else a [`GAP`] for several that have none.
    /// So it takes at most four bytes for each of the text's.
    taken: Vec<u32>,
    start: u32,
    end: u32,
    /// Marks from before the cache, and the programs in it, were last emptied.
    settled: Vec<Link>,
    /// For each leaf at that time, its newest link.
    heads: Vec<u32>,
}

/// The code of a value.
pub(crate) struct Marks<'a> {
    /// Its `taken` has the winner's step in place of each program.
    trail: &'a mut Trail,
    programs: &'a Programs,
    /// The newest settled link.
    head: Option<u32>,
}

impl Marks<'_> {
    /// Visits the marks in order, each with its offset.
    #[inline]
    pub fn each(self, mut visit: impl FnMut(Mark, u32)) {
        let Trail { taken, settled, start, .. } = &*self.trail;
        if self.head.is_some() {
            let links = std::iter::successors(self.head, |&link| settled[link as usize].earlier);
            let marks = Vec::from_iter(links.filter_map(|link| settled[link as usize].mark));
            marks.into_iter().rev().for_each(|(mark, offset)| visit(mark, offset));
        }
        let mut offset = *start;
        for &item in taken {
            if item & GAP == 0 {
                self.programs.step(item).1.iter().for_each(|&mark| visit(mark, offset));
            }
            offset += bytes_of(item);
        }
        self.trail.restart();
    }
}

fn bytes_of(item: u32) -> u32 {
    if item & GAP == 0 { 1 } else { item - GAP }
}

impl Trail {
    #[inline]
    pub fn restart(&mut self) {
        const KEPT: usize = 1 << 18;
        if self.taken.capacity() + self.settled.capacity() > KEPT {
            *self = Self::default();
        }
        self.taken.clear();
        self.settled.clear();
        self.heads.clear();
        (self.start, self.end) = (0, 0);
    }

    #[inline]
    pub fn push(&mut self, program: ProgramId, offset: usize) {
        if program == ProgramId::IDENTITY {
            return;
        }
        let offset = offset as u32;
        if offset > self.end {
            self.taken.push(GAP | (offset - self.end));
        }
        self.taken.push(program.0);
        self.end = offset + 1;
    }

    /// The marks of the only leaf that the last program left.
    pub fn winner<'a>(
        &'a mut self,
        programs: &'a Programs,
        text_len: usize,
    ) -> Result<Marks<'a>, Stop> {
        let (mut leaf, mut count) = (0, 0u64);
        for item in self.taken.iter_mut().rev().filter(|item| **item & GAP == 0) {
            *item += leaf;
            let (from, marks) = programs.step(*item);
            (leaf, count) = (from, count + marks.len() as u64);
        }
        if count > mark_limit(text_len) as u64 {
            return Err(Stop::OverBudget);
        }
        Ok(Marks { head: self.heads.get(leaf as usize).copied(), trail: self, programs })
    }

    /// Writes out the history of each of the current leaves, so that `programs` can be dropped.
    /// Histories that meet are followed once from there on.
    pub fn settle(
        &mut self,
        programs: &Programs,
        leaves: usize,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let first = self.settled.len() as u32;
        let heads: Vec<u32> = (first..).take(leaves).collect();
        self.settled.extend(heads.iter().map(|_| Link { earlier: None, mark: None }));
        // A leaf, and the oldest link so far of its history.
        let mut open: Vec<(u32, u32)> = (0..).zip(heads.iter().copied()).collect();
        let (mut offset, limit) = (self.end, mark_limit(self.end as usize));
        self.start = self.end;
        for program in std::mem::take(&mut self.taken).into_iter().rev() {
            offset -= bytes_of(program);
            if program & GAP != 0 {
                continue;
            }
            budget.spend(open.len() as u64)?;
            for (leaf, oldest) in &mut open {
                let (from, marks) = programs.step(program + *leaf);
                for &mark in marks.iter().rev() {
                    *oldest = self.prepend(*oldest, Some((mark, offset)));
                }
                *leaf = from;
            }
            open.sort_unstable();
            open.dedup_by(|other, kept| {
                if other.0 == kept.0 {
                    kept.1 = self.prepend(kept.1, None);
                    self.settled[other.1 as usize].earlier = Some(kept.1);
                }
                other.0 == kept.0
            });
            if self.settled.len() > limit {
                return Err(Stop::OverBudget);
            }
        }
        for (leaf, oldest) in open {
            self.settled[oldest as usize].earlier = self.heads.get(leaf as usize).copied();
        }
        self.heads = heads;
        Ok(())
    }

    fn prepend(&mut self, later: u32, mark: Option<Placed>) -> u32 {
        let link = self.settled.len() as u32;
        self.settled[later as usize].earlier = Some(link);
        self.settled.push(Link { earlier: None, mark });
        link
    }
}

fn mark_limit(text_len: usize) -> usize {
    SPARE_MARKS + MARKS_PER_BYTE * text_len
}
