//! Labelled groups that can never capture. A group in a `let` stands in many places, and is dead
//! only if it is dead in all of them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::contest::{Contest, Seat};
use super::route::{Priority, Route};
use super::solver::Solver;
use super::{Analysis, words};
use crate::Diagnostic;
use crate::budget::Stop;
use crate::grammar::{RuleId, warning};
use crate::regex::{Expr, ExprKind};

/// Everything is keyed by [`Expr::address`].
#[derive(Default)]
struct Survey {
    /// Groups that capture somewhere, or may.
    alive: FxHashSet<usize>,
    /// Expressions whose groups are all alive.
    settled: FxHashSet<usize>,
    /// The first place in which a group was found dead.
    dead: FxHashMap<usize, (Seat, Vec<usize>)>,
}

impl Survey {
    /// Returns whether `expr`, which is at `path` in the rule, is settled. Groups inside a dead one
    /// are passed over.
    fn visit(
        &mut self,
        solver: &mut Solver,
        seat: Seat,
        expr: &Expr,
        path: &mut Vec<usize>,
    ) -> Result<bool, Stop> {
        let address = expr.address();
        if !expr.has_labels() || self.settled.contains(&address) {
            return Ok(true);
        }
        if matches!(expr.kind(), ExprKind::Label(..)) && !self.alive.contains(&address) {
            if !captures(solver, seat, path)? {
                self.dead.entry(address).or_insert_with(|| (seat, path.clone()));
                return Ok(false);
            }
            self.alive.insert(address);
        }
        let mut settled = true;
        solver.spend(expr.kind().children().len())?;
        for (index, child) in expr.kind().children().iter().enumerate() {
            path.push(index);
            settled &= self.visit(solver, seat, child, path)?;
            path.pop();
        }
        self.settled.extend(settled.then_some(address));
        Ok(settled)
    }

    fn presume_alive(&mut self, expr: &Expr) {
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            if expr.has_labels() && self.settled.insert(expr.address()) {
                self.alive.insert(expr.address());
                pending.extend(expr.kind().children());
            }
        }
    }
}

fn posix_route(solver: &mut Solver, seat: Seat, path: &[usize]) -> Result<Route, Stop> {
    let upper = solver.upper_bound(seat.mode)?;
    Route::new(solver, &solver.grammar[solver.grammar[seat]].expr, path, upper, Priority::Posix)
}

fn captures(solver: &mut Solver, seat: Seat, path: &[usize]) -> Result<bool, Stop> {
    let mut contest = Contest::new(solver, seat)?;
    contest.exact_match = true;
    posix_route(solver, seat, path)?.is_taken(solver, Some(&mut contest))
}

/// Why the group at `path` is dead, and a shortest match that could have gone through it.
fn cause(
    solver: &mut Solver,
    seat: Seat,
    path: &[usize],
) -> Result<(String, Option<String>), Stop> {
    let expr = &solver.grammar[solver.grammar[seat]].expr;
    let (_, sample) = solver.sample_bound(seat.mode)?;
    let outranked = !posix_route(solver, seat, path)?.is_taken(solver, None)?;
    let priority = if outranked { Priority::Ignored } else { Priority::Posix };
    let witness = Route::new(solver, expr, path, sample, priority)?.shortest(solver)?;
    let reason = match &witness {
        None => ": no match of the rule goes through it".to_owned(),
        Some(text) => {
            let by = match outranked {
                true => "an earlier part of the rule always takes its text",
                false => "where it would, an earlier rule or a longer match always wins",
            };
            format!(": {by}, as in {}", words::excerpt(text.chars()))
        }
    };
    Ok((reason, witness))
}

impl Analysis<'_> {
    pub(super) fn judge_labels(&mut self, live: &[RuleId]) {
        let mut survey = Survey::default();
        for &rule in live {
            let expr = &self.grammar[rule].expr;
            for seat in self.seats[rule.0 as usize].clone() {
                if !expr.has_labels() || survey.settled.contains(&expr.address()) {
                    break;
                }
                let visit = |solver: &mut Solver| survey.visit(solver, seat, expr, &mut Vec::new());
                if self.decide(rule, "can capture with each of its labels", visit).is_none() {
                    survey.presume_alive(expr);
                }
            }
        }
        for group in &self.file.index().groups {
            let address = group.expr.address();
            if let Some((seat, path)) = survey.dead.get(&address)
                && !survey.alive.contains(&address)
            {
                let (reason, witness) =
                    self.solver.ask(|solver| cause(solver, *seat, path)).unwrap_or_default();
                let name = words::name(&self.file.source()[group.name.clone()]);
                let message = format!("the label {name} can never capture{reason}");
                let diagnostic = warning("dead-label", group.span.clone(), message);
                self.problems.add(Diagnostic { witness, ..diagnostic });
            }
        }
    }
}
