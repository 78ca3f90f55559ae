//! The verdicts on a few of a file's rules, for the importer, which removes what they name.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use super::checker::Checker;
use super::lost_alternatives::Needed;
use crate::GrammarFile;
use crate::analysis::solver::Solver;
use crate::grammar::RuleId;

/// Places in the file.
#[derive(Default)]
pub(crate) struct NeverUsed {
    pub rules: Vec<Range<usize>>,
    /// Labelled groups and alternatives. One in a `let` may have a use in a rule that is not judged.
    pub parts: Vec<Range<usize>>,
}

/// What no token goes through, of the rules whose start `is_judged`.
pub(crate) fn never_used(file: &GrammarFile, is_judged: impl Fn(usize) -> bool) -> NeverUsed {
    let Some(grammar) = file.grammar() else { return NeverUsed::default() };
    let interrupt = AtomicBool::new(false);
    let mut checker = Checker::new(file, Solver::new(grammar, &interrupt));
    let own = (0..file.index().rules.len() as u32).map(RuleId);
    let (live, dead): (Vec<_>, Vec<_>) = own
        .filter(|&rule| is_judged(grammar[rule].span.start))
        .partition(|&rule| checker.check_rule(rule));
    let mut parts = checker.check_labels(&live);

    let (mut needed, mut lost) = (Needed::new(file.index()), Vec::new());
    for rule in live {
        let listings = checker.listings[rule.0 as usize].clone();
        match checker.decide(rule, "", |solver| needed.lost_in(solver, &listings, None)) {
            Some(own) => lost.extend(own.into_iter().filter(|it| it.word.is_none())),
            None => needed.add_all(&grammar[rule].expr),
        }
    }
    parts.extend(lost.into_iter().filter_map(|it| it.span).filter(|it| !needed.contains(it)));
    NeverUsed { rules: dead.into_iter().map(|rule| grammar[rule].span.clone()).collect(), parts }
}
