//! Standard output.

use std::io::{self, BufWriter, Stdout, Write};

/// How much output is gathered for one write.
const BLOCK_BYTES: usize = 64 << 10;

pub type Output = BufWriter<Stdout>;

/// Standard output, buffered. Flush it, or a failed write goes unnoticed.
pub fn output() -> Output {
    BufWriter::with_capacity(BLOCK_BYTES, io::stdout())
}

pub fn write_to_output(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())?;
    out.flush()
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    /// One object a line
    Json,
}
