//! Rules that are not a regex's own matches: where it fails, where it is about to match, and the
//! text up to there.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::backtracking::Laziness;
use super::condition::{Cond, Condition, Side};
use super::node::{Mark, Node, Re, holds};
use super::sets::Set;
use super::{Anchor, Arena, Branch, TooHard};

/// Steps for finding a place where two moves hold.
const COINCIDENCE_STEPS: usize = 20_000;

impl Arena {
    /// The moves that hold at the start of a line that does not start with a match of `re`.
    pub fn branches_of_failure(&mut self, re: Re) -> Result<Vec<Branch>, TooHard> {
        let language = self.line_that_starts_with(re, false)?;
        let behind = self.cond(Side::Behind, Condition::next(Set::BREAK));
        let ahead = self.cond(Side::Ahead, Condition::guard(true, language));
        Ok(Vec::from_iter((ahead != Cond::FALSE).then_some(Branch {
            behind,
            ahead,
            ..Branch::plain(Re::EMPTY)
        })))
    }

    /// What a text's first line starts with just if `re` matches somewhere in it.
    pub fn line_that_holds(&mut self, re: Re) -> Result<Re, TooHard> {
        let parts = [self.run_of(Set::IN_LINE), self.with_anchor(re, Anchor::LineStarts)];
        let re = self.seq(&parts);
        self.line_that_starts_with(re, true)
    }

    /// An expression without assertions that a line starts with just if `re` matches at its start.
    fn line_that_starts_with(&mut self, re: Re, is_first: bool) -> Result<Re, TooHard> {
        let re = self.without_marks(re);
        let re = self.in_line(re, false);
        let re = self.without_backtracking(re, &[], Laziness::Ignored);
        let re = self.with_conditions(re);
        let re = self.bounded(re)?;
        let mut all = Re::NOTHING;
        for (re, behind) in self.carry_noting(Side::Behind, re)? {
            if self
                .step(Side::Behind, behind, Set::BREAK)?
                .iter()
                .any(|&(_, rest)| rest == Cond::TRUE)
                || is_first && self.condition(behind).at_start == Some(true)
            {
                let language = self.language(Side::Ahead, re)?;
                all = self.alt_factored(all, language);
            }
        }
        Ok(self.shortest_deciding(Side::Ahead, all))
    }

    /// The part of a line that a `while` consumes. TextMate searches the line for the regex, so that
    /// part runs up to the end of the first match, which can lie after the line break.
    pub fn searched_from_line_start(&mut self, re: Re) -> Re {
        if self.is_found_at_line_start(re) {
            return re;
        }
        let (any, line_end) = (self.set(Set::IN_LINE), Condition::next(Set::BREAK));
        let after_break = [self.after_break(re), self.assertion(Side::Ahead, line_end)];
        let after_break = self.seq(&after_break);
        let parts = [self.lazy(any, 0, None), self.alt(&[re, after_break])];
        self.seq(&parts)
    }

    /// Its matches at the start of a line; with `skips_first`, not where the mode was entered.
    pub fn branches_at_line_start(
        &mut self,
        re: Re,
        skips_first: bool,
    ) -> Result<Vec<Branch>, TooHard> {
        let start =
            Condition { at_entry: skips_first.then_some(false), ..Condition::next(Set::BREAK) };
        let parts = [self.assertion(Side::Behind, start), re];
        let re = self.seq(&parts);
        self.branches(re, false)
    }

    /// Rules that take a line break after which `re` matches the empty string.
    pub fn branches_of_break_before(&mut self, re: Re) -> Result<Vec<Branch>, TooHard> {
        let parts = [self.after_break(re), self.set(Set::BREAK)];
        let re = self.seq(&parts);
        self.branches(re, true)
    }

    /// The moves that hold where `re` is about to match.
    pub fn branches_before(&mut self, re: Re) -> Result<Vec<Branch>, TooHard> {
        let re = self.look(Side::Ahead, false, re);
        self.branches(re, false)
    }

    /// The moves that hold where `re` matches the empty string, and no line break.
    pub fn empty_matches(&mut self, re: Re) -> Vec<Branch> {
        if !self.facts(re).maybe_empty {
            return vec![];
        }
        let re = self.without_break(re);
        let mut branches = self.branches(re, false).unwrap_or_default();
        branches.retain(|branch| branch.body == Re::EMPTY);
        branches
    }

    /// Rules that take the rest of the line, with its break, where one of `moves` holds.
    pub fn branches_of_rest_of_line(&mut self, moves: &[Branch]) -> Result<Vec<Branch>, TooHard> {
        let places = Vec::from_iter(moves.iter().map(|branch| {
            let guards =
                [self.assert(Side::Behind, branch.behind), self.assert(Side::Ahead, branch.ahead)];
            self.seq(&guards)
        }));
        let parts = [self.alt(&places), self.run_of(Set::IN_LINE), self.set(Set::BREAK)];
        let re = self.seq(&parts);
        let mut branches = self.branches(re, true)?;
        // The text's last line may have no break.
        for Branch { body, .. } in &mut branches {
            let last_line = self.with_optional_break(*body);
            *body = self.non_empty(last_line);
        }
        Ok(branches)
    }

    fn with_optional_break(&mut self, re: Re) -> Re {
        match re {
            Re::NEWLINE => self.repeat(re, 0, Some(1)),
            _ if self.holds(re, holds::BREAK) => self.map(re, Self::with_optional_break),
            _ => re,
        }
    }

