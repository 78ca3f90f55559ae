//! `lex`, `highlight`, `grammars` and `new`, and what all commands share.

mod check;
mod explain;
mod files;
mod folders;
mod highlight;
mod streaming;

use serde_json::{Value, json};

use crate::support::{Project, Run, TOY, native, words};

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn lex_in_three_formats() {
    let project = Project::with_grammar(TOY);
    project.write("a.toy", "é\r\n\"\\n\"@@");
    let lex = |format| project.run(&["lex", "a.toy", "--format", format]);
    let text = r#"1:1      variable "é"
1:2      _ "\r\n"
2:1      string "\"\\n\""
           escape "\\n"
2:5      unmatched "@@"
"#;
    assert_eq!(lex("text").stdout, text);
    let json = r#"{"start":0,"end":2,"label":"variable","captures":[],"mode":"main"}
{"start":2,"end":4,"label":"_","captures":[],"mode":"main"}
{"start":4,"end":8,"label":"string","captures":[{"label":"escape","start":5,"end":7}],"mode":"main"}
{"start":8,"end":10,"label":null,"captures":[],"mode":"main"}
"#;
    assert_eq!(lex("json").stdout, json);
    assert_eq!(lex("count").stdout, "_ 1\nstring 1\nunmatched 1\nvariable 1\n");
    lex("count").says(1, "a.toy:2:5: error[unmatched]");
}

