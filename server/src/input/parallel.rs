//! Reads a large UTF-8 file on several threads. Each reads a block, works on it, and then waits for
//! the block's turn, so results come in order and a block stays in one core's cache.

use std::fs::File;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::bytes::BLOCK_BYTES;
use super::decode::{LONGEST_CUT, as_utf8, cut_length};
use crate::STACK_BYTES;

/// Less than this is read before other threads would have started.
const LEAST_BYTES: u64 = 2 << 20;
/// Turns are taken one at a time, so more threads would only wait.
const MOST_THREADS: usize = 4;

/// The same text as one read of [`BLOCK_BYTES`] gives.
pub struct Block<'a> {
    pub text: &'a str,
    /// The start of a character, with which the next block's text begins.
    pub cut: &'a [u8],
}

struct Turns<V, E> {
    /// The offset of the block whose turn it is.
    offset: u64,
    visit: V,
    /// Set once no further block is to be visited.
    outcome: Option<Result<(), E>>,
}

/// Visits the blocks from the offset `start` on, up to one that is short, unreadable or not UTF-8,
/// and returns that one's offset. Each thread calls `new_worker` once.
pub fn each_block<T, E: Send, W: FnMut(&str) -> T>(
    file: &File,
    start: u64,
    new_worker: impl Fn() -> W + Sync,
    visit: impl FnMut(Block, T) -> Result<(), E> + Send,
) -> Result<u64, E> {
    if !file.metadata().is_ok_and(|file| file.len() >= start + LEAST_BYTES) {
        return Ok(start);
    }
    let threads = thread::available_parallelism().map_or(1, NonZeroUsize::get).min(MOST_THREADS);
    if threads == 1 {
        return Ok(start);
    }
    let shared = Shared {
        file,
        unclaimed: AtomicU64::new(start),
        turns: Mutex::new(Turns { offset: start, visit, outcome: None }),
        changed: Condvar::new(),
    };
    thread::scope(|scope| {
        let work = || shared.work(new_worker());
        for _ in 1..threads {
            // If a thread cannot start, the others take its blocks.
            let _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        }
        work();
    });
    let turns = shared.turns.into_inner().unwrap_or_else(PoisonError::into_inner);
    turns.outcome.unwrap_or(Ok(())).map(|()| turns.offset)
}

struct Shared<'a, V, E> {
    file: &'a File,
    /// The offset of the first block that no thread has begun.
    unclaimed: AtomicU64,
    turns: Mutex<Turns<V, E>>,
    changed: Condvar,
}

impl<V, E> Shared<'_, V, E> {
    fn lock(&self) -> MutexGuard<'_, Turns<V, E>> {
        self.turns.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work<T>(&self, mut worker: impl FnMut(&str) -> T)
    where
        V: FnMut(Block, T) -> Result<(), E>,
    {
        let (_ending, mut buffer) = (EndsTurns(self), vec![0; LONGEST_CUT + BLOCK_BYTES]);
        loop {
            let offset = self.unclaimed.fetch_add(BLOCK_BYTES as u64, Ordering::Relaxed);
            let block = read_block(self.file, offset, &mut buffer);
            let done = block.map(|block| (worker(block.text), block));
            let waits = |turns: &mut Turns<V, E>| turns.offset != offset && turns.outcome.is_none();
            let waited = self.changed.wait_while(self.lock(), waits);
            let mut turns = waited.unwrap_or_else(PoisonError::into_inner);
            let Some((result, block)) = done.filter(|_| turns.outcome.is_none()) else { return };
            if let Err(error) = (turns.visit)(block, result) {
                turns.outcome = Some(Err(error));
                return;
            }
            turns.offset += BLOCK_BYTES as u64;
            drop(turns);
            self.changed.notify_all();
        }
    }
}

/// However a thread ends, the others must not wait for its block.
struct EndsTurns<'s, 'a, V, E>(&'s Shared<'a, V, E>);

impl<V, E> Drop for EndsTurns<'_, '_, V, E> {
    fn drop(&mut self) {
        self.0.lock().outcome.get_or_insert(Ok(()));
        self.0.changed.notify_all();
    }
}

fn read_block<'a>(file: &File, offset: u64, buffer: &'a mut [u8]) -> Option<Block<'a>> {
    let from = offset.checked_sub(LONGEST_CUT as u64)?;
    #[cfg(unix)]
    let count = std::os::unix::fs::FileExt::read_at(file, buffer, from);
    #[cfg(windows)]
    let count = std::os::windows::fs::FileExt::seek_read(file, buffer, from);
    count.ok().filter(|&count| count == buffer.len())?;
    let bytes = &buffer[LONGEST_CUT - cut_length(&buffer[..LONGEST_CUT])..];
    let (text, cut) = bytes.split_at(bytes.len() - cut_length(bytes));
    Some(Block { text: as_utf8(text)?, cut })
}
