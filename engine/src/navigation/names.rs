//! Definitions, references and renaming of `let`s, modes, parameters and labels, in one file.
//!
//! A renaming is tried before it is offered: if any name in the new text stands for something else
//! than it did, it is refused. So the rules of scope are written down only once, in the checker.

use std::fmt;
use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::grammar::syntax::StatementKind;
use crate::grammar::tokens::{RESERVED, is_name_char, name_length};
use crate::grammar::{ModeId, Occurrence, Symbol, quote};
use crate::{Edit, GrammarFile};

/// Why a name cannot be changed; its `Display` is a sentence for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RenameError(String);

impl fmt::Display for RenameError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for RenameError {}

impl RenameError {
    pub(super) fn about(name: &str, fault: &str) -> Self {
        Self(format!("{} {fault}", quote(name)))
    }
}

impl GrammarFile {
    /// Where the name at `offset` is defined. A label is defined by its `paint` line or, without
    /// one, by each rule and group that has it.
    pub fn definitions(&self, offset: usize) -> Vec<Range<usize>> {
        let found = self.index().occurrence_at(offset);
        found.map_or(vec![], |found| self.definitions_of(found.symbol))
    }

    pub(super) fn definitions_of(&self, symbol: Symbol) -> Vec<Range<usize>> {
        let index = self.index();
        let declarations = self.occurrences_of(symbol).filter(|it| it.declares);
        let mut spans = Vec::from_iter(declarations.map(|it| it.span.clone()));
        match symbol {
            Symbol::Label(_) if spans.is_empty() => {
                let rules = index.rules.iter().map(|rule| &rule.label);
                let backdrops = self.tree().statements.iter().filter_map(|it| match &it.kind {
                    StatementKind::Mode { backdrop, .. } => backdrop.as_ref(),
                    _ => None,
                });
                let given: FxHashSet<_> =
                    rules.chain(index.groups.iter().map(|it| &it.name)).chain(backdrops).collect();
                let all = self.occurrences_of(symbol).map(|it| &it.span);
                spans.extend(all.filter(|span| given.contains(span)).cloned());
            }
            Symbol::Mode(ModeId::MAIN) if spans.is_empty() => {
                spans.extend(index.modes[0].items.first().map(|(_, span)| span.clone()));
            }
            _ => {}
        }
        spans
    }

    /// Every place that has the name at `offset` with the same meaning, in text order.
    pub fn references(&self, offset: usize, with_declaration: bool) -> Vec<Range<usize>> {
        let found = self.index().occurrence_at(offset).into_iter();
        let all = found.flat_map(|found| self.occurrences_of(found.symbol));
        all.filter(|it| with_declaration || !it.declares).map(|it| it.span.clone()).collect()
    }

    /// The name at `offset`, if it can be changed.
    pub fn rename_range(&self, offset: usize) -> Result<Range<usize>, RenameError> {
        self.renameable(offset).map(|found| found.span.clone())
    }

    /// The edits, in text order, that change the name at `offset` everywhere in this file.
    /// Grammars that use this one are not looked at.
    pub fn rename(&self, offset: usize, new_name: &str) -> Result<Vec<Edit>, RenameError> {
        let Occurrence { span, symbol, .. } = self.renameable(offset)?;
        let edits = Vec::from_iter(
            self.occurrences_of(*symbol)
                .map(|it| Edit { range: it.span.clone(), text: new_name.into() }),
        );
        let fault = if matches!(symbol, Symbol::UsedLet(..) | Symbol::UsedMode(..)) {
            return Err(RenameError::about(self.text(span), "is defined in another grammar"));
        } else if new_name == self.text(span) {
            return Ok(edits);
        } else if let Some(fault) = fault_in_name(new_name, *symbol) {
            fault
        } else if self.is_taken(new_name, *symbol) {
            "is already in use"
        } else if !self.means_the_same_after(&edits) {
            "would clash with another name"
        } else {
            return Ok(edits);
        };
        Err(RenameError::about(new_name, fault))
    }

    fn renameable(&self, offset: usize) -> Result<&Occurrence, RenameError> {
        let Some(found) = self.index().occurrence_at(offset) else {
            return Err(RenameError(
                "only a `let`, a mode, a parameter or a label can be renamed".into(),
            ));
        };
        let name = self.text(&found.span);
        let fault = match found.symbol {
            Symbol::Mode(ModeId::MAIN) | Symbol::UsedMode(_, ModeId::MAIN) => {
                "is the mode that lexing starts in"
            }
            Symbol::Label(_) if name == "_" => "is the label of what is not painted",
            Symbol::Use(_) => {
                "is another grammar's name, which its `language` line or file gives it"
            }
            _ => return self.refuse_if_unread(name).map(|()| found),
        };
        Err(RenameError::about(name, fault))
    }

    pub(super) fn refuse_if_unread(&self, name: &str) -> Result<(), RenameError> {
        if self.index().unread.iter().any(|span| has_word(self.text(span), name)) {
            let fault = "may also be in text that has a syntax error; fix that first";
            return Err(RenameError::about(name, fault));
        }
        Ok(())
    }

    fn is_taken(&self, name: &str, symbol: Symbol) -> bool {
        let same_kind =
            |other: &Symbol| std::mem::discriminant(other) == std::mem::discriminant(&symbol);
        let mut all = self.index().occurrences.iter();
        !matches!(symbol, Symbol::Param(..))
            && all.any(|it| same_kind(&it.symbol) && self.text(&it.span) == name)
    }

    /// Symbols are numbered by their places, not their names, so they can be compared as they are.
    fn means_the_same_after(&self, edits: &[Edit]) -> bool {
        let renamed = self.with_text(&apply(self.source(), edits));
        let (before, after) = (&self.index().occurrences, &renamed.index().occurrences);
        before.iter().map(|it| it.symbol).eq(after.iter().map(|it| it.symbol))
    }

    fn occurrences_of(&self, symbol: Symbol) -> impl Iterator<Item = &Occurrence> {
        self.index().occurrences.iter().filter(move |it| it.symbol == symbol)
    }

    pub(super) fn text(&self, span: &Range<usize>) -> &str {
        &self.source()[span.clone()]
    }
}

fn fault_in_name(name: &str, symbol: Symbol) -> Option<&'static str> {
    let is_reserved = match symbol {
        Symbol::Mode(_) => name == "main",
        Symbol::Label(_) => matches!(name, "_" | "unmatched"),
        _ => RESERVED.contains(&name),
    };
    if name.is_empty() || name_length(name) != name.len() {
        Some("is no name: a name is letters, digits and `_`, and starts with no digit")
    } else if name.contains('.') && !matches!(symbol, Symbol::Label(_)) {
        Some("has a dot, which only a label may")
    } else {
        is_reserved.then_some("has a meaning of its own")
    }
}

fn has_word(text: &str, word: &str) -> bool {
    text.split(|c| c != '.' && !is_name_char(c)).any(|found| found.trim_matches('.') == word)
}

/// `edits` are in text order.
pub(crate) fn apply(source: &str, edits: &[Edit]) -> String {
    let (mut result, mut copied) = (String::with_capacity(source.len()), 0);
    for Edit { range, text } in edits {
        result.extend([&source[copied..range.start], text]);
        copied = range.end;
    }
    result + &source[copied..]
}