#[test]
fn exit_statuses() {
    let project =
        Project::with_grammar("files '*.toy'\nnumber = '1'\nnumber = '2' -> warning 'two'");
    project.write("a.unknown", "1");
    project.write("bad.dlx", "number = '1'\nstring = nothing");
    project.run_with_input(&["lex", "-g", "toy", "-"], "12").says(0, "<stdin>:1:2: warning");
    project.run_with_input(&["lex", "-g", ".derilex/toy.dlx", "-"], "3").says(1, "<stdin>:1:1");
    for (args, message) in [
        (&["lex"][..], "Usage"),
        (&["lex", "-"], "with -g"),
        (&["lex", "missing.toy"], "missing.toy cannot be read"),
        (&["lex", "a.unknown"], "no grammar serves a.unknown"),
        (&["lex", "-g", "nonsense", "-"], "there are: "),
        (&["lex", "-g", "missing.dlx", "-"], "missing.dlx cannot be read"),
        (&["highlight", "-g", "bad.dlx", "a.unknown"], "bad.dlx:2:10: error"),
    ] {
        let run = project.run(args);
        run.says(2, message);
        assert_eq!(run.stdout, "");
    }
    assert_eq!(
        project.run(&["--version"]).stdout,
        format!("derilex {}\n", env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn a_diagnostic_shows_its_line_and_a_caret() {
    let project = Project::with_grammar(TOY);
    let shown = |text: &str| project.run_with_input(&["lex", "-g", "toy", "-"], text).stderr;
    for line_break in ["\n", "\r", "\r\n"] {
        let stderr = shown(&["x", "\t日本 @@ y", "z"].join(line_break));
        assert!(stderr.starts_with("<stdin>:2:5: error[unmatched]: "), "{stderr}");
        assert!(stderr.ends_with("\n 2 |     日本 @@ y\n   |          ^^\n"), "{stderr}");
    }
    let stderr = shown(&format!("{0}@ {0}", "é ".repeat(50_000)));
    assert!(stderr.starts_with("<stdin>:1:100001: ") && stderr.len() < 1000, "{stderr}");
    assert_eq!(stderr.matches('…').count(), 2);
    let stderr = shown("\x1b]0;x\x07 \u{9b} \u{202e}");
    assert!(stderr.contains("␛]0;x␇") && !stderr.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']));
}

#[test]
fn a_usage_error_shows_control_characters_as_symbols() {
    let project = Project::new();
    let odd = "a\u{9b}\u{202e}\x1b[2J";
    for args in
        [&[odd][..], &["lex", "--format", odd, "-"], &["new", odd], &["lex", &format!("--{odd}")]]
    {
        let run = Run::of(project.command(args).env("CLICOLOR_FORCE", "1"), b"");
        run.says(2, "error: ");
        assert!(!run.stderr.contains(['\u{9b}', '\u{202e}', '\x1b']), "{:?}", run.stderr);
    }
}

#[test]
fn a_fence_finds_an_extension_in_nested_braces() {
    let project = Project::with_grammar("files '*.{a,{b,x}}'\nmacro = 'm'");
    let run = project.run_with_input(&["lex", "-g", "markdown", "-"], "```b\nm\n```\n");
    assert!(run.stdout.contains("macro \"m\""), "{run:?}");
}

#[test]
fn a_broken_grammar_claims_its_files_and_no_others() {
    let project = Project::with_grammar("files \"*.jsonc\"\nnumber = (");
    project.write("a.jsonc", "1");
    project.write("a.json", "1");
    project.run(&["lex", "a.jsonc"]).says(2, "toy.dlx:2:");
    assert_eq!(project.run(&["lex", "a.json"]).code, 0);
}

#[test]
fn grammars_are_found_above_the_file_and_listed_first_to_last() {
    let project = Project::with_grammar(TOY);
    let user = project.write("../config/derilex/grammars/mine.dlx", words("toy", "type"));
    project.write("deep/er/a.toy", "x");
    project.write("../a.toy", "x");
    let count = |file| project.run(&["lex", file, "--format", "count"]).stdout;
    assert_eq!([count("deep/er/a.toy"), count("../a.toy")], ["variable 1\n", "type 1\n"]);

    let listed = json_lines(&project.run(&["grammars", "--format", "json"]).stdout);
    assert_eq!(listed.len(), derilex_grammars::BUNDLED.len() + 2);
    let mine = json!({"name": "mine", "source": "user", "path": user, "languages": ["mine"], "files": ["*.toy"]});
    assert_eq!((&listed[0]["name"], &listed[1]), (&json!("toy"), &mine));
    let table = project.run(&["grammars"]).stdout;
    let row: Vec<_> = table.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(row, ["mine", "user", "*.toy", "from", user.to_str().unwrap()]);
}

#[test]
fn new_writes_a_working_grammar_and_never_overwrites() {
    let project = Project::new();
    for name in ["toy", "my-lang_2", "café"] {
        let path = native(&format!(".derilex/{name}.dlx"));
        assert_eq!(project.run(&["new", name]).stdout, format!("{path}\n"));
        project.run(&["check", "--deny-warnings", &path]).says(0, "");
        project.write(&format!("a.{name}"), "let e\u{301} = f(\"a\\n\", 1.5) # note\n");
        project.run(&["lex", &format!("a.{name}")]).says(0, "");
    }
    let path = project.write(".derilex/toy.dlx", "mine");
    project.run(&["new", "toy"]).says(2, "already exists");
    assert_eq!(std::fs::read(path).unwrap(), b"mine");
    for name in ["../up", "a b", "", "a\"b"] {
        project.run(&["new", name]).says(2, "use a letter");
    }
}

#[test]
fn json_tokens_name_their_mode_and_inside_a_region_their_grammar() {
    let project = Project::with_grammar(
        "use json\ntag = '<' -> push inner, embed json until '>'\nmode inner {\ntag = '>' -> pop\n}",
    );
    let run = project.run_with_input(&["lex", "-g", "toy", "-", "--format=json"], "<1>");
    let places = json_lines(&run.stdout).into_iter().map(|it| json!([it["mode"], it["grammar"]]));
    let right = json!([["main", null], ["main", "json"], ["inner", null]]);
    assert_eq!(Value::from_iter(places), right);
}

#[test]
fn completions_for_each_shell() {
    let project = Project::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let run = project.run(&["completions", shell]);
        assert!(run.code == 0 && run.stdout.contains("fragment"), "{shell}");
    }
    project.run(&["completions", "csh"]).says(2, "bash");
}

#[test]
#[cfg(unix)]
fn bash_completes_an_option() {
    let script = Project::new().run(&["completions", "bash"]).stdout
        + "COMP_WORDS=(derilex lex --enc); COMP_CWORD=2; _derilex derilex --enc lex; echo $COMPREPLY";
    let output = std::process::Command::new("bash").args(["-c", &script]).output().unwrap();
    assert_eq!(output.stdout, b"--encoding\n");
}
