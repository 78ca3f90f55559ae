//! Positions, edits, tokens and diagnostics of one document.

use serde_json::{Value, json};

use super::{codes, range, start_in, toy};
use crate::support::{Buffer, PIECES, Project, TOY, decode, random_text};

fn places(text: &str) -> Vec<[usize; 2]> {
    let (_project, mut server, mut buffer) = toy(text);
    buffer.fetch(&mut server);
    decode(&buffer.data).iter().map(|token| [token[0], token[1]]).collect()
}

#[test]
fn columns_count_in_the_agreed_encoding() {
    let project = Project::with_grammar(TOY);
    for (encoding, column) in [("utf-8", 7), ("utf-16", 4), ("utf-32", 3)] {
        let mut server = start_in(&project, encoding);
        let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "é😀 x");
        assert_eq!(buffer.colours(&mut server), ["variable:é", "operator:😀", "variable:x"]);
        assert_eq!(decode(&buffer.data)[2][1], column);
        buffer.set_text(&mut server, "\u{feff}let");
        assert_eq!(buffer.colours(&mut server), ["keyword:let"]);
        assert!(buffer.diagnostics(&mut server).is_empty());
    }
}

#[test]
fn only_lf_cr_and_crlf_end_lines() {
    for separator in ["\x0c", "\x0b", "\u{85}", "\u{2028}", "\u{2029}"] {
        assert_eq!(places(&format!("a{separator}b")), [[0, 0], [0, 2]]);
    }
    for separator in ["\n", "\r", "\r\n"] {
        assert_eq!(places(&format!("a{separator}b")), [[0, 0], [1, 0]]);
    }
}

#[test]
fn an_edit_can_join_a_line_break() {
    let (_project, mut server, mut buffer) = toy("a\rX\nb");
    buffer.fetch(&mut server);
    buffer.replace(&mut server, "X", "");
    assert_eq!(buffer.colours(&mut server), ["variable:a", "variable:b"]);
    assert_eq!(decode(&buffer.data)[1][0], 1);
}

#[test]
fn no_token_covers_a_line_break() {
    let (_project, mut server, mut buffer) = toy("/*a\r\n\r\nb*/");
    assert_eq!(buffer.colours(&mut server), ["comment:/*a", "comment:b*/"]);
}

#[test]
fn odd_ranges_are_clamped() {
    let (_project, mut server, mut buffer) = toy("");
    for (before, range, after) in [
        ("a\rb", range([0, 1], [0, 99]), "a1\rb"),
        ("a\r\nb", range([0, 2], [0, 2]), "a1\r\nb"),
        ("hello\nlast", range([1, 4], [2, 0]), "hello\nlast1"),
        ("abc", range([7, 7], [9, 9]), "abc1"),
        ("abcd", range([0, 3], [0, 1]), "a1d"),
        ("abc", range([0, -1], [0, 1]), "1bc"),
        ("ab\nc", range([0, 1], [1 << 53, 1 << 53]), "a1"),
        ("a😀b", range([0, 2], [0, 2]), "a1😀b"),
    ] {
        buffer.set_text(&mut server, before);
        buffer.fetch(&mut server);
        buffer.send(&mut server, vec![json!({"range": range, "text": "1"})]);
        buffer.text = after.into();
        buffer.assert_as_if_fresh(&mut server);
    }
}

#[test]
fn deltas_add_up_to_a_full_answer() {
    let (_project, mut server, mut buffer) = toy(&"let x = 1\n".repeat(500));
    buffer.fetch(&mut server);
    let mut check = |edits: &[(usize, usize, &str)]| {
        for &(start, end, text) in edits {
            buffer.edit(&mut server, start..end, text);
        }
        assert!(buffer.fetch(&mut server)["edits"].is_array());
        buffer.assert_as_if_fresh(&mut server);
    };
    check(&[(8, 9, "12")]);
    check(&[(21, 31, "")]);
    check(&[(4, 5, "\"s\""), (4000, 4000, "if ")]);
    check(&[]);
    let typed = r#""a\"b" "#;
    (0..typed.len()).for_each(|at| check(&[(at, at, &typed[at..=at])]));
    (0..typed.len()).rev().for_each(|at| check(&[(at, at + 1, "")]));
}

#[test]
fn an_unknown_result_id_gets_a_full_answer() {
    let (project, mut server, mut buffer) = toy("let");
    let mut other = Buffer::open(&mut server, &project.uri("b.toy"), "1 2");
    other.fetch(&mut server);
    for id in ["", "nonsense", "99999", other.result_id.as_ref().unwrap()] {
        buffer.result_id = Some(id.into());
        assert_eq!(buffer.fetch(&mut server)["data"], json!([0, 0, 3, 15, 0]));
    }
}

