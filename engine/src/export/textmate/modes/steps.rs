//! From the top few modes of the stack, all that can happen up to the next token.
//!
//! vscode-textmate gives up a line on which a rule begins and ends without consuming text. So a move
//! is never made on its own, but joined to each token that can follow it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::tables::{Choice, Entry, Move, Place, Tables};
use super::variants::{Operation, VariantId};
use crate::Style;
use crate::export::regex::{Automata, DEAD, Pattern};
use crate::export::textmate::causes::Cause;
use crate::export::textmate::tokens::{Ahead, BEHIND_SIZE, Extent};
use crate::grammar::{ModeId, RuleId, RuleKind};
use crate::regex::LabelId;

/// The steps of one stack, past which no more moves are followed.
const STEPS: usize = 1_500;
/// The most moves that are followed at one place.
const MOVES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    pub variant: VariantId,
    /// Whether `at entry` holds. Always false in a mode that has no such guard.
    pub at_entry: bool,
    /// The colour of text that has none of its own.
    pub backdrop: Option<Style>,
}

/// As much of the top of the stack as one TextMate rule stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stack {
    /// Empty once they have all been popped.
    pub frames: Vec<Frame>,
    /// Whether nothing lies below them.
    pub is_whole: bool,
    /// The backdrop of what lies below them.
    pub backdrop: Option<Style>,
    /// Whether this is the start of the text or region. Always false if no guard can tell.
    pub at_start: bool,
}

/// What the guards of some moves ask of a place.
#[derive(Clone)]
pub struct Condition {
    pub behind: Pattern,
    pub ahead: Ahead,
    /// `behind` and then `ahead`.
    pub regex: Pattern,
    pub extent: Rc<Extent>,
}

/// Some moves and then a token, from one stack to the next.
#[derive(Clone)]
pub struct Step {
    pub condition: Condition,
    /// For each move, the stack after it and the condition so far. The stack is `None` once a move has
    /// entered a mode: the rule against loops then makes it behave unlike an equal stack.
    pub moves: Vec<(Option<Stack>, Condition)>,
    /// `None` if the moves pop all that is known of the stack.
    pub token: Option<Rc<Choice>>,
    pub rule: Option<RuleId>,
    /// The backdrop of the mode in which the token is matched.
    pub backdrop: Option<Style>,
    pub after: Stack,
    /// How many of the lowest frames of `after` take the place of the old stack. The step pushed the
    /// others.
    pub kept: usize,
}

/// Works out, and keeps, the steps of each stack.
pub struct Machine {
    pub tables: Tables,
    known: FxHashMap<Stack, Rc<[Rc<Step>]>>,
}

/// What the rule against loops remembers of the moves at one place.
#[derive(Clone, Default)]
struct Entered {
    modes: Vec<ModeId>,
    /// How many of the top frames moves have entered.
    frames: usize,
}

impl Stack {
    pub fn top(&self) -> Frame {
        *self.frames.last().expect("a stack that lexes has a mode")
    }

    pub fn with(&self, frames: &[Frame]) -> Self {
        Self { frames: frames.to_vec(), ..*self }
    }
}

impl Step {
    /// The labels whose text the token must capture.
    pub fn captured(&self) -> Rc<[LabelId]> {
        self.token.as_ref().map_or(Rc::default(), |token| token.environment.bindings.captured())
    }
}

impl Machine {
    pub fn new(tables: Tables) -> Self {
        Self { tables, known: FxHashMap::default() }
    }

    pub fn automata(&mut self) -> &mut Automata {
        &mut self.tables.translator.automata
    }

