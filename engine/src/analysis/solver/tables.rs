//! The tables that all questions about one grammar share, and the budget that they draw on.
//!
//! A step is one visit to an expression node or the like. Each question has an allowance of steps,
//! so that one hard rule does not starve the others, and all of them together have another. No
//! [`TermId`] may be kept from one question to the next: the tables can be emptied in between.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use super::bound::Bound;
use super::mode_graph::ModeGraph;
use super::mode_states::ModeStates;
use crate::Grammar;
use crate::budget::Stop;
use crate::grammar::{ModeId, Target};
use crate::regex::{Expr, Guide, Leading, Least, TermId, Terms};

const STEPS_PER_QUESTION: u64 = 1_000_000;
/// Further steps for each node of the rules' expressions, up to [`PAID_NODES`] of them.
const STEPS_PER_NODE: u64 = 40;
const PAID_NODES: usize = 250_000;
/// How many questions' allowances there are in all.
const HARD_QUESTIONS: u64 = 5;
const BYTES: usize = 128 << 20;

/// A place where a mode is entered with arguments.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    /// The mode whose parameters the arguments can name, if that is known.
    pub from: Option<ModeId>,
    /// The expression whose labels they can name, if that is known.
    pub expr: Option<&'a Expr>,
    pub target: &'a Target,
}

/// What can be passed for one parameter.
#[derive(Clone, Copy)]
pub(in crate::analysis) struct Passed {
    /// A language that holds every such text.
    pub texts: TermId,
    /// One that holds them in every case.
    pub caseless: TermId,
    /// Whether it is always the same literal.
    pub is_fixed: bool,
}

/// What has been worked out about parameters.
#[derive(Default)]
pub(super) struct ParameterTables<'a> {
    /// The language of the expression at an address, under a bound.
    pub bounded: FxHashMap<(usize, Bound), TermId>,
    /// By the mode and the parameter's index.
    pub passed: FxHashMap<(ModeId, usize), Passed>,
    /// By the mode that is entered.
    pub calls: Option<FxHashMap<ModeId, Vec<Call<'a>>>>,
}

pub(in crate::analysis) struct Solver<'a> {
    pub grammar: &'a Grammar,
    pub terms: Terms,
    pub(super) guide: Guide,
    pub(super) parameters: ParameterTables<'a>,
    pub(super) mode_states: ModeStates,
    pub(super) inhabited: FxHashMap<TermId, bool>,
    mode_graph: OnceCell<ModeGraph>,
    interrupt: &'a AtomicBool,
    allowance: u64,
    spent: u64,
    question_ends: u64,
}

impl<'a> Solver<'a> {
    pub fn new(grammar: &'a Grammar, interrupt: &'a AtomicBool) -> Self {
        let sizes = grammar.rules.iter().map(|rule| rule.expr.size());
        let nodes = sizes.fold(0, usize::saturating_add).min(PAID_NODES);
        Self::with_allowance(grammar, interrupt, STEPS_PER_QUESTION + nodes as u64 * STEPS_PER_NODE)
    }

    pub fn with_allowance(grammar: &'a Grammar, interrupt: &'a AtomicBool, allowance: u64) -> Self {
        Self {
            grammar,
            terms: Terms::default(),
            guide: Guide::default(),
            parameters: ParameterTables::default(),
            mode_states: ModeStates::default(),
            inhabited: FxHashMap::default(),
            mode_graph: OnceCell::new(),
            interrupt,
            allowance,
            spent: 0,
            question_ends: 0,
        }
    }

    pub fn mode_graph(&self) -> &ModeGraph {
        self.mode_graph.get_or_init(|| ModeGraph::new(self.grammar))
    }

    /// Works on one question, within its allowance.
    pub fn ask<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<T, Stop> {
        if self.bytes() > BYTES / 4 * 3 {
            let empty = Self::with_allowance(self.grammar, self.interrupt, self.allowance);
            *self = Self {
                spent: self.spent,
                mode_graph: std::mem::take(&mut self.mode_graph),
                ..empty
            };
        }
        self.question_ends = (self.spent + self.allowance).min(self.allowance * HARD_QUESTIONS);
        self.spend(1)?;
        work(self)
    }

    /// Does a part of the current question within one `parts`th of the steps that it has left.
    pub fn with_share<T>(
        &mut self,
        parts: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let whole = self.question_ends;
        self.question_ends = self.spent + whole.saturating_sub(self.spent) / parts;
        let answer = work(self);
        self.question_ends = whole;
        answer
    }

    /// Whether no further question can be answered.
    pub fn is_exhausted(&self) -> bool {
        self.spent >= self.allowance * HARD_QUESTIONS || self.interrupt.load(Ordering::Relaxed)
    }

    #[cfg(test)]
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Pays for `steps` and for the work on terms since the last payment.
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.spent += steps as u64 + self.terms.take_work();
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(Stop::Interrupted);
        }
        if self.spent > self.question_ends { Err(Stop::OverBudget) } else { self.make_room(0) }
    }

    /// Fails unless `bytes` fit in beside the tables.
    pub fn make_room(&self, bytes: usize) -> Result<(), Stop> {
        if self.bytes() + bytes > BYTES { Err(Stop::OverBudget) } else { Ok(()) }
    }

    fn bytes(&self) -> usize {
        self.terms.bytes()
            + self.guide.bytes()
            + self.parameters.bounded.len() * 180
            + self.mode_states.bytes()
    }

    pub fn derive(&mut self, term: TermId, c: char) -> Result<TermId, Stop> {
        let derivative = self.terms.derive(term, c);
        self.spend(0)?;
        derivative
    }

    pub fn least(&mut self, term: TermId) -> Least {
        self.guide.least(&mut self.terms, term)
    }

    /// The characters to try after `own`, told apart by the sets `others` too.
    pub fn letters(&mut self, own: TermId, others: &[TermId]) -> Vec<char> {
        let own = Leading::of(&mut self.terms, [own]);
        self.guide.letters(&mut self.terms, &own, others)
    }

    /// The matches of `term` but the empty string.
    pub fn non_empty(&mut self, term: TermId) -> TermId {
        if !self.terms.nullable(term) {
            return term;
        }
        let something = self.terms.repeat(TermId::ANY_CHAR, 1, None);
        self.terms.and([term, something])
    }

    pub fn minus(&mut self, term: TermId, excluded: TermId) -> TermId {
        if term == excluded {
            return TermId::NOTHING;
        }
        let rest = self.terms.not(excluded);
        self.terms.and([term, rest])
    }
}
