//! A regex as rules: expressions without assertions, each with its guards.

use super::backtracking::Laziness;
use super::carry::{Effort, Ways};
use super::condition::{Cond, Condition, Guard, Side};
use super::node::{Node, Re, holds};
use super::sets::Set;
use super::{Arena, Inexact, TooHard};

/// Branches that a new one is compared with, so that a regex with thousands stays linear.
const JOINED: usize = 64;
/// Nodes of a token that its gate repeats.
const GATE_SIZE: u32 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub behind: Cond,
    /// What must lie ahead of the token's start. Only a move can test that, so the rules with one
    /// gate stand in a mode of their own.
    pub gate: Cond,
    /// `Re::EMPTY` for a move.
    pub body: Re,
    pub ahead: Cond,
}

impl Branch {
    pub fn plain(body: Re) -> Self {
        Self { behind: Cond::TRUE, gate: Cond::TRUE, body, ahead: Cond::TRUE }
    }
}

impl Arena {
    /// In the order in which they are to be tried. `takes_break` says whether it matters that a
    /// match takes the line break where it can.
    pub fn branches(&mut self, re: Re, takes_break: bool) -> Result<Vec<Branch>, TooHard> {
        if !self.translated.contains_key(&(re, takes_break)) {
            let earlier_notes = self.take_notes();
            let branches = self.branches_afresh(re, takes_break);
            let notes = std::mem::replace(&mut self.notes, earlier_notes);
            self.translated.insert((re, takes_break), (branches, notes));
        }
        let (branches, notes) = &self.translated[&(re, takes_break)];
        self.notes.extend(notes);
        branches.clone()
    }

    fn branches_afresh(&mut self, re: Re, takes_break: bool) -> Result<Vec<Branch>, TooHard> {
        let mut branches = Vec::new();
        for alternative in self.separate_alternatives(re) {
            let re = self.in_line(alternative, takes_break);
            let re = self.bounded(re)?;
            let re = self.with_first_alternatives(re, &[]);
            let re = self.with_exclusions(re, &[]);
            let own = self.readable_branches(re).or_else(|_| {
                self.note(Inexact::LookAround);
                let simpler = self.without_inner_looks(re, None);
                if simpler == re { Err(TooHard) } else { self.readable_branches(simpler) }
            });
            for branch in own? {
                self.add_branch(&mut branches, branch);
            }
            if self.notes.is_empty() {
                self.check_extent(alternative);
            }
        }
        Ok(branches)
    }

    /// With a lazy repetition as a plain run where its exact form is several times as long as the
    /// regex, or could not be carried through.
    fn readable_branches(&mut self, re: Re) -> Result<Vec<Branch>, TooHard> {
        let earlier_notes = self.notes.clone();
        let exact = self.branches_of_alternative(re, Laziness::Exact);
        let size = exact.as_ref().map_or(usize::MAX, |exact| self.size_of(exact));
        let is_partial = self.notes.contains(&Inexact::LookAround);
        let is_short = size <= 3 * self.facts(re).size as usize + 30;
        if !self.holds(re, holds::BACKTRACKING) || is_short && !is_partial {
            return exact;
        }
        let exact_notes = std::mem::replace(&mut self.notes, earlier_notes);
        let short = self.branches_of_alternative(re, Laziness::Short);
        let room = match is_partial && !self.notes.contains(&Inexact::LookAround) {
            true => size,
            false => size / 3 * 2,
        };
        if short.as_ref().is_ok_and(|short| self.size_of(short) < room) {
            return short;
        }
        self.notes = exact_notes;
        exact
    }

    fn size_of(&self, branches: &[Branch]) -> usize {
        let conditions = branches.iter().flat_map(|it| [it.behind, it.gate, it.ahead]);
        let guards = conditions.flat_map(|cond| &self.condition(cond).guards).map(|guard| guard.re);
        guards.chain(branches.iter().map(|it| it.body)).map(|re| self.facts(re).size as usize).sum()
    }

    fn branches_of_alternative(
        &mut self,
        re: Re,
        laziness: Laziness,
    ) -> Result<Vec<Branch>, TooHard> {
        let room = 4 * self.facts(re).size + 100;
        let re = self.without_backtracking(re, &[], laziness);
        let re = self.bounded(re)?;
        let re = self.with_final_word_end(re);
        let re = self.with_conditions(re);
        let re = self.bounded(re)?;
        let mut branches = Vec::new();
        for (re, behind) in self.carry_noting(Side::Behind, re)? {
            let ahead = self.branches_ahead(re, room)?;
            branches.extend(ahead.into_iter().map(|it| Branch { behind, ..it }));
        }
        Ok(self.longest_first(branches))
    }

