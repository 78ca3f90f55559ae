//! The sets of characters that a grammar tells apart, from which its alphabet is made.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::translate::FEW_VALUES;
use crate::export::regex::sets;
use crate::grammar::{Argument, Grammar};
use crate::regex::{CharSet, ExprKind};

/// The sets that the alphabet must keep whole: those written, and one for each character of a text
/// that may be put in the place of a parameter.
pub fn distinct_sets(grammar: &Grammar) -> Vec<CharSet> {
    let (mut passed, mut chars) = (FxHashSet::default(), BTreeSet::from([' ', '\t']));
    for argument in arguments(grammar) {
        match argument {
            Argument::Capture(label) => _ = passed.insert(*label),
            Argument::Literal(text) => chars.extend(text.chars()),
            Argument::Indent(_) | Argument::Param(_) => {}
        }
    }
    let mut pending =
        Vec::from_iter(grammar.header.first_lines.iter().map(|it| (&it.ahead, false)));
    for rule in &grammar.rules {
        let terminator = rule.embed.as_ref().map(|embed| &embed.until);
        let guards = [&rule.guards].into_iter().chain(terminator.map(|until| &until.guards));
        let guards = guards.flat_map(|guards| guards.ahead.iter().chain(&guards.behind));
        let exprs = guards.chain([&rule.expr]).chain(terminator.map(|until| &until.expr));
        pending.extend(exprs.map(|expr| (expr, false)));
    }
    let (mut found, mut seen, mut folds) = (FxHashSet::default(), FxHashSet::default(), false);
    while let Some((expr, is_passed)) = pending.pop() {
        match expr.kind() {
            _ if !seen.insert((expr.address(), is_passed)) => {}
            ExprKind::Set(set) => {
                chars.extend(
                    is_passed.then(|| sets::members(set, FEW_VALUES)).flatten().unwrap_or_default(),
                );
                found.insert(set.clone());
            }
            ExprKind::Param { ignore_case, .. } => folds |= ignore_case,
            ExprKind::Label(label, body) => {
                pending.push((body, is_passed || passed.contains(label)))
            }
            kind => pending.extend(kind.children().iter().map(|part| (part, is_passed))),
        }
    }
    found.extend(chars.iter().filter(|_| folds).map(|&c| CharSet::ignoring_case(c)));
    found.extend(chars.into_iter().map(CharSet::single));
    found.into_iter().collect()
}

/// Every argument that the grammar passes, to a mode, a guest or a terminator.
fn arguments(grammar: &Grammar) -> impl Iterator<Item = &Argument> {
    let of_rules = grammar.rules.iter().flat_map(|rule| {
        let terminator = rule.embed.iter().flat_map(|embed| &embed.arguments);
        rule.targets().flat_map(|target| &target.arguments).chain(terminator)
    });
    let by_else = grammar.modes.iter().filter_map(|mode| mode.otherwise.target());
    of_rules.chain(by_else.chain(grammar.group_guests()).flat_map(|target| &target.arguments))
}
