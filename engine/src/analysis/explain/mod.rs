//! Why a token of a document is what it is. The lexer says who won; the rivals are run again here.
//! The answer has a bounded number of lines of bounded length, whatever the token and the grammar.

mod attempts;

use std::cmp::Reverse;
use std::ops::Range;

use self::attempts::{Attempt, End, TokenStart};
use super::solver::Solver;
use super::wording;
use crate::budget::NEVER_INTERRUPTED;
use crate::grammar::{Guard, ModeId, RuleId};
use crate::lexer::{Boundary, Cursor, Group};
use crate::regex::{Params, describe_next};
use crate::{Document, Grammar};

/// How many of each are listed.
const FRAMES: usize = 8;
const LABELS: usize = 12;
const RIVALS: usize = 12;
const NAMED: usize = 4;
/// Characters of a rule's source that are shown.
const SOURCE: usize = 100;
/// The size past which a term is not searched for what it expects.
const DESCRIBED_WEIGHT: u32 = 10_000;

/// The answer to "why this token?".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// Plain text of several lines, for people. Its wording may change.
    pub text: String,
    /// The token, or one character of unmatched input.
    pub range: Range<usize>,
    /// The winning rule in the `.dlx` text; `None` for unmatched input.
    pub rule: Option<Range<usize>>,
}

impl Document {
    /// Explains the token that holds the byte at `offset`, or the last one at the end of the text.
    /// `None` without a lexer or a text, or if lexing stops at a limit before the token's end.
    pub fn explain(&mut self, offset: usize) -> Option<Explanation> {
        let length = self.cursor().len();
        let offset = if offset == length { offset.checked_sub(1)? } else { offset };
        let token = self.token_at(offset)?;
        let (grammar, text) = (self.lexer()?.grammar_of(token.matched_in.grammar()), self.cursor());
        let context =
            TokenContext { grammar, text, token: token.range.clone(), winner: token.rule };

        let mut lines = context.headline();
        lines.push(format!("Modes: {}", context.stack(&token.matched_in)));
        let popped =
            token.before.stack.depth().saturating_sub(token.matched_in.stack.depth()) as usize;
        let popped = if token.before.region == token.matched_in.region { popped } else { 0 };
        if popped > 0 {
            let left: Vec<_> = token.before.stack.frames().take(popped).collect();
            let names = left.iter().map(|frame| context.frame(frame.mode, frame.params.as_ref()));
            let names = wording::list(names, NAMED);
            lines.push(format!("Left by `else pop`, since no rule matched here: {names}"));
        }
        lines.extend(context.labels(self.lexer()?, &token.groups, offset));
        let top = &token.matched_in.stack.top;
        lines.extend(context.rivals(top.mode, top.params.as_ref(), context.winner));
        if popped > 0 {
            let left = &token.before.stack.top;
            lines.extend(context.rivals(left.mode, left.params.as_ref(), None));
        }
        let rule = token.rule.map(|rule| grammar[rule].span.clone());
        Some(Explanation { text: lines.join("\n"), range: token.range, rule })
    }
}

struct TokenContext<'a> {
    grammar: &'a Grammar,
    text: Cursor<'a>,
    token: Range<usize>,
    winner: Option<RuleId>,
}

