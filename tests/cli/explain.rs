use crate::support::{Project, TOY};

#[test]
fn explain_names_the_rule_and_its_rivals() {
    let project = Project::with_grammar(TOY);
    project.write("a b.toy", "x\r\n😀 if y");
    let run = project.run(&["explain", "-g", ".derilex/toy.dlx", "a b.toy:2:4"]);
    let lines: Vec<_> = run.stdout.lines().collect();
    assert_eq!((run.code, lines[0]), (0, "a b.toy:2:3: \"if\" is `keyword` (line 4)"));
    assert!(lines[4].starts_with("  `function` (line 5): failed guard"), "{lines:#?}");
    assert!(lines[5].starts_with("  `variable` (line 6): later"), "{lines:#?}");
    assert_eq!(lines.last(), Some(&"The rule is at .derilex/toy.dlx:4:1"));

    let found = project.run(&["explain", "a b.toy:2:4"]).stdout;
    assert!(found.starts_with(lines[0]) && found.ends_with("toy.dlx:4:1\n"), "{found}");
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
