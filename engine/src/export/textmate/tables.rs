//! For each variant, the list of what can happen at a place in a line. The first entry that applies
//! is the right one.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arguments::copies;
use super::causes::Cause;
use super::cuts::{Cut, cuts};
use super::guards::Ahead;
use super::lines::{is_blank, not_empty, within_line};
use super::overlap::Extent;
use super::ranking::{Candidate, Ranked, Ranker, Regex};
use super::translate::{Translator, Value};
use super::variants::{Ink, Operation, Region, Scope, Tail, Variant, VariantId, Variants, needs};
use crate::export::regex::{Anchor, DEAD, Id, Pattern, State, TOKEN_SIZE, fingerprint};
use crate::grammar::{Action, Grammar, Otherwise, RuleId, RuleKind};

/// Variants that are the rest of a token, in one grammar.
const RESTS: usize = 256;

pub enum Entry {
    Token(Rc<Choice>),
    Move(Move),
}

/// A token, or the part of one that lies on this line.
#[derive(Clone)]
pub struct Choice {
    /// `None` for an unmatched character.
    pub rule: Option<RuleId>,
    pub regex: Regex,
    /// The token before it was ordered.
    pub written: Pattern,
    pub ink: Ink,
    pub scope: Scope,
    pub operations: Vec<Operation>,
    pub region: Option<Region>,
    pub extent: Rc<Extent>,
    /// Equal for choices that match the same, whatever their rivals.
    pub key: Id,
    /// Equal if they also have the same colours. Copies of a rule for different arguments are one
    /// family, of which the last matches all that the others do.
    pub family: Id,
    /// Choices with the same number compete by length; otherwise the first wins.
    pub contest: usize,
    pub beaten_by: Vec<(Id, bool)>,
    /// Whether it has neither guards nor labelled groups.
    pub is_plain: bool,
    /// Whether it ends a line in the middle of a token that may yet fail.
    pub is_unfinished: bool,
}

/// A change of the stack that consumes nothing.
pub struct Move {
    pub rule: Option<RuleId>,
    pub behind: Pattern,
    pub ahead: Ahead,
    pub operations: Vec<Operation>,
    /// Whether the rule against loops applies: to `on` and `else switch`.
    pub can_loop: bool,
}

/// What the place is known to be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    pub at_entry: bool,
    /// The start of the text or region.
    pub at_start: bool,
}

pub struct Tables {
    pub translator: Translator,
    pub ranker: Ranker,
    pub variants: Variants,
    /// The names of each grammar that `language(LABEL)` can stand for, in lower case.
    pub tags: Rc<[Vec<String>]>,
    known: FxHashMap<(VariantId, Place), Rc<[Entry]>>,
    contests: usize,
}

/// A rule, or its tail, that competes for a token.
struct Competitor {
    rule: RuleId,
    /// Its token may be empty, and may hold line breaks.
    candidate: Candidate,
    acts: bool,
}

/// What the competitors of one list have in common.
struct Setting<'a> {
    values: &'a Rc<[Value]>,
    /// Whether they are the rest of a token.
    is_rest: bool,
}

impl Tables {
    pub fn new(grammar: Arc<Grammar>, tags: Rc<[Vec<String>]>) -> Self {
        let (ranker, variants, known) = Default::default();
        Self { translator: Translator::new(grammar), ranker, variants, tags, known, contests: 0 }
    }

    pub fn table(&mut self, variant: VariantId, place: Place) -> Rc<[Entry]> {
        if let Some(known) = self.known.get(&(variant, place)) {
            return known.clone();
        }
        let entries: Rc<[Entry]> = match self.variants.get(variant).clone() {
            Variant::Mode(mode, values) => self.of_mode(mode, &values, place).into(),
            Variant::Rest(tails, values) => self.of_rest(&tails, &values).into(),
        };
        self.known.insert((variant, place), entries.clone());
        entries
    }

