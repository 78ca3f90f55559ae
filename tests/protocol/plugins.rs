//! What the editor plugins ask beyond LSP.

use derilex_engine::TOKEN_TYPES;
use serde_json::{Value, json};

use super::{CHANGED, follow_notices, follow_refreshes, grammar_for, range, toy};
use crate::support::{Buffer, Project, Server, decode, words};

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
        follow_notices(server, &uri, |answer| answer["name"] == name);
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

#[test]
fn a_broken_grammar_is_reported_with_the_place_of_its_error() {
    let project = Project::with_grammar("files '*.toy'\ntype = missing");
    let (mut server, uri) = (Server::start(&project), project.uri("a.toy"));
    let error = grammar_for(&mut server, &uri, "")["error"].take();
    let location = json!({"uri": project.uri(".derilex/toy.dlx"), "range": range([1, 7], [1, 14])});
    assert_eq!((&error["location"], &error["stale"]), (&location, &json!(false)));
    assert!(error["message"].as_str().unwrap().contains("missing"));

    let mut grammar =
        Buffer::open(&mut server, &project.uri(".derilex/toy.dlx"), &words("toy", "type"));
    follow_notices(&mut server, &uri, |answer| answer.get("error").is_none());
    server.backlog.clear();
    grammar.edit(&mut server, 0..0, "(");
    let answer = follow_notices(&mut server, &uri, |answer| answer.get("error").is_some());
    assert_eq!((&answer["name"], &answer["error"]["stale"]), (&json!("toy"), &json!(true)));
}

#[test]
fn a_first_line_chooses_only_where_no_name_or_language_does() {
    let project = Project::with_grammar("files '*.toy'\ntype = any");
    let second = "files '*.toy'\nlet start = '#!'\nfirstline start\n  | '%!'\nclass = any";
    project.write(".derilex/two.dlx", second);
    project.write("../config/derilex/grammars/broken.dlx", "firstline '<?'\nclass = (");
    let mut server = Server::start(&project);
    for (name, language, line, expected) in [
        ("run", "", "#!/bin/toy", json!("two")),
        ("run", "", "\u{feff}%!", json!("two")),
        ("run", "", "<?", json!("broken")),
        ("run", "", " #!", Value::Null),
        ("run", "", "\n#!", Value::Null),
        ("run", "json", "#!", json!("json")),
        ("a.json", "", "#!", json!("json")),
        ("a.toy", "", "#!", json!("two")),
        ("a.toy", "", "x", json!("toy")),
    ] {
        let params = json!({"uri": project.uri(name), "languageId": language, "firstLine": line});
        assert_eq!(server.request("derilex/grammarFor", params)["name"], expected, "{name} {line}");
    }
}

#[test]
fn an_open_document_follows_its_own_first_line() {
    let project = Project::with_grammar("firstline '#!'\ntype = /.+/\n_ = /\\n/");
    let mut server = Server::start(&project);
    let mut buffer = Buffer::open(&mut server, &project.uri("run"), "#\nx");
    assert!(buffer.colours(&mut server).is_empty());
    buffer.edit(&mut server, 1..1, "!");
    follow_refreshes(&mut server, &mut buffer, &["type:#!", "type:x"]);
    buffer.edit(&mut server, 2..2, "y");
    assert!(buffer.fetch(&mut server)["edits"].is_array(), "the same grammar keeps its tokens");
    buffer.edit(&mut server, 0..0, "\n");
    assert!(buffer.colours(&mut server).is_empty());
}

#[test]
fn a_fence_is_coloured_without_being_opened() {
    let project = Project::new();
    let mut server = Server::start(&project);
    let highlight = |server: &mut Server, language: &str| {
        let params =
            json!({"uri": project.uri("sub/a.md"), "language": language, "text": "😀\nif"});
        let answer = server.request("derilex/highlight", params);
        let data: Option<Vec<u32>> = serde_json::from_value(answer["data"].clone()).unwrap();
        let last = data.and_then(|data| decode(&data).pop());
        (answer["name"].clone(), last.map(|[line, _, _, kind]| (line, TOKEN_TYPES[kind])))
    };
    assert_eq!(highlight(&mut server, "PY"), (json!("python"), Some((1, "keyword"))));
    assert_eq!(highlight(&mut server, "t"), (Value::Null, None));
    project.write("sub/.derilex/toy.dlx", words("t", "type"));
    server.take_call("derilex/highlightsChanged");
    let mut grammar =
        Buffer::open(&mut server, &project.uri("sub/.derilex/toy.dlx"), &words("t", "type"));
    assert_eq!(highlight(&mut server, "t"), (json!("toy"), Some((1, "type"))));
    server.backlog.clear();
    grammar.replace(&mut server, "type", "class");
    assert_eq!(highlight(&mut server, "Toy"), (json!("toy"), Some((1, "class"))));
    server.take_call("derilex/highlightsChanged");
}

#[test]
fn a_bundled_rule_has_a_place_for_an_editor_that_can_open_it() {
    let project = Project::new();
    let mut server = Server::start_with_options(&project, json!({"bundledSources": true}));
    let buffer = Buffer::open(&mut server, &project.uri("a.json"), "1");
    let place = json!({"uri": buffer.uri, "position": buffer.position(0)});
    let rule = server.execute("derilex.explainToken", place).unwrap()["rule"].take();
    assert_eq!(rule["uri"], "derilex://bundled/json.dlx");
    let source = server.request("workspace/textDocumentContent", json!({"uri": rule["uri"]}));
    let (text, line) = (source["text"].as_str().unwrap(), &rule["range"]["start"]["line"]);
    assert!(
        text.lines().nth(line.as_u64().unwrap() as usize).unwrap().trim().starts_with("number")
    );
    let opened = Buffer::open(&mut server, rule["uri"].as_str().unwrap(), text);
    assert_eq!(opened.diagnostics(&mut server), [] as [Value; 0]);
    for uri in ["derilex://bundled/nonsense.dlx", &project.uri("a.json")] {
        let refused = server.try_request("workspace/textDocumentContent", json!({"uri": uri}));
        assert_eq!(refused, Err(-32602));
    }
}
