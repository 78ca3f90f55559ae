//! Finds texts that the exported grammar colours differently, and the rule that is the cause.
//!
//! The construction notes each place where it may be inexact, but most such doubts never show. So a
//! warning needs a text on which the lexer and a model of TextMate really differ. The search is
//! seeded and counts its steps, so its result is the same on every machine.

mod blame;
mod model;
mod samples;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::model::Colouring;
pub use self::model::Model;
use self::samples::Sampler;
use crate::export::guests::Guests;
use crate::export::regex::{Alphabet, fingerprint};
use crate::export::textmate::causes::Cause;
use crate::export::textmate::output::Rules;
use crate::grammar::{Grammar, RuleId};
use crate::lexer::GrammarId;
use crate::regex::quote;
use crate::{Lexer, Style, TOKEN_TYPES};

/// Texts that are tried, and the steps that the model may take on them and on shortening them.
const TEXTS: usize = 3_000;
const STEPS: u64 = 4_000_000;
/// How many times as long the search goes on while it has found nothing.
const PATIENCE: usize = 5;
/// The longest text from which others are made.
const NOVEL_LENGTH: usize = 60;
/// How many texts that seem to have one cause are shortened, in case one shows another.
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
    let model = Model::new(rules, STEPS * PATIENCE as u64);
    let mut search = Search { lexer: &lexer, model, doubts };
    let mut sampler = Sampler::new(grammar, guests, alphabet);
    let doubted = Vec::from_iter(doubts.iter().map(|(rule, _)| *rule));
    let (mut found, mut tries) = (BTreeMap::new(), BTreeMap::new());
    // Texts that took the exported rules along a new path, and the stretches of path seen so far.
    let (mut novel, mut paths) = (Vec::<Vec<char>>::new(), FxHashSet::default());
    for round in 0..TEXTS * PATIENCE {
        let is_long = round >= TEXTS || search.model.steps < STEPS * (PATIENCE as u64 - 1);
        let has_warning = found.keys().any(|&(_, cause)| cause != Cause::CarriageReturn);
        if is_long && has_warning || found.len() == WITNESSES {
            break;
        }
        let any = RuleId(sampler.below(grammar.rules.len()) as u32);
        let text = match (sampler.below(8), sampler.pick(&novel), sampler.pick(&novel)) {
            (0..3, Some(one), Some(other)) => sampler.mutation(one, other),
            (3, ..) => sampler.jumble(),
            (4 | 5, ..) => {
                let rule = sampler.pick(&doubted).copied();
                sampler.text(rule)
            }
            (kind, ..) => sampler.text((kind == 6).then_some(any)),
        };
        let Some(colouring) = search.model.colour(&text) else { break };
        let known = paths.len();
        paths.extend(colouring.trace.windows(3).map(|rules| fingerprint(&rules)));
        if paths.len() > known && text.len() <= NOVEL_LENGTH {
            novel.push(text.clone());
        }
        let line_ends = &[false, true][..1 + usize::from(round % 3 == 0)];
        let Some(difference) = search.difference(text, colouring, line_ends) else { continue };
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

pub(super) struct Search<'a> {
    lexer: &'a Lexer,
    model: Model<'a>,
    doubts: &'a BTreeSet<(RuleId, Cause)>,
}

/// Offsets count the characters of `text`, whose lines end with LF.
pub(super) struct Difference {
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
        // The lexer's work counts too. One that has met its work limit has done a great deal.
        self.model.steps = self.model.steps.saturating_sub(if end == written.len() {
            4 * end as u64
        } else {
            STEPS * PATIENCE as u64 / 2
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
