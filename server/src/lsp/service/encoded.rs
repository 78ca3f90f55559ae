//! Lets a handler answer with JSON text. tower-lsp turns every result into a `serde_json::Value`, at
//! 32 bytes for each integer and on the thread that writes, which is too dear for answers that grow
//! with the document. Such a handler gives tower-lsp `null`, and leaves its text beside the request.

use std::cell::Cell;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

tokio::task_local! {
    static TEXT: Cell<Option<Vec<u8>>>;
}

/// What a handler returns to have `json` sent as its result. With `None` the result is `null`.
pub fn answer_with<T>(json: Option<Vec<u8>>) -> Option<T> {
    TEXT.with(|text| text.set(json));
    None
}

/// Runs a request, and also gives the text that its handler has answered with, if any.
pub async fn with_text<T>(request: impl Future<Output = T>) -> (T, Option<Vec<u8>>) {
    TEXT.scope(Cell::new(None), async { (request.await, TEXT.with(Cell::take)) }).await
}

/// `None` if it was interrupted: writing thousands of entries takes long enough to delay colours.
pub fn encode(answer: &impl Serialize, interrupt: &AtomicBool) -> Option<Vec<u8>> {
    struct Interruptible<'a>(Vec<u8>, &'a AtomicBool);
    impl io::Write for Interruptible<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            if self.1.load(Ordering::Relaxed) {
                Err(io::ErrorKind::Other.into())
            } else {
                self.0.write(bytes)
            }
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut json = Interruptible(Vec::new(), interrupt);
    serde_json::to_writer(&mut json, answer).ok().map(|()| json.0)
}
