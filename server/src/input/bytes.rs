//! The bytes of a file or a pipe as they arrive, and the moments at which a pipe has no more.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::decode::Supply;

/// Large enough that system calls cost little, and small enough to stay in the processor's cache.
pub const BLOCK_BYTES: usize = 128 << 10;
/// Blocks that are read from a pipe ahead of their use.
const QUEUED_BLOCKS: usize = 4;
/// How long what has come from a pipe may wait for more, which makes for better guesses and less work.
const PATIENCE: Duration = Duration::from_millis(10);

pub enum ByteSource {
    File(File),
    Pipe(Pipe),
}

impl ByteSource {
    /// `None` is standard input.
    pub fn open(path: Option<&Path>) -> io::Result<Self> {
        let Some(path) = path else { return Pipe::new(io::stdin()).map(Self::Pipe) };
        let file = File::open(path)?;
        Ok(if file.metadata()?.is_file() { Self::File(file) } else { Self::Pipe(Pipe::new(file)?) })
    }

    /// Appends some bytes to `buffer`, or says that there are none for now or for good.
    pub fn fill(&mut self, buffer: &mut Vec<u8>) -> io::Result<Supply> {
        match self {
            Self::File(file) => {
                buffer.reserve(BLOCK_BYTES);
                let count = file.take(BLOCK_BYTES as u64).read_to_end(buffer)?;
                Ok(if count < BLOCK_BYTES { Supply::Ended } else { Supply::Flowing })
            }
            Self::Pipe(pipe) => pipe.fill(buffer),
        }
    }
}

/// A thread reads it, since no portable call waits for a pipe with a time limit.
pub struct Pipe {
    blocks: Receiver<io::Result<Vec<u8>>>,
    /// When an empty pipe counts as paused. `None` if nothing has come since the last pause.
    deadline: Option<Instant>,
    paused_at: Option<Instant>,
}

impl Pipe {
    fn new(mut source: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, blocks) = mpsc::sync_channel(QUEUED_BLOCKS);
        thread::Builder::new().spawn(move || {
            let mut block = vec![0; BLOCK_BYTES];
            loop {
                let read = match source.read(&mut block) {
                    Ok(0) => break,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|count| block[..count].to_vec()),
                };
                let has_failed = read.is_err();
                if sender.send(read).is_err() || has_failed {
                    break;
                }
            }
        })?;
        Ok(Self { blocks, deadline: None, paused_at: None })
    }

    fn fill(&mut self, buffer: &mut Vec<u8>) -> io::Result<Supply> {
        // A pause makes the lexer read its undecided text again. Waiting at least as long as that
        // took before the next one keeps it to half of the time.
        let patience = self.paused_at.take().map_or(PATIENCE, |at| at.elapsed().max(PATIENCE));
        let received = match self.deadline {
            Some(at) => self.blocks.recv_timeout(at.saturating_duration_since(Instant::now())),
            None => self.blocks.recv().map_err(RecvTimeoutError::from),
        };
        match received {
            Ok(block) => {
                buffer.extend_from_slice(&block?);
                self.deadline.get_or_insert_with(|| Instant::now() + patience);
                Ok(Supply::Flowing)
            }
            Err(RecvTimeoutError::Timeout) => {
                (self.deadline, self.paused_at) = (None, Some(Instant::now()));
                Ok(Supply::Paused)
            }
            Err(RecvTimeoutError::Disconnected) => Ok(Supply::Ended),
        }
    }
}
