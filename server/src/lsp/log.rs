//! The log, on standard error. If nobody reads it, lines are dropped and the server goes on.

use std::io::{self, Write};
use std::{env, panic};

use tracing::level_filters::LevelFilter;
use tracing_appender::non_blocking::{NonBlocking, NonBlockingBuilder};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

const QUEUED_LINES: usize = 256;
const LINE_BYTES: usize = 4096;

/// Cuts each line short, since one can quote a message of any size.
struct ShortLines(NonBlocking);

impl Write for ShortLines {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let kept = line.trim_ascii_end();
        self.0.write_all(&[&kept[..kept.len().min(LINE_BYTES)], b"\n"].concat())?;
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn start() {
    let builder = NonBlockingBuilder::default().buffered_lines_limit(QUEUED_LINES);
    let (queue, guard) = builder.thread_name("log").finish(io::stderr());
    // Dropped while nobody reads the log, the guard would wait, and complain on standard output.
    std::mem::forget(guard);
    let level = env::var("DERILEX_LOG").ok().and_then(|level| level.parse().ok());
    let level: LevelFilter = level.unwrap_or(LevelFilter::INFO);
    let others = level.min(LevelFilter::WARN);
    tracing_subscriber::registry()
        .with(
            tracing_subscriber::fmt::layer()
                .with_target(false)
                .with_writer(move || ShortLines(queue.clone())),
        )
        .with(Targets::new().with_target("derilex", level).with_default(others))
        .init();
    panic::set_hook(Box::new(|panic| tracing::error!("{panic}")));
}
