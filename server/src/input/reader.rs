//! Reads a text of any length in pieces, and notices the moments at which a pipe has no more.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::blocks::{Blocks, Decoded, Options};

/// The most of a first line that is waited for.
const FIRST_LINE_BYTES: usize = 4096;
/// A file with a NUL in this much of its text is binary.
const BINARY_SAMPLE_BYTES: usize = 8 << 10;
/// Blocks that are read from a pipe ahead of their use.
const QUEUED_BLOCKS: usize = 4;
/// How long what has come from a pipe may wait for more, which makes for less work.
const PATIENCE: Duration = Duration::from_millis(10);

pub enum Event {
    Text(Decoded),
    /// No more text may come for a long time, so whatever can be shown should be.
    Pause,
}

/// The events of a file or pipe. An error is the last.
pub struct Reader {
    source: Source,
    /// What was read to look at the text's start, and has yet to be given out.
    start: Option<Decoded>,
    /// Whether the pipe paused after `start`.
    is_paused: bool,
}

enum Source {
    File(Blocks<File>),
    /// A thread reads it, since no portable call waits for a pipe with a time limit.
    Pipe {
        blocks: Receiver<io::Result<Decoded>>,
        /// When an empty pipe counts as paused. `None` if nothing has come since the last pause.
        deadline: Option<Instant>,
    },
}

impl Reader {
    /// Reads the start of the text, so that an unreadable file fails here. `None` is standard input.
    pub fn open(path: Option<&Path>, options: Options) -> io::Result<Self> {
        let mut reader =
            Self { source: Source::open(path, options)?, start: None, is_paused: false };
        reader.start(|text| !text.is_empty())?;
        Ok(reader)
    }

    pub fn is_binary(&self) -> bool {
        let text = self.start.as_ref().map_or(&[][..], |start| start.text.as_bytes());
        memchr::memchr(0, &text[..text.len().min(BINARY_SAMPLE_BYTES)]).is_some()
    }

    /// The first line without its break, or the start of a long one.
    pub fn first_line(&mut self) -> io::Result<&str> {
        let line_end = |text: &str| memchr::memchr2(b'\n', b'\r', text.as_bytes());
        let text = self.start(|text| text.len() >= FIRST_LINE_BYTES || line_end(text).is_some())?;
        let text = &text[..text.floor_char_boundary(FIRST_LINE_BYTES)];
        Ok(&text[..line_end(text).unwrap_or(text.len())])
    }

    /// Reads until the start of the text `is_enough`, or the text ends.
    fn start(&mut self, is_enough: impl Fn(&str) -> bool) -> io::Result<&str> {
        let start = self.start.get_or_insert_default();
        while !is_enough(&start.text)
            && let Some(event) = self.source.next().transpose()?
        {
            self.is_paused = matches!(event, Event::Pause);
            if let Event::Text(block) = event {
                start.append(block);
            }
        }
        Ok(&start.text)
    }
}

impl Iterator for Reader {
    type Item = io::Result<Event>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.start.take() {
            Some(start) => Some(Ok(Event::Text(start))),
            None if std::mem::take(&mut self.is_paused) => Some(Ok(Event::Pause)),
            None => self.source.next(),
        }
    }
}

impl Source {
    fn open(path: Option<&Path>, options: Options) -> io::Result<Self> {
        let Some(path) = path else { return Self::pipe(io::stdin(), options) };
        let file = File::open(path)?;
        if file.metadata()?.is_file() {
            Ok(Self::File(Blocks::new(file, options)))
        } else {
            Self::pipe(file, options)
        }
    }

    fn pipe(source: impl Read + Send + 'static, options: Options) -> io::Result<Self> {
        let (sender, blocks) = mpsc::sync_channel(QUEUED_BLOCKS);
        let send_all =
            move || Blocks::new(source, options).try_for_each(|block| sender.send(block));
        thread::Builder::new().spawn(send_all)?;
        Ok(Self::Pipe { blocks, deadline: None })
    }

    fn next(&mut self) -> Option<io::Result<Event>> {
        let block = match self {
            Self::File(blocks) => blocks.next()?,
            Self::Pipe { blocks, deadline: deadline @ None } => {
                blocks.recv().inspect(|_| *deadline = Some(Instant::now() + PATIENCE)).ok()?
            }
            Self::Pipe { blocks, deadline: deadline @ Some(_) } => {
                let left = deadline.map(|at| at.saturating_duration_since(Instant::now()));
                match blocks.recv_timeout(left.unwrap_or_default()) {
                    Ok(block) => block,
                    Err(RecvTimeoutError::Disconnected) => return None,
                    Err(RecvTimeoutError::Timeout) => {
                        *deadline = None;
                        return Some(Ok(Event::Pause));
                    }
                }
            }
        };
        Some(block.map(Event::Text))
    }
}
