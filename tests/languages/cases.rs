//! The corners of each language, from `cases/GRAMMAR.txt`.
//!
//! A case starts at a line `=== what it shows`. In its text, `«TYPE|part»` says that the part has
//! that token type, `«plain|part»` that it has none, and `«!TYPE|part»` that none of it has that
//! one. Blanks are not compared. Every case is valid in its language, so it must get no diagnostic.

use std::fs;
use std::ops::Range;

use super::{colours, in_project, lexer};

/// The text without its marks, and each mark's expectation and place in that text.
fn unmark(marked: &str) -> (String, Vec<(&str, Range<usize>)>) {
    let (mut text, mut marks) = (String::new(), vec![]);
    for (index, piece) in marked.split(['«', '»']).enumerate() {
        if index % 2 == 0 {
            text += piece;
        } else {
            let (expected, part) = piece.split_once('|').unwrap();
            marks.push((expected, text.len()..text.len() + part.len()));
            text += part;
        }
    }
    (text, marks)
}

fn faults(grammar: &str, marked: &str) -> Vec<String> {
    let (text, marks) = unmark(marked);
    let types = colours(grammar, &text);
    let diagnostics = lexer(grammar).tokens(&text).finish().diagnostics;
    let mut faults: Vec<_> = diagnostics.iter().map(|one| format!("{one:?}")).collect();
    for (expected, range) in marks {
        let is_right = |actual: &str| match expected.strip_prefix('!') {
            Some(excluded) => actual != excluded,
            None => actual == if expected == "plain" { "" } else { expected },
        };
        let mut visible = range.clone().filter(|at| !text.as_bytes()[*at].is_ascii_whitespace());
        if let Some(at) = visible.find(|at| !is_right(types[*at])) {
            faults
                .push(format!("{:?} should be {expected}, but has {:?}", &text[range], types[at]));
        }
    }
    faults
}

#[test]
fn each_case_has_its_colours_and_no_diagnostic_with_either_line_ending() {
    let mut failures = vec![];
    for file in fs::read_dir(in_project("tests/languages/cases")).unwrap() {
        let path = file.unwrap().path();
        let grammar = path.file_stem().unwrap().to_str().unwrap();
        let cases = fs::read_to_string(&path).unwrap();
        for case in cases.strip_prefix("=== ").unwrap().split("\n=== ") {
            let (title, marked) = case.split_once('\n').unwrap();
            for ending in ["\n", "\r\n"] {
                let faults = faults(grammar, &marked.replace('\n', ending)).into_iter();
                failures.extend(faults.map(|one| format!("{grammar}, {title}, {ending:?}: {one}")));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_wrong_colour_or_a_diagnostic_fails_a_case() {
    assert_eq!(faults("json", "[«number|1»,«plain| »«!string|2»]"), [""; 0]);
    for wrong in ["«string|1»", "«!number|1»", "«plain|1»", "«number|1,»", "@"] {
        assert_eq!(faults("json", wrong).len(), 1, "{wrong}");
    }
}
