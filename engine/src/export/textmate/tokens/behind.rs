//! `after` guards as look-behinds within one line.

use crate::export::regex::{Anchor, Automata, DEAD, Kind, NEWLINE, Pattern, State};

/// PCRE 1 wants each alternative of a look-behind to have one length, so one of any length is
/// spelled out: up to this many characters and alternatives.
const BEHIND_LENGTH: usize = 40;
const BEHIND_ALTERNATIVES: usize = 160;
/// The size that a rule's look-behind may have.
pub const BEHIND_SIZE: usize = 9_000;
/// The same in a terminator, which is written into most regexes of the region's guest.
pub const TERMINATOR_BEHIND_SIZE: usize = 500;

/// `after pattern`.
#[derive(Clone)]
pub struct Behind {
    regex: Pattern,
    /// What `regex` says at the start of a line, and what it should say at the start of the text.
    pub at_line_start: bool,
    pub at_text_start: bool,
    pub is_exact: bool,
}

impl Behind {
    /// For `after`, or without `must_hold` for `not after`.
    pub fn regex(&self, must_hold: bool) -> Pattern {
        if must_hold { self.regex.clone() } else { self.regex.not_ahead() }
    }

    /// The regex fails where a match would reach an earlier line, or is too long to be spelled out.
    pub fn after(automata: &mut Automata, pattern: &Pattern, most_size: usize) -> Self {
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
            if size > most_size || alternatives.len() > BEHIND_ALTERNATIVES {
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
