//! Everything that goes to the editor. Sending only queues, and messages leave in the order in
//! which they were queued. No answer is ever waited for.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc as blocking};
use std::time::Duration;

use serde_json::{Value, json};
use tokio::sync::{Notify, mpsc};

use super::message::release;

/// The least time between two refresh requests.
const REFRESH_INTERVAL: Duration = Duration::from_millis(15);

enum Outgoing {
    /// A body in pieces.
    Message(Vec<Vec<u8>>),
    /// Dropped when all before it is written.
    Marker(blocking::Sender<()>),
}

/// What the editor can be asked to fetch again.
#[derive(Clone, Copy)]
pub enum Refresh {
    Tokens,
    Folds,
}

#[derive(Clone)]
pub struct Client {
    queue: mpsc::UnboundedSender<Outgoing>,
    next_id: Arc<AtomicU64>,
    /// One for each kind of [`Refresh`].
    refresh: Arc<[Notify; 2]>,
}

impl Client {
    /// Also returns the task that writes, which blocks its thread and never ends.
    pub fn new() -> io::Result<(Self, impl Future<Output = ()>)> {
        let (queue, outgoing) = mpsc::unbounded_channel();
        let client = Self { queue, next_id: Arc::default(), refresh: Arc::default() };
        let (refresher, output) = (client.clone(), standard_output()?);
        let writer = async move {
            tokio::spawn(refresher.clone().send_refreshes(Refresh::Tokens));
            tokio::spawn(refresher.send_refreshes(Refresh::Folds));
            if write_all(outgoing, output).await.is_err() {
                // The editor has gone.
                std::process::exit(1);
            }
        };
        Ok((client, writer))
    }

    pub fn notify(&self, method: &str, params: Option<Value>) {
        self.call(json!({"jsonrpc": "2.0", "method": method}), params);
    }

    pub fn request(&self, method: &str, params: Option<Value>) {
        let id = self.next_id.fetch_add(1, Ordering::Relaxed);
        self.call(json!({"jsonrpc": "2.0", "id": id, "method": method}), params);
    }

    fn call(&self, mut message: Value, params: Option<Value>) {
        if let Some(params) = params {
            message["params"] = params;
        }
        self.send(Outgoing::Message(vec![message.to_string().into()]));
    }

    /// `json` is the encoded `result` or `error`, as `member` says; it is not copied.
    pub fn respond(&self, id: &Value, member: &str, json: Vec<u8>) {
        let start = format!(r#"{{"jsonrpc":"2.0","id":{id},"{member}":"#);
        self.send(Outgoing::Message(vec![start.into(), json, "}".into()]));
    }

    pub fn refuse(&self, id: &Value, code: i64, reason: &str) {
        self.respond(id, "error", json!({"code": code, "message": reason}).to_string().into());
    }

    /// Asks the editor to fetch something again: at once, or with others if it was just asked.
    pub fn refresh(&self, what: Refresh) {
        self.refresh[what as usize].notify_one();
    }

    async fn send_refreshes(self, what: Refresh) {
        let method = match what {
            Refresh::Tokens => "workspace/semanticTokens/refresh",
            Refresh::Folds => "workspace/foldingRange/refresh",
        };
        loop {
            self.refresh[what as usize].notified().await;
            self.request(method, None);
            tokio::time::sleep(REFRESH_INTERVAL).await;
        }
    }

    pub fn flush(&self, patience: Duration) {
        let (marker, written) = blocking::channel();
        self.send(Outgoing::Marker(marker));
        let _ = written.recv_timeout(patience);
    }

    fn send(&self, outgoing: Outgoing) {
        // The writer lives as long as the process.
        let _ = self.queue.send(outgoing);
    }
}

async fn write_all(mut queue: mpsc::UnboundedReceiver<Outgoing>, output: File) -> io::Result<()> {
    let mut output = BufWriter::with_capacity(1 << 16, output);
    while let Some(outgoing) = queue.recv().await {
        match outgoing {
            Outgoing::Message(pieces) => {
                let length: usize = pieces.iter().map(Vec::len).sum();
                write!(output, "Content-Length: {length}\r\n\r\n")?;
                for mut piece in pieces {
                    output.write_all(&piece)?;
                    release(&mut piece);
                }
                if queue.is_empty() {
                    output.flush()?;
                }
            }
            Outgoing::Marker(_marker) => output.flush()?,
        }
    }
    Ok(())
}

/// `io::Stdout` would search every body for line breaks and write each header on its own.
fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}
