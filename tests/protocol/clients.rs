//! What is agreed with clients: those in `clients/` are what the real editors send.

use serde_json::{Value, json};

use crate::support::{Buffer, Project, Server, TOY};

const CLIENTS: [(&str, &str); 3] = [
    (include_str!("clients/nvim.json"), "utf-8"),
    (include_str!("clients/vscode.json"), "utf-16"),
    (include_str!("clients/emacs.json"), "utf-16"),
];

fn start(project: &Project, capabilities: &str) -> Server {
    let capabilities: Value = serde_json::from_str(capabilities).unwrap();
    Server::start_with(project, json!({"processId": null, "capabilities": capabilities}))
}

#[test]
fn real_editors_get_colours_squiggles_and_refreshes() {
    for (capabilities, encoding) in CLIENTS {
        let project = Project::with_grammar(TOY);
        let mut server = start(&project, capabilities);
        assert_eq!(server.capabilities["positionEncoding"], encoding);
        let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "é 😀 @");
        assert_eq!(buffer.colours(&mut server), ["variable:é", "operator:😀"]);
        assert_eq!(buffer.diagnostics(&mut server)[0]["range"], buffer.range(8..9));
        project.write(".derilex/toy.dlx", TOY.replace("variable", "type"));
        super::follow_refreshes(&mut server, &mut buffer, &["type:é", "operator:😀"]);
    }
}

#[test]
fn authoring_features_are_registered_for_grammars_where_the_client_can() {
    let project = Project::new();
    let mut server = start(&project, CLIENTS[1].0);
    let registrations = server.take_call("client/registerCapability")["registrations"].take();
    let registrations = registrations.as_array().unwrap();
    assert!(registrations.iter().any(|one| one["method"] == "textDocument/hover"));
    let selector =
        |one: &Value| one["registerOptions"]["documentSelector"][0]["language"] == "derilex";
    // On Windows the editor watches the grammars too.
    let others = registrations.iter().filter(|one| !selector(one)).map(|one| &one["method"]);
    let watcher = cfg!(windows).then_some("workspace/didChangeWatchedFiles");
    assert_eq!(json!(Vec::from_iter(others)), json!(Vec::from_iter(watcher)));
    assert_eq!(server.capabilities["hoverProvider"], Value::Null);
    assert_eq!(start(&project, "{}").capabilities["hoverProvider"], true);
}

#[test]
fn nothing_competes_with_a_real_server() {
    let project = Project::with_grammar(TOY);
    let mut server = Server::start_with_options(&project, json!({"structure": false}));
    let buffer = Buffer::open(&mut server, &project.uri("a.toy"), "let x = x");
    let mut params = buffer.params();
    params["position"] = buffer.position(4);
    params["range"] = buffer.range(4..5);
    params["newName"] = "y".into();
    params["context"] = json!({"includeDeclaration": true, "diagnostics": [], "triggerKind": 1});
    let methods = "hover definition references completion rename prepareRename codeAction \
                   documentSymbol foldingRange";
    for method in methods.split(' ') {
        assert_eq!(server.request(&format!("textDocument/{method}"), params.clone()), Value::Null);
    }
}

#[test]
fn a_client_with_no_capabilities_is_sent_no_requests() {
    let project = Project::with_grammar(TOY);
    let options = json!({"refreshAfterEdit": true});
    let mut server = Server::start_with(&project, json!({"initializationOptions": options}));
    assert_eq!(server.capabilities["positionEncoding"], "utf-16");
    let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "x");
    buffer.edit(&mut server, 0..1, "y");
    assert_eq!(buffer.colours(&mut server), ["variable:y"]);
    project.write(".derilex/toy.dlx", TOY.replace("variable", "type"));
    server.eventually(|server| buffer.colours(server) == ["type:y"]);
    server.request("shutdown", Value::Null);
    assert!(server.backlog.iter().all(|message| message.get("id").is_none()));
}

#[test]
fn encodings_are_agreed_whatever_else_is_malformed() {
    let project = Project::new();
    for (offered, agreed) in [
        (json!(["utf-16", "utf-32", "utf-8"]), "utf-8"),
        (json!(["utf-7", "utf-32"]), "utf-32"),
        (json!([]), "utf-16"),
        (json!("utf-8"), "utf-16"),
    ] {
        let odd = json!({"hover": {"contentFormat": ["hologram"]}, "rename": []});
        let capabilities = json!({"general": {"positionEncodings": offered}, "textDocument": odd});
        let params = json!({"capabilities": capabilities, "rootUri": "", "trace": "loud"});
        assert_eq!(Server::start_with(&project, params).capabilities["positionEncoding"], agreed);
    }
}

#[test]
fn folds_and_outlines_are_offered_everywhere_and_follow_the_grammar() {
    let project = Project::with_grammar(TOY);
    let mut capabilities: Value = serde_json::from_str(CLIENTS[1].0).unwrap();
    capabilities["workspace"]["foldingRange"] = json!({"refreshSupport": true});
    let mut server = Server::start_with(&project, json!({"capabilities": capabilities}));
    let registered = server.take_call("client/registerCapability").to_string();
    for name in ["foldingRange", "documentSymbol"] {
        assert!(
            server.capabilities[format!("{name}Provider")] == true && !registered.contains(name)
        );
    }
    let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "x");
    buffer.fetch(&mut server);
    super::grammar_for(&mut server, &buffer.uri, "");
    let grammar = Buffer::open(&mut server, &project.uri(".derilex/toy.dlx"), &format!("{TOY}#"));
    server.take_call("workspace/foldingRange/refresh");
    server.take_call(super::CHANGED);
    // A grammar keeps the outline that its syntax gives.
    assert_eq!(
        server.request("textDocument/documentSymbol", grammar.params())[1]["name"],
        "keyword"
    );
}
