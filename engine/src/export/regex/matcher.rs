//! A backtracking matcher: what Oniguruma does with a printed pattern. It recurses on the text, so
//! it is only for the short texts in which witnesses are sought.

use std::ops::Range;

use super::pattern::{Anchor, Capture, Kind, Mark, Pattern};
use super::summary::first_bit;
use crate::regex::{CharSet, LabelId};

/// A line, or as much of it as lies before the end of a group that is lexed again.
pub struct Subject<'a> {
    pub text: &'a [char],
    /// Where `\G` holds.
    pub begun: Option<usize>,
    /// The text of each parameter.
    pub params: &'a [(LabelId, Vec<char>)],
    /// Counts down; no more matches are found once it is 0.
    pub steps: &'a mut u64,
    /// The groups on the path that is being tried, inner ones first.
    groups: Vec<(Capture, Range<usize>)>,
}

pub struct Found {
    pub end: usize,
    /// Outer groups first.
    pub groups: Vec<(Capture, Range<usize>)>,
}

type Next<'n, 'a> = &'n mut dyn FnMut(&mut Subject<'a>, usize) -> bool;

impl<'a> Subject<'a> {
    pub fn new(text: &'a [char], steps: &'a mut u64) -> Self {
        Self { text, begun: None, params: &[], steps, groups: vec![] }
    }

    /// The first match that starts at `start`.
    pub fn find(&mut self, pattern: &Pattern, start: usize) -> Option<Found> {
        let end = self.first_end(pattern, start)?;
        let mut groups = std::mem::take(&mut self.groups);
        groups.reverse();
        Some(Found { end, groups })
    }

    fn first_end(&mut self, pattern: &Pattern, start: usize) -> Option<usize> {
        let mut end = None;
        self.run(pattern, start, &mut |_, at| end.replace(at).is_none());
        end
    }

    fn run(&mut self, pattern: &Pattern, at: usize, next: Next<'_, 'a>) -> bool {
        let upcoming = self.text.get(at).map_or(0, |&c| first_bit(c));
        if *self.steps == 0 || !pattern.nullable() && pattern.first() & upcoming == 0 {
            return false;
        }
        *self.steps -= 1;
        match pattern.kind() {
            Kind::Set(_) => self.reads(pattern, at) && next(self, at + 1),
            Kind::Seq(items) => self.run_items(items, at, next),
            Kind::Alt(items) => items.iter().any(|item| self.run(item, at, next)),
            &Kind::Repeat { ref body, min, max } if matches!(body.kind(), Kind::Set(_)) => {
                let most = max.map_or(usize::MAX, |max| max as usize);
                let count = (at..).take(most).take_while(|&at| self.reads(body, at)).count();
                (min as usize..=count).rev().any(|count| next(self, at + count))
            }
            Kind::Repeat { body, min, max } => self.run_rounds(body, *min, *max, at, next),
            Kind::Group(Mark::Capture(capture), body) => self.run(body, at, &mut |this, end| {
                let before = this.groups.len();
                this.groups.push((*capture, at..end));
                next(this, end) || {
                    this.groups.truncate(before);
                    false
                }
            }),
            Kind::Group(_, body) => self.run(body, at, next),
            Kind::Param { label, ignore_case, .. } => {
                let value = self.params.iter().find(|(own, _)| own == label);
                let value = value.map_or(&[][..], |(_, value)| value);
                let same = |(&a, &b): (&char, &char)| {
                    a == b || *ignore_case && CharSet::ignoring_case(a).contains(b)
                };
                let text = self.text.get(at..at + value.len());
                text.is_some_and(|text| text.iter().zip(value).all(same))
                    && next(self, at + value.len())
            }
            Kind::Until(body) => {
                let line = self.text[at..].iter().take_while(|&&c| c != '\n').count();
                let end = (at..=at + line).find_map(|start| self.first_end(body, start));
                end.is_some_and(|end| next(self, end))
            }
            Kind::Atomic(body) => self.keeping_groups(next, |this| this.first_end(body, at)),
            &Kind::Look { behind, negated, ref body } => self.keeping_groups(next, |this| {
                let holds = if behind {
                    (0..=at).rev().any(|start| this.run(body, start, &mut |_, end| end == at))
                } else {
                    this.first_end(body, at).is_some()
                };
                (holds != negated).then_some(at)
            }),
            Kind::Anchor(anchor) => {
                let holds = match anchor {
                    Anchor::LineStart => at == 0,
                    Anchor::LineEnd => self.text.get(at).is_none_or(|&c| c == '\n'),
                    Anchor::Begun => self.begun == Some(at),
                };
                holds && next(self, at)
            }
            Kind::And(_) | Kind::Not(_) | Kind::Language(_) => unreachable!("it was ordered"),
        }
    }

    /// Goes on from where `step` ends, and forgets the groups that it found if that fails.
    fn keeping_groups(
        &mut self,
        next: Next<'_, 'a>,
        step: impl FnOnce(&mut Self) -> Option<usize>,
    ) -> bool {
        let before = self.groups.len();
        step(self).is_some_and(|end| next(self, end)) || {
            self.groups.truncate(before);
            false
        }
    }

    fn reads(&self, set: &Pattern, at: usize) -> bool {
        match (self.text.get(at), set.kind()) {
            (Some(&c @ ..'\x7f'), _) => set.first() & first_bit(c) != 0,
            (Some(&c), Kind::Set(set)) => set.contains(c),
            _ => false,
        }
    }

    fn run_items(&mut self, mut items: &[Pattern], mut at: usize, next: Next<'_, 'a>) -> bool {
        while let [item, rest @ ..] = items {
            match item.kind() {
                Kind::Set(_) if self.reads(item, at) => (items, at) = (rest, at + 1),
                _ => return self.run(item, at, &mut |this, at| this.run_items(rest, at, next)),
            }
        }
        next(self, at)
    }

    fn run_rounds(
        &mut self,
        body: &Pattern,
        min: u32,
        max: Option<u32>,
        at: usize,
        next: Next<'_, 'a>,
    ) -> bool {
        let mut again = |this: &mut Self, end| {
            if end == at {
                return next(this, end);
            }
            this.run_rounds(body, min.saturating_sub(1), max.map(|max| max - 1), end, next)
        };
        max != Some(0) && self.run(body, at, &mut again) || min == 0 && next(self, at)
    }
}
