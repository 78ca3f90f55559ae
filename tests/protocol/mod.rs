//! `derilex lsp`, driven as editors drive it and as they should not.

mod authoring;
mod clients;
mod dependencies;
mod edits;
mod grammars;
mod messages;
mod navigation;
mod plugins;
mod preview;
mod scheduling;
mod settings;
mod structure;
mod trust;
mod uris;
#[cfg(target_os = "linux")]
mod watching;

use serde_json::{Value, json};

use crate::support::{Buffer, Project, Server, TOY};

const REFRESH: &str = "workspace/semanticTokens/refresh";
const CHANGED: &str = "derilex/grammarsChanged";

/// A server with the toy grammar and one document.
fn toy(text: &str) -> (Project, Server, Buffer) {
    let project = Project::with_grammar(TOY);
    let mut server = Server::start(&project);
    let buffer = Buffer::open(&mut server, &project.uri("a.toy"), text);
    (project, server, buffer)
}

fn start_in(project: &Project, encoding: &str) -> Server {
    let capabilities = json!({"general": {"positionEncodings": [encoding]}});
    Server::start_with(project, json!({"capabilities": capabilities}))
}

fn range([line, column]: [i64; 2], [end_line, end_column]: [i64; 2]) -> Value {
    json!({
        "start": {"line": line, "character": column},
        "end": {"line": end_line, "character": end_column},
    })
}

fn codes(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|diagnostic| diagnostic["code"].as_str().unwrap()).collect()
}

fn grammar_for(server: &mut Server, uri: &str, language: &str) -> Value {
    server.request("derilex/grammarFor", json!({"uri": uri, "languageId": language}))
}

/// Does as a plugin does: asks again after each notice, and never without one.
#[track_caller]
fn follow_notices(server: &mut Server, uri: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
    loop {
        server.take_call(CHANGED);
        let answer = grammar_for(server, uri, "");
        if is_wanted(&answer) {
            return answer;
        }
    }
}

/// Waits for diagnostics of `uri` that are not empty.
#[track_caller]
fn take_errors(server: &mut Server, uri: &str) -> Vec<Value> {
    server.published(uri, |params| params["diagnostics"] != json!([]))
}

/// Does as an editor does: fetches after each refresh request, and never without one.
#[track_caller]
fn follow_refreshes(server: &mut Server, buffer: &mut Buffer, expected: &[&str]) {
    server.take_call(REFRESH);
    while buffer.colours(server) != expected {
        server.take_call(REFRESH);
    }
}
