//! Verdicts that depend on the text before a token, on moves or on `first wins`, against the lexer.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::generate::{Generator, names, random_text, reported, texts};
use super::load;
use crate::Lexer;

/// The most characters that are put before the token.
const BEFORE: usize = 5;
/// Random texts that look for a rule which the short ones have not shown.
const LONGER_TEXTS: usize = 400_000;

/// A mode `m`, and the modes that its moves lead to.
struct Subject {
    modes: String,
    /// The ways in which it is entered.
    calls: &'static [&'static str],
}

impl Subject {
    fn source(&self) -> String {
        let entries = self.calls.iter().enumerate();
        let entries: String =
            entries.map(|(at, call)| format!("_ = '{at}' -> push {call}\n")).collect();
        entries + &self.modes
    }

    /// For each number of characters, lexers that read so many and are then in `m`: at its entry
    /// or past it. With each, the tokens that it makes on the way.
    fn lexers(&self) -> Vec<Vec<(Lexer, usize)>> {
        let ways = |count: usize, call: &str| {
            let at_entry = match count {
                0 => format!("on not after any -> push {call}\nmode one {{}}"),
                _ => format!("_ = any{{{count}}} not after any -> push {call}\nmode one {{}}"),
            };
            let past = match count {
                0 => None,
                1 => Some((format!("on not after any -> push {call}, push one"), 1)),
                _ => Some((
                    format!("_ = any{{{}}} not after any -> push {call}, push one", count - 1),
                    2,
                )),
            };
            let past = past.map(|(rule, tokens)| (rule + "\nmode one { _ = any -> pop }", tokens));
            past.into_iter().chain([(at_entry, count.min(1))])
        };
        let lexers = |count| {
            let all = self.calls.iter().flat_map(move |call| ways(count, call));
            all.map(|(main, tokens)| (load(&format!("{main}\n{}", self.modes)).1, tokens)).collect()
        };
        (0..=BEFORE).map(lexers).collect()
    }

    /// Nothing reported is ever seen. If the analysis `is_exact` here, all else is.
    fn agrees(&self, is_exact: bool) -> bool {
        let (source, lexers) = (self.source(), self.lexers());
        let reported = reported(&source);
        let mut unseen: BTreeSet<_> = &names(&source) - &reported;
        let mut try_text = |before: &str, text: &str| {
            for (lexer, skipped) in lexers.get(before.len()).into_iter().flatten() {
                let whole = format!("{before}{text}");
                let token = lexer.tokens(&whole).nth(*skipped).unwrap();
                for name in token.label.into_iter().chain(token.captures.iter().map(|it| it.label))
                {
                    assert!(!reported.contains(name), "{name} on {before:?} {text:?} in\n{source}");
                    unseen.remove(name);
                }
            }
            unseen.is_empty()
        };
        for before in (0..=1).flat_map(texts) {
            (1..=2).flat_map(texts).for_each(|text| _ = try_text(&before, &text));
        }
        let mut random = Rng::with_seed(0);
        for round in 0..if is_exact { LONGER_TEXTS } else { 300 } {
            let (before, text) = (random_text(&mut random, 0..5), random_text(&mut random, 1..7));
            if try_text(&before, &text) && round >= 300 {
                break;
            }
        }
        assert!(!is_exact || unseen.is_empty(), "{unseen:?} should be reported in\n{source}");
        !reported.is_empty()
    }
}

fn run(seeds: u64, is_exact: bool, subject: impl Fn(&mut Generator) -> Subject) {
    let count =
        (0..seeds).filter(|&seed| subject(&mut Generator::new(seed)).agrees(is_exact)).count();
    assert!((seeds / 10..seeds * 19 / 20).contains(&(count as u64)), "{count} of {seeds}");
}

fn rule(generator: &mut Generator, index: usize, nested: bool) -> String {
    let (anchor, guards) = generator.guards(nested);
    let labelled = generator.random.bool();
    format!("r{index} = {anchor}{}{guards}\n", generator.expr(1 + index % 2, labelled))
}

fn rules(generator: &mut Generator, order: &str) -> Subject {
    let rules: String = (0..4).map(|index| rule(generator, index, false)).collect();
    Subject { modes: format!("mode m {{\n{order}\n{rules}}}"), calls: &["m"] }
}

#[test]
fn verdicts_are_exact_with_all_kinds_of_guard() {
    run(100, true, |generator| rules(generator, ""));
}

#[test]
fn verdicts_are_exact_under_first_wins() {
    run(100, true, |generator| rules(generator, "first wins"));
}

#[test]
fn verdicts_hold_with_moves_parameters_and_nested_anchors() {
    run(150, false, |generator| {
        generator.params = &["p", "q", "(p)i"];
        let (mut body, mut targets) =
            (generator.pick(&["", "first wins\n"]).to_owned(), String::new());
        for index in 0..4 {
            if generator.random.usize(..3) > 0 {
                body += &rule(generator, index, true);
                continue;
            }
            // The mode is named like the token that it makes, so the move's span has that name.
            let ((anchor, guards), action) =
                (generator.guards(true), generator.pick(&["push", "switch"]));
            body += &format!("on {anchor}{guards} -> {action} r{index}\n");
            targets += &format!("mode r{index} {{ r{index} = any -> pop }}\n");
        }
        body += generator.pick(&["", "else skip\n"]);
        let calls: [&[&str]; 2] = [&["m('a', 'ab')"], &["m('A', '')", "m('b', 'b')"]];
        let calls = calls[generator.random.usize(..2)];
        Subject { modes: format!("mode m(p, q) {{\n{body}}}\n{targets}"), calls }
    });
}
