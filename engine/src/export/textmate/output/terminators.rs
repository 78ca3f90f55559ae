//! Ending a guest where its host says, whatever the guest has open.
//!
//! A TextMate rule cannot stop the rules inside it in the middle of a line. So the guest is copied:
//! each of its rules also ends at the terminator, and none of its regexes reads past it.

use rustc_hash::FxHashMap;

use crate::export::regex::{Anchor, Automata, Id, Kind, Pattern, REGEX_SIZE, sets};
use crate::export::textmate::modes::Region;
use crate::regex::{CharSet, LabelId};

/// The terminators of all the regions that a guest is in.
#[derive(Clone, Hash)]
pub struct Terminators {
    /// It consumes nothing.
    pub regex: Pattern,
    /// The characters at which one can start in the middle of a line.
    first: CharSet,
    /// Whether one has a `^`. Such a one can only lie between tokens.
    pub has_line_start: bool,
    each: Vec<Pattern>,
}

/// Nested regions whose terminators a guest knows. It may read past that of a deeper one.
pub const NESTING: usize = 3;

/// Holds where the region ends. Parameters are kept if they hold the text of `captured` labels.
pub fn terminator_regex(
    automata: &mut Automata,
    region: &Region,
    captured: &[LabelId],
    with_line_start: bool,
) -> Pattern {
    let line_start =
        (region.at_line_start && with_line_start).then(|| Pattern::anchor(Anchor::LineStart));
    // After a line's break, nothing is known of what follows.
    let language = &region.ahead.language;
    let has_text = language.accepts(language.start).then(|| Pattern::any().ahead());
    let parts = [region.before.clone(), region.ahead.regex.clone()];
    automata.widened(&Pattern::seq(line_start.into_iter().chain(parts).chain(has_text)), captured)
}

impl Terminators {
    pub fn none() -> Self {
        Self { regex: Pattern::never(), first: sets::of([]), has_line_start: false, each: vec![] }
    }

    pub fn is_empty(&self) -> bool {
        self.each.is_empty()
    }

    pub fn len(&self) -> usize {
        self.each.len()
    }

    /// The same, but looked for only between tokens, which takes no room inside their regexes.
    pub fn between_tokens(&self) -> Self {
        Self { first: sets::of([]), ..self.clone() }
    }

    /// These, and that of a region inside theirs.
    pub fn with(&self, automata: &mut Automata, region: &Region) -> Self {
        let own = terminator_regex(automata, region, &[], true);
        let most = if automata.work.is_scarce() { 1 } else { NESTING };
        if self.each.contains(&own) || self.each.len() >= most {
            return self.clone();
        }
        let first = sets::union(
            [&self.first].into_iter().chain((!region.at_line_start).then_some(&region.first)),
        );
        Self {
            regex: Pattern::alt([
                self.regex.clone(),
                self.confined(&own, &mut FxHashMap::default()),
            ]),
            first,
            has_line_start: self.has_line_start || region.at_line_start,
            each: [&self.each[..], &[own]].concat(),
        }
    }

    /// `regex` as it matches in a text that ends at the first terminator. `known` holds earlier
    /// answers for these terminators.
    pub fn confined(&self, regex: &Pattern, known: &mut FxHashMap<Id, Pattern>) -> Pattern {
        let confined = self.confine(regex, known);
        if confined.least_printed_size() < REGEX_SIZE { confined } else { regex.clone() }
    }

    fn confine(&self, regex: &Pattern, known: &mut FxHashMap<Id, Pattern>) -> Pattern {
        if self.first.ranges().is_empty() {
            return regex.clone();
        }
        if let Some(known) = known.get(&regex.id()) {
            return known.clone();
        }
        let confined = match regex.kind() {
            Kind::Set(set) if sets::overlap(&self.first, set) => self.regex.not_ahead().then(regex),
            Kind::Anchor(Anchor::LineEnd) => Pattern::alt([regex.clone(), self.regex.clone()]),
            Kind::Look { behind: true, .. } => regex.clone(),
            _ => regex.map(|part| self.confine(part, known)),
        };
        known.insert(regex.id(), confined.clone());
        confined
    }
}
