//! The options with which plugins narrow or widen the choice of grammars.

use serde_json::{Value, json};

use super::{CHANGED, codes, follow_notices, follow_refreshes, grammar_for, toy};
use crate::support::{Buffer, Project, Server, words};

fn configure(server: &mut Server, fields: Value) {
    server.backlog.clear();
    server.notify("derilex/configure", fields);
}

#[test]
fn contributed_grammars_rank_between_the_users_and_the_bundled_ones() {
    let project = Project::new();
    project.write("../one/derilex/a.dlx", words("json", "type"));
    project.write("../two/b.dlx", words("json", "class"));
    let options = json!({"contributed": ["missing", project.path("../one/derilex")]});
    let mut server = Server::start_with_options(&project, options);
    let mut buffer = Buffer::open(&mut server, &project.uri("a.json"), "null");
    assert_eq!(buffer.colours(&mut server), ["type:null"]);
    assert_eq!(grammar_for(&mut server, &buffer.uri, "")["source"], "plugin");
    assert!(server.backlog.iter().all(|message| message["method"] != "window/showMessage"));

    configure(&mut server, json!({"contributed": [project.uri("../two/b.dlx")]}));
    follow_notices(&mut server, &buffer.uri, |answer| answer["name"] == "b");
    follow_refreshes(&mut server, &mut buffer, &["class:null"]);
    let users = project.write("../config/derilex/grammars/c.dlx", words("json", "enum"));
    follow_refreshes(&mut server, &mut buffer, &["enum:null"]);
    std::fs::remove_file(users).unwrap();
    configure(&mut server, json!({"contributed": {}}));
    follow_refreshes(&mut server, &mut buffer, &["constant:null"]);
}

#[test]
fn an_excluded_grammar_serves_nothing_unless_it_is_chosen() {
    let project = Project::with_grammar(&words("json", "type"));
    let mut server = Server::start_with_options(&project, json!({"exclude": ["TOY", "derilex"]}));
    let mut buffer = Buffer::open(&mut server, &project.uri("a.json"), "null");
    assert_eq!(buffer.colours(&mut server), ["constant:null"]);
    assert_eq!(grammar_for(&mut server, &project.uri("a.dlx"), "")["name"], "derilex");
    configure(&mut server, json!({"exclude": ["toy", "json"]}));
    follow_refreshes(&mut server, &mut buffer, &[]);
    configure(&mut server, json!({"contributed": []}));
    assert_eq!(grammar_for(&mut server, &buffer.uri, "json"), Value::Null);
    server.execute("derilex.useGrammar", json!({"uri": buffer.uri, "grammar": "toy"})).unwrap();
    assert_eq!(buffer.colours(&mut server), ["type:null"]);
}

#[test]
fn none_can_be_chosen() {
    let (_project, mut server, mut buffer) = toy("let @");
    assert_eq!(codes(&buffer.diagnostics(&mut server)), ["unmatched"]);
    let pin = |server: &mut Server, uri: &str, grammar: Value| {
        server.execute("derilex.useGrammar", json!({"uri": uri, "grammar": grammar}))
    };
    pin(&mut server, &buffer.uri, json!(false)).unwrap();
    follow_refreshes(&mut server, &mut buffer, &[]);
    assert_eq!(buffer.diagnostics(&mut server), [] as [Value; 0]);
    assert_eq!(pin(&mut server, &buffer.uri, json!(true)), Err(-32602));
    assert_eq!(grammar_for(&mut server, &buffer.uri, ""), Value::Null);
    pin(&mut server, &buffer.uri, Value::Null).unwrap();
    server.take_call(CHANGED);
    assert_eq!(buffer.colours(&mut server), ["keyword:let"]);
}

#[test]
fn a_bundled_grammar_that_nobody_asked_for_gives_colours_only() {
    let project = Project::with_grammar(&words("toy", "type"));
    let mut server = Server::start_with_options(&project, json!({"bundledDiagnostics": []}));
    for (name, text) in [("a.toy", "@"), ("a.dlx", "(")] {
        assert!(
            !Buffer::open(&mut server, &project.uri(name), text)
                .diagnostics(&mut server)
                .is_empty()
        );
    }
    let mut buffer = Buffer::open_as(&mut server, &project.uri("a.json"), "mine", "1 @");
    assert_eq!(buffer.colours(&mut server), ["number:1"]);
    assert!(buffer.diagnostics(&mut server).is_empty());
    let steps =
        [json!(["JSON"]), json!(["toml"]), json!(["mine"]), json!({}), json!(true), json!([])];
    for (step, wanted) in steps.into_iter().enumerate() {
        configure(&mut server, json!({"bundledDiagnostics": wanted}));
        assert_eq!(buffer.diagnostics(&mut server).is_empty(), step % 2 == 1, "{wanted}");
    }
    server.execute("derilex.useGrammar", json!({"uri": buffer.uri, "grammar": "json"})).unwrap();
    assert_eq!(codes(&buffer.diagnostics(&mut server)), ["unmatched"]);
    assert!(buffer.fetch(&mut server)["edits"].is_array(), "the tokens were kept throughout");
}

/// A plugin may send its settings again on each notice, and that must come to an end.
#[test]
fn only_settings_that_differ_cause_a_notice() {
    let project = Project::new();
    let mut server = Server::start_with_options(&project, json!({"exclude": ["json"]}));
    let mut notices = |fields| {
        configure(&mut server, fields);
        // The second answer comes after all that the first message has caused.
        let _ = [(); 2].map(|()| grammar_for(&mut server, "untitled:1", ""));
        server.backlog.iter().filter(|message| message["method"] == CHANGED).count()
    };
    assert_eq!(
        [json!({}), json!({"exclude": ["json"]}), json!({"exclude": []})].map(&mut notices),
        [0, 0, 1]
    );
}