    fn of_mode(
        &mut self,
        mode: crate::grammar::ModeId,
        values: &Rc<[Value]>,
        place: Place,
    ) -> Vec<Entry> {
        let grammar = self.translator.grammar.clone();
        let (mode, setting) = (&grammar[mode], Setting { values, is_rest: false });
        let scope = Scope { values: values.clone(), ..Scope::default() };
        let (mut entries, mut competitors) = (vec![], vec![]);
        for &id in &mode.rules {
            let rule = &grammar[id];
            let line_start = (rule.guards.at_line_start && !place.at_start)
                .then(|| Pattern::anchor(Anchor::LineStart));
            let behind = self.translator.behind(id, &rule.guards, values, place.at_start);
            let before = Pattern::seq(line_start.into_iter().chain([behind]));
            if before.is_never()
                || rule.guards.at_entry.is_some_and(|wanted| wanted != place.at_entry)
            {
                continue;
            }
            let ahead = self.translator.ahead(id, &rule.guards, values);
            if rule.kind == RuleKind::Move {
                let operations = self.variants.operations(&rule.actions, &scope);
                entries.push(Entry::Move(Move {
                    rule: Some(id),
                    behind: before,
                    ahead,
                    operations,
                    can_loop: true,
                }));
                continue;
            }
            let token = self.translator.pattern(id, &rule.expr, values);
            for token in parts(&token) {
                let candidate = Candidate { before: before.clone(), token, ahead: ahead.clone() };
                competitors.push(Competitor { rule: id, candidate, acts: true });
            }
            if mode.first_wins {
                self.compete(&std::mem::take(&mut competitors), &setting, &mut entries);
            }
        }
        self.compete(&competitors, &setting, &mut entries);
        if !is_total(&entries, false) {
            let (operations, can_loop) = match &mode.otherwise {
                Otherwise::Unmatched => (vec![], false),
                Otherwise::Pop => (vec![Operation::Pop], false),
                Otherwise::Switch(to) => {
                    (vec![Operation::Switch(self.variants.of_target(to, &scope))], true)
                }
            };
            if !operations.is_empty() {
                let ahead = Ahead::always(&mut self.translator.automata);
                let rule = mode.rules.last().copied();
                entries.push(Entry::Move(Move {
                    rule,
                    behind: Pattern::empty(),
                    ahead,
                    operations,
                    can_loop,
                }));
            }
            entries.push(self.unmatched());
        }
        entries
    }

    fn of_rest(&mut self, tails: &[Tail], values: &Rc<[Value]>) -> Vec<Entry> {
        let grammar = self.translator.grammar.clone();
        let mut competitors = vec![];
        for &Tail { rule, ref pattern, acts } in tails {
            let ahead = self.translator.ahead(rule, &grammar[rule].guards, values);
            let candidate = Candidate { before: Pattern::empty(), token: pattern.clone(), ahead };
            competitors.push(Competitor { rule, candidate, acts });
        }
        let mut entries = vec![];
        self.compete(&competitors, &Setting { values, is_rest: true }, &mut entries);
        if is_total(&entries, true) {
            return entries;
        }
        // The token ended with the last line. Failing that, the bet on it is lost, and lexing goes on
        // as if it had had no actions.
        let scope = Scope { values: values.clone(), ..Scope::default() };
        let ended = competitors.iter().filter(|one| one.candidate.token.nullable());
        let ended = ended.map(|one| (one.rule, one.candidate.ahead.clone(), one.acts));
        let lost = (tails[0].rule, Ahead::always(&mut self.translator.automata), false);
        for (rule, ahead, acts) in ended.chain([lost]) {
            let mut operations = vec![Operation::Pop];
            operations.extend(
                self.variants.operations(if acts { &grammar[rule].actions } else { &[] }, &scope),
            );
            entries.push(Entry::Move(Move {
                rule: Some(rule),
                behind: Pattern::empty(),
                ahead,
                operations,
                can_loop: false,
            }));
        }
        entries
    }

    fn unmatched(&mut self) -> Entry {
        let automata = &mut self.translator.automata;
        let candidate = Candidate {
            before: Pattern::empty(),
            token: Pattern::any(),
            ahead: Ahead::always(automata),
        };
        let Ranked { regex, extent, key, .. } = self.ranker.alone(automata, &candidate);
        self.contests += 1;
        Entry::Token(Rc::new(Choice {
            rule: None,
            regex,
            written: candidate.token,
            ink: Ink::Unmatched,
            scope: Scope::default(),
            operations: vec![],
            region: None,
            extent,
            key,
            family: fingerprint(&(key, None::<()>)),
            contest: self.contests,
            beaten_by: vec![],
            is_plain: true,
            is_unfinished: false,
        }))
    }

