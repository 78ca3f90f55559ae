//! Finds the rule and the cause behind a difference, among the doubts that the construction noted.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Difference, Search, Setting};
use crate::export::textmate::causes::Cause;
use crate::grammar::{Guard, Rule, RuleId, RuleKind, UnitId};
use crate::limits::REGIONS;
use crate::regex::{CharSet, Expr, ExprKind};

impl Search<'_> {
    pub(super) fn blame(&mut self, difference: &Difference) -> (RuleId, Cause) {
        let Difference { text, at, lexed, exported, .. } = difference;
        let mut earlier = lexed.tokens.iter().rev().filter(|(range, _)| range.start <= *at);
        let last_match = exported.matches.iter().rfind(|(start, _)| start <= at);
        let last_rule = earlier.find_map(|(_, rule)| *rule).or(last_match.map(|(_, rule)| *rule));
        let last_rule = last_rule.unwrap_or(RuleId(0));
        match difference.setting {
            Setting::Usual => {}
            Setting::Crlf => {
                return (
                    self.first_changed_rule(difference).unwrap_or(last_rule),
                    Cause::CarriageReturn,
                );
            }
            Setting::NoLastBreak => {
                let last = lexed.tokens.last().and_then(|(_, rule)| *rule);
                return (last.unwrap_or(last_rule), Cause::LastLine);
            }
            Setting::Shiki => {
                return (
                    self.rule_of_empty_line(difference).unwrap_or(last_rule),
                    Cause::EmptyLine,
                );
            }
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
            .map_or((last_rule, Cause::Other), |(_, (rule, cause))| {
                (rule, narrowed(cause, &self.lexer.grammar()[rule]))
            })
    }

    /// The rule of the first token that CRLF changes.
    fn first_changed_rule(&mut self, difference: &Difference) -> Option<RuleId> {
        let usual = self.lex(&difference.text, Setting::Usual)?.tokens;
        let mut pairs = usual.iter().zip(&difference.lexed.tokens);
        let (one, other) = pairs.find(|(one, other)| one != other)?;
        one.1.or(other.1)
    }

    /// The rule that makes an empty line matter: the one that takes that line and acts, or else a move
    /// that asks for a line's end, or else the last rule before it that acts.
    fn rule_of_empty_line(&self, difference: &Difference) -> Option<RuleId> {
        let (grammar, line) = (self.lexer.grammar(), difference.exported.decisive_empty_line?);
        let earlier = difference.lexed.tokens.iter().rev().filter(|(range, _)| range.start <= line);
        let rules = Vec::from_iter(earlier.filter_map(|(_, rule)| *rule));
        let acts =
            |&rule: &RuleId| !grammar[rule].actions.is_empty() || grammar[rule].embed.is_some();
        let is_move_at_line_end = |&rule: &RuleId| {
            grammar[rule].kind == RuleKind::Move
                && grammar[rule].guards.list.iter().any(|it| matches!(it, Guard::LineEnd))
        };
        let own = rules.first().copied();
        (own.filter(acts))
            .or_else(|| self.suspects(difference).into_iter().find(is_move_at_line_end))
            .or_else(|| rules.iter().copied().find(acts))
            .or(own)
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

/// Tells a rule that reaches the next line only by blanks, which has an easy fix, from one that is
/// meant to span lines.
fn narrowed(cause: Cause, rule: &Rule) -> Cause {
    let look_aheads = rule.guards.list.iter().filter_map(|guard| match guard {
        Guard::Before(expr) | Guard::NotBefore(expr) => Some(expr),
        _ => None,
    });
    match cause {
        Cause::LaterLine if only_blanks_cross_lines([&rule.expr]) => Cause::BlanksInToken,
        Cause::GuardOnLaterLine if only_blanks_cross_lines(look_aheads) => Cause::BlanksInGuard,
        _ => cause,
    }
}

/// Whether `exprs` match more than blanks, and match a line break only as one blank among others.
fn only_blanks_cross_lines<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> bool {
    let is_blank = |set: &CharSet| {
        set.ranges().iter().all(|&(first, last)| (first..=last).all(char::is_whitespace))
    };
    let (mut pending, mut seen) = (Vec::from_iter(exprs), FxHashSet::default());
    let (mut blanks_cross, mut has_text) = (false, false);
    while let Some(expr) = pending.pop() {
        match expr.kind() {
            _ if !seen.insert(expr.address()) => {}
            ExprKind::Set(set) if !set.contains('\n') => has_text |= !is_blank(set),
            ExprKind::Set(set) if set.contains(' ') && is_blank(set) => blanks_cross = true,
            ExprKind::Set(_) | ExprKind::Not(_) | ExprKind::Until(_) => return false,
            // What `-` takes away adds no line break.
            ExprKind::And(parts) => {
                pending.extend(parts.iter().filter(|it| !matches!(it.kind(), ExprKind::Not(_))));
            }
            kind => pending.extend(kind.children()),
        }
    }
    blanks_cross && has_text
}
