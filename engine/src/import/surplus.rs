//! A regex can become several rules, one for each way in which its look-arounds can hold. Some of
//! those can never win, which `derilex check` would blame on the original. So they are taken out,
//! on the same proof. If none of a regex's rules can win, that is true of the original, and they stay.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashSet;

use super::output::{Item, Mode};
use super::print::Printed;
use crate::{Grammar, GrammarFile, GrammarSource, Lexer, Library, check};

/// A used grammar is only ever a guest, so any will do for the analysis.
struct AnyGrammar;

impl Library for AnyGrammar {
    fn used(&self, name: &str, _: &str) -> Option<GrammarSource> {
        Some(GrammarSource::new(name, name, "_ = any"))
    }

    fn guest(&self, _: &str) -> Option<Arc<Grammar>> {
        None
    }
}

/// Says whether there were any. The error is the message of a limit that the text passes.
pub(super) fn remove(modes: &mut [Mode], printed: &Printed) -> Result<bool, String> {
    let file =
        GrammarFile::parse_with(&GrammarSource::new("", "imported", &*printed.text), &AnyGrammar);
    let Some(grammar) = file.grammar() else {
        let first = file.diagnostics().iter().find(|it| it.severity == crate::Severity::Error);
        return Err(first.map_or(String::new(), |it| format!("{}: {}", it.code, it.message)));
    };
    let verdicts = check(&file, &Lexer::new(grammar.clone()), &AtomicBool::new(false));
    let never =
        verdicts.iter().filter(|it| matches!(it.code, "unreachable-rule" | "matches-nothing"));
    let dead = FxHashSet::from_iter(never.filter_map(|it| printed.rules.get(&it.range.start)));
    let mut removed = false;
    for (id, mode) in modes.iter_mut().enumerate() {
        let items = Vec::from_iter(std::mem::take(&mut mode.items).into_iter().enumerate());
        let origin =
            |item: &Item| if let Item::Rule { origin, .. } = item { Some(*origin) } else { None };
        let live = items.iter().filter(|(at, _)| !dead.contains(&(id, *at)));
        let with_live_rules = FxHashSet::from_iter(live.filter_map(|(_, item)| origin(item)));
        for (at, item) in items {
            let is_surplus = dead.contains(&(id, at))
                && origin(&item).is_some_and(|it| with_live_rules.contains(&it));
            removed |= is_surplus;
            mode.items.extend((!is_surplus).then_some(item));
        }
    }
    Ok(removed)
}
