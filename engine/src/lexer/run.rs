//! What one call of the scanner found.

use std::ops::Range;

use super::automaton::Stopped;
use super::kind::RawToken;
use super::stack::{Frame, Stack};
use crate::Severity;
use crate::budget::Stop;
use crate::grammar::{Grammar, RuleId};
use crate::regex::Param;

/// All that lexing carries from one token to the next, apart from the text.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Boundary {
    pub stack: Stack,
    pub after_unmatched: bool,
}

#[derive(Default)]
pub(crate) struct Run {
    pub start: usize,
    /// Neighbouring unmatched characters are one token.
    pub tokens: Vec<RawToken>,
    /// The parameters that tokens' inner labels depend on, by the end of the token.
    pub params: Vec<(u32, Param)>,
    pub problems: Vec<Problem>,
    /// Unmatched bytes at the start that go on with a problem from before the run.
    pub carried: usize,
    /// The end of the text that the tokens depend on; the end of the text counts as a byte.
    pub looked: usize,
    /// The least depth that the stack had.
    pub lowest: u32,
    /// The tokens that pushed the modes now above that depth.
    pub openers: Vec<Range<usize>>,
}

impl Run {
    pub fn restart(&mut self, start: usize, stack: &Stack) {
        (self.start, self.carried, self.looked, self.lowest) = (start, 0, start + 1, stack.depth());
        self.tokens.clear();
        self.params.clear();
        self.problems.clear();
        self.openers.clear();
    }

    pub fn param_of(&self, token: RawToken) -> Option<&Param> {
        let index = self.params.binary_search_by_key(&token.end, |&(end, _)| end).ok()?;
        Some(&self.params[index].1)
    }
}

#[derive(Clone)]
pub(crate) struct Problem {
    pub range: Range<usize>,
    pub cause: Cause,
}

#[derive(Clone)]
pub(crate) enum Cause {
    /// No rule of this mode matched at the start of the range.
    Unmatched(Frame),
    /// One of a rule's `error` and `warning` actions.
    Action(RuleId, u32),
}

impl Problem {
    pub fn is_error(&self, grammar: &Grammar) -> bool {
        match self.cause {
            Cause::Unmatched(_) => true,
            Cause::Action(rule, index) => {
                grammar[rule].messages[index as usize].0 == Severity::Error
            }
        }
    }
}

/// Why lexing cannot go on at `at`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Halt {
    pub at: usize,
    pub reason: HaltReason,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HaltReason {
    Interrupted,
    OverBudget(RuleId),
    StackLimit,
    TextLimit,
}

impl From<Stopped> for HaltReason {
    fn from(Stopped(stop, rule): Stopped) -> Self {
        match stop {
            Stop::Interrupted => Self::Interrupted,
            Stop::OverBudget => Self::OverBudget(rule),
        }
    }
}
