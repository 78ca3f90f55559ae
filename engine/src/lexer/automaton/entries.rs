//! What the table does in a row with a character: go on with the token, end it and start the next, or
//! stop.

use super::deferred::Deferred;
use super::step::{Derived, Step};
use super::{Automaton, Context, State};
use crate::grammar::{Action, ModeId, Otherwise, Rule};
use crate::lexer::kind::Kind;
use crate::lexer::stack::Frame;
use crate::lexer::table::{Entry, StateId};
use crate::regex::TermId;

impl Automaton {
    pub(super) fn entry_for(&mut self, row: StateId, c: char) -> Derived<Entry> {
        let (state, deferred) = self.split(row);
        let entry = match self.doubt_after(deferred.doubt, c, &[]) {
            None => None,
            Some(doubt) => match self.successor(state, c)? {
                Some(entry) => self.deferring(entry, Deferred { doubt, ..deferred }),
                None => self.folded_entry(state, deferred, doubt != TermId::NOTHING, c)?,
            },
        };
        match entry {
            Some(entry) => Ok(entry),
            None if row == state => self.stop_entry(state, c),
            None => Ok(Entry::STOP),
        }
    }

    /// The entry with which the token takes `c`, if it can. Many rows ask for the same one, so it is
    /// kept.
    fn successor(&mut self, state: StateId, c: char) -> Derived<Option<Entry>> {
        if let Some(known) = self.known_entry(state, c) {
            return Ok(Some(known).filter(|known| known.continues() || known.is_undecided()));
        }
        let key = &self.states[state.index()].key;
        let Step { key, undecided } =
            key.step(&self.grammar, &mut self.terms, c, self.has_anchors)?;
        if key.live.is_empty() {
            if self.state(state).accepts.is_empty() {
                self.keep_entry(state, c, Entry::STOP);
            }
            return Ok(None);
        }
        let next = self.intern(key);
        let entry = if undecided { Entry::undecided(next) } else { self.table.entry_to(next) };
        self.keep_entry(state, c, entry);
        Ok(Some(entry))
    }

    /// The entry that ends the token before `c` and starts the next, if the table can do all that.
    /// `in_doubt` says that `c` does not settle the earlier guesses.
    fn folded_entry(
        &mut self,
        state: StateId,
        deferred: Deferred,
        in_doubt: bool,
        c: char,
    ) -> Derived<Option<Entry>> {
        let (grammar, mut doubts) = (self.grammar.clone(), Vec::new());
        let Some(kind) = self.likely_winner(state, c, &mut doubts)? else { return Ok(None) };
        let (rule, key) = (&grammar[kind.rule().expect("a rule accepts")], &self.state(state).key);
        let (last, anchored, has_params) = (key.last, key.ends_line(c), key.frame.params.is_some());
        let stack = self.stack_after(rule, &key.frame, deferred.below);
        let Some((frame, mut below)) = stack.filter(|_| !needs_scanner(rule, kind)) else {
            return Ok(None);
        };
        let at_line_start = || last.is_some_and(|last| last.starts_line(Some(c)));
        let context = self.context(at_line_start, rule.targets().next().is_some());
        let mut first = self.first_entry(&frame, context, c, anchored, &mut doubts)?;
        let mut changes_stack = !rule.actions.is_empty();
        if first.is_none()
            && !changes_stack
            && grammar[frame.mode].otherwise == Otherwise::Pop
            && let Some(mode) = below.take()
        {
            first = self.first_entry(&Frame::plain(mode), context, c, anchored, &mut doubts)?;
            changes_stack = true;
        }
        let guesses = !doubts.is_empty();
        if (in_doubt || guesses) && (changes_stack || has_params) {
            return Ok(None);
        }
        let defers = (guesses && !in_doubt) || (below.is_some() && deferred.below.is_none());
        Ok(first.and_then(|first| {
            let doubt = self.doubt_after(deferred.doubt, c, &doubts)?;
            self.deferring(first, Deferred { below, doubt })?.emitting(kind, defers)
        }))
    }

    /// The rule that wins if the token ends before `c`. A guard that `c` does not decide is guessed to
    /// say what it would at the end of the text: `before` fails, and `not before` holds.
    fn likely_winner(
        &mut self,
        state: StateId,
        c: char,
        doubts: &mut Vec<TermId>,
    ) -> Derived<Option<Kind>> {
        let State { key, accepts, .. } = &self.states[state.index()];
        for (&kind, rule) in accepts.iter().filter_map(|kind| Some((kind, kind.rule()?))) {
            let guard = key.guard_after(&self.grammar, &mut self.terms, rule, c)?;
            let holds = self.terms.nullable(guard);
            let doubt = if holds { self.terms.not(guard) } else { guard };
            doubts.extend((doubt != TermId::NOTHING).then_some(doubt));
            if holds {
                return Ok(Some(kind));
            }
        }
        Ok(None)
    }

    /// The top of the stack and [`Deferred::below`] after a rule's actions, if the table can take them.
    /// The colour of the modes must stay as it is.
    fn stack_after(
        &self,
        rule: &Rule,
        frame: &Frame,
        below: Option<ModeId>,
    ) -> Option<(Frame, Option<ModeId>)> {
        let backdrop = |mode: ModeId| self.grammar[mode].backdrop;
        let keeps_colour = |mode| backdrop(mode) == backdrop(frame.mode);
        let (top, below) = match &rule.actions[..] {
            [] => return Some((frame.clone(), below)),
            [Action::Pop] => (below?, None),
            [Action::Push(to)]
                if (to.arguments.is_empty() && below.is_none() && frame.params.is_none())
                    && (backdrop(to.mode).is_none() || keeps_colour(to.mode)) =>
            {
                (to.mode, Some(frame.mode))
            }
            _ => (rule.plain_switch().filter(|&mode| keeps_colour(mode))?, below),
        };
        Some((Frame::plain(top), below))
    }

    /// The entry with which a token starts with `c`. Moves and rules that look behind are guessed not to
    /// apply. `anchored` says that `$` holds before `c`.
    fn first_entry(
        &mut self,
        frame: &Frame,
        context: Context,
        c: char,
        anchored: bool,
        doubts: &mut Vec<TermId>,
    ) -> Derived<Option<Entry>> {
        let start = self.start_keeping_cache(frame, context);
        for condition in
            start.conditions.map_or(vec![], |index| self.conditions(index).list.clone())
        {
            let derived = self.terms.derive_at(condition.term, c, anchored);
            let doubt = derived.map_err(|stop| (stop, condition.rule))?;
            doubts.extend((doubt != TermId::NOTHING).then_some(doubt));
        }
        self.successor(start.state, c)
    }
}

/// Whether a token takes work beyond its actions.
#[inline]
pub(super) fn needs_scanner(rule: &Rule, kind: Kind) -> bool {
    let groups_need_more = kind.may_capture() && (rule.expr.has_param() || rule.expr.has_region());
    groups_need_more || !rule.messages.is_empty() || rule.embed.is_some()
}
