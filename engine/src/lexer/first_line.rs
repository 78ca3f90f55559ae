//! `firstline`.

use super::automaton::Context;
use super::cursor::Cursor;
use super::lookaround::{Lookaround, Side};
use super::memo::{BehindMemo, Memo};
use super::tuning::Tuning;
use crate::budget::{Account, Budget, NEVER_INTERRUPTED, Stop};
use crate::grammar::{Grammar, RuleId};

/// Choosing a grammar must be quick whatever the candidates are.
const STEPS: u64 = 2_000_000;
const LONGEST_LINE: usize = 4096;

impl Grammar {
    /// Whether a `firstline` of this grammar matches at the start of `text`. Only the first line counts,
    /// without a byte-order mark, and of that the first 4 KiB.
    pub fn serves_first_line(&self, text: &str) -> bool {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        let line = text[..text.floor_char_boundary(LONGEST_LINE)].split(['\r', '\n']).next();
        self.first_line_matches(line.unwrap_or_default().into()).unwrap_or(false)
    }

    fn first_line_matches(&self, mut line: Cursor) -> Result<bool, Stop> {
        let Tuning { cache_bytes, memo_shift, .. } = Tuning::default();
        let mut lookaround = Lookaround::new(cache_bytes, memo_shift);
        let mut budget = Budget::new(Account::new(STEPS), &NEVER_INTERRUPTED);
        let at_start = Context { at_line_start: true, at_entry: true };
        for (id, condition) in (0..).map(RuleId).zip(&self.header.first_lines) {
            let (state, memo) = (
                &mut lookaround.start(id, Side::Ahead, &condition.ahead, None),
                &mut Memo::default(),
            );
            let ahead = lookaround.scan_ahead(state, &mut line, &mut 0, memo, &mut budget)?;
            let mut holds = ahead.matched && at_start.allows(&condition.guards);
            if let Some(behind) = &condition.guards.behind {
                let (state, memo) =
                    (lookaround.start(id, Side::Behind, behind, None), &mut BehindMemo::default());
                holds &= lookaround.scan_behind(state, &mut line, 0, memo, &mut budget)?.0.matched;
            }
            if holds {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
