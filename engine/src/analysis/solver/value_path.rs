//! Whether some token has a POSIX value that goes down a given path of its rule's expression.
//!
//! Each clause of the POSIX relation is a regular condition on the text of the enclosing part: an
//! alternative is taken if no earlier one matches, and a part ends where no longer one would let
//! the rest match. A path becomes a script that reads a token part by part and keeps those
//! conditions as derivatives, a frame for each open part. The empty path asks only whether the rule
//! can win at all.

use super::bound::Bound;
use super::mode_states::ModeStateId;
use super::rivals::Rivals;
use super::search::{Space, Visit, search};
use super::surroundings::Edges;
use super::tables::Solver;
use crate::budget::Stop;
use crate::regex::{Expr, ExprKind, Leading, TermId};

/// The language of a part: at most, for reading it, and at least, for what it takes from others.
#[derive(Clone, Copy)]
struct Part {
    upper: TermId,
    lower: TermId,
}

#[derive(Clone, Copy)]
struct Repetition {
    body: Part,
    min: u32,
    max: Option<u32>,
}

#[derive(Clone, Copy)]
enum Step {
    /// Reads any number of characters. It is expected to take at least this many.
    Read(u64),
    /// What is left of the innermost part must be in this language.
    Require(TermId),
    Open(Part),
    /// Ends the innermost part, which must be the longest after which the rest can match.
    Close {
        rest: Part,
    },
    /// Opens a round. The next two steps read and close one that comes before the round with the
    /// path in it, which starts at the third.
    Round(Repetition),
    CloseRound {
        of: Repetition,
        again: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Frame {
    /// What the rest of this part must be.
    need: TermId,
    /// What would make this part longer.
    longer: TermId,
    /// Rounds begun, if this part ends in a repetition.
    rounds: u32,
}

/// Always at a [`Step::Read`].
#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    at: usize,
    /// Never empty; the first is the token.
    frames: Vec<Frame>,
    mode_state: Option<ModeStateId>,
    /// `None` until a character is read.
    edges: Option<Edges>,
}

impl State {
    fn innermost(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the token's frame is never closed")
    }

    fn require(&mut self, solver: &mut Solver, language: TermId) {
        let frame = self.innermost();
        frame.need = solver.terms.and([frame.need, language]);
    }

    fn open(&mut self, part: Part) {
        self.frames.push(Frame { need: part.upper, longer: part.lower, rounds: 0 });
    }

    fn close(&mut self, solver: &mut Solver, rest: impl FnOnce(&mut Solver, u32) -> Part) {
        let closed = self.frames.pop().expect("a part is open");
        let rest = rest(solver, self.innermost().rounds);
        let longer = solver.non_empty(closed.longer);
        let split_later = solver.terms.seq(longer, rest.lower);
        let allowed = solver.minus(rest.upper, split_later);
        self.require(solver, if solver.terms.nullable(closed.need) { allowed } else { NOTHING });
    }
}

const NOTHING: TermId = TermId::NOTHING;

impl Repetition {
    fn after(self, solver: &mut Solver, rounds: u32) -> Part {
        let (min, max) = (self.min.saturating_sub(rounds), self.max.map(|max| max - rounds));
        let mut repeat = |body| solver.terms.repeat(body, min, max);
        Part { upper: repeat(self.body.upper), lower: repeat(self.body.lower) }
    }
}

/// Whether a path must be that of the POSIX value, or only of some way to match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) enum Priority {
    Posix,
    Ignored,
}

pub(in crate::analysis) struct ValuePath {
    token: TermId,
    steps: Vec<Step>,
    /// For each step, the characters that later ones are expected to read.
    ahead: Vec<u64>,
}

