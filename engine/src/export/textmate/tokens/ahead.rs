//! `before` guards and `$` as look-aheads within one line.

use std::rc::Rc;

use super::lines::{ORDINARY_LINES, across_lines, survives, within_line};
use crate::export::regex::{Anchor, Automata, Dfa, GUARD_SIZE, NEWLINE, Pattern, State};

/// What must hold of the text after a token.
#[derive(Clone)]
pub struct Ahead {
    /// It consumes nothing.
    pub regex: Pattern,
    /// The rests of the line for which it holds.
    pub language: Rc<Dfa>,
}

impl Ahead {
    pub fn always(automata: &mut Automata) -> Self {
        Self { regex: Pattern::empty(), language: automata.dfa(&Pattern::any().star()) }
    }

    /// `before pattern`, and whether a later line can decide it. It is then taken to hold if a line
    /// of ordinary text would not spoil it.
    pub fn before(automata: &mut Automata, pattern: &Pattern) -> (Self, bool) {
        Self::guessed(automata, pattern, ORDINARY_LINES[0])
    }

    /// `before pattern`, taken to hold wherever the line does not rule it out.
    pub fn hoped_for(automata: &mut Automata, pattern: &Pattern) -> Self {
        Self::guessed(automata, pattern, "").0
    }

    /// Where a later line decides, the guard holds if it survives `next_line`.
    fn guessed(automata: &mut Automata, pattern: &Pattern, next_line: &str) -> (Self, bool) {
        let dfa = automata.dfa(&pattern.then(&Pattern::any().star()));
        let is_open =
            |state| dfa.step(state, NEWLINE).is_some_and(|to| !dfa.accepts_everything(to));
        let is_hopeful = |state| dfa.exact && survives(automata, &dfa, state, next_line);
        let guesses = (dfa.states().map(|state| dfa.next(state, NEWLINE)))
            .any(|next| !dfa.accepts_everything(next) && is_hopeful(next));
        // `None` is the state after a line that satisfies it.
        let step = |&state: &Option<State>, class| match state.map(|at| dfa.next(at, class)) {
            Some(next) if class == NEWLINE => {
                (dfa.accepts_everything(next) || is_hopeful(next)).then_some(None)
            }
            next => Some(next),
        };
        let value = |state: &Option<State>| state.is_none_or(|state| dfa.accepts(state)).into();
        let language = Dfa::explore(dfa.width(), Some(dfa.start), step, value).exact_if(dfa.exact);
        let written = on_one_line(automata, pattern);
        let is_rewritten = guesses || !pattern.has_params() && !automata.is_faithful(&written);
        let rewritten = is_rewritten.then(|| regex_of_rest(automata, &language));
        let regex = rewritten.flatten().unwrap_or_else(|| automata.ordered(&written)).ahead();
        (Self { regex, language: Rc::new(language) }, dfa.states().any(is_open))
    }

    /// Holds where all the text that is left matches `pattern`.
    pub fn whole(automata: &mut Automata, pattern: &Pattern) -> Self {
        let regex = automata.ordered(pattern).then(&Pattern::text_end()).ahead();
        Self { regex, language: automata.dfa(pattern) }
    }

    pub fn negated(&self) -> Self {
        Self { regex: self.regex.not_ahead(), language: Rc::new(self.language.complement()) }
    }

    pub fn and(&self, other: &Self) -> Self {
        if self.regex.is_empty() {
            return other.clone();
        }
        let language = Rc::new(self.language.combined(&other.language, |a, b| a && b));
        Self { regex: self.regex.then(&other.regex), language }
    }
}

/// `pattern`, without the matches that go on after a line break if that leaves it much simpler.
fn on_one_line(automata: &mut Automata, pattern: &Pattern) -> Pattern {
    if !pattern.has_algebra() || pattern.has_assertions() || pattern.has_params() {
        return pattern.clone();
    }
    let heads = across_lines(automata, pattern).into_iter().filter(|(_, tail)| tail.nullable());
    Pattern::alt(heads.map(|(head, _)| head).chain([within_line(automata, pattern)]))
}

/// A regex that matches at the start of just those rests of a line that `language` accepts.
pub fn regex_of_rest(automata: &mut Automata, language: &Dfa) -> Option<Pattern> {
    const DECIDED: u32 = 1;
    const AT_LINE_END: u32 = 2;
    const AT_TEXT_END: u32 = 3;
    let value = |&state: &State| match language.accepts(state) {
        _ if language.accepts_everything(state) => DECIDED,
        true if language.accepts(language.next(state, NEWLINE)) => AT_LINE_END,
        true => AT_TEXT_END,
        false => 0,
    };
    let step = |state: &State, class| match value(state) {
        DECIDED => None,
        AT_LINE_END if class == NEWLINE => None,
        _ => language.step(*state, class),
    };
    let dfa = Dfa::explore(language.width(), language.start, step, value).exact_if(language.exact);
    automata.regex_of(&dfa, GUARD_SIZE, |value| match value {
        DECIDED => Pattern::empty(),
        AT_LINE_END => Pattern::anchor(Anchor::LineEnd),
        _ => Pattern::text_end(),
    })
}
