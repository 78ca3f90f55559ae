//! Where on the stack each mode can be, and how it can get there. Every rule is taken to be able to
//! win, so what is impossible here is impossible in every text.

use crate::Grammar;
use crate::grammar::{Action, ModeId, Otherwise, Rule, RuleKind, Target};

/// A height that stands for all from there up.
const UNCOUNTED: u32 = 16;

/// The heights that a frame can have. The bottom of a stack, a region's too, has height 1.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) struct Heights {
    pub lowest: u32,
    pub highest: u32,
}

pub(in crate::analysis) struct ModeGraph {
    modes: Vec<Node>,
}

#[derive(Clone, Default)]
struct Node {
    heights: Option<Heights>,
    /// Whether a move or an `else switch` enters it.
    entered_by_move: bool,
    /// Whether a move enters it and then goes on to another action.
    entered_midway: bool,
    /// Whether it has no move and no `else` that leaves it, so always reads a character.
    always_reads: bool,
    in_group_region: bool,
}

impl Heights {
    const BOTTOM: Self = Self { lowest: 1, highest: 1 };

    /// The heights of the top frame after `action`.
    pub fn after(self, action: &Action) -> Self {
        let Self { lowest, highest } = self;
        match action {
            Action::Switch(_) => self,
            Action::Push(_) => {
                Self { lowest: UNCOUNTED.min(lowest + 1), highest: UNCOUNTED.min(highest + 1) }
            }
            Action::Pop if highest == UNCOUNTED => Self { lowest: 1.max(lowest - 1), highest },
            Action::Pop => Self { lowest: 1.max(lowest - 1), highest: 1.max(highest - 1) },
        }
    }
}

impl ModeGraph {
    pub fn new(grammar: &Grammar) -> Self {
        let mut graph = Self { modes: vec![Node::default(); grammar.modes.len()] };
        let guests = grammar.group_guests().map(|target| (target.mode, Heights::BOTTOM));
        graph.spread(grammar, guests.collect());
        graph.modes.iter_mut().for_each(|node| node.in_group_region = node.heights.is_some());
        graph.spread(grammar, vec![(ModeId::MAIN, Heights::BOTTOM)]);
        graph.spread(grammar, graph.unused_modes(grammar));
        graph.note_moves(grammar);
        graph
    }

    /// `None` for a mode that is only included.
    pub fn heights(&self, mode: ModeId) -> Option<Heights> {
        self.modes[mode.0 as usize].heights
    }

    /// Whether the mode can lex the text of an `(in …)` group.
    pub fn is_in_group_region(&self, mode: ModeId) -> bool {
        self.modes[mode.0 as usize].in_group_region
    }

    /// Whether the move `rule` is taken wherever it is tried in `mode` and its guards hold. If the
    /// rule against loops might stop it, or it might change nothing, the answer is no.
    pub(super) fn is_never_passed_over(&self, mode: ModeId, rule: &Rule) -> bool {
        let node = &self.modes[mode.0 as usize];
        match &rule.actions[..] {
            [Action::Push(target) | Action::Switch(target)] => {
                let target = &self.modes[target.mode.0 as usize];
                target.always_reads && !target.entered_midway
            }
            [Action::Pop, more @ ..] => {
                more.iter().all(|action| *action == Action::Pop)
                    && !node.entered_by_move
                    && node.heights.is_some_and(|heights| heights.lowest > 1)
            }
            _ => false,
        }
    }

    /// Widens the heights of the `pending` modes, and of all that they lead to.
    fn spread(&mut self, grammar: &Grammar, mut pending: Vec<(ModeId, Heights)>) {
        while let Some((id, new)) = pending.pop() {
            let known = &mut self.modes[id.0 as usize].heights;
            let heights = known.map_or(new, |old| Heights {
                lowest: old.lowest.min(new.lowest),
                highest: old.highest.max(new.highest),
            });
            if known.replace(heights) == Some(heights) {
                continue;
            }
            for rule in grammar[id].rules.iter().map(|&rule| &grammar[rule]) {
                let mut top = heights;
                for action in &rule.actions {
                    top = top.after(action);
                    pending.extend(action.target().map(|target| (target.mode, top)));
                }
                let guest = rule.embed.as_ref().and_then(|embed| embed.guest.target());
                pending.extend(guest.map(|target| (target.mode, Heights::BOTTOM)));
            }
            if let Otherwise::Switch(target) = &grammar[id].otherwise {
                pending.push((target.mode, heights));
            }
        }
    }

    /// The modes with rules that lexing never reaches. Those are still being written, or are meant
    /// for other grammars, so could come to be anywhere.
    fn unused_modes(&self, grammar: &Grammar) -> Vec<(ModeId, Heights)> {
        // `include` leaves `else skip` behind, so that says nothing of whether its mode is used.
        let mut reached =
            Vec::from_iter(grammar.rules.iter().map(|rule| rule.kind == RuleKind::Skip));
        for (mode, _) in grammar.modes.iter().zip(&self.modes).filter(|it| it.1.heights.is_some()) {
            mode.rules.iter().for_each(|rule| reached[rule.0 as usize] = true);
        }
        let modes = (0..).map(ModeId).zip(&grammar.modes);
        let unused = modes.filter(|(_, mode)| mode.rules.iter().any(|it| !reached[it.0 as usize]));
        unused.map(|(id, _)| (id, Heights { lowest: 1, highest: UNCOUNTED })).collect()
    }

    fn note_moves(&mut self, grammar: &Grammar) {
        let index = |target: &Target| target.mode.0 as usize;
        for rule in grammar.rules.iter().filter(|rule| rule.kind == RuleKind::Move) {
            for (at, action) in rule.actions.iter().enumerate() {
                let Some(target) = action.target() else { continue };
                self.modes[index(target)].entered_by_move = true;
                self.modes[index(target)].entered_midway |= at + 1 < rule.actions.len();
            }
        }
        for (at, mode) in grammar.modes.iter().enumerate() {
            self.modes[at].always_reads = mode.otherwise == Otherwise::Unmatched
                && mode.rules.iter().all(|&rule| grammar[rule].kind != RuleKind::Move);
            if let Otherwise::Switch(target) = &mode.otherwise {
                self.modes[index(target)].entered_by_move = true;
            }
        }
    }
}