    /// Adds the choices of rules among which the longest match wins.
    fn compete(&mut self, competitors: &[Competitor], setting: &Setting, entries: &mut Vec<Entry>) {
        let automata = &mut self.translator.automata;
        let whole: Vec<Candidate> = competitors.iter().map(|one| one.candidate.clone()).collect();
        let (mut owners, mut candidates) = (vec![], vec![]);
        for competitor in competitors {
            let token = within_line(automata, &competitor.candidate.token);
            let token = not_empty(automata, &token);
            if !token.is_never() {
                owners.push(competitor);
                candidates.push(Candidate { token, ..competitor.candidate.clone() });
            }
        }
        let cuts = cuts(automata, &whole);
        let ranked = self.ranker.rank(automata, &candidates);
        for one in competitors.iter().filter(|one| one.candidate.token.may_hold_newline()) {
            let has_region = self.translator.grammar[one.rule].expr.has_region();
            let cause = if has_region { Cause::RegionOverLines } else { Cause::LaterLine };
            self.translator.doubt(one.rule, cause);
        }

        // A parameter is known only to the `end`, which is tried first whatever the order.
        let with_params = ranked.iter().take_while(|one| one.regex.has_params()).count();
        let (mut cuts, contest) = (Some(cuts), self.contests + 1);
        self.contests += 1;
        for (place, ranked) in ranked.into_iter().enumerate() {
            for cut in cuts.take_if(|_| place == with_params).unwrap_or_default() {
                self.add_cut(&cut, competitors, setting, entries);
            }
            let (owner, candidate) = (owners[ranked.index], &candidates[ranked.index]);
            let token = Token { ranked, candidate, contest, rest: None, is_unfinished: false };
            self.add_token(token, owner.rule, owner.acts, setting, entries);
        }
        for cut in cuts.unwrap_or_default() {
            self.add_cut(&cut, competitors, setting, entries);
        }
    }

    fn add_cut(
        &mut self,
        cut: &Cut,
        competitors: &[Competitor],
        setting: &Setting,
        entries: &mut Vec<Entry>,
    ) {
        let grammar = self.translator.grammar.clone();
        let (piece, owner) = (&cut.pieces[cut.leader], |index: usize| &competitors[index]);
        let (leader, rule) = (owner(piece.index), &grammar[owner(piece.index).rule]);
        let actions =
            |one: &Competitor| if one.acts { &grammar[one.rule].actions[..] } else { &[] };
        let embeds = |one: &Competitor| one.acts && grammar[one.rule].embed.is_some();
        let is_last = piece.is_complete && embeds(leader)
            || cut.pieces[0].is_complete && cut.pieces.iter().all(|piece| piece.tail.is_empty());
        // Actions are run at once if every outcome has the same. A `pop` may then leave no mode in
        // which to finish the token, so it waits unless only blanks are left.
        let is_blank = |tail: &Pattern| is_blank(&mut self.translator.automata, tail);
        let acts_now = is_last
            || cut.pieces.iter().all(|piece| {
                let one = owner(piece.index);
                actions(one) == actions(leader)
                    && !embeds(one)
                    && needs(&grammar, &grammar[one.rule], &piece.tail, one.acts)
                        .iter()
                        .all(|need| !piece.tail.shows(need.label()))
            }) && (piece.is_complete
                || cut.pieces.iter().all(|it| owner(it.index).candidate.ahead.regex.is_empty()))
                && (!actions(leader).contains(&Action::Pop)
                    || piece.is_complete && cut.pieces.iter().map(|it| &it.tail).all(is_blank));

        let tail = |piece: &super::cuts::Piece| {
            let one = owner(piece.index);
            let acts = !acts_now && (!actions(one).is_empty() || embeds(one));
            Tail { rule: one.rule, pattern: piece.tail.clone(), acts }
        };
        let is_affordable = self.variants.rests() < RESTS;
        if !is_affordable && !piece.is_complete {
            return;
        }
        let rest = (!is_last && is_affordable).then(|| {
            self.variants.of_tails(&grammar, cut.pieces.iter().map(tail).collect(), setting.values)
        });
        let automata = &mut self.translator.automata;
        let candidate = Candidate {
            before: cut.before.clone(),
            token: piece.head.clone(),
            ahead: Ahead::always(automata),
        };
        let ranked = self.ranker.alone(automata, &candidate);
        self.contests += 1;
        let may_end = cut.pieces.iter().any(|piece| piece.is_complete);
        let token = Token {
            ranked,
            candidate: &candidate,
            contest: self.contests,
            rest,
            is_unfinished: !may_end,
        };
        let acts = leader.acts
            && (acts_now || rest.is_none())
            && (!rule.actions.is_empty() || embeds(leader));
        self.add_token(token, leader.rule, acts, setting, entries);
    }

