//! Grammars that use others, or meet them as guests.

use std::fs;

use serde_json::{Value, json};

use super::{REFRESH, follow_notices, follow_refreshes, grammar_for, range, take_errors};
use crate::support::{Buffer, Project, Server, words};

const BASE: &str = ".derilex/base.dlx";
const USER: &str = "files '*.toy'\nuse middle\ninclude middle\n";

/// `toy` uses `middle`, which uses `base`.
fn chain() -> (Project, Server, Buffer) {
    let project = Project::with_grammar(USER);
    project.write(".derilex/middle.dlx", "use base\ninclude base\n");
    project.write(BASE, words("base", "type"));
    let mut server = Server::start(&project);
    let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "x");
    assert_eq!(buffer.colours(&mut server), ["type:x"]);
    (project, server, buffer)
}

#[test]
fn a_used_grammar_recolours_its_users_documents_saved_or_not() {
    let (project, mut server, mut buffer) = chain();
    project.write(BASE, words("base", "class"));
    follow_refreshes(&mut server, &mut buffer, &["class:x"]);
    let mut base = Buffer::open(&mut server, &project.uri(BASE), &words("base", "class"));
    for pair in ["class", "enum", "type", "class", "macro"].windows(2) {
        base.replace(&mut server, pair[0], pair[1]);
        assert_eq!(buffer.colours(&mut server), [format!("{}:x", pair[1])]);
    }
    server.backlog.clear();
    base.close(&mut server);
    follow_refreshes(&mut server, &mut buffer, &["class:x"]);
}

#[test]
fn documents_that_do_not_depend_on_an_edit_keep_their_tokens() {
    let (project, mut server, mut buffer) = chain();
    let mut other =
        Buffer::open(&mut server, &project.uri(".derilex/other.dlx"), &words("o", "type"));
    other.replace(&mut server, "type", "class");
    assert!(buffer.fetch(&mut server)["edits"].is_array());
    // Nor does a mistake that is undone cost them.
    let mut base = Buffer::open(&mut server, &project.uri(BASE), &words("base", "type"));
    for (old, new) in [("type", "type ("), ("type (", "type")] {
        base.replace(&mut server, old, new);
        assert!(buffer.fetch(&mut server)["edits"].is_array());
    }
    assert!(server.backlog.iter().all(|message| message["method"] != REFRESH));
}

#[test]
fn a_broken_or_missing_used_grammar_leaves_the_last_colours_and_an_error_on_the_use_line() {
    let (project, mut server, mut buffer) = chain();
    let user = Buffer::open(&mut server, &project.uri(".derilex/toy.dlx"), USER);
    assert_eq!(user.diagnostics(&mut server), [] as [Value; 0]);
    assert_eq!(grammar_for(&mut server, &buffer.uri, "").get("error"), None);
    fs::rename(project.write("next", "type = missing"), project.path(BASE)).unwrap();
    assert_eq!(take_errors(&mut server, &user.uri)[0]["range"]["start"]["line"], 1);
    let error = &follow_notices(&mut server, &buffer.uri, |it| it["error"].is_object())["error"];
    assert_eq!(
        error["location"],
        json!({"uri": project.uri(BASE), "range": range([0, 7], [0, 14])})
    );
    assert_eq!(buffer.colours(&mut server), ["type:x"]);

    fs::remove_file(project.path(BASE)).unwrap();
    let middle = project.uri(".derilex/middle.dlx");
    follow_notices(&mut server, &buffer.uri, |it| it["error"]["location"]["uri"] == middle);
    assert_eq!(buffer.colours(&mut server), ["type:x"]);
    server.backlog.clear();
    project.write("../config/derilex/grammars/base.dlx", words("base", "enum"));
    follow_refreshes(&mut server, &mut buffer, &["enum:x"]);
    server.published(&user.uri, |params| params["diagnostics"] == json!([]));
}

#[test]
fn a_used_grammar_that_is_opened_broken_falls_back_on_its_file() {
    let (project, ..) = chain();
    let mut server = Server::start(&project);
    Buffer::open(&mut server, &project.uri(BASE), "class = (");
    assert_eq!(
        Buffer::open(&mut server, &project.uri("a.toy"), "x").colours(&mut server),
        ["type:x"]
    );
}

#[test]
fn a_circle_is_an_error_and_mending_it_is_noticed() {
    let (project, mut server, mut buffer) = chain();
    let mut base = Buffer::open(&mut server, &project.uri(BASE), "use toy\nclass = 'x'");
    assert_eq!(take_errors(&mut server, &base.uri)[0]["range"]["start"]["line"], 0);
    assert_eq!(buffer.colours(&mut server), ["type:x"]);
    assert!(grammar_for(&mut server, &buffer.uri, "")["error"].is_object());
    base.replace(&mut server, "use toy", "");
    assert_eq!(buffer.colours(&mut server), ["class:x"]);
}

