mod additions;
mod all_additions;
mod authoring;
mod brute_force;
mod brute_force_authoring;
mod brute_force_contexts;
mod budget;
mod explain;
mod fixes;
mod generate;
mod hover;
mod split_words;
mod test_statements;
mod verdicts;

use std::sync::atomic::AtomicBool;

use crate::properties::Grammars;
use crate::{Diagnostic, Fix, GrammarFile, Lexer};

/// What `use base` finds.
const BASE: &str = "\
let keywords = 'if' | 'else' | 'x-'
_ = ' '
keyword = keywords
string = '<' -> push quoted('>')

variable = /[a-z]+/
mode quoted(end) {
  string = end -> pop
  string = any
}";

#[track_caller]
fn load(source: &str) -> (GrammarFile, Lexer) {
    let file = Grammars::new([("test", source), ("base", BASE)]).file();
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
