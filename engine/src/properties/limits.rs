//! Where lexing stops, for a whole text and for a document alike.

use super::compile;
use crate::limits::MODE_STACK;
use crate::{Document, Encoding, Lexer, Position};

fn open(lexer: &Lexer, text: &str) -> Document {
    let mut document = Document::new(text, Encoding::Utf8).unwrap();
    document.set_lexer(Some(lexer.clone()));
    document
}

#[test]
fn the_mode_stack_holds_its_limit_and_no_more() {
    let lexer = Lexer::new(compile("operator = '(' -> push main\noperator = ')' -> pop"));
    let deepest = "(".repeat(MODE_STACK) + &")".repeat(MODE_STACK);
    let mut document = open(&lexer, &deepest);
    assert_eq!(lexer.tokens(&deepest).finish(), Default::default());
    assert_eq!(document.report(), Default::default());

    let start = Position::default();
    document.edit(start..start, "(").unwrap();
    let report = document.report();
    let found: Vec<_> = report.diagnostics.iter().map(|d| (d.code, d.range.start)).collect();
    assert_eq!((report.halted, found), (true, vec![("mode-stack-limit", MODE_STACK)]));
    assert_eq!(lexer.tokens(&document.text()).finish(), report);

    document.edit(start..Position { column: 1, ..start }, "").unwrap();
    assert_eq!(document.report(), Default::default());
}

#[test]
fn the_work_limit_names_the_rule_and_lifts_when_the_text_changes() {
    // Each `a` starts a count of its own, so the work for a character grows with the text.
    let lexer = Lexer::new(compile("keyword = 'c'\nnumber.heavy = /[ab]*a[ab]{90000}/"));
    let mut rng = fastrand::Rng::with_seed(1);
    let text: String = (0..100_000).map(|_| if rng.bool() { 'a' } else { 'b' }).collect();
    let mut document = open(&lexer, &format!("c{text}"));
    let report = document.report();
    let [refusal] = &report.diagnostics[..] else { panic!("{report:?}") };
    assert_eq!((report.halted, refusal.code, refusal.range.start), (true, "work-limit", 1));
    assert!(refusal.message.contains("`number.heavy`"), "{}", refusal.message);

    document.replace_text("cc").unwrap();
    assert_eq!(document.report(), Default::default());
}
