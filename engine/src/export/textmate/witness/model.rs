//! Colours a text with the exported rules, as vscode-textmate would. The tests in `tests/export` hold
//! it to that.

use std::ops::Range;
use std::rc::Rc;

use crate::Style;
use crate::export::regex::{Found, Id, Pattern, Subject, fingerprint};
use crate::export::textmate::Reader;
use crate::export::textmate::modes::Ending;
use crate::export::textmate::output::{Body, Rules, Span};
use crate::grammar::RuleId;
use crate::regex::LabelId;

pub struct Model<'a> {
    rules: &'a Rules,
    /// For each list, the rules that it stands for, with inner lists opened.
    flat: Vec<Option<Rc<[usize]>>>,
    /// Counts down the work that matching may do.
    pub steps: u64,
}

/// Offsets count characters.
#[derive(Default)]
pub struct Colouring {
    pub colours: Vec<Option<Style>>,
    /// Where each of the grammar's own rules matched.
    pub matches: Vec<(usize, RuleId)>,
    /// Each rule that consumed text, in order. `None` stands for an `end`.
    pub trace: Vec<Option<usize>>,
    /// The start of a token that the text ends in the middle of.
    pub unfinished: Option<usize>,
    /// The first empty line that began or ended a rule. If there is none, Shiki gives the same colours.
    pub decisive_empty_line: Option<usize>,
}

/// A rule that has begun and not ended.
struct Open<'a> {
    /// `None` at the bottom.
    span: Option<(usize, &'a Span)>,
    patterns: Rc<[usize]>,
    params: Vec<(LabelId, Vec<char>)>,
    /// On the line on which it began: where the search for it started, and where `\G` held then.
    entered: Option<(usize, Option<usize>)>,
    /// Whether its `begin` took a line break, after which `\G` holds at the start of each line.
    took_break: bool,
}

/// A line with its break, or for a capture's patterns the line up to the capture's end.
struct Line<'t> {
    text: &'t [char],
    colours: &'t mut [Option<Style>],
    /// The colour of text that nothing matches.
    base: Option<Style>,
}

impl<'a> Model<'a> {
    pub fn new(rules: &'a Rules, steps: u64) -> Self {
        Self { rules, flat: vec![None; rules.list.len()], steps }
    }

    /// `None` once the steps have run out.
    pub fn colour(&mut self, text: &[char], reader: Reader) -> Option<Colouring> {
        let mut all = Colouring { colours: vec![None; text.len()], ..Colouring::default() };
        let mut stack = vec![self.bottom(0)];
        let mut start = 0;
        while start < text.len() {
            let length = text[start..].iter().take_while(|c| !matches!(c, '\r' | '\n')).count();
            let next = start
                + length
                + if text[start + length..].starts_with(&['\r', '\n']) { 2 } else { 1 };
            if length == 0 && reader == Reader::Shiki {
                start = next;
                continue;
            }
            let open_before = (length == 0).then(|| open_rules(&stack));
            let line = [&text[start..start + length], &['\n']].concat();
            let mut colours = vec![None; line.len()];
            stack.iter_mut().for_each(|open| open.entered = None);
            let begun = self.check_whiles(&line, &mut stack);
            let mut note = |at: usize, rule: Option<usize>| {
                all.trace.push(rule);
                let rule = rule.map(|rule| &self.rules.list[rule]);
                all.matches.extend(rule.and_then(|rule| Some((start + at, rule.origin?))));
                all.unfinished = rule
                    .filter(|rule| rule.is_unfinished)
                    .map(|_| all.unfinished.unwrap_or(start + at));
            };
            let mut fired = vec![];
            self.scan(
                &mut Line { text: &line, colours: &mut colours, base: None },
                0,
                begun,
                &mut stack,
                &mut fired,
            );
            fired.into_iter().for_each(|(at, rule)| note(at, rule));
            all.colours[start..start + length].copy_from_slice(&colours[..length]);
            if open_before.is_some_and(|before| before != open_rules(&stack)) {
                all.decisive_empty_line.get_or_insert(start);
            }
            start = next;
        }
        (self.steps > 0).then_some(all)
    }

