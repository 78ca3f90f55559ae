//! The rules of a mode in their race for a token.
//!
//! A field is the derivatives of the rules that are still running after some text. Fields and their
//! transitions are cached, so the questions about a mode's rules share the work on common prefixes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bounds::Follow;
use super::solver::Solver;
use crate::budget::Stop;
use crate::grammar::ModeId;
use crate::regex::{Leading, TermId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FieldId(u32);

/// A rule's place in its mode, and the lower bound of its derivative.
pub(super) type Runner = (u32, TermId);

struct Field {
    runners: Rc<[Runner]>,
    sets: Option<Vec<TermId>>,
}

#[derive(Default)]
pub(super) struct Fields {
    fields: Vec<Field>,
    ids: FxHashMap<Rc<[Runner]>, FieldId>,
    next: FxHashMap<(FieldId, char), FieldId>,
    /// With the lower bound of each rule's guard.
    starts: FxHashMap<ModeId, (FieldId, Rc<[Follow]>)>,
    list_bytes: usize,
}

impl Fields {
    pub fn bytes(&self) -> usize {
        self.fields.len() * 160 + self.next.len() * 32 + self.list_bytes
    }

    fn intern(&mut self, runners: Vec<Runner>) -> FieldId {
        if let Some(&known) = self.ids.get(&runners[..]) {
            return known;
        }
        let (id, runners) = (FieldId(self.fields.len() as u32), Rc::<[_]>::from(runners));
        self.list_bytes += size_of_val(&*runners);
        self.ids.insert(runners.clone(), id);
        self.fields.push(Field { runners, sets: None });
        id
    }

    pub fn runners(&self, field: FieldId) -> Rc<[Runner]> {
        self.fields[field.0 as usize].runners.clone()
    }
}

impl Solver<'_> {
    /// The field before any text, and the guards of its runners by place.
    pub fn start(&mut self, mode: ModeId) -> Result<(FieldId, Rc<[Follow]>), Stop> {
        if let Some(known) = self.fields.starts.get(&mode) {
            return Ok(known.clone());
        }
        let (grammar, lower) = (self.grammar, self.upper_bound(mode)?.opposite());
        let (mut runners, mut follows) = (Vec::new(), Vec::new());
        for (place, &rule) in (0..).zip(&grammar[mode].rules) {
            runners.push((place, self.language(&grammar[rule].expr, lower)));
            follows.push(self.follow(&grammar[rule], lower));
            self.spend(1)?;
        }
        self.fields.list_bytes += size_of_val(&*follows);
        let start = (self.fields.intern(runners), Rc::from(follows));
        Ok(self.fields.starts.entry(mode).or_insert(start).clone())
    }

    pub fn advance(&mut self, field: FieldId, c: char) -> Result<FieldId, Stop> {
        if let Some(&known) = self.fields.next.get(&(field, c)) {
            return Ok(known);
        }
        let mut runners = Vec::new();
        for &(place, term) in self.fields.runners(field).iter() {
            let next = self.derive(term, c)?;
            runners.extend((next != TermId::NOTHING).then_some((place, next)));
        }
        let next = self.fields.intern(runners);
        self.fields.next.insert((field, c), next);
        Ok(next)
    }

    pub fn leading_sets(&mut self, field: FieldId) -> &[TermId] {
        let Field { runners, sets } = &mut self.fields.fields[field.0 as usize];
        sets.get_or_insert_with(|| {
            let sets = Leading::of(&mut self.terms, runners.iter().map(|&(_, term)| term)).sets;
            self.fields.list_bytes += size_of_val(&*sets);
            sets
        })
    }
}
