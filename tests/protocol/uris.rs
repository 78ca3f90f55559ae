//! The URIs that editors really send.

use serde_json::{Value, json};

use super::{grammar_for, toy};
use crate::support::{Buffer, Project, Server, TOY, words};

#[test]
fn a_drive_letter_is_the_same_in_either_case_escaped_or_not() {
    let (_project, mut server, _) = toy("");
    let mut buffer = Buffer::open(&mut server, "file:///c%3A/a%20b/a.json", "1");
    for (uri, text, colour) in [
        ("file:///C:/a%20b/a.json", "null", "constant:null"),
        ("file:///C%3a/a b/a.json", "2", "number:2"),
    ] {
        buffer.uri = uri.into();
        buffer.set_text(&mut server, text);
        assert_eq!(buffer.colours(&mut server), [colour]);
    }
    // Diagnostics go to the spelling that the document was opened with.
    server.published("file:///c%3A/a%20b/a.json", |params| params["version"] == 2);
    let other = json!({"textDocument": {"uri": "file:///d:/a%20b/a.json"}});
    assert_eq!(server.request("textDocument/semanticTokens/full", other), Value::Null);
}

#[test]
fn a_windows_share_as_neovim_writes_it_works_in_every_message() {
    let (project, mut server, _) = toy("");
    // There it is a real folder, from which the project's grammars cannot be seen.
    if cfg!(windows) {
        project.write("../config/derilex/grammars/toy.dlx", TOY);
    }
    let uri = |name| format!("file://%5c%5cwsl$%5cUbuntu%5c{name}");
    assert_eq!(grammar_for(&mut server, &uri("a.toy"), "")["name"], "toy");
    assert_eq!(grammar_for(&mut server, &uri("a.txt"), ""), Value::Null);
    let mut buffer = Buffer::open(&mut server, &uri("a.toy"), "let @");
    assert_eq!(buffer.colours(&mut server), ["keyword:let"]);
    assert_eq!(buffer.diagnostics(&mut server).len(), 1);
    let place = json!({"uri": buffer.uri, "position": buffer.position(0)});
    assert!(server.execute("derilex.explainToken", place).unwrap().is_object());

    let grammar = Buffer::open(&mut server, &uri("a.dlx"), "let a = 'a'\ntype = a");
    let mut params = grammar.params();
    params["position"] = grammar.position(grammar.text.len() - 1);
    assert_eq!(server.request("textDocument/definition", params)[0]["uri"], grammar.uri);
}

#[test]
fn what_is_no_uri_has_no_grammar() {
    let (_project, mut server, _) = toy("");
    for uri in ["", "a.toy", "file://%00/a.toy", "file://[/a.toy", "file://%5c%5c?%5c"] {
        assert_eq!(grammar_for(&mut server, uri, ""), Value::Null, "{uri}");
    }
}

#[test]
fn the_old_side_of_a_diff_has_the_grammars_of_its_file_and_replaces_none() {
    let project = Project::new();
    let grammar = words("toy", "type").replace("*.toy", "conf/*.toy");
    project.write("sub/.derilex/toy.dlx", &grammar);
    let mut server = Server::start(&project);
    let old = |name| project.uri(name).replace("file://", "git:") + "?%7B%22ref%22%3A%22~%22%7D";
    assert_eq!(grammar_for(&mut server, &old("sub/a.toy"), ""), Value::Null);
    Buffer::open(&mut server, &old("sub/.derilex/toy.dlx"), &grammar.replace("type", "class"));
    let mut buffer = Buffer::open(&mut server, &old("sub/conf/a.toy"), "x");
    assert_eq!(buffer.colours(&mut server), ["type:x"]);
}
