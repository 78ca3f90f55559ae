//! `match` and `grep`.

use crate::support::{Project, Run, TOY, words};

/// The exit status and standard output of `derilex grep ARGS`.
fn grep(project: &Project, args: &[&str]) -> (i32, String) {
    let run = project.run(&[&["grep"], args].concat());
    assert_eq!(run.stderr, "");
    (run.code, run.stdout)
}

fn found(output: &str) -> (i32, String) {
    (0, output.into())
}

#[test]
fn match_as_json() {
    let project = Project::new();
    let run = |text| project.run(&["match", "/(?<g1>é\")(?<g2>b?)/", text, "--format", "json"]);
    let right = r#"{"value":"Seq(Rec(g1, Seq(Char(é), Char(\"))), Rec(g2, Right(Empty)))","captures":[{"label":"g1","start":0,"end":3},{"label":"g2","start":3,"end":3}]}"#;
    assert_eq!(run("é\""), Run { code: 0, stdout: format!("{right}\n"), stderr: "".into() });
    assert_eq!(run("éx").stdout, "null\n");
    run("éx").says(1, "<text>:1:2: error[no-match]: found `x`, expected `\"`");

    let steps = project.run(&["match", "'a'", "a", "--steps", "--format", "json"]).stdout;
    let lines: Vec<serde_json::Value> = steps.lines().map(|l| l.parse().unwrap()).collect();
    assert_eq!(lines[1], serde_json::json!({"read": "a", "size": 1, "derivative": "\"\""}));
    assert_eq!(lines[2]["value"], "Char(a)");
}

#[test]
fn match_reads_standard_input_and_every_algorithm_agrees() {
    let project = Project::new();
    for algorithm in ["engine", "lexer", "lexer-simp", "blexer", "blexer-simp"] {
        let args = ["match", "any{2} (x: until '*/')", "-", "--algorithm", algorithm];
        let right = "Seq(Stars[Char(\\u{1b}), Char(\\n)], Rec(x, Text(\"a*/\")))\nx 2..5 \"a*/\"\n";
        assert_eq!(project.run_with_input(&args, "\x1b\na*/").stdout, right, "{algorithm}");
    }
    assert_eq!(project.run(&["match", "/-[0-9]/", "-5"]).stdout, "Seq(Char(-), Char(5))\n");
}

#[test]
fn only_the_papers_lexers_refuse_a_long_text() {
    let (project, text) = (Project::new(), "a".repeat(50_000));
    let run =
        |name| project.run_with_input(&["match", "/(a|aa)*/", "-", "--algorithm", name], &text);
    assert_eq!(run("engine").stdout.matches("Right(Seq(Char(a), Char(a)))").count(), 25_000);
    run("blexer-simp").says(2, "limited to 10000 characters of text");
}

#[test]
fn a_bad_expression_is_shown_with_its_cause() {
    let project = Project::new();
    project.run(&["match", "/a*?/", "a"]).says(2, "<expression>:1:");
    project.run(&["grep", "TODO", "-"]).says(2, "write a regex between slashes");
}

#[test]
fn grep_prints_lines_matches_counts_and_numbers() {
    let project = Project::new();
    project.write("a", "ab abab\n\nx\r\nab\r\nxab\rlast ab");
    let run = |options: &[&str]| grep(&project, &[options, &["/a|(?<g>ab)+/", "a"]].concat());
    assert_eq!(run(&[]), found("ab abab\nab\r\nxab\nlast ab\n"));
    assert_eq!(run(&["-on"]), found("1:ab\n1:abab\n4:ab\n5:ab\n6:a\n6:ab\n"));
    assert_eq!(run(&["-c", "-o"]), found("4\n"));
    assert_eq!(run(&["-xn"]), found("4:ab\r\n"));
    assert_eq!(grep(&project, &["'b' any 'x'", "a"]), (1, "".into()));
    assert_eq!(grep(&project, &["-c", "'z'", "a"]), (1, "0\n".into()));
}

#[test]
fn an_empty_match_selects_a_line_and_is_never_printed() {
    let project = Project::new();
    project.write("a", "baa\n\nb\n");
    project.write("empty", "");
    assert_eq!(grep(&project, &["/a*/", "a"]), found("baa\n\nb\n"));
    assert_eq!(grep(&project, &["-o", "/a*/", "a"]), found("aa\n"));
    assert_eq!(grep(&project, &["-o", "/z*/", "a"]), found(""));
    assert_eq!(grep(&project, &["-xn", "/b*/", "a"]), found("2:\n3:b\n"));
    assert_eq!(grep(&project, &["''", "empty"]), (1, "".into()));
}

#[test]
fn grep_names_several_files_and_goes_on_after_a_bad_one() {
    let project = Project::new();
    project.write("a", "x\n");
    project.write("b", "y\nx\n");
    assert_eq!(grep(&project, &["-n", "'x'", "a", "b"]), found("a:1:x\nb:2:x\n"));
    assert_eq!(grep(&project, &["-c", "'y'", "a", "b"]), found("a:0\nb:1\n"));
    let run = project.run(&["grep", "'x'", "missing", "a"]);
    run.says(2, "missing cannot be read");
    assert_eq!(run.stdout, "a:x\n");
    assert_eq!(project.run_with_input(&["grep", "'x'"], "x\ny\n").stdout, "x\n");
}

#[test]
fn grep_inside_a_label() {
    let project = Project::with_grammar(TOY);
    project.write(".derilex/words.dlx", words("words", "comment.documentation"));
    project.write("a.toy", "n /* n\n\nn */ \"n\\n\" {n{n}}\nnn");
    project.write("b.words", "on no");
    let inside = |label, more: &[&str]| grep(&project, &[&["--in", label], more].concat());
    assert_eq!(inside("comment", &["-on", "'n'", "a.toy"]), found("1:n\n3:n\n3:n\n3:n\n"));
    assert_eq!(inside("comment", &["-o", "/[{].*/", "a.toy"]), found("{n{n}}\n"));
    assert_eq!(inside("comment", &["-c", "''", "a.toy"]), found("3\n"));
    assert_eq!(inside("string", &["-o", "/.n/", "a.toy"]), found("\"n\n\\n\n"));
    assert_eq!(inside("escape", &["-o", "/.+/", "a.toy"]), found("\\n\n"));
    assert_eq!(inside("variable", &["-xn", "'n'", "a.toy"]), found("1:n /* n\n"));
    assert_eq!(inside("comment", &["-o", "/n./", "b.words"]), found("no\n"));
    assert_eq!(inside("string", &["-c", "'n'", "a.toy", "b.words"]), found("a.toy:1\nb.words:0\n"));
    assert_eq!(inside("variable", &["-g", "toy", "-o", "/o./", "b.words"]), found("on\n"));
    project.run(&["grep", "--in", "comm", "'n'", "b.words"]).says(2, "no label is named `comm`");
}

#[test]
fn grep_inside_a_mode_that_gives_its_colour() {
    let project = Project::with_grammar(
        "files '*.toy'\nstring = '<' -> push text\n_ = any\n\
         mode text as string {\nstring = '>' -> pop\nelse skip\n}",
    );
    project.write("a.toy", "ab <cd> ef");
    assert_eq!(grep(&project, &["--in=string", "-o", "/[a-z]+/", "a.toy"]), found("cd\n"));
}

#[test]
fn grep_ends_on_a_line_that_takes_others_quadratic_time() {
    let run = Project::new().run_with_input(&["grep", "-c", "/(a|aa)*b/"], "a".repeat(2_000_000));
    assert_eq!((run.code, &*run.stdout), (1, "0\n"));
}
