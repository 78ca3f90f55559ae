//! The fix that moves an unreachable rule up. It is offered only if the rule can then win, and the
//! rules that it passes still can.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::analysis::solver::{Listing, Loss, Solver, Winners};
use crate::analysis::wording;
use crate::budget::Stop;
use crate::grammar::{ModeItem, RuleId, line_break};
use crate::{Edit, Fix, Grammar, GrammarFile};

/// Places that are tried for one rule.
const TRIED: usize = 4;

pub(super) fn fix(
    solver: &mut Solver,
    file: &GrammarFile,
    losses: &[(Listing, Winners)],
) -> Result<Option<Fix>, Stop> {
    let (grammar, index) = (solver.grammar, file.index());
    let ties = losses.iter().flat_map(|(listing, winners)| {
        let ties = winners.iter().filter(|(_, how)| *how == Loss::Tie);
        ties.map(move |&(place, _)| (*listing, winners, grammar[Listing { place, ..*listing }]))
    });
    for (listing, winners, winner) in ties.take(TRIED) {
        let rule = grammar[listing];
        let home = index.rules[rule.0 as usize].mode;
        // Another mode may have come by the included rules first, whatever their place here.
        let brings_winner = |item: &ModeItem| {
            (listing.mode == home || matches!(item, ModeItem::Rule(_)))
                && rules_of(grammar, item).contains(&winner)
        };
        let items = &index.modes[home.0 as usize].items;
        let mut earlier = items.iter().take_while(|(item, _)| *item != ModeItem::Rule(rule));
        let Some(target) = earlier.position(|(item, _)| brings_winner(item)) else {
            continue;
        };
        let (item, target_span) = &items[target];
        let rules = &grammar[listing.mode].rules;
        solver.spend(rules.len())?;
        let place_of = |rule: &RuleId| rules.iter().position(|listed| listed == rule);
        let (above, what) = match *item {
            ModeItem::Rule(_) => (place_of(&winner), wording::label(grammar, winner)),
            ModeItem::Include(mode) => {
                let brought = items[..target].iter().flat_map(|(item, _)| rules_of(grammar, item));
                let brought: FxHashSet<_> = brought.collect();
                let first_new = grammar[mode].rules.iter().find(|rule| !brought.contains(rule));
                let what = format!("the include of {}", wording::mode(grammar, mode));
                (first_new.and_then(place_of), what)
            }
        };
        if let Some(above) = above
            && helps(solver, listing, above as u32, winners)?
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

fn helps(
    solver: &mut Solver,
    listing: Listing,
    above: u32,
    winners: &Winners,
) -> Result<bool, Stop> {
    let moved = Some((listing.place, above));
    for &(place, _) in winners.range((above, Loss::Tie)..) {
        let passed = Listing { place, ..listing };
        if solver.losses(passed, moved)?.is_some() && solver.losses(passed, None)?.is_none() {
            return Ok(false);
        }
    }
    Ok(solver.losses(listing, moved)?.is_none())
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
