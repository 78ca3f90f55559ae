//! Framing, malformed messages, and the session's beginning and end.

use std::io::Write;

use serde_json::{Value, json};

use super::{codes, range, start_in, toy};
use crate::support::{Buffer, Project, Run, Server, TOY};

const PARSE_ERROR: i64 = -32700;
const INVALID_REQUEST: i64 = -32600;
const METHOD_NOT_FOUND: i64 = -32601;
const INVALID_PARAMS: i64 = -32602;
const NOT_INITIALIZED: i64 = -32002;

#[test]
fn a_bad_message_gets_an_error_and_leaves_documents_intact() {
    let (_project, mut server, mut buffer) = toy("let x");
    let deep = "[".repeat(100_000);
    let bodies: [(&[u8], i64); 10] = [
        (b"{\"jsonrpc\":", PARSE_ERROR),
        (b"", PARSE_ERROR),
        (b"\xff\xfe\x00", PARSE_ERROR),
        (b"\"\\", PARSE_ERROR),
        (deep.as_bytes(), PARSE_ERROR),
        (b"{}", INVALID_REQUEST),
        (b"[]", INVALID_REQUEST),
        (b"null", INVALID_REQUEST),
        (br#"{"jsonrpc":"2.0","method":7}"#, INVALID_REQUEST),
        (br#"{"jsonrpc":"2.0","id":1.5,"method":"shutdown"}"#, INVALID_REQUEST),
    ];
    for (round, (body, code)) in bodies.into_iter().enumerate() {
        server.send_body(body);
        assert_eq!(server.response(Value::Null), Err(code), "body {round}");
        buffer.edit(&mut server, 4..5, "y");
        assert_eq!(buffer.colours(&mut server), ["keyword:let", "variable:y"]);
    }
}

#[test]
fn framing_recovers_from_garbage_and_wrong_lengths() {
    let (_project, mut server, mut buffer) = toy("let");
    let endless = "x".repeat(1 << 20);
    let garbage: [&[u8]; 7] = [
        b"hello\r\n\r\n",
        b"Content-Length: -1\r\n\r\n{}",
        b"Content-Length: many\r\n\r\n",
        b"Content-Type: text/plain\r\n\r\n{}",
        b"Content-Length: 3\r\n\r\n{\"too\": \"short\"}",
        b"Content-Length: 99999999999999999999999999\r\n\r\n{}",
        endless.as_bytes(),
    ];
    for bytes in garbage {
        server.send_bytes(bytes);
        assert_eq!(buffer.colours(&mut server), ["keyword:let"]);
    }
    let body = br#"{"jsonrpc":"2.0","id":"a","method":"shutdown"}"#;
    let header = format!("content-type: x; charset=utf8\r\ncontent-length:{}\r\n\r\n", body.len());
    [header.as_bytes(), body].concat().chunks(1).for_each(|byte| server.send_bytes(byte));
    assert_eq!(server.response("a"), Ok(Value::Null));
}

#[test]
fn a_length_past_the_cap_is_refused_before_its_body() {
    let (_project, mut server, mut buffer) = toy("let");
    server.send_bytes(b"Content-Length: 9000000000\r\n\r\n");
    assert_eq!(server.response(Value::Null), Err(INVALID_REQUEST));
    assert_eq!(buffer.colours(&mut server), ["keyword:let"]);
}

/// A `didChange` that inserts these raw bytes at the start.
fn raw_insertion(buffer: &Buffer, text: &[u8]) -> Vec<u8> {
    let params = json!({
        "textDocument": {"uri": buffer.uri, "version": buffer.version},
        "contentChanges": [{"range": range([0, 0], [0, 0]), "text": "TEXT"}],
    });
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params});
    let message = message.to_string();
    let (before, after) = message.split_once("TEXT").unwrap();
    [before.as_bytes(), text, after.as_bytes()].concat()
}

#[test]
fn text_that_is_not_unicode_keeps_its_width() {
    let project = Project::with_grammar(TOY);
    let cases: [(&str, &[u8], u32); 4] = [
        ("utf-16", br"\ud83d", 1),
        ("utf-16", br"\ude00\ud83d\ude00", 3),
        ("utf-16", b"\xe9\xe9", 2),
        ("utf-8", b"\xe9\xe9", 2),
    ];
    for (encoding, text, width) in cases {
        let mut server = start_in(&project, encoding);
        let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), " 12");
        server.send_body(&raw_insertion(&buffer, text));
        buffer.fetch(&mut server);
        let last = crate::support::decode(&buffer.data).pop().unwrap();
        assert_eq!(last[..3], [0, width as usize + 1, 2]);
    }
}

