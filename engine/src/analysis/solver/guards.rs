//! Guards as languages: of all the text after a token, and of all the text before it.

use super::bound::Bound;
use super::surroundings::{AT_ENTRY, Allowed, PAST_ENTRY, Surroundings};
use super::tables::Solver;
use crate::budget::Stop;
use crate::grammar::{Guard, Guards};
use crate::regex::{CharSet, Expr, ExprKind, TermId};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Ahead,
    Behind,
}

/// Where some rule applies: after any match of `before`, and before any match of `after`.
#[derive(Clone, Copy)]
pub(in crate::analysis) struct Place {
    pub before: TermId,
    pub after: TermId,
}

impl Solver<'_> {
    pub fn surroundings(&mut self, guards: &Guards, bound: Bound) -> Surroundings {
        let (mut ahead, mut behind) = (Vec::new(), Vec::new());
        if guards.at_line_start {
            behind.push(self.line_edge(Side::Behind));
        }
        for guard in &guards.list {
            match guard {
                Guard::LineEnd => ahead.push(self.line_edge(Side::Ahead)),
                Guard::Before(expr) => ahead.push(self.with(Side::Ahead, expr, bound)),
                Guard::NotBefore(expr) => ahead.push(self.without(Side::Ahead, expr, bound)),
                Guard::After(expr) => behind.push(self.with(Side::Behind, expr, bound)),
                Guard::NotAfter(expr) => behind.push(self.without(Side::Behind, expr, bound)),
            }
        }
        let (ahead, behind) = (self.all_of(&ahead), self.all_of(&behind));
        let mark = match guards.at_entry {
            None => TermId::ANY_CHAR,
            Some(at_entry) => self.character(if at_entry { AT_ENTRY } else { PAST_ENTRY }),
        };
        let behind = match (guards.at_entry, behind) {
            (None, Allowed::ANYTHING) => behind,
            _ => behind.map(|text| self.terms.seq(mark, text)),
        };
        Surroundings { ahead, behind }
    }

    /// The members of `before` that can occur: there is some text before a place past the entry.
    pub fn possible(&mut self, before: TermId) -> TermId {
        let past_entry = self.character(PAST_ENTRY);
        let impossible = self.terms.alt([TermId::EMPTY, past_entry]);
        let marks = [self.character(AT_ENTRY), past_entry];
        let marks = self.terms.alt(marks);
        let marked = self.terms.seq(marks, TermId::EVERYTHING);
        let marked = self.terms.and([before, marked]);
        self.minus(marked, impossible)
    }

    /// The texts that start with a non-empty match of `term` after which `ahead` holds.
    pub fn followed(&mut self, term: TermId, ahead: Allowed) -> TermId {
        let token = self.non_empty(term);
        self.adjoin(Side::Ahead, token, ahead).usual
    }

    /// What is allowed on one side of some token, whatever its edge.
    pub fn sometimes(&mut self, allowed: Allowed) -> TermId {
        self.terms.alt([allowed.usual, allowed.at_crlf])
    }

    /// What is allowed on one side of every token.
    pub fn always(&mut self, allowed: Allowed) -> TermId {
        self.terms.and([allowed.usual, allowed.at_crlf])
    }

    /// A part of `own` that is not empty and lies outside all of `taken`, if there is one.
    pub fn outside(&mut self, own: Place, taken: &[Place]) -> Result<Option<Place>, Stop> {
        let mut taken = taken.to_vec();
        // Those without a look-behind leave no choice, so they go first.
        taken.sort_unstable_by_key(|place| (place.before != TermId::EVERYTHING, place.before));
        let mut merged = Vec::new();
        for same in taken.chunk_by(|a, b| a.before == b.before) {
            let after = self.terms.alt(same.iter().map(|place| place.after));
            merged.push(Place { after, ..same[0] });
        }
        let mut pending = vec![(0, Place { before: self.possible(own.before), ..own })];
        while let Some((done, left)) = pending.pop() {
            self.spend(1)?;
            let Some(next) = merged.get(done) else {
                if self.is_anywhere(left)? {
                    return Ok(Some(left));
                }
                continue;
            };
            if done == 0 || self.is_anywhere(left)? {
                let after = self.minus(left.after, next.after);
                let before = self.minus(left.before, next.before);
                pending.push((done + 1, Place { after, ..left }));
                pending.push((done + 1, Place { before, ..left }));
            }
        }
        Ok(None)
    }

    pub fn is_anywhere(&mut self, place: Place) -> Result<bool, Stop> {
        Ok(self.is_inhabited(place.before)? && self.is_inhabited(place.after)?)
    }

    /// The tokens that do, or do not, start with an LF and end with a CR.
    pub fn with_edges(&mut self, tokens: TermId, lf: bool, cr: bool) -> TermId {
        let [lf, cr] = [(Side::Behind, lf), (Side::Ahead, cr)].map(|(side, wanted)| {
            let edged = self.with_half_of_crlf(side);
            if wanted { edged } else { self.terms.not(edged) }
        });
        self.terms.and([tokens, lf, cr])
    }

    fn with(&mut self, side: Side, expr: &Expr, bound: Bound) -> Allowed {
        self.beside(side, expr, bound, Allowed::ANYTHING)
    }

    fn without(&mut self, side: Side, expr: &Expr, bound: Bound) -> Allowed {
        self.with(side, expr, bound.opposite()).map(|text| self.terms.not(text))
    }

    fn all_of(&mut self, all: &[Allowed]) -> Allowed {
        Allowed {
            usual: self.terms.and(all.iter().map(|one| one.usual)),
            at_crlf: self.terms.and(all.iter().map(|one| one.at_crlf)),
        }
    }

    /// A match of `expr` next to the token, and then what `further` allows.
    fn beside(&mut self, side: Side, expr: &Expr, bound: Bound, further: Allowed) -> Allowed {
        let mut nearer = |further, item| self.beside(side, item, bound, further);
        match expr.kind() {
            ExprKind::Anchor => {
                let edge = self.line_edge(side);
                self.all_of(&[edge, further])
            }
            ExprKind::Seq(items) if expr.has_anchor() => match side {
                Side::Ahead => items.iter().rfold(further, nearer),
                Side::Behind => items.iter().fold(further, nearer),
            },
            ExprKind::Alt(items) if expr.has_anchor() => {
                let cases: Vec<_> = items.iter().map(|item| nearer(further, item)).collect();
                Allowed {
                    usual: self.terms.alt(cases.iter().map(|case| case.usual)),
                    at_crlf: self.terms.alt(cases.iter().map(|case| case.at_crlf)),
                }
            }
            _ => {
                let language = self.language(expr, bound);
                self.adjoin(side, language, further)
            }
        }
    }

    fn adjoin(&mut self, side: Side, near: TermId, further: Allowed) -> Allowed {
        if further.usual == further.at_crlf {
            let joined = self.join(side, near, further.usual);
            return Allowed { usual: joined, at_crlf: joined };
        }
        let (edged, not_empty) = (self.with_half_of_crlf(side), self.non_empty(near));
        let (edged, plain) = (self.terms.and([near, edged]), self.minus(not_empty, edged));
        let edged = self.join(side, edged, further.at_crlf);
        let plain = self.join(side, plain, further.usual);
        let may_be_empty = self.terms.nullable(near);
        further.map(|text| {
            self.terms.alt([edged, plain].into_iter().chain(may_be_empty.then_some(text)))
        })
    }

    fn join(&mut self, side: Side, near: TermId, far: TermId) -> TermId {
        match side {
            Side::Ahead => self.terms.seq(near, far),
            Side::Behind => self.terms.seq(far, near),
        }
    }

    /// The texts whose edge on this side could be half of a CRLF.
    fn with_half_of_crlf(&mut self, side: Side) -> TermId {
        let half = self.character(if side == Side::Ahead { '\r' } else { '\n' });
        self.join(side, TermId::EVERYTHING, half)
    }

    /// What `$` allows ahead, and `^` behind.
    fn line_edge(&mut self, side: Side) -> Allowed {
        let breaks = Allowed {
            usual: self.terms.set(&CharSet::from_sorted(vec![('\n', '\n'), ('\r', '\r')])),
            at_crlf: self.character(if side == Side::Ahead { '\r' } else { '\n' }),
        };
        breaks.map(|line_break| {
            let more = self.join(side, line_break, TermId::EVERYTHING);
            self.terms.alt([TermId::EMPTY, more])
        })
    }
}
