//! Guards, as far as the table leaves them to the scanner: which moves and rules may start at a
//! place, and which rule wins at a token's end.

use std::ops::Range;

use super::Scanner;
use crate::grammar::{RuleId, RuleKind};
use crate::lexer::automaton::{Context, Stopped};
use crate::lexer::kind::Kind;
use crate::lexer::lookaround::{Side, State};
use crate::lexer::memo::Outcome;
use crate::lexer::table::StateId;
use crate::regex::Expr;

/// How a token can start at the scanner's position.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    /// In a `first wins` mode it has only the rules before the move.
    pub state: StateId,
    /// The first move that applies.
    pub movement: Option<RuleId>,
    /// The end of the text that the moves' guards read.
    pub looked: usize,
}

impl Scanner<'_> {
    #[inline(always)]
    pub(super) fn context(&mut self) -> Context {
        self.cache.automaton.context(|| self.text.at_line_start(self.at), self.boundary.at_entry())
    }

    #[inline(always)]
    pub(super) fn opening(&mut self) -> Result<Opening, Stopped> {
        let context = self.context();
        let start = self.cache.automaton.start(&self.boundary.stack.top, context);
        let plain = Opening { state: start.state, movement: None, looked: 0 };
        match start.conditions {
            None => Ok(plain),
            Some(conditions) => self.try_conditions(conditions, context, plain),
        }
    }

    #[inline(never)]
    fn try_conditions(
        &mut self,
        conditions: u32,
        context: Context,
        mut opening: Opening,
    ) -> Result<Opening, Stopped> {
        let all = self.cache.automaton.conditions(conditions);
        let Some(c) = self.text.char_at(self.at).filter(|&c| all.first.allows(c)) else {
            return Ok(opening);
        };
        let (count, first_rule) = (all.list.len(), all.list[0].rule);
        self.budget.read_to(self.at);
        self.spend_on(first_rule, count as u64 / 4)?;
        self.admitted.clear();
        // Many rules in a row often share one look-behind, through a `let`.
        let mut last = None;
        for index in 0..count {
            let condition = self.cache.automaton.conditions(conditions).list[index];
            let rule = &self.grammar[condition.rule];
            if !condition.first.allows(c) {
                continue;
            }
            if rule.kind == RuleKind::Move {
                if self.move_applies(condition.rule, false, &mut opening.looked)? {
                    opening.movement = Some(condition.rule);
                    break;
                }
                continue;
            }
            let behind = rule.guards.behind.as_ref().expect("any other condition looks behind");
            let params = self.boundary.stack.top.params.as_ref();
            let lookaround = &mut self.cache.lookaround;
            let state = lookaround.start(condition.rule, Side::Behind, behind, params);
            let guard = lookaround.fingerprint(state);
            let holds = match last {
                Some((known, holds)) if known == guard => holds,
                _ => self.holds_behind(condition.rule, state)?,
            };
            last = Some((guard, holds));
            self.admitted.extend(holds.then_some(condition.rule));
        }
        let frame = &self.boundary.stack.top;
        let cut = opening.movement.filter(|_| self.grammar[frame.mode].first_wins);
        if cut.is_some() || !self.admitted.is_empty() {
            opening.state =
                self.cache.automaton.start_admitting(frame, context, &self.admitted, cut);
        }
        Ok(opening)
    }

    /// The first move that applies where the level's text ends.
    pub(super) fn move_at_end(&mut self) -> Result<Option<RuleId>, Stopped> {
        let context = self.context();
        let start = self.cache.automaton.start(&self.boundary.stack.top, context);
        let Some(conditions) = start.conditions else { return Ok(None) };
        for index in 0..self.cache.automaton.conditions(conditions).list.len() {
            let rule = self.cache.automaton.conditions(conditions).list[index].rule;
            if self.grammar[rule].kind == RuleKind::Move && self.move_applies(rule, true, &mut 0)? {
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }

    /// Its `^` and `at entry` hold.
    fn move_applies(
        &mut self,
        id: RuleId,
        at_end: bool,
        looked: &mut usize,
    ) -> Result<bool, Stopped> {
        let rule = &self.grammar[id];
        self.spend_on_loop_rule(id, rule.actions.len())?;
        if self.boundary.passes_over(&rule.actions, at_end) {
            return Ok(false);
        }
        if let Some(ahead) = &rule.guards.ahead
            && !self.holds_ahead(id, ahead, self.at, looked)?
        {
            return Ok(false);
        }
        let Some(behind) = &rule.guards.behind else { return Ok(true) };
        let params = self.boundary.stack.top.params.as_ref();
        let state = self.cache.lookaround.start(id, Side::Behind, behind, params);
        self.holds_behind(id, state)
    }

    /// The rule that wins if the token ends at `at`, in `state`.
    #[inline]
    pub(super) fn winner(
        &mut self,
        state: StateId,
        at: usize,
        looked: &mut usize,
    ) -> Result<Option<Kind>, Stopped> {
        let grammar = self.grammar;
        let mut index = 0;
        while let Some(&kind) = self.cache.automaton.state(state).accepts.get(index) {
            let rule = kind.rule().expect("a rule accepts");
            match &grammar[rule].guards.ahead {
                Some(ahead) if !self.holds_ahead(rule, ahead, at, looked)? => index += 1,
                _ => return Ok(Some(kind)),
            }
        }
        Ok(None)
    }

    fn holds_ahead(
        &mut self,
        rule: RuleId,
        ahead: &Expr,
        at: usize,
        looked: &mut usize,
    ) -> Result<bool, Stopped> {
        let params = self.boundary.stack.top.params.as_ref();
        let state = self.cache.lookaround.start(rule, Side::Ahead, ahead, params);
        let outcome = self.look_ahead(self.memory.outer.len(), rule, state, self.at..at)?;
        *looked = (*looked).max(outcome.looked as usize);
        Ok(outcome.matched)
    }

    fn holds_behind(&mut self, rule: RuleId, state: State) -> Result<bool, Stopped> {
        let outcome = self.look_behind(self.memory.outer.len(), rule, state, self.at)?;
        self.looked_back = self.looked_back.min(outcome.looked as usize);
        Ok(outcome.matched)
    }

    /// From the end of `token`, with the memo of the level at `nesting`.
    #[inline]
    pub(super) fn look_ahead(
        &mut self,
        nesting: usize,
        rule: RuleId,
        state: State,
        token: Range<usize>,
    ) -> Result<Outcome, Stopped> {
        let memo = &mut self.memory.outer.get_mut(nesting).unwrap_or(&mut self.memory.level).ahead;
        memo.begin(token.start >> self.tuning.memo_shift);
        let scan = self.cache.lookaround.scan_ahead(
            state,
            &mut self.text,
            token.end,
            memo,
            &mut self.budget,
        );
        let (outcome, read) = scan.map_err(|stop| self.stopped(stop, rule))?;
        self.scanned += read as u64;
        Ok(outcome)
    }

    pub(super) fn look_behind(
        &mut self,
        nesting: usize,
        rule: RuleId,
        state: State,
        at: usize,
    ) -> Result<Outcome, Stopped> {
        let memo = &mut self.memory.outer.get_mut(nesting).unwrap_or(&mut self.memory.level).behind;
        let scan =
            self.cache.lookaround.scan_behind(state, &mut self.text, at, memo, &mut self.budget);
        let (outcome, read) = scan.map_err(|stop| self.stopped(stop, rule))?;
        self.scanned += read as u64;
        Ok(outcome)
    }
}
