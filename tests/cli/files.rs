//! Grammars and documents as people save them.

use serde_json::Value;

use super::json_lines;
use crate::support::{Buffer, Project, Server};

const GRAMMAR: &str = "files \"*.toy\"\n\n# Prices in €\n_ = /\\s+/\nkeyword = \"café\"\n  | \"€\"\n\
                       comment = \"#\" /.*/\n";
const TEXT: &str = "café €\n# déjà\n€\n";

fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into()
}

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let mut forms = Vec::from(
        [u16::to_le_bytes, u16::to_be_bytes]
            .map(|unit| marked.encode_utf16().flat_map(unit).collect()),
    );
    let plain =
        [marked, text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.trim_end().into()];
    forms.extend(plain.map(String::into_bytes));
    forms
}

fn labels(project: &Project, arguments: &[&str]) -> Vec<Value> {
    let run = project.run(&[&["lex", "--format", "json"], arguments].concat());
    assert_eq!((run.code, &*run.stderr), (0, ""));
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
    for bytes in saved_forms(TEXT) {
        project.write("my café/À B.TOY", bytes);
        assert_eq!(labels(&project, &["my café/À B.TOY"]), EXPECTED);
    }
    project.write("a.toy", windows_1252(TEXT));
    assert_eq!(labels(&project, &["a.toy", "--encoding", "latin1"]), EXPECTED);
    for empty in ["", "\u{feff}"] {
        project.write("a.toy", empty);
        assert!(labels(&project, &["a.toy"]).is_empty());
    }
}

#[test]
fn grammars_give_the_same_tokens() {
    let project = Project::new();
    project.write("a.toy", TEXT);
    for bytes in saved_forms(GRAMMAR).into_iter().chain([GRAMMAR.replace(' ', "\t").into()]) {
        project.write(".derilex/mon café.DLX", bytes);
        assert_eq!(labels(&project, &["a.toy"]), EXPECTED);
        let mut server = Server::start(&project);
        let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "café €");
        assert_eq!(buffer.colours(&mut server), ["keyword:café", "keyword:€"]);
    }
}

#[test]
fn a_grammar_in_another_encoding_is_named_and_can_be_converted_as_its_warning_says() {
    let project = Project::new();
    project.write("a.toy", TEXT);
    project.write(".derilex/toy.dlx", windows_1252(GRAMMAR));
    let warning = "toy.dlx is not valid UTF-8 at byte 27 (line 3, column 13)";
    for part in [warning, "`derilex highlight --encoding NAME FILE`"] {
        project.run(&["lex", "a.toy"]).says(1, part);
    }
    let mut server = Server::start(&project);
    Buffer::open(&mut server, &project.uri("a.toy"), TEXT);
    assert!(server.take_call("window/showMessage").to_string().contains(warning));

    let converted = project.run(&["highlight", "--encoding", "latin1", ".derilex/toy.dlx"]);
    assert_eq!((converted.code, &*converted.stdout), (0, GRAMMAR));
    project.write(".derilex/toy.dlx", converted.stdout);
    assert_eq!(labels(&project, &["a.toy"]), EXPECTED);
}

#[test]
fn what_is_not_text_in_its_encoding_gets_one_warning() {
    let project = Project::with_grammar(GRAMMAR);
    let utf32 = |text: &str| text.chars().flat_map(|c| (c as u32).to_le_bytes()).collect();
    let cases: [(Vec<u8>, &str); 5] = [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x10\xff".into(), "not valid UTF-8 at byte 0"),
        (windows_1252(TEXT), "(line 1, column 4)"),
        (TEXT.encode_utf16().flat_map(u16::to_be_bytes).collect(), "UTF-16 without"),
        (utf32("\u{feff}a"), "UTF-32"),
        (utf32(TEXT), "UTF-32"),
    ];
    for (bytes, message) in cases {
        project.write("a.toy", &bytes);
        for run in
            [project.run(&["lex", "a.toy"]), project.run_with_input(&["grep", "'z'"], &bytes)]
        {
            run.says(1, message);
            assert_eq!(run.stderr.matches("--encoding").count(), 1, "{}", run.stderr);
        }
    }
}

#[test]
fn a_log_is_read_whatever_it_holds() {
    let project = Project::new();
    for (bytes, shown, warning) in [
        (&b"ERROR caf\xc3\xa9\n\xff\n"[..], " café\n\u{fffd}\n", "not valid UTF-8 at byte 12"),
        (b"ERROR a\0b\n", " a␀b\n", ""),
        (b"\x1b[1;31mERROR\x1b[0m a\n", " a\n", ""),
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
fn a_nul_near_its_start_makes_a_file_binary_only_in_a_folder() {
    let project = Project::new();
    project.write("logs/near.log", "ERROR a\0");
    project.write("logs/far.log", "ERROR\n".to_owned() + &"a\n".repeat(5000) + "\0");
    project.write("logs/wide.log", b"\xff\xfeE\0R\0R\0O\0R\0");
    for (path, count) in [("logs", 2), ("logs/near.log", 1)] {
        let run = project.run(&["lex", path, "--format=count"]);
        assert!(run.stdout.contains(&format!("level.error {count}\n")), "{run:?}");
        let run = project.run(&["check", "log", "--against", path]);
        assert!(run.stdout.contains(&format!("against {count} file")), "{run:?}");
    }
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
