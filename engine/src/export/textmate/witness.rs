//! Finds texts that the exported grammar colours differently, and the rule that is the cause.
//!
//! The construction notes each place where it may be inexact, but most such doubts never show. So a
//! warning needs a text on which the lexer and a model of TextMate really differ. The search is
//! seeded and counts its steps, so its result is the same on every machine.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::causes::Cause;
use super::model::{Colouring, Model};
use super::rules::Rules;
use super::samples::Sampler;
use crate::export::guests::Guests;
use crate::export::regex::Alphabet;
use crate::grammar::{Grammar, RuleId, RuleKind};
use crate::lexer::GrammarId;
use crate::regex::quote;
use crate::{Lexer, Style, TOKEN_TYPES};

/// Texts that are tried, and the steps that the model may take on them and on shortening them.
const TEXTS: usize = 4_000;
const STEPS: u64 = 5_000_000;
/// Tries at shortening texts that seem to have one cause.
const SHORTENINGS: usize = 2;
const WITNESSES: usize = 20;

pub struct Witness {
    pub text: String,
    /// Names the first stretch that differs, and its two colours.
    pub description: String,
}

pub fn search(
    grammar: &Arc<Grammar>,
    guests: &Arc<Guests>,
    rules: &Rules,
    alphabet: &Alphabet,
    doubts: &BTreeSet<(RuleId, Cause)>,
) -> BTreeMap<(RuleId, Cause), Witness> {
    let lexer = Lexer::with_library(grammar.clone(), guests.clone());
    let mut search = Search { lexer: &lexer, model: Model::new(rules, STEPS), doubts };
    let mut sampler = Sampler::new(grammar, guests, alphabet);
    let doubted = Vec::from_iter(doubts.iter().map(|(rule, _)| *rule));
    let (mut found, mut tries) = (BTreeMap::new(), BTreeMap::new());
    for round in 0..TEXTS {
        if search.model.steps == 0 || found.len() == WITNESSES {
            break;
        }
        let any = RuleId(sampler.below(grammar.rules.len()) as u32);
        let rule = [sampler.pick(&doubted).copied(), Some(any), None][round % 3];
        let text = sampler.text(rule);
        let Some(colouring) = search.model.colour(&text) else { break };
        let Some(difference) = search.difference(text, colouring, &[false, true][..1 + round % 2])
        else {
            continue;
        };
        let suspect = search.blame(&difference);
        let count = tries.entry(suspect).or_insert(0);
        if !found.contains_key(&suspect) && *count < SHORTENINGS {
            *count += 1;
            let difference = search.shortened(difference);
            found.entry(search.blame(&difference)).or_insert_with(|| difference.witness());
        }
    }
    found
}

struct Search<'a> {
    lexer: &'a Lexer,
    model: Model<'a>,
    doubts: &'a BTreeSet<(RuleId, Cause)>,
}

/// Offsets count the characters of `text`, whose lines end with LF.
struct Difference {
    text: Vec<char>,
    /// Whether it shows only if the lines end with CRLF.
    needs_crlf: bool,
    at: usize,
    lexed: Lexed,
    exported: Colouring,
}

struct Lexed {
    colours: Vec<Option<Style>>,
    /// With its rule, each token that is not a guest grammar's.
    tokens: Vec<(Range<usize>, Option<RuleId>)>,
}

