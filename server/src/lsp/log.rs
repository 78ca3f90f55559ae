//! The log, on standard error. If nobody reads it, lines are dropped and the server goes on.

use std::io::{self, Write};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::{env, panic, thread};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

const QUEUED_LINES: usize = 256;
const LINE_BYTES: usize = 4096;

#[derive(Clone)]
struct Queue(SyncSender<Vec<u8>>);

impl Write for Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let kept = &line.trim_ascii_end();
        let _ = self.0.try_send([&kept[..kept.len().min(LINE_BYTES)], b"\n"].concat());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn start() {
    let (sender, lines) = sync_channel::<Vec<u8>>(QUEUED_LINES);
    let _ = thread::Builder::new()
        .name("log".into())
        .spawn(move || lines.iter().try_for_each(|line| io::stderr().write_all(&line)));
    let queue = Queue(sender);
    let level = env::var("DERILEX_LOG").ok().and_then(|level| level.parse().ok());
    let level: LevelFilter = level.unwrap_or(LevelFilter::INFO);
    let others = level.min(LevelFilter::WARN);
    tracing_subscriber::registry()
        .with(
            tracing_subscriber::fmt::layer().with_target(false).with_writer(move || queue.clone()),
        )
        .with(Targets::new().with_target("derilex", level).with_default(others))
        .init();
    panic::set_hook(Box::new(|panic| tracing::error!("{panic}")));
}
