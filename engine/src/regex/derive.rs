//! Brzozowski derivatives of terms, by whole characters.

use super::terms::Term;
use super::{TermId, Terms};
use crate::budget::Stop;

/// Node visits after which one derivative is given up. Callers check their budget only between
/// derivatives, so this bounds the time and memory in between.
const STEP_LIMIT: u64 = 4_000_000;

/// `(x | y) z` becomes `x z | y z`, so that equal alternatives from different depths meet and
/// merge. Past this width the copies cost more than that saves.
const WIDEST_DISTRIBUTED: usize = 32;

/// What stays the same throughout one derivative.
#[derive(Clone, Copy)]
struct Step {
    c: char,
    /// Whether the anchor holds before `c`.
    anchored: bool,
    /// The count of work at which to give up.
    limit: u64,
}

impl Terms {
    /// The strings that, after `c`, make a match of `term`.
    pub fn derive(&mut self, term: TermId, c: char) -> Result<TermId, Stop> {
        self.derive_at(term, c, false)
    }

    /// The derivative at a place where the anchor holds, or does not.
    pub fn derive_at(&mut self, term: TermId, c: char, anchored: bool) -> Result<TermId, Stop> {
        self.derive_within(term, Step { c, anchored, limit: self.work + STEP_LIMIT })
    }

    fn derive_within(&mut self, term: TermId, step: Step) -> Result<TermId, Stop> {
        self.work += 1;
        let (node, c) = (self.node(term), step.c);
        let key = (term, c, step.anchored && node.has_anchor);
        if !node.first.allows(c) {
            return Ok(TermId::NOTHING);
        }
        if let Term::Set(set) = &node.term {
            return Ok(if c.is_ascii() || set.contains(c) {
                TermId::EMPTY
            } else {
                TermId::NOTHING
            });
        }
        if let Some(&known) = self.derivatives.get(&key) {
            return Ok(known);
        }
        let derivative = match node.term.clone() {
            Term::Nothing | Term::Empty | Term::Set(_) | Term::Anchor => TermId::NOTHING,
            Term::Suffix(param, from) if c.is_ascii() || param.set_at(from).contains(c) => {
                self.suffix(&param, from as usize + param.char_at(from).len_utf8())
            }
            Term::Suffix(..) => TermId::NOTHING,
            Term::Seq(..) | Term::Alt(_) | Term::Repeat { .. } => self.derive_union(term, step)?,
            Term::And(items) => {
                let mut derived = Vec::with_capacity(items.len());
                for &item in items.iter() {
                    derived.push(self.derive_within(item, step)?);
                }
                self.and(derived)
            }
            Term::Not(inner) => {
                let derived = self.derive_within(inner, step)?;
                self.not(derived)
            }
            Term::Shortest(inner) if self.nullable_at(inner, step.anchored) => TermId::NOTHING,
            Term::Shortest(inner) => {
                let derived = self.derive_within(inner, step)?;
                self.shortest(derived)
            }
        };
        self.derivatives.insert(key, derivative);
        Ok(derivative)
    }

    /// Alternatives and the tails of sequences all add to one union. A work list walks them, each
    /// once, so a long sequence needs no stack and its suffixes share their work.
    fn derive_union(&mut self, root: TermId, step: Step) -> Result<TermId, Stop> {
        let visit = self.work;
        let (mut pending, mut union) = (vec![root], Vec::new());
        while let Some(term) = pending.pop() {
            self.work += 1;
            if self.work > step.limit {
                return Err(Stop::OverBudget);
            }
            let node = self.node_mut(term);
            if !node.first.allows(step.c) || std::mem::replace(&mut node.visited, visit) == visit {
                continue;
            }
            match node.term {
                Term::Alt(ref items) => pending.extend_from_slice(items),
                Term::Seq(head, tail) => {
                    let derived = self.derive_within(head, step)?;
                    self.push_products(derived, tail, &mut union);
                    if self.nullable_at(head, step.anchored) {
                        pending.push(tail);
                    }
                }
                Term::Repeat { body, min, max } => {
                    let derived = self.derive_within(body, step)?;
                    // Empty rounds at this place can make up the minimum.
                    let min = if self.nullable_at(body, step.anchored) { 0 } else { min };
                    let rest = self.repeat(body, min.saturating_sub(1), max.map(|max| max - 1));
                    self.push_products(derived, rest, &mut union);
                }
                _ => union.push(self.derive_within(term, step)?),
            }
        }
        self.merge_counters(&mut union);
        Ok(self.alt(union))
    }

    fn push_products(&mut self, head: TermId, tail: TermId, union: &mut Vec<TermId>) {
        match &self.node(head).term {
            Term::Alt(items) if items.len() <= WIDEST_DISTRIBUTED => {
                union.extend(items.clone().iter().map(|&item| self.seq(item, tail)));
            }
            _ => union.push(self.seq(head, tail)),
        }
    }
}
