//! What a token, a move and an `else` do to the stack.

use std::ops::Range;
use std::sync::Arc;

use super::Scanner;
use super::level::Column;
use super::search::Match;
use crate::Style;
use crate::grammar::{
    Action, Argument, Embed, Guest, ModeId, Otherwise, Rule, RuleId, Target, UnitId,
};
use crate::lexer::automaton::Stopped;
use crate::lexer::boundary::{Previous, Region, RegionKind, Terminator};
use crate::lexer::cache::Passed;
use crate::lexer::kind::{GrammarId, Kind, RawToken};
use crate::lexer::run::{Cause, HaltReason, Problem, Run};
use crate::lexer::stack::Frame;
use crate::limits::{MODE_STACK, REGIONS};
use crate::regex::{Param, Params, Span};

/// What arguments are taken from.
pub(super) struct Matched {
    /// Empty for a move.
    pub token: Range<usize>,
    /// Those of the mode in which it was matched.
    pub params: Option<Params>,
    /// Its labelled groups, if any argument needs them.
    pub spans: Vec<Span>,
}

/// How a region is lexed.
#[derive(Clone)]
pub(super) struct GuestStart {
    pub grammar: GrammarId,
    pub frame: Frame,
    pub kind: RegionKind,
}

impl Scanner<'_> {
    #[inline]
    pub(super) fn accept(
        &mut self,
        Match { kind, end, looked }: Match,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        let (id, token) = (kind.rule().expect("a match has a rule"), self.at..end);
        let rule = &self.grammar[id];
        self.note_scope(run);
        if kind.may_capture() && rule.expr.has_param() {
            run.params
                .extend(self.boundary.stack.top.params.clone().map(|params| (end as u32, params)));
        }
        let has_regions = kind.may_capture() && rule.expr.has_region();
        let passes_text =
            |action: &Action| action.target().is_some_and(|to| !to.arguments.is_empty());
        if has_regions || rule.embed.is_some() {
            self.act_on_groups(id, kind, token, run)?;
        } else if rule.actions.iter().any(passes_text) {
            self.pass_arguments(id, kind, token, run)?;
        } else {
            self.boundary.advance(Previous::Other);
            for action in &rule.actions {
                self.act(action, None, &token, run)?;
            }
            self.add_messages(id, &token, run);
        }
        run.tokens.push(RawToken::new(kind, end));
        (self.at, run.looked) = (end, run.looked.max(looked));
        Ok(())
    }

    /// The actions of a token that passes texts to a mode. The same few short tokens, such as quotes,
    /// do that again and again, so the last of them are remembered with what they passed.
    #[inline(never)]
    fn pass_arguments(
        &mut self,
        id: RuleId,
        kind: Kind,
        token: Range<usize>,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        let rule = &self.grammar[id];
        let is_in_token = |it: &Argument| matches!(it, Argument::Capture(_) | Argument::Literal(_));
        let (action, text) = match &rule.actions[..] {
            [action]
                if token.len() <= Passed::LONGEST
                    && !rule.expr.has_param()
                    && action.target().is_some_and(|to| to.arguments.iter().all(is_in_token)) =>
            {
                (action, self.text.slice(token.clone(), &mut self.buffer))
            }
            _ => return self.act_on_groups(id, kind, token, run),
        };
        let Some(params) = self.cache.passed.get(id, text) else {
            let text = text.into();
            self.act_on_groups(id, kind, token, run)?;
            self.cache.passed.add(id, text, self.boundary.stack.top.params.clone());
            return Ok(());
        };
        self.boundary.advance(Previous::Other);
        self.act(action, params, &token, run)?;
        self.add_messages(id, &token, run);
        Ok(())
    }

    /// The actions and regions of a token that need its labelled groups.
    #[inline(never)]
    fn act_on_groups(
        &mut self,
        id: RuleId,
        kind: Kind,
        token: Range<usize>,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        let (rule, params) = (&self.grammar[id], self.boundary.stack.top.params.clone());
        let mut matched = Matched { token: token.clone(), params, spans: Vec::new() };
        self.find_spans(kind, token.clone(), matched.params.as_ref(), &mut matched.spans)?;
        let mut inner_problems = Vec::new();
        if kind.may_capture() && rule.expr.has_region() {
            let groups = self.groups_with_guests(id, &matched, &mut inner_problems)?;
            run.groups.push((token.end as u32, groups));
        }
        self.boundary.advance(Previous::Other);
        self.apply(&rule.actions, &matched, run)?;
        let reports = self.boundary.gives_diagnostics();
        if let Some(embed) = &rule.embed {
            self.open_region(id, embed, &matched, run)?;
        }
        // An `indent` has counted from the start of the text, which is not that of its line.
        if self.is_start_dropped && self.memory.level.column.is_some_and(|it| it.line_start == 0) {
            return Err(HaltReason::LookBehindLimit);
        }
        if reports {
            run.problems.extend(messages(rule, id, &token).chain(inner_problems));
        }
        Ok(())
    }

    pub(super) fn make_move(&mut self, id: RuleId, run: &mut Run) -> Result<(), HaltReason> {
        let rule = &self.grammar[id];
        self.apply_move(&rule.actions, run)?;
        run.moves.push((self.at, self.boundary.grammar(), id));
        if !rule.messages.is_empty() && self.boundary.gives_diagnostics() {
            self.add_messages(id, &(self.at..self.at), run);
            self.boundary.previous = Previous::Other;
        }
        Ok(())
    }

    /// Says whether the top mode's `else pop` or `else switch` applied.
    pub(super) fn take_else(&mut self, at_end: bool, run: &mut Run) -> Result<bool, HaltReason> {
        let mode = &self.grammar[self.boundary.stack.top.mode];
        match &mode.otherwise {
            Otherwise::Unmatched => Ok(false),
            Otherwise::Pop => Ok(self.pop(run)),
            Otherwise::Switch(target) => {
                self.spend_on_loop_rule(mode.rules.first().copied().unwrap_or(RuleId(0)), 1)?;
                let actions = [Action::Switch(target.clone())];
                let applies = !self.boundary.passes_over(&actions, at_end);
                if applies {
                    self.apply_move(&actions, run)?;
                }
                Ok(applies)
            }
        }
    }

    /// Each action of a move is compared with all the modes that moves have entered here.
    pub(super) fn spend_on_loop_rule(
        &mut self,
        rule: RuleId,
        actions: usize,
    ) -> Result<(), Stopped> {
        let entered = self.boundary.moved.as_ref().map_or(0, |moved| moved.modes.len());
        self.budget.read_to(self.at);
        self.spend_on(rule, (actions * (1 + entered / 8)) as u64)
    }

    fn apply_move(&mut self, actions: &[Action], run: &mut Run) -> Result<(), HaltReason> {
        let params = self.boundary.stack.top.params.clone();
        self.apply(actions, &Matched { token: self.at..self.at, params, spans: Vec::new() }, run)?;
        self.boundary.note_move(actions);
        Ok(())
    }

    #[inline]
    fn add_messages(&self, id: RuleId, range: &Range<usize>, run: &mut Run) {
        let rule = &self.grammar[id];
        if !rule.messages.is_empty() && self.boundary.gives_diagnostics() {
            run.problems.extend(messages(rule, id, range));
        }
    }

    fn apply(
        &mut self,
        actions: &[Action],
        matched: &Matched,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        for action in actions {
            let params = action.target().and_then(|to| self.params(&to.arguments, matched));
            self.act(action, params, &matched.token, run)?;
        }
        Ok(())
    }

    /// `params` are for the mode that the action enters.
    #[inline(always)]
    fn act(
        &mut self,
        action: &Action,
        params: Option<Params>,
        token: &Range<usize>,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        match *action {
            Action::Pop => _ = self.pop(run),
            Action::Switch(Target { mode, .. }) => {
                self.boundary.stack.top = Frame { mode, params };
                self.boundary.entered = self.boundary.entered.max(1);
            }
            Action::Push(Target { mode, .. }) => {
                self.push(Frame { mode, params }, self.backdrop(), token, run)?
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn push(
        &mut self,
        frame: Frame,
        backdrop: Option<Style>,
        token: &Range<usize>,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        if self.boundary.stack.depth() as usize == MODE_STACK {
            return Err(HaltReason::StackLimit);
        }
        self.boundary.stack.push(frame, backdrop, &mut self.spare_links);
        self.boundary.entered += 1;
        run.openers.push(token.clone());
        Ok(())
    }

    /// Says whether there was a mode to pop.
    #[inline]
    pub(super) fn pop(&mut self, run: &mut Run) -> bool {
        let popped = self.boundary.pop(&mut self.spare_links);
        if popped {
            run.openers.pop();
            run.lowest = run.lowest.min(self.boundary.stack.depth());
        }
        popped
    }

    fn open_region(
        &mut self,
        rule: RuleId,
        embed: &Embed,
        matched: &Matched,
        run: &mut Run,
    ) -> Result<(), HaltReason> {
        let GuestStart { grammar, frame, kind } =
            self.guest(&embed.guest, self.grammar[rule].unit, matched);
        let params = self.params(&embed.arguments, matched);
        let region = Region {
            outer: self.boundary.region.clone(),
            nesting: self.boundary.nesting() + 1,
            floor: self.boundary.stack.depth() + 1,
            grammar,
            kind,
            terminator: Some(Terminator { host: self.boundary.grammar(), rule, params }),
            host_entered: self.boundary.entered,
        };
        self.push(frame, None, &matched.token, run)?;
        (self.boundary.region, self.boundary.entered) = (Some(Arc::new(region)), 1);
        Ok(())
    }

    /// `unit` is the file that names the guest.
    pub(super) fn guest(&mut self, guest: &Guest, unit: UnitId, matched: &Matched) -> GuestStart {
        let host = self.boundary.grammar();
        let found = match guest {
            _ if self.boundary.nesting() >= REGIONS => None,
            Guest::Mode(target) => {
                let is_checked =
                    self.grammar[target.mode].unit == unit && self.boundary.gives_diagnostics();
                let kind = if is_checked { RegionKind::Checked } else { RegionKind::Unchecked };
                let frame =
                    Frame { mode: target.mode, params: self.params(&target.arguments, matched) };
                Some(GuestStart { grammar: host, frame, kind })
            }
            Guest::Language(tag) => {
                self.lexer.guest(self.argument(tag, matched).chars()).map(|grammar| {
                    let frame = Frame::plain(ModeId::MAIN);
                    GuestStart { grammar, frame, kind: RegionKind::Unchecked }
                })
            }
        };
        let frame = || Frame::plain(self.boundary.stack.top.mode);
        found.unwrap_or_else(|| GuestStart {
            grammar: host,
            frame: frame(),
            kind: RegionKind::Blank,
        })
    }

    fn params(&mut self, arguments: &[Argument], matched: &Matched) -> Option<Params> {
        Params::new(arguments.iter().map(|argument| self.argument(argument, matched)).collect())
    }

    fn argument(&mut self, argument: &Argument, matched: &Matched) -> Param {
        let group =
            |label| matched.spans.iter().rfind(|span| span.label == label).map(|span| &span.range);
        match *argument {
            Argument::Literal(ref text) => text.clone(),
            Argument::Param(index) => {
                matched.params.as_ref().expect("the mode has parameters").list()[index as usize]
                    .clone()
            }
            Argument::Capture(label) => Param::new(
                group(label).map_or("", |range| self.text.slice(range.clone(), &mut self.buffer)),
            ),
            Argument::Indent(label) => Param::Spaces(
                group(label).map_or(0, |range| self.indent(matched.token.start, range.start)),
            ),
        }
    }

    /// The characters before `at` on its line. Tokens come in order, so counting from the last one's
    /// start keeps a huge line linear.
    fn indent(&mut self, token_start: usize, at: usize) -> u32 {
        let level = &self.memory.level;
        let level_start = Column { at: level.start, line_start: level.start, characters: 0 };
        let known = level.column.filter(|known| known.at <= token_start).unwrap_or(level_start);
        let of_token = self.column(known, token_start);
        self.memory.level.column = Some(of_token);
        let column = self.column(of_token, at);
        self.looked_back = self.looked_back.min(column.line_start);
        column.characters as u32
    }

    fn column(&mut self, known: Column, at: usize) -> Column {
        let (mut from, mut characters) = (at, 0);
        while from > known.at
            && let Some(c) = self.text.char_before(from).filter(|c| !matches!(c, '\r' | '\n'))
        {
            (from, characters) = (from - c.len_utf8(), characters + 1);
        }
        self.scanned += (at - from) as u64;
        match from == known.at {
            true => Column {
                at,
                line_start: known.line_start,
                characters: known.characters + characters,
            },
            false => Column { at, line_start: from, characters },
        }
    }
}

fn messages(rule: &Rule, id: RuleId, range: &Range<usize>) -> impl Iterator<Item = Problem> {
    (0..rule.messages.len() as u32)
        .map(move |index| Problem { range: range.clone(), cause: Cause::Action(id, index) })
}
