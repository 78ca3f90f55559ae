//! What a released client sees: it sends no later option but that of the upgrade step in
//! `CHANGELOG.md`.

use serde_json::{Value, json};

use super::Observations;
use super::grammars::diagnostic;
use crate::support::{Buffer, Project, Server};

const CLIENTS: [(&str, &str); 4] = [
    ("a plain client", "{}"),
    ("Neovim", include_str!("../protocol/clients/nvim.json")),
    ("VS Code", include_str!("../protocol/clients/vscode.json")),
    ("Emacs", include_str!("../protocol/clients/emacs.json")),
];

const GRAMMAR: &str = "language toy\nfiles \"*.toy\"\nlet word = /\\p{L}+/\n_ = /\\s+/\n\
    variable = word\nkeyword = \"if\"\nstring = '\"' -> push text\n\
    mode text {\n  string = '\"' -> pop\n  string = word\n}\n";

/// A list that may grow, as an object from each entry to `value` of its index.
fn growing(list: &mut Value, value: fn(usize) -> Value) {
    let entries = list.as_array().unwrap().iter().enumerate();
    *list = entries.map(|(index, entry)| (entry.as_str().unwrap(), value(index))).collect();
}

fn capabilities(server: &Server) -> Value {
    let mut all = server.capabilities.clone();
    for list in ["tokenTypes", "tokenModifiers"] {
        growing(&mut all["semanticTokensProvider"]["legend"][list], Value::from);
    }
    growing(&mut all["executeCommandProvider"]["commands"], |_| true.into());
    if let Some(list) = all.pointer_mut("/completionProvider/triggerCharacters") {
        growing(list, |_| true.into());
    }
    // An absent provider is a promise too: derilex must not start to compete with another server.
    for name in ["documentSymbol", "foldingRange", "definition", "references", "hover", "rename"] {
        all.as_object_mut().unwrap().entry(format!("{name}Provider")).or_insert(Value::Null);
    }
    all
}

/// Asks with the cursor at the last `at`.
fn ask(server: &mut Server, buffer: &Buffer, method: &str, at: &str) -> Value {
    let (mut params, offset) = (buffer.params(), buffer.text.rfind(at).unwrap());
    params["position"] = buffer.position(offset);
    params["range"] = buffer.range(offset..offset + at.len());
    params["newName"] = "name".into();
    params["context"] = json!({"includeDeclaration": true, "diagnostics": [], "triggerKind": 1});
    server.request(&format!("textDocument/{method}"), params)
}

fn observe_client(project: &Project, server: &mut Server) -> Vec<(&'static str, Value)> {
    let mut all = vec![("capabilities", capabilities(server))];
    let mut buffer = Buffer::open(server, &project.uri("a.toy"), "é 😀 x\r\n\"y");
    buffer.fetch(server);
    all.push(("tokens", json!(buffer.data)));
    let published = buffer.diagnostics(server);
    all.push(("diagnostics", published.iter().map(diagnostic).collect()));
    all.push(("source", published[0]["source"].clone()));
    buffer.replace(server, "x", "two words");
    let is_delta = buffer.fetch(server)["edits"].is_array();
    all.push(("delta", json!([is_delta, buffer.data])));
    all.push(("range", ask(server, &buffer, "semanticTokens/range", "words")));
    let others = ["documentSymbol", "foldingRange", "hover", "definition", "completion"];
    all.push(("no help", others.map(|method| ask(server, &buffer, method, "two")).into()));

    let place = json!({"uri": buffer.uri, "position": buffer.position(0)});
    let explained = server.execute("derilex.explainToken", place).unwrap();
    all.push((
        "explain",
        json!([explained["text"].is_string(), explained["range"], explained["rule"]]),
    ));
    let json = Buffer::open(server, &project.uri("a.json"), "@ 1");
    all.push(("bundled diagnostics", json.diagnostics(server).iter().map(diagnostic).collect()));
    let place = json!({"uri": json.uri, "position": json.position(2)});
    all.push((
        "bundled rule",
        server.execute("derilex.explainToken", place).unwrap()["rule"].take(),
    ));

    let grammar_for = |server: &mut Server, name: &str, language: &str| {
        server.request(
            "derilex/grammarFor",
            json!({"uri": project.uri(name), "languageId": language}),
        )
    };
    let asked = [("b.toy", ""), ("b.txt", "python"), ("b.dlx", ""), ("b.txt", "plaintext")];
    all.push(("grammarFor", asked.map(|(name, id)| grammar_for(server, name, id)).into()));
    for name in [json!("toy"), json!("nonsense"), Value::Null] {
        let pin = json!({"uri": project.uri("c.txt"), "grammar": name});
        let outcome = server.execute("derilex.useGrammar", pin);
        all.push(("useGrammar", json!([outcome, grammar_for(server, "c.txt", "")])));
    }
    let listed = server.request("derilex/grammars", json!({"uri": buffer.uri}));
    let listed = listed.as_array().unwrap();
    let sources = listed.iter().map(|one| (one["name"].as_str().unwrap(), one["source"].clone()));
    all.push(("grammars", json!([listed[0], Value::from_iter(sources)])));

    let grammar = Buffer::open(server, &project.uri(".derilex/toy.dlx"), GRAMMAR);
    let warning = grammar.diagnostics(server).into_iter().find(|it| it["data"]["witness"] == "if");
    all.push(("warning", diagnostic(&warning.unwrap())));
    for method in ["definition", "references", "prepareRename", "rename", "foldingRange"] {
        all.push((method, ask(server, &grammar, method, "word")));
    }
    let symbols = ask(server, &grammar, "documentSymbol", "word");
    all.push((
        "symbols",
        symbols.as_array().unwrap().iter().map(|it| it["name"].clone()).collect(),
    ));
    all.push(("fix", ask(server, &grammar, "codeAction", "keyword")[0]["edit"].clone()));
    all
}

pub fn observe(project: &Project) -> Observations {
    project.write(".derilex/toy.dlx", GRAMMAR);
    let observe = |(client, capabilities): (&'static str, &str)| {
        let capabilities: Value = serde_json::from_str(capabilities).unwrap();
        let params =
            json!({"capabilities": capabilities, "initializationOptions": {"structure": false}});
        let mut server = Server::start_with(project, params);
        observe_client(project, &mut server).into_iter().map(move |(name, seen)| {
            let portable = seen.to_string().replace(project.path("").to_str().unwrap(), "/");
            (format!("{client}, {name}"), serde_json::from_str(&portable).unwrap())
        })
    };
    CLIENTS.into_iter().flat_map(observe).collect()
}
