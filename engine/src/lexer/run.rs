//! What one call of the scanner found.

use std::ops::Range;

use super::automaton::{Context, Stopped};
use super::boundary::RegionKind;
use super::kind::{GrammarId, RawToken};
use super::paint::Group;
use super::stack::{Frame, Stack};
use crate::budget::Stop;
use crate::grammar::{Grammar, ModeId, RuleId};
use crate::regex::Params;
use crate::{Severity, Style};

#[derive(Default)]
pub(crate) struct Run {
    pub start: usize,
    /// Neighbouring unmatched characters are one token.
    pub tokens: Vec<RawToken>,
    /// Whether the first token is the rest of the unmatched input that the run before ended with.
    pub continues: bool,
    /// Each holds from the token with this index on. The first is that of the first token.
    pub(super) scopes: Vec<(usize, Scope)>,
    /// The parameters that tokens' inner labels depend on, by the end of the token.
    pub(super) params: Vec<(u32, Params)>,
    /// The groups of tokens that have regions, by the end of the token.
    pub(super) groups: Vec<(u32, GroupsWithGuests)>,
    /// The moves that were made, each with its offset.
    pub moves: Vec<(usize, GrammarId, RuleId)>,
    pub problems: Vec<Problem>,
    /// Unmatched bytes at the start that go on with a problem from before the run.
    pub carried: usize,
    /// The end of the text that the tokens depend on; the end of the text counts as a byte.
    pub looked: usize,
    /// The start of the text that they depend on, apart from the character before it.
    pub looked_back: usize,
    /// The least depth that the stack had.
    pub lowest: u32,
    /// The tokens that pushed the modes now above that depth.
    pub openers: Vec<Range<usize>>,
}

/// The inside of a token that has `(in …)` groups. Its guests' tokens stay as the scanner found them,
/// since a group for each would take five times the memory.
#[derive(Default)]
pub(super) struct GroupsWithGuests {
    pub groups: Vec<Group>,
    /// The tokens of all its regions, one region after another.
    pub guests: Run,
}

/// Where a token was matched.
#[derive(Clone, Copy)]
pub(crate) struct Scope {
    pub grammar: GrammarId,
    /// That of the first token in the scope. The table makes `switch` moves without noting them.
    pub(super) mode: ModeId,
    /// The colour of text that has none of its own.
    pub backdrop: Option<Style>,
    pub(super) region: Option<RegionKind>,
    /// The number of regions that it is in.
    pub nesting: u8,
}

impl Scope {
    /// Whether its tokens differ from those of `other` in their mode at most.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        (self.grammar, self.backdrop, self.nesting)
            == (other.grammar, other.backdrop, other.nesting)
            && self.region == other.region
    }

    /// Whether it is in a region that gives no diagnostics.
    pub fn is_foreign(&self) -> bool {
        self.region.is_some_and(|region| region != RegionKind::Checked)
    }
}

impl Run {
    pub(super) fn restart(&mut self, start: usize, stack: &Stack, scope: Scope) {
        (self.start, self.carried, self.continues) = (start, 0, false);
        (self.looked, self.looked_back, self.lowest) = (start + 1, start, stack.depth());
        self.tokens.clear();
        self.scopes.clear();
        self.scopes.push((0, scope));
        self.params.clear();
        self.groups.clear();
        self.moves.clear();
        self.problems.clear();
        self.openers.clear();
    }

    /// The tokens that follow are matched in `scope`.
    pub(super) fn note_scope(&mut self, scope: Scope) {
        match self.scopes.last_mut() {
            Some((first, last)) if *first == self.tokens.len() => *last = scope,
            _ => self.scopes.push((self.tokens.len(), scope)),
        }
    }

    /// Puts a token with a scope of its own before all others.
    pub(super) fn prepend(&mut self, token: RawToken, scope: Scope) {
        self.tokens.insert(0, token);
        self.scopes.iter_mut().for_each(|(first, _)| *first += 1);
        self.scopes.insert(0, (0, scope));
    }

