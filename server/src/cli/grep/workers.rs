//! Searches several pieces of a large text at once, if searching takes longer than reading does.

use std::time::Duration;

use derilex_engine::Pattern;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::found::Found;
use super::lines::inner_lines;
use crate::STACK_BYTES;

/// Reading keeps no more threads than this busy.
const MOST_THREADS: usize = 4;

/// Reading and decoding a megabyte takes about half of this.
const SLOW_MEGABYTE: Duration = Duration::from_micros(400);

/// How fast one thread has searched the pieces of a text.
#[derive(Default)]
pub struct Pace {
    bytes: usize,
    time: Duration,
}

impl Pace {
    pub fn note(&mut self, bytes: usize, time: Duration) {
        (self.bytes, self.time) = (self.bytes + bytes, self.time + time);
    }

    /// The first megabytes say little, since the automaton is built in them.
    pub fn needs_workers(&self) -> bool {
        let megabytes = (self.bytes >> 20) as u32;
        megabytes >= 4 && self.time / megabytes > SLOW_MEGABYTE
    }
}

pub struct Workers {
    pool: ThreadPool,
    /// One for each thread. Threads that shared one would build its automaton again for every piece.
    patterns: Vec<Pattern>,
    wants_numbers: bool,
}

impl Workers {
    /// `None` if there is one core, or threads cannot be started.
    pub fn start(expression: &str, wants_numbers: bool) -> Option<Self> {
        let threads = std::thread::available_parallelism().ok()?.get().min(MOST_THREADS);
        let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
        let pool = (threads > 1).then(|| builder.build().ok())??;
        let patterns =
            (0..threads).map(|_| Pattern::parse(expression).ok()).collect::<Option<_>>()?;
        Some(Self { pool, patterns, wants_numbers })
    }

    /// What is in the [`inner_lines`] of each piece.
    pub fn search(&self, pieces: &[String]) -> Vec<Found> {
        let search = |piece: &String| {
            let pattern = &self.patterns[rayon::current_thread_index().unwrap_or(0)];
            Found::new(pattern, inner_lines(piece), self.wants_numbers)
        };
        self.pool.install(|| pieces.par_iter().map(search).collect())
    }
}
