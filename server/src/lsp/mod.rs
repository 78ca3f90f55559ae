//! The language server. A message flows one way:
//!
//! ```text
//! framing -> message -> service -> session -> worker (one a document) -> client
//!                                     \-> library -> snapshot -/
//! ```
//!
//! The thread that reads never lexes, touches the disk or writes, and no thread waits for the
//! editor to answer, so nothing that the editor does or fails to do can block another message.

mod authoring;
mod buffer;
mod capabilities;
mod client;
mod convert;
mod document;
mod editor;
mod framing;
mod library;
mod lifetime;
mod log;
mod message;
mod plugins;
mod service;
mod session;
mod settings;
mod snapshot;
mod structure;
mod sync;
mod tokens;
mod uri;
mod worker;

use std::io::{self, BufReader};
use std::path::PathBuf;
use std::thread;

use client::Client;
use derilex_engine::limits::DOCUMENT_BYTES;
use framing::{Frame, Frames};
use service::Service;
use tower_lsp::lsp_types;

/// Room for the largest document with every character escaped as two.
const MESSAGE_BYTES: usize = 2 * DOCUMENT_BYTES + (1 << 20);

/// How many documents and grammars can be at work at once. Each thread reserves a large stack.
const THREADS: usize = 32;

/// Serves until `exit` or the end of the input, and says whether `shutdown` came first. It also
/// ends with `editor_process`.
pub fn serve(grammars: Vec<PathBuf>, editor_process: Option<u32>) -> io::Result<bool> {
    log::start();
    editor_process.inspect(|&process| lifetime::exit_with(process));
    // Its own thread writes and keeps time; its pool of blocking threads runs the engine.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(THREADS)
        .thread_stack_size(crate::STACK_BYTES)
        .build()?;
    let (client, writer) = Client::new()?;
    let mut service = Service::new(client, runtime.handle().clone(), grammars);
    thread::Builder::new().name("writer".into()).spawn(move || runtime.block_on(writer))?;

    let mut frames =
        Frames::new(BufReader::with_capacity(1 << 16, io::stdin().lock()), MESSAGE_BYTES);
    while !service.has_exited() {
        service.receive(match frames.next() {
            Some(Frame::Body(body)) => message::parse(body, service.counts_bytes()),
            Some(Frame::TooLong(length)) => message::too_long(length, MESSAGE_BYTES),
            Some(Frame::Skipped(ends)) => message::skipped(&ends),
            None => break,
        });
    }
    Ok(service.finish())
}