#[test]
fn use_looks_beside_the_file_then_from_its_folder_and_passes_over_the_file_itself() {
    let project = Project::new();
    project.write("../syntax/toy.dlx", "files '*.toy'\nuse json\ninclude json");
    // The document's folder has no say in it.
    project.write(".derilex/json.dlx", "use json\nmacro = 'null'\ninclude json");
    let options = json!({"grammars": [project.path("../syntax/toy.dlx")]});
    let mut server = Server::start_with_options(&project, options);
    let mut extended = Buffer::open_as(&mut server, &project.uri("a.txt"), "json", "null 1");
    assert_eq!(extended.colours(&mut server), ["macro:null", "number:1"]);
    let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "null");
    assert_eq!(buffer.colours(&mut server), ["constant:null"]);
    for (path, label) in [("../.derilex/json.dlx", "type"), ("../syntax/json.dlx", "class")] {
        project.write(path, words("none", label));
        follow_refreshes(&mut server, &mut buffer, &[&format!("{label}:null")]);
    }
}

/// In `<tag>text</`, the tag names the text's grammar.
const HOST: &str =
    "files '*.page'\n_ = '<' (name: /[a-z.]*/) '>' -> embed language(name) until '</'\nelse skip";

#[test]
fn a_guest_is_followed_as_it_appears_changes_breaks_and_vanishes() {
    let project = Project::new();
    project.write("../config/derilex/grammars/page.dlx", HOST);
    let mut server = Server::start(&project);
    let mut buffer = Buffer::open(&mut server, &project.uri("sub/a.page"), "<t>x</<json>1</");
    let mut elsewhere = Buffer::open(&mut server, &project.uri("a.page"), "<t>x</");
    assert_eq!(buffer.colours(&mut server), ["number:1"]);
    let path = project.write("sub/.derilex/toy.dlx", words("T", "type"));
    follow_refreshes(&mut server, &mut buffer, &["type:x", "number:1"]);

    let mut guest =
        Buffer::open(&mut server, &project.uri("sub/.derilex/toy.dlx"), &words("t", "class"));
    assert_eq!(buffer.colours(&mut server), ["class:x", "number:1"]);
    guest.replace(&mut server, "class", "enum");
    assert_eq!(buffer.colours(&mut server), ["enum:x", "number:1"]);
    guest.set_text(&mut server, "(");
    assert_eq!(buffer.colours(&mut server), ["enum:x", "number:1"]);
    assert!(elsewhere.colours(&mut server).is_empty());

    guest.close(&mut server);
    fs::remove_file(path).unwrap();
    follow_refreshes(&mut server, &mut buffer, &["number:1"]);
}

#[test]
fn a_guest_that_was_never_met_costs_nothing_and_is_fresh_when_it_is() {
    let project = Project::with_grammar(HOST);
    let mut server = Server::start(&project);
    let mut guest = Buffer::open(&mut server, &project.uri(".derilex/t.dlx"), "type = 'x'");
    let mut buffer = Buffer::open(&mut server, &project.uri("a.page"), "<>x");
    assert!(buffer.colours(&mut server).is_empty());
    guest.replace(&mut server, "type", "class");
    assert!(buffer.fetch(&mut server)["edits"].is_array());
    buffer.edit(&mut server, 1..1, "t");
    assert_eq!(buffer.colours(&mut server), ["class:x"]);
}

#[test]
fn a_bundled_grammar_is_compiled_only_when_it_is_met_and_only_once() {
    let project = Project::with_grammar(HOST);
    let mut server = Server::spawn(project.command(&["lsp"]).env("DERILEX_LOG", "debug"));
    server.initialize(json!({}));
    let unserved = json!({"uri": project.uri("run"), "firstLine": "#!/bin/unknown"});
    assert_eq!(server.request("derilex/grammarFor", unserved), Value::Null);
    assert_eq!(grammar_for(&mut server, &project.uri("a.rs"), "")["name"], "rust");
    for (name, text) in
        [("a.page", "<json>1</"), ("sub/b.page", "<json>1</<none>"), ("a.json", "1")]
    {
        assert_eq!(
            Buffer::open(&mut server, &project.uri(name), text).colours(&mut server),
            ["number:1"]
        );
    }
    // The log is written in order, so this line shows that all others are there.
    server.notify("textDocument/didClose", json!({}));
    server.eventually(|server| server.log().contains("ignored a"));
    let log = server.log();
    let compiled = log.lines().filter_map(|line| Some(line.split_once("compiling <bundled>/")?.1));
    assert_eq!(Vec::from_iter(compiled), ["json.dlx"]);
}