    /// The moves that stand for a match of `re` between a line's break and the next line.
    /// Without `at_entry`, none holds where its mode was entered.
    pub fn branches_after_break(&mut self, re: Re, at_entry: bool) -> Result<Vec<Branch>, TooHard> {
        let later = Condition { at_entry: (!at_entry).then_some(false), ..Condition::TRUE };
        let parts = [self.assertion(Side::Behind, later), self.after_break(re)];
        let re = self.seq(&parts);
        let mut moves = self.branches(re, false)?;
        for Branch { behind, .. } in &mut moves {
            let mut condition = self.condition(*behind).clone();
            let next = std::mem::replace(&mut condition.next, Set::BREAK);
            if next != Set::ALL {
                let negated = self.sets.has_break(next);
                let set = if negated { self.sets.not(next) } else { next };
                condition.guards.push(Guard { negated, re: self.set(set) });
            }
            condition.guards.iter_mut().for_each(|it| it.re = self.seq(&[it.re, Re::NEWLINE]));
            *behind = self.intern_condition(condition);
        }
        Ok(moves)
    }

    /// The outermost alternatives, with those kept together whose order does not matter.
    fn separate_alternatives(&mut self, re: Re) -> Vec<Re> {
        match self.node(re) {
            Node::Mark(mark, body) => {
                let inner = self.separate_alternatives(body);
                inner.into_iter().map(|one| self.mark(mark, one)).collect()
            }
            Node::Alt(items) => {
                let is_word = |&it: &Re| {
                    self.facts(it).holds == holds::TEXT
                        && self.items(it).iter().all(|&c| self.as_set(c).is_some())
                };
                let runs = Vec::from_iter(items.chunk_by(|a, b| is_word(a) && is_word(b)));
                let parts = runs.into_iter().map(|run| match run {
                    [one] => self.separate_alternatives(*one),
                    words => vec![self.alt(words)],
                });
                parts.flatten().collect()
            }
            _ => vec![re],
        }
    }

    /// For an expression whose assertions all look ahead. `room` is for the nodes of a gate that
    /// makes up for assertions that are dropped.
    fn branches_ahead(&mut self, re: Re, room: u32) -> Result<Vec<Branch>, TooHard> {
        if let Ok((ways, _)) = self.carry(Side::Ahead, re, Effort::Everything) {
            return Ok(self.gated(Cond::TRUE, ways));
        }
        let (items, mut leading, mut count) = (self.items(re), Cond::TRUE, 0);
        while let Some(Node::Assert(_, cond)) = items.get(count).map(|&item| self.node(item)) {
            (leading, count) = (self.both(Side::Ahead, leading, cond), count + 1);
        }
        let rest = self.seq(&items[count..]);
        let (ways, dropped) = self.carry_somehow(Side::Ahead, rest)?;
        if dropped {
            self.note(Inexact::LookAround);
            // A gate can still say whether there is a match, or else whether the short guards hold.
            let partial = self.without_long_guards(rest);
            let mut candidates = vec![rest];
            candidates
                .extend((partial != rest && self.holds(partial, holds::AHEAD)).then_some(partial));
            let language = candidates.into_iter().find_map(|re| {
                self.language(Side::Ahead, re).ok().filter(|&it| self.facts(it).size <= room)
            });
            if let Some(language) = language {
                let matches = self.cond(Side::Ahead, Condition::guard(false, language));
                leading = self.both(Side::Ahead, leading, matches);
            }
        }
        Ok(if leading == Cond::FALSE { vec![] } else { self.gated(leading, ways) })
    }

    /// Whether `a` can apply where `b` has a longer match. If that is too hard to tell, it cannot.
    fn hides(&mut self, a: Branch, b: Branch) -> bool {
        let next = self.allowed_next(Side::Ahead, a.ahead);
        match (a.body, b.body) {
            _ if self.both(Side::Behind, a.behind, b.behind) == Cond::FALSE => false,
            (_, Re::EMPTY) => false,
            (Re::EMPTY, _) => true,
            _ => self.cuts_short(a.body, next, b.body).unwrap_or(false),
        }
    }

    /// Puts the branches of one alternative in an order in which the first that applies is the
    /// longest.
    fn longest_first(&mut self, branches: Vec<Branch>) -> Vec<Branch> {
        let mut ordered: Vec<Branch> = Vec::new();
        for new in branches {
            let shares_gate = |old: Branch| {
                old.gate != Cond::TRUE && (old.gate, old.behind) == (new.gate, new.behind)
            };
            let at = match ordered.iter().rposition(|&old| shares_gate(old)) {
                Some(at) => Some(at + 1),
                None => {
                    ordered.iter().position(|&old| self.hides(old, new) && !self.hides(new, old))
                }
            };
            ordered.insert(at.unwrap_or(ordered.len()), new);
        }
        ordered
    }

