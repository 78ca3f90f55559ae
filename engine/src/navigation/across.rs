//! Names that lead from one grammar into another. The engine has no list of grammars, so for
//! references and renaming the caller asks each file that may be concerned about a [`SharedName`].

use std::ops::Range;
use std::sync::Arc;

use super::names::RenameError;
use crate::grammar::{Occurrence, Symbol, UseSource};
use crate::{Edit, GrammarFile};

/// A place in a grammar's text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The [id](crate::GrammarSource::id) of a used grammar; `None` for the file that was asked.
    pub grammar: Option<String>,
    pub range: Range<usize>,
}

/// A `let` or a mode, which the grammars that use its file can name too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SharedName {
    grammar: Arc<str>,
    is_mode: bool,
    name: String,
}

impl SharedName {
    /// The [id](crate::GrammarSource::id) of the grammar that defines it.
    pub fn grammar(&self) -> &str {
        &self.grammar
    }

    fn is_main(&self) -> bool {
        self.is_mode && self.name == "main"
    }
}

impl GrammarFile {
    /// Like [`GrammarFile::definitions`], and also into used grammars.
    #[doc(hidden)]
    pub fn definition_locations(&self, offset: usize) -> Vec<Location> {
        let index = self.index();
        let here = |range| Location { grammar: None, range };
        let there = |used: &UseSource, ranges: Vec<Range<usize>>| {
            let grammar = used.id.as_deref().map(str::to_owned);
            ranges.into_iter().map(|range| Location { grammar: grammar.clone(), range }).collect()
        };
        let (at, symbol) = match index.occurrence_at(offset).map(|found| found.symbol) {
            Some(Symbol::Use(at)) if index.uses[at].id.is_some() => {
                return there(&index.uses[at], vec![Range::default()]);
            }
            Some(Symbol::UsedLet(at, id)) => (at, Symbol::Let(id)),
            Some(Symbol::UsedMode(at, id)) => (at, Symbol::Mode(id)),
            _ => return self.definitions(offset).into_iter().map(here).collect(),
        };
        let used = &index.uses[at];
        there(used, used.file.iter().flat_map(|file| file.definitions_of(symbol)).collect())
    }

    /// The `let` or mode at `offset`, wherever it is defined.
    #[doc(hidden)]
    pub fn shared_name(&self, offset: usize) -> Option<SharedName> {
        let Occurrence { span, symbol, .. } = self.index().occurrence_at(offset)?;
        let grammar = match *symbol {
            Symbol::Let(_) | Symbol::Mode(_) => self.id().clone(),
            Symbol::UsedLet(at, _) | Symbol::UsedMode(at, _) => self.index().uses[at].id.clone()?,
            _ => return None,
        };
        let is_mode = matches!(symbol, Symbol::Mode(_) | Symbol::UsedMode(..));
        Some(SharedName { grammar, is_mode, name: self.text(span).to_owned() })
    }

    /// Every place in this file that has `shared`, in text order.
    #[doc(hidden)]
    pub fn references_to(&self, shared: &SharedName, with_declaration: bool) -> Vec<Range<usize>> {
        let all = self.occurrences_of_shared(shared);
        all.filter(|it| with_declaration || !it.declares).map(|it| it.span.clone()).collect()
    }

    /// The edits, in text order, that change `shared` in this file. The grammar that defines it
    /// decides whether `new_name` will do, so an error from any file must stop the whole renaming.
    #[doc(hidden)]
    pub fn rename_shared(
        &self,
        shared: &SharedName,
        new_name: &str,
    ) -> Result<Vec<Edit>, RenameError> {
        let mut occurrences = self.occurrences_of_shared(shared);
        if shared.is_main() {
            return Err(RenameError::about("main", "is the mode that lexing starts in"));
        } else if *self.id() == shared.grammar {
            return match occurrences.next() {
                Some(first) => self.rename(first.span.start, new_name),
                None => Err(RenameError::about(&shared.name, "is no longer defined there")),
            };
        }
        for used in self.index().uses.iter().filter(|it| it.id.as_ref() == Some(&shared.grammar)) {
            let qualified = format!("{}.{}", self.text(&used.name), shared.name);
            if used.file.is_none() && self.source().contains(&qualified) {
                let fault =
                    "is in a grammar that has an error, and that another uses; fix that first";
                return Err(RenameError::about(&shared.name, fault));
            }
            self.refuse_if_unread(&qualified)?;
        }
        Ok(occurrences.map(|it| Edit { range: it.span.clone(), text: new_name.into() }).collect())
    }

    fn occurrences_of_shared(&self, shared: &SharedName) -> impl Iterator<Item = &Occurrence> {
        let is_definer = |at: usize| self.index().uses[at].id.as_ref() == Some(&shared.grammar);
        self.index().occurrences.iter().filter(move |found| {
            let is_named = self.text(&found.span) == shared.name;
            match found.symbol {
                Symbol::Let(_) => is_named && !shared.is_mode && *self.id() == shared.grammar,
                Symbol::Mode(_) => is_named && shared.is_mode && *self.id() == shared.grammar,
                Symbol::UsedLet(at, _) => is_named && !shared.is_mode && is_definer(at),
                Symbol::UsedMode(at, _) => is_named && shared.is_mode && is_definer(at),
                // A grammar's name alone stands for its `main`.
                Symbol::Use(at) => {
                    let is_alone = !self.source()[found.span.end..].starts_with('.');
                    shared.is_main() && is_definer(at) && is_alone && !found.declares
                }
                Symbol::Param(..) | Symbol::Label(_) => false,
            }
        })
    }
}
