//! Where a text stops matching: at the first character after which nothing is left to match.

use crate::budget::{Budget, NODE_COST, Stop};
use crate::limits::CACHE_BYTES;
use crate::regex::{Expr, TermId, Terms, describe_next, quote};
use crate::{Diagnostic, Severity};

/// For a `text` that `expr` does not match.
pub(super) fn explain(expr: &Expr, text: &str) -> Result<Diagnostic, Stop> {
    let (mut terms, mut budget) = (Terms::default(), Budget::default());
    let mut term = terms.lower(expr, None);
    let mut bytes_kept = terms.bytes();
    let mut stop = (text.len()..text.len(), "the end of the text".to_owned());
    for (offset, c) in text.char_indices() {
        let next = terms.derive(term, c)?;
        if next == TermId::NOTHING {
            stop = (offset..offset + c.len_utf8(), quote([c]));
            break;
        }
        term = next;
        budget.read_to(offset);
        budget.spend(terms.take_work() * NODE_COST)?;
        if terms.bytes() > bytes_kept + CACHE_BYTES {
            term = terms.retain([term])(term);
            bytes_kept = terms.bytes();
        }
    }

    let (range, found) = stop;
    let message = match (describe_next(&mut terms, term), terms.nullable(term)) {
        (Some(next), false) => format!("found {found}, expected {next}"),
        (Some(next), true) => format!("found {found}, expected the end of the text or {next}"),
        (None, true) => format!("found {found}, expected the end of the text"),
        (None, false) if range.start == 0 => "the expression matches no text at all".to_owned(),
        (None, false) => "no text that starts like this matches".to_owned(),
    };
    Ok(Diagnostic::new(Severity::Error, "no-match", range, message))
}
