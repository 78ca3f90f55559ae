//! The transition table and the loop that runs it: the only `unsafe` code in the engine.
//!
//! The restart after a token is folded in. Where a state has no move on a byte and knows which rule
//! wins, its entry is the start state's move on that byte, marked to emit a token. The loop stores a
//! token at every byte and keeps it only if so marked, so the end of a token costs no branch.
//!
//! The table is column-major and each byte has a pointer to its column, which leaves one load
//! between one state and the next. That load sets the speed. It takes four cycles with an offset in
//! bytes and, on some processors, five with an index to scale, so the table holds offsets for as long
//! as they fit.
//!
//! Invariant: every `next` in the table is a row shifted left by `shift`, and `rows <= stride`.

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
/// Beside `EMIT`: the table pushes a mode here, or makes the first of the guesses that are open.
const DEFERS: u16 = 8;
/// Beside `TRAP`.
const UNDECIDED: u16 = 8;
/// Above its flags, a stop has one more than the index of its ending, or 0.
const ENDING_SHIFT: u32 = 4;

/// Makes a row its offset in a column.
const OFFSET_SHIFT: u32 = size_of::<Entry>().ilog2();

impl Entry {
    /// Not computed yet.
    pub const UNKNOWN: Self = Self { next: StateId(0), info: TRAP };
    /// The token cannot go on, and what comes of that takes more than the table knows.
    pub const STOP: Self = Self { next: StateId(0), info: TRAP | SKIP };

    /// A stop with the index of what the automaton knows about it, if that fits.
    pub fn stop_with_ending(index: usize) -> Option<Self> {
        let ending = u16::try_from((index + 1) << ENDING_SHIFT).ok()?;
        Some(Self { info: Self::STOP.info | ending, ..Self::STOP })
    }

    /// For a trap.
    #[inline]
    pub fn ending(self) -> Option<usize> {
        usize::from(self.info >> ENDING_SHIFT).checked_sub(1)
    }

    /// The token may go on into `next`, but a guard must be looked at first.
    pub fn undecided(next: StateId) -> Self {
        Self { next, info: TRAP | UNDECIDED }
    }

    pub fn is_undecided(self) -> bool {
        self.info == TRAP | UNDECIDED
    }

    /// The same move, after emitting a token, if its kind fits in an entry.
    pub fn emitting(self, kind: Kind, defers: bool) -> Option<Self> {
        let flags = if defers { EMIT | DEFERS } else { EMIT };
        Some(Self { info: self.info | flags | u16::try_from(kind.tag()).ok()?, ..self })
    }

    /// The token that it emits if it is taken at `end`.
    #[inline]
    pub fn emitted(self, end: usize) -> Option<RawToken> {
        (self.info & EMIT != 0).then_some(RawToken { end: end as u32, tag: self.info.into() })
    }

    /// See [`RawToken::defers`].
    pub fn defers(self) -> bool {
        self.emitted(0).is_some_and(RawToken::defers)
    }

    /// The same token is emitted, but the move is to `next`, which has no skip.
    pub fn redirected(self, next: StateId) -> Self {
        Self { next, info: self.info & !SKIP }
    }

    /// Whether the token under way takes the character.
    pub fn continues(self) -> bool {
        self.info & (EMIT | TRAP) == 0
    }
}

impl RawToken {
    /// Whether the table pushed a mode after this token, or made the first of some guesses at its end.
    #[inline]
    pub fn defers(self) -> bool {
        self.tag & u32::from(DEFERS) != 0
    }
}

/// How far the table's loop may go. It always stops before a trap.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// To the end of the token under way.
    Token,
    /// To the end of the first token that [defers](RawToken::defers).
    Undeferred,
    All,
}

pub(crate) struct Table {
    /// A column for each ASCII class. All other bytes have a last one, until [`Table::widen`].
    entries: Vec<Entry>,
    stride: usize,
    /// [`OFFSET_SHIFT`], or 0 once there are too many rows for that.
    shift: u32,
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
    const FULL_AT: usize = u16::MAX as usize - 16;
    const WIDE_COLUMNS: usize = 64;

    pub fn new(classes: &AsciiClasses) -> Self {
        let wide = classes.members().len();
        let column_of = std::array::from_fn(|byte| {
            classes.class_of(char::from(byte as u8)).unwrap_or(wide) as u8
        });
        let columns = Box::new(Columns([std::ptr::null(); 256]));
        let (entries, skips) = Default::default();
        Self { entries, stride: 0, shift: OFFSET_SHIFT, column_of, columns, skips }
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
        if state.index() << self.shift > usize::from(u16::MAX) {
            let shift = std::mem::take(&mut self.shift);
            self.entries.iter_mut().for_each(|entry| entry.next.0 >>= shift);
            self.point_at_columns();
        }
        let passes_wide = skip.as_ref().is_some_and(Skip::passes_wide);
        self.skips.push(skip);
        if passes_wide {
            self.set_wide(state, self.entry_to(state));
        }
        state
    }

    fn grow(&mut self) {
        // An odd number of cache lines, so that a state's entries do not compete for one cache set.
        let stride = self.stride * 2 + 16;
        let mut entries = vec![Entry::UNKNOWN; stride * (usize::from(self.column_of[0xFF]) + 1)];
        for (new, old) in entries.chunks_mut(stride).zip(self.entries.chunks(self.stride.max(1))) {
            new[..old.len()].copy_from_slice(old);
        }
        (self.entries, self.stride) = (entries, stride);
        self.point_at_columns();
    }

