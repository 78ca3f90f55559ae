//! The one place where files become text. Whatever was saved, the result is UTF-8 without a
//! byte-order mark, and no more than a limit's worth of bytes is ever read.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use derilex_engine::limits;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// How far into a text file a NUL byte is taken as a sign that it is not one.
const SNIFFED_BYTES: usize = 8192;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Document,
    Grammar,
}

impl Kind {
    fn limit(self) -> usize {
        match self {
            Self::Document => limits::DOCUMENT_BYTES,
            Self::Grammar => limits::GRAMMAR_BYTES,
        }
    }
}

pub struct Decoded {
    pub text: String,
    /// What had to be guessed or replaced.
    pub warning: Option<String>,
}

#[derive(Debug)]
pub enum ReadError {
    Io(io::Error),
    TooLarge(Kind),
    /// With the sign that showed it.
    Binary(String),
    /// An encoding that is recognised and not read.
    Unsupported(&'static str),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Io(error) => write!(f, "cannot be read: {error}"),
            Self::TooLarge(kind) => {
                let what = match kind {
                    Kind::Document => "document",
                    Kind::Grammar => "grammar file",
                };
                write!(f, "is larger than the limit of {} MiB for a {what}", kind.limit() >> 20)
            }
            Self::Binary(sign) => write!(f, "is a binary file, not text: {sign}"),
            Self::Unsupported(encoding) => write!(f, "looks like {encoding}; save it as UTF-8"),
        }
    }
}

pub fn read_file(path: &Path, kind: Kind) -> Result<Decoded, ReadError> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read(file, size, kind)
}

pub fn read_stdin(kind: Kind) -> Result<Decoded, ReadError> {
    read(io::stdin().lock(), 0, kind)
}

/// `size` is what the file system says, which for a pipe is 0.
fn read(mut source: impl Read, size: u64, kind: Kind) -> Result<Decoded, ReadError> {
    let mut bytes = Vec::new();
    (&mut source).take(3).read_to_end(&mut bytes)?;
    let most = match Encoding::for_bom(&bytes) {
        None => kind.limit(),
        Some((encoding, mark)) if encoding == UTF_8 => mark + kind.limit(),
        Some((_, mark)) => mark + 2 * kind.limit(),
    };
    if size > most as u64 {
        return Err(ReadError::TooLarge(kind));
    }
    bytes.try_reserve_exact(size as usize).map_err(io::Error::from)?;
    source.take((most + 1 - bytes.len()) as u64).read_to_end(&mut bytes)?;
    if bytes.len() > most {
        return Err(ReadError::TooLarge(kind));
    }
    let decoded = decode(bytes)?;
    if decoded.text.len() > kind.limit() { Err(ReadError::TooLarge(kind)) } else { Ok(decoded) }
}

fn decode(mut bytes: Vec<u8>) -> Result<Decoded, ReadError> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(ReadError::Unsupported("UTF-32"));
    }
    match Encoding::for_bom(&bytes) {
        Some((encoding, mark)) if encoding == UTF_8 => drop(bytes.drain(..mark)),
        Some((encoding, mark)) => {
            let (text, replaced) = encoding.decode_without_bom_handling(&bytes[mark..]);
            let warning =
                replaced.then(|| "is not valid UTF-16; the bad parts are read as U+FFFD".into());
            return Ok(Decoded { text: text.into_owned(), warning });
        }
        None => {}
    }
    let start = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    if let Some(at) = memchr::memchr(0, start) {
        return Err(if is_unmarked_utf16(start) {
            ReadError::Unsupported("UTF-16 without a byte-order mark")
        } else {
            ReadError::Binary(format!("byte {at} is NUL"))
        });
    }
    match String::from_utf8(bytes) {
        Ok(text) => Ok(Decoded { text, warning: None }),
        Err(error) if is_noise(error.as_bytes()) => {
            Err(ReadError::Binary("it is full of control characters".into()))
        }
        Err(error) => Ok(Decoded {
            text: WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned(),
            warning: Some(format!(
                "is not valid UTF-8 at byte {}; it is read as Windows-1252",
                error.utf8_error().valid_up_to()
            )),
        }),
    }
}

/// Mostly ASCII characters, each beside a NUL on the same side.
fn is_unmarked_utf16(bytes: &[u8]) -> bool {
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    [0, 1].into_iter().any(|side| {
        let pairs = bytes.chunks_exact(2);
        pairs.filter(|pair| pair[side] == 0 && is_text(pair[1 - side])).count() * 3 > bytes.len()
    })
}

/// Compressed data has a control character in about every tenth byte; text has next to none.
fn is_noise(bytes: &[u8]) -> bool {
    let is_odd = |byte: &&u8| matches!(byte, 0..=6 | 14..=25 | 28..=31);
    bytes.iter().filter(is_odd).count() * 32 > bytes.len()
}
