//! What the editor can do, and what the server offers it in return.

use derilex_engine::{Encoding, TOKEN_MODIFIERS, TOKEN_TYPES};
use serde_json::{Value, json};

use super::lsp_types::*;

pub const USE_GRAMMAR: &str = "derilex.useGrammar";
pub const EXPLAIN_TOKEN: &str = "derilex.explainToken";

const ENCODINGS: [(&str, Encoding); 3] =
    [("utf-8", Encoding::Utf8), ("utf-16", Encoding::Utf16), ("utf-32", Encoding::Utf32)];

/// Where [`tolerate`] puts `workspace.foldingRange.refreshSupport`, which lsp-types would drop.
const REFRESHES_FOLDS: &str = "derilexRefreshesFolds";

/// What the editor has said of itself in `initialize`.
pub struct Capabilities {
    pub encoding: Encoding,
    pub refreshes_tokens: bool,
    pub refreshes_folds: bool,
    pub refreshes_after_edit: bool,
    pub shows_related_places: bool,
    pub nests_symbols: bool,
    pub fold_limit: Option<u32>,
    /// `None` if it knows only plain strings.
    pub hover_kind: Option<MarkupKind>,
    /// Without them an action could only be a command, which cannot carry an edit.
    pub has_action_literals: bool,
    pub has_preferred_actions: bool,
    /// Whether documents other than grammars get folds and an outline.
    pub wants_structure: bool,
    /// Whether it can open `derilex://bundled/NAME.dlx`.
    pub opens_bundled: bool,
    watches_files: bool,
    features: Vec<Feature>,
}

/// The request `textDocument/NAME`, which a server offers as `NAMEProvider`.
struct Feature {
    name: &'static str,
    /// `true` or an object.
    options: Value,
    /// Registered for grammars alone, so that in other files the editor does not even ask.
    is_for_grammars: bool,
}

impl Capabilities {
    pub fn new(params: &InitializeParams) -> Self {
        let offered = params.capabilities.clone();
        let options = params.initialization_options.as_ref().unwrap_or(&Value::Null);
        let names = offered.general.and_then(|general| general.position_encodings);
        let known =
            |name: &PositionEncodingKind| ENCODINGS.iter().find(|one| one.0 == name.as_str());
        let encodings = names.iter().flatten().filter_map(known).map(|one| one.1);
        let workspace = offered.workspace.unwrap_or_default();
        let documents = offered.text_document.unwrap_or_default();
        let wants_structure = options["structure"] != false;
        let features = features(documents.clone(), wants_structure);
        let actions = documents.code_action.unwrap_or_default();
        let is_on = |flag: Option<bool>| flag == Some(true);
        let hover_kind = |formats: Vec<_>| {
            // Our Markdown is light enough to be read as it is.
            let renders = formats.contains(&MarkupKind::Markdown);
            if renders { MarkupKind::Markdown } else { MarkupKind::PlainText }
        };
        Self {
            encoding: encodings.min_by_key(|&one| one != Encoding::Utf8).unwrap_or(Encoding::Utf16),
            refreshes_tokens: is_on(workspace.semantic_tokens.and_then(|it| it.refresh_support)),
            refreshes_folds: offered.experimental.is_some_and(|it| it[REFRESHES_FOLDS] == true),
            refreshes_after_edit: options["refreshAfterEdit"] == true,
            shows_related_places: is_on(
                documents.publish_diagnostics.and_then(|it| it.related_information),
            ),
            nests_symbols: is_on(
                documents.document_symbol.and_then(|it| it.hierarchical_document_symbol_support),
            ),
            fold_limit: documents.folding_range.and_then(|it| it.range_limit),
            hover_kind: documents.hover.and_then(|it| it.content_format).map(hover_kind),
            has_action_literals: actions.code_action_literal_support.is_some(),
            has_preferred_actions: is_on(actions.is_preferred_support),
            wants_structure,
            opens_bundled: options["bundledSources"] == true,
            watches_files: is_on(
                workspace.did_change_watched_files.and_then(|it| it.dynamic_registration),
            ),
            features,
        }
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
        for feature in self.features.iter().filter(|feature| !feature.is_for_grammars) {
            capabilities[format!("{}Provider", feature.name)] = feature.options.clone();
        }
        let info = json!({"name": "derilex", "version": env!("CARGO_PKG_VERSION")});
        json!({"capabilities": capabilities, "serverInfo": info})
    }

    /// What to register once the editor is initialised. With `needs_watcher` that includes the
    /// editor's own file watcher, which is quicker than polling.
    pub fn registrations(&self, needs_watcher: bool) -> Vec<Value> {
        const GRAMMARS: &str = "**/*.{dlx,DLX}";
        let registration = |id: &str, method: String, options: Value| json!({"id": id, "method": method, "registerOptions": options});
        let features = self.features.iter().filter(|feature| feature.is_for_grammars);
        let features = features.map(|Feature { name, options, .. }| {
            let mut options = if options.is_object() { options.clone() } else { json!({}) };
            options["documentSelector"] = json!([{"language": "derilex"}, {"pattern": GRAMMARS}]);
            registration(name, format!("textDocument/{name}"), options)
        });
        let watcher = (needs_watcher && self.watches_files).then(|| {
            let watchers = [GRAMMARS, "**/.derilex"].map(|glob| json!({"globPattern": glob}));
            let method = "workspace/didChangeWatchedFiles".into();
            registration("grammars", method, json!({"watchers": watchers}))
        });
        features.chain(watcher).collect()
    }
}

fn features(offered: TextDocumentClientCapabilities, wants_structure: bool) -> Vec<Feature> {
    let feature = |name, options, can_register: Option<bool>| Feature {
        name,
        options,
        is_for_grammars: can_register == Some(true),
    };
    let plain = |name, can_register| feature(name, json!(true), can_register);
    let structure =
        |name, can_register: Option<_>| plain(name, can_register.filter(|_| !wants_structure));
    let (rename, actions) =
        (offered.rename.unwrap_or_default(), offered.code_action.unwrap_or_default());
    let can_prepare = rename.prepare_support == Some(true);
    let mut features = vec![
        structure("documentSymbol", offered.document_symbol.and_then(|it| it.dynamic_registration)),
        structure("foldingRange", offered.folding_range.and_then(|it| it.dynamic_registration)),
        plain("definition", offered.definition.and_then(|it| it.dynamic_registration)),
        plain("references", offered.references.and_then(|it| it.dynamic_registration)),
        plain("hover", offered.hover.and_then(|it| it.dynamic_registration)),
        feature(
            "completion",
            json!({"triggerCharacters": ["."]}),
            offered.completion.and_then(|it| it.dynamic_registration),
        ),
        feature(
            "rename",
            if can_prepare { json!({"prepareProvider": true}) } else { json!(true) },
            rename.dynamic_registration,
        ),
    ];
    if actions.code_action_literal_support.is_some() {
        let options = json!({"codeActionKinds": [CodeActionKind::QUICKFIX]});
        features.push(feature("codeAction", options, actions.dynamic_registration));
    }
    features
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
    if params["capabilities"]["workspace"]["foldingRange"]["refreshSupport"] == true {
        params["capabilities"]["experimental"] = json!({REFRESHES_FOLDS: true});
    }
}

/// Adds to the result of `initialize` what lsp-types has no field for, and would have dropped.
pub fn add_newer_capabilities(result: &mut Value) {
    result["capabilities"]["workspace"]["textDocumentContent"] = json!({"schemes": ["derilex"]});
}