#[test]
fn random_edits_in_every_encoding() {
    let project = Project::with_grammar(TOY);
    let random = &mut fastrand::Rng::with_seed(1);
    for encoding in ["utf-8", "utf-16", "utf-32"] {
        let mut server = start_in(&project, encoding);
        let text = random_text(PIECES, 60, random);
        let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), &text);
        for round in 0..150 {
            let count = random.usize(..4);
            let mut changes: Vec<_> =
                (0..count).map(|_| buffer.random_change(PIECES, random)).collect();
            if round % 25 == 24 {
                buffer.text = random_text(PIECES, 60, random);
                changes
                    .extend([json!({"text": buffer.text}), buffer.random_change(PIECES, random)]);
            }
            buffer.send(&mut server, changes);
            buffer.colours(&mut server);
            buffer.assert_as_if_fresh(&mut server);
        }
    }
}

#[test]
fn a_range_answer_has_the_tokens_of_its_lines() {
    let (_project, mut server, mut buffer) = toy(&"let x = \"a\\n\" /* b\nc */ 1\n".repeat(300));
    let mut ask = |range: Value| -> Vec<[usize; 4]> {
        let mut params = buffer.params();
        params["range"] = range;
        let mut answer = server.request("textDocument/semanticTokens/range", params);
        decode(&serde_json::from_value::<Vec<u32>>(answer["data"].take()).unwrap())
    };
    let part = ask(range([101, 0], [105, 0]));
    assert_eq!(ask(range([105, 0], [101, 0])), part);
    assert!(ask(range([9000, 0], [9001, 0])).is_empty());
    buffer.fetch(&mut server);
    let mut all = decode(&buffer.data);
    all.retain(|token| (101..105).contains(&token[0]));
    assert_eq!(part, all);
}

#[test]
fn a_squiggle_comes_and_goes_and_is_cleared_on_close() {
    let (_project, mut server, mut buffer) = toy("let x");
    assert!(buffer.diagnostics(&mut server).is_empty());
    buffer.edit(&mut server, 4..4, "@@");
    let diagnostics = buffer.diagnostics(&mut server);
    assert_eq!(codes(&diagnostics), ["unmatched"]);
    assert_eq!(diagnostics[0]["range"], range([0, 4], [0, 6]));
    assert_eq!(
        [&diagnostics[0]["source"], &diagnostics[0]["severity"]],
        [&json!("derilex"), &json!(1)]
    );
    buffer.replace(&mut server, "@@", "");
    assert!(buffer.diagnostics(&mut server).is_empty());

    buffer.set_text(&mut server, &"@ ".repeat(250));
    let diagnostics = buffer.diagnostics(&mut server);
    assert_eq!(diagnostics.len(), 100);
    assert!(diagnostics[99]["message"].as_str().unwrap().contains("15"), "{}", diagnostics[99]);
    buffer.close(&mut server);
    assert!(server.published(&buffer.uri, |params| params.get("version").is_none()).is_empty());
}

#[test]
fn unknown_and_reopened_documents() {
    let (project, mut server, mut buffer) = toy("let");
    buffer.fetch(&mut server);
    buffer.close(&mut server);
    buffer.close(&mut server);
    buffer.edit(&mut server, 0..0, "x");
    let id = buffer.ask(&mut server);
    assert_eq!(server.response(id), Ok(Value::Null));
    for text in ["1", "2 @"] {
        let earlier = buffer.result_id;
        buffer = Buffer::open(&mut server, &project.uri("a.toy"), text);
        buffer.result_id = earlier;
        assert_eq!(buffer.colours(&mut server), [format!("number:{}", &text[..1])]);
    }
    server.published(&buffer.uri, |params| params["diagnostics"] != json!([]));
}

#[test]
fn spellings_of_a_uri_are_one_document() {
    let project = Project::new();
    project.write("my café/.derilex/toy.dlx", TOY);
    let mut server = start_in(&project, "utf-16");
    let spellings = ["my café/é.TOY", "my%20caf%C3%A9/%C3%A9.TOY", "my%20caf%c3%a9/%c3%a9%2eTOY"];
    let spellings =
        spellings.map(|name| format!("{}/{name}", project.uri("").trim_end_matches('/')));
    let mut buffer = Buffer::open(&mut server, &spellings[0], "");
    for spelling in &spellings {
        buffer.uri = spelling.clone();
        buffer.edit(&mut server, 0..0, "1");
        assert_eq!(buffer.colours(&mut server), [format!("number:{}", buffer.text)]);
        server.published(&spellings[0], |params| params["version"] == buffer.version);
    }
}

#[test]
fn documents_that_are_not_files() {
    let (_project, mut server, _) = toy("");
    for (uri, language, expected) in [
        ("untitled:Untitled-1", "toy", &["keyword:if", "number:1"][..]),
        ("untitled:Untitled-2", "json", &["number:1"]),
        ("untitled:Untitled-3", "plaintext", &[]),
        ("git:/p/a.toy?%7B%22ref%22%7D", "", &["keyword:if", "number:1"]),
    ] {
        let mut buffer = Buffer::open_as(&mut server, uri, language, "if 1");
        assert_eq!(buffer.colours(&mut server), expected, "{uri}");
        assert_eq!(buffer.diagnostics(&mut server).len(), usize::from(language == "json"));
    }
}
