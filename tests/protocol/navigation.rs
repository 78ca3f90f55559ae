//! Definitions, references, renaming and explanations that cross from one grammar into another.

use serde_json::{Value, json};

use super::range;
use crate::support::{Buffer, Project, Server};

const BASE: &str = "let word = /[a-z]+/\ntype = word\n";
const USER: &str = "files '*.toy'\nuse base\nuse json\nclass = '😀' base.word\ninclude base\n\
                    _ = '<' -> embed json until '>'\n";
const REQUEST_FAILED: i64 = -32803;

/// `toy` is open. `other` also uses `base`; `stranger` has a `word` of its own.
fn start(options: Value) -> (Project, Server, Buffer) {
    let project = Project::with_grammar(USER);
    project.write(".derilex/base.dlx", BASE);
    project.write(".derilex/other.dlx", "use base\nlet taken = 'x'\nenum = base.word taken");
    project.write(".derilex/stranger.dlx", "use json\nlet word = 'x'\nenum = word\ninclude json");
    let mut server = Server::start_with_options(&project, options);
    let user = Buffer::open(&mut server, &project.uri(".derilex/toy.dlx"), USER);
    (project, server, user)
}

/// Asks with the cursor in the last `at`.
fn ask(server: &mut Server, buffer: &Buffer, method: &str, at: &str) -> Result<Value, i64> {
    let mut params = buffer.params();
    params["position"] = buffer.position(buffer.text.rfind(at).unwrap() + 1);
    params["newName"] = "name".into();
    params["context"] = json!({"includeDeclaration": true, "triggerKind": 1});
    server.try_request(&format!("textDocument/{method}"), params)
}

/// Each as `file line:column`, sorted.
fn places<'a>(locations: impl Iterator<Item = (&'a str, &'a Value)>) -> Vec<String> {
    let mut all = Vec::from_iter(locations.map(|(uri, located)| {
        let (file, start) = (uri.rsplit('/').next().unwrap(), &located["range"]["start"]);
        format!("{file} {}:{}", start["line"], start["character"])
    }));
    all.sort();
    all
}

fn locations(answer: Result<Value, i64>) -> Vec<String> {
    places(answer.unwrap().as_array().unwrap().iter().map(|it| (it["uri"].as_str().unwrap(), it)))
}

#[test]
fn a_definition_is_found_in_the_used_grammars_unsaved_text() {
    let (project, mut server, user) = start(Value::Null);
    let found = ask(&mut server, &user, "definition", "word");
    let expected =
        json!([{"uri": project.uri(".derilex/base.dlx"), "range": range([0, 4], [0, 8])}]);
    assert_eq!(found, Ok(expected));
    Buffer::open(&mut server, &project.uri(".derilex/base.dlx"), &format!("\n\n{BASE}"));
    assert_eq!(locations(ask(&mut server, &user, "definition", "word")), ["base.dlx 2:4"]);
    let hover = ask(&mut server, &user, "hover", "word").unwrap();
    assert!(hover["contents"].to_string().contains("abc"), "{hover}");
}

#[test]
fn references_and_renaming_reach_the_definition_and_every_user_from_either_side() {
    let (project, mut server, user) = start(Value::Null);
    let all = ["base.dlx 0:4", "base.dlx 1:7", "other.dlx 2:12", "toy.dlx 3:18"];
    let check = |server: &mut Server, buffer: &Buffer| {
        assert_eq!(locations(ask(server, buffer, "references", "word")), all);
        let renamed = ask(server, buffer, "rename", "word").unwrap();
        let changes = renamed["changes"].as_object().unwrap().iter();
        let edits = changes.flat_map(|(uri, edits)| {
            edits.as_array().unwrap().iter().map(move |edit| (uri.as_str(), edit))
        });
        assert_eq!(places(edits.inspect(|(_, edit)| assert_eq!(edit["newText"], "name"))), all);
    };
    check(&mut server, &user);
    user.close(&mut server);
    let base = Buffer::open(&mut server, &project.uri(".derilex/base.dlx"), BASE);
    check(&mut server, &base);
}

