//! Grammars and documents as people save them.

use serde_json::Value;

use super::json_lines;
use crate::support::{Buffer, Project, Server};

const GRAMMAR: &str = "files \"*.toy\"\n\n# Prices in €\n_ = /\\s+/\nkeyword = \"café\"\n  | \"€\"\n\
                       comment = \"#\" /.*/\n";
const TEXT: &str = "café €\n# déjà\n€\n";

/// Each form, and whether it earns a warning.
fn saved_forms(text: &str) -> Vec<(Vec<u8>, bool)> {
    let marked = format!("\u{feff}{text}");
    let latin = text.chars().map(|c| if c == '€' { 0x80 } else { c as u8 });
    let mut forms = vec![
        (marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), false),
        (marked.encode_utf16().flat_map(u16::to_be_bytes).collect(), false),
        (latin.collect(), true),
    ];
    let plain =
        [marked, text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.trim_end().into()];
    forms.extend(plain.map(|text| (text.into_bytes(), false)));
    forms
}

fn labels(project: &Project, file: &str, warns: bool) -> Vec<Value> {
    let run = project.run(&["lex", file, "--format", "json"]);
    assert_eq!((run.code, run.stderr.contains("Windows-1252")), (0, warns), "{}", run.stderr);
    let tokens = json_lines(&run.stdout).into_iter().filter(|token| token["label"] != "_");
    let length = |token: &Value| token["end"].as_u64().unwrap() - token["start"].as_u64().unwrap();
    tokens
        .map(|token| format!("{} {}", token["label"].as_str().unwrap(), length(&token)).into())
        .collect()
}

const EXPECTED: [&str; 4] = ["keyword 5", "keyword 3", "comment 8", "keyword 3"];

#[test]
fn documents_give_the_same_tokens() {
    let project = Project::with_grammar(GRAMMAR);
    for (bytes, warns) in saved_forms(TEXT) {
        project.write("my café/À B.TOY", bytes);
        assert_eq!(labels(&project, "my café/À B.TOY", warns), EXPECTED);
    }
    for empty in ["", "\u{feff}"] {
        project.write("a.toy", empty);
        assert!(labels(&project, "a.toy", false).is_empty());
    }
}

#[test]
fn grammars_give_the_same_tokens() {
    let project = Project::new();
    project.write("a.toy", TEXT);
    for (bytes, warns) in
        saved_forms(GRAMMAR).into_iter().chain([(GRAMMAR.replace(' ', "\t").into(), false)])
    {
        project.write(".derilex/mon café.DLX", bytes);
        assert_eq!(labels(&project, "a.toy", warns), EXPECTED);
        let mut server = Server::start(&project);
        let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "café €");
        assert_eq!(buffer.colours(&mut server), ["keyword:café", "keyword:€"]);
    }
}

#[test]
fn what_cannot_be_read_as_text_is_named() {
    let project = Project::with_grammar(GRAMMAR);
    let mut random = fastrand::Rng::with_seed(1);
    let utf32 = |text: &str| text.chars().flat_map(|c| (c as u32).to_le_bytes()).collect();
    let cases: [(Vec<u8>, &str); 4] = [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x10\0\0\0\x10\x08\x06".into(), "binary file"),
        ((0..500).map(|_| random.u8(1..)).collect(), "binary file"),
        (utf32("\u{feff}a"), "UTF-32"),
        (utf32(TEXT), "UTF-32"),
    ];
    for (bytes, message) in cases {
        project.write("a.toy", &bytes);
        project.run(&["lex", "a.toy"]).says(2, message);
        project.run_with_input(&["grep", "'a'"], &bytes).says(2, message);
        project.run(&["lex", "-g", "./a.toy", "-"]).says(2, message);
    }
}