    /// The stack with which a text starts. `mid_line` is for a region, whose start `^` cannot see.
    pub fn start(&mut self, variant: VariantId, mid_line: bool) -> Stack {
        let frames = vec![self.frame(variant, None)];
        let mut stack = Stack { frames, is_whole: true, backdrop: None, at_start: false };
        let grammar = self.tables.translator.grammar.clone();
        let values = self.tables.variants.values(variant).to_vec();
        let own = self.tables.variants.mode(variant);
        let (mut modes, mut next) = (Vec::from_iter(own), 0);
        while let Some(&mode) = modes.get(next) {
            let mut entered = vec![];
            for (id, rule) in grammar[mode].rules.iter().map(|&id| (id, &grammar[id])) {
                stack.at_start |= match &rule.guards.behind {
                    None => mid_line && rule.guards.at_line_start,
                    Some(behind) if mid_line || behind.has_param() => true,
                    Some(_) => {
                        let translator = &mut self.tables.translator;
                        let behinds = translator.behinds(id, &rule.guards, &values, BEHIND_SIZE);
                        behinds.iter().any(|(one, _)| one.at_line_start != one.at_text_start)
                    }
                };
                entered.extend(rule.targets().filter(|_| rule.kind == RuleKind::Move));
            }
            for target in entered.into_iter().chain(grammar[mode].otherwise.target()) {
                modes.extend(Some(target.mode).filter(|mode| !modes.contains(mode)));
            }
            next += 1;
        }
        stack
    }

    /// A mode that has just been entered, over a mode with this backdrop.
    pub fn frame(&self, variant: VariantId, below: Option<Style>) -> Frame {
        let grammar = &self.tables.translator.grammar;
        let mode = self.tables.variants.mode(variant).map(|mode| &grammar[mode]);
        let asks = |&rule: &RuleId| grammar[rule].guards.at_entry.is_some();
        let label = mode.and_then(|mode| mode.backdrop).map(|label| &grammar[label]);
        let label = label.filter(|label| label.style.is_some() || label.is_blank());
        let at_entry = mode.is_some_and(|mode| mode.rules.iter().any(asks));
        Frame { variant, at_entry, backdrop: label.map_or(below, |label| label.style) }
    }

    /// The stack's steps, in the order in which to try them. One always applies.
    pub fn steps(&mut self, stack: &Stack) -> Rc<[Rc<Step>]> {
        if let Some(known) = self.known.get(stack) {
            return known.clone();
        }
        let ahead = Ahead::always(&mut self.tables.translator.automata);
        let start = Step {
            condition: self.condition(Pattern::empty(), ahead),
            moves: vec![],
            token: None,
            rule: None,
            backdrop: None,
            after: stack.clone(),
            kept: stack.frames.len(),
        };
        let mut steps = vec![];
        self.follow(&start, &Entered::default(), &mut steps);
        self.automata().work.add(100 * steps.len());
        let steps: Rc<[Rc<Step>]> = steps.into();
        self.known.insert(stack.clone(), steps.clone());
        steps
    }

    pub fn condition(&mut self, behind: Pattern, ahead: Ahead) -> Condition {
        let nothing = self.tables.translator.automata.dfa(&Pattern::empty());
        Condition {
            regex: behind.then(&ahead.regex),
            behind,
            extent: self.tables.ranker.extents.of(nothing, ahead.language.clone()),
            ahead,
        }
    }

    /// Adds the steps that start with the moves of `so_far`.
    fn follow(&mut self, so_far: &Step, entered: &Entered, steps: &mut Vec<Rc<Step>>) {
        let top = so_far.after.top();
        let place = Place { at_entry: top.at_entry, at_start: so_far.after.at_start };
        for entry in self.tables.table(top.variant, place).iter() {
            let one = match entry {
                Entry::Token(choice) => {
                    let is_unconditional = so_far.condition.ahead.regex.is_empty();
                    if is_unconditional
                        || self
                            .tables
                            .ranker
                            .extents
                            .overlap(&so_far.condition.extent, &choice.extent)
                    {
                        steps.push(Rc::new(self.with_token(so_far, choice)));
                    }
                    continue;
                }
                Entry::Move(one) => one,
            };
            let Some(entered) = self.after_move(one, &so_far.after, entered) else { continue };
            let ahead = so_far.condition.ahead.and(&one.ahead);
            if ahead.language.start == DEAD {
                continue;
            }
            if steps.len() > STEPS || so_far.moves.len() == MOVES {
                one.rule
                    .into_iter()
                    .for_each(|rule| self.tables.translator.doubt(rule, Cause::Size));
                continue;
            }
            let is_known = so_far.condition.behind == one.behind;
            let behind = if is_known {
                one.behind.clone()
            } else {
                so_far.condition.behind.then(&one.behind)
            };
            let mut step =
                Step { condition: self.condition(behind, ahead), rule: one.rule, ..so_far.clone() };
            self.apply(&mut step, &one.operations);
            let after = entered.modes.is_empty().then(|| step.after.clone());
            step.moves.push((after, step.condition.clone()));
            if step.after.frames.is_empty() {
                steps.push(Rc::new(step));
            } else {
                self.follow(&step, &entered, steps);
            }
            if one.behind.is_empty() && one.ahead.regex.is_empty() {
                return;
            }
        }
    }

