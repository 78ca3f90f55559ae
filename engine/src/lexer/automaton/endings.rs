//! What is left to do where a token ends and the table cannot go on by itself, worked out once.

use rustc_hash::FxHashMap;

use super::entries::needs_scanner;
use super::starts::PlainStart;
use super::step::Derived;
use super::{Automaton, State};
use crate::grammar::RuleId;
use crate::lexer::kind::Kind;
use crate::lexer::table::{Entry, StateId};

/// How a token in some state ends before some character.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Ending {
    /// The rules that the character has not ruled out, by priority.
    pub candidates: Box<[Candidate]>,
    /// Where the next token starts if the stack stays as it is. It has conditions only if the character
    /// allows one.
    pub start: PlainStart,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Candidate {
    pub kind: Kind,
    /// The rule, if it wins only when its look-aheads hold.
    pub guarded: Option<RuleId>,
    /// Whether the scanner has nothing to do for such a token.
    pub is_plain: bool,
}

#[derive(Default)]
pub(super) struct Endings {
    list: Vec<Ending>,
    entries: FxHashMap<Ending, Entry>,
}

impl Automaton {
    #[inline(always)]
    pub fn ending(&self, entry: Entry) -> Option<&Ending> {
        self.endings.list.get(entry.ending()?)
    }

    /// The trap for a token in `state` that cannot take `c`.
    pub(super) fn stop_entry(&mut self, state: StateId, c: char) -> Derived<Entry> {
        let State { key, accepts, .. } = &self.states[state.index()];
        let mut candidates = Vec::new();
        for (&kind, id) in accepts.iter().filter_map(|kind| Some((kind, kind.rule()?))) {
            let holds = key.holds_before(&self.grammar, &mut self.terms, id, c)?;
            if holds != Some(false) {
                let rule = &self.grammar[id];
                let is_plain = rule.actions.is_empty() && !needs_scanner(rule, kind);
                candidates.push(Candidate {
                    kind,
                    guarded: holds.is_none().then_some(id),
                    is_plain,
                });
            }
            if holds == Some(true) {
                break;
            }
        }
        if candidates.is_empty() {
            return Ok(Entry::STOP);
        }
        let frame = key.frame.clone();
        let context =
            self.context(|| key.last.is_some_and(|last| last.starts_line(Some(c))), false);
        let mut start = self.start_keeping_cache(&frame, context);
        start.conditions.take_if(|index| !self.conditions(*index).first.allows(c));
        let (ending, Endings { list, entries }) =
            (Ending { candidates: candidates.into(), start }, &mut self.endings);
        if let Some(&known) = entries.get(&ending) {
            return Ok(known);
        }
        let Some(entry) = Entry::stop_with_ending(list.len()) else { return Ok(Entry::STOP) };
        self.state_bytes += 128 + 2 * size_of_val(&ending.candidates[..]);
        list.push(ending.clone());
        entries.insert(ending, entry);
        Ok(entry)
    }
}
