//! The transition table and the loop that runs it: the only `unsafe` code in derilex.
//!
//! The restart after a token is folded in. Where a state has no move on a byte and knows which rule
//! wins, its entry is the start state's move on that byte, marked to emit a token. The loop stores a
//! token at every byte and keeps it only if so marked, so the end of a token costs no branch.
//!
//! The table is column-major and each byte has a pointer to its column, which leaves one load
//! between one state and the next.
//!
//! Invariant: every `next` in the table is less than `rows`, and `rows <= stride`.

#![allow(unsafe_code)]

mod skip;

pub(crate) use self::skip::Skip;
use super::kind::{Kind, RawToken};
use crate::regex::AsciiClasses;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StateId(u16);

impl StateId {
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, align(4))]
pub(crate) struct Entry {
    pub next: StateId,
    /// The flags below, and above them the kind of the token to emit.
    info: u16,
}

const EMIT: u16 = 1;
/// The next state has a [`Skip`].
const SKIP: u16 = 2;
/// The loop cannot take this entry.
const TRAP: u16 = 4;
/// Beside `TRAP`, where there is no kind.
const UNDECIDED: u16 = 8;

impl Entry {
    /// Not computed yet, or a character beyond ASCII.
    pub const UNKNOWN: Self = Self { next: StateId(0), info: TRAP };
    /// The token cannot go on, and what comes of that takes more than the table knows.
    pub const STOP: Self = Self { next: StateId(0), info: TRAP | SKIP };

    /// The token may go on into `next`, but a guard must be looked at first.
    pub fn undecided(next: StateId) -> Self {
        Self { next, info: TRAP | UNDECIDED }
    }

    pub fn is_undecided(self) -> bool {
        self.info == TRAP | UNDECIDED
    }

    /// The same move, after emitting a token, if its kind fits in an entry.
    pub fn emitting(self, kind: Kind) -> Option<Self> {
        Some(Self { info: self.info | EMIT | u16::try_from(kind.tag()).ok()?, ..self })
    }

    pub fn emitted(self) -> Option<Kind> {
        (self.info & EMIT != 0).then(|| Kind::from_tag(self.info.into()))
    }

    /// Whether the token under way takes the character.
    pub fn continues(self) -> bool {
        self.info & (EMIT | TRAP) == 0
    }
}

pub(crate) struct Table {
    /// A column for each ASCII class, and a last one for all other bytes.
    entries: Vec<Entry>,
    stride: usize,
    column_of: [u8; 256],
    columns: Box<Columns>,
    /// One for each row.
    skips: Vec<Option<Skip>>,
}

/// For each byte, the start of its column in `entries`.
struct Columns([*const Entry; 256]);

// SAFETY: the pointers only alias the buffer of the `Table` that owns them, and move with it.
unsafe impl Send for Columns {}

impl Table {
    /// Leaves room for the few states that one transition can add.
    const FULL_AT: usize = u16::MAX as usize - 8;

    pub fn new(classes: &AsciiClasses) -> Self {
        let wide = classes.members().len();
        let column_of = std::array::from_fn(|byte| {
            classes.class_of(char::from(byte as u8)).unwrap_or(wide) as u8
        });
        let columns = Box::new(Columns([std::ptr::null(); 256]));
        Self { entries: Vec::new(), stride: 0, column_of, columns, skips: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.skips[..])
    }

    pub fn is_full(&self) -> bool {
        self.skips.len() >= Self::FULL_AT
    }

    pub fn add_state(&mut self, skip: Option<Skip>) -> StateId {
        let state = StateId(u16::try_from(self.skips.len()).expect("a full table is emptied"));
        if self.skips.len() == self.stride {
            self.grow();
        }
        let passes_wide = skip.as_ref().is_some_and(Skip::passes_wide);
        self.skips.push(skip);
        if passes_wide {
            self.set(state, 0x80, self.entry_to(state));
        }
        state
    }