    /// Adds a choice for each copy that the token's arguments need.
    fn add_token(
        &mut self,
        token: Token,
        rule: RuleId,
        acts: bool,
        setting: &Setting,
        entries: &mut Vec<Entry>,
    ) {
        let Token { ranked, candidate, contest, rest, is_unfinished } = token;
        let grammar = self.translator.grammar.clone();
        let (written, ink) = (&candidate.token, Ink::of(&grammar[grammar[rule].label]));
        if !ranked.is_exact {
            self.translator.doubt(rule, Cause::Size);
        }
        if ranked.regex.whole().is_never() || ranked.regex.token.size() > 2 * TOKEN_SIZE {
            return self.translator.doubt(rule, Cause::Size);
        }
        let needs = needs(&grammar, &grammar[rule], written, acts);
        if !needs.is_empty() {
            self.translator.doubt(rule, Cause::Parameter);
        }
        let groups = written.has_groups().then_some(written);
        let family = fingerprint(&(ranked.key, ink.style(), groups, groups.map(|_| &needs)));
        for (regex, bindings) in
            copies(&mut self.translator.automata, &ranked.regex, written, &needs, &self.tags)
        {
            let scope = Scope { values: setting.values.clone(), bindings };
            let mut operations = Vec::from_iter(setting.is_rest.then_some(Operation::Pop));
            operations.extend(
                self.variants.operations(if acts { &grammar[rule].actions } else { &[] }, &scope),
            );
            operations.extend(rest.map(Operation::Continue));
            let region =
                acts.then(|| self.variants.region(&mut self.translator, rule, &scope, &self.tags));
            entries.push(Entry::Token(Rc::new(Choice {
                rule: Some(rule),
                regex,
                written: written.clone(),
                ink,
                scope,
                operations,
                region: region.flatten(),
                extent: ranked.extent.clone(),
                key: ranked.key,
                family,
                contest,
                beaten_by: ranked.beaten_by.clone(),
                is_plain: groups.is_none()
                    && candidate.before.is_empty()
                    && candidate.ahead.regex.is_empty()
                    && !written.has_params(),
                is_unfinished,
            })));
        }
    }
}

struct Token<'a> {
    ranked: Ranked,
    candidate: &'a Candidate,
    contest: usize,
    /// What is left of it at the end of the line.
    rest: Option<VariantId>,
    is_unfinished: bool,
}

/// Alternatives compete as rules of their own if there are too many for one regex, or if one can be
/// cut: its rest is then more often just what the mode would match anyway.
fn parts(token: &Pattern) -> Vec<Pattern> {
    let mut parts: Vec<Vec<Pattern>> = vec![];
    let mut size = usize::MAX;
    for branch in token.branches() {
        let weight = if branch.may_hold_newline() { TOKEN_SIZE } else { branch.size() + 3 };
        size = size.saturating_add(weight);
        match parts.last_mut() {
            Some(last) if size <= TOKEN_SIZE / 2 => last.push(branch.clone()),
            _ => {
                parts.push(vec![branch.clone()]);
                size = weight;
            }
        }
    }
    parts.into_iter().map(Pattern::alt).collect()
}

/// Whether some token matches at every place. With `to_line_end`, the line is taken to have a break.
fn is_total(entries: &[Entry], to_line_end: bool) -> bool {
    let tokens = entries.iter().filter_map(|entry| match entry {
        Entry::Token(choice) if choice.extent.is_exact() && choice.regex.before.is_empty() => {
            let guard = &choice.extent.guard;
            guard.accepts_everything(guard.start).then_some(&choice.extent.token)
        }
        _ => None,
    });
    let tokens: Vec<_> = tokens.collect();
    let Some(width) = tokens.first().map(|dfa| dfa.width()) else { return false };
    let mut pending: Vec<Vec<State>> = vec![tokens.iter().map(|dfa| dfa.start).collect()];
    let mut seen = FxHashSet::default();
    while let Some(states) = pending.pop() {
        for class in 0..width {
            let next: Vec<State> =
                tokens.iter().zip(&states).map(|(dfa, &at)| dfa.next(at, class)).collect();
            if tokens.iter().zip(&next).any(|(dfa, &state)| dfa.accepts(state)) {
                continue;
            }
            if !to_line_end || next.iter().all(|&state| state == DEAD) || seen.len() > 1_000 {
                return false;
            }
            pending.extend(seen.insert(next.clone()).then_some(next));
        }
    }
    true
}
