//! The states in which tokens start.
//!
//! A mode's plain start has the rules whose guards need nothing but a [`Context`]. Its moves, and its
//! rules that look behind, are conditions: the scanner tries those that the next character allows,
//! and asks for a start with the rules that it admitted. No later state depends on the text before.

use rustc_hash::FxHashMap;

use super::{Automaton, Key, Live};
use crate::grammar::{Guards, RuleId, RuleKind};
use crate::lexer::stack::Frame;
use crate::lexer::table::StateId;
use crate::regex::{First, TermId, mix};

/// What `^` and `at entry` say of a token's start.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Context {
    pub at_line_start: bool,
    pub at_entry: bool,
}

impl Context {
    pub fn allows(self, guards: &Guards) -> bool {
        (self.at_line_start || !guards.at_line_start)
            && guards.at_entry.is_none_or(|wanted| wanted == self.at_entry)
    }

    fn index(self) -> usize {
        usize::from(self.at_line_start) | usize::from(self.at_entry) << 1
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PlainStart {
    pub state: StateId,
    /// An index into [`Starts::conditions`].
    pub conditions: Option<u32>,
}

/// In the order in which they are tried.
pub(crate) struct Conditions {
    pub list: Vec<Condition>,
    /// The characters that any of them allows.
    pub first: First,
}

#[derive(Clone, Copy)]
pub(crate) struct Condition {
    pub rule: RuleId,
    /// A rule's expression, or a move's look-aheads.
    pub(super) term: TermId,
    pub first: First,
    /// Whether it is known to hold, in a [`Choice::Among`].
    pub holds: bool,
}

impl Condition {
    pub fn holding(self, holds: bool) -> Self {
        Self { holds, ..self }
    }
}

/// What the bytes on either side of a place say of a start's conditions.
#[derive(Clone, Copy)]
pub(crate) enum Choice {
    /// This comes of them, unless the rule against loops forbids the move.
    Made { state: StateId, movement: Option<RuleId> },
    /// Only the conditions with this index are left.
    Among(u32),
}

pub(super) struct Starts {
    /// By mode and [`Context::index`].
    plain: Vec<[Option<PlainStart>; 4]>,
    with_params: FxHashMap<(Frame, Context), PlainStart>,
    conditions: Vec<Conditions>,
    /// By a hash of all that [`Automaton::start_admitting`] is given.
    admitting: FxHashMap<u64, StateId>,
    /// By the index of the conditions and the bytes before and after a place.
    choices: FxHashMap<u64, Choice>,
}

impl Starts {
    pub fn new(modes: usize) -> Self {
        let (with_params, admitting, choices) = Default::default();
        Self { plain: vec![[None; 4]; modes], with_params, conditions: vec![], admitting, choices }
    }
}

impl Automaton {
    #[inline(always)]
    pub fn start(&mut self, frame: &Frame, context: Context) -> PlainStart {
        match self.starts.plain[frame.mode.0 as usize][context.index()] {
            Some(known) if frame.params.is_none() => known,
            _ => self.find_start(frame, context),
        }
    }

    #[inline(never)]
    fn find_start(&mut self, frame: &Frame, context: Context) -> PlainStart {
        self.known_start(frame, context).unwrap_or_else(|| {
            if self.is_full() {
                self.empty(None);
            }
            self.build_start(frame, context)
        })
    }

    #[inline]
    pub fn conditions(&self, index: u32) -> &Conditions {
        &self.starts.conditions[index as usize]
    }

    #[inline]
    pub fn choice(&self, conditions: u32, around: [u8; 2]) -> Option<Choice> {
        self.starts.choices.get(&choice_key(conditions, around)).copied()
    }

    pub fn note_choice(&mut self, conditions: u32, around: [u8; 2], choice: Choice) {
        self.starts.choices.insert(choice_key(conditions, around), choice);
        self.state_bytes += 48;
    }

    /// Returns their index.
    pub fn add_conditions(&mut self, list: Vec<Condition>) -> u32 {
        let first = list.iter().fold(First::default(), |all, one| all.or(one.first));
        self.state_bytes += size_of::<Conditions>() + size_of_val(&list[..]);
        self.starts.conditions.push(Conditions { list, first });
        self.starts.conditions.len() as u32 - 1
    }

    /// The start that also has the `admitted` rules, which are in the mode's order, and has no rule
    /// from `cut` on.
    pub fn start_admitting(
        &mut self,
        frame: &Frame,
        context: Context,
        admitted: &[RuleId],
        cut: Option<RuleId>,
    ) -> StateId {
        let cut_bits = cut.map_or(0, |rule| u64::from(rule.0) + 1) << 2;
        let seed = mix(frame.fingerprint(), cut_bits | context.index() as u64);
        let hash = admitted.iter().fold(seed, |hash, rule| mix(hash, u64::from(rule.0)));
        if let Some(&known) = self.starts.admitting.get(&hash) {
            return known;
        }
        if self.is_full() {
            self.empty(None);
        }
        let (grammar, mut admitted, mut live) = (self.grammar.clone(), admitted, Vec::new());
        for &id in grammar[frame.mode].rules.iter().take_while(|&&id| Some(id) != cut) {
            let is_admitted = admitted.split_first().filter(|(next, _)| **next == id);
            admitted = is_admitted.map_or(admitted, |(_, later)| later);
            let rule = &grammar[id];
            if is_admitted.is_some() || (context.allows(&rule.guards) && !rule.is_conditional()) {
                live.extend(self.lower_rule(id, frame));
            }
        }
        let state = self.intern(Key { frame: frame.clone(), live, last: None });
        self.starts.admitting.insert(hash, state);
        self.state_bytes += 32;
        state
    }

    /// Like [`Automaton::start`], but all states keep their ids.
    pub(super) fn start_keeping_cache(&mut self, frame: &Frame, context: Context) -> PlainStart {
        self.known_start(frame, context).unwrap_or_else(|| self.build_start(frame, context))
    }

    #[inline]
    fn known_start(&self, frame: &Frame, context: Context) -> Option<PlainStart> {
        match frame.params {
            None => self.starts.plain[frame.mode.0 as usize][context.index()],
            Some(_) => self.starts.with_params.get(&(frame.clone(), context)).copied(),
        }
    }

    #[cold]
    fn build_start(&mut self, frame: &Frame, context: Context) -> PlainStart {
        let (grammar, mut live, mut list) = (self.grammar.clone(), Vec::new(), Vec::new());
        let mode = &grammar[frame.mode];
        for &id in &mode.rules {
            let (rule, lowered) = (&grammar[id], self.lower_rule(id, frame));
            let term = match (rule.kind, lowered) {
                _ if !context.allows(&rule.guards) => continue,
                (RuleKind::Move, _) => {
                    rule.guards.ahead.as_ref().map_or(TermId::EVERYTHING, |ahead| {
                        self.terms.lower(ahead, frame.params.as_ref())
                    })
                }
                (_, Some(lowered)) if rule.is_conditional() => lowered.term,
                _ => {
                    live.extend(lowered);
                    continue;
                }
            };
            list.push(Condition { rule: id, term, first: self.terms.first(term), holds: false });
        }
        if !mode.first_wins {
            list.sort_by_key(|condition| grammar[condition.rule].kind != RuleKind::Move);
        }
        let conditions = (!list.is_empty()).then(|| self.add_conditions(list));
        let state = self.intern(Key { frame: frame.clone(), live, last: None });
        let start = PlainStart { state, conditions };
        match frame.params {
            None => self.starts.plain[frame.mode.0 as usize][context.index()] = Some(start),
            Some(_) => _ = self.starts.with_params.insert((frame.clone(), context), start),
        }
        start
    }

    /// `None` if it can match nothing.
    fn lower_rule(&mut self, rule: RuleId, frame: &Frame) -> Option<Live> {
        let (expr, before) = (&self.grammar[rule].expr, self.terms.bytes());
        let term = self.terms.lower(expr, frame.params.as_ref());
        let capturing = self.terms.lower_capturing(expr, frame.params.as_ref());
        if !expr.has_param() {
            self.floor += self.terms.bytes() - before;
        }
        (term != TermId::NOTHING).then_some(Live { rule, term, capturing })
    }
}

#[inline]
fn choice_key(conditions: u32, around: [u8; 2]) -> u64 {
    u64::from(conditions) << 16 | u64::from(u16::from_le_bytes(around))
}
