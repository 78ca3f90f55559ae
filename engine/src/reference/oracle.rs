//! What lexing means, word for word: at each place, try every match of every rule.

use std::ops::Range;
use std::rc::Rc;

pub(crate) use super::language::MAX_CHARS;
use super::language::Subject;
use super::posix::posix_value;
use super::rexp::Rexp;
use super::value::{Record, records};
use crate::grammar::{Argument, Guard, ModeId, Move, Rule};
use crate::regex::Expr;
use crate::{Grammar, Severity, Style};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub range: Range<usize>,
    /// `None` for a run of unmatched input.
    pub label: Option<Rc<str>>,
    pub captures: Vec<Record>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    Unmatched,
    Action(Severity, String),
    OpenMode,
}

#[derive(Debug, Default)]
pub(crate) struct Lexing {
    pub tokens: Vec<Token>,
    pub findings: Vec<(Range<usize>, Finding)>,
}

struct Frame {
    mode: ModeId,
    param: String,
    /// The token that pushed this level of the stack.
    opener: Range<usize>,
}

pub(crate) fn lex(grammar: &Grammar, text: &str) -> Lexing {
    let chars: Vec<char> = text.chars().collect();
    let offsets: Vec<usize> = text.char_indices().map(|(i, _)| i).chain([text.len()]).collect();
    let mut stack = vec![Frame { mode: ModeId::MAIN, param: String::new(), opener: 0..0 }];
    let mut lexing = Lexing::default();
    let mut start = 0;
    while start < chars.len() {
        let top = stack.last().expect("the bottom is never popped");
        let (mode, param) = (&grammar[top.mode], top.param.clone());
        let tree = |expr: &Expr| Rexp::new(expr, &param, &|id| &grammar[id].name);

        let mut winner: Option<(&Rule, usize)> = None;
        for rule in mode.rules.iter().map(|&id| &grammar[id]) {
            let end = longest_match(rule, &tree, &chars, start);
            if end > winner.map(|(_, end)| end) {
                winner = end.map(|end| (rule, end));
            }
        }

        let Some((rule, end)) = winner else {
            if mode.else_pop && stack.len() > 1 {
                stack.pop();
            } else {
                lexing.add_unmatched(offsets[start]..offsets[start + 1]);
                start += 1;
            }
            continue;
        };
        let range = offsets[start]..offsets[end];
        let value = posix_value(&tree(&rule.expr), &chars[start..end]).expect("the rule matched");
        let in_text = |inner: Range<usize>| range.start + inner.start..range.start + inner.end;
        let captures: Vec<Record> =
            records(&value).into_iter().map(|(label, inner)| (label, in_text(inner))).collect();

        let pass = |argument| match argument {
            None => String::new(),
            Some(Argument::Param) => param.clone(),
            Some(Argument::Capture(id)) => {
                let last = captures.iter().rfind(|(label, _)| **label == grammar[id].name);
                last.map_or("", |(_, range)| &text[range.clone()]).to_owned()
            }
        };
        for &action in &rule.moves {
            match action {
                Move::Push(mode, argument) => {
                    stack.push(Frame { mode, param: pass(argument), opener: range.clone() });
                }
                Move::Switch(mode, argument) => {
                    let top = stack.last_mut().expect("the bottom is never popped");
                    (top.mode, top.param) = (mode, pass(argument));
                }
                Move::Pop => stack.truncate((stack.len() - 1).max(1)),
            }
        }
        for (severity, message) in &rule.messages {
            lexing.findings.push((range.clone(), Finding::Action(*severity, message.clone())));
        }
        let label = Some(grammar[rule.label].name.as_str().into());
        lexing.tokens.push(Token { range, label, captures });
        start = end;
    }

    let runs = lexing.tokens.iter().filter(|token| token.label.is_none());
    lexing.findings.extend(runs.map(|run| (run.range.clone(), Finding::Unmatched)));
    let open = stack[1..].iter().filter(|frame| !grammar[frame.mode].else_pop);
    lexing.findings.extend(open.map(|frame| (frame.opener.clone(), Finding::OpenMode)));
    lexing
}

/// The end of the rule's longest match at `start` that is not empty and whose guards hold.
fn longest_match(
    rule: &Rule,
    tree: &impl Fn(&Expr) -> Rexp,
    chars: &[char],
    start: usize,
) -> Option<usize> {
    let is_break = |c: &char| matches!(c, '\r' | '\n');
    let inside_crlf = |i: usize| chars[..i].ends_with(&['\r']) && chars[i..].starts_with(&['\n']);
    let is_line_start = |i: usize| chars[..i].last().is_none_or(is_break) && !inside_crlf(i);
    let is_line_end = |i: usize| chars.get(i).is_none_or(is_break) && !inside_crlf(i);
    if rule.at_line_start && !is_line_start(start) {
        return None;
    }

    let body = tree(&rule.expr);
    let ahead = match &rule.guard {
        Some(Guard::Before(expr) | Guard::NotBefore(expr)) => tree(expr),
        Some(Guard::LineEnd) | None => Rexp::Zero,
    };
    let subject = Subject::new(chars);
    let guard_holds = |end: usize| match rule.guard {
        None => true,
        Some(Guard::LineEnd) => is_line_end(end),
        Some(Guard::Before(_)) => subject.matches_from(&ahead, end).next().is_some(),
        Some(Guard::NotBefore(_)) => subject.matches_from(&ahead, end).next().is_none(),
    };
    subject.matches_from(&body, start).filter(|&end| end > start && guard_holds(end)).last()
}

impl Lexing {
    fn add_unmatched(&mut self, range: Range<usize>) {
        match self.tokens.last_mut() {
            Some(run) if run.label.is_none() => run.range.end = range.end,
            _ => self.tokens.push(Token { range, label: None, captures: vec![] }),
        }
    }
}

impl Token {
    /// The colour of the byte at `offset`: that of the innermost label around it that has one or
    /// is `_`.
    pub fn style_at(&self, grammar: &Grammar, offset: usize) -> Option<Style> {
        let inner = self.captures.iter().filter(|(_, range)| range.contains(&offset));
        let labels = self.label.iter().chain(inner.map(|(label, _)| label));
        let mut painted = labels.rev().take_while(|name| &***name != "_");
        painted.find_map(|name| grammar.labels.iter().find(|l| l.name == **name)?.style)
    }
}
