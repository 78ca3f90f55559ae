//! Brackets: which text is one (`table`), which belong together (`pairing`), and the errors for
//! those that are declared and have no partner.

mod pairing;
mod table;

use std::ops::Range;

pub(super) use self::pairing::{Kind, Link, Mark, link_rest, reduce};
pub(super) use self::table::{Facts, LONG_TOKEN, Table, Text};
use super::role::Role;
use crate::lexer::{Scope, Stretches};
use crate::limits::{DIAGNOSTICS, OPEN_BRACKETS};
use crate::regex::quote;
use crate::{Batch, Diagnostic, Grammar, Report, Severity, Token};

/// Finds the declared brackets without a partner in a text that is lexed once, from start to end.
/// It holds only the brackets that have no partner yet.
pub struct BracketCheck {
    table: Table,
    /// It stays as it is once it has passed the limit.
    unpaired: Vec<Mark>,
    regions: u32,
    stretches: Stretches,
}

impl BracketCheck {
    /// `None` if the grammar declares no brackets.
    pub fn new(grammar: &Grammar) -> Option<Self> {
        let check = || Self {
            table: Table::new(grammar),
            unpaired: Vec::new(),
            regions: 0,
            stretches: Stretches::default(),
        };
        (!grammar.header.brackets.is_empty()).then(check)
    }

    /// Takes each token in order, with its own text.
    pub fn token(&mut self, token: &Token, text: &str) {
        let mut stretches = std::mem::take(&mut self.stretches);
        stretches.restart(token.range.start);
        if token.rule.is_some() {
            token.paint_into(&mut stretches);
        }
        self.add(token.scope, Text { text, start: token.range.start }, &stretches);
        self.stretches = stretches;
    }

    /// Takes the next tokens as [`Self::token`] would, up to one whose colours pass the work limit.
    pub fn batch(&mut self, batch: &mut Batch) {
        let none = Stretches::default();
        for lexeme in batch.lexemes() {
            let (scope, text) =
                (batch.scope, Text { text: batch.text(lexeme), start: lexeme.start });
            let Some(stretches) = batch.stretches(lexeme) else { return };
            self.add(scope, text, if lexeme.kind.rule().is_some() { stretches } else { &none });
        }
    }

    /// Unmatched input has no `stretches`.
    fn add(&mut self, scope: Scope, token: Text, stretches: &Stretches) {
        let Self { table, unpaired, regions, .. } = self;
        let mut add = |mark| {
            if unpaired.len() <= OPEN_BRACKETS {
                reduce(table, unpaired, mark);
            }
        };
        let (start, nesting) = (token.start, scope.nesting.into());
        Mark::steps(Kind::REGION, *regions, nesting, start..start).for_each(&mut add);
        *regions = nesting;
        let facts = Facts {
            role: Role::of(stretches.first_style()),
            is_foreign: scope.is_foreign(),
            is_long: token.text.len() > LONG_TOKEN,
        };
        table.scan(stretches.iter(), facts, token, add);
    }

    /// The offsets of the first few brackets that have no partner so far, for a caller that drops
    /// old text. Errors are among them, unless brackets are nested hundreds deep.
    pub fn starts(&self) -> impl Iterator<Item = usize> {
        self.unpaired.iter().take(2 * DIAGNOSTICS).map(|mark| mark.at)
    }

    /// Adds the errors to the report on the same text.
    pub fn finish(self, report: &mut Report) {
        let is_whole = self.unpaired.len() <= OPEN_BRACKETS;
        add_errors(report, &self.table, is_whole.then_some(&self.unpaired));
    }
}

/// `unpaired` is what [`reduce`] has left of a whole text, or `None` if there was too much to keep.
pub(super) fn add_errors(report: &mut Report, table: &Table, unpaired: Option<&[Mark]>) {
    if report.halted {
        return;
    }
    let Some(unpaired) = unpaired else {
        let message = format!(
            "brackets are not checked: more than {OPEN_BRACKETS} are far from a partner, or have none"
        );
        let refusal = Diagnostic::new(Severity::Error, "bracket-limit", 0..0, message);
        return report.add_errors(vec![refusal], 1);
    };
    let mut single: Vec<Mark> = link_rest(table, unpaired)
        .into_iter()
        .filter_map(|link| link.open.xor(link.close))
        .filter(|mark| table.is_declared(mark.kind))
        .collect();
    single.sort_by_key(|mark| mark.at);
    // A word that closes and opens gets one error, and so does an opener whose mode is unclosed.
    single.dedup_by_key(|mark| mark.at);
    let is_reported = |range: Range<usize>| {
        let mut unclosed = report.diagnostics.iter().filter(|known| known.code == "unclosed-mode");
        unclosed.any(|known| known.range.contains(&range.start))
    };
    single.retain(|mark| !(mark.opens && is_reported(mark.range())));
    let listed = single.iter().take(DIAGNOSTICS).map(|&mark| describe(table, mark)).collect();
    report.add_errors(listed, single.len());
}

fn describe(table: &Table, mark: Mark) -> Diagnostic {
    let partners = table.partners(mark).take(4).map(|kind| quote(table.text(kind).chars()));
    let (own, partners) = (quote(table.text(mark.kind).chars()), Vec::from_iter(partners));
    let message = match mark.opens {
        true => format!("this {own} is never closed by {}", partners.join(" or ")),
        false => format!("this {own} has no {} to close", partners.join(" or ")),
    };
    Diagnostic::new(Severity::Error, "unpaired-bracket", mark.range(), message)
}
