//! Cutting a pattern at the end of a line, since TextMate matches within one line.

use std::rc::Rc;

use crate::export::regex::{Automata, DEAD, Dfa, Kind, NEWLINE, Pattern, State, fingerprint, sets};

/// The most rounds of a counted repetition, or states of an automaton, that get a tail each.
const ROUNDS: u32 = 8;

/// Where a later line decides a colour, the export assumes that the next line is like these.
pub const ORDINARY_LINES: [&str; 2] = ["a b\n", "  a\n"];

/// Whether its matches hold nothing but white space.
pub fn is_blank(automata: &mut Automata, pattern: &Pattern) -> bool {
    if !pattern.has_algebra() && ('!'..='~').any(|c| pattern.first() >> c as u32 & 1 == 1) {
        return false;
    }
    let classes = automata.dfa(pattern).classes();
    classes.into_iter().all(|class| automata.alphabet.members(class).example().is_whitespace())
}

/// Whether the automaton, from `state`, accepts a start of `text` or can go on after all of it.
pub fn survives(automata: &Automata, dfa: &Dfa, mut state: State, text: &str) -> bool {
    for class in text.chars().filter_map(|c| automata.alphabet.class_of(c)) {
        state = dfa.next(state, class);
        if dfa.accepts(state) {
            return true;
        }
    }
    state != DEAD
}

/// The matches of `pattern` that hold no line break.
pub fn within_line(automata: &mut Automata, pattern: &Pattern) -> Pattern {
    match pattern.kind() {
        _ if !pattern.may_hold_newline() => pattern.clone(),
        Kind::Set(set) => Pattern::set(&sets::without(set, '\n')),
        Kind::Not(_) if pattern.has_params() => pattern.clone(),
        Kind::And(_) | Kind::Not(_) | Kind::Until(_) | Kind::Language(_)
            if !pattern.has_params() =>
        {
            let dfa = automata.dfa(pattern);
            let step = |&state: &State, class| dfa.step(state, class).filter(|_| class != NEWLINE);
            language(&dfa, Dfa::explore(dfa.width(), dfa.start, step, |&state| dfa.value(state)))
        }
        _ => pattern.map(|part| within_line(automata, part)),
    }
}

/// The matches of `pattern` that are not empty. A parameter is taken not to be.
pub fn not_empty(automata: &mut Automata, pattern: &Pattern) -> Pattern {
    match pattern.kind() {
        _ if !pattern.nullable() || pattern.has_params() => pattern.clone(),
        Kind::Look { .. } | Kind::Anchor(_) => Pattern::never(),
        Kind::Seq(items) => Pattern::alt((0..items.len()).map(|first| {
            not_empty(automata, &items[first]).then(&Pattern::seq(items[first + 1..].to_vec()))
        })),
        Kind::Repeat { body, max, .. } => not_empty(automata, body).repeat(1, *max),
        Kind::And(_) | Kind::Not(_) | Kind::Until(_) | Kind::Language(_) => {
            let dfa = automata.dfa(pattern);
            let step = |&(state, _): &(State, bool), class| Some((dfa.step(state, class)?, true));
            let value = |&(state, has_read): &(State, bool)| dfa.value(state) * u32::from(has_read);
            language(&dfa, Dfa::explore(dfa.width(), (dfa.start, false), step, value))
        }
        _ => pattern.map(|part| not_empty(automata, part)),
    }
}

/// The matches that hold a line break, as pairs: a head that ends with the first break, and a tail
/// that can follow it. Both keep their labels, and no two pairs have the same tail.
pub fn across_lines(automata: &mut Automata, pattern: &Pattern) -> Vec<(Pattern, Pattern)> {
    let mut cuts = vec![];
    let mut add = |before: &Pattern, inner: &[(Pattern, Pattern)], after: &Pattern| {
        for (head, tail) in inner {
            let (head, tail) = (before.then(head), tail.then(after));
            match cuts.iter_mut().find(|(_, known)| *known == tail) {
                _ if head.is_never() || tail.is_never() => {}
                Some((known, _)) => *known = Pattern::alt([Pattern::clone(known), head]),
                None => cuts.push((head, tail)),
            }
        }
    };
    let empty = Pattern::empty();
    match pattern.kind() {
        _ if !pattern.may_hold_newline() => {}
        Kind::Set(_) => add(&empty, &[(Pattern::char('\n'), empty.clone())], &empty),
        Kind::Alt(items) => {
            items.iter().for_each(|item| add(&empty, &across_lines(automata, item), &empty));
        }
        Kind::Seq(items) => {
            let mut before = vec![];
            for (index, item) in items.iter().enumerate() {
                if item.may_hold_newline() {
                    let after = Pattern::seq(items[index + 1..].to_vec());
                    add(&Pattern::seq(before.clone()), &across_lines(automata, item), &after);
                }
                before.push(within_line(automata, item));
            }
        }
        &Kind::Repeat { ref body, min, max } => {
            let (whole, inner) = (within_line(automata, body), across_lines(automata, body));
            let counted = max.unwrap_or(min.max(1)).min(ROUNDS);
            for done in 0..counted {
                let is_last = done + 1 == counted;
                let before =
                    whole.repeat(done, if is_last { max.map(|max| max - 1) } else { Some(done) });
                let after =
                    body.repeat(min.saturating_sub(done + 1), max.map(|max| max - done - 1));
                add(&before, &inner, &after);
            }
        }
        Kind::Group(mark, body) => {
            for (head, tail) in across_lines(automata, body) {
                let tail = if tail.is_empty() { tail } else { tail.marked(mark.clone()) };
                add(&empty, &[(head.marked(mark.clone()), tail)], &empty);
            }
        }
        Kind::Until(_) if pattern.has_params() => {
            add(&Pattern::dot().star(), &[(Pattern::char('\n'), pattern.clone())], &empty);
        }
        _ => {
            let dfa = automata.dfa(pattern);
            let known = automata.cuts.entry(fingerprint(&dfa));
            add(&empty, known.or_insert_with(|| cuts_of(&dfa)), &empty);
        }
    }
    cuts
}

fn cuts_of(dfa: &Dfa) -> Vec<(Pattern, Pattern)> {
    let mut targets: Vec<State> = dfa.states().filter_map(|at| dfa.step(at, NEWLINE)).collect();
    targets.sort_unstable();
    targets.dedup();
    let cut = |target| {
        // `None` is the state after the line break.
        let step = |&state: &Option<State>, class| match dfa.step(state?, class)? {
            next if class == NEWLINE => (next == target).then_some(None),
            next => Some(Some(next)),
        };
        let head = Dfa::explore(dfa.width(), Some(dfa.start), step, |state| state.is_none().into());
        (head.start != DEAD).then(|| (language(dfa, head), language(dfa, dfa.starting_at(target))))
    };
    targets.into_iter().take(ROUNDS as usize).filter_map(cut).collect()
}

fn language(source: &Dfa, part: Dfa) -> Pattern {
    Pattern::language(Rc::new(part.exact_if(source.exact)))
}
