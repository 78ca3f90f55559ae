//! Chooses the expressions that get a name, because they are long and used more than once.

use rustc_hash::FxHashMap;

use crate::import::output::{Mode, ModeId};
use crate::import::regex::{Arena, Node, Re, holds};

/// Nodes from which an expression is long.
const LONG: u32 = 24;

/// With their names, which are from the modes that use them first.
pub fn choose(arena: &Arena, modes: &[Mode], order: &[ModeId]) -> Vec<(Re, String)> {
    let (mut uses, mut found) = (FxHashMap::<Re, usize>::default(), Vec::new());
    for mode in order.iter().map(|&mode| &modes[mode]) {
        let mut due = Vec::from_iter(mode.items.iter().flat_map(|item| item.expressions(arena)));
        due.reverse();
        while let Some(re) = due.pop() {
            let count = uses.entry(re).or_default();
            *count += 1;
            if *count == 1 {
                found.push((re, &mode.name));
                due.extend(arena.node(re).children().into_iter().rev());
            }
        }
    }
    let mut numbers = FxHashMap::<&str, usize>::default();
    found.retain(|&(re, _)| {
        let is_long = match arena.node(re) {
            Node::Set(set) => arena.sets.is_long_list(set),
            _ => arena.facts(re).size >= LONG,
        };
        // `^`, `$` and parameters mean nothing in a `let`.
        uses[&re] > 1 && is_long && !arena.holds(re, holds::PARAM | holds::BREAK)
    });
    let named = found.into_iter().map(|(re, mode)| {
        let stem = mode
            .strip_prefix("in_")
            .or(mode.strip_prefix("at_"))
            .filter(|it| it.starts_with(char::is_alphabetic));
        let stem = stem.unwrap_or(mode);
        let number = numbers.entry(stem).or_default();
        *number += 1;
        (re, format!("{stem}_{number}"))
    });
    named.collect()
}
