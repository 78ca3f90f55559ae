//! `derilex check`, and the finding of grammars that it shares with the other commands.

mod against;
mod finding;

use serde_json::json;

use super::json_lines;
use crate::support::{Project, Run, native};

fn check(grammar: &str, options: &[&str]) -> Run {
    let project = Project::new();
    project.write("a.dlx", grammar);
    project.run(&[&["check", "a.dlx"], options].concat())
}

#[test]
fn a_comment_rule_gets_no_false_warning() {
    let run = check("comment = \"#\" /.*/", &["--deny-warnings"]);
    assert_eq!(run, Run { code: 0, stdout: "a.dlx: ok\n".into(), stderr: String::new() });
}

#[test]
fn a_shadowed_keyword_in_a_second_mode_is_found() {
    let grammar = "operator = '(' -> push inner\nmode inner {\n  variable = /[a-z]+/\n  \
                   keyword = \"if\"\n  operator = ')' -> pop\n}";
    let message = "the rule `keyword` can never win in mode `inner`: `variable` takes all that it \
                   matches, such as \"if\"";
    let run = check(grammar, &["--format", "json"]);
    let finding = json!({"file": "a.dlx", "line": 4, "column": 3, "severity": "warning",
        "code": "unreachable-rule", "message": message, "witness": "if"});
    assert_eq!((run.code, json_lines(&run.stdout), &*run.stderr), (0, vec![finding], ""));

    let run = check(grammar, &["--deny-warnings"]);
    run.says(1, &format!("a.dlx:4:3: warning[unreachable-rule]: {message}\n"));
    run.says(1, "a.dlx:3:3: note: `variable` matches the same text and comes first");
    run.says(1, "fix: Move it above `variable`");
    assert_eq!(run.stdout, "a.dlx: 1 warning\n");
}

#[test]
fn errors_and_failed_tests_are_findings() {
    check("number = missing", &[]).says(1, "a.dlx:1:10: error[unknown-name]");
    let grammar = "test '12' => number '1'\nlet idle = 'x'\nnumber = /[0-9]+/";
    let run = check(grammar, &[]);
    run.says(1, "expected: number \"1\"\n  actual:   number \"12\"\n");
    assert_eq!(run.stdout, "a.dlx: 1 error, 1 warning\n");
    let found = json_lines(&check(grammar, &["--format", "json"]).stdout);
    let found: Vec<_> =
        found.iter().map(|it| json!([it["line"], it["severity"], it["witness"]])).collect();
    assert_eq!(found, [json!([1, "error", null]), json!([2, "warning", null])]);
}

#[test]
fn an_unreadable_grammar_does_not_stop_the_others() {
    let project = Project::with_grammar("number = '1'");
    let run = project.run_with_input(&["check", "missing.dlx", "-", "toy"], "number = (");
    run.says(2, "missing.dlx cannot be read");
    assert!(run.stdout.starts_with("<stdin>: 1 error\n") && run.stdout.ends_with("toy.dlx: ok\n"));
    project.run(&["check"]).says(2, "Usage");
}

#[test]
fn the_bundled_grammars_are_clean() {
    let names = derilex_grammars::BUNDLED.iter().map(|(name, _)| *name);
    let args: Vec<_> = ["check", "--deny-warnings"].into_iter().chain(names).collect();
    let run = Project::new().run(&args);
    assert_eq!((run.code, &*run.stderr), (0, ""));
    assert_eq!(run.stdout.matches(": ok\n").count(), derilex_grammars::BUNDLED.len());
}

#[cfg(target_os = "linux")]
#[test]
fn a_hard_question_ends_in_a_warning_under_a_memory_cap() {
    let project = Project::new().capped(256);
    project.write("a.dlx", "variable = /[a-z]+/\nkeyword = /((a{1000}){100}){5}/");
    project.run(&["check", "a.dlx"]).says(0, "a.dlx:2:1: warning[analysis-budget]");
}

#[test]
fn a_grammar_is_checked_with_those_that_it_uses() {
    let project = Project::with_grammar("let digit = /[0-9]/\nnumber = digit+");
    project.write("sub/a.dlx", "use toy\nuse b\ntype = toy.digit b.letter\ntest '1x' => type '1x'");
    project.write("sub/b.dlx", "let letter = 'x'\ntype = letter");
    project.run(&["check", "sub/a.dlx"]).says(0, "");
    project.run_with_input(&["check", "-"], "use toy\ninclude toy").says(0, "");
    project.write("sub/b.dlx", "use a\nlet letter = 'x'\ntype = letter");
    project.run(&["check", "sub/a.dlx"]).says(1, "sub/a.dlx:2:");
    // Other commands also show the errors of the grammar that is at fault.
    project.write("sub/b.dlx", "let letter = 'x'\ntype = missing");
    let run = project.run(&["lex", "-g", "sub/a.dlx", "-"]);
    run.says(2, &native("sub/b.dlx:2:8: error[unknown-name]"));
    run.says(2, "sub/a.dlx:2:");
}
