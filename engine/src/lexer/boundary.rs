//! All that lexing carries from one token to the next, apart from the text. It holds no offsets, so
//! an edit before it leaves it as it is.

use std::sync::Arc;

use super::kind::GrammarId;
use super::stack::{Frame, SpareLinks, Stack};
use crate::Style;
use crate::grammar::{Action, Grammar, ModeId, Otherwise, RuleId, RuleKind, Unclosed};
use crate::regex::Params;

#[derive(Clone, PartialEq)]
pub(crate) struct Boundary {
    /// A guest's modes lie on top of its host's, from the region's `floor` up.
    pub stack: Stack,
    /// The innermost.
    pub region: Option<Arc<Region>>,
    /// How many of the top modes were entered with nothing consumed since.
    pub(super) entered: u32,
    /// What moves have done since the last token.
    pub(super) moved: Option<Arc<Moved>>,
    pub(super) previous: Previous,
    /// The colour that the last token took from its mode, if its line goes on. A next token that
    /// takes the same is part of the same semantic token. Only right between runs.
    pub open_backdrop: Option<Style>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Previous {
    Other,
    /// A run of unmatched input, which goes on only under the same colour.
    Unmatched {
        backdrop: Option<Style>,
    },
}

#[derive(PartialEq)]
pub(crate) struct Region {
    pub outer: Option<Arc<Region>>,
    /// The number of regions that it is in, itself included.
    pub nesting: u32,
    /// The depth of the stack at the guest's first mode, which cannot be popped.
    pub floor: u32,
    /// The grammar that lexes it; for a blank region, its host's.
    pub grammar: GrammarId,
    pub kind: RegionKind,
    /// `None` for a group, whose end is known from the start.
    pub(super) terminator: Option<Terminator>,
    /// [`Boundary::entered`] after the host's token, which holds again if the region is empty.
    pub(super) host_entered: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RegionKind {
    /// The guest is from the host's file, so gives diagnostics.
    Checked,
    Unchecked,
    /// There is no guest, and the text is not painted.
    Blank,
}

#[derive(Clone, PartialEq)]
pub(super) struct Terminator {
    pub host: GrammarId,
    /// The rule with the `embed`.
    pub rule: RuleId,
    pub params: Option<Params>,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Moved {
    pub modes: Vec<ModeId>,
    /// How many of the top modes were entered by moves.
    pub frames: u32,
}

impl Default for Boundary {
    fn default() -> Self {
        Self {
            stack: Stack::default(),
            region: None,
            entered: 1,
            moved: None,
            previous: Previous::Other,
            open_backdrop: None,
        }
    }
}

impl Boundary {
    pub fn at_entry(&self) -> bool {
        self.entered > 0
    }

    pub fn grammar(&self) -> GrammarId {
        self.region.as_ref().map_or(GrammarId::HOST, |region| region.grammar)
    }

    /// The depth at which `pop` does nothing.
    pub fn floor(&self) -> u32 {
        self.region.as_ref().map_or(0, |region| region.floor)
    }

    pub fn nesting(&self) -> u32 {
        self.region.as_ref().map_or(0, |region| region.nesting)
    }

    pub fn gives_diagnostics(&self) -> bool {
        self.region.as_ref().is_none_or(|region| region.kind == RegionKind::Checked)
    }

    /// Whether anything can happen if the text ends here. `grammar` is the lexer's own.
    pub fn has_ending(&self, grammar: &Grammar) -> bool {
        self.stack.depth() > 0 || {
            let mode = &grammar[self.stack.top.mode];
            mode.unclosed != Unclosed::Default
                || matches!(mode.otherwise, Otherwise::Switch(_))
                || mode.rules.iter().any(|&rule| grammar[rule].kind == RuleKind::Move)
        }
    }

    /// From the innermost outwards.
    pub fn regions(&self) -> impl Iterator<Item = &Arc<Region>> {
        std::iter::successors(self.region.as_ref(), |region| region.outer.as_ref())
    }

    /// The modes of the grammar that is lexing, from the top down, each with its depth.
    pub fn frames(&self) -> impl Iterator<Item = (u32, &Frame)> {
        (self.floor()..=self.stack.depth()).rev().zip(self.stack.frames())
    }

    /// Text has been consumed.
    #[inline]
    pub(super) fn advance(&mut self, previous: Previous) {
        (self.entered, self.previous) = (0, previous);
        if self.moved.is_some() {
            self.moved = None;
        }
    }

    /// The rule against loops: whether a move with these actions is passed over. So is one that
    /// would change nothing, and one that would push where there is no text left to lex.
    pub(super) fn passes_over(&self, actions: &[Action], at_end: bool) -> bool {
        let (modes, mut frames) =
            self.moved.as_ref().map_or((&[][..], 0), |it| (&it.modes, it.frames));
        let (mut pushed, mut changes) = (self.stack.depth() - self.floor(), false);
        for action in actions {
            match action {
                Action::Push(_) if at_end => return true,
                Action::Push(to) | Action::Switch(to) if modes.contains(&to.mode) => return true,
                Action::Push(_) => (pushed, frames) = (pushed + 1, frames + 1),
                Action::Switch(_) => frames = frames.max(1),
                Action::Pop if pushed == 0 => continue,
                Action::Pop if frames > 0 => return true,
                Action::Pop => pushed -= 1,
            }
            changes = true;
        }
        !changes
    }

    /// Notes the actions of a move that has been made. It popped no mode that a move entered.
    pub(super) fn note_move(&mut self, actions: &[Action]) {
        for action in actions {
            let Some(target) = action.target() else { continue };
            let moved = Arc::make_mut(self.moved.get_or_insert_default());
            moved.modes.push(target.mode);
            moved.frames = match action {
                Action::Push(_) => moved.frames + 1,
                _ => moved.frames.max(1),
            };
        }
    }

    /// Says whether there was a mode to pop.
    #[inline]
    pub(super) fn pop(&mut self, spare: &mut SpareLinks) -> bool {
        if self.stack.depth() == self.floor() {
            return false;
        }
        self.stack.pop(spare);
        self.entered = self.entered.saturating_sub(1);
        if let Some(moved) = self.moved.as_mut().filter(|moved| moved.frames > 0) {
            Arc::make_mut(moved).frames -= 1;
        }
        true
    }
}