impl TokenContext<'_> {
    fn quote(&self, range: Range<usize>) -> String {
        wording::excerpt(self.text.chars(range))
    }

    /// The text from the token's start to `end`.
    fn up_to(&self, end: usize) -> String {
        self.quote(self.token.start..end)
    }

    fn headline(&self) -> Vec<String> {
        let text = self.up_to(self.token.end);
        let Some(rule) = self.winner else {
            return vec![format!("{text} is unmatched: no rule matches here")];
        };
        let source = &self.grammar[self.grammar[rule].unit].source[self.grammar[rule].span.clone()];
        let mut source = source.split_whitespace().flat_map(|word| word.chars().chain([' ']));
        let mut shown = String::new();
        for c in source.by_ref().take(SOURCE) {
            match c {
                '"' | '\'' | '\\' => shown.push(c),
                _ => shown.extend(c.escape_debug()),
            }
        }
        shown.extend(source.next().map(|_| '…'));
        let rule = wording::rule(self.grammar, rule);
        vec![format!("{text} is {rule}"), format!("Rule: {}", shown.trim_end())]
    }

    fn frame(&self, mode: ModeId, param: Option<&Params>) -> String {
        let passed = param.map(|param| format!("({})", wording::excerpt(param.list()[0].chars())));
        wording::mode(self.grammar, mode) + &passed.unwrap_or_default()
    }

    /// From the bottom up.
    fn stack(&self, boundary: &Boundary) -> String {
        let frames = boundary.frames().map(|(_, frame)| frame).take(FRAMES);
        let mut names: Vec<_> = frames.map(|it| self.frame(it.mode, it.params.as_ref())).collect();
        let hidden = (boundary.stack.depth() - boundary.floor()) as usize + 1 - names.len();
        names.extend((hidden > 0).then(|| format!("{hidden} more")));
        names.reverse();
        names.join(" > ")
    }

    /// If there are too many, those around `offset`.
    fn labels(&self, lexer: &crate::Lexer, captures: &[Group], offset: usize) -> Vec<String> {
        if captures.is_empty() {
            return Vec::new();
        }
        let reached = captures.partition_point(|span| span.range.start <= offset);
        let first = reached.saturating_sub(LABELS / 2).min(captures.len().saturating_sub(LABELS));
        let mut lines = vec![match captures.len() {
            ..=LABELS => "Inner labels:".to_owned(),
            all => format!("Inner labels ({} to {} of {all}):", first + 1, first + LABELS),
        }];
        lines.extend(captures[first..].iter().take(LABELS).map(|span| {
            let name =
                wording::name(crate::Capture::of(lexer, span).map_or("unmatched", |it| it.label));
            let here = if span.range.contains(&offset) { " (here)" } else { "" };
            format!("  {name} {}{here}", self.quote(span.range.clone()))
        }));
        lines
    }

    /// Why each rule of `mode` but `winner` lost, those that came closest first.
    fn rivals(&self, mode: ModeId, param: Option<&Params>, winner: Option<RuleId>) -> Vec<String> {
        let (grammar, start) = (self.grammar, self.token.start);
        let mut rules = grammar[mode].rules.clone();
        rules.retain(|&rule| Some(rule) != winner);
        if rules.is_empty() {
            return Vec::new();
        }
        let mut solver = Solver::new(grammar, &NEVER_INTERRUPTED);
        let attempts =
            TokenStart { text: self.text.clone(), start, param }.try_rules(&mut solver, &rules);
        let (failed_at_once, mut started): (Vec<_>, Vec<_>) = attempts
            .into_iter()
            .partition(|attempt| matches!(attempt.end, End::Dead { at, .. } if at == start));
        started.sort_by_key(|attempt| {
            let (End::Dead { at, .. } | End::Abandoned { at }) = attempt.end;
            Reverse((attempt.longest, at))
        });

        let others = if winner.is_some() { "Other rules" } else { "Rules" };
        let mut lines = vec![format!("{others} of {}:", wording::mode(grammar, mode))];
        for attempt in started.iter().take(RIVALS) {
            let reason = self.reason(&mut solver, attempt);
            lines.push(format!("  {}: {reason}", wording::rule(grammar, attempt.rule)));
        }
        if started.len() > RIVALS {
            lines.push(format!("  and {} more that got no further", started.len() - RIVALS));
        }
        if !failed_at_once.is_empty() {
            let names = failed_at_once.iter().map(|attempt| wording::rule(grammar, attempt.rule));
            let first = self.up_to(start + 1);
            lines.push(format!("  {}: dead at character 1, {first}", wording::list(names, NAMED)));
        }
        lines
    }

    fn reason(&self, solver: &mut Solver, attempt: &Attempt) -> String {
        let rule = &self.grammar[attempt.rule];
        let (Some(longest), End::Dead { at, .. }) = (attempt.longest, attempt.end) else {
            return self.ending(solver, attempt.end);
        };
        let matches = format!("matches {}", self.up_to(longest));
        if rule.guards.at_line_start && !self.text.clone().at_line_start(self.token.start) {
            return format!("failed `^`: it {matches}, but not at the start of a line");
        }
        let Ok(allowed) = attempt.allowed else {
            return format!("{matches}; its guard was too much work to follow");
        };
        let mut reasons = Vec::new();
        if allowed != Some(longest) {
            let guard = match rule.guards.list.first() {
                Some(Guard::Before(_)) => "`before` does not hold",
                Some(Guard::NotBefore(_)) => "`not before` does not hold",
                _ => "`$` does not hold",
            };
            let rest = match longest == self.text.len() {
                true => "the end of the text".to_owned(),
                false => self.quote(longest..self.text.len().min(longest + 8)),
            };
            reasons.push(format!("failed guard: it {matches}, but {guard} at {rest}"));
        }
        match allowed {
            Some(end) if end == self.token.end => {
                reasons.push("later: it matches the same text, and the first rule wins".to_owned());
            }
            Some(end) => reasons.push(format!("shorter: it matches only {}", self.up_to(end))),
            None => {}
        }
        if at > longest && allowed != Some(self.token.end) {
            reasons.push(format!("going on, {}", self.ending(solver, attempt.end)));
        }
        reasons.join("; ")
    }

    fn ending(&self, solver: &mut Solver, end: End) -> String {
        let read = |at| self.text.chars(self.token.start..at).count();
        match end {
            End::Abandoned { at } => {
                format!("not followed past {}", wording::count(read(at), "character"))
            }
            End::Dead { at, wanted } => {
                let place = match at == self.text.len() {
                    true => "the end of the text".to_owned(),
                    false => format!("character {}, {}", read(at) + 1, self.quote(at..at + 1)),
                };
                let is_small = solver.terms.weight(wanted) <= DESCRIBED_WEIGHT;
                match is_small.then(|| describe_next(&mut solver.terms, wanted)).flatten() {
                    Some(expected) => format!("dead at {place}: it expected {expected}"),
                    None => format!("dead at {place}"),
                }
            }
        }
    }
}
