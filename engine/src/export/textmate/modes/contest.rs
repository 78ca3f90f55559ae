//! Turns the rules among which the longest match wins into entries of a table: first the tokens that
//! a line's end cuts, then those within the line, in the order of their ranking.

use std::rc::Rc;

use super::arguments::copies;
use super::needs::needs;
use super::tables::{Choice, Entry, Tables};
use super::variants::{Environment, LabelColour, Operation, Tail, VariantId};
use crate::export::regex::{TOKEN_SIZE, fingerprint};
use crate::export::textmate::causes::Cause;
use crate::export::textmate::tokens::{
    Ahead, Candidate, Cut, Piece, Ranked, Value, cuts, is_blank, not_empty, within_line,
};
use crate::grammar::{Action, RuleId};

/// The most variants, in one grammar, that are the rest of a token.
const RESTS: usize = 256;

/// A rule, or its tail, that competes for a token.
pub(super) struct Competitor {
    pub rule: RuleId,
    /// Its token may be empty, and may hold line breaks.
    pub candidate: Candidate,
    /// Whether the rule's actions are still to be run.
    pub acts: bool,
}

/// What the competitors of one list have in common.
pub(super) struct Setting<'a> {
    pub values: &'a Rc<[Value]>,
    /// Whether they are the rest of a token.
    pub is_rest: bool,
}

struct Token<'a> {
    ranked: Ranked,
    candidate: &'a Candidate,
    contest: usize,
    /// What is left of it at the end of the line.
    rest: Option<VariantId>,
    is_unfinished: bool,
}

impl Tables {
    /// Adds the choices of rules among which the longest match wins.
    pub(super) fn compete(
        &mut self,
        competitors: &[Competitor],
        setting: &Setting,
        entries: &mut Vec<Entry>,
    ) {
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
        let enters = |one: &Competitor| {
            let mut actions = self.translator.grammar[one.rule].actions.iter();
            one.acts && actions.any(|action| action.target().is_some())
        };
        let openers = owners.iter().zip(&candidates).filter(|(owner, _)| enters(owner));
        let openers = Vec::from_iter(openers.map(|(_, candidate)| candidate.token.clone()));
        let cuts = cuts(automata, &whole, &openers);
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

    /// Adds the choice that takes a line up to its break, and goes on in the rest of the token.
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
        // Actions are run at once if every outcome has the same, with arguments that are known by now.
        let acts_alike = |piece: &Piece| {
            let one = owner(piece.index);
            let needs = || needs(&grammar, &grammar[one.rule], &piece.tail, one.acts);
            actions(one) == actions(leader)
                && !embeds(one)
                && needs().iter().all(|need| !piece.tail.shows(need.label()))
        };
        let is_unguarded = |piece: &Piece| owner(piece.index).candidate.ahead.regex.is_empty();
        // A `pop` may leave no mode in which to finish the token, so it waits unless only blanks are left.
        let leaves_blanks = |piece: &Piece| is_blank(&mut self.translator.automata, &piece.tail);
        let acts_now = is_last
            || cut.pieces.iter().all(acts_alike)
                && (piece.is_complete || cut.pieces.iter().all(is_unguarded))
                && (!actions(leader).contains(&Action::Pop)
                    || piece.is_complete && cut.pieces.iter().all(leaves_blanks));

        let tail = |piece: &Piece| {
            let one = owner(piece.index);
            let acts = !acts_now && (!actions(one).is_empty() || embeds(one));
            Tail { rule: one.rule, pattern: piece.tail.clone(), acts }
        };
        let is_affordable =
            self.variants.rests() < RESTS && !self.translator.automata.work.is_scarce();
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
        let (written, colour) = (&candidate.token, LabelColour::of(&grammar[grammar[rule].label]));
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
        if grammar[rule].embed.is_some() || grammar[rule].expr.has_region() {
            self.translator.doubt(rule, Cause::Depth);
        }
        let groups = written.has_groups().then_some(written);
        let family = fingerprint(&(ranked.key, colour.style(), groups, groups.map(|_| &needs)));
        for (regex, bindings) in
            copies(&mut self.translator.automata, &ranked.regex, written, &needs, &self.tags)
        {
            let environment = Environment { values: setting.values.clone(), bindings };
            let mut operations = Vec::from_iter(setting.is_rest.then_some(Operation::Pop));
            operations.extend(
                self.variants
                    .operations(if acts { &grammar[rule].actions } else { &[] }, &environment),
            );
            operations.extend(rest.map(Operation::Continue));
            let region = acts.then(|| {
                self.variants.region(&mut self.translator, rule, &environment, &self.tags)
            });
            entries.push(Entry::Token(Rc::new(Choice {
                rule: Some(rule),
                regex,
                written: written.clone(),
                colour,
                environment,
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
