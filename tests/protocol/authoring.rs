//! Navigation, completion, hover and quick fixes in a `.dlx` buffer.

use serde_json::{Value, json};

use crate::support::{Buffer, Project, Server};

const GRAMMAR: &str = "# One.\r\n# Two.\r\nlet word = /[a-z]+/\r\n\
    variable = '😀é' word -> push inner\r\n\
    mode inner {\r\n  string = word\r\n  operator = ';' -> pop\r\n}\r\n";
const REQUEST_FAILED: i64 = -32803;

struct Author {
    server: Server,
    buffer: Buffer,
    _project: Project,
}

impl Author {
    fn new(text: &str) -> Self {
        Self::in_editor(include_str!("clients/vscode.json"), text)
    }

    fn in_editor(capabilities: &str, text: &str) -> Self {
        let project = Project::new();
        let capabilities: Value = serde_json::from_str(capabilities).unwrap();
        let mut server = Server::start_with(&project, json!({"capabilities": capabilities}));
        let buffer = Buffer::open(&mut server, &project.uri("toy.dlx"), text);
        Self { server, buffer, _project: project }
    }

    /// Asks with the cursor before the last `at`, and `more` parameters.
    fn try_ask(&mut self, method: &str, at: &str, mut more: Value) -> Result<Value, i64> {
        let offset = self.buffer.text.rfind(at).unwrap();
        more["textDocument"] = json!({"uri": self.buffer.uri});
        more["position"] = self.buffer.position(offset);
        more["range"] = self.buffer.range(offset..offset);
        self.server.try_request(&format!("textDocument/{method}"), more)
    }

    fn ask(&mut self, method: &str, at: &str) -> Value {
        self.try_ask(method, at, json!({})).unwrap()
    }

    fn fixes(&mut self, at: &str, context: Value) -> Value {
        self.try_ask("codeAction", at, json!({"context": context})).unwrap()
    }

    fn ranges(&self, word: &str) -> Vec<Value> {
        let found = self.buffer.text.match_indices(word);
        found.map(|(at, _)| self.buffer.range(at..at + word.len())).collect()
    }

    fn apply(&mut self, edit: &Value) {
        let text = &self.buffer.text;
        let offset = |position: &Value| {
            let mut offsets = (0..=text.len()).filter(|at| text.is_char_boundary(*at));
            offsets.find(|at| self.buffer.position(*at) == *position).unwrap()
        };
        let edits = edit["changes"][&self.buffer.uri].as_array().unwrap().iter();
        let mut edits = Vec::from_iter(edits.map(|edit| {
            (offset(&edit["range"]["start"])..offset(&edit["range"]["end"]), &edit["newText"])
        }));
        edits.sort_by_key(|(range, _)| range.start);
        let changes = edits
            .into_iter()
            .rev()
            .map(|(range, new)| self.buffer.change(range, new.as_str().unwrap()));
        let changes = changes.collect();
        self.buffer.send(&mut self.server, changes);
    }
}