impl ValuePath {
    /// `path` has the index of a child for each level below `root`, and passes no `&` or `~`.
    pub fn new(
        solver: &mut Solver,
        root: &Expr,
        path: &[usize],
        bound: Bound,
        priority: Priority,
    ) -> Result<Self, Stop> {
        let part = |solver: &mut Solver, expr| Part {
            upper: solver.language(expr, bound),
            lower: match priority {
                Priority::Posix => solver.language(expr, bound.opposite()),
                Priority::Ignored => NOTHING,
            },
        };
        let read = |solver: &mut Solver, part: Part| Step::Read(solver.least(part.upper).length);
        let (mut expr, mut steps, mut way_out) = (root, Vec::new(), Vec::new());
        for &index in path {
            let children = expr.kind().children();
            let child = part(solver, &children[index]);
            match *expr.kind() {
                ExprKind::Alt(_) => {
                    let earlier = children[..index].iter().map(|one| part(solver, one).lower);
                    let earlier: Vec<_> = earlier.collect();
                    let earlier = solver.terms.alt(earlier);
                    steps.push(Step::Require(solver.minus(child.upper, earlier)));
                }
                ExprKind::Seq(_) => {
                    let mut rest = Part { upper: TermId::EMPTY, lower: TermId::EMPTY };
                    let mut backwards = Vec::new();
                    for (at, item) in children.iter().enumerate().rev() {
                        let item = part(solver, item);
                        if at < index {
                            let reading = read(solver, item);
                            backwards.extend([Step::Close { rest }, reading, Step::Open(item)]);
                        } else if at == index && at + 1 < children.len() {
                            backwards.push(Step::Open(item));
                            way_out.extend([read(solver, rest), Step::Close { rest }]);
                        }
                        rest.upper = solver.terms.seq(item.upper, rest.upper);
                        rest.lower = solver.terms.seq(item.lower, rest.lower);
                    }
                    steps.extend(backwards.into_iter().rev());
                }
                ExprKind::Repeat { min, max, .. } => {
                    let of = Repetition { body: child, min, max };
                    let again = Step::CloseRound { of, again: true };
                    steps.extend([Step::Round(of), Step::Read(0), again]);
                    way_out.extend([Step::Read(0), Step::CloseRound { of, again: false }]);
                }
                _ => {}
            }
            solver.spend(children.len())?;
            expr = &children[index];
        }
        let target = part(solver, expr);
        steps.push(read(solver, target));
        steps.extend(way_out.into_iter().rev());

        let (mut ahead, mut sum) = (vec![0; steps.len()], 0u64);
        for (at, step) in steps.iter().enumerate().rev() {
            ahead[at] = sum;
            if let Step::Read(least) = step {
                sum = sum.saturating_add(*least);
            }
        }
        Ok(Self { token: solver.tokens(root, bound), steps, ahead })
    }

    /// The empty path, which all of `tokens` take.
    pub fn of_tokens(tokens: TermId) -> Self {
        Self { token: tokens, steps: vec![Step::Read(0)], ahead: vec![0] }
    }

    /// Whether a match takes this path and, if there are `rivals`, wins against them.
    pub fn is_taken(&self, solver: &mut Solver, rivals: Option<&mut Rivals>) -> Result<bool, Stop> {
        Ok(self.walk::<2>(solver, rivals)?.is_some())
    }

    /// A shortest match that takes this path.
    pub fn shortest(&self, solver: &mut Solver) -> Result<Option<String>, Stop> {
        self.walk::<1>(solver, None)
    }

    fn walk<const GREED: u64>(
        &self,
        solver: &mut Solver,
        rivals: Option<&mut Rivals>,
    ) -> Result<Option<String>, Stop> {
        let frames = vec![Frame { need: self.token, longer: NOTHING, rounds: 0 }];
        let mode_state = rivals.as_ref().map(|rivals| rivals.start);
        let starts = self.settle(solver, State { at: 0, frames, mode_state, edges: None })?;
        search(solver, &mut Walk::<GREED> { path: self, rivals }, starts)
    }

