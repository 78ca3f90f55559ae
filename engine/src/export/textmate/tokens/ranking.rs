//! Turns "the longest match wins" into "the first regex that matches wins".
//!
//! A rule that always beats another goes before it. Where each can beat the other, the first gets a
//! look-ahead that makes it fail when the second would win: `"if"` above `/[a-z]+/` becomes
//! `if(?![a-z])`. The winner's regex then matches, and that of any rule before it does not.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ahead::{Ahead, regex_of_rest};
use super::extents::{Extent, Extents};
use super::lines::not_empty;
use crate::export::regex::{
    Automata, DEAD, Dfa, GUARD_SIZE, Id, Kind, Pattern, REGEX_SIZE, State, fingerprint,
};

/// The most states of a rival that each get their own look-ahead in one regex.
const RIVAL_STATES: usize = 64;

/// The size of look-aheads past which a shorter form of them is sought.
const SHORT_REFUSALS: usize = 400;

/// A rule that competes within one line.
#[derive(Clone)]
pub struct Candidate {
    /// What must hold where the token starts. It consumes nothing.
    pub before: Pattern,
    /// The expression as written, less its empty match.
    pub token: Pattern,
    pub ahead: Ahead,
}

/// A regex in three parts, of which only `token` consumes text.
#[derive(Clone, Hash)]
pub struct Regex {
    pub before: Pattern,
    pub token: Pattern,
    pub after: Pattern,
}

pub struct Ranked {
    /// The index of the candidate.
    pub index: usize,
    pub regex: Regex,
    pub extent: Rc<Extent>,
    /// Equal for candidates that match the same.
    pub key: Id,
    /// The keys of the candidates that can beat it, each with whether it wins a tie.
    pub beaten_by: Vec<(Id, bool)>,
    pub is_exact: bool,
}

#[derive(Default)]
pub struct Ranker {
    pub extents: Extents,
    continuations: FxHashMap<(Id, State, bool), Rc<Dfa>>,
    refusals: FxHashMap<Id, Option<Pattern>>,
    /// Regexes with their look-aheads, by the candidate and its rivals.
    guarded: FxHashMap<Id, (Regex, bool)>,
}

/// A candidate that can beat another, which is tried before it.
#[derive(Clone, Copy)]
struct Rival<'a> {
    one: &'a Ranked,
    wins_ties: bool,
    always_wins: bool,
}

impl Regex {
    pub fn whole(&self) -> Pattern {
        Pattern::seq([self.before.clone(), self.token.clone(), self.after.clone()])
    }

    pub fn has_params(&self) -> bool {
        self.before.has_params() || self.token.has_params() || self.after.has_params()
    }

    pub fn size(&self) -> usize {
        self.before.size() + self.token.size() + self.after.size()
    }
}

impl Ranked {
    /// Whether what it asks of the text before the token holds wherever `other` matches.
    fn applies_with(&self, other: &Self) -> bool {
        self.regex.before.is_empty() || self.regex.before == other.regex.before
    }
}

impl Ranker {
    /// A candidate with no rivals.
    pub fn alone(&mut self, automata: &mut Automata, candidate: &Candidate) -> Ranked {
        let Candidate { before, token, ahead } = candidate;
        let ordered = automata.ordered(token);
        let regex = Regex {
            before: before.clone(),
            token: not_empty(automata, &ordered),
            after: ahead.regex.clone(),
        };
        let extent = self.extents.of(automata.dfa(token), ahead.language.clone());
        let written = (!extent.is_exact()).then(|| (token.without_groups(), &ahead.regex));
        let key = fingerprint(&(before, extent.id, written));
        let is_exact = automata.is_faithful(token) || token.has_params();
        Ranked { index: 0, regex, extent, key, beaten_by: vec![], is_exact }
    }

