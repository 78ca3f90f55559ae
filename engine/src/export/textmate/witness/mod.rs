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
use crate::export::textmate::Reader;
use crate::export::textmate::causes::Cause;
use crate::export::textmate::output::{Rules, of_style};
use crate::grammar::{Grammar, Guard, RuleId};
use crate::lexer::GrammarId;
use crate::regex::{CharSet, ExprKind, quote};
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
    reader: Reader,
) -> BTreeMap<(RuleId, Cause), Witness> {
    let lexer = Lexer::with_library(grammar.clone(), guests.clone());
    let model = Model::new(rules, STEPS * PATIENCE as u64);
    let mut search = Search { lexer: &lexer, model, doubts };
    let mut sampler = Sampler::new(grammar, guests, alphabet);
    let doubted = Vec::from_iter(doubts.iter().map(|(rule, _)| *rule));
    let minds_text_end =
        (0..grammar.rules.len() as u32).any(|rule| asks_for_text_end(grammar, RuleId(rule)));
    let (mut found, mut tries) = (BTreeMap::new(), BTreeMap::new());
    // Texts that took the exported rules along a new path, and the stretches of path seen so far.
    let (mut novel, mut paths) = (Vec::<Vec<char>>::new(), FxHashSet::default());
    for round in 0..TEXTS * PATIENCE {
        let is_long = round >= TEXTS || search.model.steps < STEPS * (PATIENCE as u64 - 1);
        let has_warning = found.keys().any(|(_, cause)| {
            !matches!(cause, Cause::CarriageReturn | Cause::EmptyLine | Cause::LastLine)
        });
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
        let Some(colouring) = search.model.colour(&text, Reader::VsCode) else { break };
        let known = paths.len();
        paths.extend(colouring.trace.windows(3).map(|rules| fingerprint(&rules)));
        if paths.len() > known && text.len() <= NOVEL_LENGTH {
            novel.push(text.clone());
        }
        // One warning about empty lines says all that there is to say of them.
        let tries_shiki =
            reader == Reader::Shiki && found.keys().all(|&(_, cause)| cause != Cause::EmptyLine);
        let settings = [
            Some(Setting::Usual),
            (round % 3 == 0).then_some(Setting::Crlf),
            minds_text_end.then_some(Setting::NoLastBreak),
            tries_shiki.then_some(Setting::Shiki),
        ];
        let settings = settings.into_iter().flatten();
        let Some(difference) = search.difference(text, colouring, settings) else { continue };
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

/// What it takes for a difference to show.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Setting {
    Usual,
    /// The lines end with CRLF.
    Crlf,
    /// The last line has no line break.
    NoLastBreak,
    /// Empty lines are not shown to the exported grammar.
    Shiki,
}

/// Offsets count the characters of `text`, whose lines end with LF.
pub(super) struct Difference {
    text: Vec<char>,
    setting: Setting,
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
    /// The difference in the first of `settings` that shows one. `exported` is the text's colouring in
    /// VS Code.
    fn difference(
        &mut self,
        text: Vec<char>,
        mut exported: Colouring,
        settings: impl IntoIterator<Item = Setting>,
    ) -> Option<Difference> {
        let scope = |colour: Option<Style>| colour.map(of_style);
        let mut compared = exported.unfinished.unwrap_or(text.len());
        let (setting, lexed, at) = settings.into_iter().find_map(|setting| {
            if setting == Setting::Shiki {
                if has_stray_empty_line(&text) {
                    return None;
                }
                let decisive_empty_line = Some(exported.decisive_empty_line?);
                exported =
                    Colouring { decisive_empty_line, ..self.model.colour(&text, Reader::Shiki)? };
                compared = compared.min(exported.unfinished.unwrap_or(compared));
            }
            let lexed = self.lex(&text, setting)?;
            // Any rule that takes a line break differs on a text that is cut short, which its author
            // cannot help. A rule that asks for the end of the text is meant to match there.
            if setting == Setting::NoLastBreak
                && !asks_for_text_end(self.lexer.grammar(), lexed.tokens.last()?.1?)
            {
                return None;
            }
            let differs = |&at: &usize| {
                text[at] != '\n' && scope(lexed.colours[at]) != scope(exported.colours[at])
            };
            let at = (0..compared).find(differs)?;
            Some((setting, lexed, at))
        })?;
        Some(Difference { text, setting, at, lexed, exported })
    }

    /// `None` if a limit stops the lexer.
    fn lex(&mut self, text: &[char], setting: Setting) -> Option<Lexed> {
        let (written, crlf) = (written(text, setting), setting == Setting::Crlf);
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
                let colouring = self.model.colour(&text, Reader::VsCode);
                let special = Some(best.setting).filter(|&setting| setting != Setting::Usual);
                let settings = [Setting::Usual].into_iter().chain(special);
                let shorter = colouring.and_then(|it| self.difference(text, it, settings));
                match shorter.filter(|shorter| shorter.setting == best.setting) {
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
        let colours = |at: usize| [self.lexed.colours[at], self.exported.colours[at]];
        let stretch =
            (self.at..).take_while(|&at| self.text[at] != '\n' && colours(at) == colours(self.at));
        let stretch = quote(stretch.map(|at| self.text[at]));
        let line = 1 + self.text[..self.at].iter().filter(|&&c| c == '\n').count();
        // Where only a modifier differs, the scopes show that.
        let [right, wrong] = colours(self.at).map(|colour| colour.map(Style::token_type));
        let name = |style: Style| match right == wrong {
            true => of_style(style),
            false => TOKEN_TYPES[style.token_type() as usize],
        };
        let [right, wrong] = colours(self.at)
            .map(|style| style.map_or("uncoloured".into(), |style| format!("`{}`", name(style))));
        let description =
            format!("in line {line} of the witness, {stretch} is {wrong} instead of {right}");
        Witness { text: written(&self.text, self.setting), description }
    }
}

/// Whether the text starts with an empty line, or has one after a `\` that continues a line. Shiki
/// miscolours such rare texts with any grammar that has a `#!` line or continuations, and no author
/// can prevent it, so they are no witnesses.
pub fn has_stray_empty_line(text: &[char]) -> bool {
    let text = String::from_iter(text);
    let is_continued = |(at, _)| text[..at].trim_end_matches([' ', '\t']).ends_with('\\');
    text.starts_with('\n') || text.match_indices("\n\n").any(is_continued)
}

/// Whether the rule has the guard `not before any`.
fn asks_for_text_end(grammar: &Grammar, rule: RuleId) -> bool {
    grammar[rule].guards.list.iter().any(|guard| {
        matches!(guard, Guard::NotBefore(expr) if matches!(expr.kind(), ExprKind::Set(set) if *set == CharSet::any()))
    })
}

fn written(text: &[char], setting: Setting) -> String {
    match setting {
        Setting::Crlf => String::from_iter(text).replace('\n', "\r\n"),
        Setting::NoLastBreak => String::from_iter(&text[..text.len() - 1]),
        Setting::Usual | Setting::Shiki => String::from_iter(text),
    }
}
