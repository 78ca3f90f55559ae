//! The modes and the region that a token was matched in, and what led there from the token before.

use super::layout::{Page, Phrase, phrase};
use super::phrases;
use crate::Lexer;
use crate::document::TokenAt;
use crate::grammar::Otherwise;
use crate::lexer::Boundary;

/// How many modes of the stack, and how many moves, are named.
const FRAMES: usize = 8;
const MOVES: usize = 4;

pub(super) fn describe(page: &mut Page, lexer: &Lexer, token: &TokenAt) {
    let (state, grammar) = (&token.matched_in, lexer.grammar_of(token.matched_in.grammar()));
    if state.region.is_some() {
        let guest = Phrase::name(&grammar[grammar[state.stack.top.mode].unit].name);
        page.paragraph(phrase!("It is in a region that the grammar {} lexes.", guest));
    }
    if grammar.modes.len() > 1 || state.stack.depth() > state.floor() {
        page.paragraph(stack(lexer, state));
    }
    if token.before.nesting() > state.nesting() {
        page.paragraph(phrase!("A region ends just before it, at its terminator."));
    }
    if !token.moves.is_empty() {
        let moves = token.moves.iter().map(|&(id, rule)| phrases::rule(lexer.grammar_of(id), rule));
        page.paragraph(phrase!(
            "Just before it, {} changed the mode.",
            Phrase::list(&Vec::from_iter(moves), MOVES)
        ));
    }
    if left_by_else(token) {
        let left = &token.before.stack.top;
        let template = match grammar[left.mode].otherwise {
            Otherwise::Pop => "No rule of {} matches here, so `else pop` left that mode.",
            _ => "No rule of {} matches here, so `else switch` left that mode.",
        };
        page.paragraph(phrase!(template, phrases::frame(grammar, left.mode, left.params.as_ref())));
    }
}

/// Whether the mode that the token before led to was left by its `else`, with no move on the way.
pub(super) fn left_by_else(token: &TokenAt) -> bool {
    let (before, after) = (&token.before, &token.matched_in);
    token.moves.is_empty() && before.region == after.region && before.stack != after.stack
}

fn stack(lexer: &Lexer, state: &Boundary) -> Phrase {
    let grammar = lexer.grammar_of(state.grammar());
    let frames = state.frames().take(FRAMES);
    let mut names = frames.map(|(_, it)| phrases::frame(grammar, it.mode, it.params.as_ref()));
    let top = names.next().unwrap_or_default();
    let shown = names.fold(top, |inner, outer| phrase!("{}, inside {}", inner, outer));
    match ((state.stack.depth() - state.floor()) as usize + 1).saturating_sub(FRAMES) {
        0 => phrase!("The mode is {}.", shown),
        hidden => phrase!("The mode is {}, inside {} more.", shown, Phrase::number(hidden)),
    }
}