#[test]
fn after_a_lost_edit_there_are_no_colours_until_the_whole_text_comes() {
    let (_project, mut server, mut buffer) = toy("let");
    for is_json in [true, false] {
        assert_eq!(buffer.colours(&mut server), ["keyword:let"]);
        if is_json {
            buffer.send(&mut server, vec![json!({"range": {"start": "here"}, "text": "x"})]);
        } else {
            server.send_body(&raw_insertion(&buffer, b"a raw\nline break"));
        }
        buffer.edit(&mut server, 0..0, "if ");
        assert_eq!(codes(&buffer.diagnostics(&mut server)), ["out-of-sync"]);
        assert!(buffer.colours(&mut server).is_empty());
        buffer.set_text(&mut server, "let");
        assert!(buffer.diagnostics(&mut server).is_empty());
    }
}

#[test]
fn unknown_methods_and_wrong_parameters() {
    let (_project, mut server, mut buffer) = toy("let");
    for method in ["nonsense", "$/nonsense", "textDocument/formatting"] {
        let mut params = buffer.params();
        params["options"] = json!({"tabSize": 4, "insertSpaces": true});
        assert_eq!(server.try_request(method, params), Err(METHOD_NOT_FOUND), "{method}");
    }
    let full = "textDocument/semanticTokens/full";
    assert_eq!(server.try_request(full, json!({"textDocument": 1})), Err(INVALID_PARAMS));
    assert_eq!(server.try_request(full, Value::Null), Err(INVALID_PARAMS));
    assert_eq!(server.execute("nonsense", json!({})), Err(INVALID_PARAMS));
    assert_eq!(server.execute("derilex.explainToken", json!(1)), Err(INVALID_PARAMS));
    for method in ["nonsense", "$/cancelRequest", "textDocument/didChange", "textDocument/didOpen"]
    {
        server.notify(method, buffer.params());
        server.notify(method, json!([1]));
    }
    server.send_body(br#"{"jsonrpc":"2.0","id":777,"result":null}"#);
    assert_eq!(buffer.colours(&mut server), ["keyword:let"]);
    assert!(server.backlog.iter().all(|message| message.get("error").is_none()));
}

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let project = Project::new();
    let mut server = Server::spawn(&mut project.command(&["lsp"]));
    assert_eq!(server.try_request("derilex/grammars", json!({})), Err(NOT_INITIALIZED));
    server.notify("textDocument/didOpen", json!({"textDocument": {"uri": "x:a", "text": ""}}));
    server.initialize(json!({"capabilities": {}}));
    assert_eq!(server.try_request("initialize", json!({"capabilities": {}})), Err(INVALID_REQUEST));
    assert_eq!(server.request("shutdown", Value::Null), Value::Null);
    assert_eq!(server.try_request("derilex/grammars", json!({})), Err(INVALID_REQUEST));
    assert_eq!(server.backlog, [] as [Value; 0]);
}

#[test]
fn exit_and_the_end_of_input_give_0_only_after_shutdown() {
    let project = Project::new();
    for (shutdown, code) in [(Some(Value::Null), 0), (Some(json!({})), 0), (None, 1)] {
        for keeps_input_open in [true, false] {
            let mut server = Server::start(&project);
            let id = shutdown.clone().map(|params| server.send_request("shutdown", params));
            if keeps_input_open {
                server.notify("exit", Value::Null);
            } else {
                server.close_input();
            }
            assert_eq!(server.exit_code(), code);
            assert!(id.is_none_or(|id| server.response(id).is_ok()));
        }
    }
    assert_eq!(Run::of(&mut project.command(&["lsp"]), b"Content-Length: 9\r\n\r\n{").code, 1);
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_its_editor() {
    use std::process::{Command, Stdio};

    let project = Project::new();
    let mut editor = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let flag = format!("--clientProcessId={}", editor.id());
    let mut told_by_flag = Server::spawn(&mut project.command(&["lsp", "--stdio", &flag]));
    told_by_flag.initialize(json!({}));
    let mut servers =
        [told_by_flag, Server::start_with(&project, json!({"processId": editor.id()}))];
    for server in &mut servers {
        assert!(server.request("derilex/grammars", Value::Null).is_array());
    }
    editor.kill().unwrap();
    editor.wait().unwrap();
    assert_eq!(servers.map(|mut server| server.exit_code()), [1, 1]);
}

#[test]
fn an_editor_that_reads_nothing_cannot_block_the_server() {
    let project = Project::new();
    let mut child = project.command(&["lsp"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    // Each costs a line of log and an error, far more in all than the two pipes hold.
    input.write_all("Content-Length: 1\r\n\r\n?".repeat(10_000).as_bytes()).unwrap();
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}
