//! Verdicts on random grammars against the lexer itself, run on every short text.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;

use super::super::hover;
use super::super::solver::Solver;
use super::generate::{Generator, names, random_text, reported, texts};
use super::{apply, check, load};
use crate::Lexer;
use crate::grammar::ModeId;

/// All texts up to this length are tried. Longer, random ones look for what has not been seen yet.
const LENGTH: usize = 4;
const LONGER_TEXTS: usize = 500_000;
/// Each enters the mode under test, at the start of a line or not, and passes a text.
const ENTRIES: [&str; 6] = ["<>", "<\n", "<a>", "<a\n", "<ab>", "<ab\n"];

fn in_a_mode(rules: &str) -> String {
    format!("_ = '<' (p: /(ab?)?/) /[>\\n]/ -> switch m(p)\nmode m(p) {{\n{rules}}}")
}

fn longer_texts() -> impl Iterator<Item = String> {
    let mut random = Rng::with_seed(0);
    (0..LONGER_TEXTS).map(move |_| random_text(&mut random, LENGTH..10))
}

/// The rule and the inner labels of the first token after `entry`.
fn first_token(lexer: &Lexer, entry: &str, text: &str) -> Vec<String> {
    let text = format!("{entry}{text}");
    let token = lexer.tokens(&text).nth(1).unwrap();
    token
        .label
        .into_iter()
        .chain(token.captures.iter().map(|it| it.label))
        .map(Into::into)
        .collect()
}

/// Nothing reported is ever seen; without a parameter, everything else is.
fn agree(source: &str, has_param: bool) -> usize {
    let ((_, lexer), reported) = (load(source), reported(source));
    let mut unseen = &names(source) - &reported;
    for text in (1..=LENGTH).flat_map(texts).chain(longer_texts()) {
        if text.len() > LENGTH && (has_param || unseen.is_empty()) {
            return reported.len();
        }
        for entry in &ENTRIES[..if has_param { 6 } else { 2 }] {
            for name in first_token(&lexer, entry, &text) {
                assert!(!reported.contains(&name), "{name} on {entry:?} {text:?} in\n{source}");
                unseen.remove(&name);
            }
        }
    }
    assert!(unseen.is_empty(), "{unseen:?} should be reported in\n{source}");
    reported.len()
}

fn run(seeds: u64, has_param: bool, rules: impl Fn(&mut Generator) -> String) {
    let with_verdicts = (0..seeds).filter(|&seed| {
        let mut generator = Generator::new(seed);
        generator.params = if has_param { &["p"] } else { &[] };
        agree(&in_a_mode(&rules(&mut generator)), has_param) > 0
    });
    let count = with_verdicts.count() as u64;
    assert!((seeds / 10..seeds * 9 / 10).contains(&count), "{count} of {seeds}");
}

#[test]
fn rules_are_reported_exactly_if_they_never_win() {
    run(300, false, |generator| (0..4).map(|index| generator.rule(index, 2, false)).collect());
}

#[test]
fn labels_are_reported_exactly_if_they_never_capture() {
    run(300, false, |generator| generator.rule(0, 1, false) + &generator.rule(1, 3, true));
}

#[test]
fn verdicts_hold_for_every_parameter() {
    run(100, true, |generator| (0..3).map(|index| generator.rule(index, 2, true)).collect());
}

fn plain_rules(seed: u64) -> Vec<String> {
    let mut generator = Generator::new(seed);
    (0..4).map(|index| generator.rule(index, 2, false)).collect()
}

#[test]
fn witnesses_are_shortest_matches_and_fixes_work() {
    let (mut witnesses, mut fixes) = (0, 0);
    for rules in (0..400).map(plain_rules) {
        let source = in_a_mode(&rules.concat());
        let file = load(&source).0;
        for found in check(&source).iter().filter(|it| it.code == "unreachable-rule") {
            let rule = file.index().rules.iter().find(|it| it.label.start == found.range.start);
            let alone = load(&format!("r = {}", &source[rule.unwrap().expr.clone()])).1;
            let matches = |text: &str| {
                alone
                    .tokens(text)
                    .next()
                    .is_some_and(|it| it.label.is_some() && it.range.end == text.len())
            };
            let witness = found.witness.as_ref().unwrap();
            assert!(matches(witness) && !found.related.is_empty(), "{source}");
            assert!(
                !(1..witness.chars().count()).flat_map(texts).any(|text| matches(&text)),
                "{source}"
            );
            witnesses += 1;
            for fix in &found.fixes {
                let (before, after) = (reported(&source), reported(&apply(&source, fix)));
                assert_eq!(after, &before - &names(&source[found.range.clone()]), "{source}");
                fixes += 1;
            }
        }
    }
    assert!(witnesses > 100 && fixes > 30, "{witnesses}, {fixes}");
}

