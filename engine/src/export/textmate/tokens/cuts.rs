//! The tokens that can go on past the end of a line.
//!
//! Whatever reaches a line break is longer than all that does not, so it is tried first. Several
//! rules may get that far at once, and the next line chooses among them.

use std::collections::BTreeSet;

use super::ahead::Ahead;
use super::lines::{ORDINARY_LINES, across_lines, is_blank, survives};
use super::ranking::Candidate;
use crate::export::regex::{
    Automata, DEAD, Dfa, Kind, NEWLINE, Pattern, State, goes_on_after, sets,
};

/// The most ways in which one rule may be cut. Those with the smallest regexes are kept.
const CUTS_OF_A_RULE: usize = 6;
/// The most different sets of rules that reach the end of a line together.
const CUTS: usize = 24;
/// The greatest size of a head or tail. Each is written into several regexes.
const HEAD_SIZE: usize = 5_000;

/// One way for a candidate to reach the end of a line.
#[derive(Clone)]
pub struct Piece {
    /// The index of the candidate.
    pub index: usize,
    /// The part up to and including the line break.
    pub head: Pattern,
    pub tail: Pattern,
    /// Whether the token can end with the line, whatever follows.
    pub is_complete: bool,
}

/// The lines on which just these pieces match, if the cuts before it do not.
pub struct Cut {
    /// In the order of their rules.
    pub pieces: Vec<Piece>,
    /// The index of the piece whose colours the line gets.
    pub leader: usize,
    /// What must hold at the start, beside the leader's head.
    pub before: Pattern,
}

/// The cuts, in the order in which to try them. `openers` matches the tokens that enter a mode.
pub fn cuts(automata: &mut Automata, candidates: &[Candidate], openers: &[Pattern]) -> Vec<Cut> {
    let mut pieces = vec![];
    for (index, candidate) in candidates.iter().enumerate() {
        let mut own = across_lines(automata, &candidate.token);
        own.retain(|(head, tail)| {
            head.size().max(tail.size()) < HEAD_SIZE
                && is_promising(automata, head, tail, &candidate.ahead, openers)
        });
        if own.len() > CUTS_OF_A_RULE {
            own.sort_by_key(|(head, tail)| head.size() + tail.size());
        }
        pieces.extend(own.into_iter().take(CUTS_OF_A_RULE).map(|(head, tail)| {
            let is_complete = tail.nullable() && candidate.ahead.regex.is_empty();
            Piece { index, head, tail, is_complete }
        }));
    }
    let sets = sets_of_pieces(automata, &pieces, candidates);

    let mut cuts = vec![];
    for set in sets.iter().take(CUTS) {
        let leader = set.iter().position(|&piece| pieces[piece].is_complete).unwrap_or(0);
        // Each other piece gets a look-ahead, unless it is in every set that is still possible.
        let mut possible: Vec<_> =
            sets.iter().filter(|other| other.contains(&set[leader])).collect();
        let mut before = vec![candidates[pieces[set[leader]].index].before.clone()];
        for piece in set {
            if possible.iter().any(|other| !other.contains(piece)) {
                possible.retain(|other| other.contains(piece));
                let head = automata.ordered(&pieces[*piece].head.without_groups());
                before.extend([candidates[pieces[*piece].index].before.clone(), head.ahead()]);
            }
        }
        let pieces = set.iter().map(|&piece| pieces[piece].clone()).collect();
        cuts.push(Cut { pieces, leader, before: Pattern::seq(before) });
    }
    cuts
}

