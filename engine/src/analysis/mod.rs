//! Questions about a grammar, answered with strings that prove the answer.
//!
//! A warning is given only for what has been proved. Where a parameter leaves a question open there
//! is silence, and where the budget does, a diagnostic that says so.

mod bounds;
mod contest;
mod endless;
mod examples;
mod expectations;
mod explain;
mod field;
mod hover;
mod labels;
mod reorder;
mod route;
mod rules;
mod search;
mod solver;
#[cfg(test)]
mod tests;
mod trial;
mod words;

use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use self::contest::Seat;
pub use self::explain::Explanation;
pub use self::hover::describe;
use self::solver::Solver;
use crate::budget::Stop;
use crate::grammar::{ModeId, Move, Problems, RuleId, warning};
use crate::{Diagnostic, Grammar, GrammarFile, Lexer};

/// The verdicts on the rules and modes of `file` and its failed tests, in text order. They add to
/// [`GrammarFile::diagnostics`]. `lexer` is that of the file's grammar.
///
/// Returns nothing if the file has errors, or soon after `interrupt` is set.
pub fn check(file: &GrammarFile, lexer: &Lexer, interrupt: &AtomicBool) -> Vec<Diagnostic> {
    let Some(grammar) = file.grammar() else { return Vec::new() };
    let mut analysis = Analysis::new(file, Solver::new(grammar, interrupt));
    analysis.judge();
    expectations::run(file, lexer, interrupt, &mut analysis.problems);
    if interrupt.load(Ordering::Relaxed) { Vec::new() } else { analysis.problems.finish() }
}

struct Analysis<'a> {
    file: &'a GrammarFile,
    grammar: &'a Grammar,
    solver: Solver<'a>,
    /// By rule.
    seats: Vec<Vec<Seat>>,
    /// What is known of whether a rule can win in a mode.
    can_win: FxHashMap<Seat, bool>,
    /// By rule: whether its one `analysis-budget` has been given.
    undecided: Vec<bool>,
    /// Whether the whole budget has gone, and that has been said.
    ended: bool,
    problems: Problems,
}

impl<'a> Analysis<'a> {
    fn new(file: &'a GrammarFile, solver: Solver<'a>) -> Self {
        let grammar = solver.grammar;
        Self {
            file,
            grammar,
            solver,
            seats: seats(grammar),
            can_win: FxHashMap::default(),
            undecided: vec![false; grammar.rules.len()],
            ended: false,
            problems: Problems::default(),
        }
    }

    fn judge(&mut self) {
        let rules = (0..self.grammar.rules.len() as u32).map(RuleId);
        let mut room = crate::limits::DIAGNOSTICS;
        let live: Vec<_> = rules.filter(|&rule| self.judge_rule(rule, &mut room)).collect();
        self.judge_pushes(&live);
        self.judge_labels(&live);
    }

    /// Works on a question about `rule`. If the budget runs out, says that `question` is open.
    fn decide<T>(
        &mut self,
        rule: RuleId,
        question: &str,
        work: impl FnOnce(&mut Solver) -> Result<T, Stop>,
    ) -> Option<T> {
        if self.ended || self.undecided[rule.0 as usize] {
            return None;
        }
        let answer = self.solver.ask(work).ok();
        if answer.is_none() {
            self.undecided[rule.0 as usize] = true;
            self.ended = self.solver.is_exhausted();
            let name = words::label(self.grammar, rule);
            let rest = if self.ended { "; the analysis ends here" } else { "" };
            let message = format!(
                "the work budget ran out before deciding whether the rule {name} {question}{rest}"
            );
            self.problems.add(warning("analysis-budget", self.grammar[rule].span.clone(), message));
        }
        answer
    }
}

/// For each rule, its seats in the modes that lexing can be in. A mode that is only included
/// never lexes, and counts only for rules that have no other.
fn seats(grammar: &Grammar) -> Vec<Vec<Seat>> {
    let mut entered = vec![false; grammar.modes.len()];
    entered[ModeId::MAIN.0 as usize] = true;
    for step in grammar.rules.iter().flat_map(|rule| &rule.moves) {
        if let Move::Push(mode, _) | Move::Switch(mode, _) = step {
            entered[mode.0 as usize] = true;
        }
    }
    let mut seats = vec![Vec::new(); grammar.rules.len()];
    for (mode, listed) in (0..).map(ModeId).zip(&grammar.modes) {
        for (place, rule) in (0..).zip(&listed.rules) {
            seats[rule.0 as usize].push(Seat { mode, place });
        }
    }
    for seats in &mut seats {
        if seats.iter().any(|seat| entered[seat.mode.0 as usize]) {
            seats.retain(|seat| entered[seat.mode.0 as usize]);
        }
        // Where there are fewest rivals, a rule is likeliest to win.
        seats.sort_by_key(|seat| grammar[seat.mode].rules.len());
    }
    seats
}