    fn grow(&mut self) {
        // An odd number of cache lines, so that a state's entries do not compete for one cache set.
        let stride = self.stride * 2 + 16;
        let mut entries = vec![Entry::UNKNOWN; stride * (usize::from(self.column_of[0x80]) + 1)];
        for (new, old) in entries.chunks_mut(stride).zip(self.entries.chunks(self.stride.max(1))) {
            new[..old.len()].copy_from_slice(old);
        }
        (self.entries, self.stride) = (entries, stride);
        let base = self.entries.as_mut_ptr().cast_const();
        self.columns.0 =
            self.column_of.map(|column| base.wrapping_add(usize::from(column) * stride));
    }

    #[inline]
    pub fn skip(&self, state: StateId) -> Option<&Skip> {
        self.skips[state.index()].as_ref()
    }

    pub fn entry_to(&self, next: StateId) -> Entry {
        Entry { next, info: if self.skips[next.index()].is_some() { SKIP } else { 0 } }
    }

    #[inline]
    pub fn get(&self, state: StateId, byte: u8) -> Entry {
        self.entries[self.index(state, byte)]
    }

    pub fn set(&mut self, state: StateId, byte: u8, entry: Entry) {
        assert!(state.index().max(entry.next.index()) < self.skips.len());
        let index = self.index(state, byte);
        // SAFETY: `state` is below `stride`, so `index` is inside the byte's column. Writing through
        // a raw pointer keeps those in `columns` valid.
        unsafe { self.entries.as_mut_ptr().add(index).write(entry) };
    }

    fn index(&self, state: StateId, byte: u8) -> usize {
        usize::from(self.column_of[usize::from(byte)]) * self.stride + state.index()
    }

    /// Runs over `bytes`, which start at `offset` in the text, and returns how many it took. It
    /// stops before a trap, and before the end of the token under way unless `fold` is set.
    #[inline(never)]
    pub fn run(
        &self,
        state: &mut StateId,
        bytes: &[u8],
        offset: u32,
        fold: bool,
        tokens: &mut Vec<RawToken>,
    ) -> usize {
        assert!(state.index() < self.skips.len());
        tokens.reserve(if fold { bytes.len() } else { 1 });
        let stop_on = if fold { TRAP } else { TRAP | EMIT };
        let columns = &self.columns.0;
        let first = tokens.spare_capacity_mut().as_mut_ptr().cast::<RawToken>();
        let (mut out, mut current, mut index) = (first, state.index(), 0);
        // The last skip stays in registers. Fetching it anew would make each skip wait for the state,
        // and so for the skip before it; a well-predicted branch lets them overlap.
        let (mut skip, mut skip_of) = (Skip::default(), usize::MAX);
        while let Some(&byte) = bytes.get(index) {
            // SAFETY: by the invariant `current` is a row, so it is inside every column.
            let (next, info) = unsafe {
                let entry = columns[usize::from(byte)].add(current);
                ((*entry).next, (*entry).info)
            };
            // SAFETY: `out` has moved at most once for each earlier byte, and not at all without
            // `fold`, so it is within the room reserved above.
            unsafe { out.write(RawToken { end: offset + index as u32, tag: info.into() }) };
            let taken = (out.wrapping_add(usize::from(info & EMIT)), next.index(), index + 1);
            if info & (stop_on | SKIP) == 0 {
                (out, current, index) = taken;
                continue;
            }
            if info & stop_on != 0 {
                break;
            }
            (out, current, index) = taken;
            if current != skip_of {
                let Some(other) = self.skips[current] else { continue };
                (skip, skip_of) = (other, current);
            }
            index = skip.next_exit(bytes, index);
        }
        // SAFETY: each slot that `out` has moved past was written first.
        unsafe { tokens.set_len(tokens.len() + out.offset_from_unsigned(first)) };
        *state = StateId(current as u16);
        index
    }
}
