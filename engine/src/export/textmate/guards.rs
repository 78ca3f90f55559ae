//! Guards as look-arounds within one line.

use std::rc::Rc;

use super::lines::{ORDINARY_LINES, across_lines, survives, within_line};
use crate::export::regex::{
    Anchor, Automata, DEAD, Dfa, GUARD_SIZE, Kind, NEWLINE, Pattern, State,
};

/// PCRE 1 wants each alternative of a look-behind to have one length, so one of any length is
/// spelled out: up to this many characters, alternatives and bytes.
const BEHIND_LENGTH: usize = 40;
const BEHIND_ALTERNATIVES: usize = 160;
const BEHIND_SIZE: usize = 9_000;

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
        let dfa = automata.dfa(&pattern.then(&Pattern::any().star()));
        let is_open =
            |state| dfa.step(state, NEWLINE).is_some_and(|to| !dfa.accepts_everything(to));
        let is_hopeful = |state| dfa.exact && survives(automata, &dfa, state, ORDINARY_LINES[0]);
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

/// `after pattern`.
#[derive(Clone)]
pub struct Behind {
    pub regex: Pattern,
    /// What `regex` says at the start of a line, and what it should say at the start of the text.
    pub at_line_start: bool,
    pub at_text_start: bool,
    pub is_exact: bool,
}

impl Behind {
    /// What only an earlier line, or a longer look, could match is taken not to.
    pub fn after(automata: &mut Automata, pattern: &Pattern) -> Self {
        let backwards = reversed(&pattern.widened()).then(&Pattern::any().star());
        let dfa = automata.dfa(&backwards);
        let starts_line = |state| dfa.accepts_everything(dfa.next(state, NEWLINE));
        let mut is_exact = dfa.exact && !pattern.has_params();
        let (mut alternatives, mut size) = (vec![], 0);
        let mut edges = vec![vec![]; dfa.states().end as usize];
        for state in dfa.states() {
            for (next, mut classes) in dfa.edges(state) {
                classes.retain(|&class| class != NEWLINE);
                let set = (!classes.is_empty()).then(|| automata.set_of(&classes));
                edges[state as usize].extend(set.map(|set| (next as usize, set)));
            }
            is_exact &= starts_line(state) || dfa.next(state, NEWLINE) == DEAD;
        }
        // The characters that must still be read, from each state, before an alternative is whole.
        let mut distances = vec![BEHIND_LENGTH + 1; edges.len()];
        for _ in 0..=BEHIND_LENGTH {
            for state in dfa.states() {
                let further = edges[state as usize].iter().map(|(next, _)| distances[*next] + 1);
                let distance = further.chain(starts_line(state).then_some(0)).min();
                distances[state as usize] = distance.unwrap_or(BEHIND_LENGTH + 1);
            }
        }
        // Paths, by the length of the shortest alternative that each can become.
        let mut paths = vec![vec![]; BEHIND_LENGTH + 1];
        paths[0].push((dfa.start, Vec::<Pattern>::new()));
        while let Some((state, path)) = paths.iter_mut().find_map(Vec::pop) {
            let is_decided = dfa.accepts_everything(state);
            if is_decided || starts_line(state) {
                let start = (!is_decided).then(|| Pattern::anchor(Anchor::LineStart));
                let runs = path.chunk_by(|a, b| a == b).rev();
                let runs = runs.map(|run| match run.len() as u32 {
                    count @ 3.. => run[0].repeat(count, Some(count)),
                    _ => Pattern::seq(run.to_vec()),
                });
                alternatives.push(Pattern::seq(start.into_iter().chain(runs)));
                size += alternatives.last().map_or(0, Pattern::size);
            }
            if is_decided {
                continue;
            }
            is_exact &= path.is_empty() || starts_line(state) == dfa.accepts(state);
            if size > BEHIND_SIZE || alternatives.len() > BEHIND_ALTERNATIVES {
                is_exact = false;
                break;
            }
            for (next, set) in &edges[state as usize] {
                match paths.get_mut(path.len() + 1 + distances[*next]) {
                    Some(paths) => {
                        paths.push((
                            *next as State,
                            [&path[..], std::slice::from_ref(set)].concat(),
                        ));
                    }
                    None => is_exact = false,
                }
            }
        }
        let regex = match Pattern::alt(alternatives) {
            _ if dfa.accepts_everything(dfa.start) => Pattern::empty(),
            alternatives => alternatives.look(true, false),
        };
        let (at_line_start, at_text_start) = (starts_line(dfa.start), dfa.accepts(dfa.start));
        Self { regex, at_line_start, at_text_start, is_exact }
    }
}

fn reversed(pattern: &Pattern) -> Pattern {
    match pattern.kind() {
        Kind::Seq(items) => Pattern::seq(items.iter().rev().map(reversed)),
        Kind::Until(body) => {
            let (ending, any) = (Pattern::any().star().then(body), Pattern::any().repeat(1, None));
            reversed(&Pattern::and(vec![ending.clone(), ending.then(&any).not()]))
        }
        _ => pattern.map(reversed),
    }
}
