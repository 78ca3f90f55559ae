//! What the checks of one grammar share: the solver, the verdicts so far, and the diagnostics.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::analysis::solver::{Listing, Solver, listings};
use crate::analysis::wording;
use crate::budget::Stop;
use crate::grammar::{Problems, RuleId, warning};
use crate::limits::DIAGNOSTICS;
use crate::{Diagnostic, Grammar, GrammarFile};

pub(in crate::analysis) struct Checker<'a> {
    pub file: &'a GrammarFile,
    pub grammar: &'a Grammar,
    pub solver: Solver<'a>,
    /// For each rule, the modes in which it is judged.
    pub listings: Vec<Vec<Listing>>,
    /// What is known of whether a rule can win in a mode.
    pub can_win: FxHashMap<Listing, bool>,
    /// For each rule, whether its one `analysis-budget` has been given.
    undecided: Vec<bool>,
    /// Whether the whole budget has gone, and that has been said.
    ended: bool,
    /// How many more reports are worth their details.
    room: usize,
    pub problems: Problems,
}

impl<'a> Checker<'a> {
    pub fn new(file: &'a GrammarFile, solver: Solver<'a>) -> Self {
        let grammar = solver.grammar;
        Self {
            file,
            grammar,
            solver,
            listings: listings(grammar),
            can_win: FxHashMap::default(),
            undecided: vec![false; grammar.rules.len()],
            ended: false,
            room: DIAGNOSTICS,
            problems: Problems::default(),
        }
    }

    pub fn has_room(&self) -> bool {
        self.room > 0
    }

    /// Adds the warning that `details` makes. Past the number that can be listed, it is only
    /// counted.
    pub fn report(
        &mut self,
        code: &'static str,
        span: Range<usize>,
        details: impl FnOnce(&mut Self) -> Diagnostic,
    ) {
        let diagnostic = if self.has_room() { details(self) } else { warning(code, span, "") };
        self.room = self.room.saturating_sub(1);
        self.problems.add(diagnostic);
    }

    pub fn is_undecided(&self, rule: RuleId) -> bool {
        self.ended || self.undecided[rule.0 as usize]
    }

    /// Works on a question about `rule`, which is the file's own. If the budget runs out, says that
    /// `question` is open.
    pub fn decide<T>(
        &mut self,
        rule: RuleId,
        question: &str,
        work: impl FnOnce(&mut Solver) -> Result<T, Stop>,
    ) -> Option<T> {
        if self.is_undecided(rule) {
            return None;
        }
        let answer = self.solver.ask(work).ok();
        if answer.is_none() {
            self.undecided[rule.0 as usize] = true;
            self.ended = self.solver.is_exhausted();
            let name = wording::subject(self.grammar, rule);
            let rest = if self.ended { "; the analysis ends here" } else { "" };
            let message =
                format!("the work budget ran out before deciding whether {name} {question}{rest}");
            self.problems.add(warning("analysis-budget", self.grammar[rule].span.clone(), message));
        }
        answer
    }
}
