//! The one place where files become text. A byte-order mark decides the encoding, else the user,
//! else it is UTF-8; nothing is guessed. The text has no byte-order mark.

mod blocks;
mod error;
mod reader;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use self::blocks::Blocks;
pub use self::blocks::{Decoded, Options};
pub use self::error::{Kind, ReadError};
pub use self::reader::{Event, Reader};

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
fn read_whole(source: impl Read, size: u64, options: Options) -> Result<Decoded, ReadError> {
    let (mut blocks, limit) = (Blocks::new(source, options), options.kind.limit());
    let mut whole = blocks.next().transpose()?.unwrap_or_default();
    let least_left = blocks.least_length_left(size);
    if whole.text.len() as u64 + least_left > limit as u64 {
        return Err(ReadError::TooLarge(options.kind));
    }
    whole.text.try_reserve_exact(least_left as usize).map_err(io::Error::from)?;
    for block in blocks {
        whole.append(block?);
        if whole.text.len() > limit {
            return Err(ReadError::TooLarge(options.kind));
        }
    }
    Ok(whole)
}
