//! Rows with which the table takes a character beyond ASCII byte by byte.
//!
//! Derivatives are by whole characters, and their entries are kept in a hash map. These rows only
//! repeat those entries where the table's loop can reach them. As soon as the first bytes of a
//! character leave only characters that no rule tells apart, its other bytes go through rows that all
//! such characters share. So a few rows cover all of Cyrillic, or most of Chinese.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Automaton;
use crate::lexer::table::{Entry, StateId};
use crate::regex::{CharSet, wide_sets};

#[derive(Default)]
pub(super) struct Utf8Rows {
    /// The grammar's sets that have some characters beyond ASCII, but not all.
    sets: Option<Vec<CharSet>>,
    /// The row that passes so many more bytes, and then is in this state.
    tails: FxHashMap<(StateId, usize), StateId>,
}

impl Automaton {
    /// Writes into the table, as far as that can be done, that `state` has `entry` for `c`. Where it
    /// cannot, the table stops, and `State::in_character` leads back to the start of `c`.
    #[cold]
    pub fn spell_out(&mut self, state: StateId, c: char, entry: Entry) {
        if !self.has_spare_rows() {
            return;
        }
        self.table.widen();
        let mut row = state;
        for (index, byte) in c.encode_utf8(&mut [0; 4]).bytes().enumerate() {
            let (known, left) = (self.table.get(row, byte), c.len_utf8() - 1 - index);
            if known != Entry::UNKNOWN {
                if !known.continues() || self.state(known.next).in_character.is_none() {
                    return;
                }
                row = known.next;
            } else if left > 0 && !self.treats_alike(state, with_same_start(c, left)) {
                let next = self.add_row(state, None);
                self.states[next.index()].in_character = Some((state, index as u8 + 1));
                self.table.set(std::mem::replace(&mut row, next), byte, self.table.entry_to(next));
            } else {
                // The table ends a token at the byte that it is on, so only at the first.
                let fits = entry.continues() || (index == 0 && entry.emitted(0).is_some());
                let entry = if fits { self.delayed(entry, left) } else { Entry::STOP };
                return self.table.set(row, byte, entry);
            }
        }
    }

    fn treats_alike(&mut self, state: StateId, characters: RangeInclusive<u32>) -> bool {
        let rules = &self.grammar.rules;
        let sets = self.utf8.sets.get_or_insert_with(|| {
            let guards = rules.iter().filter_map(|rule| rule.guards.ahead.as_ref());
            wide_sets(rules.iter().map(|rule| &rule.expr).chain(guards))
        });
        self.work += sets.len() as u64;
        // A parameter can hold any character.
        self.states[state.index()].key.frame.params.is_none()
            && !sets.iter().any(|set| set.splits(&characters))
    }

    /// `entry`, but its state is reached only after so many more `bytes`.
    fn delayed(&mut self, entry: Entry, bytes: usize) -> Entry {
        if bytes == 0 {
            return entry;
        }
        let row = self.utf8.tails.get(&(entry.next, bytes)).copied().unwrap_or_else(|| {
            let onward = self.delayed(self.table.entry_to(entry.next), bytes - 1);
            let row = self.add_row(entry.next, None);
            self.table.set_wide(row, onward);
            self.utf8.tails.insert((entry.next, bytes), row);
            row
        });
        entry.redirected(row)
    }
}

/// The code points that differ from `c` only in its last `bytes`.
fn with_same_start(c: char, bytes: usize) -> RangeInclusive<u32> {
    let low_bits = (1 << (6 * bytes)) - 1;
    c as u32 & !low_bits..=c as u32 | low_bits
}
