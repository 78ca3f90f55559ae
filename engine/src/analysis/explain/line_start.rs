//! A rule with `^` that would match a line, but is not tried there because no token starts there.

use super::layout::{Phrase, phrase};
use super::phrases;
use crate::Document;
use crate::analysis::solver::{Solver, TokenStart};
use crate::budget::NEVER_INTERRUPTED;
use crate::grammar::RuleKind;

/// Bytes that are searched back for the start of the line.
const LONGEST_LINE: usize = 4096;

/// Names the first such rule whose match would reach `offset`, and the token that is in its way.
pub(super) fn missed_rule(document: &mut Document, offset: usize) -> Option<Phrase> {
    let mut text = document.cursor();
    let mut nearby = (offset.saturating_sub(LONGEST_LINE)..=offset).rev();
    let line = nearby.find(|&at| matches!(text.byte_before(at), Some(b'\r' | b'\n')))?;
    let spanning = document.token_at(line).filter(|token| token.range.start < line)?;
    let next = document
        .token_at(spanning.range.end)
        .filter(|it| it.matched_in.region == spanning.matched_in.region);
    // The rules that would have been tried are those of the mode after the token.
    let state = next.as_ref().map_or(&spanning.matched_in, |next| &next.before);
    let (grammar, text) = (document.lexer()?.grammar_of(state.grammar()), document.cursor());

    let top = &state.stack.top;
    let mut anchored = grammar[top.mode].rules.clone();
    anchored.retain(|&it| grammar[it].guards.at_line_start && grammar[it].kind == RuleKind::Token);
    let (within, at_entry, params) =
        (spanning.visible.clone(), state.at_entry(), top.params.as_ref());
    let start = TokenStart { text: text.clone(), within, at: line, at_entry, params };
    let attempts = Solver::new(grammar, &NEVER_INTERRUPTED)
        .ask(|solver| Ok(start.attempts(solver, &anchored)));
    let (rule, end) = attempts
        .ok()?
        .iter()
        .find_map(|it| Some((it.rule, it.allowed().filter(|&end| end > offset)?)))?;
    Some(phrase!(
        "{} would match {} at the start of this line, but no token starts there: {} takes the line \
         break and the start of the line together, as {}.",
        phrases::rule(grammar, rule),
        Phrase::text(text.chars(line..end)),
        phrases::rule(grammar, spanning.rule?),
        Phrase::text(text.chars(spanning.range)),
    ))
}