#[test]
#[cfg(target_os = "linux")]
fn a_rename_is_for_what_is_on_disk_before_any_poll() {
    let (project, ..) = start(Value::Null);
    let mut server = Server::start_watching(&project, "poll");
    let user = Buffer::open(&mut server, &project.uri(".derilex/toy.dlx"), USER);
    for line in 1..6 {
        let other = format!("use base{}enum = base.word", "\n".repeat(line));
        project.write(".derilex/other.dlx", other);
        let changes = ask(&mut server, &user, "rename", "word").unwrap()["changes"].take();
        assert_eq!(changes[project.uri(".derilex/other.dlx")][0]["range"]["start"]["line"], line);
    }
}

#[test]
fn a_rename_reaches_users_in_folders_where_nothing_is_open() {
    let (project, mut server, user) = start(Value::Null);
    let far = ["sub/.derilex/far.dlx", "drafts/loose.dlx"];
    far.iter().for_each(|name| _ = project.write(name, "use base\nenum = base.word"));
    let changes = ask(&mut server, &user, "rename", "word").unwrap()["changes"].take();
    for name in far {
        assert_eq!(changes[project.uri(name)][0]["range"], range([1, 12], [1, 16]), "{name}");
    }
}

#[test]
fn the_scheme_of_bundled_grammars_is_declared() {
    let project = Project::new();
    let mut server = Server::spawn(&mut project.command(&["lsp"]));
    let result = server.request("initialize", json!({"capabilities": {}}));
    let declared = &result["capabilities"]["workspace"]["textDocumentContent"];
    assert_eq!(*declared, json!({"schemes": ["derilex"]}));
}

#[test]
fn a_rename_that_one_file_cannot_take_is_refused_whole() {
    let (project, mut server, user) = start(Value::Null);
    let clashing = format!("{BASE}let name = 'x'\nenum = name");
    Buffer::open(&mut server, &project.uri(".derilex/base.dlx"), &clashing);
    assert_eq!(ask(&mut server, &user, "rename", "word"), Err(REQUEST_FAILED));
}

#[test]
fn a_bundled_definition_can_be_visited_and_not_renamed() {
    let (_, text) = derilex_grammars::BUNDLED.iter().find(|one| one.0 == "json").unwrap();
    let name = text.lines().find_map(|line| line.strip_prefix("let ")?.split(' ').next()).unwrap();
    for opens_bundled in [true, false] {
        let (_project, mut server, mut user) = start(json!({"bundledSources": opens_bundled}));
        user.replace(&mut server, "base.word", &format!("'x' json.{name}"));
        let found = ask(&mut server, &user, "definition", name).unwrap();
        assert_eq!(found[0]["uri"].as_str(), opens_bundled.then_some("derilex://bundled/json.dlx"));
        for method in ["prepareRename", "rename"] {
            assert_eq!(ask(&mut server, &user, method, name), Err(REQUEST_FAILED));
        }
    }
}

#[test]
fn a_token_leads_to_its_rule_in_a_used_grammar_or_a_guest() {
    let (project, mut server, mut user) = start(json!({"bundledSources": true}));
    project.write(".derilex/guest.dlx", "\n\n\nmacro = '!'");
    server.notify("textDocument/didSave", user.params());
    user.edit(&mut server, 0..0, "_ = (tag: 'guest') ':' -> embed language(tag) until ';'\n");
    let buffer = Buffer::open(&mut server, &project.uri("a.toy"), "x<1>guest:!");
    let mut rule = |offset| {
        let place = json!({"uri": buffer.uri, "position": buffer.position(offset)});
        let answer = server.execute("derilex.explainToken", place).unwrap();
        assert!(answer["markdown"].as_str().unwrap().contains('`'));
        places([(answer["rule"]["uri"].as_str().unwrap(), &answer["rule"])].into_iter()).remove(0)
    };
    assert_eq!([0, 1, 10].map(&mut rule), ["base.dlx 1:0", "toy.dlx 6:0", "guest.dlx 3:0"]);
    assert!(rule(2).starts_with("json.dlx "));
}

#[test]
fn use_is_completed_with_the_other_grammars_the_nearest_first() {
    let (_project, mut server, mut user) = start(Value::Null);
    user.replace(&mut server, "use json", "use js");
    let items = ask(&mut server, &user, "completion", "s\nclass").unwrap();
    let labels = Vec::from_iter(items.as_array().unwrap().iter().map(|item| &item["label"]));
    assert_eq!(labels[..3], ["base", "other", "stranger"]);
    assert_eq!(labels.len(), 3 + derilex_grammars::BUNDLED.len());
    assert_eq!(items[0]["textEdit"]["range"], range([2, 4], [2, 6]));
}