    /// Lets rows tell the bytes beyond ASCII apart. One that starts a character shares its column
    /// with one that goes on with a character, since no row needs both.
    pub fn widen(&mut self) {
        let first = self.column_of[0x80];
        if self.column_of[0xFF] != first {
            return;
        }
        let column = usize::from(first) * self.stride..self.entries.len();
        (1..Self::WIDE_COLUMNS).for_each(|_| self.entries.extend_from_within(column.clone()));
        for byte in 0x80..=0xFF {
            self.column_of[byte] = first + (byte % Self::WIDE_COLUMNS) as u8;
        }
        self.point_at_columns();
    }

    fn point_at_columns(&mut self) {
        let base = self.entries.as_mut_ptr().cast_const();
        self.columns.0 =
            self.column_of.map(|column| base.wrapping_add(usize::from(column) * self.stride));
    }

    pub fn rows(&self) -> usize {
        self.skips.len()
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
        let Entry { next, info } = self.entries[self.index(state, byte)];
        Entry { next: StateId(next.0 >> self.shift), info }
    }

    pub fn set(&mut self, state: StateId, byte: u8, entry: Entry) {
        assert!(state.index().max(entry.next.index()) < self.skips.len());
        let (index, next) = (self.index(state, byte), StateId(entry.next.0 << self.shift));
        // SAFETY: `state` is below `stride`, so `index` is inside the byte's column. Writing through
        // a raw pointer keeps those in `columns` valid.
        unsafe { self.entries.as_mut_ptr().add(index).write(Entry { next, ..entry }) };
    }

    /// Sets the entries for all bytes beyond ASCII.
    pub fn set_wide(&mut self, state: StateId, entry: Entry) {
        for column in 0..=self.column_of[0xFF] - self.column_of[0x80] {
            self.set(state, 0x80 + column, entry);
        }
    }

    #[cold]
    pub fn forget_deferring_entries(&mut self) {
        self.entries.iter_mut().filter(|entry| entry.defers()).for_each(|it| *it = Entry::UNKNOWN);
        self.point_at_columns();
    }

    fn index(&self, state: StateId, byte: u8) -> usize {
        usize::from(self.column_of[usize::from(byte)]) * self.stride + state.index()
    }

    /// Runs over `bytes`, which start at `offset` in the text, and returns how many it took.
    #[inline(always)]
    pub fn run(
        &self,
        state: &mut StateId,
        bytes: &[u8],
        offset: usize,
        reach: Reach,
        tokens: &mut Vec<RawToken>,
    ) -> usize {
        let run = match (self.shift, reach) {
            (OFFSET_SHIFT, Reach::Token) => Self::run_as::<OFFSET_SHIFT, EMIT>,
            (OFFSET_SHIFT, Reach::Undeferred) => Self::run_as::<OFFSET_SHIFT, DEFERS>,
            (OFFSET_SHIFT, Reach::All) => Self::run_as::<OFFSET_SHIFT, 0>,
            (_, Reach::Token) => Self::run_as::<0, EMIT>,
            (_, Reach::Undeferred) => Self::run_as::<0, DEFERS>,
            (_, Reach::All) => Self::run_as::<0, 0>,
        };
        run(self, state, bytes, offset, tokens)
    }

    #[inline(never)]
    fn run_as<const SHIFT: u32, const STOP_ON: u16>(
        &self,
        state: &mut StateId,
        bytes: &[u8],
        offset: usize,
        tokens: &mut Vec<RawToken>,
    ) -> usize {
        assert!(state.index() < self.skips.len() && self.shift == SHIFT);
        let (stop_on, emits) = (TRAP | STOP_ON, STOP_ON != EMIT);
        if emits {
            tokens.reserve(bytes.len());
        }
        let columns = &self.columns.0;
        let first = tokens.spare_capacity_mut().as_mut_ptr().cast::<RawToken>();
        let (mut out, mut current) = (first, state.index() << SHIFT);
        // Counting in the text's offsets saves an addition for each byte.
        let (text, mut at, end) =
            (bytes.as_ptr().wrapping_sub(offset), offset, offset + bytes.len());
        // The last skip stays in registers. Fetching it anew would make each skip wait for the state,
        // and so for the skip before it; a well-predicted branch lets them overlap.
        let (mut skip, mut skip_of) = (Skip::default(), usize::MAX);
        while at < end {
            // SAFETY: `at` is from `offset` up to `end`, so the byte is one of `bytes`. By the
            // invariant `current` stands for a row, which is inside every column.
            let (next, info) = unsafe {
                let column = columns[usize::from(*text.wrapping_add(at))];
                let entry = column.byte_add(current << (OFFSET_SHIFT - SHIFT));
                ((*entry).next.index(), usize::from((*entry).info))
            };
            let mut take = || {
                if emits {
                    // SAFETY: `out` has moved at most once for each earlier byte, so it is within the
                    // room reserved above.
                    unsafe { out.write(RawToken { end: at as u32, tag: info as u32 }) };
                    out = out.wrapping_add(info & usize::from(EMIT));
                }
                (current, at) = (next, at + 1);
            };
            if info & usize::from(stop_on | SKIP) == 0 {
                take();
                continue;
            }
            if info & usize::from(stop_on) != 0 {
                break;
            }
            take();
            if current != skip_of {
                let Some(other) = self.skips[current >> SHIFT] else { continue };
                (skip, skip_of) = (other, current);
            }
            at = offset + skip.next_exit(bytes, at - offset);
        }
        // SAFETY: each slot that `out` has moved past was written first.
        unsafe { tokens.set_len(tokens.len() + out.offset_from_unsigned(first)) };
        *state = StateId((current >> SHIFT) as u16);
        at - offset
    }
}
