//! Damaged grammars: nothing panics, every range is in the text, and every fix does its job.

use std::ops::Range;

use super::{SAMPLE, fixed, parse};
use crate::grammar::Argument;
use crate::navigation::apply;
use crate::{Diagnostic, Grammar, GrammarFile, OutlineItem};

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "\n", "\r", "\r\n", " ", "\"", "'", "/", "\\", "(", ")", "{", "}", "[", "]", "|", "&", "-", "~", "*", "+", "?",
    "^", "$", ",", ":", "=", "->", "=>", "#", ".", ";", "i", "é", "😀", "“", "”", "’", "\u{A0}", "\u{FEFF}", "→", "{3,1}",
    ".*?", "+?", "??", "\\b", "\\<", "\\1", "(?=a)", "(?!", "(?<x>", "(?i)", "(?x)", "\\p{", "\\u{", "(x: ", "//",
    " let ", "\nlet x = ", "\nmode m {", " any ", " until ", " before ", " not ", " end ", " name ", "(end)",
    " -> push heredoc", "\ninclude heredoc\n", "\nelse pop\n", "\npaint x as ", " /a.*?b/ ", " /^a\\b/", " /a(?=b)/",
];

fn mutate(random: &mut fastrand::Rng) -> String {
    let mut text: Vec<char> = SAMPLE.chars().collect();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=text.len());
        let end = match random.u8(..8) {
            0 => text.len(),
            1..4 => text.len().min(start + random.usize(1..12)),
            _ => start,
        };
        let piece =
            if end == start || random.bool() { PIECES[random.usize(..PIECES.len())] } else { "" };
        text.splice(start..end, piece.chars());
    }
    text.into_iter().collect()
}

fn mutants(seed: u64, count: usize) -> impl Iterator<Item = String> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(move |_| mutate(&mut random))
}

#[track_caller]
fn assert_inside(source: &str, range: &Range<usize>) {
    assert!(source.get(range.clone()).is_some(), "{range:?} in {source:?}");
}

fn check_outline(items: &[OutlineItem], around: &Range<usize>, source: &str) {
    let holds = |outer: &Range<usize>, inner: &Range<usize>| {
        outer.start <= inner.start && inner.end <= outer.end
    };
    for item in items {
        assert_inside(source, &item.range);
        assert!(
            holds(around, &item.range) && holds(&item.range, &item.name_range),
            "{item:?} in {source:?}"
        );
        assert!(!item.name.trim().is_empty());
        check_outline(&item.children, &item.range, source);
    }
}

fn navigate(file: &GrammarFile, offset: usize) {
    let source = file.source();
    let completions = file.completions(offset).into_iter().map(|it| it.range);
    let places = file.definitions(offset).into_iter().chain(file.references(offset, true));
    for range in places.chain(completions).chain(file.rename_range(offset)) {
        assert_inside(source, &range);
    }
}

/// The model's promise about parameters.
fn check_parameters(grammar: &Grammar, source: &str) {
    for mode in &grammar.modes {
        for rule in mode.rules.iter().map(|rule| &grammar[*rule]) {
            let guards = rule.guards.ahead.iter().chain(&rule.guards.behind);
            let mut needs_one = guards.chain([&rule.expr]).any(|expr| expr.has_param());
            for to in rule.targets() {
                assert_eq!(grammar[to.mode].params.len(), to.arguments.len(), "in {source:?}");
                needs_one |= to.arguments.iter().any(|it| matches!(it, Argument::Param(_)));
            }
            assert!(!needs_one || !mode.params.is_empty(), "in {source:?}");
        }
    }
}

#[test]
fn damaged_and_truncated_grammars_are_read_and_navigated() {
    let truncated = (0..SAMPLE.len()).filter_map(|end| Some(SAMPLE.get(..end)?.to_owned()));
    let mut random = fastrand::Rng::with_seed(2);
    for (round, source) in mutants(1, 4000).chain(truncated).enumerate() {
        let file = parse(&source);
        for diagnostic in file.diagnostics() {
            assert_inside(&source, &diagnostic.range);
            diagnostic.related.iter().for_each(|it| assert_inside(&source, &it.range));
        }
        file.grammar().inspect(|grammar| check_parameters(grammar, &source));
        check_outline(&file.outline(), &(0..source.len()), &source);
        file.folds().iter().for_each(|fold| assert_inside(&source, &fold.range));
        if round % 100 == 0 {
            (0..source.len() + 2).for_each(|offset| navigate(&file, offset));
        }
        navigate(&file, source.len());
        navigate(&file, random.usize(..=source.len()));
    }
}

#[test]
fn renaming_adds_no_error_and_can_be_undone() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut renamed = 0;
    for source in mutants(4, 2000) {
        let file = parse(&source);
        let Some(found) = random.choice(&file.index().occurrences) else { continue };
        let name = ["fresh", "name", "end", "marker", "block", "a.b"][random.usize(..6)];
        let Ok(edits) = file.rename(found.span.start, name) else { continue };
        let after = parse(&apply(&source, &edits));
        if file.grammar().is_some() {
            assert!(after.grammar().is_some(), "to {name} in {source:?}");
            let undo = after.rename(edits[0].range.start, &source[found.span.clone()]).unwrap();
            assert_eq!(apply(after.source(), &undo), source);
            renamed += 1;
        }
    }
    assert!(renamed > 100, "{renamed}");
}

#[test]
fn each_fix_removes_its_diagnostic() {
    let mut codes = std::collections::BTreeSet::new();
    for source in mutants(5, 6000) {
        let file = parse(&source);
        for diagnostic in file.diagnostics() {
            let count = |all: &[Diagnostic]| {
                all.iter().filter(|it| it.message == diagnostic.message).count()
            };
            for fix in &diagnostic.fixes {
                let after = parse(&fixed(&source, fix));
                // Only the first of these is reported in a statement or a regex, so mending one
                // may bring another like it to light.
                let hides_others = matches!(diagnostic.code, "syntax-error" | "invalid-regex");
                let start = diagnostic.range.start;
                let earlier = fix.edits.iter().filter(|edit| edit.range.end <= start);
                let moved = earlier.fold(start, |at, edit| at + edit.text.len() - edit.range.len());
                let is_another =
                    |it: &Diagnostic| it.message != diagnostic.message || it.range.start != moved;
                assert!(
                    count(after.diagnostics()) < count(file.diagnostics())
                        || (hides_others && after.diagnostics().iter().all(is_another)),
                    "{:?} for {diagnostic:?} in\n{source}",
                    fix.title
                );
                codes.insert(diagnostic.code);
            }
        }
    }
    assert!(codes.len() >= 14, "{codes:?}");
}
