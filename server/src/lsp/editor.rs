//! What the server tells the editor unasked, each thing only if the editor can take it.

use serde_json::json;

use super::capabilities::Capabilities;
use super::client::{Client, Refresh};
use super::lsp_types::{Diagnostic, MessageType};
use super::uri::Uri;

pub struct Editor {
    pub client: Client,
    pub capabilities: Capabilities,
}

impl Editor {
    pub fn refresh_after_edit(&self) {
        if self.capabilities.refreshes_after_edit && self.capabilities.refreshes_tokens {
            self.client.refresh(Refresh::Tokens);
        }
    }

    pub fn refresh_after_grammar_change(&self) {
        if self.capabilities.refreshes_tokens {
            self.client.refresh(Refresh::Tokens);
        }
        if self.capabilities.refreshes_folds && self.capabilities.wants_structure {
            self.client.refresh(Refresh::Folds);
        }
    }

    pub fn publish(&self, uri: &Uri, version: Option<i64>, list: Vec<Diagnostic>) {
        let mut params = json!({"uri": uri.as_str(), "diagnostics": list});
        uri.restore_spelling(&mut params);
        if let Some(version) = version {
            params["version"] = version.into();
        }
        self.client.notify("textDocument/publishDiagnostics", Some(params));
    }

    pub fn warn(&self, message: &str) {
        let message = without_links(message);
        tracing::warn!("{message}");
        let params =
            json!({"type": MessageType::WARNING, "message": format!("derilex: {message}")});
        self.client.notify("window/showMessage", Some(params));
    }

    pub fn register_features(&self, needs_watcher: bool) {
        let registrations = self.capabilities.registrations(needs_watcher);
        if !registrations.is_empty() {
            let params = json!({"registrations": registrations});
            self.client.request("client/registerCapability", Some(params));
        }
    }
}

/// For every message that an editor may put in a notification. VS Code makes `[text](command:…)`
/// there a link that runs the command, others read HTML, and a file's name can be any such text.
pub fn without_links(message: &str) -> String {
    let (mut plain, mut previous) = (String::new(), ' ');
    for c in message.chars() {
        if previous == ']' && c == '(' || previous == '<' && c.is_ascii_alphabetic() {
            plain.push(' ');
        }
        plain.push(if c.is_control() { ' ' } else { c });
        previous = c;
    }
    plain
}
