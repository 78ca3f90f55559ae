//! The rules of a mode in their race for a token, and whether one of them wins it.
//!
//! A field is the derivatives of the rules that are still running after some text. Fields and their
//! transitions are cached, so the questions about a mode's rules share the work on common prefixes.
//! A guard is a language of rests of the text. So a rule wins with a match if its guard allows some
//! rest that neither an earlier rule's guard nor any longer match claims.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bounds::Follow;
use super::solver::Solver;
use crate::budget::Stop;
use crate::grammar::{ModeId, RuleId};
use crate::regex::{Leading, TermId};

/// How many of the first runners are compared with the rule in question, to find a twin.
const TWINS_SOUGHT: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FieldId(u32);

/// A rule's place in its mode, and the lower bound of its derivative.
type Runner = (u32, TermId);

struct Field {
    runners: Rc<[Runner]>,
    sets: Option<Vec<TermId>>,
}

#[derive(Default)]
pub(super) struct Fields {
    fields: Vec<Field>,
    ids: FxHashMap<Rc<[Runner]>, FieldId>,
    next: FxHashMap<(FieldId, char), FieldId>,
    /// With the lower bound of each rule's guard.
    starts: FxHashMap<ModeId, (FieldId, Rc<[Follow]>)>,
    list_bytes: usize,
}

impl Fields {
    pub fn bytes(&self) -> usize {
        self.fields.len() * 160 + self.next.len() * 32 + self.list_bytes
    }

    fn intern(&mut self, runners: Vec<Runner>) -> FieldId {
        if let Some(&known) = self.ids.get(&runners[..]) {
            return known;
        }
        let (id, runners) = (FieldId(self.fields.len() as u32), Rc::<[_]>::from(runners));
        self.list_bytes += size_of_val(&*runners);
        self.ids.insert(runners.clone(), id);
        self.fields.push(Field { runners, sets: None });
        id
    }

    fn runners(&self, field: FieldId) -> Rc<[Runner]> {
        self.fields[field.0 as usize].runners.clone()
    }
}

impl Solver<'_> {
    fn start(&mut self, mode: ModeId) -> Result<(FieldId, Rc<[Follow]>), Stop> {
        if let Some(known) = self.fields.starts.get(&mode) {
            return Ok(known.clone());
        }
        let (grammar, lower) = (self.grammar, self.upper_bound(mode)?.opposite());
        let (mut runners, mut follows) = (Vec::new(), Vec::new());
        for (place, &rule) in (0..).zip(&grammar[mode].rules) {
            runners.push((place, self.language(&grammar[rule].expr, lower)));
            follows.push(self.follow(&grammar[rule], lower));
            self.spend(1)?;
        }
        self.fields.list_bytes += size_of_val(&*follows);
        let start = (self.fields.intern(runners), Rc::from(follows));
        Ok(self.fields.starts.entry(mode).or_insert(start).clone())
    }

    pub fn advance(&mut self, field: FieldId, c: char) -> Result<FieldId, Stop> {
        if let Some(&known) = self.fields.next.get(&(field, c)) {
            return Ok(known);
        }
        let mut runners = Vec::new();
        for &(place, term) in self.fields.runners(field).iter() {
            let next = self.derive(term, c)?;
            runners.extend((next != TermId::NOTHING).then_some((place, next)));
        }
        let next = self.fields.intern(runners);
        self.fields.next.insert((field, c), next);
        Ok(next)
    }

    pub fn leading_sets(&mut self, field: FieldId) -> &[TermId] {
        let Field { runners, sets } = &mut self.fields.fields[field.0 as usize];
        sets.get_or_insert_with(|| {
            let sets = Leading::of(&mut self.terms, runners.iter().map(|&(_, term)| term)).sets;
            self.fields.list_bytes += size_of_val(&*sets);
            sets
        })
    }
}

/// A rule, by its place among those of a mode.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Seat {
    pub mode: ModeId,
    pub place: u32,
}

impl std::ops::Index<Seat> for crate::Grammar {
    type Output = RuleId;

