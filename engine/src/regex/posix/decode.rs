//! From marks to labelled spans and to a printed value.

use std::fmt::Write;
use std::ops::Range;

use super::{Detail, Mark, Placed, PosixLexer};
use crate::budget::{Budget, Stop};
use crate::limits::CACHE_BYTES;
use crate::regex::{AsciiClasses, Expr, ExprKind, LabelId};

/// Where a labelled group matched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub label: LabelId,
    pub range: Range<usize>,
    /// The index of the group around it.
    pub parent: Option<u32>,
}

impl Span {
    /// Takes marks of [`Detail::Captures`] in order, each with its offset, and replaces `spans` with
    /// theirs: outermost first and left to right.
    pub fn collector(spans: &mut Vec<Span>) -> impl FnMut(Mark, usize) {
        spans.clear();
        let mut open = None;
        move |mark, at| match (mark, open) {
            (Mark::Open(label), parent) => {
                open = Some(spans.len() as u32);
                spans.push(Span { label, range: at..at, parent });
            }
            (Mark::Close, Some(index)) => {
                let span = &mut spans[index as usize];
                span.range.end = at;
                open = span.parent;
            }
            _ => {}
        }
    }
}

/// The POSIX value of `expr` on all of `text`, printed, with its labelled spans.
pub(crate) fn posix_value<'a>(
    expr: &Expr,
    text: &str,
    name: &dyn Fn(LabelId) -> &'a str,
) -> Result<Option<(String, Vec<Span>)>, Stop> {
    let mut lexer = PosixLexer::new(Detail::Value, AsciiClasses::new([expr]), CACHE_BYTES);
    let mut budget = Budget::default();
    let Some(found) = lexer.marks(expr, None, text, &mut budget)? else { return Ok(None) };
    let mut marks = Vec::new();
    found.each(|mark, offset| marks.push((mark, offset)));
    let (printed, groups) = (String::new(), Vec::new());
    let mut decoder = Decoder { marks: marks.iter(), text, at: 0, name, budget, printed, groups };
    decoder.value(expr)?;
    let mut spans = Vec::new();
    let mut collect = Span::collector(&mut spans);
    decoder.groups.iter().for_each(move |&(mark, offset)| collect(mark, offset as usize));
    Ok(Some((decoder.printed, spans)))
}

/// The papers' `decode`, writing the value as it goes.
struct Decoder<'a, 'n> {
    marks: std::slice::Iter<'a, Placed>,
    text: &'a str,
    at: usize,
    name: &'a dyn Fn(LabelId) -> &'n str,
    budget: Budget<'a>,
    printed: String,
    groups: Vec<Placed>,
}

impl Decoder<'_, '_> {
    fn next_mark(&mut self) -> Placed {
        *self.marks.next().expect("the marks are the code of a whole value")
    }

    fn write(&mut self, text: &str, times: usize) -> Result<(), Stop> {
        // Charged so that the printed value stays within some tens of bytes for each byte of text.
        self.budget.spend(16 * (text.len() * times) as u64)?;
        (0..times).for_each(|_| self.printed.push_str(text));
        Ok(())
    }

    fn value(&mut self, expr: &Expr) -> Result<(), Stop> {
        match expr.kind() {
            ExprKind::Empty | ExprKind::Anchor => self.write("Empty", 1),
            ExprKind::Set(_) => {
                self.write("Char(", 1)?;
                self.character();
                self.write(")", 1)
            }
            ExprKind::Seq(items) => {
                for (index, item) in items.iter().enumerate() {
                    let more = usize::from(index + 1 < items.len());
                    self.write("Seq(", more)?;
                    self.value(item)?;
                    self.write(", ", more)?;
                }
                self.write(")", items.len() - 1)
            }
            ExprKind::Alt(items) => {
                let (Mark::Choice(index), _) = self.next_mark() else {
                    unreachable!("a choice is coded")
                };
                let (rights, lefts) =
                    (index as usize, usize::from(index as usize + 1 < items.len()));
                self.write("Right(", rights)?;
                self.write("Left(", lefts)?;
                self.value(&items[rights])?;
                self.write(")", rights + lefts)
            }
            ExprKind::Repeat { body, .. } => {
                self.write("Stars[", 1)?;
                let mut separators = 0;
                while self.next_mark().0 == Mark::Round {
                    self.write(", ", std::mem::replace(&mut separators, 1))?;
                    self.value(body)?;
                }
                self.write("]", 1)
            }
            ExprKind::Label(label, body) => {
                self.write(&format!("Rec({}, ", (self.name)(*label)), 1)?;
                self.group_edge();
                self.value(body)?;
                self.group_edge();
                self.write(")", 1)
            }
            ExprKind::And(_) | ExprKind::Not(_) | ExprKind::Until(_) | ExprKind::Param { .. } => {
                let end = self.next_mark().1 as usize;
                _ = write!(self.printed, "Text({:?}", &self.text[self.at..end]);
                self.at = end;
                self.write(")", 1)
            }
        }
    }

    fn group_edge(&mut self) {
        let edge = self.next_mark();
        self.groups.push(edge);
    }

    fn character(&mut self) {
        let c = self.text[self.at..].chars().next().expect("the value spells the text");
        self.at += c.len_utf8();
        match c {
            '"' | '\'' => self.printed.push(c),
            _ => self.printed.extend(c.escape_debug()),
        }
    }
}
