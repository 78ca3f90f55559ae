//! Verdicts on random grammars against the lexer itself, run on every short text.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;

use super::super::hover;
use super::super::solver::Solver;
use super::{apply, check, load};
use crate::Lexer;
use crate::grammar::ModeId;

/// `c` stands for all the characters that no expression names.
const ALPHABET: [char; 5] = ['a', 'b', '\r', '\n', 'c'];
const ATOMS: [&str; 10] =
    ["'a'", "'a'", "'b'", "'ab'", "/[ab]/", "any", "''", r"/\r/", r"/\n/", "/[^a]/"];
/// All texts up to this length are tried. Longer, random ones look for what has not been seen yet.
const LENGTH: usize = 4;
const LONGER_TEXTS: usize = 500_000;
/// Each enters the mode under test, at the start of a line or not, and passes a text.
const ENTRIES: [&str; 6] = ["<>", "<\n", "<a>", "<a\n", "<ab>", "<ab\n"];

struct Generator {
    random: Rng,
    labels: usize,
    has_param: bool,
}

impl Generator {
    fn expr(&mut self, depth: usize, labelled: bool) -> String {
        if depth == 0 {
            let param = self.has_param && self.random.usize(..4) == 0;
            return if param { "p" } else { ATOMS[self.random.usize(..ATOMS.len())] }.into();
        }
        let choice = self.random.usize(..if labelled { 17 } else { 12 });
        let repeat = ["*", "+", "?", "{2}", "{0,2}", "{2,}"][self.random.usize(..6)];
        let mut part = |labelled| self.expr(depth - 1, labelled);
        match choice {
            0 | 1 => part(labelled),
            2..=4 => format!("({} {})", part(labelled), part(labelled)),
            5 | 6 => format!("({} | {})", part(labelled), part(labelled)),
            7..=9 => format!("({}){repeat}", part(labelled)),
            10 => format!("({} - {})", part(false), part(false)),
            11 => format!("({} {})", if repeat.len() == 1 { "until" } else { "~" }, part(false)),
            12 => format!("({} {} {})", part(true), part(true), part(true)),
            _ => {
                let body = part(true);
                self.labels += 1;
                format!("(g{}: {body})", self.labels)
            }
        }
    }

    fn rule(&mut self, index: usize, depth: usize, labelled: bool) -> String {
        let anchor = if self.random.usize(..6) == 0 { "^ " } else { "" };
        let guard = match self.random.usize(..8) {
            0 | 1 => " $".into(),
            2 | 3 => format!(" before {}", self.expr(1, false)),
            4 => format!(" not before {}", self.expr(1, false)),
            _ => String::new(),
        };
        format!("r{index} = {anchor}{}{guard}\n", self.expr(depth, labelled))
    }
}

fn in_a_mode(rules: &str) -> String {
    format!("_ = '<' (p: /(ab?)?/) /[>\\n]/ -> switch m(p)\nmode m(p) {{\n{rules}}}")
}

fn texts(length: usize) -> impl Iterator<Item = String> {
    (0..ALPHABET.len().pow(length as u32)).map(move |number| {
        let digits = std::iter::successors(Some(number), |rest| Some(rest / ALPHABET.len()));
        digits.take(length).map(|rest| ALPHABET[rest % ALPHABET.len()]).collect()
    })
}

fn longer_texts() -> impl Iterator<Item = String> {
    const PIECES: [&str; 7] = ["a", "b", "ab", "ab", "\r", "\n", "c"];
    let mut random = Rng::with_seed(0);
    (0..LONGER_TEXTS).map(move |_| {
        let pieces = random.usize(LENGTH..10);
        (0..pieces).map(|_| PIECES[random.usize(..PIECES.len())]).collect()
    })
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

/// The rules and labels that `check` condemns; with each, those inside it.
fn condemned(source: &str) -> BTreeSet<String> {
    let found = check(source);
    assert!(found.iter().all(|it| it.code != "analysis-budget"), "{source}");
    let marked = found.iter().filter(|it| it.code != "matches-empty");
    marked.flat_map(|it| names(&source[it.range.clone()])).collect()
}

fn names(source: &str) -> BTreeSet<String> {
    let words = source.split(|c: char| !c.is_alphanumeric());
    let is_name = |word: &&str| word.starts_with(['r', 'g']) && word[1..].parse::<u32>().is_ok();
    words.filter(is_name).map(Into::into).collect()
}

/// Nothing condemned is ever seen; without a parameter, everything else is.
fn agree(source: &str, has_param: bool) -> usize {
    let ((_, lexer), condemned) = (load(source), condemned(source));
    let mut unseen = &names(source) - &condemned;
    for text in (1..=LENGTH).flat_map(texts).chain(longer_texts()) {
        if text.len() > LENGTH && (has_param || unseen.is_empty()) {
            return condemned.len();
        }
        for entry in &ENTRIES[..if has_param { 6 } else { 2 }] {
            for name in first_token(&lexer, entry, &text) {
                assert!(!condemned.contains(&name), "{name} on {entry:?} {text:?} in\n{source}");
                unseen.remove(&name);
            }
        }
    }
    assert!(unseen.is_empty(), "{unseen:?} should be reported in\n{source}");
    condemned.len()
}

fn run(seeds: u64, has_param: bool, rules: impl Fn(&mut Generator) -> String) {
    let with_verdicts = (0..seeds).filter(|&seed| {
        let mut generator = Generator { random: Rng::with_seed(seed), labels: 0, has_param };
        agree(&in_a_mode(&rules(&mut generator)), has_param) > 0
    });
    let count = with_verdicts.count() as u64;
    assert!((seeds / 10..seeds * 9 / 10).contains(&count), "{count} of {seeds}");
}

#[test]
fn rules_are_condemned_exactly_if_they_never_win() {
    run(300, false, |generator| (0..4).map(|index| generator.rule(index, 2, false)).collect());
}

#[test]
fn labels_are_condemned_exactly_if_they_never_capture() {
    run(300, false, |generator| generator.rule(0, 1, false) + &generator.rule(1, 3, true));
}

#[test]
fn verdicts_hold_for_every_parameter() {
    run(100, true, |generator| (0..3).map(|index| generator.rule(index, 2, true)).collect());
}

fn plain_rules(seed: u64) -> Vec<String> {
    let mut generator = Generator { random: Rng::with_seed(seed), labels: 0, has_param: false };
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
                let (before, after) = (condemned(&source), condemned(&apply(&source, fix)));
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
        let codes: Vec<_> = check(&rule).iter().map(|it| it.code).collect();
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
        for (entry, at_line_start) in ENTRIES.iter().zip([false, true]) {
            let found = solver.ask(|solver| hover::unmatched(solver, ModeId(1), at_line_start));
            let is_unmatched = |text: &String| first_token(&lexer, entry, text).is_empty();
            let first = (1..=LENGTH).flat_map(texts).find(is_unmatched);
            let found = found.unwrap();
            assert!(found.iter().all(is_unmatched), "{source}");
            assert_eq!(
                found.map(|text| text.chars().count()),
                first.map(|text| text.len()),
                "{source}"
            );
        }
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
        let blames_main = found.iter().flat_map(|it| &it.related).any(|it| it.range.start == 11);
        // With several moves to a rule, a mode may get the benefit of the doubt.
        if blames_main || most_moves == 1 {
            assert_eq!(blames_main, !can_leave(&modes, 0), "{source}");
        }
        reported += usize::from(blames_main);
    }
    assert!(reported > 100, "{reported}");
}
