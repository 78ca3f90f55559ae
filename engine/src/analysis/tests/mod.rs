mod brute_force;
mod budget;
mod explain;
mod fixes;
mod hover;
mod verdicts;

use std::sync::atomic::AtomicBool;

use crate::{Diagnostic, Fix, GrammarFile, Lexer};

#[track_caller]
fn load(source: &str) -> (GrammarFile, Lexer) {
    let file = GrammarFile::parse(source, "test");
    let Some(grammar) = file.grammar() else { panic!("{source}\n{:#?}", file.diagnostics()) };
    let lexer = Lexer::new(grammar.clone());
    (file, lexer)
}

#[track_caller]
fn check(source: &str) -> Vec<Diagnostic> {
    let (file, lexer) = load(source);
    crate::check(&file, &lexer, &AtomicBool::new(false))
}

fn apply(source: &str, fix: &Fix) -> String {
    let (mut fixed, mut edits) = (source.to_owned(), fix.edits.clone());
    edits.sort_by_key(|edit| std::cmp::Reverse(edit.range.start));
    for edit in edits {
        fixed.replace_range(edit.range, &edit.text);
    }
    fixed
}
