//! Warnings for the `use` lines, `let`s and modes that nothing needs.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::Diagnostic;
use crate::grammar::problems::{Annotate, quote, warning};
use crate::grammar::syntax::Span;
use crate::grammar::{Guest, LetSource, ModeItem, ModeSource, Symbol, UseSource};

impl Checker<'_> {
    pub(super) fn warn_of_unused_names(&mut self) {
        let mentions = self.index.occurrences.iter().filter(|it| !it.declares);
        let mentioned = FxHashSet::from_iter(mentions.map(|it| it.symbol));
        // A `use` also makes its grammar a guest that `language(…)` can name in an export.
        let embedded = self.rules.iter().filter_map(|rule| Some(&rule.embed.as_ref()?.guest));
        let mut guests = embedded.chain(self.labels.list.iter().flat_map(|label| &label.guest));
        let names_guests = guests.any(|guest| matches!(guest, Guest::Language(_)));
        for (at, UseSource { name, span, .. }) in self.index.uses.iter().enumerate() {
            if !names_guests && !mentioned.contains(&Symbol::Use(at)) {
                let include = quote(&format!("include {}", self.text(name)));
                let diagnostic =
                    self.unused("unused-use", name).hint(&format!("{include} takes its rules"));
                self.problems.add(self.offer_removal(diagnostic, span));
            }
        }
        for (id, LetSource { name, span, .. }) in self.index.lets.iter().enumerate() {
            if !mentioned.contains(&Symbol::Let(id)) {
                self.problems.add(self.offer_removal(self.unused("unused-let", name), span));
            }
        }
        self.warn_of_unused_modes();
    }

    /// The file's modes that `mode`'s own statements name.
    fn modes_named_in(&self, mode: usize) -> Vec<usize> {
        let mut named = vec![];
        for (item, _) in &self.index.modes[mode].items {
            match item {
                ModeItem::Include(other) => named.push(*other),
                ModeItem::Rule(rule) => {
                    named.extend(self.rules[rule.0 as usize].targets().map(|target| target.mode));
                }
            }
        }
        named.extend(self.modes[mode].otherwise.target().map(|target| target.mode));
        let named = named.into_iter().map(|other| other.0 as usize);
        named.filter(|&other| other < self.index.modes.len()).collect()
    }

    fn warn_of_unused_modes(&mut self) {
        let count = self.index.modes.len();
        let (mut reached, mut named_by_another) = (vec![false; count], vec![false; count]);
        let guests = self.labels.list.iter().filter_map(|label| label.guest.as_ref());
        let in_regions = guests.filter_map(Guest::target).map(|target| target.mode.0 as usize);
        let mut due = Vec::from_iter(in_regions.filter(|&mode| mode < count).chain([0]));
        while let Some(mode) = due.pop() {
            if !std::mem::replace(&mut reached[mode], true) {
                due.extend(self.modes_named_in(mode));
            }
        }
        let unused = || (0..count).filter(|mode| !reached[*mode]);
        for mode in unused() {
            for other in self.modes_named_in(mode) {
                named_by_another[other] |= other != mode;
            }
        }
        for mode in unused() {
            let ModeSource { name: Some(name), span, .. } = &self.index.modes[mode] else {
                continue;
            };
            let mut diagnostic = self
                .unused("unused-mode", name)
                .hint("no `push`, `switch`, `embed` or `include` leads to it from `main`");
            if !named_by_another[mode] {
                diagnostic = self.offer_removal(diagnostic, span);
            }
            self.problems.add(diagnostic);
        }
    }

    pub(super) fn unused(&self, code: &'static str, name: &Span) -> Diagnostic {
        warning(code, name.clone(), format!("{} is never used", self.quote(name)))
    }

    pub(super) fn offer_removal(&self, diagnostic: Diagnostic, statement: &Span) -> Diagnostic {
        diagnostic.fix("Remove it", self.extent(statement), "")
    }

    /// What to delete to remove a statement: its lines, if it has them to itself.
    fn extent(&self, statement: &Span) -> Span {
        let before = self.source[..statement.start].trim_end_matches([' ', '\t']);
        let after = self.source[statement.end..].trim_start_matches([' ', '\t']);
        let next_line = ["\r\n", "\n", "\r"].iter().find_map(|end| after.strip_prefix(end));
        match next_line {
            Some(rest) if before.is_empty() || before.ends_with(['\r', '\n']) => {
                before.len()..self.source.len() - rest.len()
            }
            _ => statement.clone(),
        }
    }
}
