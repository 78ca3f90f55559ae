//! Comments, brackets, folds and the outline of documents.

use serde_json::{Value, json};

use super::{codes, range};
use crate::support::{Buffer, Project, Server};

const GRAMMAR: &str = r##"files "*.toy"
_           = /\s+/
comment     = "#" /.*/
keyword     = "fn " (function.declaration: /\p{L}+/)
variable    = /\p{L}+/
string      = /"[^"]*"/
punctuation = /[(){}]/
"##;

const TEXT: &str = "# a\n# }\nfn é {\n  fn b (\"😀)\"\n  c)\n}\n";

/// Line comments, block comments, brackets and quotes.
const BUNDLED: &[(&str, &str)] = &[
    ("c", r#"// | /**/ | () [] {} | "" ''"#),
    ("cpp", r#"// | /**/ | () [] {} | "" ''"#),
    ("css", r#" | /**/ | () [] {} | "" ''"#),
    ("csv", " |  | () [] {} | "),
    ("derilex", r#"# |  | () {} | "" ''"#),
    ("diff", r#"\ Only in Binary files |  | () [] {} | "#),
    ("dockerfile", r#"# |  | () [] {} | "" ''"#),
    ("go", r#"// | /**/ | () [] {} | "" '' ``"#),
    ("hcl", r#"# // | /**/ | () [] {} | """#),
    ("html", r#" | <!----> | () [] {} | "" ''"#),
    ("ini", r#"# ; |  | [] | """#),
    ("javascript", r#"// <!-- --> | /**/ | () [] {} | "" '' ``"#),
    ("json", r#" |  | [] {} | """#),
    ("jsonc", r#"// | /**/ | [] {} | """#),
    ("log", r#" |  | () [] {} | "" ''"#),
    ("lua", r#"-- | --[[]] | () [] {} | "" ''"#),
    ("make", "# |  | () [] {} | "),
    ("markdown", " | <!----> | () [] {} | ``"),
    ("mysql", r#"# -- | /**/ | () [] {} | "" ''"#),
    ("python", r#"# |  | () [] {} | "" ''"#),
    ("rust", r#"// | /**/ | () [] {} | """#),
    ("shell", r#"# |  | () [] {} | "" '' ``"#),
    ("sql", "-- # REM pro // | /**/ {##} | () [] {} | ''"),
    ("toml", r#"# |  | [] {} | "" ''"#),
    ("tsx", r#"// <!-- --> | /**/ | () [] {} | "" '' ``"#),
    ("typescript", r#"// <!-- --> | /**/ | () [] {} | "" '' ``"#),
    ("xml", r#" | <!----> | () [] {} | "" ''"#),
    ("yaml", r#"# |  | [] {} | "" ''"#),
];

fn start(project: &Project, capabilities: Value) -> Server {
    Server::start_with(project, json!({"capabilities": {"textDocument": capabilities}}))
}

fn open(grammar: &str, capabilities: Value) -> (Project, Server, Buffer) {
    let project = Project::with_grammar(grammar);
    let mut server = start(&project, capabilities);
    let buffer = Buffer::open(&mut server, &project.uri("a.toy"), TEXT);
    (project, server, buffer)
}

#[test]
fn every_bundled_grammar_has_its_conventions() {
    let project = Project::new();
    let (mut server, mut wrong) = (start(&project, json!({})), String::new());
    for (name, _) in derilex_grammars::BUNDLED {
        let buffer = Buffer::open_as(&mut server, &project.uri(&format!("in-{name}")), name, "");
        let found = server.request("derilex/conventions", buffer.params());
        let text = |item: &Value| match item.as_str() {
            Some(open) => open.to_owned(),
            None => [&item[0], &item[1]].map(|side| side.as_str().unwrap()).concat(),
        };
        let found = ["lineComments", "blockComments", "brackets", "quotes"]
            .map(|list| Vec::from_iter(found[list].as_array().unwrap().iter().map(text)).join(" "))
            .join(" | ");
        if !BUNDLED.contains(&(name, &found)) {
            wrong += &format!("({name:?}, r#\"{found}\"#),\n");
        }
    }
    assert!(wrong.is_empty(), "these are not in BUNDLED:\n{wrong}");
}

#[test]
fn bundled_grammars_have_their_doc_comments() {
    let project = Project::new();
    let mut server = start(&project, json!({}));
    for (file, expected) in [
        ("a.c", json!([["//!", "///"], [["/*!", "*/"], ["/**", "*/"]]])),
        ("a.rs", json!([["//!", "///"], [["/*!", "*/"], ["/**", "*/"]]])),
        ("a.js", json!([[], [["/**", "*/"]]])),
        ("a.lua", json!([["---"], []])),
        ("a.py", json!([[], []])),
    ] {
        let params = Buffer::open(&mut server, &project.uri(file), "").params();
        let found = server.request("derilex/conventions", params);
        assert_eq!(
            json!([found["docLineComments"], found["docBlockComments"]]),
            expected,
            "{file}"
        );
    }
}

#[test]
fn bundled_grammars_give_folds_and_an_outline() {
    let project = Project::new();
    let mut server = start(&project, json!({}));
    for (file, text, expected_folds, expected_symbols) in [
        (
            "a.md",
            "A\n=\n\nB\n--\n\n```js\nif (a) {\n  // # }\n}\n```\n\n> ## C\n\n# D\n",
            "0-12 3-10 6-9 7-8",
            "A A.B A.C D",
        ),
        ("b.md", "A\nB\n==\n\nC\nD\n--\nx\n", "0-7 4-7", "A B A B.C D"),
        ("a.yaml", "a:\n  b:\n    - 1\n  c: 2\n\nd: |\n  e\n", "0-3 1-2 5-6", "a d"),
        ("a.py", "class A:\n  def b(\n    c,\n  ):\n    '''d\n    '''\n", "1-2 3-5", "A A.b"),
        ("a.c", "/* a\n */\nint b() {\n  '}';\n}\n", "0-1 2-3", "b"),
        ("a.toml", "[a]\nb = [\n  1,\n]\n\n[c]\n", "0-3 1-2", "[a] [c]"),
    ] {
        let params = Buffer::open(&mut server, &project.uri(file), text).params();
        let mut list = |method, describe: fn(&Value) -> String| {
            let found = server.request(method, params.clone());
            Vec::from_iter(found.as_array().unwrap().iter().map(describe)).join(" ")
        };
        let folds = list("textDocument/foldingRange", |it| {
            format!("{}-{}", it["startLine"], it["endLine"])
        });
        let symbols = list("textDocument/documentSymbol", |it| {
            let names = [&it["containerName"], &it["name"]].map(Value::as_str);
            Vec::from_iter(names.into_iter().flatten()).join(".")
        });
        assert_eq!([folds, symbols], [expected_folds, expected_symbols], "{file}");
    }
}

#[test]
fn conventions_follow_an_unsaved_grammar() {
    let (project, mut server, buffer) = open(GRAMMAR, json!({}));
    let mut expected = json!({
        "lineComments": ["#"],
        "blockComments": [],
        "docLineComments": [],
        "docBlockComments": [],
        "brackets": [["(", ")"], ["{", "}"]],
        "quotes": [["\"", "\""]],
    });
    assert_eq!(server.request("derilex/conventions", buffer.params()), expected);
    let mut grammar = Buffer::open(&mut server, &project.uri(".derilex/toy.dlx"), GRAMMAR);
    grammar.replace(&mut server, "\"#\"", "\"--\"");
    expected["lineComments"] = json!(["--"]);
    assert_eq!(server.request("derilex/conventions", buffer.params()), expected);

    let other = Buffer::open(&mut server, &project.uri("a.unknown"), "()");
    let mut params = other.params();
    params["position"] = other.position(0);
    for method in ["derilex/conventions", "derilex/brackets"] {
        assert_eq!(server.request(method, params.clone()), Value::Null);
    }
}

#[test]
fn brackets_are_found_by_tokens() {
    let (_project, mut server, buffer) = open(GRAMMAR, json!({}));
    let mut params = buffer.params();
    params["position"] = json!({"line": 3, "character": 2});
    let expected = json!({
        "at": null,
        "next": {"open": range([3, 7], [3, 8]), "close": range([4, 3], [4, 4])},
        "enclosing": {"open": range([2, 5], [2, 6]), "close": range([5, 0], [5, 1])},
        "inLiteral": false,
    });
    assert_eq!(server.request("derilex/brackets", params), expected);
}

#[test]
fn folds_follow_edits_and_keep_to_the_limit() {
    let (_project, mut server, mut buffer) =
        open(GRAMMAR, json!({"foldingRange": {"rangeLimit": 2}}));
    assert_eq!(
        server.request("textDocument/foldingRange", buffer.params()),
        json!([{"startLine": 0, "endLine": 1, "kind": "comment"}, {"startLine": 2, "endLine": 4}])
    );
    buffer.replace(&mut server, "# a\n", "");
    assert_eq!(
        server.request("textDocument/foldingRange", buffer.params()),
        json!([{"startLine": 1, "endLine": 3}, {"startLine": 2, "endLine": 3}])
    );
}

#[test]
fn the_outline_is_nested_or_flat_as_the_client_can_take_it() {
    let nested = json!({"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}});
    let (_project, mut server, buffer) = open(GRAMMAR, nested);
    let inner = json!({
        "name": "b", "kind": 12, "range": range([3, 2], [4, 4]), "selectionRange": range([3, 5], [3, 6]),
    });
    let outer = json!({
        "name": "é", "kind": 12, "range": range([2, 0], [5, 1]), "selectionRange": range([2, 3], [2, 4]),
        "children": [inner],
    });
    assert_eq!(server.request("textDocument/documentSymbol", buffer.params()), json!([outer]));

    let (_project, mut server, buffer) = open(GRAMMAR, json!({}));
    let flat = server.request("textDocument/documentSymbol", buffer.params());
    assert_eq!([&flat[0]["name"], &flat[1]["name"], &flat[1]["containerName"]], ["é", "b", "é"]);
}

#[test]
fn with_structure_off_a_document_has_no_folds_or_outline() {
    let project = Project::with_grammar(GRAMMAR);
    let mut server = Server::start_with_options(&project, json!({"structure": false}));
    let buffer = Buffer::open(&mut server, &project.uri("a.toy"), TEXT);
    for method in ["textDocument/foldingRange", "textDocument/documentSymbol"] {
        assert_eq!(server.request(method, buffer.params()), Value::Null);
    }
}

#[test]
fn a_declared_bracket_without_a_partner_is_an_error_there_and_on_the_command_line() {
    let (project, mut server, mut buffer) =
        open(&format!("{GRAMMAR}brackets \"{{\" \"}}\""), json!({}));
    buffer.replace(&mut server, "c)", "c}");
    let found = server.published(&buffer.uri, |params| params["version"] == buffer.version);
    assert_eq!(codes(&found), ["unpaired-bracket"]);
    assert_eq!(found[0]["range"], range([5, 0], [5, 1]));
    project.write("a.toy", &buffer.text);
    for command in ["lex", "highlight"] {
        project.run(&[command, "a.toy"]).says(1, "a.toy:6:1: error[unpaired-bracket]");
    }
    buffer.replace(&mut server, "c}", "c");
    assert!(server.published(&buffer.uri, |params| params["version"] == buffer.version).is_empty());
}

#[test]
fn an_answer_has_at_most_50000_folds() {
    let (_project, mut server, mut buffer) = open(GRAMMAR, json!({}));
    buffer.set_text(&mut server, &TEXT.repeat(20_000));
    let folds = server.request("textDocument/foldingRange", buffer.params());
    assert_eq!(folds.as_array().unwrap().len(), 50_000);
}

#[test]
fn a_glob_decides_before_the_language_id_of_grammars() {
    let project = Project::with_grammar(GRAMMAR);
    let mut server = Server::start(&project);
    let mut served = Buffer::open_as(&mut server, &project.uri("a.toy"), "derilex", TEXT);
    assert!(served.colours(&mut server).contains(&"function:é".into()));
    assert_eq!(served.diagnostics(&mut server), [] as [Value; 0]);
    assert_eq!(server.request("textDocument/documentSymbol", served.params())[0]["name"], "é");

    let draft =
        Buffer::open_as(&mut server, &project.uri("draft"), "derilex", "let a = 'x'\n_ = 'b'");
    assert!(codes(&draft.diagnostics(&mut server)).contains(&"unused-let"));
    assert_eq!(server.request("textDocument/documentSymbol", draft.params())[0]["name"], "a");
}