fn each(list: &Value, field: &str) -> Vec<Value> {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

#[test]
fn the_outline_is_nested_or_flat_as_the_editor_can() {
    let mut author = Author::new(GRAMMAR);
    let nested = author.ask("documentSymbol", "");
    assert_eq!(each(&nested, "name"), ["word", "variable", "inner"]);
    assert_eq!(each(&nested[2]["children"], "name"), ["string", "operator"]);
    assert_eq!(nested[2]["selectionRange"], author.ranges("inner")[1]);
    let flat = Author::in_editor("{}", GRAMMAR).ask("documentSymbol", "");
    assert_eq!(each(&flat, "name"), ["word", "variable", "inner", "string", "operator"]);
    assert_eq!(flat[4]["containerName"], "inner");
}

#[test]
fn folds_keep_to_the_editors_limit() {
    let comment = json!({"startLine": 0, "endLine": 1, "kind": "comment"});
    let folds = Author::new(GRAMMAR).ask("foldingRange", "");
    assert_eq!(folds, json!([comment, {"startLine": 4, "endLine": 6}]));
    let limited = r#"{"textDocument": {"foldingRange": {"rangeLimit": 1}}}"#;
    assert_eq!(Author::in_editor(limited, GRAMMAR).ask("foldingRange", ""), json!([comment]));
}

#[test]
fn definitions_references_and_renames_in_each_encoding() {
    for encoding in ["utf-8", "utf-16", "utf-32"] {
        let capabilities = json!({"general": {"positionEncodings": [encoding]}});
        let mut author = Author::in_editor(&capabilities.to_string(), GRAMMAR);
        let words = author.ranges("word");
        let definition = json!([{"uri": author.buffer.uri, "range": words[0]}]);
        assert_eq!(author.ask("definition", "word ->"), definition);
        assert_eq!(author.ask("definition", "';'"), Value::Null);
        for (with_declaration, expected) in [(true, &words[..]), (false, &words[1..])] {
            let context = json!({"context": {"includeDeclaration": with_declaration}});
            assert_eq!(
                each(&author.try_ask("references", "word", context).unwrap(), "range"),
                expected
            );
        }
        assert_eq!(author.ask("prepareRename", "d ->"), words[1]);
        let edit = author.try_ask("rename", "word", json!({"newName": "größe"})).unwrap();
        author.apply(&edit);
        assert_eq!(author.buffer.text, GRAMMAR.replace("word", "größe"));
    }
}

#[test]
fn a_bad_rename_is_an_error() {
    let mut author = Author::new(GRAMMAR);
    assert_eq!(author.try_ask("prepareRename", "pop", json!({})), Err(REQUEST_FAILED));
    for (at, name) in [("string", "operator"), ("inner", "main"), ("word", "two words")] {
        assert_eq!(author.try_ask("rename", at, json!({"newName": name})), Err(REQUEST_FAILED));
    }
}

#[test]
fn half_typed_text_is_completed_and_navigated() {
    let mut author = Author::new(GRAMMAR);
    author.buffer.replace(&mut author.server, "';' -> pop\r\n}", "('😀' word) -> switch in");
    let items = author.ask("completion", "\r\n");
    assert_eq!(each(&items, "label"), ["main", "inner"]);
    let end = author.buffer.text.len() - 2;
    let edit = json!({"range": author.buffer.range(end - 2..end), "newText": "inner"});
    assert_eq!(items[1]["textEdit"], edit);
    assert_eq!(author.ask("definition", "word")[0]["range"], author.ranges("word")[0]);
}

#[test]
fn hover_takes_the_form_that_the_editor_reads() {
    let mut author = Author::new(GRAMMAR);
    let hover = author.ask("hover", "word =");
    assert_eq!(hover["contents"]["kind"], "markdown");
    assert!(hover["contents"]["value"].as_str().unwrap().contains("\"a\""), "{hover}");
    let plain = r#"{"textDocument": {"hover": {"contentFormat": ["plaintext"]}}}"#;
    assert_eq!(
        Author::in_editor(plain, GRAMMAR).ask("hover", "word =")["contents"]["kind"],
        "plaintext"
    );
    assert_eq!(
        Author::in_editor("{}", GRAMMAR).ask("hover", "word =")["contents"],
        hover["contents"]["value"]
    );
    assert_eq!(author.ask("hover", "Two"), Value::Null);
}

#[test]
fn a_quick_fix_leaves_a_clean_grammar() {
    for (broken, at, mended) in [
        ("string = '😀' /a$/\n", "$", "string = '😀' /a/ $\n"),
        ("string = “a”\n", "“", "string = \"a\"\n"),
        ("type = /[a-z]+/\nkeyword = 'if'\n", "keyword", "keyword = 'if'\ntype = /[a-z]+/\n"),
    ] {
        let mut author = Author::new(broken);
        let published =
            author.server.published(&author.buffer.uri, |it| it["diagnostics"][0].is_object());
        let actions = author.fixes(at, json!({"diagnostics": []}));
        assert_eq!(actions[0]["diagnostics"], json!(published));
        assert_eq!(
            (&actions[0]["kind"], &actions[0]["isPreferred"]),
            (&json!("quickfix"), &json!(true))
        );
        author.apply(&actions[0]["edit"]);
        assert_eq!(author.buffer.text, mended);
        assert_eq!(author.buffer.diagnostics(&mut author.server), [] as [Value; 0]);
    }
}

#[test]
fn only_the_fixes_that_are_asked_for_are_offered() {
    const TEXT: &str = "number = 'a';\n";
    let mut author = Author::new(TEXT);
    let published = author.buffer.diagnostics(&mut author.server);
    assert_eq!(author.fixes("number", json!({"diagnostics": []})), json!([]));
    assert_eq!(
        each(&author.fixes("number", json!({"diagnostics": published})), "title"),
        ["Remove it"]
    );
    assert_eq!(author.fixes(";", json!({"diagnostics": [], "only": ["source"]})), Value::Null);

    let mut bare = Author::in_editor("{}", TEXT);
    assert_eq!(bare.server.capabilities["codeActionProvider"], Value::Null);
    assert_eq!(bare.server.capabilities["renameProvider"], true);
    assert_eq!(bare.fixes(";", json!({"diagnostics": []})), Value::Null);
}
