//! Reads a text of any length in pieces.

use std::io::{Seek, SeekFrom};
use std::path::Path;

use super::bytes::ByteSource;
use super::decode::{Decoder, Options, Supply};
use super::error::ReadError;
use super::parallel::{self, Block};

/// The most of a first line that is waited for.
const FIRST_LINE_BYTES: usize = 4096;

pub enum Event<'a> {
    Text(&'a str),
    /// What had to be guessed or replaced.
    Warning(&'a str),
    /// No more text may come for a long time, so whatever can be shown should be.
    Pause,
    Failure(ReadError),
}

pub struct Reader {
    source: ByteSource,
    decoder: Decoder,
    /// Read and not yet decoded.
    bytes: Vec<u8>,
    has_ended: bool,
    ahead: ReadAhead,
}

/// What was read to choose a grammar, and has yet to be given out.
#[derive(Default)]
struct ReadAhead {
    text: String,
    warning: Option<String>,
    is_paused: bool,
}

impl Reader {
    /// Reads far enough to know that the file is text. `None` is standard input.
    pub fn open(path: Option<&Path>, options: Options) -> Result<Self, ReadError> {
        let mut reader = Self {
            source: ByteSource::open(path)?,
            decoder: Decoder::new(options),
            bytes: Vec::new(),
            has_ended: false,
            ahead: ReadAhead::default(),
        };
        reader.read_ahead(|text| !text.is_empty())?;
        Ok(reader)
    }

    /// The first line without its break, or the start of a long one.
    pub fn first_line(&mut self) -> Result<&str, ReadError> {
        let line_end = |text: &str| memchr::memchr2(b'\n', b'\r', text.as_bytes());
        self.read_ahead(|text| text.len() >= FIRST_LINE_BYTES || line_end(text).is_some())?;
        let text = &self.ahead.text[..self.ahead.text.floor_char_boundary(FIRST_LINE_BYTES)];
        Ok(&text[..line_end(text).unwrap_or(text.len())])
    }

    /// Gives `visit` all of the text, unless it fails. An [`Event::Failure`] is the last event.
    pub fn for_each<E>(mut self, mut visit: impl FnMut(Event) -> Result<(), E>) -> Result<(), E> {
        self.give_read_ahead(&mut visit)?;
        self.read_rest(&mut visit)
    }

    /// The same, but several threads may read a large file. Each makes a worker, and an
    /// [`Event::Text`] that one of them has read comes with its worker's result for that text.
    pub fn for_each_parallel<T, E: Send, W: FnMut(&str) -> T>(
        mut self,
        new_worker: impl Fn() -> W + Sync,
        mut visit: impl FnMut(Event, Option<T>) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        self.give_read_ahead(&mut |event| visit(event, None))?;
        if let ByteSource::File(file) = &mut self.source
            && !self.has_ended
            && self.decoder.expects_utf8(&self.bytes)
            && let Ok(start) = file.stream_position()
        {
            let end =
                parallel::each_block(file, start, new_worker, |Block { text, cut }, done| {
                    self.decoder.pass(text);
                    cut.clone_into(&mut self.bytes);
                    visit(Event::Text(text), Some(done))
                })?;
            if let Err(error) = file.seek(SeekFrom::Start(end)) {
                return visit(Event::Failure(error.into()), None);
            }
        }
        self.read_rest(&mut |event| visit(event, None))
    }

    fn give_read_ahead<E>(
        &mut self,
        visit: &mut impl FnMut(Event) -> Result<(), E>,
    ) -> Result<(), E> {
        let ReadAhead { text, warning, is_paused } = std::mem::take(&mut self.ahead);
        warning.iter().try_for_each(|warning| visit(Event::Warning(warning)))?;
        visit(Event::Text(&text))?;
        if is_paused { visit(Event::Pause) } else { Ok(()) }
    }

    fn read_rest<E>(&mut self, visit: &mut impl FnMut(Event) -> Result<(), E>) -> Result<(), E> {
        while !self.has_ended {
            self.read_block(visit)?;
        }
        Ok(())
    }

    fn read_ahead(&mut self, is_enough: impl Fn(&str) -> bool) -> Result<(), ReadError> {
        let mut ahead = std::mem::take(&mut self.ahead);
        while !self.has_ended && !is_enough(&ahead.text) {
            self.read_block(&mut |event| {
                ahead.is_paused = matches!(event, Event::Pause);
                match event {
                    Event::Text(text) => ahead.text.push_str(text),
                    Event::Warning(warning) => ahead.warning = Some(warning.into()),
                    Event::Pause => {}
                    Event::Failure(error) => return Err(error),
                }
                Ok(())
            })?;
        }
        self.ahead = ahead;
        Ok(())
    }

    fn read_block<E>(&mut self, visit: &mut impl FnMut(Event) -> Result<(), E>) -> Result<(), E> {
        self.has_ended = true;
        let supply = match self.source.fill(&mut self.bytes) {
            Ok(supply) => supply,
            Err(error) => return visit(Event::Failure(error.into())),
        };
        let mut used = 0;
        loop {
            let piece = match self.decoder.decode(&self.bytes[used..], supply) {
                Ok(piece) => piece,
                Err(error) => return visit(Event::Failure(error)),
            };
            piece.warning.iter().try_for_each(|warning| visit(Event::Warning(warning)))?;
            if !piece.text.is_empty() {
                visit(Event::Text(piece.text))?;
            }
            used += piece.used;
            if piece.used == 0 || used == self.bytes.len() {
                break;
            }
        }
        self.bytes.drain(..used);
        self.has_ended = supply == Supply::Ended;
        if supply == Supply::Paused { visit(Event::Pause) } else { Ok(()) }
    }
}
