//! Where a document's tokens may have changed, for one reader that keeps something about them.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Document;

/// A reader that lets more changes pile up has to start afresh.
const MOST_CHANGES: usize = 1 << 16;

/// The bytes in `range` were replaced by `added` others; or, if it has as many, were lexed again.
pub(crate) struct Change {
    pub range: Range<usize>,
    pub added: usize,
}

/// No two in a process are equal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Reader(u64);

/// It notes nothing until it has a reader.
#[derive(Default)]
pub(super) struct Journal {
    reader: Option<Reader>,
    changes: Vec<Change>,
}

impl Journal {
    pub fn note(&mut self, range: Range<usize>, added: usize) {
        if self.changes.len() == MOST_CHANGES {
            *self = Self::default();
        } else if self.reader.is_some() {
            self.changes.push(Change { range, added });
        }
    }
}

impl Document {
    /// Notes changes from now on, for a new reader alone. `None` without a lexer.
    pub(crate) fn record_changes(&mut self) -> Option<Reader> {
        static READERS: AtomicU64 = AtomicU64::new(0);
        let reader = Some(Reader(READERS.fetch_add(1, Ordering::Relaxed)));
        self.store.as_mut()?.journal = Journal { reader, changes: Vec::new() };
        reader
    }

    /// The changes since `reader` last asked, in order. `None` if they are not known.
    pub(crate) fn take_changes(&mut self, reader: Reader) -> Option<Vec<Change>> {
        let journal = &mut self.store.as_mut()?.journal;
        (journal.reader == Some(reader)).then(|| std::mem::take(&mut journal.changes))
    }
}
