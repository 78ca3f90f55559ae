//! The parts of a token: its labelled groups, and the tokens of the guests in its `(in …)` groups.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Scanner;
use super::actions::{GuestStart, Matched};
use super::level::Level;
use crate::Style;
use crate::grammar::RuleId;
use crate::lexer::automaton::Stopped;
use crate::lexer::boundary::{Boundary, Region, RegionKind};
use crate::lexer::kind::{Kind, RawToken};
use crate::lexer::paint::{Group, GroupLabel, Ink, each_piece};
use crate::lexer::run::{GroupsWithGuests, HaltReason, Problem, Run, Scope, noted_for};
use crate::lexer::stack::Stack;
use crate::lexer::stretches::Stretches;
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
            return self.list_groups_and_guests(known, groups);
        }
        let (current, mut spans) = (self.cache.owner.id, std::mem::take(&mut self.spans));
        self.use_grammar(scope.grammar);
        self.text();
        let (range, params) = (start..token.end as usize, noted_for(&run.params, token));
        let found = self.find_spans(token.kind(), range, params, &mut spans);
        for span in &spans {
            groups.push(self.group(span));
        }
        self.use_grammar(current);
        self.spans = spans;
        found
    }

    /// Replaces `stretches` with the colours of a token of `run`. It does not list the token's groups
    /// first, which in a long token would take many times its length.
    pub fn paint(
        &mut self,
        run: &Run,
        scope: Scope,
        start: usize,
        token: RawToken,
        stretches: &mut Stretches,
    ) -> Result<(), HaltReason> {
        let style = token.kind().style(self.lexer.grammar_of(scope.grammar)).or(scope.backdrop);
        stretches.restart(start);
        self.paint_token(run, Placed { scope, start, token }, style, scope.backdrop, stretches)
    }

    /// Adds a token to `stretches`. `style` is its colour outside its groups, and `backdrop` that of `_`.
    fn paint_token(
        &mut self,
        run: &Run,
        Placed { scope, start, token }: Placed,
        mut style: Option<Style>,
        backdrop: Option<Style>,
        stretches: &mut Stretches,
    ) -> Result<(), HaltReason> {
        let (kind, end) = (token.kind(), token.end as usize);
        if !kind.may_capture() {
            stretches.paint_to(end, style);
            return Ok(());
        } else if let Some(GroupsWithGuests { groups, guests }) = noted_for(&run.groups, token) {
            let (mut guest_tokens, mut outcome) = (GuestTokens::of(guests), Ok(()));
            each_piece(style, backdrop, end, groups, |end, style, group| match group {
                _ if outcome.is_err() => {}
                Some(region @ Group { label: GroupLabel::Region { .. }, range, .. }) => {
                    outcome = guest_tokens.next_region(range).try_for_each(|placed| {
                        let style = self.guest_group(placed, region).ink.over(style, backdrop);
                        let backdrop = placed.scope.backdrop.or(backdrop);
                        self.paint_token(guests, placed, style, backdrop, stretches)
                    })
                }
                _ => stretches.paint_to(end, style),
            });
            return outcome;
        }
        let (current, mut outer) = (self.cache.owner.id, std::mem::take(&mut self.outer_styles));
        let (grammar, params) =
            (self.lexer.grammar_of(scope.grammar), noted_for(&run.params, token));
        self.use_grammar(scope.grammar);
        self.text();
        let found = self.each_mark(kind, start..end, params, |mark, at| {
            stretches.paint_to(at, style);
            match mark {
                Mark::Open(label) => {
                    outer.push(style);
                    style = Ink::of(&grammar[label]).over(style, backdrop);
                }
                Mark::Close => style = outer.pop().unwrap_or(style),
                _ => {}
            }
        });
        stretches.paint_to(end, style);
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
    fn group(&self, span: &Span) -> Group {
        let (label, parent) = (GroupLabel::Written(self.cache.owner.id, span.label), span.parent);
        Group { range: span.range.clone(), label, parent, ink: Ink::of(&self.grammar[span.label]) }
    }

    /// The groups of a token of `rule`, and its guests' tokens. They are found as the token is, since
    /// guests can have `problems`.
    pub(super) fn groups_with_guests(
        &mut self,
        rule: RuleId,
        matched: &Matched,
        problems: &mut Vec<Problem>,
    ) -> Result<GroupsWithGuests, HaltReason> {
        let (mut found, mut guests) = (GroupsWithGuests::default(), FxHashMap::default());
        let mut run = Run::default();
        self.cache.posix.forget_marks();
        for span in &matched.spans {
            let label = &self.grammar[span.label];
            let Some(guest) = &label.guest else {
                found.groups.push(self.group(span));
                continue;
            };
            // An empty region costs time and reads nothing.
            self.spend_on(rule, REGION_COST)?;
            let guest =
                guests.entry(span.label).or_insert_with(|| self.guest(guest, label.unit, matched));
            let label = GroupLabel::Region { has_guest: guest.kind != RegionKind::Blank };
            found.groups.push(Group { label, ..self.group(span) });
            self.lex_region(guest.clone(), span.range.clone(), &mut run)?;
            problems.append(&mut run.problems);
            found.guests.take_tokens_of(&mut run);
        }
        Ok(found)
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
        let host = (self.at, std::mem::replace(&mut self.boundary, inside), self.long);
        let host_notes = (self.notes_scopes, self.notes_modes);
        (self.at, self.long) = (range.start, usize::MAX);
        (self.notes_scopes, self.notes_modes) = (true, false);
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
        (self.at, self.boundary, self.long) = host;
        (self.notes_scopes, self.notes_modes) = host_notes;
        self.restore_level();
        outcome
    }

    /// Adds a token's groups to `list`, with its guests' tokens and their groups in place of each region.
    fn list_groups_and_guests(
        &mut self,
        GroupsWithGuests { groups, guests }: &GroupsWithGuests,
        list: &mut Vec<Group>,
    ) -> Result<(), HaltReason> {
        let (mut guest_tokens, mut inner) = (GuestTokens::of(guests), Vec::new());
        let mut new_indices = Vec::with_capacity(groups.len());
        for group in groups {
            let parent = group.parent.map(|parent| new_indices[parent as usize]);
            new_indices.push(list.len() as u32);
            if !matches!(group.label, GroupLabel::Region { .. }) {
                list.push(Group { parent, ..group.clone() });
                continue;
            }
            for placed @ Placed { scope, start, token } in guest_tokens.next_region(&group.range) {
                let (index, backdrop) = (list.len() as u32, scope.backdrop.map(Ink::Style));
                list.push(Group { parent, ..self.guest_group(placed, group) });
                self.groups(guests, scope, start, token, &mut inner)?;
                list.extend(inner.drain(..).map(|group| Group {
                    parent: Some(group.parent.map_or(index, |around| index + 1 + around)),
                    ink: backdrop.filter(|_| group.ink == Ink::Blank).unwrap_or(group.ink),
                    ..group
                }));
            }
        }
        Ok(())
    }

    /// A token of the guest in `region`, as a group of its host's that has no parent yet.
    fn guest_group(&self, Placed { scope, start, token }: Placed, region: &Group) -> Group {
        let grammar = self.lexer.grammar_of(scope.grammar);
        let (label, ink) = match token.kind().rule().map(|rule| grammar[rule].label) {
            Some(label) => (GroupLabel::Written(scope.grammar, label), Ink::of(&grammar[label])),
            None if scope.region == Some(RegionKind::Checked) => {
                (GroupLabel::Unmatched, Ink::Outer)
            }
            // With no guest to colour it, the text keeps the colour around it.
            None if matches!(region.label, GroupLabel::Region { has_guest: false }) => {
                (GroupLabel::Skipped, Ink::Outer)
            }
            None => (GroupLabel::Skipped, Ink::Blank),
        };
        let backdrop = scope.backdrop.filter(|_| !matches!(ink, Ink::Style(_)));
        Group {
            range: start..token.end as usize,
            label,
            parent: None,
            ink: backdrop.map_or(ink, Ink::Style),
        }
    }
}

/// A token with its start and its scope.
#[derive(Clone, Copy)]
struct Placed {
    scope: Scope,
    start: usize,
    token: RawToken,
}

/// Goes through [`GroupsWithGuests::guests`] a region at a time.
struct GuestTokens<'r> {
    run: &'r Run,
    next: usize,
    /// The index of the scope that the last token had.
    scope: usize,
}

impl<'r> GuestTokens<'r> {
    fn of(run: &'r Run) -> Self {
        Self { run, next: 0, scope: 0 }
    }

    fn next_region(&mut self, region: &Range<usize>) -> impl Iterator<Item = Placed> {
        let (Run { tokens, scopes, .. }, mut at) = (self.run, region.start);
        std::iter::from_fn(move || {
            let token = *tokens.get(self.next).filter(|_| at < region.end)?;
            let later = scopes[self.scope + 1..].iter();
            self.scope += later.take_while(|(first, _)| *first <= self.next).count();
            self.next += 1;
            let start = std::mem::replace(&mut at, token.end as usize);
            Some(Placed { scope: scopes[self.scope].1, start, token })
        })
    }
}