/// Whether to colour a line as the start of this token before the token is known to match. That is
/// a good bet if the line is blank, or if ordinary lines do not spoil the token. After a backslash,
/// it is enough that the token can go on through the text of one such line, unless a shorter token
/// would enter a mode, which is then made for the lines that follow.
fn is_promising(
    automata: &mut Automata,
    head: &Pattern,
    tail: &Pattern,
    ahead: &Ahead,
    openers: &[Pattern],
) -> bool {
    let cannot_fail = tail.nullable() || matches!(tail.kind(), Kind::Until(_));
    if cannot_fail && ahead.regex.is_empty() || is_blank(automata, head) {
        return true;
    }
    let is_continued = ends_with_a_mark(automata, head)
        && !openers.iter().any(|opener| goes_on_after(&automata.dfa(head), &automata.dfa(opener)));
    let (tail, guard) = (automata.dfa(tail), &ahead.language);
    if tail.is_last(tail.start) {
        return ORDINARY_LINES.iter().all(|line| survives(automata, guard, guard.start, line));
    }
    let goes_on = |lines: &&str| {
        let classes = lines.chars().filter_map(|c| automata.alphabet.class_of(c));
        classes.fold(tail.start, |state, class| tail.next(state, class)) != DEAD
    };
    let survives_lines = |end: &[char]| {
        let lines = ORDINARY_LINES.iter().map(|line| line.trim_end_matches(end));
        lines.into_iter().all(|line| survives(automata, &tail, tail.start, line))
    };
    survives_lines(&[])
        || is_continued && survives_lines(&['\n'])
        || ["a\na\n", "A\nA\n", "0\n0\n"].iter().any(goes_on)
}

/// Whether the line break must follow a mark that continues a line, such as a backslash.
fn ends_with_a_mark(automata: &mut Automata, head: &Pattern) -> bool {
    let dfa = automata.dfa(head);
    let leads_to_break = |&class: &usize| {
        dfa.states().any(|state| dfa.next(dfa.next(state, class), NEWLINE) != DEAD)
    };
    let is_mark_or_blank = |class| {
        let members = sets::members(automata.alphabet.members(class), 2);
        members.is_some_and(|members| !members.into_iter().any(char::is_alphanumeric))
    };
    (0..dfa.width()).filter(leads_to_break).all(is_mark_or_blank)
}

/// Each set of pieces that one line can match, larger sets first.
fn sets_of_pieces(
    automata: &mut Automata,
    pieces: &[Piece],
    candidates: &[Candidate],
) -> Vec<Vec<usize>> {
    let heads: Vec<_> = pieces.iter().map(|piece| automata.dfa(&piece.head)).collect();
    let mut sets = BTreeSet::new();
    let step = |states: &Vec<(usize, State)>, class| {
        let next =
            states.iter().filter_map(|&(at, state)| Some((at, heads[at].step(state, class)?)));
        Some(next.collect::<Vec<_>>()).filter(|next| !next.is_empty() && class != NEWLINE)
    };
    let note = |states: &Vec<(usize, State)>| {
        let ending = states.iter().filter(|&&(at, state)| heads[at].next(state, NEWLINE) != DEAD);
        sets.insert(ending.map(|&(at, _)| at).collect::<Vec<_>>());
        0
    };
    Dfa::explore(
        automata.width(),
        heads.iter().map(|head| head.start).enumerate().collect(),
        step,
        note,
    );

    // The automata know neither what lies before the token nor a parameter's text.
    let unknown = |piece: usize| {
        let (before, head) = (&candidates[pieces[piece].index].before, &pieces[piece].head);
        let head = (!heads[piece].exact).then(|| head.clone());
        (!before.is_empty() || head.is_some()).then(|| (before.clone(), head))
    };
    for piece in 0..pieces.len() {
        if let Some(condition) = unknown(piece).filter(|_| sets.len() < 4 * CUTS) {
            let others = |&other: &usize| unknown(other).as_ref() != Some(&condition);
            let smaller =
                Vec::from_iter(sets.iter().map(|set| set.iter().copied().filter(others).collect()));
            sets.extend(smaller);
        }
    }
    let mut sets: Vec<Vec<usize>> = sets.into_iter().filter(|set| !set.is_empty()).collect();
    sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
    sets
}
