//! The work that verdicts take, in steps.

use std::sync::atomic::AtomicBool;

use super::super::checks::Checker;
use super::super::solver::Solver;
use super::{check, load};
use crate::Diagnostic;

fn judge(source: &str) -> (Vec<Diagnostic>, u64) {
    let ((file, _), interrupt) = (load(source), AtomicBool::new(false));
    let mut analysis = Checker::new(&file, Solver::new(file.grammar().unwrap(), &interrupt));
    analysis.check_all();
    (analysis.problems.finish(), analysis.solver.spent())
}

fn words(count: usize) -> Vec<String> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| (0..9).map(|_| random.lowercase()).collect()).collect()
}

/// Proving that this rule never wins takes millions of states.
const HARD: &str = "/[ab]*a[ab]{24}/";

#[test]
fn a_hard_rule_is_named_and_the_others_are_still_judged() {
    let found = check(&format!("name = /[a-z]+/\nhard = {HARD}\nkeyword = 'if'"));
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| it.code)),
        ["analysis-budget", "unreachable-rule"]
    );
    assert!(found[0].message.contains("the rule `hard` can win"));
}

#[test]
fn many_hard_rules_end_the_analysis() {
    let rules: String = (24..44).map(|n| format!("hard = /[ab]*a[ab]{{{n}}}/\n")).collect();
    let (found, steps) = judge(&format!("name = /[a-z]+/\n{rules}"));
    assert!(found.iter().all(|it| it.code == "analysis-budget"));
    assert!(found.last().unwrap().message.ends_with("the analysis ends here"));
    assert!(steps < 6_000_000, "{steps}");
}

#[test]
fn rules_that_plainly_win_take_few_steps() {
    for rule in ["((a{1000}){100}){5}", "[ab]*a[ab]{24}", "((a*|(aa)*|(aaa)*|(aaaaa)*)*)*b"] {
        let (found, steps) = judge(&format!("_ = /\\s+/\na = 'a'\nbig = /{rule}/\nrest = any"));
        assert_eq!(found, []);
        assert!(steps < 2_000, "{rule}: {steps}");
    }
}

#[test]
fn twenty_thousand_words_are_judged() {
    let words = words(20_000).join("|");
    assert_eq!(judge(&format!("keyword = /{words}/\nname = /[a-z]+/")).0, []);
    let (found, _) = judge(&format!("name = /[a-z]+/\nkeyword = /{words}/"));
    assert_eq!((found.len(), found[0].code, found[0].fixes.len()), (1, "unreachable-rule", 1));
}

#[test]
fn thousands_of_rules_share_the_work_on_their_prefixes() {
    let rules: String = words(5_000).iter().map(|word| format!("k = '{word}'\n")).collect();
    let (found, steps) = judge(&(rules + "name = /[a-z]+/"));
    assert_eq!(found, []);
    assert!(steps < 5_000 * 150, "{steps}");
}

#[test]
fn hover_says_when_its_budget_runs_out() {
    let (file, _) = load("big = /((a{1000}){100}){5}/");
    let (_, text) = crate::describe(&file, 0).unwrap();
    assert!(text.contains("The work budget ran out before finding a match."), "{text}");
}

#[test]
fn an_interrupt_ends_the_work() {
    let (file, lexer) = load(&format!("name = /[a-z]+/\nhard = {HARD}\ntest 'a' => hard 'a'"));
    let interrupt = AtomicBool::new(true);
    assert_eq!(crate::check(&file, &lexer, &interrupt), []);
    let mut analysis = Checker::new(&file, Solver::new(file.grammar().unwrap(), &interrupt));
    analysis.check_all();
    assert!(analysis.solver.spent() < 10);
}

#[test]
fn alternatives_as_deep_as_the_limit_allows_need_no_more_stack() {
    let depth = crate::limits::TREE_DEPTH - 2;
    let lets: String = (1..=depth).map(|n| format!("let a{n} = 'x' a{}\n", n - 1)).collect();
    let source = format!("let a0 = 'z' | 'y'\n{lets}y = /x*y/\nr = a{depth}");
    assert_eq!(
        Vec::from_iter(judge(&source).0.iter().map(|it| it.code)),
        ["unreachable-alternative"]
    );
}

#[test]
fn the_bundled_grammars_take_a_small_part_of_the_budget() {
    let bundled = crate::properties::Grammars::bundled();
    for name in ["cpp", "sql", "typescript", "markdown", "yaml"] {
        let source = crate::Library::used(&*bundled, name, "").unwrap();
        let (file, interrupt) =
            (crate::GrammarFile::parse_with(&source, &*bundled), AtomicBool::new(false));
        let mut checker = Checker::new(&file, Solver::new(file.grammar().unwrap(), &interrupt));
        checker.check_all();
        assert!(checker.solver.spent() < 500_000, "{name}: {}", checker.solver.spent());
    }
}
