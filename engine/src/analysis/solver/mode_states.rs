//! The automaton of a mode, as far as it has been built.
//!
//! A state holds the derivatives of the rules that can still match after some text. States and
//! transitions are kept, so the questions about a mode's rules share the work on common prefixes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::surroundings::Surroundings;
use crate::grammar::ModeId;
use crate::regex::TermId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ModeStateId(pub u32);

/// The lower bound of a rule's derivative.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Derivative {
    /// The rule's place in its mode.
    pub place: u32,
    pub term: TermId,
    pub of: Language,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Language {
    /// The rule's expression.
    Matches,
    /// The whole texts at whose start it applies. Only a move and a rule under `first wins` have
    /// this, since they win whatever the length of a later rule's match.
    Applies,
}

pub(super) struct ModeState {
    pub derivatives: Rc<[Derivative]>,
    pub sets: Option<Vec<TermId>>,
}

#[derive(Default)]
pub(super) struct ModeStates {
    pub states: Vec<ModeState>,
    ids: FxHashMap<Rc<[Derivative]>, ModeStateId>,
    pub next: FxHashMap<(ModeStateId, char), ModeStateId>,
    /// Each mode's first state, and the lower bound of each of its rules' guards.
    pub starts: FxHashMap<ModeId, (ModeStateId, Rc<[Surroundings]>)>,
    pub list_bytes: usize,
}

impl ModeStates {
    pub fn bytes(&self) -> usize {
        self.states.len() * 160 + self.next.len() * 32 + self.list_bytes
    }

    pub fn intern(&mut self, derivatives: Vec<Derivative>) -> ModeStateId {
        if let Some(&known) = self.ids.get(&derivatives[..]) {
            return known;
        }
        let (id, derivatives) =
            (ModeStateId(self.states.len() as u32), Rc::<[_]>::from(derivatives));
        self.list_bytes += size_of_val(&*derivatives);
        self.ids.insert(derivatives.clone(), id);
        self.states.push(ModeState { derivatives, sets: None });
        id
    }

    pub fn derivatives(&self, mode_state: ModeStateId) -> Rc<[Derivative]> {
        self.states[mode_state.0 as usize].derivatives.clone()
    }
}
