//! `unreachable-alternative`, `missed-line-start` and `ineffective-pop` against brute force.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::generate::{Generator, texts};
use super::{apply, check, load};
use crate::{Diagnostic, Lexer};

const ALTERNATIVE: &str = "unreachable-alternative";

/// The label and length of the first token.
fn first(lexer: &Lexer, text: &str) -> (Option<String>, usize) {
    let token = lexer.tokens(text).next().unwrap();
    (token.label.map(Into::into), token.range.end)
}

fn with_code(source: &str, code: &str) -> Vec<Diagnostic> {
    check(source).into_iter().filter(|found| found.code == code).collect()
}

/// Rules above and below `r1`, its alternatives, and its guard.
fn list_among_rivals(seed: u64) -> (impl Fn(&[String]) -> String, Vec<String>) {
    let mut generator = Generator::new(seed);
    let order = generator.pick(&["", "", "first wins\n"]);
    let (above, below) = (generator.rule(0, 2, false), generator.rule(2, 1, false));
    let guard = generator.pick(&["", "", "", " $", " before 'a'", " not before 'b'"]);
    let items = (0..3).map(|_| generator.expr(1, false)).collect();
    (
        move |items: &[String]| format!("{order}{above}r1 = {}{guard}\n{below}", items.join(" | ")),
        items,
    )
}

#[test]
fn an_alternative_is_reported_exactly_if_it_would_lose_as_a_rule_of_its_own() {
    let mut reported = 0;
    for (grammar, items) in (0..700).map(list_among_rivals) {
        let source = grammar(&items);
        let is_r1 =
            |source: &str, found: &Diagnostic| source[found.range.clone()].starts_with("r1");
        if with_code(&source, "unreachable-rule").iter().any(|found| is_r1(&source, found)) {
            continue;
        }
        let (found, mut start) =
            (with_code(&source, ALTERNATIVE), source.find("r1 = ").unwrap() + 5);
        for item in &items {
            let alone = grammar(std::slice::from_ref(item));
            let loses = with_code(&alone, "unreachable-rule").iter().any(|it| is_r1(&alone, it));
            let marked = found.iter().find(|it| it.range == (start..start + item.len()));
            // One word of an alternative may be reported too, but only with the move.
            let whole =
                marked.is_some_and(|it| it.fixes.iter().any(|it| it.title.starts_with("Remove")));
            assert_eq!(whole, loses, "{item} in\n{source}");
            reported += usize::from(loses);
            start += item.len() + " | ".len();
        }
    }
    assert!(reported > 100, "{reported}");
}

#[test]
fn removing_an_alternative_changes_no_token_and_moving_its_rule_costs_none() {
    let (mut removed, mut moved) = (0, 0);
    for source in (0..400).map(list_among_rivals).map(|(grammar, items)| grammar(&items)) {
        let (lexer, found) = (load(&source).1, with_code(&source, ALTERNATIVE));
        for (diagnostic, fix) in
            found.iter().flat_map(|it| it.fixes.iter().map(move |fix| (it, fix)))
        {
            let fixed = apply(&source, fix);
            if fix.title.starts_with("Remove") {
                let after = load(&fixed).1;
                for text in (1..=3).flat_map(texts) {
                    assert_eq!(
                        first(&lexer, &text),
                        first(&after, &text),
                        "{text:?}\n{source}\n{fixed}"
                    );
                }
                removed += 1;
            } else {
                let lost = |source| with_code(source, "unreachable-rule").len();
                assert!(lost(&fixed) <= lost(&source), "{source}\n{fixed}");
                let is_same = |it: &&Diagnostic| it.message == diagnostic.message;
                let again = with_code(&fixed, ALTERNATIVE).iter().filter(is_same).count();
                assert!(again < found.iter().filter(is_same).count(), "{source}\n{fixed}");
                moved += 1;
            }
        }
    }
    assert!(removed > 80 && moved > 30, "{removed}, {moved}");
}

