//! Builds the states of [`ModeStates`](super::mode_states::ModeStates) as questions reach them.

use std::rc::Rc;

use super::mode_states::{Derivative, Language, ModeState, ModeStateId};
use super::surroundings::Surroundings;
use super::tables::Solver;
use crate::budget::Stop;
use crate::grammar::{Action, ModeId, RuleKind};
use crate::regex::{Leading, TermId};

impl Solver<'_> {
    /// The state before any text, and what each rule's guards allow, in the mode's order.
    pub(super) fn start(
        &mut self,
        mode: ModeId,
    ) -> Result<(ModeStateId, Rc<[Surroundings]>), Stop> {
        if let Some(known) = self.mode_states.starts.get(&mode) {
            return Ok(known.clone());
        }
        let (grammar, lower) = (self.grammar, self.upper_bound(mode)?.opposite());
        let (mut derivatives, mut guards) = (Vec::new(), Vec::new());
        for (place, &id) in (0..).zip(&grammar[mode].rules) {
            let rule = &grammar[id];
            let around = self.surroundings(&rule.guards, lower);
            let mut add = |term, of| derivatives.push(Derivative { place, term, of });
            if rule.kind != RuleKind::Move {
                let matches = self.language(&rule.expr, lower);
                add(matches, Language::Matches);
                if grammar[mode].first_wins {
                    add(self.followed(matches, around.ahead), Language::Applies);
                }
            } else if self.mode_graph().is_never_passed_over(mode, rule) {
                let texts = self.always(around.ahead);
                // A move that pushes is not made at the end of the text.
                let pushes = matches!(rule.actions[0], Action::Push(_));
                add(if pushes { self.non_empty(texts) } else { texts }, Language::Applies);
            }
            guards.push(around);
            self.spend(1)?;
        }
        self.mode_states.list_bytes += size_of_val(&*guards);
        let start = (self.mode_states.intern(derivatives), Rc::from(guards));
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
        for &derivative in self.mode_states.derivatives(mode_state).iter() {
            let term = self.derive(derivative.term, c)?;
            derivatives
                .extend((term != TermId::NOTHING).then_some(Derivative { term, ..derivative }));
        }
        let next = self.mode_states.intern(derivatives);
        self.mode_states.next.insert((mode_state, c), next);
        Ok(next)
    }

    /// The character sets that the next character is tested against.
    pub(super) fn leading_sets(&mut self, mode_state: ModeStateId) -> &[TermId] {
        let ModeState { derivatives, sets } = &mut self.mode_states.states[mode_state.0 as usize];
        sets.get_or_insert_with(|| {
            let sets = Leading::of(&mut self.terms, derivatives.iter().map(|it| it.term)).sets;
            self.mode_states.list_bytes += size_of_val(&*sets);
            sets
        })
    }
}
