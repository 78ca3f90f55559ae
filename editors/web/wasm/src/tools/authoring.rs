//! Help for a grammar's author.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use derilex_engine::{Diagnostic, ItemKind, Lexer, OutlineItem};
use serde_json::{Value, json};

use crate::call::Failure;
use crate::catalog::{Catalog, Draft, stem_of};
use crate::document::OpenDocument;
use crate::text::Text;

/// The engine lists no more diagnostics than this.
const LISTED: usize = 100;

pub fn check(catalog: &Catalog, draft: &Draft) -> Value {
    let verdicts = draft.file.grammar().zip(catalog.with(draft).ok()).map(|(grammar, guests)| {
        let lexer = Lexer::with_library(grammar.clone(), guests);
        derilex_engine::check(&draft.file, &lexer, &AtomicBool::new(false))
    });
    let text = Text::new(draft.source.text());
    let tests = draft.file.outline().into_iter().filter(|item| item.kind == ItemKind::Test);
    let tests = Value::from_iter(tests.map(|test| {
        let status = verdicts.as_ref().map_or("not-run", |all| test_status(&test, all));
        text.ranged(&test.range, json!({"input": test.name, "status": status}))
    }));
    let mut all = [draft.file.diagnostics(), &verdicts.unwrap_or_default()].concat();
    all.sort_by_key(|found| found.range.start);
    json!({"diagnostics": text.diagnostics(&all), "tests": tests})
}

fn test_status(test: &OutlineItem, verdicts: &[Diagnostic]) -> &'static str {
    let (start, end) = (test.range.start, test.range.end);
    let failures = || verdicts.iter().filter(|found| found.code == "test-failed");
    let stops_tests =
        |found: &Diagnostic| found.message.contains("those after it could not be run");
    if failures().any(|found| (start..=end).contains(&found.range.start)) {
        "failed"
    } else if failures().any(|found| found.range.start < start && stops_tests(found))
        || verdicts.get(LISTED - 1).is_some_and(|last| last.range.start < start)
    {
        "not-run"
    } else {
        "passed"
    }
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
