//! POSIX values from bitcoded derivatives (Sulzmann and Lu; Tan and Urban), in linear time.
//!
//! The bits are kept out of the states. A state is a simplified derivative with its bits erased,
//! and a cached transition says, for each leaf of the new state, which old leaf it came from and
//! which bits it gained. Going forward only notes the transitions taken. Going back from the leaf
//! that wins collects its bits, so no list of bits is ever copied.

mod decode;
mod nodes;
mod shape;
mod trail;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use self::decode::{Span, posix_value};
pub(crate) use self::nodes::Detail;
use self::nodes::{NodeId, Nodes};
use self::shape::{Shape, Stepper};
use self::trail::{Marks, ProgramId, Programs, Trail};
use super::{AsciiClasses, Expr, LabelId, Params, Terms};
use crate::budget::{Budget, NODE_COST, Stop};

/// The papers' bits, a few at a time, and the edges of groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// This many `Right`s, then a `Left` unless the alternative is the last.
    Choice(u32),
    Round,
    NoMoreRounds,
    Open(LabelId),
    Close,
}

/// A mark and the offset in the text at which it was made.
pub(crate) type Placed = (Mark, u32);

#[derive(Clone, Copy, PartialEq)]
struct Transition {
    next: u32,
    program: ProgramId,
}

const UNBUILT: u32 = u32::MAX;
const DEAD: u32 = u32::MAX - 1;

struct State {
    shape: Arc<Shape>,
    /// Once built: the program that ends the text here, if it may end here.
    ending: Option<Option<ProgramId>>,
}

pub(crate) struct PosixLexer {
    detail: Detail,
    classes: AsciiClasses,
    byte_limit: usize,
    terms: Terms,
    nodes: Nodes,
    states: Vec<State>,
    state_ids: FxHashMap<Arc<Shape>, u32>,
    starts: FxHashMap<NodeId, u32>,
    /// The same for expressions without a parameter, by their address, which `nodes` keeps taken.
    plain_starts: FxHashMap<usize, u32>,
    /// A row of ASCII classes for each state.
    rows: Vec<Transition>,
    wide: FxHashMap<(u32, char), Transition>,
    programs: Programs,
    state_bytes: usize,
    /// Bytes that emptying the cache would not win back.
    floor: usize,
    emptied_midway: bool,
    trail: Trail,
}

impl PosixLexer {
    /// `classes` must cover every expression that is passed to [`PosixLexer::marks`].
    pub fn new(detail: Detail, classes: AsciiClasses, byte_limit: usize) -> Self {
        Self {
            detail,
            classes,
            byte_limit,
            terms: Terms::default(),
            nodes: Nodes::new(detail),
            states: Vec::new(),
            state_ids: FxHashMap::default(),
            starts: FxHashMap::default(),
            plain_starts: FxHashMap::default(),
            rows: Vec::new(),
            wide: FxHashMap::default(),
            programs: Programs::default(),
            state_bytes: 0,
            floor: 0,
            emptied_midway: false,
            trail: Trail::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.terms.bytes() + self.nodes.bytes() + self.programs.bytes() + self.state_bytes
    }

    fn is_full(&self) -> bool {
        self.bytes() > self.floor + self.byte_limit
    }

    /// The code of the POSIX value of `expr` on all of `text`, if it matches.
    pub fn marks(
        &mut self,
        expr: &Expr,
        params: Option<&Params>,
        text: &str,
        budget: &mut Budget,
    ) -> Result<Option<Marks<'_>>, Stop> {
        let mut state = match self.plain_starts.get(&expr.address()) {
            Some(&known) => known,
            None => self.start(expr, params, budget)?,
        };
        self.trail.restart();
        budget.earn(text.len());
        let mut offset = 0;
        loop {
            offset = self.follow_rows(&mut state, text.as_bytes(), offset);
            let Some(c) = text[offset..].chars().next() else { break };
            let cached = match self.classes.class_of(c) {
                Some(class) => Some(self.rows[self.row(state) + class]),
                None => self.wide.get(&(state, c)).copied(),
            };
            let transition = match cached {
                Some(transition) if transition.next != UNBUILT => transition,
                _ => self.build(state, c, budget)?,
            };
            if transition.next == DEAD {
                return Ok(None);
            }
            self.trail.push(transition.program, offset);
            (state, offset) = (transition.next, offset + c.len_utf8());
        }
        let known = self.states[state as usize].ending;
        let Some(ending) = known.map_or_else(|| self.ending(state, budget), Ok)? else {
            return Ok(None);
        };
        self.trail.push(ending, text.len());
        self.trail.winner(&self.programs, text.len()).map(Some)
    }

    /// Frees what the last call of [`Self::marks`] kept, if its text was long.
    pub fn forget_marks(&mut self) {
        self.trail.restart();
    }