#[test]
fn the_witness_of_a_missed_line_start_shows_it() {
    const SPANNING: [&str; 5] =
        [r"/[a\r\n]+/", r"/[^b]+/", r"/\n/ 'a'*", r"/\n+/", r"/[\r\n]/ any"];
    let (mut reported, mut fixes) = (0, 0);
    for mut generator in (0..400).map(Generator::new) {
        let (spanning, line) = (generator.pick(&SPANNING), generator.expr(2, false));
        let mut rules = [
            format!("_ = {spanning}\n"),
            format!("line = ^ {line}\n"),
            generator.rule(0, 1, false),
        ];
        generator.random.shuffle(&mut rules);
        let source = rules.concat();
        let lexer = load(&source).1;
        for found in with_code(&source, "missed-line-start") {
            let (witness, label) =
                (found.witness.as_ref().unwrap(), source[found.range.clone()].split(' ').next());
            let starts_line = |lexer: &Lexer| lexer.tokens(witness).any(|it| it.range.start == 1);
            assert!(witness.starts_with('\n') && !starts_line(&lexer), "{witness:?}\n{source}");
            assert_eq!(first(&lexer, &witness[1..]).0.as_deref(), label, "{witness:?}\n{source}");
            reported += 1;
            // Another rule may span the break too.
            if let [fix] = &found.fixes[..] {
                fixes += usize::from(starts_line(&load(&apply(&source, fix)).1));
            }
        }
    }
    assert!(reported > 80 && fixes > 30, "{reported}, {fixes}");
}

/// The mode, rule and action of each `pop` that some run of rules gets to, and whether it ever
/// pops.
fn pops(modes: &[Vec<Vec<&str>>]) -> BTreeSet<([usize; 3], bool)> {
    let (mut pending, mut seen, mut run) = (vec![vec![0]], BTreeSet::new(), BTreeSet::new());
    while let Some(stack) = pending.pop() {
        let mode = *stack.last().unwrap();
        for (rule, actions) in modes[mode].iter().enumerate() {
            let mut next = stack.clone();
            for (at, action) in actions.iter().enumerate() {
                match action.split_once(" m").map(|(verb, to)| (verb, to.parse().unwrap())) {
                    Some(("push", to)) => next.push(to),
                    Some((_, to)) => *next.last_mut().unwrap() = to,
                    None => {
                        run.insert(([mode, rule, at], next.len() > 1));
                        next.truncate(1.max(next.len() - 1));
                    }
                }
            }
            pending.extend((next.len() < 7 && seen.insert(next.clone())).then_some(next));
        }
    }
    run
}

#[test]
fn a_pop_is_called_ineffective_only_if_it_is() {
    const ACTIONS: [&str; 8] =
        ["pop", "pop", "pop", "push m1", "push m2", "switch m0", "switch m1", "switch m2"];
    let mut reported = 0;
    for seed in 0..1000 {
        let (mut random, most) = (Rng::with_seed(seed), 1 + seed as usize % 3);
        let mut actions =
            || (0..random.usize(1..=most)).map(|_| ACTIONS[random.usize(..8)]).collect();
        let modes: Vec<Vec<Vec<_>>> = (0..3).map(|_| vec![actions(), actions()]).collect();
        let (mut source, mut places) = ("a = '(' -> switch m0\n".to_owned(), Vec::new());
        for (mode, rules) in modes.iter().enumerate() {
            source += &format!("mode m{mode} {{\n");
            for (rule, actions) in rules.iter().enumerate() {
                source += &format!("a = '{rule}' ->");
                for (at, action) in actions.iter().enumerate() {
                    source += if at == 0 { " " } else { ", " };
                    places.push((source.len(), [mode, rule, at]));
                    source += action;
                }
                source += "\n";
            }
            source += "}\n";
        }
        let (run, found) = (pops(&modes), with_code(&source, "ineffective-pop"));
        let is_whole = load(&source).0.diagnostics().iter().all(|it| it.code != "unused-mode");
        for (start, place) in places {
            let is_reported = found.iter().any(|it| it.range.start == start);
            let is_idle = run.contains(&(place, false)) && !run.contains(&(place, true));
            assert!(!(is_reported && run.contains(&(place, true))), "{place:?} in\n{source}");
            // With several actions to a rule, a `pop` may get the benefit of the doubt.
            if most == 1 && is_whole {
                assert_eq!(is_reported, is_idle, "{place:?} in\n{source}");
            }
            reported += usize::from(is_reported);
        }
    }
    assert!(reported > 200, "{reported}");
}
