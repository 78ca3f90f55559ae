//! The diagnostics that need the solver or the lexer.
//!
//! A warning is given only for what has been proved. Where a parameter or the rule against loops of
//! moves leaves a question open there is silence. Only the file's own rules are judged: those of a
//! used grammar are rivals.

mod alternatives;
mod checker;
mod endless_modes;
mod idle_statements;
mod labels;
mod line_starts;
mod losses;
mod lost_alternatives;
mod pops;
mod reorder;
mod rules;
#[cfg(feature = "import")]
mod some_rules;
mod spellings;
mod split_words;
mod test_diagnostics;
mod test_lists;
mod test_statements;
mod test_tokens;

use std::sync::atomic::{AtomicBool, Ordering};

pub(super) use self::checker::Checker;
#[cfg(feature = "import")]
pub(crate) use self::some_rules::never_used;
use super::solver::Solver;
use crate::grammar::RuleId;
use crate::{Diagnostic, GrammarFile, Lexer};

/// The verdicts on the rules and modes of `file` and its failed tests, in text order. They add to
/// [`GrammarFile::diagnostics`]. `lexer` is that of the file's grammar.
///
/// Returns nothing if the file has errors, or soon after `interrupt` is set.
pub fn check(file: &GrammarFile, lexer: &Lexer, interrupt: &AtomicBool) -> Vec<Diagnostic> {
    check_with_outcomes(file, lexer, interrupt).0
}

/// [`check`], and whether each test passed. Those that were not run are missing at the end.
pub fn check_with_outcomes(
    file: &GrammarFile,
    lexer: &Lexer,
    interrupt: &AtomicBool,
) -> (Vec<Diagnostic>, Vec<bool>) {
    let Some(grammar) = file.grammar() else { return Default::default() };
    let mut checker = Checker::new(file, Solver::new(grammar, interrupt));
    checker.check_all();
    let passed = test_statements::run(file, lexer, interrupt, &mut checker.problems);
    if interrupt.load(Ordering::Relaxed) {
        return Default::default();
    }
    (checker.problems.finish(), passed)
}

impl Checker<'_> {
    pub(in crate::analysis) fn check_all(&mut self) {
        let own_rules = (0..self.file.index().rules.len() as u32).map(RuleId);
        let live: Vec<_> = own_rules.filter(|&rule| self.check_rule(rule)).collect();
        self.check_pushes(&live);
        self.check_pops(&live);
        self.check_conditions(&live);
        self.check_settings();
        let dead_groups = self.check_labels(&live);
        // These three have what is left of the budget, and say nothing if it runs out.
        self.check_line_starts(&live);
        self.check_alternatives(&live, &dead_groups);
        self.check_word_ends(&live);
    }
}
