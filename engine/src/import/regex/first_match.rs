//! Searches for a line on which a translation's longest match is not Oniguruma's first match.
//!
//! Both expressions are run as lists of threads, as in Pike's matcher, on all lines at once: a
//! state has the two lists, and a step takes one set of characters that no thread tells apart.
//! The original's threads are in the order in which Oniguruma would try them. A thread carries the
//! look-aheads that it has passed as a condition, which the later characters decide.
//!
//! For `a?(ab)?` after `a`, the original has a thread that has matched, and drops the one inside
//! `ab`, which comes after it. The translation keeps both. After `ab` their matches differ.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::backtracking::Laziness;
use super::condition::{Cond, Side};
use super::node::{Node, Re, holds};
use super::sets::Set;
use super::{Arena, Inexact, TooHard};

/// The work for one search.
const STEPS: usize = 100_000;
const STEPS_PER_NODE: usize = 200;
/// Nodes in a look-around from which its answer is first guessed.
const LONG_LOOK: u32 = 30;

/// What a thread has left to match: an index into `Search::stacks`, or `None` for nothing.
type Stack = Option<usize>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    Match(Re),
    /// The items of a sequence from an index on.
    Items(Re, usize),
    /// The further rounds of a repetition, which are left out after a round that was empty.
    Rounds(Re),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Progress {
    /// It waits for a character of the set.
    Before(Set, Stack),
    /// It has matched. A longer match has a greater number, in either list of a state.
    Matched(u32),
}

type Thread = (Progress, Cond);
/// The threads of the original, and those of the translation.
type State = [Vec<Thread>; 2];

/// The number of the matches that end at the current place, until a state is renumbered.
const HERE: u32 = u32::MAX;

/// What look-behinds see.
#[derive(Clone, Copy)]
struct Behind {
    last: Set,
    /// The answer for all that is asked of more than the last character. Both answers are tried.
    guess: bool,
}

struct Search<'a> {
    arena: &'a mut Arena,
    stacks: Vec<(Task, Stack)>,
    stack_ids: FxHashMap<(Task, Stack), usize>,
    /// The sets that look-behinds ask about.
    behind_sets: Vec<Re>,
    has_guessed: bool,
}

impl Arena {
    /// Makes a note if the translation of an alternative can end elsewhere than Oniguruma's match.
    /// There must be no notes yet.
    pub(super) fn check_extent(&mut self, alternative: Re) {
        // The search takes the translation of an atomic group on trust, so each is searched alone.
        let (mut parts, mut due) = (vec![alternative], vec![alternative]);
        while let Some(re) = due.pop() {
            let node = self.node(re);
            if let Node::Atomic(body) = node {
                parts.extend(self.as_run(body).is_none().then_some(body));
            }
            due.extend(
                node.children().into_iter().filter(|&it| self.holds(it, holds::BACKTRACKING)),
            );
        }
        parts.retain(|&part| self.holds(part, holds::TEXT));
        let note = parts.into_iter().find_map(|part| {
            // Long look-arounds multiply the states, and mostly the two agree whatever those say.
            let [rough, exact] = [LONG_LOOK, u32::MAX].map(|it| self.for_search(part, it));
            let mut differs = self.translation_differs(rough);
            if rough != exact && !matches!(differs, Ok(false)) {
                differs = self.translation_differs(exact);
            }
            differs.map_or(Some(Inexact::Unchecked), |it| it.then_some(Inexact::Greedy))
        });
        self.notes = note.into_iter().collect();
    }

    /// `re` without groups, with a parameter's pattern for its text, and with a look-behind whose
    /// answer the search guesses for each look-around of more than `longest_look` nodes.
    fn for_search(&mut self, re: Re, longest_look: u32) -> Re {
        match self.node(re) {
            Node::Mark(_, body) | Node::Param(_, body) => self.for_search(body, longest_look),
            Node::Look { .. } if self.facts(re).size > longest_look => {
                let any = self.set(Set::IN_LINE);
                let guessed = self.seq(&[any, any]);
                self.look(Side::Behind, false, guessed)
            }
            _ => self.map(re, |arena, child| arena.for_search(child, longest_look)),
        }
    }

    fn translation_differs(&mut self, re: Re) -> Result<bool, TooHard> {
        self.within_budget(STEPS + STEPS_PER_NODE * self.facts(re).size as usize, |arena| {
            let original = arena.with_looks_in_line(re);
            let original = arena.without_backtracking(original, &[], Laziness::Kept);
            let translation = arena.in_line(re, false);
            let translation = arena.with_first_alternatives(translation, &[]);
            let translation = arena.without_backtracking(translation, &[], Laziness::Exact);
            let translation = arena.with_final_word_end(translation);
            let [original, translation] =
                [original, translation].map(|it| arena.with_conditions(it));
            let (original, translation) = (arena.bounded(original)?, arena.bounded(translation)?);
            arena.first_match_differs(original, translation)
        })
    }

