//! Labelled groups that can never capture. A group in a `let` stands in many places, and is dead
//! only if it is dead in all of them.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::Checker;
use crate::Diagnostic;
use crate::analysis::solver::{Listing, Priority, Rivals, Solver, ValuePath};
use crate::analysis::wording;
use crate::budget::Stop;
use crate::grammar::{RuleId, warning};
use crate::regex::{Expr, ExprKind};

/// What is known of the groups so far. Everything is keyed by [`Expr::address`].
#[derive(Default)]
struct Groups {
    /// Groups that capture somewhere, or may.
    alive: FxHashSet<usize>,
    /// Expressions whose groups are all alive.
    settled: FxHashSet<usize>,
    /// The first place in which a group was found dead.
    dead: FxHashMap<usize, (Listing, Vec<usize>)>,
}

impl Groups {
    /// Returns whether `expr`, which is at `path` in the rule, is settled. Groups inside a dead one
    /// are passed over.
    fn visit(
        &mut self,
        solver: &mut Solver,
        listing: Listing,
        expr: &Expr,
        path: &mut Vec<usize>,
    ) -> Result<bool, Stop> {
        let address = expr.address();
        if !expr.has_labels() || self.settled.contains(&address) {
            return Ok(true);
        }
        if matches!(expr.kind(), ExprKind::Label(..)) && !self.alive.contains(&address) {
            if !captures(solver, listing, path)? {
                self.dead.entry(address).or_insert_with(|| (listing, path.clone()));
                return Ok(false);
            }
            self.alive.insert(address);
        }
        let mut settled = true;
        solver.spend(expr.kind().children().len())?;
        for (index, child) in expr.kind().children().iter().enumerate() {
            path.push(index);
            settled &= self.visit(solver, listing, child, path)?;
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

fn posix_path(solver: &mut Solver, listing: Listing, path: &[usize]) -> Result<ValuePath, Stop> {
    let upper = solver.upper_bound(listing.mode)?;
    ValuePath::new(
        solver,
        &solver.grammar[solver.grammar[listing]].expr,
        path,
        upper,
        Priority::Posix,
    )
}

fn captures(solver: &mut Solver, listing: Listing, path: &[usize]) -> Result<bool, Stop> {
    let mut rivals = Rivals::new(solver, listing)?;
    rivals.exact_match = true;
    posix_path(solver, listing, path)?.is_taken(solver, Some(&mut rivals))
}

/// Why the group at `path` is dead, and a shortest match that could have gone through it.
fn cause(
    solver: &mut Solver,
    listing: Listing,
    path: &[usize],
) -> Result<(String, Option<String>), Stop> {
    let expr = &solver.grammar[solver.grammar[listing]].expr;
    let sample = solver.sample(listing.mode)?.bound;
    let outranked = !posix_path(solver, listing, path)?.is_taken(solver, None)?;
    let priority = if outranked { Priority::Ignored } else { Priority::Posix };
    let witness = ValuePath::new(solver, expr, path, sample, priority)?.shortest(solver)?;
    let reason = match &witness {
        None => ": no match of the rule goes through it".to_owned(),
        Some(text) => {
            let by = match outranked {
                true => "an earlier part of the rule always takes its text",
                false => "where it would, an earlier rule or a longer match always wins",
            };
            format!(": {by}, as in {}", wording::excerpt(text.chars()))
        }
    };
    Ok((reason, witness))
}

impl Checker<'_> {
    /// Returns the groups that it has reported.
    pub(super) fn check_labels(&mut self, live: &[RuleId]) -> Vec<Range<usize>> {
        let mut groups = Groups::default();
        for &rule in live {
            let expr = &self.grammar[rule].expr;
            for listing in self.listings[rule.0 as usize].clone() {
                if !expr.has_labels() || groups.settled.contains(&expr.address()) {
                    break;
                }
                let visit =
                    |solver: &mut Solver| groups.visit(solver, listing, expr, &mut Vec::new());
                if self.decide(rule, "can capture with each of its labels", visit).is_none() {
                    groups.presume_alive(expr);
                }
            }
        }
        // Inside `(…)i` a `let` has a second expression, so one span can have two groups.
        let sources = &self.file.index().groups;
        let alive = sources.iter().filter(|it| groups.alive.contains(&it.expr.address()));
        let mut done: FxHashSet<_> = alive.map(|group| &group.span).collect();
        let mut reported = Vec::new();
        for group in sources {
            if let Some((listing, path)) = groups.dead.get(&group.expr.address())
                && done.insert(&group.span)
            {
                let (reason, witness) =
                    self.solver.ask(|solver| cause(solver, *listing, path)).unwrap_or_default();
                let name = wording::name(&self.file.source()[group.name.clone()]);
                let message = format!("the label {name} can never capture{reason}");
                let diagnostic = warning("dead-label", group.span.clone(), message);
                self.problems.add(Diagnostic { witness, ..diagnostic });
                reported.push(group.span.clone());
            }
        }
        reported
    }
}
