//! A state's contents, and their derivative by one character.

use crate::budget::Stop;
use crate::grammar::{Grammar, RuleId};
use crate::lexer::cursor::LastChar;
use crate::lexer::stack::Frame;
use crate::regex::{TermId, Terms};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Live {
    pub rule: RuleId,
    pub term: TermId,
    /// The part of `term` with which the token may have inner labels.
    pub(super) capturing: TermId,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Key {
    pub frame: Frame,
    pub live: Vec<Live>,
    /// `None` before the first character. `Other` wherever it makes no difference.
    pub last: Option<LastChar>,
}

pub(super) struct Step {
    pub key: Key,
    /// In a `first wins` mode: a rule matched before the character, under a guard that the character
    /// does not decide, and later rules are still in `key`.
    pub undecided: bool,
}

/// Work was stopped in this rule.
pub(super) type Derived<T> = Result<T, (Stop, RuleId)>;

impl Key {
    pub(super) fn step(
        &self,
        grammar: &Grammar,
        terms: &mut Terms,
        c: char,
        has_anchors: bool,
    ) -> Derived<Step> {
        let first_wins = grammar[self.frame.mode].first_wins && self.last.is_some();
        let (mut live, mut accepting) = (Vec::new(), false);
        let (mut may_have_won, mut undecided) = (false, false);
        for &Live { rule, term: before, capturing } in &self.live {
            let term = terms.derive(before, c).map_err(|stop| (stop, rule))?;
            if term != TermId::NOTHING {
                let capturing = terms.derive(capturing, c).map_err(|stop| (stop, rule))?;
                accepting |= terms.nullable(term);
                undecided |= may_have_won;
                live.push(Live { rule, term, capturing });
            }
            if first_wins && terms.nullable(before) {
                match self.holds_before(grammar, terms, rule, c)? {
                    Some(true) => break,
                    Some(false) => {}
                    None => may_have_won = true,
                }
            }
        }
        let last = if accepting && has_anchors { LastChar::of(c) } else { LastChar::Other };
        Ok(Step { key: Self { frame: self.frame.clone(), live, last: Some(last) }, undecided })
    }

    /// Whether the look-aheads of `rule` hold before `c`, if `c` alone decides that.
    pub(super) fn holds_before(
        &self,
        grammar: &Grammar,
        terms: &mut Terms,
        rule: RuleId,
        c: char,
    ) -> Derived<Option<bool>> {
        Ok(match self.guard_after(grammar, terms, rule, c)? {
            TermId::EVERYTHING => Some(true),
            TermId::NOTHING => Some(false),
            _ => None,
        })
    }

    /// What all the text after `c` must match for the look-aheads of `rule` to hold before `c`.
    pub(super) fn guard_after(
        &self,
        grammar: &Grammar,
        terms: &mut Terms,
        rule: RuleId,
        c: char,
    ) -> Derived<TermId> {
        let Some(ahead) = &grammar[rule].guards.ahead else { return Ok(TermId::EVERYTHING) };
        let term = terms.lower(ahead, self.frame.params.as_ref());
        terms.derive_at(term, c, self.ends_line(c)).map_err(|stop| (stop, rule))
    }

    /// Whether `$` holds between the token so far, which some rule matches, and `c`.
    pub(super) fn ends_line(&self, c: char) -> bool {
        self.last.is_some_and(|last| last.ends_line(Some(c)))
    }
}