    /// Moves the tokens of `later`, with their scopes and insides, to the end of its own.
    pub(super) fn take_tokens_of(&mut self, later: &mut Self) {
        let count = self.tokens.len();
        self.scopes.extend(later.scopes.drain(..).map(|(first, scope)| (count + first, scope)));
        if count == 0 {
            std::mem::swap(&mut self.tokens, &mut later.tokens);
        }
        self.tokens.append(&mut later.tokens);
        self.params.append(&mut later.params);
        self.groups.append(&mut later.groups);
    }

    /// Drops the last token.
    pub(super) fn pop(&mut self) {
        self.tokens.pop();
        self.scopes.truncate(self.scopes.partition_point(|&(first, _)| first < self.tokens.len()));
    }

    /// All tokens, in stretches that each have one scope. None is empty.
    pub fn scopes(&self) -> impl DoubleEndedIterator<Item = (Scope, &[RawToken])> {
        (0..self.scopes.len()).filter_map(|index| {
            let (first, scope) = self.scopes[index];
            let end = self.scopes.get(index + 1).map_or(self.tokens.len(), |(next, _)| *next);
            (first < end).then(|| (scope, &self.tokens[first..end]))
        })
    }
}

/// What a list that is ordered by the ends of tokens has for `token`.
pub(super) fn noted_for<T>(list: &[(u32, T)], token: RawToken) -> Option<&T> {
    Some(&list[list.binary_search_by_key(&token.end, |(end, _)| *end).ok()?].1)
}

/// Only the lexer's own grammar gives problems, so its ids are that grammar's.
#[derive(Clone)]
pub(crate) struct Problem {
    pub range: Range<usize>,
    pub cause: Cause,
}

#[derive(Clone)]
pub(crate) enum Cause {
    /// No rule matched at the start of the range.
    Unmatched(Attempt),
    /// One of a rule's `error` and `warning` actions.
    Action(RuleId, u32),
    /// The text or region ended with this mode open. The range is that of the token that pushed it,
    /// unless that lies before the run: then this has the depth by which to find it.
    Unclosed(Frame, Option<u32>),
}

/// What is needed to follow the rules again from a place.
#[derive(Clone)]
pub(crate) struct Attempt {
    pub(super) frame: Frame,
    pub(super) context: Context,
    /// The bytes from there to the end of the region, if the rules read that far.
    pub(super) room: Option<u32>,
}

impl Problem {
    pub fn is_error(&self, grammar: &Grammar) -> bool {
        match self.cause {
            Cause::Unmatched(_) | Cause::Unclosed(..) => true,
            Cause::Action(rule, index) => {
                grammar[rule].messages[index as usize].0 == Severity::Error
            }
        }
    }

    /// Moves it to the token that pushed its mode, if that is still to be done. `opener` finds the
    /// token for a depth, as of the start of the problem's run.
    pub fn placed(mut self, opener: impl FnOnce(u32) -> Range<usize>) -> Self {
        if let Cause::Unclosed(_, depth) = &mut self.cause
            && let Some(depth) = depth.take()
        {
            self.range = opener(depth);
        }
        self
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
    /// What comes next depends on text that has not arrived; see `Scanner::expect_more_text`.
    NeedsText,
    OverBudget(GrammarId, RuleId),
    StackLimit,
    TextLimit,
    /// A rule's `after` guard or `indent` had to look back at text that is no longer in memory:
    /// a stream keeps only its latest part.
    LookBehindLimit,
}

impl From<Stopped> for HaltReason {
    fn from(Stopped(stop, grammar, rule): Stopped) -> Self {
        match stop {
            Stop::TextDropped => Self::LookBehindLimit,
            Stop::Interrupted => Self::Interrupted,
            Stop::OverBudget => Self::OverBudget(grammar, rule),
        }
    }
}
