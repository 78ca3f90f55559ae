//! One grammar file: what is on disk, the open buffer that stands in for it, and the last version
//! of either that worked.

use std::path::Path;
use std::sync::Arc;

use derilex_engine::Diagnostic;

use super::Ticket;
use crate::discovery::{self, Header};
use crate::input::{self, Kind, ReadError};
use crate::lsp::convert::at_start;
use crate::lsp::revision::Revision;
use crate::lsp::uri::Uri;

#[derive(Default)]
pub struct Slot {
    disk: Option<Disk>,
    buffer: Option<Buffer>,
    working: Option<Arc<Revision>>,
}

struct Disk {
    /// Or why it cannot be read.
    text: Result<Arc<str>, Diagnostic>,
    header: Arc<Header>,
    /// `None` while it is being compiled.
    revision: Option<Arc<Revision>>,
}

struct Buffer {
    uri: Uri,
    /// Of the edit that opened it. An earlier document with this URI may still be heard from.
    opened: Ticket,
    /// Of the last edit that `revision` does not have yet.
    awaited: Option<Ticket>,
    revision: Option<Arc<Revision>>,
}

/// What reading a file again showed.
pub enum Reading {
    Same,
    Unreadable,
    ToCompile(Arc<str>),
}

impl Slot {
    pub fn read(&mut self, path: &Path) -> Reading {
        let text = input::read_file(path, Kind::Grammar)
            .map(|decoded| Arc::from(decoded.text))
            .map_err(|error| {
                let is_too_large = matches!(error, ReadError::TooLarge(_));
                let code = if is_too_large { "grammar-size-limit" } else { "unreadable-grammar" };
                at_start(code, format!("{} {error}", path.display()))
            });
        if self.disk.as_ref().is_some_and(|disk| disk.text == text) {
            return Reading::Same;
        }
        let stem = discovery::stem(path);
        let header = Arc::new(Header::scan(text.as_deref().unwrap_or(""), &stem));
        let revision = text
            .as_ref()
            .err()
            .map(|reason| Arc::new(Revision::broken(Uri::of_file(path), &stem, reason.clone())));
        self.disk = Some(Disk { text: text.clone(), header, revision });
        text.map_or(Reading::Unreadable, Reading::ToCompile)
    }

    pub fn forget_disk(&mut self) {
        self.disk = None;
    }

    /// `text` is what [`Slot::read`] gave; the file may have changed again since.
    pub fn compiled(&mut self, text: &Arc<str>, revision: Arc<Revision>) {
        if let Some(disk) = &mut self.disk
            && disk.text.as_ref().is_ok_and(|current| Arc::ptr_eq(current, text))
        {
            disk.revision = Some(revision);
            self.adopt();
        }
    }

    pub fn edited(&mut self, uri: &Uri, ticket: Ticket) {
        self.buffer.take_if(|buffer| buffer.uri != *uri);
        let new = || Buffer { uri: uri.clone(), opened: ticket, awaited: None, revision: None };
        self.buffer.get_or_insert_with(new).awaited = Some(ticket);
    }

    pub fn parsed(&mut self, uri: &Uri, ticket: Ticket, revision: Arc<Revision>) {
        if let Some(buffer) = self.buffer.as_mut()
            && buffer.uri == *uri
            && buffer.opened <= ticket
        {
            buffer.awaited.take_if(|awaited| *awaited <= ticket);
            buffer.revision = Some(revision);
            self.adopt();
        }
    }

    pub fn closed(&mut self, uri: &Uri) {
        self.buffer.take_if(|buffer| buffer.uri == *uri);
        self.adopt();
    }

    fn on_disk(&self) -> Option<&Arc<Revision>> {
        self.disk.as_ref()?.revision.as_ref()
    }

    fn latest(&self) -> Option<&Arc<Revision>> {
        self.buffer.as_ref().map_or(self.on_disk(), |buffer| buffer.revision.as_ref())
    }

    /// The same text again keeps the old revision, and with it documents' tokens and warm automata.
    fn adopt(&mut self) {
        let good = [self.latest(), self.working.as_ref(), self.on_disk()];
        let best = good.into_iter().flatten().find(|revision| revision.lexer.is_some());
        if best.map(|best| &best.text) != self.working.as_ref().map(|working| &working.text) {
            self.working = best.cloned();
        }
    }

    pub fn working(&self) -> Option<&Arc<Revision>> {
        self.working.as_ref()
    }

    pub fn open_as(&self) -> Option<&Uri> {
        self.buffer.as_ref().map(|buffer| &buffer.uri)
    }

    /// Whether a text that may replace the working one is still being compiled.
    pub fn is_pending(&self) -> bool {
        let is_compiling = self.disk.is_some() && self.on_disk().is_none();
        match &self.buffer {
            Some(buffer) => buffer.awaited.is_some() || is_compiling && self.working.is_none(),
            None => is_compiling,
        }
    }

    /// A broken grammar claims what its working version did, and what it says itself.
    pub fn headers(&self) -> Vec<Arc<Header>> {
        let latest = self.latest().map(|revision| &revision.header);
        let latest = latest.or(self.disk.as_ref().map(|disk| &disk.header));
        let working = self.working.as_ref().map(|revision| &revision.header);
        let mut headers: Vec<_> = working.into_iter().chain(latest).cloned().collect();
        headers.dedup();
        headers
    }

    /// The file's own text, if it is broken and no open document reports on it.
    pub fn unseen_failure(&self) -> Option<&Arc<Revision>> {
        self.on_disk().filter(|revision| revision.lexer.is_none() && self.buffer.is_none())
    }
}
