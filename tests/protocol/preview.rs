//! Open grammars: their diagnostics, and their unsaved text standing in for the file.

use serde_json::json;

use super::{codes, follow_refreshes};
use crate::support::{Buffer, Project, Server, words};

const GRAMMAR: &str = ".derilex/toy.dlx";

fn start() -> (Project, Server, Buffer, Buffer) {
    let project = Project::with_grammar(&words("toy", "type"));
    let mut server = Server::start(&project);
    let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "x");
    assert_eq!(buffer.colours(&mut server), ["type:x"]);
    let grammar = Buffer::open(&mut server, &project.uri(GRAMMAR), &words("toy", "type"));
    (project, server, grammar, buffer)
}

#[test]
fn the_very_next_request_sees_an_edit_to_the_grammar() {
    let (_project, mut server, mut grammar, mut buffer) = start();
    for pair in ["type", "class", "type"].repeat(20).windows(2) {
        grammar.replace(&mut server, pair[0], pair[1]);
        assert_eq!(buffer.colours(&mut server), [format!("{}:x", pair[1])]);
    }
}

#[test]
fn edits_refresh_colours_and_squiggles_until_the_grammar_is_closed() {
    let (project, mut server, mut grammar, mut buffer) = start();
    grammar.replace(&mut server, "a-z", "0-9");
    follow_refreshes(&mut server, &mut buffer, &[]);
    server.published(&buffer.uri, |params| params["diagnostics"][0]["code"] == "unmatched");
    project.write(GRAMMAR, words("toy", "class"));
    server.notify("textDocument/didSave", grammar.params());
    assert!(buffer.colours(&mut server).is_empty());
    grammar.close(&mut server);
    follow_refreshes(&mut server, &mut buffer, &["class:x"]);
}

#[test]
fn a_broken_buffer_keeps_the_last_good_colours_and_has_only_its_own_errors() {
    let (_project, mut server, mut grammar, mut buffer) = start();
    grammar.replace(&mut server, "type", "class");
    assert_eq!(buffer.colours(&mut server), ["class:x"]);
    for text in ["", "files \"*.other\"\ntype = (", "type = 'x' §"] {
        grammar.set_text(&mut server, text);
        let diagnostics = grammar.diagnostics(&mut server);
        assert!(!diagnostics.is_empty() && !codes(&diagnostics).contains(&"unmatched"));
        assert_eq!(buffer.colours(&mut server), ["class:x"]);
    }
    assert!(grammar.colours(&mut server).contains(&"string:'x'".into()));
}

#[test]
fn a_grammar_opened_broken_falls_back_on_its_file() {
    let project = Project::with_grammar(&words("toy", "type"));
    let mut server = Server::start(&project);
    Buffer::open(&mut server, &project.uri(GRAMMAR), "class = (");
    assert_eq!(
        Buffer::open(&mut server, &project.uri("a.toy"), "x").colours(&mut server),
        ["type:x"]
    );
}

#[test]
fn a_grammar_that_was_never_saved_serves_too() {
    let project = Project::new();
    let mut server = Server::start(&project);
    let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "x");
    assert!(buffer.colours(&mut server).is_empty());
    let mut grammar = Buffer::open(&mut server, &project.uri(GRAMMAR), "files '*'\ntype = any");
    assert_eq!(buffer.colours(&mut server), ["type:x"]);
    assert_eq!(grammar.colours(&mut server)[0], "keyword:files");
    grammar.close(&mut server);
    assert!(buffer.colours(&mut server).is_empty());
}

#[test]
fn a_file_that_is_broken_on_disk_shows_its_errors_again_when_it_is_closed() {
    let (project, mut server, grammar, _buffer) = start();
    assert!(grammar.diagnostics(&mut server).is_empty());
    project.write(GRAMMAR, "type = (");
    grammar.close(&mut server);
    let errors = server.published(&grammar.uri, |params| params["diagnostics"] != json!([]));
    assert_eq!(errors[0]["severity"], 1);
}

#[test]
fn verdicts_come_with_a_witness_and_related_places() {
    let (_project, mut server, mut grammar, _) = start();
    grammar.edit(&mut server, grammar.text.len()..grammar.text.len(), "keyword = \"if\"\n");
    let diagnostics = grammar.diagnostics(&mut server);
    assert_eq!(codes(&diagnostics), ["unreachable-rule"]);
    assert_eq!(diagnostics[0]["data"]["witness"], "if");
    assert!(diagnostics[0]["message"].as_str().unwrap().contains("\"if\""));
    let related = &diagnostics[0]["relatedInformation"][0]["location"];
    assert_eq!(
        [&related["uri"], &related["range"]["start"]["line"]],
        [&json!(grammar.uri), &json!(2)]
    );
}

#[test]
fn a_grammar_has_at_most_100_diagnostics() {
    let (_project, mut server, mut grammar, _) = start();
    grammar
        .set_text(&mut server, &(0..300).map(|n| format!("type = name{n}\n")).collect::<String>());
    let diagnostics = grammar.diagnostics(&mut server);
    assert_eq!(diagnostics.len(), 100);
    assert!(diagnostics[99]["message"].as_str().unwrap().contains("201"), "{}", diagnostics[99]);
}
