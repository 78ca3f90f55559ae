//! Builds the states of [`ModeStates`](super::mode_states::ModeStates) as questions reach them.

use std::rc::Rc;

use super::bound::Follow;
use super::mode_states::{ModeState, ModeStateId};
use super::tables::Solver;
use crate::budget::Stop;
use crate::grammar::ModeId;
use crate::regex::{Leading, TermId};

impl Solver<'_> {
    /// The state before any text, and what each rule's guard allows, in the mode's order.
    pub(super) fn start(&mut self, mode: ModeId) -> Result<(ModeStateId, Rc<[Follow]>), Stop> {
        if let Some(known) = self.mode_states.starts.get(&mode) {
            return Ok(known.clone());
        }
        let (grammar, lower) = (self.grammar, self.upper_bound(mode)?.opposite());
        let (mut derivatives, mut follows) = (Vec::new(), Vec::new());
        for (place, &rule) in (0..).zip(&grammar[mode].rules) {
            derivatives.push((place, self.language(&grammar[rule].expr, lower)));
            follows.push(self.follow(&grammar[rule], lower));
            self.spend(1)?;
        }
        self.mode_states.list_bytes += size_of_val(&*follows);
        let start = (self.mode_states.intern(derivatives), Rc::from(follows));
        Ok(self.mode_states.starts.entry(mode).or_insert(start).clone())
    }

    /// The state after `c`.
    pub(super) fn advance(
        &mut self,
        mode_state: ModeStateId,
        c: char,
    ) -> Result<ModeStateId, Stop> {
        if let Some(&known) = self.mode_states.next.get(&(mode_state, c)) {
            return Ok(known);
        }
        let mut derivatives = Vec::new();
        for &(place, term) in self.mode_states.derivatives(mode_state).iter() {
            let next = self.derive(term, c)?;
            derivatives.extend((next != TermId::NOTHING).then_some((place, next)));
        }
        let next = self.mode_states.intern(derivatives);
        self.mode_states.next.insert((mode_state, c), next);
        Ok(next)
    }

    /// The character sets that the next character is tested against.
    pub(super) fn leading_sets(&mut self, mode_state: ModeStateId) -> &[TermId] {
        let ModeState { derivatives, sets } = &mut self.mode_states.states[mode_state.0 as usize];
        sets.get_or_insert_with(|| {
            let sets = Leading::of(&mut self.terms, derivatives.iter().map(|&(_, term)| term)).sets;
            self.mode_states.list_bytes += size_of_val(&*sets);
            sets
        })
    }
}
