//! The mode stack. Copies share all but the top, so every chunk of a document can keep one.

use std::sync::Arc;

use crate::Style;
use crate::grammar::ModeId;
use crate::regex::{Params, mix};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Frame {
    pub mode: ModeId,
    pub params: Option<Params>,
}

impl Frame {
    pub fn plain(mode: ModeId) -> Self {
        Self { mode, params: None }
    }

    pub fn fingerprint(&self) -> u64 {
        mix(self.params.as_ref().map_or(0, Params::fingerprint), u64::from(self.mode.0))
    }
}

#[derive(Clone)]
pub(crate) struct Stack {
    pub top: Frame,
    below: Option<Arc<Link>>,
}

struct Link {
    stack: Stack,
    frames: u32,
    /// The colour that the mode above takes over, from the nearest `mode … as` in `stack`.
    backdrop: Option<Style>,
    /// Lets unequal stacks be told apart without walking them.
    fingerprint: u64,
}

/// Links that were popped and that no copy shares, so that a push need not allocate.
#[derive(Default)]
pub(crate) struct SpareLinks(Vec<Arc<Link>>);

impl Default for Stack {
    fn default() -> Self {
        Self::new(Frame::plain(ModeId::MAIN))
    }
}

impl Stack {
    /// The number of modes that have been pushed and not popped.
    pub fn depth(&self) -> u32 {
        self.below.as_ref().map_or(0, |link| link.frames)
    }

    pub fn new(bottom: Frame) -> Self {
        Self { top: bottom, below: None }
    }

    /// The colour that the modes below the top give to text without one.
    pub fn backdrop_below(&self) -> Option<Style> {
        self.below.as_ref()?.backdrop
    }

    /// `backdrop` becomes [`Stack::backdrop_below`].
    #[inline]
    pub fn push(&mut self, top: Frame, backdrop: Option<Style>, spare: &mut SpareLinks) {
        let stack = std::mem::replace(self, Self { top, below: None });
        let lower = stack.below.as_ref().map_or(0, |link| link.fingerprint);
        let (frames, fingerprint) = (stack.depth() + 1, mix(lower, stack.top.fingerprint()));
        let link = Link { stack, frames, backdrop, fingerprint };
        self.below = spare.0.pop();
        match self.below.as_mut().and_then(Arc::get_mut) {
            Some(room) => *room = link,
            None => self.below = Some(Arc::new(link)),
        }
    }

    /// Does nothing at the bottom.
    #[inline]
    pub fn pop(&mut self, spare: &mut SpareLinks) {
        let Some(mut link) = self.below.take() else { return };
        match Arc::get_mut(&mut link) {
            Some(own) => {
                *self = std::mem::take(&mut own.stack);
                spare.0.push(link);
            }
            None => *self = link.stack.clone(),
        }
    }

    /// From the top down.
    pub fn frames(&self) -> impl Iterator<Item = &Frame> {
        let stacks = std::iter::successors(Some(self), |stack| Some(&stack.below.as_ref()?.stack));
        stacks.map(|stack| &stack.top)
    }
}

impl PartialEq for Stack {
    fn eq(&self, other: &Self) -> bool {
        let (mut left, mut right) = (self, other);
        while left.top == right.top {
            match (&left.below, &right.below) {
                (None, None) => return true,
                (Some(a), Some(b)) if Arc::ptr_eq(a, b) => return true,
                (Some(a), Some(b)) if a.fingerprint == b.fingerprint => {
                    (left, right) = (&a.stack, &b.stack)
                }
                _ => break,
            }
        }
        false
    }
}

impl Drop for Link {
    /// Unlinks in a loop: a deep stack would overflow the real one.
    fn drop(&mut self) {
        let mut next = self.stack.below.take();
        while let Some(mut link) = next.and_then(Arc::into_inner) {
            next = link.stack.below.take();
        }
    }
}
