//! Where long scans had got to when the text that has arrived so far ran out.
//!
//! A stream tries its first undecided token again at every pause of its input. After one open quote
//! that token can be megabytes long. So the scan for it, and each long look-ahead on its behalf,
//! leaves a bookmark at the last place that did not depend on where the text ends, and goes on from
//! there the next time. A pause then costs only the text that has come since the last.

use rustc_hash::FxHashMap;

use super::search::Match;
use crate::lexer::automaton::Checkpoint;
use crate::lexer::lookaround::Progress;

/// Those of one level. Each scan is known by the offset and the state in which it starts.
#[derive(Default)]
pub(super) struct Bookmarks {
    pub token: Option<((usize, Checkpoint), TokenBookmark)>,
    /// The state is given by its fingerprint.
    pub ahead: FxHashMap<(usize, u64), Progress>,
}

#[derive(Clone, Copy)]
pub(super) struct TokenBookmark {
    pub at: usize,
    pub state: Checkpoint,
    /// The longest match before `at`, with all that has been looked at so far.
    pub found: Match,
}

impl Bookmarks {
    /// Forgets the scans that no token from `at` on can ask for.
    pub fn forget_before(&mut self, at: usize) {
        self.ahead.retain(|&(start, _), _| start >= at);
    }
}
