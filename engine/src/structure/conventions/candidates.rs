//! Short texts that an expression spells out, found by breadth-first search over its derivatives.

use rustc_hash::FxHashMap;

use crate::regex::{CharSet, Expr, TermId, Terms};

/// Node visits for one search, and for all that look for one kind of thing.
const SEARCH_WORK: u64 = 50_000;
const ROUND_WORK: u64 = 1_000_000;
/// Texts that one search extends.
const TEXTS: usize = 128;
/// Different texts with the same derivative that are extended. More are a loop, as in `/#+/`.
const TEXTS_PER_TERM: u8 = 3;
/// A class with more characters than this stands for free text, not for part of a delimiter.
const SMALL_CLASS: usize = 8;

#[derive(Default)]
pub(super) struct Candidates {
    terms: Terms,
    /// Since the round began, and how much of that the current search may reach.
    work: u64,
    limit: u64,
}

impl Candidates {
    /// Allows more work, so that what is looked for first cannot use it all up.
    pub fn new_round(&mut self) {
        *self = Self::default();
    }

    /// Texts that a match starts with, after which it is whole or goes on with free text. With
    /// `nested`, also those that lengthen another, as `--[[` does `--`.
    pub fn openers(&mut self, expr: &Expr, nested: bool) -> Vec<String> {
        let mut found = Vec::new();
        self.walk(expr, "", |text, is_match, is_free| {
            if is_match || is_free {
                found.push(text.trim().to_owned());
            }
            nested || !is_free || text.is_empty()
        });
        Self::tidy(found)
    }

    /// Texts that finish a match which starts with `lead`.
    pub fn closers(&mut self, expr: &Expr, lead: &str) -> Vec<String> {
        let mut found = Vec::new();
        self.walk(expr, lead, |text, is_match, _| {
            let is_closer = is_match && !text.trim().is_empty();
            if is_closer {
                found.push(text.trim().to_owned());
            }
            !is_closer
        });
        Self::tidy(found)
    }

    /// A shortest match that is not empty.
    pub fn example(&mut self, expr: &Expr) -> Option<String> {
        let mut reached = vec![(self.lower(expr)?, String::new())];
        for index in 0..TEXTS {
            let (term, text) = reached.get(index)?.clone();
            for (class, next) in self.steps(term) {
                let longer = format!("{text}{}", class.example());
                if self.terms.nullable(next) {
                    return Some(longer);
                }
                if reached.iter().all(|(known, _)| *known != next) {
                    reached.push((next, longer));
                }
            }
        }
        None
    }

    fn has_work_left(&mut self) -> bool {
        self.work += self.terms.take_work();
        self.work < self.limit
    }

    /// Begins a search.
    fn lower(&mut self, expr: &Expr) -> Option<TermId> {
        self.limit = ROUND_WORK.min(self.work + SEARCH_WORK);
        let is_affordable = self.has_work_left() && (expr.size() as u64) < SEARCH_WORK;
        is_affordable.then(|| self.terms.lower(expr, None))
    }

    /// The classes of characters that can come next, each with its derivative.
    fn steps(&mut self, term: TermId) -> Vec<(CharSet, TermId)> {
        let mut steps = Vec::new();
        let classes = if self.has_work_left() { self.terms.next_classes(&[term]) } else { vec![] };
        for class in classes {
            match self.has_work_left().then(|| self.terms.derive(term, class.example())) {
                Some(Ok(TermId::NOTHING)) => {}
                Some(Ok(next)) => steps.push((class, next)),
                _ => break,
            }
        }
        steps
    }

    /// Visits the texts that can follow `lead` and are made of small classes, shortest first.
    /// `visit` is told whether the text ends a match and whether free text can follow it, and
    /// says whether to extend it.
    fn walk(&mut self, expr: &Expr, lead: &str, mut visit: impl FnMut(&str, bool, bool) -> bool) {
        let start = self.lower(expr).and_then(|term| {
            lead.chars().try_fold(term, |term, c| self.terms.derive(term, c).ok())
        });
        let mut reached = Vec::from_iter(start.map(|term| (term, String::new())));
        let mut extended = FxHashMap::<TermId, u8>::default();
        for index in 0..TEXTS {
            let Some((term, text)) = reached.get(index).cloned() else { return };
            let (steps, times) = (self.steps(term), extended.entry(term).or_default());
            let is_free = steps.iter().any(|(class, _)| members(class).nth(SMALL_CLASS).is_some());
            if visit(&text, self.terms.nullable(term), is_free) && *times < TEXTS_PER_TERM {
                *times += 1;
                for (class, next) in steps {
                    reached.extend(spellings(&class).map(|c| (next, format!("{text}{c}"))));
                }
            }
        }
    }

    /// Drops empty and repeated texts, and puts the shortest first.
    fn tidy(mut texts: Vec<String>) -> Vec<String> {
        texts.retain(|text| !text.is_empty());
        texts.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        texts.dedup();
        texts
    }
}

fn members(class: &CharSet) -> impl Iterator<Item = char> {
    class.ranges().iter().flat_map(|&(first, last)| first..=last)
}

/// The characters of a class that a delimiter may be written with.
fn spellings(class: &CharSet) -> impl Iterator<Item = char> {
    let is_blank = members(class).all(char::is_whitespace);
    let is_small = members(class).nth(SMALL_CLASS).is_none();
    // A letter that ignores case is tried in one case only.
    let is_letter = members(class).take(SMALL_CLASS).any(|c| c.is_ascii_lowercase());
    members(class).take(if is_blank || is_small { usize::MAX } else { 0 }).filter(move |&c| {
        let is_other_case = is_letter && c.is_alphabetic() && !c.is_ascii_lowercase();
        c == ' ' || !(c.is_whitespace() || c.is_control() || is_other_case)
    })
}
