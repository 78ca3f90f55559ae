//! The fix that moves an unreachable rule up. It is offered only if the rule can then win, and the
//! rules that it passes still can.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::contest::{Defeat, Seat};
use super::rules::Takers;
use super::solver::Solver;
use super::words;
use crate::budget::Stop;
use crate::grammar::{ModeItem, RuleId, line_break};
use crate::{Edit, Fix, Grammar, GrammarFile};

/// Places that are tried for one rule.
const TRIED: usize = 4;

pub(super) fn fix(
    solver: &mut Solver,
    file: &GrammarFile,
    losses: &[(Seat, Takers)],
) -> Result<Option<Fix>, Stop> {
    let (grammar, index) = (solver.grammar, file.index());
    let ties = losses.iter().flat_map(|(seat, takers)| {
        let ties = takers.iter().filter(|(_, how)| *how == Defeat::Tie);
        ties.map(move |&(place, _)| (*seat, takers, grammar[Seat { place, ..*seat }]))
    });
    for (seat, takers, taker) in ties.take(TRIED) {
        let rule = grammar[seat];
        let home = index.rules[rule.0 as usize].mode;
        // Another mode may have come by the included rules first, whatever their place here.
        let brings_taker = |item: &ModeItem| {
            (seat.mode == home || matches!(item, ModeItem::Rule(_)))
                && rules_of(grammar, item).contains(&taker)
        };
        let items = &index.modes[home.0 as usize].items;
        let mut earlier = items.iter().take_while(|(item, _)| *item != ModeItem::Rule(rule));
        let Some(target) = earlier.position(|(item, _)| brings_taker(item)) else {
            continue;
        };
        let (item, target_span) = &items[target];
        let rules = &grammar[seat.mode].rules;
        solver.spend(rules.len())?;
        let place_of = |rule: &RuleId| rules.iter().position(|listed| listed == rule);
        let (above, what) = match *item {
            ModeItem::Rule(_) => (place_of(&taker), words::label(grammar, taker)),
            ModeItem::Include(mode) => {
                let brought = items[..target].iter().flat_map(|(item, _)| rules_of(grammar, item));
                let brought: FxHashSet<_> = brought.collect();
                let first_new = grammar[mode].rules.iter().find(|rule| !brought.contains(rule));
                let what = format!("the include of {}", words::mode(grammar, mode));
                (first_new.and_then(place_of), what)
            }
        };
        if let Some(above) = above
            && helps(solver, seat, above as u32, takers)?
        {
            let edits = move_above(file.source(), &grammar[rule].span, target_span);
            return Ok(Some(Fix { title: format!("Move it above {what}"), edits }));
        }
    }
    Ok(None)
}

fn rules_of<'a>(grammar: &'a Grammar, item: &'a ModeItem) -> &'a [RuleId] {
    match item {
        ModeItem::Rule(rule) => std::slice::from_ref(rule),
        ModeItem::Include(mode) => &grammar[*mode].rules,
    }
}

fn helps(solver: &mut Solver, seat: Seat, above: u32, takers: &Takers) -> Result<bool, Stop> {
    let moved = Some((seat.place, above));
    for &(place, _) in takers.range((above, Defeat::Tie)..) {
        let passed = Seat { place, ..seat };
        if solver.losses(passed, moved)?.is_some() && solver.losses(passed, None)?.is_none() {
            return Ok(false);
        }
    }
    Ok(solver.losses(seat, moved)?.is_none())
}

/// Moves the statement at `moved` above the one at `target`. Each keeps its comments.
fn move_above(source: &str, moved: &Range<usize>, target: &Range<usize>) -> Vec<Edit> {
    let (start, at) = (with_comments(source, moved.start), with_comments(source, target.start));
    let rest = source[moved.end..].split(['\r', '\n']).next().unwrap_or_default();
    let end = moved.end + rest.len();
    let break_before = source[..start].trim_end_matches([' ', '\t']);
    let line_before = without_line_break(break_before);
    let indent = &source[source[..at].trim_end_matches([' ', '\t']).len()..at];
    let line_break = line_break(&source[target.end..]);
    let (removed, text) = match line_before {
        Some(before) if rest.trim().is_empty() || rest.trim_start().starts_with('#') => {
            (before.len()..end, &source[start..end])
        }
        _ => (start..moved.end, &source[start..moved.end]),
    };
    vec![
        Edit { range: at..at, text: format!("{text}{line_break}{indent}") },
        Edit { range: removed, text: String::new() },
    ]
}

/// The start of the lines of comment that stand directly above the statement at `start`.
fn with_comments(source: &str, mut start: usize) -> usize {
    while let Some(before) = without_line_break(source[..start].trim_end_matches([' ', '\t']))
        && let Some(line) = before.rsplit(['\r', '\n']).next().map(str::trim_start)
        && line.starts_with('#')
    {
        start = before.len() - line.len();
    }
    start
}

fn without_line_break(text: &str) -> Option<&str> {
    text.strip_suffix("\r\n").or_else(|| text.strip_suffix(['\r', '\n']))
}
