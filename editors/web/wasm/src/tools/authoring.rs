//! Help for a grammar's author.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use derilex_engine::{ItemKind, Lexer};
use serde_json::{Value, json};

use crate::call::Failure;
use crate::catalog::{Catalog, Draft, stem_of};
use crate::document::OpenDocument;
use crate::text::Text;

pub fn check(catalog: &Catalog, draft: &Draft) -> Value {
    let checked = draft.file.grammar().zip(catalog.with(draft).ok()).map(|(grammar, guests)| {
        let lexer = Lexer::with_library(grammar.clone(), guests);
        derilex_engine::check_with_outcomes(&draft.file, &lexer, &AtomicBool::new(false))
    });
    let (verdicts, passed) = checked.unwrap_or_default();
    let text = Text::new(draft.source.text());
    let tests = draft.file.outline().into_iter().filter(|item| item.kind == ItemKind::Test);
    let tests = Value::from_iter(tests.enumerate().map(|(index, test)| {
        let status = match passed.get(index) {
            Some(true) => "passed",
            Some(false) => "failed",
            None => "not-run",
        };
        text.ranged(&test.range, json!({"input": test.name, "status": status}))
    }));
    let mut all = [draft.file.diagnostics(), &verdicts].concat();
    all.sort_by_key(|found| found.range.start);
    json!({"diagnostics": text.diagnostics(&all), "tests": tests})
}

pub fn describe(draft: &Draft, offset: usize) -> Result<Value, Failure> {
    let text = Text::new(draft.source.text());
    let found = derilex_engine::describe(&draft.file, text.byte_at(offset)?);
    Ok(found.map(|(range, markdown)| text.ranged(&range, json!({"markdown": markdown}))).into())
}

pub fn complete(catalog: &Catalog, draft: &Draft, offset: usize) -> Result<Value, Failure> {
    let text = Text::new(draft.source.text());
    let offset = text.byte_at(offset)?;
    let item = |range: &Range<usize>, word: &str, detail: &str| {
        text.ranged(range, json!({"text": word, "detail": detail}))
    };
    if let Some(range) = &draft.file.grammar_name_range(offset) {
        let others = catalog.entries().filter(|entry| entry.source.id() != draft.source.id());
        return Ok(others.map(|entry| item(range, entry.source.stem(), "")).collect());
    }
    let found = draft.file.completions(offset);
    Ok(found.iter().map(|one| item(&one.range, &one.text, &one.detail)).collect())
}

pub fn explain(open: &mut OpenDocument, offset: usize) -> Result<Value, Failure> {
    let Some(found) = open.document.explain(open.text.byte_at(offset)?) else {
        return Ok(Value::Null);
    };
    let rule = found.rule.map(|range| {
        let source = found.rule_grammar.as_ref().unwrap_or(&open.source);
        let text = Text::new(source.text());
        let (line, _) = text.line_and_column(range.start);
        text.ranged(&range, json!({"grammar": stem_of(source.id()), "line": line}))
    });
    let fields = json!({"text": found.text, "markdown": found.markdown, "rule": rule});
    Ok(open.text.ranged(&found.range, fields))
}