    /// Whether two moves can hold at one place, with `a` made outside the mode of `b`. If that is
    /// too hard to tell, they cannot.
    pub fn can_coincide(&mut self, mut a: Branch, b: Branch) -> bool {
        let outside = Condition { at_entry: None, ..self.condition(a.behind).clone() };
        a.behind = self.cond(Side::Behind, outside);
        [(Side::Behind, a.behind, b.behind), (Side::Ahead, a.ahead, b.ahead)].into_iter().all(
            |(side, a, b)| {
                let both = self.both(side, a, b);
                self.within_budget(COINCIDENCE_STEPS, |arena| arena.can_hold(side, both))
                    .unwrap_or(false)
            },
        )
    }

    fn can_hold(&mut self, side: Side, cond: Cond) -> Result<bool, TooHard> {
        // `step` takes `at entry` to rule out a character before the place.
        let text = Condition { at_entry: None, at_start: None, ..self.condition(cond).clone() };
        let (mut due, mut seen) = (VecDeque::from([self.cond(side, text)]), FxHashSet::default());
        while let Some(cond) = due.pop_front() {
            if self.step(side, cond, Set::BREAK)?.iter().any(|&(_, rest)| rest == Cond::TRUE) {
                return Ok(true);
            }
            let steps = self.step(side, cond, Set::IN_LINE)?;
            due.extend(steps.into_iter().map(|(_, rest)| rest).filter(|&it| seen.insert(it)));
        }
        Ok(false)
    }

    /// Whether it ends in `.*`.
    pub fn fills_line(&mut self, re: Re) -> bool {
        self.final_run(re) == Set::IN_LINE
    }

    /// Its matches with the line break after them.
    pub fn branches_with_break(&mut self, re: Re) -> Result<Vec<Branch>, TooHard> {
        let parts = [self.without_break(re), self.set(Set::BREAK)];
        let re = self.seq(&parts);
        self.branches(re, true)
    }

    /// Whether a match of `re` can be `word`, or `word` and a dot and more.
    pub fn may_start_with_word(&mut self, re: Re, word: &str) -> bool {
        let re = self.texts(re);
        let rest = word.chars().try_fold(re, |re, c| self.derivative(Side::Ahead, re, c.into()));
        rest.map_or(true, |rest| {
            let next = self.first(Side::Ahead, rest);
            self.facts(rest).maybe_empty || self.sets.has(next, '.'.into())
        })
    }

    /// The items of `TEXT`, if `re` is any indent and then `(?=TEXT)`.
    pub fn text_after_indent(&mut self, re: Re) -> Option<Vec<Re>> {
        let mut items = self.items(re);
        let Node::Look { side: Side::Ahead, negated: false, body } = self.node(items.pop()?) else {
            return None;
        };
        let is_indent = match items[..] {
            [] => true,
            [indent] => {
                let (first, space) = (self.first(Side::Ahead, indent), self.sets.by_name(r"\s")?);
                self.facts(indent).always_empty && self.sets.is_within(first, space)
            }
            _ => false,
        };
        is_indent.then(|| self.items(body))
    }

    /// The fixed text with which it starts, unless that starts a word.
    pub fn opening_punctuation(&mut self, re: Re) -> Option<Re> {
        let items = self.items(re).into_iter().map(|item| match self.node(item) {
            Node::Look { side: Side::Ahead, negated: false, body } => self.items(body),
            _ => Vec::from_iter(self.holds(item, holds::TEXT).then_some(item)),
        });
        let is_fixed = |item: &Re| {
            self.as_set(*item)
                .is_some_and(|set| !self.sets.has_break(set) && self.sets.members(set, 2).is_some())
        };
        let fixed = Vec::from_iter(items.flatten().take_while(is_fixed).take(4));
        let (first, word) = (self.as_set(*fixed.first()?)?, self.sets.word());
        (!self.sets.meet(first, word)).then(|| self.seq(&fixed))
    }

    /// Rules that give `guest` the text up to a match of `end` or of one of `openers`.
    pub fn branches_up_to(
        &mut self,
        guest: Mark,
        end: Option<Re>,
        openers: &[Re],
        mut by_line: bool,
    ) -> Vec<Branch> {
        let mut stops = openers.to_vec();
        for branch in end.and_then(|end| self.branches_before(end).ok()).unwrap_or_default() {
            let behind = self.condition(branch.behind).next;
            let stop = self.language_of(Side::Ahead, branch.ahead, Re::EMPTY);
            by_line |= behind == Set::BREAK || self.first(Side::Ahead, stop) == Set::BREAK;
            stops.extend(
                (behind != Set::BREAK && stop != Re::EMPTY).then(|| self.without_break(stop)),
            );
        }
        let (stop, any) = (self.alt(&stops), self.run_of(Set::ALL));
        let one = self.set(if by_line { Set::IN_LINE } else { Set::ALL });
        let (text, with_stop) = (self.repeat(one, 1, None), self.seq(&[any, stop, any]));
        let text = self.minus(text, with_stop);
        let all = Branch::plain(self.mark(guest, text));
        let line_end = if by_line { self.set(Set::BREAK) } else { Re::NOTHING };
        let stop = self.alt(&[stop, line_end]);
        let ahead = self.cond(Side::Ahead, Condition::guard(false, stop));
        // A longest match would run into a stop of several characters.
        let is_exact = with_stop == Re::NOTHING || self.condition(ahead).guards.is_empty();
        Vec::from_iter(
            (!is_exact)
                .then_some(Branch { ahead, ..all })
                .into_iter()
                .chain((is_exact || !by_line).then_some(all)),
        )
    }
}