    /// Whether the first match of `original` can end elsewhere than the longest of `translation`.
    /// Their look-arounds must have become conditions. Only `original` can take a line break as a
    /// character, and lines on which it may do so are passed over.
    fn first_match_differs(&mut self, original: Re, translation: Re) -> Result<bool, TooHard> {
        let (mut behind_sets, mut due) = (Vec::new(), vec![original, translation]);
        while let Some(re) = due.pop() {
            self.spend(1)?;
            if let Node::Assert(Side::Behind, cond) = self.node(re) {
                behind_sets.push(self.set(self.condition(cond).next));
            }
            due.extend(self.node(re).children());
        }
        behind_sets.sort_unstable();
        behind_sets.dedup();
        let (stacks, stack_ids) = Default::default();
        Search { arena: self, stacks, stack_ids, behind_sets, has_guessed: false }
            .run([original, translation])
    }
}

impl Search<'_> {
    fn run(&mut self, expressions: [Re; 2]) -> Result<bool, TooHard> {
        let start = expressions.map(|re| {
            vec![(Progress::Before(Set::ALL, self.push(Task::Match(re), None)), Cond::TRUE)]
        });
        // The first step is over the character before the match, which may be the line's edge.
        let (mut due, mut seen) = (VecDeque::from([(start, Set::ALL)]), FxHashSet::default());
        while let Some((state, characters)) = due.pop_front() {
            for last in self.character_sets(&state, characters)? {
                for guess in [false, true] {
                    self.has_guessed = false;
                    let next = self.step(&state, Behind { last, guess })?;
                    if seen.insert(next.clone()) {
                        if self.differs_at_line_end(&next)? {
                            return Ok(true);
                        }
                        due.push_back((next, Set::IN_LINE));
                    }
                    if !self.has_guessed {
                        break;
                    }
                }
            }
        }
        Ok(false)
    }

    /// Splits `characters` so that all those of one set lead to the same state.
    fn character_sets(&mut self, state: &State, characters: Set) -> Result<Vec<Set>, TooHard> {
        let mut expressions = self.behind_sets.clone();
        for &(progress, cond) in state.iter().flatten() {
            let condition = self.arena.condition(cond).clone();
            expressions.extend(condition.guards.iter().map(|guard| guard.re));
            expressions.extend((cond != Cond::TRUE).then(|| self.arena.set(condition.next)));
            if let Progress::Before(set, _) = progress {
                expressions.push(self.arena.set(set));
            }
        }
        self.arena.partition(Side::Ahead, characters, &expressions)
    }

    /// What is left of `cond` after one of `characters`, if it can still hold.
    fn after(&mut self, cond: Cond, characters: Set) -> Result<Option<Cond>, TooHard> {
        if cond == Cond::TRUE {
            return Ok(Some(cond));
        }
        Ok(self.arena.step(Side::Ahead, cond, characters)?.first().map(|&(_, rest)| rest))
    }

    fn step(&mut self, state: &State, behind: Behind) -> Result<State, TooHard> {
        let mut next = State::default();
        for (threads, new) in state.iter().zip(&mut next) {
            self.arena.spend(threads.len() / 8)?;
            let mut seen = FxHashSet::default();
            for &(progress, cond) in threads {
                if let Progress::Before(set, _) = progress
                    && !self.arena.sets.meet(set, behind.last)
                {
                    continue;
                }
                match (progress, self.after(cond, behind.last)?) {
                    (_, None) => {}
                    (Progress::Matched(_), Some(cond)) => new.push((progress, cond)),
                    (Progress::Before(_, stack), Some(cond)) => {
                        self.follow(stack, cond, behind, &mut seen, new)?
                    }
                }
            }
        }
        Ok(simplified(next))
    }

    fn push(&mut self, task: Task, below: Stack) -> Stack {
        Some(*self.stack_ids.entry((task, below)).or_insert_with(|| {
            self.stacks.push((task, below));
            self.stacks.len() - 1
        }))
    }

    /// Adds the threads that `stack` leads to without taking a character, the preferred first.
    fn follow(
        &mut self,
        stack: Stack,
        cond: Cond,
        behind: Behind,
        seen: &mut FxHashSet<(Stack, Cond, u32)>,
        threads: &mut Vec<Thread>,
    ) -> Result<(), TooHard> {
        // The number counts the innermost rounds that have taken nothing so far.
        let mut due = vec![(stack, cond, 0)];
        while let Some(way @ (stack, cond, empty_rounds)) = due.pop() {
            self.arena.spend(1)?;
            if cond == Cond::FALSE || !seen.insert(way) {
                continue;
            }
            let Some((task, below)) = stack.map(|at| self.stacks[at]) else {
                threads.push((Progress::Matched(HERE), cond));
                continue;
            };
            let (re, from) = match task {
                Task::Rounds(_) if empty_rounds > 0 => {
                    due.push((below, cond, empty_rounds - 1));
                    continue;
                }
                Task::Match(re) | Task::Rounds(re) => (re, 0),
                Task::Items(re, from) => (re, from),
            };
            let past = (below, cond, empty_rounds);
            let mut into = |search: &mut Self, re, below| {
                due.push((search.push(Task::Match(re), below), cond, empty_rounds));
            };
            match self.arena.node(re) {
                Node::Nothing => {}
                Node::Empty => due.push(past),
                Node::Set(set) => threads.push((Progress::Before(set, below), cond)),
                Node::Seq(items) if from + 1 == items.len() => into(self, items[from], below),
                Node::Seq(items) => {
                    let rest = self.push(Task::Items(re, from + 1), below);
                    into(self, items[from], rest);
                }
                Node::Alt(items) => items.iter().rev().for_each(|&item| into(self, item, below)),
                Node::Assert(Side::Ahead, more) => {
                    due.push((below, self.arena.both(Side::Ahead, cond, more), empty_rounds));
                }
                Node::Assert(Side::Behind, asked) => {
                    due.extend(self.holds_behind(asked, behind).then_some(past));
                }
                node @ (Node::Repeat { body, min, max } | Node::Lazy { body, min, max }) => {
                    let is_lazy = matches!(node, Node::Lazy { .. });
                    let repeat = if is_lazy { Arena::lazy } else { Arena::repeat };
                    let more =
                        repeat(self.arena, body, min.saturating_sub(1), max.map(|it| it - 1));
                    if min > 0 {
                        let rest = self.push(Task::Match(more), below);
                        into(self, body, rest);
                        continue;
                    }
                    let rest = self.push(Task::Rounds(more), below);
                    let round = (self.push(Task::Match(body), rest), cond, empty_rounds + 1);
                    due.extend(if is_lazy { [round, past] } else { [past, round] });
                }
                // The run of `(?~…)`, which is greedy.
                Node::Minus(..) => {
                    due.extend(self.arena.facts(re).always_empty.then_some(past));
                    for set in self.arena.partition(Side::Ahead, Set::IN_LINE, &[re])? {
                        let c = self.arena.sets.ranges(set)[0].0;
                        let rest = self.arena.derivative(Side::Ahead, re, c)?;
                        threads.push((
                            Progress::Before(set, self.push(Task::Match(rest), below)),
                            cond,
                        ));
                    }
                }
                _ => return Err(TooHard),
            }
        }
        Ok(())
    }

    fn holds_behind(&mut self, cond: Cond, Behind { last, guess }: Behind) -> bool {
        let condition = self.arena.condition(cond);
        let guards = condition.guards.iter().map(|guard| !guard.negated);
        let wanted = Vec::from_iter(guards.chain(condition.at_entry).chain(condition.at_start));
        self.has_guessed |= !wanted.is_empty();
        self.arena.sets.meet(condition.next, last) && wanted.iter().all(|&it| it == guess)
    }

    fn differs_at_line_end(&mut self, [original, translation]: &State) -> Result<bool, TooHard> {
        let (mut first, mut longest) = (None, None);
        for &(progress, cond) in original {
            match progress {
                Progress::Before(set, _) if self.arena.sets.has_break(set) => return Ok(false),
                Progress::Matched(end) if self.after(cond, Set::BREAK)? == Some(Cond::TRUE) => {
                    first = Some(end);
                    break;
                }
                _ => {}
            }
        }
        for &(progress, cond) in translation {
            if let Progress::Matched(end) = progress
                && self.after(cond, Set::BREAK)? == Some(Cond::TRUE)
            {
                longest = longest.max(Some(end));
            }
        }
        Ok(first != longest)
    }
}

/// Drops the threads that cannot win, and numbers the matches from 0, so that there are finitely
/// many states.
fn simplified([mut original, mut translation]: State) -> State {
    // The translation's threads are put in its own order of preference: the longest match first.
    translation.sort_unstable_by_key(|&(progress, cond)| match progress {
        Progress::Matched(end) => (Some(HERE - end), progress, cond.0),
        Progress::Before(..) => (None, progress, cond.0),
    });
    let mut ends = Vec::new();
    for threads in [&mut original, &mut translation] {
        let (mut conditions, mut is_decided) = (FxHashSet::default(), false);
        threads.retain(|&(progress, cond)| match progress {
            _ if is_decided => false,
            Progress::Before(..) => true,
            Progress::Matched(end) => {
                is_decided = cond == Cond::TRUE;
                let is_new = conditions.insert(cond);
                ends.extend(is_new.then_some(end));
                is_new
            }
        });
    }
    ends.sort_unstable();
    ends.dedup();
    for (progress, _) in original.iter_mut().chain(&mut translation) {
        if let Progress::Matched(end) = progress {
            *end = ends.partition_point(|it| it < end) as u32;
        }
    }
    [original, translation]
}
