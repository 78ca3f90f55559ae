//! Standard output for much text. A thread writes each block while the next is made, since writing
//! to a pipe takes about as long as lexing and rendering.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use super::output::write_to_output;

/// How much text is worth handing to the thread.
const BLOCK_BYTES: usize = 128 << 10;
/// Blocks that may wait to be written.
const MOST_UNWRITTEN: usize = 4;
const STACK_BYTES: usize = 256 << 10;

#[derive(Default)]
pub struct ThreadedOutput {
    /// Not handed over yet. Append to it.
    pub text: String,
    /// Started for the first block. `Some(None)` if it cannot be, or would have no core of its own.
    writer: Option<Option<Writer>>,
}

struct Writer {
    blocks: Sender<String>,
    /// Each block comes back empty once it is written.
    written: Receiver<io::Result<String>>,
    unwritten: usize,
}

impl ThreadedOutput {
    /// Starts to write the text if there is enough of it. An error may be an earlier block's.
    pub fn send_if_large(&mut self) -> io::Result<()> {
        if self.text.len() < BLOCK_BYTES {
            return Ok(());
        }
        let Some(writer) = self.writer.get_or_insert_with(Writer::start) else {
            return write(&mut self.text);
        };
        let empty =
            if writer.unwritten < MOST_UNWRITTEN { String::new() } else { writer.wait()? };
        writer.blocks.send(std::mem::replace(&mut self.text, empty)).map_err(io::Error::other)?;
        writer.unwritten += 1;
        Ok(())
    }

    /// Returns once all text is written.
    pub fn flush(&mut self) -> io::Result<()> {
        if let Some(Some(writer)) = &mut self.writer {
            (0..writer.unwritten).try_for_each(|_| writer.wait().map(drop))?;
        }
        write(&mut self.text)
    }
}

impl Writer {
    fn start() -> Option<Self> {
        thread::available_parallelism().ok().filter(|cores| cores.get() > 1)?;
        let ((blocks, to_write), (done, written)) = (mpsc::channel(), mpsc::channel());
        let write_all = move || {
            to_write.iter().try_for_each(|mut block| done.send(write(&mut block).map(|()| block)))
        };
        thread::Builder::new().stack_size(STACK_BYTES).spawn(write_all).ok()?;
        Some(Self { blocks, written, unwritten: 0 })
    }

    fn wait(&mut self) -> io::Result<String> {
        self.unwritten -= 1;
        self.written.recv().map_err(io::Error::other)?
    }
}

fn write(text: &mut String) -> io::Result<()> {
    write_to_output(text)?;
    text.clear();
    Ok(())
}