#[test]
fn empty_matches_are_reported_exactly() {
    for rule in (0..200).flat_map(plain_rules) {
        let (file, _) = load(&rule);
        let value = crate::regex::posix_value(&file.grammar().unwrap().rules[0].expr, "", &|_| "");
        let mut codes: Vec<_> = check(&rule).iter().map(|it| it.code).collect();
        // A rule can rightly get this one as well.
        codes.retain(|&code| code != "split-word");
        if codes != ["matches-nothing"] {
            assert_eq!(codes == ["matches-empty"], value.unwrap().is_some(), "{rule}");
        }
    }
}

#[test]
fn the_unmatched_input_of_a_mode_is_a_shortest_one() {
    for rules in (0..100).map(plain_rules) {
        let source = in_a_mode(&(rules.concat() + "rest = /[^a]/\n"));
        let ((file, lexer), interrupt) = (load(&source), AtomicBool::new(false));
        let mut solver = Solver::new(file.grammar().unwrap(), &interrupt);
        let found = solver.ask(|solver| hover::unmatched(solver, ModeId(1))).unwrap();
        // The first entry is inside a line, and the second at the start of one.
        let is_unmatched =
            |entry: usize, text: &str| first_token(&lexer, ENTRIES[entry], text).is_empty();
        let first = |entry| (1..=LENGTH).flat_map(texts).find(|text| is_unmatched(entry, text));
        let expected = first(1).map(|text| (text.len(), 1)).or_else(|| Some((first(0)?.len(), 0)));
        let found = found.map(|it| (it.text, usize::from(it.after.is_none())));
        assert!(found.iter().all(|(text, entry)| is_unmatched(*entry, text)), "{source}");
        assert_eq!(found.map(|(text, entry)| (text.chars().count(), entry)), expected, "{source}");
    }
}

/// Whether some run of rules takes the stack below its second frame.
fn can_leave(modes: &[Vec<Vec<&str>>], pushed: usize) -> bool {
    let (mut pending, mut seen) = (vec![vec![pushed]], BTreeSet::new());
    while let Some(stack) = pending.pop() {
        for moves in &modes[*stack.last().unwrap()] {
            let mut next = stack.clone();
            for step in moves {
                if !step.starts_with("push") {
                    next.pop();
                }
                next.extend(step.split_once(" m").map(|(_, mode)| mode.parse::<usize>().unwrap()));
                if next.is_empty() {
                    return true;
                }
            }
            pending.extend((next.len() < 7 && seen.insert(next.clone())).then_some(next));
        }
    }
    false
}

#[test]
fn modes_are_called_endless_only_if_they_are() {
    const MOVES: [&str; 8] =
        ["pop", "pop", "push m0", "push m1", "push m2", "switch m0", "switch m1", "switch m2"];
    let mut reported = 0;
    for seed in 0..1000 {
        let (mut random, most_moves) = (Rng::with_seed(seed), 1 + seed as usize % 3);
        let mut moves =
            || (0..random.usize(1..=most_moves)).map(|_| MOVES[random.usize(..8)]).collect();
        let modes: Vec<Vec<Vec<_>>> = (0..3).map(|_| vec![moves(), moves()]).collect();
        let mut source = "a = '(' -> push m0\n".to_owned();
        for (index, rules) in modes.iter().enumerate() {
            let (first, second) = (rules[0].join(", "), rules[1].join(", "));
            source += &format!("mode m{index} {{\na = 'a' -> {first}\nb = 'b' -> {second}\n}}\n");
        }
        let found = check(&source);
        let endless = found.iter().filter(|it| it.code == "endless-mode");
        let blames_main = endless.flat_map(|it| &it.related).any(|it| it.range.start == 11);
        // With several moves to a rule, a mode may get the benefit of the doubt.
        if blames_main || most_moves == 1 {
            assert_eq!(blames_main, !can_leave(&modes, 0), "{source}");
        }
        reported += usize::from(blames_main);
    }
    assert!(reported > 100, "{reported}");
}
