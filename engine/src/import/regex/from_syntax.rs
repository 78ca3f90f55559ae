//! From fancy-regex's syntax tree to an expression.

use std::sync::Arc;

use fancy_regex::{Absent, Assertion, Expr, LookAround};
use rustc_hash::FxHashMap;

use super::condition::{Condition, Side};
use super::node::{Mark, Node, Parameter, Re};
use super::sets::Set;
use super::{Arena, DEPTH, Inexact, Regex, TooHard, Unreadable, class};
use crate::limits::REPETITION;

/// The most texts of a group for which its back-references are spelled out.
const SPELLINGS: usize = 4;
/// A class with more members is taken to be a category, whose author meant no single letter.
const LISTED_LETTERS: usize = 128;

struct Builder<'a> {
    arena: &'a mut Arena,
    regex: &'a Regex,
    /// By group, the outermost first.
    marks: &'a [Vec<Mark>],
    /// By group, whether a group inside it has marks.
    around_marks: Vec<bool>,
    /// What stands for the back-references to a group.
    references: &'a FxHashMap<usize, Re>,
    /// A group, and the one text that it and its back-references match for now.
    spelled: Option<(usize, Re)>,
    /// The groups that are being built.
    open: Vec<usize>,
    depth: u32,
}

impl Arena {
    /// The expression of `regex`, or of one of its groups.
    pub fn expression(
        &mut self,
        regex: &Regex,
        group: usize,
        marks: &[Vec<Mark>],
        references: &FxHashMap<usize, Re>,
    ) -> Result<Re, Unreadable> {
        self.notes.extend(&regex.notes);
        let mut around_marks = vec![false; marks.len()];
        let parents = if marks.is_empty() { vec![] } else { regex.parents() };
        // An inner group has a greater number than those around it.
        for (inner, parent) in parents.into_iter().enumerate().rev() {
            if let Some(parent) = parent {
                around_marks[parent] |= around_marks[inner] || !marks[inner].is_empty();
            }
        }
        let mut builder = Builder {
            arena: self,
            regex,
            marks,
            around_marks,
            references,
            spelled: None,
            open: vec![],
            depth: 0,
        };
        let mut ways = Vec::new();
        for spelled in if group == 0 { builder.spellings() } else { vec![None] } {
            builder.spelled = spelled;
            ways.push(builder.group(group, true)?);
        }
        let re = self.alt(&ways);
        Ok(self.bounded(re)?)
    }

    /// `pattern` covers the texts that can be passed, but for that of a group that `is_optional`.
    pub fn param(&mut self, index: usize, pattern: Re, is_optional: bool) -> Re {
        let first = [Side::Ahead, Side::Behind].map(|side| {
            let set = self.first(side, pattern);
            let set = self.sets.minus(set, Set::BREAK);
            self.set(set)
        });
        let min = u32::from(!is_optional && !self.facts(pattern).maybe_empty);
        let edges = self.seq(&first);
        let pattern = self.repeat(edges, min, Some(1));
        self.intern(Node::Param(Parameter { index: index as u8, ignores_case: false }, pattern))
    }

    /// What a back-reference that stands for `re` matches under `(?i)`.
    pub fn ignoring_case(&mut self, re: Re) -> Re {
        match self.node(re) {
            Node::Set(set) => {
                let set = self.sets.ignoring_case(set);
                self.set(set)
            }
            Node::Param(parameter, pattern) => {
                let pattern = self.ignoring_case(pattern);
                self.intern(Node::Param(Parameter { ignores_case: true, ..parameter }, pattern))
            }
            _ => self.map(re, Self::ignoring_case),
        }
    }

    /// The texts that `re` can match, wherever it stands.
    pub fn texts(&mut self, re: Re) -> Re {
        match self.node(re) {
            Node::Assert(..) | Node::Look { .. } | Node::Boundary(_) => Re::EMPTY,
            Node::Atomic(body) | Node::Mark(_, body) => self.texts(body),
            Node::Lazy { body, min, max } => {
                let body = self.texts(body);
                self.repeat(body, min, max)
            }
            _ => self.map(re, Self::texts),
        }
    }
}

