//! Reads a text of any length in pieces.

use std::path::Path;

use super::bytes::ByteSource;
use super::decode::{Decoder, Options, Supply};
use super::error::ReadError;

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
        let ReadAhead { text, warning, is_paused } = std::mem::take(&mut self.ahead);
        warning.iter().try_for_each(|warning| visit(Event::Warning(warning)))?;
        visit(Event::Text(&text))?;
        if is_paused {
            visit(Event::Pause)?;
        }
        while !self.has_ended {
            self.read_block(&mut visit)?;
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
