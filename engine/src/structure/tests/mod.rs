mod conventions;
mod documents;
mod incremental;

use std::sync::Arc;

use super::BracketCheck;
use crate::{Document, Encoding, Grammar, GrammarFile, Lexer, Report};

fn grammar(source: &str) -> Arc<Grammar> {
    let file = GrammarFile::parse(source, "test");
    file.grammar().unwrap_or_else(|| panic!("{source}\n{:?}", file.diagnostics())).clone()
}

fn document(source: &str, text: &str) -> Document {
    let mut document = Document::new(text, Encoding::Utf8).unwrap();
    document.set_lexer(Some(Lexer::new(grammar(source))));
    document
}

/// The report that the command line gives.
fn streamed_report(source: &str, text: &str) -> Report {
    let lexer = Lexer::new(grammar(source));
    let (mut tokens, mut check) = (lexer.tokens(text), BracketCheck::new(lexer.grammar()));
    for token in tokens.by_ref() {
        check.iter_mut().for_each(|check| check.token(&token, &text[token.range.clone()]));
    }
    let mut report = tokens.finish();
    check.into_iter().for_each(|check| check.finish(&mut report));

    let (mut scan, mut check) = (lexer.scan(text), BracketCheck::new(lexer.grammar()));
    while let Some(mut batch) = scan.next_batch() {
        check.iter_mut().for_each(|check| check.batch(&mut batch));
    }
    let mut in_batches = scan.finish();
    check.into_iter().for_each(|check| check.finish(&mut in_batches));
    assert_eq!(in_batches, report);
    report
}
