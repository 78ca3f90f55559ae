//! Order, bursts, cancellation and panics. No test here needs a quick machine: the clock only shows
//! that something did not come too soon, and the slow document takes hundreds of times as long as
//! anything that must overtake it.

use std::time::Instant;

use serde_json::json;

use super::{REFRESH, range, toy};
use crate::support::{Buffer, PIECES, Project, Server, TOY, random_text};

const CANCELLED: i64 = -32800;
const CONTENT_MODIFIED: i64 = -32801;

/// Its grammar needs a new automaton state for nearly every character.
fn open_slow(project: &Project, server: &mut Server) -> Buffer {
    project.write(".derilex/slow.dlx", "files '*.slow'\nstring = /[ab]*a[ab]{24}/\n_ = /[ab\\n]/");
    let random = &mut fastrand::Rng::with_seed(1);
    let lines: Vec<_> = (0..8000).map(|_| random_text(&["a", "b"], 250, random)).collect();
    Buffer::open(server, &project.uri("a.slow"), &lines.join("\n"))
}

fn is_unanswered(server: &Server, id: i64) -> bool {
    !server.backlog.iter().any(|message| message["id"] == id && message.get("method").is_none())
}

#[test]
fn a_burst_of_edits_is_applied_in_order() {
    let project = Project::with_grammar(TOY);
    let capabilities = json!({"workspace": {"semanticTokens": {"refreshSupport": true}}});
    let options = json!({"refreshAfterEdit": true});
    let params = json!({"capabilities": capabilities, "initializationOptions": options});
    let start = Instant::now();
    // This client never answers a refresh request.
    let mut server = Server::start_with(&project, params);
    let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "");
    buffer.fetch(&mut server);
    let random = &mut fastrand::Rng::with_seed(2);
    let mut ids = Vec::new();
    for round in 0..3000 {
        let change = buffer.random_change(PIECES, random);
        buffer.send(&mut server, vec![change]);
        ids.extend((round % 10 == 0).then(|| buffer.ask(&mut server)));
    }
    buffer.assert_as_if_fresh(&mut server);
    buffer.diagnostics(&mut server);
    assert!(ids.into_iter().all(|id| matches!(server.response(id), Ok(_) | Err(CONTENT_MODIFIED))));
    server.take_call(REFRESH);
    let further = server.backlog.iter().filter(|message| message["method"] == REFRESH).count();
    assert!(further as u128 * 15 <= start.elapsed().as_millis(), "refreshes are 15 ms apart");
}

#[test]
fn a_request_sees_the_edits_before_it_and_none_after() {
    let (_project, mut server, mut buffer) = toy("");
    buffer.diagnostics(&mut server);
    for burst in 0..50 {
        let start = Instant::now();
        let ask = |_| {
            buffer.edit(&mut server, 0..0, "1");
            buffer.ask(&mut server)
        };
        for (number, id) in (1..).zip([(); 4].map(ask)) {
            match server.response(id) {
                Ok(answer) => assert_eq!(answer["data"][2], 4 * burst + number),
                Err(code) => {
                    assert!(code == CONTENT_MODIFIED && number < 4);
                    assert!(start.elapsed().as_millis() >= 30, "it kept no edit waiting that long");
                }
            }
        }
    }
}

#[test]
fn a_slow_document_holds_up_neither_others_nor_its_visible_range() {
    let (project, mut server, mut buffer) = toy("let");
    let slow = open_slow(&project, &mut server);
    let full = slow.ask(&mut server);
    buffer.edit(&mut server, 0..3, "if");
    assert_eq!(buffer.colours(&mut server), ["keyword:if"]);
    let mut params = slow.params();
    params["range"] = range([0, 0], [2, 0]);
    assert_ne!(server.request("textDocument/semanticTokens/range", params)["data"], json!([]));
    assert!(is_unanswered(&server, full));
    slow.close(&mut server);
    assert_eq!(server.response(full), Err(CONTENT_MODIFIED));
}

#[test]
fn slow_work_is_cancelled_and_overtaken() {
    let (project, mut server, _) = toy("");
    let mut slow = open_slow(&project, &mut server);
    let id = slow.ask(&mut server);
    server.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(server.response(id), Err(CANCELLED));

    let ids = [slow.ask(&mut server), slow.ask(&mut server)];
    slow.edit(&mut server, 0..slow.text.len(), &"a".repeat(25));
    assert_eq!(ids.map(|id| server.response(id)), [Err(CONTENT_MODIFIED), Err(CONTENT_MODIFIED)]);
    assert_eq!(slow.colours(&mut server), [format!("string:{}", slow.text)]);
}

#[test]
fn after_a_cancelled_request_the_older_result_id_still_works() {
    let (_project, mut server, mut buffer) = toy("let x = 1\nif y\n");
    buffer.fetch(&mut server);
    for round in 0..20 {
        buffer.edit(&mut server, 4..4, "\"a\" ");
        let id = buffer.ask(&mut server);
        if round % 2 == 0 {
            server.notify("$/cancelRequest", json!({"id": id}));
        }
        // The editor throws the answer away, whatever it is.
        assert!(matches!(server.response(id), Ok(_) | Err(CANCELLED)));
        buffer.edit(&mut server, 0..0, "1\n");
        assert!(buffer.fetch(&mut server)["edits"].is_array(), "a full answer in round {round}");
        buffer.assert_as_if_fresh(&mut server);
    }
}

/// Only a debug build has a way to ask for a panic.
#[test]
fn a_panic_fails_its_request_and_nothing_else() {
    let (_project, mut server, mut buffer) = toy("let x");
    let code = if cfg!(debug_assertions) { -32603 } else { -32601 };
    for params in [json!({}), json!({"uri": buffer.uri})] {
        buffer.fetch(&mut server);
        assert_eq!(server.try_request("derilex/panic", params), Err(code));
        buffer.edit(&mut server, 4..5, "y");
        assert_eq!(buffer.colours(&mut server), ["keyword:let", "variable:y"]);
    }
    if cfg!(debug_assertions) {
        server.eventually(|server| server.log().matches("asked to panic").count() == 2);
    }
}

#[test]
fn structure_requests_give_way_to_colours_and_to_edits() {
    let project = Project::new();
    let mut server = Server::start(&project);
    let mut slow = open_slow(&project, &mut server);
    let mut params = slow.params();
    params["position"] = slow.position(0);
    params["range"] = range([0, 0], [2, 0]);
    let methods = ["textDocument/foldingRange", "textDocument/documentSymbol", "derilex/brackets"];
    let ids = methods.map(|method| server.send_request(method, params.clone()));
    assert_ne!(server.request("textDocument/semanticTokens/range", params)["data"], json!([]));
    assert!(ids.iter().all(|&id| is_unanswered(&server, id)));
    slow.edit(&mut server, 0..0, "a");
    assert_eq!(ids.map(|id| server.response(id)), [const { Err(CONTENT_MODIFIED) }; 3]);
}
