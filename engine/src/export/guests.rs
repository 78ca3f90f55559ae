//! The grammars that `language(LABEL)` can name. An export holds a copy of each.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::globs::Files;
use crate::grammar::{Guest as Written, Unit, UnitId};
use crate::{Grammar, GrammarSource, Library};

#[derive(Default)]
pub struct Guests {
    pub list: Vec<Guest>,
}

pub struct Guest {
    pub grammar: Arc<Grammar>,
    /// The texts that name it, in lower case.
    pub tags: Vec<String>,
}

/// The guest of each region that the grammar has.
pub fn written(grammar: &Grammar) -> impl Iterator<Item = &Written> {
    let embedded = grammar.rules.iter().filter_map(|rule| Some(&rule.embed.as_ref()?.guest));
    embedded.chain(grammar.labels.iter().flat_map(|label| &label.guest))
}

/// Whether `unit` is the grammar's own file.
pub fn is_file(grammar: &Grammar, unit: &Unit) -> bool {
    let own = &grammar[UnitId::OWN];
    own.id == unit.id && own.source == unit.source
}

impl Guests {
    pub fn of<'a>(
        host: &Grammar,
        names: impl IntoIterator<Item = &'a str>,
        mut find: impl FnMut(&str) -> Option<Arc<Grammar>>,
    ) -> Self {
        let (mut list, mut tags) = (Vec::<Guest>::new(), BTreeSet::new());
        if !host.reaches_named_guest() {
            return Self { list };
        }
        for grammar in names.into_iter().filter_map(&mut find) {
            let own = grammar.languages().iter().cloned().chain(Files::of(&grammar).extensions);
            tags.extend(own.map(|tag| tag.to_lowercase()));
        }
        for tag in tags {
            let Some(grammar) = find(&tag) else { continue };
            match list.iter_mut().find(|guest| Arc::ptr_eq(&guest.grammar, &grammar)) {
                Some(guest) => guest.tags.push(tag),
                None => list.push(Guest { grammar, tags: vec![tag] }),
            }
        }
        Self { list }
    }

    /// The index of the guest that is this file.
    pub fn position(&self, unit: &Unit) -> Option<usize> {
        self.list.iter().position(|guest| is_file(&guest.grammar, unit))
    }

    pub fn named(&self, tag: &str) -> Option<&Arc<Grammar>> {
        let tag = tag.to_lowercase();
        self.list.iter().find(|guest| guest.tags.contains(&tag)).map(|guest| &guest.grammar)
    }
}

impl Library for Guests {
    fn used(&self, _: &str, _: &str) -> Option<GrammarSource> {
        None
    }

    fn guest(&self, tag: &str) -> Option<Arc<Grammar>> {
        self.named(tag).cloned()
    }
}
