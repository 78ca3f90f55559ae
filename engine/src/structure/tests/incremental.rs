//! An index that has followed edits equals a new one, and following an edit takes few steps.

use std::sync::atomic::AtomicBool;

use super::documents::{CODE, DECLARED, NOTES};
use super::{document, grammar, streamed_report};
use crate::budget::NEVER_INTERRUPTED;
use crate::lexer::Tuning;
use crate::structure::Structure;
use crate::structure::index::Sizes;
use crate::{Document, Encoding, Lexer};

const PIECES: &[&str] = &[
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "))))))))",
    "do ",
    "end ",
    "if ",
    "else ",
    " ",
    "\n",
    "\n",
    "\n  ",
    "\r\n",
    "\r",
    "# ",
    "\n# é\n",
    "/*",
    "*/",
    "\"",
    "\\",
    "`",
    "${",
    "@+",
    "@-",
    "fn a",
    "class b",
    "let c",
    "'",
    "->",
    ">",
    "é",
    "\n## h",
    "\n==\n",
    "a long run of words",
];

fn edit(document: &mut Document, range: std::ops::Range<usize>, text: &str) {
    document.edit(document.position(range.start)..document.position(range.end), text).unwrap();
}

#[test]
fn edits_give_what_a_new_index_of_one_leaf_gives() {
    let sources =
        [format!("{DECLARED}{CODE}"), format!("heading = ^ /## .*|==/\n{CODE}"), NOTES.into()];
    let grammars = sources.each_ref().map(|source| grammar(source));
    let (never, always) = (&NEVER_INTERRUPTED, &AtomicBool::new(true));
    for seed in 0..240 {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = |random: &mut fastrand::Rng, most| -> String {
            (0..random.usize(..most)).map(|_| PIECES[random.usize(..PIECES.len())]).collect()
        };
        let which = [0, 0, 1, 1, 2][seed as usize % 5];
        let tuning = Tuning { chunk_bytes: random.usize(2..40), ..Tuning::default() };
        let plain_lexer = Lexer::new(grammars[which].clone());
        let mut edited = Document::new(&text(&mut random, 120), Encoding::Utf8).unwrap();
        edited.set_lexer(Some(Lexer::with_tuning(grammars[which].clone(), tuning)));
        let long_token =
            if seed % 3 == 0 { Sizes::default().long_token } else { random.usize(4..12) };
        let (leaf, children) = (random.usize(1..30), random.usize(2..5));
        let sizes = Sizes { leaf, children, long_token, ..Sizes::default() };
        let mut structure = Structure { sizes, index: None };
        for step in 0..12 {
            for _ in 0..random.usize(1..4) {
                let start = random.usize(..=edited.text().len());
                let length = [0, 1, 3, 60][random.usize(..4)];
                let end = edited.text().len().min(start + length);
                edit(&mut edited, start..end, &text(&mut random, 4));
                match random.usize(..4) {
                    0 => _ = edited.lex_to(edited.position(start), never),
                    1 if edited.lex(never) => _ = structure.folds(&mut edited, 9, always),
                    _ => {}
                }
            }
            let text = edited.text();
            let mut fresh = Document::new(&text, Encoding::Utf8).unwrap();
            fresh.set_lexer(Some(plain_lexer.clone()));
            let mut plain = Structure { sizes: Sizes { leaf: 1 << 20, ..sizes }, index: None };
            let offsets = [(); 4].map(|()| text.floor_char_boundary(random.usize(..=text.len())));
            let all = |structure: &mut Structure, document: &mut Document| {
                let around = offsets.map(|offset| structure.surroundings(document, offset, never));
                let lists =
                    (structure.folds(document, 99, never), structure.outline(document, 99, never));
                (around, lists, structure.report(document, never).unwrap())
            };
            let found = all(&mut structure, &mut edited);
            assert_eq!(found, all(&mut plain, &mut fresh), "seed {seed}, step {step}: {text:?}");
            if long_token == Sizes::default().long_token && step % 4 == 0 {
                assert_eq!(
                    found.2,
                    streamed_report(&sources[which], &text),
                    "seed {seed}: {text:?}"
                );
            }
            let (folds, symbols) = (found.1.0.unwrap(), found.1.1.unwrap());
            for (index, outer) in folds.iter().enumerate() {
                let nests = |inner: &crate::structure::Fold| {
                    inner.first_line > outer.last_line
                        || inner.first_line > outer.first_line && inner.last_line <= outer.last_line
                };
                assert!(folds[index + 1..].iter().all(nests), "seed {seed}: {folds:?}");
            }
            for symbol in symbols {
                let (all, name) = (symbol.range, symbol.name_range);
                assert!(all.start <= name.start && name.end <= all.end, "seed {seed}: {text:?}");
            }
        }
    }
}

