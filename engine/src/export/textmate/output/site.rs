//! A node of a layout, with all that its TextMate rules depend on.

use std::rc::Rc;

use super::terminators::Terminators;
use crate::Style;
use crate::export::regex::Id;
use crate::export::textmate::modes::{Choice, Division, LabelColour, Node, Step};

pub(super) struct DividedLayout {
    pub nodes: Vec<Node>,
    pub divisions: Vec<Division>,
}

/// What a guest's rules depend on, beside its grammar.
#[derive(Clone, Hash)]
pub(super) struct Context {
    pub language: usize,
    pub terminators: Terminators,
    /// In an `(in …)` group, the colours that the host gives to a label without one, to `_` and to
    /// unmatched text.
    pub around: Option<Style>,
    pub blank: Option<Style>,
    pub unmatched: Option<Style>,
    /// How many `(in …)` groups, each of which may be its whole token, lie directly around it. Such
    /// groups need not get shorter, so only the lexer's limit on depth ends their recursion.
    pub depth: usize,
}

/// A node of a layout in a context.
#[derive(Clone)]
pub(super) struct Site {
    pub context: Rc<Context>,
    pub layout: Rc<DividedLayout>,
    /// A fingerprint of the context and the layout.
    pub id: Id,
    pub node: usize,
}

impl Context {
    /// Outside any region.
    pub fn of(language: usize) -> Self {
        let terminators = Terminators::none();
        Self { language, terminators, around: None, blank: None, unmatched: None, depth: 0 }
    }
}

impl Site {
    pub(super) fn at(&self, node: usize) -> Self {
        Self { node, ..self.clone() }
    }

    pub(super) fn node(&self) -> &Node {
        &self.layout.nodes[self.node]
    }

    pub(super) fn division(&self) -> &Division {
        &self.layout.divisions[self.node]
    }

    pub(super) fn colour(&self, step: &Step, token: &Choice) -> Option<Style> {
        let Context { around, blank, unmatched, .. } = *self.context;
        match token.colour {
            LabelColour::Style(style) => Some(style),
            LabelColour::Outer => step.backdrop.or(around),
            LabelColour::Blank => step.backdrop.or(blank),
            LabelColour::Unmatched => step.backdrop.or(unmatched),
        }
    }
}

pub(super) fn token_of(step: &Step) -> &Choice {
    step.token.as_ref().expect("only a step that leaves has no token")
}