impl Builder<'_> {
    /// `(["'])…\1` is exactly `"…"|'…'`.
    fn spellings(&mut self) -> Vec<Option<(usize, Re)>> {
        let own = self.regex.references.iter().filter(|it| !self.references.contains_key(it));
        for &number in own.take(4) {
            let (notes, body) = (self.arena.take_notes(), self.group(number, false));
            self.arena.notes = notes;
            let each = |arena: &mut Arena, set| {
                Some(
                    arena
                        .sets
                        .members(set, SPELLINGS)?
                        .into_iter()
                        .map(|c| arena.sets.single(c))
                        .collect(),
                )
            };
            if let Some(mut words) =
                body.ok().and_then(|body| self.arena.words(body, SPELLINGS, &each))
            {
                if !self.regex.precedes_its_references(number) {
                    self.arena.note(Inexact::BackReference);
                }
                words.sort_by_key(|word| std::cmp::Reverse(word.len()));
                let spell = |word: Vec<Set>| {
                    let items = Vec::from_iter(word.into_iter().map(|set| self.arena.set(set)));
                    Some((number, self.arena.seq(&items)))
                };
                return words.into_iter().map(spell).collect();
            }
        }
        vec![None]
    }

    fn group(&mut self, number: usize, marked: bool) -> Result<Re, Unreadable> {
        let Some(body) = self.regex.group(number) else { return Ok(Re::NOTHING) };
        // With one call in the regex, each further level only adds as much again.
        let levels = if self.regex.calls == 1 { 6 } else { 2 };
        if self.open.iter().filter(|&&open| open == number).count() > levels {
            self.arena.note(Inexact::Recursion);
            return Ok(Re::NOTHING);
        }
        let marks = self.marks.get(number).filter(|_| marked).map_or(&[][..], |marks| marks);
        let is_guest = marks.iter().any(|mark| matches!(mark, Mark::Guest(_)));
        self.open.push(number);
        let body = match self.spelled {
            Some((spelled, text)) if spelled == number && !self.has_marks_inside(number) => {
                Ok(text)
            }
            _ => self.build(body, marked && !is_guest),
        };
        self.open.pop();
        let mut body = body?;
        if let Some((_, text)) =
            self.spelled.filter(|&(spelled, text)| spelled == number && text != body)
        {
            let is_text = self.arena.look(Side::Ahead, false, text);
            body = self.arena.seq(&[is_text, body]);
        }
        Ok(marks.iter().rev().fold(body, |body, &mark| self.arena.mark(mark, body)))
    }

    fn has_marks_inside(&self, number: usize) -> bool {
        self.around_marks.get(number) == Some(&true)
    }

    fn build(&mut self, expr: &Expr, marked: bool) -> Result<Re, Unreadable> {
        self.depth += 1;
        let re =
            if self.depth > DEPTH { Err(TooHard.into()) } else { self.build_node(expr, marked) };
        self.depth -= 1;
        self.arena.spend(1)?;
        Ok(self.arena.bounded(re?)?)
    }

    fn build_all(&mut self, exprs: &[Expr], marked: bool) -> Result<Vec<Re>, Unreadable> {
        exprs.iter().map(|expr| self.build(expr, marked)).collect()
    }

    fn build_node(&mut self, expr: &Expr, marked: bool) -> Result<Re, Unreadable> {
        Ok(match expr {
            Expr::Empty | Expr::DefineGroup { .. } => Re::EMPTY,
            Expr::Any { newline, .. } => {
                self.arena.set(if *newline { Set::ALL } else { Set::IN_LINE })
            }
            Expr::GeneralNewline { .. } => {
                let breaks = self.arena.sets.of([(0x0A, 0x0D), (0x85, 0x85), (0x2028, 0x2029)]);
                self.arena.set(breaks)
            }
            Expr::Literal { val, casei } => {
                let characters = Vec::from_iter(val.chars().map(|c| {
                    let set = self.arena.sets.single(c);
                    let set = if *casei { self.arena.sets.ignoring_case(set) } else { set };
                    self.character(set, *casei)
                }));
                self.arena.seq(&characters)
            }
            Expr::Delegate { inner, casei } => {
                let set = class::read(&mut self.arena.sets, inner, *casei)
                    .map_err(Unreadable::Unsupported)?;
                self.character(set, *casei)
            }
            Expr::Concat(items) => {
                self.build_all(items, marked).map(|items| self.arena.seq(&items))?
            }
            Expr::Alt(items) => {
                self.build_all(items, marked).map(|items| self.alternation(items))?
            }
            Expr::Group(body) => self.group(self.regex.numbers[&Arc::as_ptr(body)], marked)?,
            Expr::Repeat { child, lo, hi, greedy } => {
                let count = |count: usize| u32::try_from(count).ok().filter(|&it| it <= REPETITION);
                let (body, min, max) =
                    (self.build(child, marked)?, count(*lo).ok_or(TooHard)?, count(*hi));
                if *greedy {
                    self.arena.repeat(body, min, max)
                } else {
                    self.arena.lazy(body, min, max)
                }
            }
            Expr::AtomicGroup(body) => {
                self.build(body, marked).map(|body| self.arena.atomic(body))?
            }
            Expr::LookAround(body, kind) => {
                let is_ahead = matches!(kind, LookAround::LookAhead | LookAround::LookAheadNeg);
                let negated = matches!(kind, LookAround::LookAheadNeg | LookAround::LookBehindNeg);
                let body = self.build(body, false)?;
                self.arena.look(if is_ahead { Side::Ahead } else { Side::Behind }, negated, body)
            }
            _ => return self.build_rare(expr, marked),
        })
    }

    fn character(&mut self, set: Set, ignores_case: bool) -> Re {
        let listed = ignores_case.then(|| self.arena.sets.members(set, LISTED_LETTERS)).flatten();
        if listed.into_iter().flatten().any(|c| c.to_uppercase().len() > 1) {
            self.arena.note(Inexact::Folding);
        }
        self.arena.set(set)
    }

    /// `Arena::alt` tries an empty alternative last, so `a||b` becomes `a|b??`.
    fn alternation(&mut self, mut items: Vec<Re>) -> Re {
        if let Some(empty) = items.iter().position(|&item| item == Re::EMPTY) {
            let later = self.arena.alt(&items.split_off(empty + 1));
            items[empty] = self.arena.lazy(later, 0, Some(1));
        }
        self.arena.alt(&items)
    }

    /// Translates the rarer kinds of regex node. They are kept out of `build_node`, which recurses,
    /// so that its stack frame stays small.
    #[inline(never)]
    fn build_rare(&mut self, expr: &Expr, marked: bool) -> Result<Re, Unreadable> {
        Ok(match expr {
            Expr::Assertion(assertion) => self.assertion(*assertion)?,
            Expr::ContinueFromPreviousMatchEnd => self
                .arena
                .assertion(Side::Behind, Condition { at_entry: Some(true), ..Condition::TRUE }),
            Expr::Backref { group, casei }
            | Expr::BackrefWithRelativeRecursionLevel { group, casei, .. } => {
                let text = match (self.references.get(group), self.spelled) {
                    (Some(&given), _) => given,
                    (_, Some((spelled, text))) if spelled == *group => text,
                    _ => {
                        self.arena.note(Inexact::BackReference);
                        self.group(*group, false).map(|body| self.arena.texts(body))?
                    }
                };
                if *casei { self.arena.ignoring_case(text) } else { text }
            }
            Expr::SubroutineCall(number) => {
                // Oniguruma moves a group's capture to its last call.
                let has_marks = self.marks.get(*number).is_some_and(|marks| !marks.is_empty());
                if marked && (has_marks && *number > 0 || self.has_marks_inside(*number)) {
                    self.arena.note(Inexact::CalledCapture);
                }
                self.group(*number, false)?
            }
            Expr::Conditional { true_branch, false_branch, .. } => {
                self.arena.note(Inexact::Conditional);
                let branches =
                    [self.build(true_branch, marked)?, self.build(false_branch, marked)?];
                self.arena.alt(&branches)
            }
            Expr::BackrefExistsCondition { .. } => {
                self.arena.note(Inexact::Conditional);
                Re::EMPTY
            }
            Expr::KeepOut => {
                self.arena.note(Inexact::KeepOut);
                Re::EMPTY
            }
            Expr::Absent(Absent::Repeater(body)) => {
                let absent = self.build(body, false).map(|body| self.arena.texts(body))?;
                let (run, any) = (self.arena.run_of(Set::IN_LINE), self.arena.run_of(Set::ALL));
                let absent = self.arena.without_break(absent);
                let holding = self.arena.seq(&[any, absent, any]);
                self.arena.minus(run, holding)
            }
            _ => return Err(Unreadable::Unsupported("one of this regex's constructs".into())),
        })
    }

    fn assertion(&mut self, assertion: Assertion) -> Result<Re, Unreadable> {
        let edge = Condition::next(Set::BREAK);
        Ok(match assertion {
            Assertion::StartText => self
                .arena
                .assertion(Side::Behind, Condition { at_start: Some(true), ..Condition::TRUE }),
            // vscode-textmate lets it hold only where no line break is near, and each line has one.
            Assertion::EndText => Re::NOTHING,
            Assertion::StartLine { .. } | Assertion::StartLineOniguruma { .. } => {
                self.arena.assertion(Side::Behind, edge)
            }
            Assertion::EndLine { .. } | Assertion::EndTextIgnoreTrailingNewlines { .. } => {
                self.arena.assertion(Side::Ahead, edge)
            }
            Assertion::WordBoundary => self.arena.intern(Node::Boundary(true)),
            Assertion::NotWordBoundary => self.arena.intern(Node::Boundary(false)),
            _ => return Err(Unreadable::Unsupported("one of this regex's anchors".into())),
        })
    }
}
