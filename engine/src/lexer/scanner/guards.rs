//! Guards, as far as the table leaves them to the scanner: which moves and rules may start at a
//! place, and which rule wins at a token's end.

use std::ops::Range;

use super::Scanner;
use super::level::Level;
use crate::budget::Stop;
use crate::grammar::{RuleId, RuleKind};
use crate::lexer::automaton::{Choice, Condition, Context, Stopped};
use crate::lexer::kind::Kind;
use crate::lexer::lookaround::{Side, State};
use crate::lexer::memo::{Outcome, nearby_bytes};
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
            Some(conditions) if !self.may_meet(conditions) => Ok(plain),
            Some(conditions) => self.choose_opening(conditions, context, plain),
        }
    }

    /// Whether the next character allows any of the conditions.
    #[inline(always)]
    fn may_meet(&mut self, conditions: u32) -> bool {
        let first = self.cache.automaton.conditions(conditions).first;
        self.text.char_at(self.at).is_some_and(|c| first.allows(c))
    }

    /// Most conditions are decided by the characters on either side, and are then not tried again.
    #[inline(never)]
    fn choose_opening(
        &mut self,
        conditions: u32,
        context: Context,
        plain: Opening,
    ) -> Result<Opening, Stopped> {
        let at = self.at;
        let around = match (self.text.bytes_from(at).first(), self.text.byte_before(at)) {
            (Some(&next), Some(last)) if (last | next).is_ascii() && self.tuning.fast_path => {
                [last, next]
            }
            _ => return Ok(self.try_conditions(conditions, context, plain)?.0),
        };
        self.looked_back = self.looked_back.min(at - 1);
        let plain = Opening { looked: at + 1, ..plain };
        let left = match self.cache.automaton.choice(conditions, around) {
            Some(Choice::Made { state, movement }) => {
                if !movement.map_or(Ok(false), |rule| self.is_passed_over(rule, false))? {
                    return Ok(Opening { state, movement, ..plain });
                }
                conditions
            }
            Some(Choice::Among(left)) => left,
            None if self.cache.automaton.has_room_to_spare() => {
                return self.first_choice(conditions, around, context, plain);
            }
            None => conditions,
        };
        Ok(self.try_conditions(left, context, plain)?.0)
    }

    /// Tries the conditions, and notes what the bytes `around` the place say of them.
    #[cold]
    fn first_choice(
        &mut self,
        conditions: u32,
        around: [u8; 2],
        context: Context,
        plain: Opening,
    ) -> Result<Opening, Stopped> {
        let ([last, next], in_crlf) = (around.map(char::from), around == *b"\r\n");
        let (grammar, mut left) =
            (self.grammar, self.cache.automaton.conditions(conditions).list.clone());
        left.retain(|condition| condition.first.allows(next));
        self.budget.read_to(self.at);
        let mut kept = Vec::new();
        for condition in left {
            let (id, rule) = (condition.rule, &grammar[condition.rule]);
            let ahead = rule.guards.ahead.as_ref().filter(|_| rule.kind == RuleKind::Move);
            let guards =
                [(Side::Ahead, ahead, next), (Side::Behind, rule.guards.behind.as_ref(), last)];
            let mut verdicts = [Some(true); 2];
            for ((side, guard, c), verdict) in guards.into_iter().zip(&mut verdicts) {
                let Some(guard) = guard else { continue };
                let (lookaround, params) =
                    (&mut self.cache.lookaround, self.boundary.stack.top.params.as_ref());
                let state = lookaround.start(id, side, guard, params);
                let stepped = lookaround.decide_by(state, c, in_crlf, &mut self.budget);
                *verdict = stepped.map_err(|stop| self.stopped(stop, id))?;
            }
            if !verdicts.contains(&Some(false)) {
                kept.push(condition.holding(!verdicts.contains(&None)));
            }
        }
        // Conditions after a move are tried only if the rule against loops passes it over.
        let is_move = |condition: &Condition| grammar[condition.rule].kind == RuleKind::Move;
        let tried = kept.iter().position(is_move).map_or(kept.len(), |index| index + 1);
        let is_decided = kept[..tried].iter().all(|condition| condition.holds);
        let generation = self.cache.automaton.generation();
        let left = self.cache.automaton.add_conditions(kept);
        let (opening @ Opening { state, movement, .. }, passed_over) =
            self.try_conditions(left, context, plain)?;
        if self.cache.automaton.generation() == generation {
            let is_made = is_decided && !passed_over;
            let choice =
                if is_made { Choice::Made { state, movement } } else { Choice::Among(left) };
            self.cache.automaton.note_choice(conditions, around, choice);
        }
        Ok(opening)
    }

    /// Also says whether the rule against loops passed over a move.
    #[inline(never)]
    fn try_conditions(
        &mut self,
        conditions: u32,
        context: Context,
        mut opening: Opening,
    ) -> Result<(Opening, bool), Stopped> {
        let all = self.cache.automaton.conditions(conditions);
        let Some(c) = self.text.char_at(self.at) else { return Ok((opening, false)) };
        let Some(first_rule) = all.list.first().map(|condition| condition.rule) else {
            return Ok((opening, false));
        };
        let count = all.list.len();
        self.budget.read_to(self.at);
        self.spend_on(first_rule, count as u64 / 4)?;
        self.admitted.clear();
        // Many rules in a row often share one look-behind, through a `let`.
        let (mut last, mut passed_over) = (None, false);
        for index in 0..count {
            let condition = self.cache.automaton.conditions(conditions).list[index];
            let rule = &self.grammar[condition.rule];
            if !condition.first.allows(c) {
                continue;
            }
            if rule.kind == RuleKind::Move {
                if self.is_passed_over(condition.rule, false)? {
                    passed_over = true;
                } else if condition.holds || self.move_holds(condition.rule, &mut opening.looked)? {
                    opening.movement = Some(condition.rule);
                    break;
                }
                continue;
            }
            if condition.holds {
                self.admitted.push(condition.rule);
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
        Ok((opening, passed_over))
    }

    /// The first move that applies where the level's text ends.
    pub(super) fn move_at_end(&mut self) -> Result<Option<RuleId>, Stopped> {
        let context = self.context();
        let start = self.cache.automaton.start(&self.boundary.stack.top, context);
        let Some(conditions) = start.conditions else { return Ok(None) };
        for index in 0..self.cache.automaton.conditions(conditions).list.len() {
            let rule = self.cache.automaton.conditions(conditions).list[index].rule;
            if self.grammar[rule].kind == RuleKind::Move
                && !self.is_passed_over(rule, true)?
                && self.move_holds(rule, &mut 0)?
            {
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }

    /// Whether the rule against loops forbids a move.
    fn is_passed_over(&mut self, id: RuleId, at_end: bool) -> Result<bool, Stopped> {
        let actions = &self.grammar[id].actions;
        self.spend_on_loop_rule(id, actions.len())?;
        Ok(self.boundary.passes_over(actions, at_end))
    }

    /// Its `^` and `at entry` hold.
    fn move_holds(&mut self, id: RuleId, looked: &mut usize) -> Result<bool, Stopped> {
        let rule = &self.grammar[id];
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
    #[inline(always)]
    pub(super) fn winner(
        &mut self,
        state: StateId,
        at: usize,
        looked: &mut usize,
    ) -> Result<Option<Kind>, Stopped> {
        let near = if self.tuning.fast_path { self.near_winner(state, at, looked) } else { None };
        near.map_or_else(|| self.any_winner(state, at, looked), Ok)
    }

    #[inline(never)]
    fn any_winner(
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
        if self.tuning.fast_path
            && let Some(holds) = self.holds_nearby(rule, at, looked)
        {
            return Ok(holds);
        }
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
        let (shift, lookaround) = (self.tuning.memo_shift, &mut self.cache.lookaround);
        let Level { ahead: memo, bookmarks, .. } = self.memory.level_mut(nesting);
        let scan = (self.at == self.bookmarked).then(|| (token.end, lookaround.fingerprint(state)));
        let bookmark = scan.and_then(|scan| lookaround.resume(*bookmarks.ahead.get(&scan)?));
        let (mut state, mut at) = bookmark.unwrap_or((state, token.end));
        let from = at;
        memo.begin(if bookmark.is_some() { at } else { token.start } >> shift);
        let outcome =
            lookaround.scan_ahead(&mut state, &mut self.text, &mut at, memo, &mut self.budget);
        if let Some(scan) = scan.filter(|_| outcome.is_ok() && at - token.end > nearby_bytes(shift))
        {
            bookmarks.ahead.insert(scan, lookaround.progress(state, at));
        }
        self.scanned += (at - from) as u64;
        outcome.map_err(|stop| self.stopped(stop, rule))
    }

    pub(super) fn look_behind(
        &mut self,
        nesting: usize,
        rule: RuleId,
        state: State,
        at: usize,
    ) -> Result<Outcome, Stopped> {
        let memo = &mut self.memory.level_mut(nesting).behind;
        let scan =
            self.cache.lookaround.scan_behind(state, &mut self.text, at, memo, &mut self.budget);
        let (outcome, read) = scan.map_err(|stop| self.stopped(stop, rule))?;
        self.scanned += read as u64;
        if self.is_start_dropped && outcome.looked == 0 {
            return Err(self.stopped(Stop::TextDropped, rule));
        }
        Ok(outcome)
    }
}