    fn row(&self, state: u32) -> usize {
        state as usize * self.classes.members().len()
    }

    /// Takes ASCII characters for as long as they have a transition to a state.
    fn follow_rows(&mut self, state: &mut u32, bytes: &[u8], mut offset: usize) -> usize {
        loop {
            let row = &self.rows[self.row(*state)..];
            let stay = Transition { next: *state, program: ProgramId::IDENTITY };
            // Most characters change nothing, and then no look-up waits for the one before.
            let transition = loop {
                let class =
                    bytes.get(offset).and_then(|&byte| self.classes.class_of(char::from(byte)));
                match class.map(|class| row[class]) {
                    Some(transition) if transition == stay => offset += 1,
                    Some(transition) if transition.next < DEAD => break transition,
                    _ => return offset,
                }
            };
            self.trail.push(transition.program, offset);
            (*state, offset) = (transition.next, offset + 1);
        }
    }

    #[inline(never)]
    fn start(
        &mut self,
        expr: &Expr,
        params: Option<&Params>,
        budget: &mut Budget,
    ) -> Result<u32, Stop> {
        if let Some(root) = self.nodes.compiled(expr, params)
            && let Some(&state) = self.starts.get(&root)
            && !self.emptied_midway
        {
            return Ok(state);
        }
        if self.emptied_midway || self.is_full() {
            *self = Self::new(self.detail, self.classes.clone(), self.byte_limit);
        }
        let before = self.bytes();
        let root = self.nodes.compile(expr, params, &mut self.terms);
        if !expr.has_param() {
            self.floor += self.bytes() - before;
        }
        budget.spend(self.terms.take_work() * NODE_COST)?;
        let state = self.intern(Shape::start(root));
        self.starts.insert(root, state);
        if !expr.has_param() {
            self.plain_starts.insert(expr.address(), state);
        }
        Ok(state)
    }

    fn intern(&mut self, shape: Shape) -> u32 {
        if let Some(&known) = self.state_ids.get(&shape) {
            return known;
        }
        let (id, width) = (self.states.len() as u32, self.classes.members().len());
        self.state_bytes += 2 * width * size_of::<Transition>() + 128 + shape.bytes();
        let unbuilt = Transition { next: UNBUILT, program: ProgramId::IDENTITY };
        self.rows.resize(self.rows.len() + width, unbuilt);
        let shape = Arc::new(shape);
        self.state_ids.insert(shape.clone(), id);
        self.states.push(State { shape, ending: None });
        id
    }

    #[cold]
    fn build(&mut self, mut state: u32, c: char, budget: &mut Budget) -> Result<Transition, Stop> {
        if self.is_full() {
            state = self.empty_cache(state, budget)?;
        }
        let shape = self.states[state as usize].shape.clone();
        let derived = Stepper::new(&self.nodes, &mut self.terms, budget).derive(&shape, c)?;
        let transition = match derived {
            Some((next, steps)) => {
                Transition { next: self.intern(next), program: self.programs.add(steps) }
            }
            None => Transition { next: DEAD, program: ProgramId::IDENTITY },
        };
        match self.classes.class_of(c) {
            Some(class) => {
                self.rows[state as usize * self.classes.members().len() + class] = transition
            }
            None => {
                self.state_bytes += 48;
                self.wide.insert((state, c), transition);
            }
        }
        Ok(transition)
    }

    #[cold]
    fn ending(&mut self, state: u32, budget: &mut Budget) -> Result<Option<ProgramId>, Stop> {
        let State { shape, ending } = &mut self.states[state as usize];
        let step = Stepper::new(&self.nodes, &mut self.terms, budget).end(shape)?;
        Ok(*ending.insert(step.map(|step| self.programs.add(vec![step]))))
    }

    /// Drops all states but `state`, whose new id it returns.
    fn empty_cache(&mut self, state: u32, budget: &mut Budget) -> Result<u32, Stop> {
        let mut shape = Shape::clone(&self.states[state as usize].shape);
        let mut leaves = Vec::new();
        shape.each_leaf(&mut |term| leaves.push(*term));
        self.trail.settle(&self.programs, leaves.len(), budget)?;

        leaves.extend(self.nodes.terms().map(|term| *term));
        let renamed = self.terms.retain(leaves);
        self.nodes.terms().for_each(|term| *term = renamed(*term));
        shape.each_leaf(&mut |term| *term = renamed(*term));
        self.states.clear();
        self.state_ids.clear();
        self.starts.clear();
        self.plain_starts.clear();
        self.rows.clear();
        self.wide.clear();
        self.programs = Programs::default();
        self.state_bytes = 0;
        self.emptied_midway = true;
        let state = self.intern(shape);
        self.floor = self.bytes();
        Ok(state)
    }
}