    /// The tokens of `ways`, and then their empty matches as moves. `leading` must hold at the
    /// start of each.
    fn gated(&mut self, leading: Cond, ways: Ways) -> Vec<Branch> {
        let (mut tokens, mut moves) = (Vec::new(), Vec::new());
        for (re, ahead) in ways {
            let body = self.non_empty(re);
            if body != Re::NOTHING {
                // A sequence of many optional parts is better left with a match that is never used.
                let is_bloated = self.facts(body).size > 3 * self.facts(re).size + 20;
                let (body, ahead) = self.simplified_end(if is_bloated { re } else { body }, ahead);
                tokens.push(Branch { ahead, ..Branch::plain(body) });
            }
            let facts = self.facts(re);
            if facts.maybe_empty {
                let mut ahead = self.both(Side::Ahead, leading, ahead);
                if !facts.always_empty {
                    let text = self.without_marks(re);
                    let is_empty = self.and(text, Re::EMPTY);
                    let is_empty = self.cond(Side::Ahead, Condition::guard(false, is_empty));
                    ahead = self.both(Side::Ahead, ahead, is_empty);
                }
                moves.extend(
                    (ahead != Cond::FALSE).then_some(Branch { ahead, ..Branch::plain(Re::EMPTY) }),
                );
            }
        }
        // If no order will do, a mode of their own lets the longest win.
        let pairs = (0..tokens.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let has_no_order = pairs
            .into_iter()
            .any(|(a, b)| self.hides(tokens[a], tokens[b]) && self.hides(tokens[b], tokens[a]));
        if leading != Cond::TRUE || has_no_order {
            let gate = self.gate(leading, &tokens);
            tokens.retain(|_| gate != Cond::FALSE);
            tokens.iter_mut().for_each(|token| token.gate = gate);
        }
        [tokens, moves].concat()
    }

    /// A gate's mode is left again if none of its rules matches. So that this is rare, a gate that
    /// asks for no text of its own asks for a token, or for the start of a long one.
    fn gate(&mut self, leading: Cond, tokens: &[Branch]) -> Cond {
        if self.condition(leading).guards.iter().any(|guard| !guard.negated) {
            return leading;
        }
        let any_token = tokens.iter().fold(Re::NOTHING, |all, token| {
            let text = self.without_marks(token.body);
            let parts =
                [self.non_empty(text), self.language_of(Side::Ahead, token.ahead, Re::EMPTY)];
            let whole = self.seq(&parts);
            self.alt_factored(all, whole)
        });
        let (mut start, mut size) = (self.items(any_token), 0);
        start.retain(|&item| {
            size += self.facts(item).size;
            size <= GATE_SIZE
        });
        let start = self.seq(&start);
        let wanted = if self.facts(start).maybe_empty { any_token } else { start };
        let matches = self.cond(Side::Ahead, Condition::guard(false, wanted));
        self.both(Side::Ahead, leading, matches)
    }

    /// Leaves out what a longest match makes certain: `\w+` is never followed by `\w`, and `.*` is
    /// followed by a line break, unless the text ends.
    fn simplified_end(&mut self, body: Re, ahead: Cond) -> (Re, Cond) {
        let (items, condition) = (self.items(body), self.condition(ahead).clone());
        if let [start @ .., run, Re::NEWLINE] = &items[..]
            && self.final_run(*run) == Set::IN_LINE
            && start.iter().chain([run]).any(|&item| !self.facts(item).maybe_empty)
        {
            let newline = self.repeat(Re::NEWLINE, 0, Some(1));
            return (self.seq(&[start, &[*run, newline]].concat()), ahead);
        }
        let run = self.final_run(body);
        let is_certain =
            condition.guards.is_empty() && self.sets.or(run, condition.next) == Set::ALL;
        (body, if is_certain { Cond::TRUE } else { ahead })
    }

    /// Characters with which every match can go on.
    pub(super) fn final_run(&mut self, re: Re) -> Set {
        match self.node(re) {
            Node::Seq(items) => self.final_run(items[items.len() - 1]),
            Node::Mark(_, body) => self.final_run(body),
            _ => self.as_run(re).unwrap_or(Set::NONE),
        }
    }

    /// Joins it to the last one where one rule can say both.
    fn add_branch(&mut self, branches: &mut Vec<Branch>, new: Branch) {
        let mut new = Some(new);
        // A join can make another possible.
        while let Some(joined) =
            new.zip(branches.last()).and_then(|(new, &last)| self.joined(last, new))
        {
            branches.pop();
            new = Some(joined);
        }
        branches
            .extend(new.filter(|new| !branches.iter().rev().take(JOINED).any(|old| old == new)));
    }

    fn joined(&mut self, a: Branch, b: Branch) -> Option<Branch> {
        let is_full = self.alternatives(a.body).len() >= JOINED
            && self.facts(a.body).size > 8 * self.facts(b.body).size;
        if is_full || a.gate != b.gate || (a.body == Re::EMPTY) != (b.body == Re::EMPTY) {
            return None;
        }
        let next = self.allowed_next(Side::Ahead, a.ahead);
        match (a.behind == b.behind, a.body == b.body, a.ahead == b.ahead) {
            (true, true, _) => {
                Some(Branch { ahead: self.either(Side::Ahead, a.ahead, b.ahead)?, ..a })
            }
            (_, true, true) => {
                Some(Branch { behind: self.either(Side::Behind, a.behind, b.behind)?, ..a })
            }
            (true, _, true) if self.cuts_short(a.body, next, b.body).is_ok_and(|cuts| !cuts) => {
                let body = self.alt(&[a.body, b.body]);
                Some(Branch { body: self.bounded(body).ok()?, ..a })
            }
            _ => None,
        }
    }
}