    /// Follows the script up to the steps that read.
    fn settle(&self, solver: &mut Solver, state: State) -> Result<Vec<State>, Stop> {
        let (mut pending, mut settled) = (vec![state], Vec::new());
        while let Some(mut state) = pending.pop() {
            solver.spend(state.frames.len())?;
            match self.steps[state.at] {
                _ if state.innermost().need == NOTHING => continue,
                Step::Read(_) => {
                    settled.push(state);
                    continue;
                }
                Step::Require(language) => state.require(solver, language),
                Step::Open(part) => state.open(part),
                Step::Close { rest } => state.close(solver, |_, _| rest),
                Step::Round(Repetition { body, min, max }) => {
                    let rounds = state.innermost().rounds;
                    if Some(rounds) == max {
                        continue;
                    }
                    // Past the minimum, only a maximum makes the count matter.
                    state.innermost().rounds = (rounds + 1).min(max.unwrap_or(min));
                    let full = Part { upper: solver.non_empty(body.upper), ..body };
                    let mut earlier = State { at: state.at + 1, ..state.clone() };
                    earlier.open(full);
                    pending.push(earlier);
                    // Closing an empty round fails unless the repetition has nothing left to read.
                    state.open(if rounds < min { body } else { full });
                    state.at += 2;
                }
                Step::CloseRound { of, again } => {
                    state.close(solver, |solver, rounds| of.after(solver, rounds));
                    if again {
                        pending.push(State { at: state.at - 2, ..state });
                        continue;
                    }
                    state.innermost().rounds = 0;
                }
            }
            pending.push(State { at: state.at + 1, ..state });
        }
        Ok(settled)
    }
}

struct Walk<'a, const GREED: u64> {
    path: &'a ValuePath,
    rivals: Option<&'a mut Rivals>,
}

impl<const GREED: u64> Space for Walk<'_, GREED> {
    type State = State;
    const GREED: u64 = GREED;

    fn reading(&self, state: &State) -> (TermId, u64) {
        (state.frames[state.frames.len() - 1].need, self.path.ahead[state.at])
    }

    fn visit(&mut self, solver: &mut Solver, state: &State) -> Result<Visit<State>, Stop> {
        let (need, _) = self.reading(state);
        let may_end = solver.terms.nullable(need);
        let found = if state.at + 1 < self.path.steps.len() {
            if may_end {
                let next = State { at: state.at + 1, ..state.clone() };
                return self.path.settle(solver, next).map(Visit::Open);
            }
            false
        } else if let Some((rivals, mode_state)) = self.rivals.as_mut().zip(state.mode_state) {
            match rivals.outcome_without_search(solver, mode_state, need)? {
                Some(false) => return Ok(Visit::Replaced(Vec::new())),
                Some(true) => true,
                None => may_end && rivals.wins(solver, mode_state, state.edges)?,
            }
        } else {
            may_end
        };
        Ok(if found { Visit::Goal } else { Visit::Open(Vec::new()) })
    }

    fn step(solver: &mut Solver, state: &State, c: char) -> Result<Option<State>, Stop> {
        let mut frames = Vec::new();
        for &Frame { need, longer, rounds } in state.frames.iter().rev() {
            let need = solver.derive(need, c)?;
            if need == NOTHING {
                return Ok(None);
            }
            frames.push(Frame { need, longer: solver.derive(longer, c)?, rounds });
        }
        frames.reverse();
        let mode_state =
            state.mode_state.map(|mode_state| solver.advance(mode_state, c)).transpose()?;
        Ok(Some(State {
            at: state.at,
            frames,
            mode_state,
            edges: Some(Edges::after(state.edges, c)),
        }))
    }

    fn other_sets(solver: &mut Solver, state: &State) -> Vec<TermId> {
        let terms = state.frames.iter().flat_map(|frame| [frame.need, frame.longer]);
        let mut sets = Leading::of(&mut solver.terms, terms).sets;
        if let Some(mode_state) = state.mode_state {
            sets.extend_from_slice(solver.leading_sets(mode_state));
        }
        sets
    }

    fn heap_bytes(state: &State) -> usize {
        size_of_val(&*state.frames)
    }
}
