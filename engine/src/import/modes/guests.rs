//! Text for a `.dlx` grammar that stands in for an included TextMate grammar.
//!
//! Its rules cannot be included: they expect the longest match to win, and they report errors. As
//! the guest of a region it is lexed its own way, and silently.

use rustc_hash::FxHashSet;

use super::{Purpose, Translator};
use crate::import::output::Item;
use crate::import::regex::{Mark, Re};
use crate::import::rules::{Kind, RuleId};

/// Rules of the mode that can interrupt the guest.
const INTERRUPTIONS: usize = 64;

impl Translator<'_> {
    /// The last rules inside `id`, which hand the guest the text up to where the region ends or one
    /// of its own rules starts with punctuation.
    pub(super) fn rest_in_language(&mut self, id: RuleId, items: &mut Vec<Item>) {
        let Some(language) = self.contexts[id].language.clone() else { return };
        let guest = Mark::Guest(self.mode(Purpose::Language(language)) as u32);
        let (mut openers, mut seen) = (Vec::<Re>::new(), FxHashSet::default());
        let mut due = Vec::from_iter(self.graph.rules[id].children());
        while let Some(rule) = due.pop().filter(|_| openers.len() < INTERRUPTIONS) {
            match &self.regexes[rule][0] {
                _ if !seen.insert(rule) => {}
                Some(first) => openers.extend(self.out.arena.opening_punctuation(first.re)),
                None => due.extend(self.graph.rules[rule].children()),
            }
        }
        let end = self.regexes[id][1].as_ref().map(|end| end.re);
        let is_by_line = self.graph.rules[id].kind == Kind::Lines && self.pushed.contains(&id);
        let end = end.filter(|_| self.graph.rules[id].kind == Kind::Region);
        let branches = self.out.arena.branches_up_to(guest, end, &openers, is_by_line);
        items.extend(branches.into_iter().map(|branch| Item::Rule {
            origin: id,
            label: None,
            branch,
            actions: vec![],
        }));
    }
}
