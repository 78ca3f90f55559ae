use crate::support::{Project, TOY};

#[test]
fn explain_names_the_rule_and_its_rivals() {
    let project = Project::with_grammar(TOY);
    project.write("a b.toy", "x\r\n😀 if y");
    let run = project.run(&["explain", "-g", ".derilex/toy.dlx", "a b.toy:2:4"]);
    let lines: Vec<_> = run.stdout.lines().collect();
    assert_eq!((run.code, lines[0]), (0, "a b.toy:2:3: \"if\" is matched by keyword (line 4):"));
    assert!(
        run.stdout.contains("\n  function (line 5) would match \"if\", but its guard"),
        "{lines:#?}"
    );
    assert!(
        run.stdout.contains("\n  variable (line 6) matches the same text, but comes later."),
        "{lines:#?}"
    );
    assert_eq!(lines.last(), Some(&"The rule is at .derilex/toy.dlx:4:1"));

    let found = project.run(&["explain", "a b.toy:2:4"]).stdout;
    assert!(found.starts_with(lines[0]) && found.ends_with("toy.dlx:4:1\n"), "{found}");
}

#[test]
fn a_rule_of_another_grammar_is_found_in_that_grammar() {
    let project = Project::with_grammar(TOY);
    project.write(".derilex/page.dlx", "files '*.page'\nuse toy\ntag = '<' -> embed toy until '>'");
    project.write("a.page", b"<\xE9 if");
    let run = project.run(&["explain", "--encoding", "latin1", "a.page:1:4"]);
    assert!(
        run.stdout.starts_with("a.page:1:4: \"if\" is matched by keyword (line 4 of toy):"),
        "{run:?}"
    );
    assert!(run.stdout.ends_with("toy.dlx:4:1\n") && run.stderr.is_empty(), "{run:?}");
}

#[test]
fn unmatched_input_is_explained_and_stays_text() {
    let project = Project::with_grammar(TOY);
    let run = project.run_with_input(&["explain", "-g", "toy", "-:1:2"], "x\x1b[2J");
    assert!(run.stdout.starts_with("<stdin>:1:2: \"\\u{1b}\" is unmatched"), "{run:?}");
    assert!(run.code == 0 && !run.stdout.contains('\x1b') && !run.stdout.contains("The rule"));
}

#[test]
fn a_place_that_is_not_there_is_an_error() {
    let project = Project::with_grammar(TOY);
    project.write("a.toy", "if\nx");
    project.write("empty.toy", "");
    for (place, message) in [
        ("a.toy", "expected FILE:LINE:COLUMN"),
        ("a.toy:0:1", "count from 1"),
        ("a.toy:3:1", "a.toy has no line 3; its last is 2"),
        ("a.toy:1:4", "a.toy has no column 4 in line 1, which ends at 3"),
        ("empty.toy:1:1", "empty.toy is empty"),
        ("c:d.toy:1:1", "c:d.toy cannot be read"),
    ] {
        project.run(&["explain", place]).says(2, message);
    }
}

#[test]
fn a_limit_before_the_place_is_named() {
    let project = Project::with_grammar(TOY);
    project.write("a.toy", "{".repeat(100_100));
    project.run(&["explain", "a.toy:1:100050"]).says(2, "limit");
}