impl Search<'_> {
    /// `with_crlf` lists whether to try the text with LF, with CRLF or both.
    fn difference(
        &mut self,
        text: Vec<char>,
        exported: Colouring,
        with_crlf: &[bool],
    ) -> Option<Difference> {
        let kind = |colour: Option<Style>| colour.map(Style::token_type);
        let compared = exported.unfinished.unwrap_or(text.len());
        let (needs_crlf, lexed, at) = with_crlf.iter().find_map(|&crlf| {
            let lexed = self.lex(&text, crlf)?;
            let differs = |&at: &usize| {
                text[at] != '\n' && kind(lexed.colours[at]) != kind(exported.colours[at])
            };
            let at = (0..compared).find(differs)?;
            Some((crlf, lexed, at))
        })?;
        Some(Difference { text, needs_crlf, at, lexed, exported })
    }

    /// `None` if a limit stops the lexer.
    fn lex(&mut self, text: &[char], crlf: bool) -> Option<Lexed> {
        let written = written(text, crlf);
        // The index in `text` of each byte's character. A CR counts as its LF.
        let width = |c: char| c.len_utf8() + usize::from(crlf && c == '\n');
        let places = text.iter().enumerate().flat_map(|(at, &c)| std::iter::repeat_n(at, width(c)));
        let places = Vec::from_iter(places.chain([text.len()]));
        let (mut lexed, mut end) = (Lexed { colours: vec![None; text.len()], tokens: vec![] }, 0);
        for token in self.lexer.tokens(&written) {
            for (range, style) in token.painted() {
                lexed.colours[places[range.start]..places[range.end]].fill(Some(style));
            }
            if token.scope.grammar == GrammarId::HOST {
                lexed.tokens.push((places[token.range.start]..places[token.range.end], token.rule));
            }
            end = token.range.end;
        }
        // A lexer that has met its work limit has taken far longer than the model ever does.
        self.model.steps = self.model.steps.saturating_sub(if end == written.len() {
            4 * end as u64
        } else {
            STEPS
        });
        (end == written.len()).then_some(lexed)
    }

    /// Takes out ever smaller stretches, for as long as a difference remains.
    fn shortened(&mut self, mut best: Difference) -> Difference {
        let mut width = best.text.len() / 2;
        while width > 0 {
            let (before, mut end) = (best.text.len(), best.text.len() - 1);
            while end >= width {
                let text = [&best.text[..end - width], &best.text[end..]].concat();
                let shorter = self.model.colour(&text).and_then(|colouring| {
                    self.difference(
                        text,
                        colouring,
                        &[false, true][..1 + usize::from(best.needs_crlf)],
                    )
                });
                match shorter.filter(|shorter| shorter.needs_crlf == best.needs_crlf) {
                    Some(shorter) => (best, end) = (shorter, end - width),
                    None => end -= width.div_ceil(2),
                }
            }
            if width > 1 || best.text.len() == before {
                width = if width == 3 { 2 } else { width / 2 };
            }
        }
        best
    }

    /// The nearest doubted rule, from the place where the two first take different tokens.
    fn blame(&mut self, difference: &Difference) -> (RuleId, Cause) {
        let Difference { text, at, lexed, exported, .. } = difference;
        let grammar = self.lexer.grammar();
        let earlier =
            Vec::from_iter(lexed.tokens.iter().take_while(|(range, ..)| range.start <= *at));
        let last_rule = earlier.iter().rev().find_map(|(_, rule)| *rule);
        let last_match =
            exported.matches.iter().rfind(|(start, _)| start <= at).map(|(_, rule)| *rule);
        let fallback = last_rule.or(last_match).unwrap_or(RuleId(0));
        if difference.needs_crlf {
            let with_lf = self.lex(text, false).map_or(vec![], |lexed| lexed.tokens);
            let changed = with_lf.iter().zip(&lexed.tokens).find(|(one, other)| one != other);
            let rule = changed.and_then(|(one, other)| one.1.or(other.1));
            return (rule.unwrap_or(fallback), Cause::CarriageReturn);
        }
        if earlier.last().is_some_and(|(range, ..)| range.end <= *at)
            && self.doubts.contains(&(fallback, Cause::Guest))
        {
            return (fallback, Cause::Guest);
        }

        let is_lexed_too = |&(start, rule): &(usize, RuleId)| {
            let token = earlier.iter().find(|(range, ..)| range.contains(&start));
            token.is_none_or(|(range, own)| {
                range.start == start && own.is_none_or(|own| own == rule)
                    || start > 0 && range.start < start && text[start - 1] == '\n'
            })
        };
        let parting = exported
            .matches
            .iter()
            .find(|it| !is_lexed_too(it))
            .map_or(*at, |(start, _)| *start.min(at));
        let mut suspects: Vec<(usize, RuleId)> = exported.matches.clone();
        let nearest =
            |range: &Range<usize>| parting.min(range.end.saturating_sub(1)).max(range.start);
        suspects.extend(
            lexed.tokens.iter().filter_map(|(range, rule)| Some((nearest(range), (*rule)?))),
        );
        // A move leaves no token, but shares a mode with a rule that does.
        let modes = grammar
            .modes
            .iter()
            .filter(|mode| suspects.iter().any(|(_, rule)| mode.rules.contains(rule)));
        let moves = modes
            .flat_map(|mode| &mode.rules)
            .filter(|&&rule| grammar[rule].kind == RuleKind::Move);
        suspects.extend(Vec::from_iter(moves.map(|&rule| (usize::MAX, rule))));
        suspects.sort_by_key(|&(place, _)| (place > parting, place.abs_diff(parting)));

        let has_lines = text[..text.len() - 1].contains(&'\n');
        let needs_lines = |cause| {
            matches!(cause, Cause::LaterLine | Cause::GuardOnLaterLine | Cause::RegionOverLines)
        };
        let doubts = suspects
            .iter()
            .flat_map(|&(_, rule)| self.doubts.range((rule, Cause::Size)..=(rule, Cause::Other)));
        let mut doubts = doubts
            .filter(|(_, cause)| *cause != Cause::Guest && (has_lines || !needs_lines(*cause)));
        // Nearly every text has blanks that run over a line's end, and they are seldom at fault.
        let is_blanks = |&&(rule, cause): &&(RuleId, Cause)| {
            cause == Cause::LaterLine && grammar[grammar[rule].label].is_blank()
        };
        let likeliest = doubts.clone().find(|doubt| !is_blanks(doubt)).or_else(|| doubts.next());
        likeliest.copied().unwrap_or((fallback, Cause::Other))
    }
}

impl Difference {
    fn witness(&self) -> Witness {
        let colours = |at: usize| {
            let name = |colour: Option<Style>| {
                colour.map(|style| TOKEN_TYPES[style.token_type() as usize])
            };
            [name(self.lexed.colours[at]), name(self.exported.colours[at])]
        };
        let stretch =
            (self.at..).take_while(|&at| self.text[at] != '\n' && colours(at) == colours(self.at));
        let stretch = quote(stretch.map(|at| self.text[at]));
        let line = 1 + self.text[..self.at].iter().filter(|&&c| c == '\n').count();
        let [right, wrong] = colours(self.at)
            .map(|name| name.map_or("uncoloured".into(), |name| format!("`{name}`")));
        let description =
            format!("in line {line} of the witness, {stretch} is {wrong} instead of {right}");
        Witness { text: written(&self.text, self.needs_crlf), description }
    }
}

fn written(text: &[char], crlf: bool) -> String {
    let text = String::from_iter(text);
    if crlf { text.replace('\n', "\r\n") } else { text }
}
