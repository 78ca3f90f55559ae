//! Finds the rule and the cause behind a difference, among the doubts that the construction noted.

use std::ops::Range;

use super::{Difference, Search};
use crate::export::textmate::causes::Cause;
use crate::grammar::{RuleId, RuleKind, UnitId};
use crate::limits::REGIONS;

impl Search<'_> {
    pub(super) fn blame(&mut self, difference: &Difference) -> (RuleId, Cause) {
        let Difference { text, at, lexed, exported, .. } = difference;
        let mut earlier = lexed.tokens.iter().rev().filter(|(range, _)| range.start <= *at);
        let last_match = exported.matches.iter().rfind(|(start, _)| start <= at);
        let last_rule = earlier.find_map(|(_, rule)| *rule).or(last_match.map(|(_, rule)| *rule));
        let last_rule = last_rule.unwrap_or(RuleId(0));
        if difference.needs_crlf {
            let with_lf = self.lex(text, false).map_or(vec![], |lexed| lexed.tokens);
            let changed = with_lf.iter().zip(&lexed.tokens).find(|(one, other)| one != other);
            let rule = changed.and_then(|(one, other)| one.1.or(other.1));
            return (rule.unwrap_or(last_rule), Cause::CarriageReturn);
        }
        if let Some(rule) = self.embedding_rule(difference) {
            return (rule, Cause::Guest);
        }
        let suspects = self.suspects(difference).into_iter();
        let doubts =
            suspects.flat_map(|rule| self.doubts.range((rule, Cause::Size)..(rule, Cause::Guest)));
        let likeliest = doubts.filter_map(|&doubt| Some((self.unlikeliness(doubt, text)?, doubt)));
        likeliest
            .min_by_key(|(rank, _)| *rank)
            .map_or((last_rule, Cause::Other), |(_, doubt)| doubt)
    }

    /// The rule whose region the difference lies in, if its guest was exported on its own.
    fn embedding_rule(&self, difference: &Difference) -> Option<RuleId> {
        let (grammar, at) = (self.lexer.grammar(), difference.at);
        let earlier = difference.lexed.tokens.iter().rev().filter(|(range, _)| range.start <= at);
        // Moving back from the difference, only the guest's tokens may come before the rule's.
        for (range, rule) in earlier.filter_map(|(range, rule)| Some((range, (*rule)?))) {
            if range.end <= at && self.doubts.contains(&(rule, Cause::Guest)) {
                return Some(rule);
            } else if grammar[rule].unit == UnitId::OWN {
                break;
            }
        }
        None
    }

    /// The rules that either side used, those nearest to the place where the two part first.
    fn suspects(&self, difference: &Difference) -> Vec<RuleId> {
        let Difference { text, at, lexed, exported, .. } = difference;
        let is_lexed_too = |&(start, rule): &(usize, RuleId)| {
            let token = lexed.tokens.iter().find(|(range, _)| range.contains(&start));
            token.is_none_or(|(range, own)| {
                range.start == start && own.is_none_or(|own| own == rule)
                    || range.start < start && text[start - 1] == '\n'
            })
        };
        let parting = exported.matches.iter().find(|it| !is_lexed_too(it));
        let parting = parting.map_or(*at, |(start, _)| *start.min(at));
        let nearest =
            |range: &Range<usize>| parting.min(range.end.saturating_sub(1)).max(range.start);
        let tokens =
            lexed.tokens.iter().filter_map(|(range, rule)| Some((nearest(range), (*rule)?)));
        let mut places = Vec::from_iter(exported.matches.iter().copied().chain(tokens));
        places.sort_by_key(|&(place, _)| (place > parting, place.abs_diff(parting)));
        let mut rules = Vec::from_iter(places.into_iter().map(|(_, rule)| rule));

        // A move leaves no token, but shares a mode with a rule that does.
        let grammar = self.lexer.grammar();
        let modes =
            grammar.modes.iter().filter(|mode| rules.iter().any(|it| mode.rules.contains(it)));
        let moves =
            modes.flat_map(|mode| &mode.rules).filter(|&&it| grammar[it].kind == RuleKind::Move);
        rules.extend(Vec::from_iter(moves.copied()));
        rules
    }

    /// The least goes first. `None` if the doubt cannot be the cause on this text.
    fn unlikeliness(&self, (rule, cause): (RuleId, Cause), text: &[char]) -> Option<u8> {
        let grammar = self.lexer.grammar();
        let is_one_line = !text[..text.len() - 1].contains(&'\n');
        match cause {
            Cause::Depth => (text.len() > REGIONS as usize).then_some(2),
            // Only the end of the text can then stand for the later line.
            Cause::LaterLine | Cause::RegionOverLines if is_one_line => Some(3),
            // Nearly every text has blanks that run over a line's end, and they are seldom at fault.
            Cause::LaterLine if grammar[grammar[rule].label].is_blank() => Some(1),
            _ => Some(0),
        }
    }
}
