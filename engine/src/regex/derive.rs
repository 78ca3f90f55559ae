//! Brzozowski derivatives of terms, by whole characters.

use super::terms::{Term, first_char};
use super::{TermId, Terms};
use crate::budget::Stop;

/// Node visits after which one derivative is given up. Callers check their budget only between
/// derivatives, so this bounds the time and memory in between.
const STEP_LIMIT: u64 = 4_000_000;

/// `(x | y) z` becomes `x z | y z`, so that equal alternatives from different depths meet and
/// merge. Past this width the copies cost more than that saves.
const WIDEST_DISTRIBUTED: usize = 32;

impl Terms {
    /// The strings that, after `c`, make a match of `term`.
    pub fn derive(&mut self, term: TermId, c: char) -> Result<TermId, Stop> {
        self.derive_within(term, c, self.work + STEP_LIMIT)
    }

    fn derive_within(&mut self, term: TermId, c: char, limit: u64) -> Result<TermId, Stop> {
        self.work += 1;
        let node = self.node(term);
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
        if let Some(&known) = self.derivatives.get(&(term, c)) {
            return Ok(known);
        }
        let derivative = match node.term.clone() {
            Term::Nothing | Term::Empty | Term::Set(_) => TermId::NOTHING,
            Term::Suffix(param, from) if first_char(&param, from) == c => {
                self.suffix(&param, from as usize + c.len_utf8())
            }
            Term::Suffix(..) => TermId::NOTHING,
            Term::Seq(..) | Term::Alt(_) | Term::Repeat { .. } => {
                self.derive_union(term, c, limit)?
            }
            Term::And(items) => {
                let mut derived = Vec::with_capacity(items.len());
                for &item in items.iter() {
                    derived.push(self.derive_within(item, c, limit)?);
                }
                self.and(derived)
            }
            Term::Not(inner) => {
                let derived = self.derive_within(inner, c, limit)?;
                self.not(derived)
            }
            Term::Shortest(inner) => {
                let derived = self.derive_within(inner, c, limit)?;
                self.shortest(derived)
            }
        };
        self.derivatives.insert((term, c), derivative);
        Ok(derivative)
    }

    /// Alternatives and the tails of sequences all add to one union. A work list walks them, each
    /// once, so a long sequence needs no stack and its suffixes share their work.
    fn derive_union(&mut self, root: TermId, c: char, limit: u64) -> Result<TermId, Stop> {
        let visit = self.work;
        let (mut pending, mut union) = (vec![root], Vec::new());
        while let Some(term) = pending.pop() {
            self.work += 1;
            if self.work > limit {
                return Err(Stop::OverBudget);
            }
            let node = self.node_mut(term);
            if !node.first.allows(c) || std::mem::replace(&mut node.visited, visit) == visit {
                continue;
            }
            match node.term {
                Term::Alt(ref items) => pending.extend_from_slice(items),
                Term::Seq(head, tail) => {
                    let derived = self.derive_within(head, c, limit)?;
                    self.push_products(derived, tail, &mut union);
                    if self.nullable(head) {
                        pending.push(tail);
                    }
                }
                Term::Repeat { body, min, max } => {
                    let derived = self.derive_within(body, c, limit)?;
                    let rest = self.repeat(body, min.saturating_sub(1), max.map(|max| max - 1));
                    self.push_products(derived, rest, &mut union);
                }
                _ => union.push(self.derive_within(term, c, limit)?),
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
