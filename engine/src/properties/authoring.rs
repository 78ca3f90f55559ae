//! Any text at all as a grammar: nothing panics, and every answer points at real places in it.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use super::{Verdict, expect_equal};
use crate::{Document, Edit, Encoding, GrammarFile, Lexer, Pattern, Severity, check, describe};

/// How many places in the text are asked about.
const PLACES: usize = 4;

pub fn any_text_can_be_read_as_a_grammar(source: &str) -> Verdict {
    can_be_read(GrammarFile::parse(source, "test"), source)
}

/// `file` has been read from `source`.
fn can_be_read(file: GrammarFile, source: &str) -> Verdict {
    let has_errors = file.diagnostics().iter().any(|d| d.severity == Severity::Error);
    expect_equal("errors without a grammar", has_errors, file.grammar().is_none())?;

    let lexer = file.grammar().cloned().map(Lexer::new);
    let mut diagnostics = file.diagnostics().to_vec();
    diagnostics.extend(lexer.iter().flat_map(|lexer| check(&file, lexer, &AtomicBool::new(false))));
    diagnostics.extend(Pattern::parse(source).err().into_iter().flatten());
    let mut document = Document::new(source, Encoding::Utf16).unwrap();
    document.set_lexer(lexer);
    diagnostics.extend(document.report().diagnostics);

    let mut ranges: Vec<Range<usize>> = vec![];
    for diagnostic in diagnostics {
        ranges.extend(diagnostic.related.into_iter().map(|r| r.range).chain([diagnostic.range]));
        diagnostic.fixes.into_iter().try_for_each(|fix| edited(source, fix.edits).map(drop))?;
    }
    ranges.extend(file.outline().into_iter().flat_map(|item| [item.range, item.name_range]));
    ranges.extend(file.folds().into_iter().map(|fold| fold.range));

    let places = (0..=source.len()).rev().step_by(source.len() / PLACES + 1);
    for offset in places.filter(|&offset| source.is_char_boundary(offset)) {
        ranges.extend(file.definitions(offset));
        let locations = file.definition_locations(offset).into_iter();
        ranges.extend(locations.filter(|it| it.grammar.is_none()).map(|it| it.range));
        ranges.extend(file.shared_name(offset).iter().flat_map(|it| file.references_to(it, true)));
        ranges.extend(file.references(offset, true));
        ranges.extend(file.completions(offset).into_iter().map(|completion| completion.range));
        ranges.extend(describe(&file, offset).map(|(range, _)| range));
        ranges.extend(document.explain(offset).map(|explanation| explanation.range));
        if let Ok(edits) = file.rename(offset, "renamed") {
            let renamed = edited(source, edits)?;
            let still_compiles = file.with_text(&renamed).grammar().is_some();
            expect_equal(&format!("renamed to {renamed:?}"), has_errors || still_compiles, true)?;
        }
    }
    expect_equal(
        "a bad range",
        ranges.iter().find(|&range| source.get(range.clone()).is_none()),
        None,
    )
}

fn edited(source: &str, mut edits: Vec<Edit>) -> Result<String, String> {
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    let kept = |range| source.get(range).ok_or_else(|| format!("{edits:?} overlap or do not fit"));
    let (mut text, mut from) = (String::new(), 0);
    for edit in &edits {
        text = text + kept(from..edit.range.start)? + &edit.text;
        from = edit.range.end;
    }
    Ok(text + kept(from..source.len())?)
}

#[test]
fn half_typed_grammars_are_survived() {
    super::for_all(150, |choices| {
        let whole = super::additions::grammars(choices).file();
        let mut chars: Vec<char> = whole.source().chars().collect();
        while choices.more(1) {
            let at = choices.below(256) * chars.len() / 256;
            let typed =
                choices.pick(&["", "(", ")", "\"", "/", "\n", "{", "}", "\\", "é", "->", "?"]);
            chars.splice(at..(at + choices.below(3)).min(chars.len()), typed.chars());
        }
        let source = String::from_iter(chars);
        let verdict =
            super::choices::catching_panics(|| can_be_read(whole.with_text(&source), &source));
        verdict.map_err(|fault| format!("{source}\n{fault}"))
    });
}
