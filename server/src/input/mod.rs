//! The one place where files become text. Whatever was saved, the result is UTF-8 without a
//! byte-order mark.

mod bytes;
mod decode;
mod error;
mod guess;
mod parallel;
mod reader;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub use self::decode::Options;
use self::decode::{Decoder, Supply};
pub use self::error::{Kind, ReadError};
pub use self::reader::{Event, Reader};

pub struct Decoded {
    pub text: String,
    /// What had to be guessed or replaced.
    pub warning: Option<String>,
}

/// All of a file, if it is within the limit for its kind.
pub fn read_file(path: &Path, options: impl Into<Options>) -> Result<Decoded, ReadError> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_whole(file, size, options.into())
}

pub fn read_stdin(options: Options) -> Result<Decoded, ReadError> {
    read_whole(io::stdin().lock(), 0, options)
}

/// `size` is what the file system says, which for a pipe is 0.
fn read_whole(mut source: impl Read, size: u64, options: Options) -> Result<Decoded, ReadError> {
    let (kind, mut bytes) = (options.kind, Vec::new());
    (&mut source).take(guess::START_BYTES as u64).read_to_end(&mut bytes)?;
    let most = options.most_bytes(&bytes);
    if size > most as u64 {
        return Err(ReadError::TooLarge(kind));
    }
    bytes.try_reserve_exact(size as usize).map_err(io::Error::from)?;
    source.take((most + 1 - bytes.len()) as u64).read_to_end(&mut bytes)?;
    if bytes.len() > most {
        return Err(ReadError::TooLarge(kind));
    }
    let (mut decoder, mut text, mut used) = (Decoder::new(options), String::new(), 0);
    let mut warning = None;
    while used < bytes.len() {
        let piece = decoder.decode(&bytes[used..], Supply::Ended)?;
        text.push_str(piece.text);
        used += piece.used;
        warning = warning.or(piece.warning);
    }
    if text.len() > kind.limit() {
        return Err(ReadError::TooLarge(kind));
    }
    Ok(Decoded { text, warning })
}
