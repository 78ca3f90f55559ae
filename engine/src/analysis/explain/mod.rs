//! Why a token of a document is what it is. The lexer says who won; the rivals are run again here.
//! The answer has a bounded number of lines of bounded length, whatever the token and the grammar.

mod layout;
mod line_start;
mod phrases;
mod rivals;
mod state;

use std::ops::Range;

use self::layout::{Page, Phrase, phrase};
use self::rivals::Contenders;
use super::solver::{Solver, TokenStart};
use crate::budget::NEVER_INTERRUPTED;
use crate::document::TokenAt;
use crate::grammar::RuleKind;
use crate::lexer::{Boundary, Cursor, RegionKind};
use crate::{Capture, Document, Grammar, GrammarSource, Lexer};

/// Inner labels that are listed.
const LABELS: usize = 12;

/// The answer to "why this token?".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// Plain text of several lines, for people. Its wording may change.
    pub text: String,
    /// The same in Markdown. All that comes from the grammar or the document is in code.
    pub markdown: String,
    /// The token, or one character of unmatched input.
    pub range: Range<usize>,
    /// The winning rule in the `.dlx` text; `None` for unmatched input.
    pub rule: Option<Range<usize>>,
    /// The used or guest grammar whose text `rule` is in; `None` for the document's own grammar.
    pub rule_grammar: Option<GrammarSource>,
}

impl Document {
    /// Explains the token that holds the byte at `offset`, or the last one at the end of the text.
    /// `None` without a lexer or a text, or if lexing stops at a limit before the token's end.
    pub fn explain(&mut self, offset: usize) -> Option<Explanation> {
        let length = self.cursor().len();
        let offset = if offset == length { offset.checked_sub(1)? } else { offset };
        let token = self.token_at(offset)?;
        let missed_line = line_start::missed_rule(self, offset);
        let (lexer, text) = (self.lexer()?, self.cursor());
        let (grammar, mut page) = (lexer.grammar_of(token.matched_in.grammar()), Page::default());

        let region = token.matched_in.region.as_ref().map(|region| region.kind);
        headline(&mut page, grammar, &token, Phrase::text(text.chars(token.range.clone())), region);
        if region != Some(RegionKind::Blank) {
            missed_line.into_iter().for_each(|cause| page.paragraph(cause));
            state::describe(&mut page, lexer, &token);
            inner_labels(&mut page, lexer, &token, &text, offset);
            other_rules(&mut page, grammar, &token, text);
        }

        let rule = token.rule.map(|rule| &grammar[rule]);
        let own_file = &lexer.grammar().units[0];
        let file = rule.map(|rule| &grammar[rule.unit]);
        let file = file.filter(|file| (&file.id, &file.source) != (&own_file.id, &own_file.source));
        let (text, markdown) = page.finish();
        Some(Explanation {
            text,
            markdown,
            range: token.range,
            rule: rule.map(|rule| rule.span.clone()),
            rule_grammar: file
                .map(|it| GrammarSource::new(it.id.clone(), &*it.name, it.source.clone())),
        })
    }
}

fn headline(
    page: &mut Page,
    grammar: &Grammar,
    token: &TokenAt,
    text: Phrase,
    region: Option<RegionKind>,
) {
    let Some(rule) = token.rule else {
        return page.paragraph(match region {
            Some(RegionKind::Blank) => phrase!(
                "{} is in a region that is not painted: no grammar has the name that it asks for, \
                 or regions are nested too deeply.",
                text
            ),
            Some(RegionKind::Unchecked) => phrase!(
                "{} is unmatched: no rule matches here. Another grammar's region gets no squiggles.",
                text
            ),
            _ => phrase!("{} is unmatched: no rule matches here.", text),
        });
    };
    if grammar[rule].kind == RuleKind::Skip {
        let template = "{} is passed over by {}: no rule matches here.";
        return page.paragraph(phrase!(template, text, phrases::rule(grammar, rule)));
    }
    page.paragraph(phrase!("{} is matched by {}:", text, phrases::rule(grammar, rule)));
    page.source(&phrases::source(grammar, rule, &grammar[rule].span));
}

/// If there are too many, those around `offset`.
fn inner_labels(page: &mut Page, lexer: &Lexer, token: &TokenAt, text: &Cursor, offset: usize) {
    let all: Vec<_> = token.groups.iter().filter_map(|group| Capture::of(lexer, group)).collect();
    let reached = all.partition_point(|capture| capture.range.start <= offset);
    let first = reached.saturating_sub(LABELS / 2).min(all.len().saturating_sub(LABELS));
    let title = match all.len() {
        ..=LABELS => phrase!("Inside it:"),
        count => {
            let [first, last, count] = [first + 1, first + LABELS, count].map(Phrase::number);
            phrase!("Inside it (labels {} to {} of {}):", first, last, count)
        }
    };
    let items = all[first..].iter().take(LABELS).map(|capture| {
        let template = if capture.range.contains(&offset) { "{} is {} (here)" } else { "{} is {}" };
        phrase!(
            template,
            Phrase::text(text.chars(capture.range.clone())),
            Phrase::name(capture.label)
        )
    });
    page.list(title, items.collect());
}

/// Those of the token's mode and, if an `else` led there, those of the mode that it left first.
fn other_rules(page: &mut Page, grammar: &Grammar, token: &TokenAt, text: Cursor) {
    let reasons = |state: &Boundary, winner| {
        let (top, at_entry) = (&state.stack.top, state.at_entry());
        let (text, within, at) = (text.clone(), token.visible.clone(), token.range.start);
        let start = TokenStart { text, within, at, at_entry, params: top.params.as_ref() };
        Contenders { start, mode: top.mode, winner }
            .reasons(&mut Solver::new(grammar, &NEVER_INTERRUPTED))
    };
    let winner = token.rule.filter(|&rule| grammar[rule].kind == RuleKind::Token);
    let title = if winner.is_some() { "Why not another rule?" } else { "Why does no rule match?" };
    page.list(
        phrase!(title),
        reasons(&token.matched_in, winner.map(|rule| (rule, token.range.end))),
    );
    if state::left_by_else(token) {
        let left = phrases::mode(grammar, token.before.stack.top.mode);
        page.list(phrase!("Why does no rule of {} match?", left), reasons(&token.before, None));
    }
}