    fn index(&self, seat: Seat) -> &RuleId {
        &self[seat.mode].rules[seat.place as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Defeat {
    /// The rival matches the same text and comes first.
    Tie,
    Longer,
}

/// One rule against the rest of its mode.
pub(super) struct Contest {
    pub start: FieldId,
    seat: Seat,
    follow: Follow,
    rival_follows: Rc<[Follow]>,
    at_line_start: bool,
    /// Supposes that the rule at the first place stood just above the one at the second.
    pub moved: Option<(u32, u32)>,
    /// Whether the very match must be the token, so that the rule's own longer matches beat it.
    pub exact_match: bool,
    /// The places of the rules that were seen to beat it. Not kept with `exact_match`.
    pub takers: BTreeSet<(u32, Defeat)>,
}

impl Contest {
    pub fn new(solver: &mut Solver, seat: Seat) -> Result<Self, Stop> {
        let rule = &solver.grammar[solver.grammar[seat]];
        let (start, rival_follows) = solver.start(seat.mode)?;
        let upper = solver.upper_bound(seat.mode)?;
        Ok(Self {
            start,
            seat,
            follow: solver.follow(rule, upper),
            rival_follows,
            at_line_start: rule.at_line_start,
            moved: None,
            exact_match: false,
            takers: BTreeSet::new(),
        })
    }

    /// A rule without `^` has its best chance inside a line, where those with one do not run.
    fn runs(&self, solver: &Solver, place: u32) -> bool {
        let rule = solver.grammar[Seat { place, ..self.seat }];
        self.at_line_start || !solver.grammar[rule].at_line_start
    }

    fn wins_ties(&self, solver: &Solver, place: u32) -> bool {
        let rank = |place| match self.moved {
            Some((moved, above)) if moved == place => 2 * above,
            _ => 2 * place + 1,
        };
        rank(place) < rank(self.seat.place) && self.runs(solver, place)
    }

    fn can_outrun(&self, solver: &Solver, place: u32) -> bool {
        (self.exact_match || place != self.seat.place) && self.runs(solver, place)
    }

    /// The outcome for all matches of `rest` at once, where that needs no search.
    pub fn foregone(
        &mut self,
        solver: &mut Solver,
        field: FieldId,
        rest: TermId,
    ) -> Result<Option<bool>, Stop> {
        let runners = solver.fields.runners(field);
        let twin = runners.iter().take(TWINS_SOUGHT).find(|&&(place, term)| {
            let unguarded = self.rival_follows[place as usize] == Follow::ANYTHING;
            term == rest && unguarded && self.wins_ties(solver, place)
        });
        if let Some(&(place, _)) = twin {
            self.takers.insert((place, Defeat::Tie));
            return Ok(Some(false));
        }
        // Nothing is longer than a match that ends the text.
        let allowed = solver.after(self.follow, true);
        let matters =
            if solver.terms.nullable(allowed) { Self::wins_ties } else { Self::can_outrun };
        let alone = !runners.iter().any(|&(place, _)| matters(self, solver, place));
        Ok((alone && solver.least(rest).exact && solver.is_inhabited(allowed)?).then_some(true))
    }

    /// Whether a match that has led to `field` is the token in some text.
    pub fn wins(
        &mut self,
        solver: &mut Solver,
        field: FieldId,
        after_cr: bool,
    ) -> Result<bool, Stop> {
        let (runners, allowed) =
            (solver.fields.runners(field), solver.after(self.follow, after_cr));
        let (mut claims, mut certain) = (Vec::new(), false);
        for &(place, term) in runners.iter() {
            solver.spend(1)?;
            if solver.terms.nullable(term) && self.wins_ties(solver, place) {
                let claimed = solver.after(self.rival_follows[place as usize], after_cr);
                claims.push((place, Defeat::Tie, claimed));
                certain = claimed == TermId::EVERYTHING;
                if certain {
                    break;
                }
            }
        }
        let at_the_end = |term| solver.terms.nullable(term);
        if at_the_end(allowed) && !claims.iter().any(|&(.., claimed)| at_the_end(claimed)) {
            return Ok(true);
        }
        if !certain {
            for &(place, term) in runners.iter() {
                if self.can_outrun(solver, place) {
                    let claimed = solver.followed(term, self.rival_follows[place as usize]);
                    claims.push((place, Defeat::Longer, claimed));
                }
            }
            let claimed = solver.terms.alt(claims.iter().map(|&(.., claimed)| claimed));
            let left = solver.minus(allowed, claimed);
            if solver.is_inhabited(left)? {
                return Ok(true);
            }
        }
        if !self.exact_match {
            self.blame(solver, allowed, claims)?;
        }
        Ok(false)
    }

    /// Notes each rival that claims a text which those before it have left.
    fn blame(
        &mut self,
        solver: &mut Solver,
        mut left: TermId,
        claims: Vec<(u32, Defeat, TermId)>,
    ) -> Result<(), Stop> {
        for (place, defeat, claimed) in claims {
            let taken = solver.terms.and([left, claimed]);
            if solver.is_inhabited(taken)? {
                self.takers.insert((place, defeat));
                left = solver.minus(left, claimed);
                if !solver.is_inhabited(left)? {
                    break;
                }
            }
        }
        Ok(())
    }
}
