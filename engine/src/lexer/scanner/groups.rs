//! The parts of a token: its labelled groups, and the tokens of the guests in its `(in …)` groups.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Scanner;
use super::actions::{GuestStart, Matched};
use super::level::Level;
use crate::grammar::RuleId;
use crate::lexer::automaton::Stopped;
use crate::lexer::boundary::{Boundary, Region, RegionKind};
use crate::lexer::kind::{Kind, RawToken};
use crate::lexer::paint::{Group, GroupLabel, Ink, Stretches, paint_to, paint_token};
use crate::lexer::run::{HaltReason, Problem, Run, Scope, noted_for};
use crate::lexer::stack::Stack;
use crate::regex::{Mark, Params, Span};

/// Steps charged for entering and leaving a region.
const REGION_COST: u64 = 64;

impl Scanner<'_> {
    /// Replaces `groups` with those of a token of `run`, which starts at `start`.
    pub fn groups(
        &mut self,
        run: &Run,
        scope: Scope,
        start: usize,
        token: RawToken,
        groups: &mut Vec<Group>,
    ) -> Result<(), HaltReason> {
        groups.clear();
        if !token.kind().may_capture() {
            return Ok(());
        }
        if let Some(known) = noted_for(&run.groups, token) {
            groups.clone_from(known);
            return Ok(());
        }
        let (current, mut spans) = (self.cache.owner.id, std::mem::take(&mut self.spans));
        self.use_grammar(scope.grammar);
        self.text();
        let (range, params) = (start..token.end as usize, noted_for(&run.params, token));
        let found = self.find_spans(token.kind(), range, params, &mut spans);
        for span in &spans {
            groups.push(self.group(span, span.parent));
        }
        self.use_grammar(current);
        self.spans = spans;
        found
    }

    /// Replaces `stretches` with what [`paint_token`] makes of a token's groups. It does not list
    /// them first, which in a long token would take many times its length.
    pub fn paint(
        &mut self,
        run: &Run,
        scope: Scope,
        start: usize,
        token: RawToken,
        stretches: &mut Stretches,
    ) -> Result<(), HaltReason> {
        let (grammar, kind) = (self.lexer.grammar_of(scope.grammar), token.kind());
        let (style, range) = (kind.style(grammar), start..token.end as usize);
        let known =
            if kind.may_capture() { noted_for(&run.groups, token) } else { Some(&Vec::new()) };
        if let Some(groups) = known {
            paint_token(style, scope.backdrop, range, groups, stretches);
            return Ok(());
        }
        let (current, mut outer) = (self.cache.owner.id, std::mem::take(&mut self.outer_styles));
        self.use_grammar(scope.grammar);
        self.text();
        stretches.clear();
        let mut style = style.or(scope.backdrop);
        let found =
            self.each_mark(kind, range.clone(), noted_for(&run.params, token), |mark, at| {
                paint_to(stretches, start, at, style);
                match mark {
                    Mark::Open(label) => {
                        outer.push(style);
                        style = Ink::of(&grammar[label]).over(style, scope.backdrop);
                    }
                    Mark::Close => style = outer.pop().unwrap_or(style),
                    _ => {}
                }
            });
        paint_to(stretches, start, range.end, style);
        self.use_grammar(current);
        self.outer_styles = outer;
        found
    }

    /// Replaces `spans` with the labelled groups of a token.
    #[inline]
    pub(super) fn find_spans(
        &mut self,
        kind: Kind,
        token: Range<usize>,
        params: Option<&Params>,
        spans: &mut Vec<Span>,
    ) -> Result<(), HaltReason> {
        self.each_mark(kind, token, params, Span::collector(spans))
    }

    /// Visits the edges of a token's labelled groups, each with its offset.
    #[inline]
    fn each_mark(
        &mut self,
        kind: Kind,
        token: Range<usize>,
        params: Option<&Params>,
        mut visit: impl FnMut(Mark, usize),
    ) -> Result<(), HaltReason> {
        let Some(rule) = kind.rule().filter(|_| kind.may_capture()) else { return Ok(()) };
        let (text, id) = (self.text.slice(token.clone(), &mut self.buffer), self.cache.owner.id);
        self.scanned += text.len() as u64;
        let marks =
            self.cache.posix.marks(&self.grammar[rule].expr, params, text, &mut self.budget);
        let marks =
            marks.map_err(|stop| Stopped(stop, id, rule))?.expect("a token matches its rule");
        marks.each(|mark, offset| visit(mark, token.start + offset as usize));
        Ok(())
    }

    #[inline]
    fn group(&self, span: &Span, parent: Option<u32>) -> Group {
        let label = GroupLabel::Written(self.cache.owner.id, span.label);
        Group { range: span.range.clone(), label, parent, ink: Ink::of(&self.grammar[span.label]) }
    }

    /// The groups of a token of `rule`, each region replaced by its guest's tokens. They are found as
    /// the token is, since guests can have `problems`.
    pub(super) fn groups_with_regions(
        &mut self,
        rule: RuleId,
        matched: &Matched,
        problems: &mut Vec<Problem>,
    ) -> Result<Vec<Group>, HaltReason> {
        let (mut groups, mut new_index, mut guests) =
            (Vec::new(), Vec::new(), FxHashMap::default());
        let mut run = Run::default();
        for span in &matched.spans {
            let parent = span.parent.map(|parent| new_index[parent as usize]);
            new_index.push(groups.len() as u32);
            let label = &self.grammar[span.label];
            let Some(guest) = &label.guest else {
                groups.push(self.group(span, parent));
                continue;
            };
            // An empty region costs time and reads nothing.
            self.spend_on(rule, REGION_COST)?;
            let guest =
                guests.entry(span.label).or_insert_with(|| self.guest(guest, label.unit, matched));
            self.lex_region(guest.clone(), span.range.clone(), &mut run)?;
            problems.append(&mut run.problems);
            let first = groups.len();
            let added = self.add_guest_tokens(&run, parent, &mut groups);
            // With no guest to colour it, the text keeps the colour around it.
            if guest.kind == RegionKind::Blank {
                groups[first..].iter_mut().for_each(|group| group.ink = Ink::Outer);
            }
            self.confine_text();
            added?;
        }
        Ok(groups)
    }

    /// Fills `run` with all of a region, and comes back to where the scanner was.
    fn lex_region(
        &mut self,
        guest: GuestStart,
        range: Range<usize>,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        let GuestStart { grammar, frame, kind } = guest;
        let (outer, nesting) = (self.boundary.region.clone(), self.boundary.nesting() + 1);
        let region = Arc::new(Region {
            outer,
            nesting,
            floor: 0,
            grammar,
            kind,
            terminator: None,
            host_entered: 0,
        });
        let inside = Boundary {
            stack: Stack::new(frame),
            region: Some(region.clone()),
            ..Boundary::default()
        };
        let host =
            (self.at, std::mem::replace(&mut self.boundary, inside), self.long, self.notes_scopes);
        (self.at, self.long, self.notes_scopes) = (range.start, usize::MAX, true);
        self.push_level(Level { is_final: true, ..Level::new(region, range.start, range.end) });
        self.restore_level();

        run.restart(range.start, &self.boundary.stack, self.scope());
        let mut outcome = self.scan_to(range.end, run);
        if outcome.is_ok() && kind != RegionKind::Blank {
            outcome = self.end_levels(nesting, run);
        }

        while self.memory.outer.len() >= nesting as usize {
            self.pop_level();
        }
        (self.at, self.boundary, self.long, self.notes_scopes) = host;
        self.restore_level();
        outcome
    }

    fn add_guest_tokens(
        &mut self,
        run: &Run,
        parent: Option<u32>,
        groups: &mut Vec<Group>,
    ) -> Result<(), HaltReason> {
        let (mut start, mut inner) = (run.start, Vec::new());
        for (scope, tokens) in run.scopes() {
            let grammar = self.lexer.grammar_of(scope.grammar);
            let backdrop = scope.backdrop.map(Ink::Style);
            for &token in tokens {
                let (label, ink) = match token.kind().rule().map(|rule| grammar[rule].label) {
                    Some(label) => {
                        (GroupLabel::Written(scope.grammar, label), Ink::of(&grammar[label]))
                    }
                    None if scope.region == Some(RegionKind::Checked) => {
                        (GroupLabel::Unmatched, Ink::Outer)
                    }
                    None => (GroupLabel::Skipped, Ink::Blank),
                };
                let ink = backdrop.filter(|_| !matches!(ink, Ink::Style(_))).unwrap_or(ink);
                let index = groups.len() as u32;
                groups.push(Group { range: start..token.end as usize, label, parent, ink });
                self.groups(run, scope, start, token, &mut inner)?;
                groups.extend(inner.drain(..).map(|group| Group {
                    parent: Some(group.parent.map_or(index, |around| index + 1 + around)),
                    ink: backdrop.filter(|_| group.ink == Ink::Blank).unwrap_or(group.ink),
                    ..group
                }));
                start = token.end as usize;
            }
        }
        Ok(())
    }
}