    /// The candidates, of which the earlier wins a tie, in the order in which to try them.
    pub fn rank(&mut self, automata: &mut Automata, candidates: &[Candidate]) -> Vec<Ranked> {
        let alone = |(index, one)| Ranked { index, ..self.alone(automata, one) };
        let all: Vec<Ranked> = candidates.iter().enumerate().map(alone).collect();
        let mut beaten_by = vec![vec![]; all.len()];
        for (first, one) in all.iter().enumerate() {
            for (second, other) in all.iter().enumerate().skip(first + 1) {
                let outcomes = self.extents.compare(&one.extent, &other.extent);
                beaten_by[second].extend((outcomes.longer || outcomes.equal).then_some(first));
                beaten_by[first].extend(outcomes.shorter.then_some(second));
            }
            automata.work.add_unavoidable(std::mem::take(&mut self.extents.steps));
            if automata.work.is_abandoned() {
                return vec![];
            }
        }
        let order = order(&all, &beaten_by);
        let mut ranked = vec![];
        for (place, &index) in order.iter().enumerate() {
            automata.work.add_unavoidable(beaten_by[index].len() * (20 + all.len() / 20));
            if automata.work.is_abandoned() {
                return vec![];
            }
            let rivals = beaten_by[index].iter().filter(|rival| order[place..].contains(rival));
            let rival = |&rival: &usize| Rival {
                one: &all[rival],
                wins_ties: rival < index,
                always_wins: !beaten_by[rival].contains(&index),
            };
            let (own, rivals) = (&all[index], Vec::from_iter(rivals.map(rival)));
            let (mut regex, mut is_exact) = self.guarded(automata, own, &rivals);
            if !is_exact || regex.size() > own.regex.size() + SHORT_REFUSALS {
                let beaters = beaten_by[index].iter().map(|&by| &all[by]);
                let joint = self.guarded_jointly(automata, own, &rivals, beaters);
                if let Some(joint) = joint.filter(|it| !is_exact || it.size() < regex.size()) {
                    (regex, is_exact) = (joint, true);
                }
            }
            ranked.push(Ranked {
                regex,
                extent: all[index].extent.clone(),
                beaten_by: beaten_by[index].iter().map(|&by| (all[by].key, by < index)).collect(),
                is_exact: is_exact && all[index].is_exact,
                ..all[index]
            });
        }
        ranked
    }

    /// The regex of `own`, failing where a rival wins, and whether all of them could be put in.
    fn guarded(
        &mut self,
        automata: &mut Automata,
        own: &Ranked,
        rivals: &[Rival],
    ) -> (Regex, bool) {
        let parts =
            Vec::from_iter(rivals.iter().map(|it| (it.one.key, it.wins_ties, it.always_wins)));
        let key = fingerprint(&(&own.regex, parts));
        if let Some(known) = self.guarded.get(&key) {
            return known.clone();
        }
        let applies = |rival: &Rival| rival.one.applies_with(own);

        // Most rivals go on in one way after every match, and need one look-ahead at the end.
        let (mut simple, mut others): (Vec<(Rc<Dfa>, Pattern)>, _) = (vec![], vec![]);
        for rival in rivals {
            let ends = ends_of(
                &own.extent.token,
                &[rival.one.extent.token.start],
                &rival.one.extent.token,
            );
            let rest = self.common_continuation(&ends, rival).filter(|_| applies(rival));
            match rest.and_then(|rest| Some((rest.clone(), self.refusal(automata, &rest)?))) {
                Some((rest, _)) if simple.iter().any(|(known, _)| known.includes(&rest)) => {}
                Some((rest, refusal)) => {
                    simple.retain(|(known, _)| !rest.includes(known));
                    simple.push((rest, refusal));
                }
                None => others.push((rival, ends)),
            }
        }
        let is_refused =
            |class| simple.iter().any(|(it, _)| it.accepts_everything(it.next(it.start, class)));
        let refused: Vec<bool> = (0..automata.width()).map(is_refused).collect();
        let refusals = Pattern::seq(simple.into_iter().map(|(_, refusal)| refusal));
        let (mut regex, mut is_exact) = (own.regex.clone(), true);
        regex.after = refusals.then(&regex.after);

        for (rival, ends) in others {
            let theirs = &rival.one.extent.token;
            let is_settled = |&state: &State| {
                !(rival.wins_ties && theirs.accepts(state))
                    && theirs.row(state).iter().zip(&refused).all(|(&next, &it)| next == DEAD || it)
            };
            if ends.iter().all(is_settled) {
                continue;
            }
            let inside = applies(rival)
                .then(|| self.attached(automata, &regex.token, &[theirs.start], rival));
            let with_rival = match inside.flatten() {
                Some(token) => Some(Regex { token, ..regex.clone() }),
                None => (self.rival_loses(automata, own, rival))
                    .map(|loses| Regex { before: regex.before.then(&loses), ..regex.clone() }),
            };
            match with_rival.filter(|regex| regex.size() < REGEX_SIZE) {
                Some(with_rival) => regex = with_rival,
                None => is_exact = false,
            }
        }
        self.guarded.insert(key, (regex.clone(), is_exact));
        (regex, is_exact)
    }