    fn bottom(&mut self, list: usize) -> Open<'a> {
        Open {
            span: None,
            patterns: self.flattened(list),
            params: vec![],
            entered: None,
            took_break: false,
        }
    }

    fn flattened(&mut self, rule: usize) -> Rc<[usize]> {
        if let Some(known) = &self.flat[rule] {
            return known.clone();
        }
        let rules = self.rules;
        let (Body::List(patterns) | Body::Span(Span { patterns, .. })) = &rules.list[rule].body
        else {
            return Rc::default();
        };
        let opened = |&pattern: &usize| match rules.list[pattern].body {
            Body::List(_) => self.flattened(pattern).to_vec(),
            _ => vec![pattern],
        };
        let flat = patterns.iter().flat_map(opened).collect();
        self.flat[rule].insert(flat).clone()
    }

    /// Ends the outermost rule whose `while` fails, and returns where `\G` holds.
    fn check_whiles(&mut self, line: &[char], stack: &mut Vec<Open<'a>>) -> Option<usize> {
        let mut begun = stack.last().filter(|open| open.took_break).map(|_| 0);
        for (depth, open) in stack.iter().enumerate() {
            let Some((_, span)) = open.span.filter(|(_, span)| span.ending == Ending::While) else {
                continue;
            };
            if self.find(&span.end, line, 0, begun, &open.params).is_none() {
                stack.truncate(depth);
                break;
            }
            begun = Some(0);
        }
        begun
    }

    fn find(
        &mut self,
        regex: &Pattern,
        text: &[char],
        at: usize,
        begun: Option<usize>,
        params: &[(LabelId, Vec<char>)],
    ) -> Option<Found> {
        self.steps = self.steps.saturating_sub(1);
        let mut subject = Subject::new(text, &mut self.steps);
        (subject.begun, subject.params) = (begun, params);
        subject.find(regex, at)
    }

    /// The leftmost match from `from` on: its start, and its rule unless it is the `end`.
    fn next_match(
        &mut self,
        text: &[char],
        from: usize,
        begun: Option<usize>,
        top: &Open<'a>,
    ) -> Option<(usize, Option<usize>, Found)> {
        let begun = begun.filter(|&begun| begun == from);
        (from..=text.len()).find_map(|at| {
            let end = |this: &mut Self, ending| {
                let (_, span) = top.span.filter(|(_, span)| span.ending == ending)?;
                Some((at, None, this.find(&span.end, text, at, begun, &top.params)?))
            };
            let pattern = |this: &mut Self, rule: usize| match &this.rules.list[rule].body {
                Body::Match { regex, .. } | Body::Span(Span { begin: regex, .. }) => {
                    Some((at, Some(rule), this.find(regex, text, at, begun, &[])?))
                }
                Body::List(_) => None,
            };
            (end(self, Ending::First))
                .or_else(|| top.patterns.iter().find_map(|&rule| pattern(self, rule)))
                .or_else(|| end(self, Ending::Last))
        })
    }

    /// Adds to `fired` each match that consumes text, with its rule unless it is an `end`.
    fn scan(
        &mut self,
        line: &mut Line,
        mut at: usize,
        mut begun: Option<usize>,
        stack: &mut Vec<Open<'a>>,
        fired: &mut Vec<(usize, Option<usize>)>,
    ) {
        line.colours[at..].fill(line.base);
        while let Some(top) = stack.last()
            && let Some((start, rule, found)) = self.next_match(line.text, at, begun, top)
        {
            let (range, has_advanced) = (start..found.end, found.end > at);
            fired.extend((!range.is_empty()).then_some((start, rule)));
            // Where nothing advances, vscode-textmate suspects a loop, and gives up the line.
            match rule.map(|rule| (rule, &self.rules.list[rule].body)) {
                None if !has_advanced && top.entered.is_some_and(|(entered, _)| entered == at) => {
                    return;
                }
                None => {
                    self.paint(line, range, None, &found);
                    begun = stack.pop().and_then(|open| open.entered?.1);
                }
                Some((rule, Body::Span(span))) => {
                    let here = stack
                        .iter()
                        .rev()
                        .take_while(|open| open.entered.is_some_and(|(it, _)| it == at));
                    if !has_advanced
                        && here.filter_map(|open| open.span).any(|(other, _)| other == rule)
                    {
                        return;
                    }
                    self.paint(line, range, span.scope, &found);
                    stack.push(Open {
                        span: Some((rule, span)),
                        patterns: self.flattened(rule),
                        params: params(line.text, &found),
                        entered: Some((at, begun)),
                        took_break: found.end == line.text.len(),
                    });
                    begun = Some(found.end);
                }
                Some((_, &Body::Match { scope, .. })) if has_advanced => {
                    self.paint(line, range, scope, &found)
                }
                Some(_) => return stack.truncate((stack.len() - 1).max(1)),
            }
            at = found.end;
        }
    }

    fn paint(&mut self, line: &mut Line, range: Range<usize>, scope: Option<usize>, found: &Found) {
        if let Some(scope) = scope {
            line.colours[range].fill(self.rules.scopes[scope].style);
        }
        for (capture, range) in found.groups.iter().filter(|(_, range)| !range.is_empty()) {
            if let Some(scope) = capture.scope {
                line.colours[range.clone()].fill(self.rules.scopes[scope].style);
            }
            if let Some(list) = capture.patterns {
                let (text, colours) = (&line.text[..range.end], &mut line.colours[..range.end]);
                let (base, bottom) = (colours[range.start], self.bottom(list));
                self.scan(
                    &mut Line { text, colours, base },
                    range.start,
                    None,
                    &mut vec![bottom],
                    &mut vec![],
                );
            }
        }
    }
}

/// All that a line passes on to the next.
fn open_rules(stack: &[Open]) -> Id {
    let rules = stack.iter().map(|open| (open.span.map(|it| it.0), &open.params, open.took_break));
    fingerprint(&Vec::from_iter(rules))
}

/// What an `end` refers to: for each label, the last text of each of its groups.
fn params(text: &[char], found: &Found) -> Vec<(LabelId, Vec<char>)> {
    let mut params: Vec<(LabelId, Vec<char>)> = vec![];
    let mut groups: Vec<_> =
        found.groups.iter().filter_map(|(group, range)| Some((group.passes?, range))).collect();
    groups.sort_by_key(|(_, range)| std::cmp::Reverse((range.start, range.end)));
    for (label, range) in groups {
        if params.iter().all(|(known, _)| *known != label) {
            params.push((label, text[range.clone()].to_vec()));
        }
    }
    params
}
