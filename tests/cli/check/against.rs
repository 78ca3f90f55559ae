//! `check --against`.

use serde_json::{Value, json};

use crate::cli::json_lines;
use crate::support::{Project, native};

const GRAMMAR: &str = "files '*.toy'\nfirstline '1 '\n_ = /\\s+/\nnumber = '0' -> warning 'zero'\n\
                       number = /[0-9]/\nkeyword = 'if'\n";

fn corpus() -> Project {
    let project = Project::with_grammar(GRAMMAR);
    for (name, text) in [
        ("src/a.toy", "0 § @"),
        ("src/b.toy", "@@ 1\n@ é"),
        ("src/deep/script", "1 @"),
        ("src/notes.txt", "if #"),
        ("src/ignored.toy", "if #"),
        ("src/.ignore", "ignored.toy"),
    ] {
        project.write(name, text);
    }
    project
}

#[test]
fn diagnostics_are_grouped_by_cause_and_idle_rules_are_named() {
    let project = corpus();
    let run = project.run(&["check", "toy", "--against", "src", "--format", "json"]);
    let summary = |it: &Value| {
        let file = it["file"].as_str().unwrap().rsplit(std::path::is_separator).next();
        json!([file, it["line"], it["column"], it["code"], it["count"], it["files"]])
    };
    let expected = json!([
        ["a.toy", 1, 5, "unmatched", 4, 3],
        ["a.toy", 1, 3, "unmatched", 2, 2],
        ["a.toy", 1, 1, "rule-warning", 1, 1],
        ["toy.dlx", 6, 1, "unused-rule", null, null],
    ]);
    assert_eq!((run.code, json_lines(&run.stdout).iter().map(summary).collect()), (1, expected));

    let run = project.run(&["check", ".derilex/toy.dlx", "--against", "src"]);
    run.says(
        1,
        &native(
            "\n  4 like this, in 3 files\n  also at src/b.toy:1:1\n  also at src/deep/script:1:3\n",
        ),
    );
    let last = ".derilex/toy.dlx against 3 files: 6 errors, 1 warning of 3 kinds; 1 rule never won";
    assert_eq!(run.stdout, format!(".derilex/toy.dlx: ok\n{last}\n"));
}

#[test]
fn rules_for_faulty_text_need_not_win() {
    let project = Project::with_grammar(
        "files '*.toy'\nnumber = '1'\nnumber = '0' -> warning 'zero'\ninvalid = '?'\n\
         string = '<' -> error 'no', push rest\nmode rest {\nstring = '>' -> pop\n}",
    );
    project.write("src/a.toy", "1");
    project.run(&["check", "toy", "--against", "src", "--deny-warnings"]).says(0, "");
}

#[test]
fn exit_statuses() {
    let project = corpus();
    project.write("all.txt", "0 1 if");
    project.write("some.txt", "1");
    project.write("empty/a.txt", "x");
    project.write("broken.dlx", "number = (");
    for (args, code, message) in [
        ("toy --against all.txt", 0, "all.txt:1:1: warning[rule-warning]"),
        ("toy --against some.txt", 0, "toy.dlx:6:1: warning[unused-rule]"),
        ("toy --deny-warnings --against some.txt", 1, ""),
        ("toy --against empty", 2, "`toy` serves no file there"),
        ("toy --against missing.toy all.txt", 2, "missing.toy cannot be read"),
        ("broken.dlx --against src", 1, "broken.dlx:1:"),
    ] {
        project
            .run(&Vec::from_iter(["check"].into_iter().chain(args.split(' '))))
            .says(code, message);
    }
}

#[test]
fn it_lexes_the_files_that_the_grammar_would_get() {
    let project = corpus();
    project.write("src/a.json", "1");
    project.write("src/tsconfig.json", "// another grammar's");
    project.write("../elsewhere/a.toy", "1");
    project.write("draft.dlx", "files '*.json'\n_ = any");
    project.write("by-first-line/marked", "\u{feff}1 1");
    project.write("by-first-line/utf-16", b"\xff\xfe1\0 \x001\0");
    for (grammar, folder, expected) in [
        ("json", "src", "against 1 file: ok"),
        ("toy", "../elsewhere", "against 1 file: ok"),
        ("toy", "by-first-line", "against 2 files: ok"),
        ("draft.dlx", ".", "against 2 files: ok\n"),
    ] {
        let run = project.run(&["check", grammar, "--against", folder]);
        assert!(run.code == 0 && run.stdout.contains(expected), "{run:?}");
    }
}
