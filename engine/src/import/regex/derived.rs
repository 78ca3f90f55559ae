//! Rules that are not a regex's own matches: where it fails, where it is about to match, and the
//! text up to there.

use super::backtracking::Laziness;
use super::condition::{Cond, Condition, Side};
use super::node::{Mark, Node, Re, holds};
use super::sets::Set;
use super::{Arena, Branch, TooHard};

impl Arena {
    fn line_start(&mut self) -> Re {
        self.assertion(Side::Behind, Condition::next(Set::BREAK))
    }

    /// In a `while`, `\G` holds at the start of the line.
    fn entered_at_line_start(&mut self, re: Re) -> Re {
        match self.node(re) {
            Node::Assert(Side::Behind, cond) if self.condition(cond).at_entry.is_some() => {
                self.line_start()
            }
            _ if self.holds(re, holds::BEHIND) => self.map(re, Self::entered_at_line_start),
            _ => re,
        }
    }

    /// `re` after any text on its line.
    fn searched(&mut self, re: Re) -> Re {
        let (run, re) = (self.run_of(Set::IN_LINE), self.without_marks(re));
        let re = self.entered_at_line_start(re);
        self.seq(&[run, re])
    }

    /// The moves that hold at the start of a line in which `re` does not match.
    pub fn branches_of_failure(&mut self, re: Re) -> Result<Vec<Branch>, TooHard> {
        let language = self.line_that_holds(re)?;
        let behind = self.cond(Side::Behind, Condition::next(Set::BREAK));
        let ahead = self.cond(Side::Ahead, Condition::guard(true, language));
        Ok(Vec::from_iter((ahead != Cond::FALSE).then_some(Branch {
            behind,
            ahead,
            ..Branch::plain(Re::EMPTY)
        })))
    }

    /// What a line starts with just if `re` matches somewhere in it.
    pub fn line_that_holds(&mut self, re: Re) -> Result<Re, TooHard> {
        let re = self.searched(re);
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
                || self.condition(behind).at_start == Some(true)
            {
                let language = self.language(Side::Ahead, re)?;
                all = self.alt_factored(all, language);
            }
        }
        Ok(self.shortest_deciding(Side::Ahead, all))
    }

    /// Its matches at the start of a line; with `skips_first`, not at the start of the text.
    pub fn branches_at_line_start(
        &mut self,
        re: Re,
        skips_first: bool,
    ) -> Result<Vec<Branch>, TooHard> {
        let start =
            Condition { at_start: skips_first.then_some(false), ..Condition::next(Set::BREAK) };
        let parts = [self.assertion(Side::Behind, start), self.entered_at_line_start(re)];
        let re = self.seq(&parts);
        self.branches(re, false)
    }

    /// The moves that hold where `re` is about to match.
    pub fn branches_before(&mut self, re: Re) -> Result<Vec<Branch>, TooHard> {
        let re = self.look(Side::Ahead, false, re);
        self.branches(re, false)
    }

    /// Rules that take the rest of the line where `re` matches the empty string.
    pub fn branches_of_empty_match(&mut self, re: Re) -> Result<Vec<Branch>, TooHard> {
        if !self.facts(re).maybe_empty {
            return Ok(vec![]);
        }
        let (re, mut places) = (self.without_break(re), Vec::new());
        for branch in self.branches(re, false)?.into_iter().filter(|it| it.body == Re::EMPTY) {
            let guards =
                [self.assert(Side::Behind, branch.behind), self.assert(Side::Ahead, branch.ahead)];
            places.push(self.seq(&guards));
        }
        let parts = [self.alt(&places), self.run_of(Set::IN_LINE)];
        let re = self.seq(&parts);
        self.branches(re, false)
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
