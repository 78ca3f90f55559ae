//! Random grammars that combine the whole language, against the lexer on random texts.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::super::solver::{Solver, TokenStart};
use super::apply;
use crate::budget::NEVER_INTERRUPTED;
use crate::grammar::RuleKind;
use crate::lexer::{RegionKind, Tuning};
use crate::properties::{Choices, Grammars, Verdict, additions, expect_equal, for_all, generate};
use crate::{Diagnostic, Document, Encoding, GrammarFile, Lexer, RuleWins};

const TEXTS: usize = 20;

thread_local! {
    static GRAMMARS: Cell<usize> = const { Cell::new(0) };
    /// Verdicts that were put to the test.
    static TRIED: Cell<usize> = const { Cell::new(0) };
}

/// All that a user can see of lexing `text`, but for the wording of messages.
fn outcome(lexer: &Lexer, text: &str) -> String {
    let mut tokens = lexer.tokens(text);
    let seen = Vec::from_iter(tokens.by_ref().map(|token| {
        let captures = Vec::from_iter(token.captures.iter().map(|it| (it.label, it.range.clone())));
        (token.painted(), token.range, token.label, token.mode, captures)
    }));
    let problems =
        Vec::from_iter(tokens.finish().diagnostics.into_iter().map(|it| (it.code, it.range)));
    format!("{seen:?} {problems:?}")
}

/// The grammar's text without what `found` says does nothing.
fn without(source: &str, found: &Diagnostic) -> Option<String> {
    let (before, after) = (&source[..found.range.start], &source[found.range.end..]);
    match (found.code, &source[found.range.clone()]) {
        ("unreachable-rule" | "matches-nothing", _) => Some(format!("{before}{after}")),
        ("unused-setting", _) if before.ends_with(" as ") => {
            Some(format!("{}{after}", &before[..before.len() - 4]))
        }
        ("unused-setting", _) => Some(format!("{before}{after}")),
        ("unreachable-alternative", _) => {
            Some(apply(source, found.fixes.iter().find(|fix| fix.title.starts_with("Remove"))?))
        }
        ("ineffective-pop", "pop") => Some(match before.strip_suffix(", ") {
            Some(before) => format!("{before}{after}"),
            None if after.starts_with(", ") => format!("{before}{}", &after[2..]),
            None => format!("{}{after}", before.strip_suffix("-> ")?),
        }),
        _ => None,
    }
}

fn nothing_that_is_reported_matters(choices: &mut Choices) -> Verdict {
    let grammars = additions::grammars(choices);
    GRAMMARS.set(GRAMMARS.get() + 1);
    let (file, lexer) = (grammars.file(), grammars.lexer(Tuning::default()));
    let texts = Vec::from_iter((0..TEXTS).map(|_| generate::text(choices, 8, 30)));
    let outcomes = Vec::from_iter(texts.iter().map(|text| outcome(&lexer, text)));
    for found in crate::check(&file, &lexer, &AtomicBool::new(false)) {
        let shorter = without(file.source(), &found).map(|source| file.with_text(&source));
        // It may have been the only rule of `main`, or the only action of a move.
        let Some(grammar) = shorter.as_ref().and_then(GrammarFile::grammar) else { continue };
        let lexer = Lexer::with_library(grammar.clone(), grammars.clone());
        for (text, right) in texts.iter().zip(&outcomes) {
            let what = format!(
                "{text:?} without {:?} in\n{}",
                &file.source()[found.range.clone()],
                file.source()
            );
            expect_equal(&what, &outcome(&lexer, text), right)?;
        }
        TRIED.set(TRIED.get() + 1);
    }
    Ok(())
}

#[test]
fn taking_out_what_is_reported_changes_no_outcome() {
    for_all(150, nothing_that_is_reported_matters);
    assert!(3 * TRIED.get() > 2 * GRAMMARS.get(), "{} in {}", TRIED.get(), GRAMMARS.get());
}

/// `explain` and `missed-line-start` run the rules themselves, and must get what the lexer gets.
#[test]
fn the_attempts_find_the_lexers_winner() {
    for_all(200, |choices| {
        let (grammars, text) = (additions::grammars(choices), generate::text(choices, 8, 30));
        let mut document = Document::new(&text, Encoding::Utf8).unwrap();
        let lexer = grammars.lexer(Tuning::default());
        document.set_lexer(Some(lexer.clone()));
        for (offset, _) in text.char_indices() {
            let Some(token) = document.token_at(offset).filter(|it| it.range.start == offset)
            else {
                continue;
            };
            let (state, what) = (
                &token.matched_in,
                format!("{text:?} at {offset} in\n{}", grammars.file().source()),
            );
            expect_equal(
                &what,
                document.explain(offset).map(|it| it.range),
                Some(token.range.clone()),
            )?;
            if state.region.as_ref().is_some_and(|region| region.kind == RegionKind::Blank) {
                continue;
            }
            let (grammar, top) = (lexer.grammar_of(state.grammar()), &state.stack.top);
            let (within, at_entry, params) =
                (token.visible.clone(), state.at_entry(), top.params.as_ref());
            let start = TokenStart { text: (*text).into(), within, at: offset, at_entry, params };
            let mut solver = Solver::new(grammar, &NEVER_INTERRUPTED);
            let winner = solver.ask(|solver| start.winner(solver, top.mode)).unwrap();
            // A move that holds here has been passed over.
            if winner.is_none_or(|(rule, _)| grammar[rule].kind != RuleKind::Move) {
                expect_equal(&what, winner, token.rule.map(|rule| (rule, token.range.end)))?;
            }
        }
        Ok(())
    });
}

#[test]
fn rules_that_made_no_token_in_some_texts_are_listed() {
    let source = "use other\na = 'a'\nb = 'b'\nc = '(' (in inner: 'x') -> embed language('other') until ')'\n\
                  on $ -> switch main\ninclude other\nelse skip\nmode inner { x = 'x' }";
    let grammars: Arc<_> = Grammars::new([("test", source), ("other", "y = 'y'\nz = 'z'")]);
    let (lexer, mut wins) = (grammars.lexer(Tuning::default()), RuleWins::new(&grammars.first()));
    lexer.tokens("a(xz").for_each(|token| wins.count(&token));
    let found = wins.never_won();
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| (it.code, &source[it.range.clone()]))),
        [("unused-rule", "b = 'b'")]
    );
}
