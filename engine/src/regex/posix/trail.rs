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

    fn step(&self, program: ProgramId, leaf: u32) -> (u32, &[Mark]) {
        let [from, start, end] = self.steps[(program.0 + leaf) as usize];
        (from, &self.marks[start as usize..end as usize])
    }
}

/// A node in the tree of settled marks. One without a mark is where histories join.
struct Link {
    earlier: Option<u32>,
    mark: Option<Placed>,
}

#[derive(Default)]
pub(super) struct Trail {
    taken: Vec<(ProgramId, u32)>,
    /// Marks from before the cache, and the programs in it, were last emptied.
    settled: Vec<Link>,
    /// For each leaf at that time, its newest link.
    heads: Vec<u32>,
    marks: Vec<Placed>,
}

impl Trail {
    pub fn restart(&mut self) {
        const KEPT: usize = 1 << 18;
        if self.taken.capacity() + self.marks.capacity() + self.settled.capacity() > KEPT {
            *self = Self::default();
        }
        self.taken.clear();
        self.settled.clear();
        self.heads.clear();
    }

    pub fn push(&mut self, program: ProgramId, offset: usize) {
        if program != ProgramId::IDENTITY {
            self.taken.push((program, offset as u32));
        }
    }

    /// The marks of the only leaf that the last program left.
    pub fn winner(&mut self, programs: &Programs, text_len: usize) -> Result<&[Placed], Stop> {
        let (mut leaf, limit) = (0, mark_limit(text_len));
        self.marks.clear();
        for &(program, offset) in self.taken.iter().rev() {
            let (from, marks) = programs.step(program, leaf);
            self.marks.extend(marks.iter().rev().map(|&mark| (mark, offset)));
            if self.marks.len() > limit {
                return Err(Stop::OverBudget);
            }
            leaf = from;
        }
        let head = self.heads.get(leaf as usize).copied();
        let links = std::iter::successors(head, |&link| self.settled[link as usize].earlier);
        self.marks.extend(links.filter_map(|link| self.settled[link as usize].mark));
        self.marks.reverse();
        Ok(&self.marks)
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
        let limit = mark_limit(self.taken.last().map_or(0, |&(_, offset)| offset as usize));
        for (program, offset) in std::mem::take(&mut self.taken).into_iter().rev() {
            budget.spend(open.len() as u64)?;
            for (leaf, oldest) in &mut open {
                let (from, marks) = programs.step(program, *leaf);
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
