//! What was agreed with the editor in `initialize`. It never changes afterwards.

use derilex_engine::{Encoding, TOKEN_MODIFIERS, TOKEN_TYPES};
use serde_json::{Value, json};

use super::authoring::{self, Feature};
use super::client::Client;
use super::lsp_types::{self, ClientCapabilities, InitializeParams};
use super::uri::Uri;

pub const USE_GRAMMAR: &str = "derilex.useGrammar";
pub const EXPLAIN_TOKEN: &str = "derilex.explainToken";

const ENCODINGS: [(&str, Encoding); 3] =
    [("utf-8", Encoding::Utf8), ("utf-16", Encoding::Utf16), ("utf-32", Encoding::Utf32)];

pub struct Editor {
    pub client: Client,
    pub encoding: Encoding,
    pub capabilities: ClientCapabilities,
    pub refreshes_after_edit: bool,
    /// `capabilities` again, to be asked by path.
    offered: Value,
}

impl Editor {
    pub fn new(client: Client, params: &InitializeParams) -> Self {
        let offered = json!(params.capabilities);
        let names = offered["general"]["positionEncodings"].as_array().into_iter().flatten();
        let encodings = names.filter_map(|name| ENCODINGS.iter().find(|known| name == known.0));
        let encoding = encodings.map(|known| known.1).min_by_key(|&one| one != Encoding::Utf8);
        let options = params.initialization_options.as_ref();
        Self {
            client,
            encoding: encoding.unwrap_or(Encoding::Utf16),
            capabilities: params.capabilities.clone(),
            refreshes_after_edit: options
                .is_some_and(|options| options["refreshAfterEdit"] == true),
            offered,
        }
    }

    pub fn shows_related_places(&self) -> bool {
        self.offered["textDocument"]["publishDiagnostics"]["relatedInformation"] == true
    }

    pub fn refresh(&self) {
        if self.offered["workspace"]["semanticTokens"]["refreshSupport"] == true {
            self.client.refresh();
        }
    }

    pub fn publish(&self, uri: &Uri, version: Option<i64>, list: Vec<lsp_types::Diagnostic>) {
        let mut params = json!({"uri": uri.as_str(), "diagnostics": list});
        if let Some(version) = version {
            params["version"] = version.into();
        }
        self.client.notify("textDocument/publishDiagnostics", Some(params));
    }

    pub fn initialize_result(&self) -> Value {
        let encoding = ENCODINGS.iter().find(|known| known.1 == self.encoding);
        let mut capabilities = json!({
            "positionEncoding": encoding.map(|known| known.0),
            "textDocumentSync": {"openClose": true, "change": 2, "save": true},
            "semanticTokensProvider": {
                "legend": {"tokenTypes": TOKEN_TYPES, "tokenModifiers": TOKEN_MODIFIERS},
                "range": true,
                "full": {"delta": true},
            },
            "executeCommandProvider": {"commands": [USE_GRAMMAR, EXPLAIN_TOKEN]},
            "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
        });
        for Feature { name, options } in self.features(false) {
            capabilities[format!("{name}Provider")] = options;
        }
        let info = json!({"name": "derilex", "version": env!("CARGO_PKG_VERSION")});
        json!({"capabilities": capabilities, "serverInfo": info})
    }

    /// Offers the authoring features for grammars alone, so that in other files the editor does
    /// not even ask.
    pub fn register_features(&self) {
        let registration = |Feature { name, options }| {
            let mut options = if options.is_object() { options } else { json!({}) };
            options["documentSelector"] =
                json!([{"language": "derilex"}, {"pattern": "**/*.{dlx,DLX}"}]);
            json!({"id": name, "method": format!("textDocument/{name}"), "registerOptions": options})
        };
        let registrations: Vec<_> = self.features(true).map(registration).collect();
        if !registrations.is_empty() {
            let params = json!({"registrations": registrations});
            self.client.request("client/registerCapability", Some(params));
        }
    }

    fn features(&self, dynamic: bool) -> impl Iterator<Item = Feature> {
        authoring::features(&self.capabilities).into_iter().filter(move |feature| {
            (self.offered["textDocument"][feature.name]["dynamicRegistration"] == true) == dynamic
        })
    }
}

/// Leaves out whatever of `initialize`'s parameters does not have the specified form, such as a
/// value from a later protocol or an empty Lua table sent as a list, so that the rest counts.
pub fn tolerate(params: &mut Value) {
    fn prune(value: &mut Value, is_valid: &dyn Fn(&Value) -> bool) {
        if !is_valid(value)
            && let Value::Object(fields) = value
        {
            fields.retain(|name, field| {
                let is_valid = |field: &Value| is_valid(&json!({name: field}));
                prune(field, &is_valid);
                is_valid(field)
            });
        }
    }
    let complete = |params: &mut Value| {
        if let Value::Object(fields) = params {
            fields.entry("capabilities").or_insert(json!({}));
        }
    };
    prune(params, &|part| {
        let mut whole = part.clone();
        complete(&mut whole);
        serde_json::from_value::<InitializeParams>(whole).is_ok()
    });
    complete(params);
}