    /// Like [`Ranker::guarded`], with one look-ahead for the union of `own` and the `beaters` that
    /// have no guards. The union can be far simpler than its parts: `word - keywords` and `keywords`
    /// are together just `word`.
    fn guarded_jointly<'a>(
        &mut self,
        automata: &mut Automata,
        own: &'a Ranked,
        rivals: &[Rival],
        beaters: impl Iterator<Item = &'a Ranked>,
    ) -> Option<Regex> {
        let is_member = |one: &Ranked| {
            one.extent.is_exact() && one.extent.is_unguarded() && one.applies_with(own)
        };
        let members = beaters.chain([own]).filter(|one| is_member(one));
        let tokens = members.map(|one| Pattern::language(one.extent.token.clone()));
        let union = automata.dfa(&Pattern::alt(tokens));
        let extent = self.extents.of(union, Ahead::always(automata).language);
        let union = Ranked {
            index: own.index,
            regex: Regex {
                before: Pattern::empty(),
                token: Pattern::never(),
                after: Pattern::empty(),
            },
            key: extent.id,
            extent,
            beaten_by: vec![],
            is_exact: true,
        };
        let union = Rival { one: &union, wins_ties: false, always_wins: false };
        let theirs = &union.one.extent.token;
        let ends = ends_of(&own.extent.token, &[theirs.start], theirs);
        let rest = self.common_continuation(&ends, &union)?;
        self.refusal(automata, &rest)?;
        let others = rivals.iter().filter(|rival| rival.wins_ties || !is_member(rival.one));
        let rivals = Vec::from_iter([union].into_iter().chain(others.copied()));
        let (regex, is_exact) = self.guarded(automata, own, &rivals);
        is_exact.then_some(regex)
    }

    /// A look-ahead, for the start of the token, that fails where the rival wins.
    fn rival_loses(
        &mut self,
        automata: &mut Automata,
        own: &Ranked,
        rival: &Rival,
    ) -> Option<Pattern> {
        let theirs = rival.one;
        if rival.always_wins {
            return Some(theirs.regex.whole().without_groups().not_ahead());
        }
        let reversed = Rival { one: own, wins_ties: !rival.wins_ties, always_wins: false };
        let mut forms = vec![];
        for by_product in [false, true] {
            let mut unbeaten = |one: &Ranked, by: &Rival| {
                let token = match by_product {
                    true => self.product(automata, &one.extent.token, by),
                    false => {
                        self.attached(automata, &one.regex.token, &[by.one.extent.token.start], by)
                    }
                };
                Some(token?.without_groups().then(&one.regex.after))
            };
            forms.extend(unbeaten(theirs, &reversed));
            forms.extend(unbeaten(own, rival).map(|wins| wins.not_ahead()));
            if !forms.is_empty() {
                break;
            }
        }
        let rival_wins = forms.into_iter().min_by_key(Pattern::size)?;
        Some(theirs.regex.before.then(&rival_wins).not_ahead())
    }

    /// `pattern` with a look-ahead at the end of each alternative after which the rival, from
    /// `states`, goes on in one way. `None` if that cannot be said of them all.
    fn attached(
        &mut self,
        automata: &mut Automata,
        pattern: &Pattern,
        states: &[State],
        rival: &Rival,
    ) -> Option<Pattern> {
        let theirs = &rival.one.extent.token;
        let ends = ends_of(&automata.dfa(pattern), states, theirs);
        if let Some(rest) = self.common_continuation(&ends, rival) {
            return Some(pattern.then(&self.refusal(automata, &rest)?));
        }
        match pattern.kind() {
            _ if !theirs.exact => None,
            Kind::Alt(branches) => {
                let each = branches.iter().map(|it| self.attached(automata, it, states, rival));
                Some(Pattern::alt(each.collect::<Option<Vec<_>>>()?))
            }
            Kind::Seq(items) => {
                let (last, before) = items.split_last()?;
                let before = Pattern::seq(before.to_vec());
                let states = ends_of(&automata.dfa(&before), states, theirs);
                Some(before.then(&self.attached(automata, last, &states, rival)?))
            }
            Kind::Group(mark, body) => {
                Some(self.attached(automata, body, states, rival)?.marked(mark.clone()))
            }
            _ => None,
        }
    }

    /// A regex for `token`, from its automaton and the rival's together, that fails where the rival
    /// goes on.
    fn product(&mut self, automata: &mut Automata, token: &Dfa, rival: &Rival) -> Option<Pattern> {
        let theirs = &rival.one.extent.token;
        let ends = ends_of(token, &[theirs.start], theirs);
        if ends.len() > RIVAL_STATES {
            return None;
        }
        let refusal = |&end: &State| {
            let rest = self.continuation(end, rival);
            self.refusal(automata, &rest)
        };
        let refusals: Vec<Pattern> = ends.iter().map(refusal).collect::<Option<_>>()?;
        let step = |&(own, other): &(State, State), at| {
            Some((token.step(own, at)?, theirs.next(other, at)))
        };
        let value = |&(own, other): &(State, State)| {
            let refusal = ends
                .binary_search(&other)
                .ok()
                .filter(|_| token.accepts(own))
                .map(|at| &refusals[at]);
            let first_equal = refusals.iter().position(|it| Some(it) == refusal && !it.is_never());
            first_equal.map_or(0, |at| at as u32 + 1)
        };
        let dfa = Dfa::explore(token.width(), (token.start, theirs.start), step, value);
        automata.regex_of(&dfa.exact_if(token.exact), GUARD_SIZE, |value| {
            refusals[value as usize - 1].clone()
        })
    }

    /// The rests of the line on which the rival wins, from `state`.
    fn continuation(&mut self, state: State, rival: &Rival) -> Rc<Dfa> {
        let extent = &rival.one.extent;
        let known = self.continuations.entry((extent.id, state, rival.wins_ties));
        known.or_insert_with(|| Rc::new(extent.goes_on(state, rival.wins_ties))).clone()
    }

    fn common_continuation(&mut self, states: &[State], rival: &Rival) -> Option<Rc<Dfa>> {
        let first = self.continuation(states.first().copied().unwrap_or(DEAD), rival);
        let is_common = states.iter().all(|&state| self.continuation(state, rival).id == first.id);
        (is_common && first.exact).then_some(first)
    }

    /// A look-ahead that fails on these rests of the line.
    fn refusal(&mut self, automata: &mut Automata, rest: &Dfa) -> Option<Pattern> {
        let known = self.refusals.entry(fingerprint(rest));
        known.or_insert_with(|| Some(regex_of_rest(automata, rest)?.not_ahead())).clone()
    }
}

