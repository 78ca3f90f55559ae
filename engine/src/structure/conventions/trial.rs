//! Whether a delimiter works, judged by lexing a small text that uses it.

use std::ops::Range;

use crate::structure::role::Role;
use crate::{Lexer, Style, TOKEN_MODIFIERS};

/// Texts that are lexed in search of one kind of thing.
const TEXTS: usize = 1500;

pub(super) struct Trial {
    lexer: Lexer,
    texts_left: usize,
    has_halted: bool,
}

/// Which comments are looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CommentKind {
    Any,
    Documentation,
}

/// A text made of parts, as it was lexed.
struct Lexed {
    parts: Vec<Range<usize>>,
    /// Of each byte; `None` if it is unmatched.
    roles: Vec<Option<Role>>,
    /// Whether each byte has the modifier `documentation`.
    is_documentation: Vec<bool>,
    faults: Vec<Range<usize>>,
}

impl Trial {
    pub fn new(lexer: Lexer) -> Self {
        Self { lexer, texts_left: TEXTS, has_halted: false }
    }

    /// Allows more texts, so that what is looked for first cannot use them all up.
    pub fn new_round(&mut self) {
        self.texts_left = TEXTS;
    }

    /// Whether the text after `open` has the role, even with no closer.
    pub fn enters(&mut self, context: &str, open: &str, role: Role) -> bool {
        self.lex(&[context, open, " ", "x y"]).is_some_and(|text| text.is(3, role))
    }

    pub fn is_line_comment(&mut self, context: &str, open: &str, kind: CommentKind) -> bool {
        self.lex(&[context, open, " ", "x y", "\n", "z"]).is_some_and(|text| {
            text.is_comment(3, kind) && !text.is(5, Role::Comment) && text.is_sound(1..4)
        })
    }

    pub fn is_block_comment(
        &mut self,
        context: &str,
        open: &str,
        close: &str,
        kind: CommentKind,
    ) -> bool {
        self.lex(&[context, open, " ", "x y", " ", close, " ", "z"]).is_some_and(|text| {
            text.is_comment(3, kind) && !text.is(7, Role::Comment) && text.is_sound(1..6)
        })
    }

    pub fn is_quote(&mut self, context: &str, open: &str, close: &str) -> bool {
        ["x y", "x"].into_iter().any(|body| {
            let closed = self.lex(&[context, open, body, close, " ", "z"]);
            let Some(closed) =
                closed.filter(|text| text.is(2, Role::String) && text.is_sound(1..4))
            else {
                return false;
            };
            // One character is no proof that the closer did anything, nor is a string that goes on
            // after it. Then the text must be wrong without the closer.
            (body.len() > 1 && !closed.is(5, Role::String))
                || self.lex(&[context, open, body]).is_some_and(|text| !text.is_sound(1..3))
        })
    }

    pub fn are_brackets(&mut self, context: &str, open: &str, close: &str) -> bool {
        ["", "x", " "].into_iter().any(|body| {
            self.lex(&[context, open, body, close]).is_some_and(|text| {
                [1, 3].into_iter().all(|part| {
                    let role = text.roles[text.parts[part].start];
                    role.is_some_and(|role| !role.hides_brackets()) && text.is_sound(part..part + 1)
                })
            })
        })
    }

    fn lex(&mut self, parts: &[&str]) -> Option<Lexed> {
        self.texts_left = self.texts_left.checked_sub(1).filter(|_| !self.has_halted)?;
        let text = parts.concat();
        let (mut tokens, mut roles) = (self.lexer.tokens(&text), vec![None; text.len()]);
        let mut is_documentation = vec![false; text.len()];
        for token in tokens.by_ref().filter(|token| token.label.is_some()) {
            roles[token.range.clone()].fill(Some(Role::Other));
            for (range, style) in token.painted() {
                is_documentation[range.clone()].fill(has_documentation_modifier(style));
                roles[range].fill(Some(Role::of(Some(style))));
            }
        }
        let report = tokens.finish();
        if report.halted {
            // Each further text could cost the whole work limit again.
            self.has_halted = true;
            return None;
        }
        let faults = report.diagnostics.into_iter().map(|fault| fault.range).collect();
        let ranges = parts.iter().scan(0, |at, part| {
            *at += part.len();
            Some(*at - part.len()..*at)
        });
        Some(Lexed { parts: ranges.collect(), roles, is_documentation, faults })
    }
}

fn has_documentation_modifier(style: Style) -> bool {
    let bit = TOKEN_MODIFIERS.iter().position(|&name| name == "documentation");
    bit.is_some_and(|bit| style.modifiers() >> bit & 1 == 1)
}

impl Lexed {
    fn is(&self, part: usize, role: Role) -> bool {
        self.roles[self.parts[part].clone()].iter().all(|&found| found == Some(role))
    }

    fn is_comment(&self, part: usize, kind: CommentKind) -> bool {
        let is_documentation = !self.is_documentation[self.parts[part].clone()].contains(&false);
        self.is(part, Role::Comment) && (kind == CommentKind::Any || is_documentation)
    }

    /// Whether no diagnostic touches these parts.
    fn is_sound(&self, parts: Range<usize>) -> bool {
        let (start, end) = (self.parts[parts.start].start, self.parts[parts.end - 1].end);
        self.faults.iter().all(|fault| fault.end <= start || end <= fault.start)
    }
}
