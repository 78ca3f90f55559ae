//! The diagnostics that need the solver or the lexer. Each file has one kind.
//!
//! A warning is given only for what has been proved. Where a parameter leaves a question open there
//! is silence, and where the budget does, a diagnostic that says so.

mod checker;
mod endless_modes;
mod labels;
mod reorder;
mod rules;
mod test_statements;

use std::sync::atomic::{AtomicBool, Ordering};

pub(super) use self::checker::Checker;
use super::solver::Solver;
use crate::grammar::RuleId;
use crate::{Diagnostic, GrammarFile, Lexer};

/// The verdicts on the rules and modes of `file` and its failed tests, in text order. They add to
/// [`GrammarFile::diagnostics`]. `lexer` is that of the file's grammar.
///
/// Returns nothing if the file has errors, or soon after `interrupt` is set.
pub fn check(file: &GrammarFile, lexer: &Lexer, interrupt: &AtomicBool) -> Vec<Diagnostic> {
    let Some(grammar) = file.grammar() else { return Vec::new() };
    let mut checker = Checker::new(file, Solver::new(grammar, interrupt));
    checker.check_all();
    test_statements::run(file, lexer, interrupt, &mut checker.problems);
    if interrupt.load(Ordering::Relaxed) { Vec::new() } else { checker.problems.finish() }
}

impl Checker<'_> {
    pub(super) fn check_all(&mut self) {
        let rules = (0..self.grammar.rules.len() as u32).map(RuleId);
        let mut room = crate::limits::DIAGNOSTICS;
        let live: Vec<_> = rules.filter(|&rule| self.check_rule(rule, &mut room)).collect();
        self.check_pushes(&live);
        self.check_labels(&live);
    }
}
