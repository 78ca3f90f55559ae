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

#[test]
fn a_log_is_read_whatever_it_holds() {
    let project = Project::new();
    let japanese = b"ERROR \x83\x74\x83\x40\x83\x43\x83\x8b\n";
    let unmarked: Vec<u8> = "ERROR café\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (bytes, shown, warning) in [
        (&b"ERROR caf\xc3\xa9\n\xff\n"[..], " café\n\u{fffd}\n", "not valid UTF-8 at byte 12"),
        (b"ERROR a\0b\n", " a␀b\n", ""),
        (b"\x1b[1;31mERROR\x1b[0m a\n", " a\n", ""),
        (&unmarked, " café\n", "UTF-16LE"),
        (japanese, " ファイル\n", "Shift_JIS (--encoding"),
    ] {
        project.write("a.log", bytes);
        let run = project.run(&["highlight", "a.log", "--color=always"]);
        assert_eq!(run.stdout, format!("\x1b[31mERROR\x1b[0m{shown}"));
        assert_eq!(run.stderr.is_empty(), warning.is_empty(), "{}", run.stderr);
        run.says(0, warning);
    }
    project.write("a.log", b"caf\xc3\xa9\n\xff\n");
    assert_eq!(project.run(&["grep", "'café'", "a.log"]).stdout, "café\n");
}

#[test]
fn with_a_named_grammar_no_nul_refuses_a_file() {
    let project = Project::new();
    project.write("a.log", "\0".repeat(10_000) + "ERROR");
    project.run(&["lex", "a.log"]).says(2, "binary file");
    let run = project.run(&["lex", "-g", "log", "a.log", "--format=count"]);
    assert!(run.code == 0 && run.stdout.contains("level.error 1\n"), "{run:?}");
}

#[test]
fn every_command_that_reads_a_document_takes_an_encoding() {
    let project = Project::with_grammar("files '*.toy'\nkeyword = 'ж'");
    project.write("a.toy", b"\xe6");
    for (args, output) in [
        (&["highlight", "a.toy"][..], "ж"),
        (&["lex", "a.toy"], "keyword \"ж\""),
        (&["grep", "'ж'"], "ж\n"),
        (&["match", "any", "-"], "Char(ж)"),
        (&["explain", "a.toy:1:1"], "keyword"),
        (&["check", "toy", "--against", "a.toy"], "toy"),
    ] {
        let run = project.run_with_input(&[args, &["--encoding", " CP1251"]].concat(), b"\xe6");
        assert!(run.code == 0 && run.stdout.contains(output), "{args:?}: {run:?}");
        assert_eq!(run.stderr, "");
    }
    project.run(&["lex", "a.toy", "--encoding=utf-8"]).says(1, "not valid UTF-8 at byte 0");
    project.run(&["lex", "a.toy", "--encoding=klingon"]).says(2, "WHATWG encoding label");
    project.run(&["lex", "a.toy", "--encoding=iso-2022-kr"]).says(2, "no decoder");
    project.write("a.toy", "\u{feff}ж");
    assert_eq!(project.run(&["highlight", "a.toy", "--encoding=latin1"]).stdout, "ж");
}
