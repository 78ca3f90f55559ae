//! Decodes bytes a block at a time, and says where the first bad sequence is.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::error::Kind;
use crate::position::Position;

/// Large enough that system calls cost little, and small enough to stay in the processor's cache.
const BLOCK_BYTES: usize = 128 << 10;

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub kind: Kind,
    /// Named by the user. A byte-order mark overrules it, as in a browser.
    pub encoding: Option<&'static Encoding>,
}

impl From<Kind> for Options {
    fn from(kind: Kind) -> Self {
        Self { kind, encoding: None }
    }
}

/// A file's text, or a part of it.
#[derive(Default)]
pub struct Decoded {
    pub text: String,
    /// The first sign of a wrong encoding, worded to follow the file's name. A file has at most one.
    pub warning: Option<String>,
}

impl Decoded {
    pub fn append(&mut self, next: Self) {
        if self.text.capacity() == 0 {
            self.text = next.text;
        } else {
            self.text += &next.text;
        }
        self.warning = self.warning.take().or(next.warning);
    }
}

/// The text of each read from a source. Each bad sequence in it is U+FFFD.
pub struct Blocks<R> {
    source: BufReader<R>,
    decoder: Decoder,
    kind: Kind,
    /// How many bytes have been decoded.
    offset: u64,
    /// The end of the text so far. It is only needed for the warning, so is `None` after that.
    position: Option<Position>,
    has_ended: bool,
}

/// Where a bad sequence starts.
struct BadSequence {
    in_source: u64,
    in_block_text: usize,
}

impl<R: Read> Blocks<R> {
    pub fn new(source: R, Options { kind, encoding }: Options) -> Self {
        Self {
            source: BufReader::with_capacity(BLOCK_BYTES, source),
            decoder: encoding.unwrap_or(UTF_8).new_decoder(),
            kind,
            offset: 0,
            position: Some(Position::START),
            has_ended: false,
        }
    }

    /// About the shortest text that is still to come from a source of `size` bytes. The first block,
    /// which has any byte-order mark, must have been read.
    pub fn least_length_left(&self, size: u64) -> u64 {
        let unit = if [UTF_16LE, UTF_16BE].contains(&self.decoder.encoding()) { 2 } else { 1 };
        size.saturating_sub(self.offset) / unit
    }

    fn decode_block(&mut self) -> io::Result<Decoded> {
        let bytes = self.source.fill_buf()?;
        let (length, is_first) = (bytes.len(), self.offset == 0);
        let room = |most: Option<usize>| most.expect("a block is short");
        let most = self.decoder.max_utf8_buffer_length_without_replacement(length);
        let (mut text, mut first_bad) = (String::with_capacity(room(most)), None);
        self.has_ended = length == 0;
        // The form of this call that replaces bad sequences does not say where the first one is.
        let (result, used) =
            self.decoder.decode_to_string_without_replacement(bytes, &mut text, self.has_ended);
        if let DecoderResult::Malformed(bad, after) = result {
            let in_source = self.offset + used as u64 - u64::from(bad + after);
            first_bad = Some(BadSequence { in_source, in_block_text: text.len() });
            text.push(char::REPLACEMENT_CHARACTER);
            text.reserve(room(self.decoder.max_utf8_buffer_length(length - used)));
            _ = self.decoder.decode_to_string(&bytes[used..], &mut text, self.has_ended);
        }
        self.offset += length as u64;
        self.source.consume(length);
        let warning = self.warning(&text, is_first, first_bad);
        Ok(Decoded { text, warning })
    }

    fn warning(&mut self, text: &str, is_first: bool, bad: Option<BadSequence>) -> Option<String> {
        let position = self.position.as_mut()?;
        let sign = if is_first && text.chars().take(2).any(|c| c == '\0') {
            "starts with a NUL, as UTF-32 does, and UTF-16 without a byte-order mark".to_owned()
        } else if let Some(BadSequence { in_source, in_block_text }) = bad {
            let (before, rest) = text.split_at(in_block_text);
            position.pass(before);
            let ((line, column), name) = (position.of(rest), self.decoder.encoding().name());
            format!(
                "is not valid {name} at byte {in_source} (line {line}, column {column}), so bad \
                 bytes are read as U+FFFD"
            )
        } else {
            position.pass(text);
            return None;
        };
        self.position = None;
        Some(match self.kind {
            Kind::Document => format!("{sign}; --encoding names its encoding"),
            Kind::Grammar => format!(
                "{sign}; save it as UTF-8, which `derilex highlight --encoding NAME FILE` prints"
            ),
        })
    }
}

impl<R: Read> Iterator for Blocks<R> {
    type Item = io::Result<Decoded>;

    fn next(&mut self) -> Option<Self::Item> {
        (!self.has_ended).then(|| self.decode_block().inspect_err(|_| self.has_ended = true))
    }
}
