//! Verdicts that depend on the text before a token, on moves or on `first wins`, against the lexer.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::super::solver::{Solver, examples};
use super::generate::{Generator, names, random_text, reported, texts};
use super::load;
use crate::Lexer;
use crate::budget::NEVER_INTERRUPTED;
use crate::grammar::ModeId;

/// Random texts that every grammar is tried on, and the most that look for what has not been seen.
const TEXTS: usize = 200;
const MOST_TEXTS: usize = 100_000;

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

    /// Lexers that read `count` characters and are then in `m`: at its entry or past it. With each,
    /// the number of tokens that it makes on the way.
    fn lexers(&self, count: usize) -> Vec<(Lexer, usize)> {
        let reading = |count| match count {
            0 => "on".to_owned(),
            _ => format!("_ = any{{{count}}}"),
        };
        let mut mains = Vec::new();
        for call in self.calls {
            mains.push((format!("{} not after any -> push {call}", reading(count)), count.min(1)));
            if count > 0 {
                let main = format!("{} not after any -> push {call}, push one", reading(count - 1));
                mains.push((main, count.min(2)));
            }
        }
        let lexer =
            |main| load(&format!("{main}\nmode one {{ _ = any -> pop }}\n{}", self.modes)).1;
        mains.into_iter().map(|(main, tokens)| (lexer(main), tokens)).collect()
    }

    /// Texts before a token and from its start on that the rules' guards allow. Random ones would
    /// seldom satisfy several guards. They are only proposals: the lexer says who wins.
    fn likely_texts(&self) -> [Vec<String>; 2] {
        let (file, _) = load(&self.source());
        let grammar = file.grammar().unwrap();
        let mut solver = Solver::new(grammar, &NEVER_INTERRUPTED);
        let [mut befores, mut starts] = [vec![], vec![]];
        let propose = |solver: &mut Solver| {
            let bound = solver.sample(ModeId(1))?.bound;
            for rule in grammar[ModeId(1)].rules.iter().map(|&rule| &grammar[rule]) {
                let around = solver.surroundings(&rule.guards, bound);
                let (before, matches) =
                    (solver.possible(around.behind.usual), solver.language(&rule.expr, bound));
                befores.extend(examples(solver, before)?.texts.iter().map(|it| it[1..].to_owned()));
                let start = solver.followed(matches, around.ahead);
                starts.extend(examples(solver, start)?.texts);
            }
            Ok(())
        };
        solver.ask(propose).unwrap();
        [befores, starts]
    }

    /// Nothing reported is ever seen. If the analysis `is_exact` here, all else is.
    fn agrees(&self, is_exact: bool) -> bool {
        let (source, [befores, starts]) = (self.source(), self.likely_texts());
        let (reported, mut lexers) = (reported(&source), BTreeMap::new());
        let mut unseen = &names(&source) - &reported;
        let mut try_text = |before: &str, text: &str| {
            let (count, whole) = (before.chars().count(), format!("{before}{text}"));
            for (lexer, skipped) in lexers.entry(count).or_insert_with(|| self.lexers(count)) {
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
        for round in 0..if is_exact { MOST_TEXTS } else { TEXTS } {
            let [near, start] = [&befores, &starts].map(|likely| {
                random.choice(likely).filter(|_| random.bool()).map_or("", String::as_str)
            });
            let before = random_text(&mut random, 0..3) + near;
            let text =
                start.to_owned() + &random_text(&mut random, usize::from(start.is_empty())..5);
            if try_text(&before, &text) && round >= TEXTS {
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