#[test]
fn a_new_lexer_or_a_second_reader_starts_afresh() {
    let mut document = document(CODE, "{\na\n}");
    let (mut first, mut second) = (Structure::default(), Structure::default());
    let count = |structure: &mut Structure, document: &mut Document| {
        structure.folds(document, 9, &NEVER_INTERRUPTED).unwrap().len()
    };
    assert_eq!(count(&mut first, &mut document), 1);
    edit(&mut document, 0..0, "(\nb\n)\n");
    assert_eq!([&mut second, &mut first].map(|it| count(it, &mut document)), [2, 2]);
    document.set_lexer(Some(Lexer::new(grammar("string = any"))));
    assert_eq!(count(&mut first, &mut document), 0);
}

#[test]
fn too_many_unpaired_brackets_are_refused_only_while_they_are_there() {
    let (source, valid) = (format!("{DECLARED}{CODE}"), "{\na\n}\n# b\n# c\n");
    let mut document = document(&source, valid);
    let sizes = Sizes { leaf: 16, unpaired_marks: 50, ..Sizes::default() };
    let mut structure = Structure { sizes, index: None };
    let mut folds_and_codes = |document: &mut Document| {
        let folds = structure.folds(document, 9, &NEVER_INTERRUPTED).unwrap().len();
        let report = structure.report(document, &NEVER_INTERRUPTED).unwrap();
        (folds, Vec::from_iter(report.diagnostics.iter().map(|found| found.code)))
    };
    assert_eq!(folds_and_codes(&mut document), (2, vec![]));
    let end = valid.len();
    edit(&mut document, end..end, &"(".repeat(100));
    assert_eq!(folds_and_codes(&mut document), (1, vec!["bracket-limit"]));
    edit(&mut document, end + 1..end + 100, "");
    assert_eq!(folds_and_codes(&mut document), (2, vec!["unpaired-bracket"]));
}

/// The most steps that one key in the middle of the text takes, with the bracket check after it.
fn steps_for_a_key(start: &str, line: &str, end: &str, bytes: usize) -> u64 {
    let text = format!("{start}{}{end}", line.repeat(bytes / line.len()));
    let middle = start.len() + bytes / line.len() / 2 * line.len();
    let mut document = document(&format!("{DECLARED}{CODE}"), &text);
    let mut structure = Structure::default();
    let mut steps = |document: &mut Document| {
        let errors = structure.report(document, &NEVER_INTERRUPTED).unwrap().diagnostics.len();
        (structure.index.as_ref().unwrap().steps, errors)
    };
    let (mut before, errors) = steps(&mut document);
    assert!(errors == 0 && before > bytes as u64 / 2);
    let keys = ["a", "{", "(", ")", "\n", "}", "]"].into_iter().enumerate().map(|(index, key)| {
        edit(&mut document, middle + index..middle + index, key);
        let after = steps(&mut document).0;
        after - std::mem::replace(&mut before, after)
    });
    keys.max().unwrap()
}

#[test]
fn a_key_costs_no_more_in_a_large_document() {
    for (start, line, end) in [
        ("{\n", "fn a(b) {\n  do c[d] end # )\n}\n", "}"),
        ("[", "[a,(b)],", "]"),
        ("(/*", "a ( comment\n", "*/)"),
        ("( @+", "a {b}\n", "@- )"),
    ] {
        let [small, large] =
            [20_000, 400_000].map(|bytes| steps_for_a_key(start, line, end, bytes));
        assert!(large < 30_000 && large < 2 * small, "{line:?}: {small} and {large} steps");
    }
}

#[test]
fn an_interrupt_is_heeded_before_any_work_on_the_index() {
    let mut document = document(CODE, &"{\na\n}\n".repeat(20_000));
    let mut structure = Structure::default();
    assert!(document.lex(&NEVER_INTERRUPTED));
    assert_eq!(structure.folds(&mut document, 9, &AtomicBool::new(true)), None);
    assert!(structure.index.as_ref().unwrap().steps < 1000);
    assert_eq!(structure.folds(&mut document, 9, &NEVER_INTERRUPTED).unwrap().len(), 9);
    // With the index up to date, the lists still take long enough to delay colours.
    assert_eq!(structure.folds(&mut document, 9, &AtomicBool::new(true)), None);
    assert_eq!(structure.outline(&mut document, 9, &AtomicBool::new(true)), None);
}
