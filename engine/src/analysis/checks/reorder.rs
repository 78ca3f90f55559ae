//! The fix that moves a rule above the one that beats it.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::losses::Losses;
use crate::analysis::solver::{Listing, Loss, Reordering, Solver};
use crate::analysis::wording;
use crate::budget::Stop;
use crate::grammar::{ModeItem, RuleId, RuleKind, line_break};
use crate::{Edit, Fix, Grammar, GrammarFile};

/// Places that are tried for one rule.
const TRIED: usize = 4;

/// The first move for which `helps` holds.
pub(super) fn fix(
    solver: &mut Solver,
    file: &GrammarFile,
    losses: &Losses,
    mut helps: impl FnMut(&mut Solver, Listing, Reordering) -> Result<bool, Stop>,
) -> Result<Option<Fix>, Stop> {
    let (grammar, index) = (solver.grammar, file.index());
    let ties = losses.iter().flat_map(|(listing, winners)| {
        let ties = winners.iter().filter(|(_, how)| *how != Loss::Longer);
        ties.map(move |&(place, _)| (*listing, grammar[Listing { place, ..*listing }]))
    });
    for (listing, winner) in ties.take(TRIED) {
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
            && helps(solver, listing, Reordering { from: listing.place, above: above as u32 })?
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

/// The rules that the moved one passes and could take something from.
pub(super) fn affected(
    solver: &mut Solver,
    listing: Listing,
    moved: Reordering,
) -> Result<Vec<Listing>, Stop> {
    let (grammar, upper) = (solver.grammar, solver.upper_bound(listing.mode)?);
    let rule = &grammar[grammar[listing]];
    let goes_by_order = grammar[listing.mode].first_wins || rule.kind == RuleKind::Move;
    let own = solver.tokens(&rule.expr, upper);
    let mut affected = Vec::new();
    for passed in (moved.above..moved.from).map(|place| Listing { place, ..listing }) {
        let theirs = solver.tokens(&grammar[grammar[passed]].expr, upper);
        let common = solver.terms.and([own, theirs]);
        solver.spend(1)?;
        if goes_by_order || solver.is_inhabited(common)? {
            affected.push(passed);
        }
    }
    Ok(affected)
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