/// Indices, each after those that always beat it, and otherwise as written.
fn order(all: &[Ranked], beaten_by: &[Vec<usize>]) -> Vec<usize> {
    // Only a mode's `end` knows a parameter, and that is tried before everything else.
    let has_params = |index: usize| all[index].regex.has_params();
    let mut roots = Vec::from_iter(0..all.len());
    roots.sort_by_key(|&index| !has_params(index));
    let (mut order, mut seen) = (vec![], vec![false; all.len()]);
    let mut pending: Vec<(usize, bool)> =
        roots.into_iter().rev().map(|root| (root, false)).collect();
    while let Some((index, is_due)) = pending.pop() {
        if is_due {
            order.push(index);
        } else if !std::mem::replace(&mut seen[index], true) {
            pending.push((index, true));
            let goes_first = |&&other: &&usize| {
                (other < index || !beaten_by[other].contains(&index))
                    && (has_params(other) || !has_params(index))
            };
            pending.extend(beaten_by[index].iter().rev().filter(goes_first).map(|&it| (it, false)));
        }
    }
    order
}

/// The states, in order, in which `other` can be after reading a text that `own` accepts.
fn ends_of(own: &Dfa, starts: &[State], other: &Dfa) -> Vec<State> {
    let mut pending: Vec<(State, State)> = starts.iter().map(|&start| (own.start, start)).collect();
    let (mut seen, mut ends) = (FxHashSet::default(), vec![]);
    while let Some((state, theirs)) = pending.pop() {
        // A live state leads to acceptance, and a dead rival stays dead.
        if own.accepts(state) || theirs == DEAD && state != DEAD {
            ends.push(theirs);
        }
        if theirs != DEAD {
            let pairs = own.row(state).iter().copied().zip(other.row(theirs).iter().copied());
            pending.extend(pairs.filter(|&pair| pair.0 != DEAD && seen.insert(pair)));
        }
    }
    ends.sort_unstable();
    ends.dedup();
    ends
}
