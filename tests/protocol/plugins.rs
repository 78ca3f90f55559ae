//! What the editor plugins ask beyond LSP.

use serde_json::{Value, json};

use super::{follow_refreshes, range, toy};
use crate::support::{Buffer, Project, Server, words};

const CHANGED: &str = "derilex/grammarsChanged";

fn grammar_for(server: &mut Server, uri: &str, language: &str) -> Value {
    server.request("derilex/grammarFor", json!({"uri": uri, "languageId": language}))
}

#[test]
fn which_grammar_serves_a_document_that_is_not_open() {
    let (project, mut server, _) = toy("");
    let path = project.path(".derilex/toy.dlx");
    let bundled = |name| json!({"name": name, "source": "bundled", "path": null, "chosen": false});
    for (name, language, expected) in [
        (
            "no/such.toy",
            "",
            json!({"name": "toy", "source": "project", "path": path, "chosen": false}),
        ),
        ("a.txt", "json", bundled("json")),
        ("a.DLX", "toy", bundled("derilex")),
        ("a.txt", "plaintext", Value::Null),
    ] {
        assert_eq!(grammar_for(&mut server, &project.uri(name), language), expected);
    }
    let listed = server.request("derilex/grammars", Value::Null);
    let first = json!({"name": "toy", "source": "project", "path": path, "languages": ["toy"], "files": ["*.toy"]});
    assert_eq!((&listed[0], &listed[1]["source"]), (&first, &json!("bundled")));
    let outside = server.request("derilex/grammars", json!({"uri": project.uri("../a.toy")}));
    assert_eq!(outside[0], listed[1]);
    assert!(server.backlog.iter().all(|message| message["method"] != CHANGED));
}

#[test]
fn a_plugin_that_has_asked_hears_of_changes() {
    let project = Project::new();
    let mut server = Server::start(&project);
    let uri = project.uri("sub/a.toy");
    assert_eq!(grammar_for(&mut server, &uri, ""), Value::Null);
    let follow = |server: &mut Server, name: Value| {
        server.take_call(CHANGED);
        while grammar_for(server, &uri, "")["name"] != name {
            server.take_call(CHANGED);
        }
    };
    project.write("sub/.derilex/new.dlx", words("toy", "type"));
    follow(&mut server, json!("new"));
    let grammar =
        Buffer::open(&mut server, &project.uri("sub/.derilex/new.dlx"), &words("x", "type"));
    follow(&mut server, Value::Null);
    grammar.close(&mut server);
    follow(&mut server, json!("new"));
}

#[test]
fn a_pin_outlives_its_document() {
    let (_project, mut server, _) = toy("");
    let uri = "untitled:Untitled-1";
    let pin = |server: &mut Server, name: Value| {
        server.execute("derilex.useGrammar", json!({"uri": uri, "grammar": name}))
    };
    assert_eq!(pin(&mut server, json!("nonsense")), Err(-32602));
    assert_eq!(pin(&mut server, json!("toy")), Ok(Value::Null));
    assert!(server.backlog.iter().all(|message| message["method"] != CHANGED));
    Buffer::open(&mut server, uri, "").close(&mut server);
    let mut buffer = Buffer::open_as(&mut server, uri, "json", "null");
    assert_eq!(buffer.colours(&mut server), ["variable:null"]);
    assert_eq!(grammar_for(&mut server, uri, "json")["chosen"], true);
    pin(&mut server, Value::Null).unwrap();
    follow_refreshes(&mut server, &mut buffer, &["constant:null"]);
    server.take_call(CHANGED);
}

#[test]
fn unsaved_documents_follow_the_workspace_folders() {
    let project = Project::new();
    project.write("../other/.derilex/toy.dlx", words("toy", "type"));
    let mut server = Server::start(&project);
    let mut buffer = Buffer::open_as(&mut server, "untitled:1", "toy", "x");
    assert!(buffer.colours(&mut server).is_empty());
    let event = json!({"added": [{"uri": project.uri("../other"), "name": ""}], "removed": []});
    server.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
    assert_eq!(buffer.colours(&mut server), ["type:x"]);
}

#[test]
fn a_token_is_explained_with_a_way_to_its_rule() {
    let (project, mut server, buffer) = toy("é let @");
    let explain = |server: &mut Server, buffer: &Buffer, offset| {
        let argument = json!({"uri": buffer.uri, "position": buffer.position(offset)});
        server.execute("derilex.explainToken", argument).unwrap()
    };
    let answer = explain(&mut server, &buffer, 4);
    assert!(answer["text"].as_str().unwrap().contains("keyword"));
    assert_eq!(answer["range"], range([0, 2], [0, 5]));
    assert_eq!(answer["rule"]["uri"], project.uri(".derilex/toy.dlx"));
    assert_eq!(answer["rule"]["range"]["start"], json!({"line": 3, "character": 0}));
    let unmatched = explain(&mut server, &buffer, 7);
    assert_eq!([&unmatched["range"], &unmatched["rule"]], [&range([0, 6], [0, 7]), &Value::Null]);
    let bundled = Buffer::open(&mut server, &project.uri("a.json"), "1");
    assert_eq!(explain(&mut server, &bundled, 0).get("rule"), Some(&Value::Null));
    let plain = Buffer::open(&mut server, &project.uri("a.txt"), "1");
    assert_eq!(explain(&mut server, &plain, 0), Value::Null);
}