    /// `None` if the move is passed over: it would change nothing, or breaks the rule against loops.
    fn after_move(&self, one: &Move, stack: &Stack, entered: &Entered) -> Option<Entered> {
        let (mut after, mut changes) = (entered.clone(), false);
        let mut poppable = if stack.is_whole { stack.frames.len() - 1 } else { usize::MAX / 2 };
        for &operation in &one.operations {
            match operation {
                Operation::Pop if poppable == 0 => continue,
                Operation::Pop if one.can_loop && after.frames > 0 => return None,
                Operation::Pop => {
                    (poppable, after.frames) = (poppable - 1, after.frames.saturating_sub(1))
                }
                _ if !one.can_loop => {
                    poppable += usize::from(!matches!(operation, Operation::Switch(_)))
                }
                Operation::Push(variant)
                | Operation::Switch(variant)
                | Operation::Continue(variant) => {
                    let mode = self
                        .tables
                        .variants
                        .mode(variant)
                        .filter(|mode| !entered.modes.contains(mode))?;
                    after.modes.push(mode);
                    let pushes = operation == Operation::Push(variant);
                    after.frames = if pushes { after.frames + 1 } else { after.frames.max(1) };
                    poppable += usize::from(pushes);
                }
            }
            changes = true;
        }
        changes.then_some(after)
    }

    fn with_token(&mut self, so_far: &Step, choice: &Rc<Choice>) -> Step {
        let top = so_far.after.top();
        let rule = choice.rule.or(so_far.rule);
        let mut step =
            Step { token: Some(choice.clone()), rule, backdrop: top.backdrop, ..so_far.clone() };
        step.after.at_start = false;
        // The rest of a token is consumed before the modes that the token enters begin.
        if self.tables.variants.mode(top.variant).is_some() {
            step.after.frames.iter_mut().for_each(|frame| frame.at_entry = false);
        }
        self.apply(&mut step, &choice.operations);
        step
    }

    fn apply(&mut self, step: &mut Step, operations: &[Operation]) {
        let was_in_token = self.tables.variants.mode(step.after.top().variant).is_none();
        for &operation in operations {
            let Stack { frames, is_whole, backdrop, .. } = &mut step.after;
            match operation {
                Operation::Pop if *is_whole && frames.len() == 1 => continue,
                Operation::Pop | Operation::Switch(_) if frames.pop().is_none() => {
                    step.rule
                        .into_iter()
                        .for_each(|rule| self.tables.translator.doubt(rule, Cause::Leaving));
                    return;
                }
                _ => {}
            }
            let below = frames.last().map_or(*backdrop, |frame| frame.backdrop);
            match operation {
                Operation::Pop => step.kept = step.kept.min(frames.len()).max(1),
                Operation::Push(variant) | Operation::Switch(variant) => {
                    frames.push(self.frame(variant, below))
                }
                // With no mode to come back to, the rest is left to the mode below.
                Operation::Continue(_) if frames.is_empty() && !was_in_token => {}
                Operation::Continue(variant) => {
                    frames.push(Frame { variant, at_entry: false, backdrop: step.backdrop })
                }
            }
        }
    }
}
