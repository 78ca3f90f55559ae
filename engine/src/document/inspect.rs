//! One token of a document, with the state that it was lexed in.

use std::ops::Range;

use super::Document;
use crate::budget::NEVER_INTERRUPTED;
use crate::grammar::RuleId;
use crate::lexer::{Cursor, Lexer, Memory, Run, Scanner, Stack};
use crate::regex::Span;

pub(crate) struct TokenAt {
    /// Unmatched input comes one character at a time.
    pub range: Range<usize>,
    pub rule: Option<RuleId>,
    pub captures: Vec<Span>,
    /// The stack after the token before.
    pub stack_before: Stack,
    /// The stack that the token was matched with: `stack_before` after any `else pop`.
    pub stack: Stack,
}

impl Document {
    pub(crate) fn lexer(&self) -> Option<&Lexer> {
        self.store.as_ref().map(|store| &store.lexer)
    }

    pub(crate) fn cursor(&self) -> Cursor<'_> {
        Cursor::from(&self.rope)
    }

    /// The token that holds the byte at `offset`, unless lexing stops at a limit before its end.
    pub(crate) fn token_at(&mut self, offset: usize) -> Option<TokenAt> {
        self.lex_through(offset, &NEVER_INTERRUPTED);
        let store = self.store.as_ref()?;
        let (before, chunk) = store.tree.holding(offset)?;
        let start = store.token_head(&before, chunk).bytes;
        // The first chunk that starts there: it may be one without text, that only pops.
        let earlier = start.checked_sub(1).and_then(|last| store.tree.holding(last as usize));
        let (_, first) = store.tree.get(earlier.map_or(0, |(before, _)| before.chunks + 1))?;
        let mut scanner = Scanner::new(
            &store.lexer,
            self.cursor(),
            start as usize,
            first.start.clone(),
            Memory::default(),
            &NEVER_INTERRUPTED,
        );
        // Holding back every token shows the stack between `else pop` and the token's own actions.
        scanner.hold_tokens_from(0);
        let mut run = Run::default();
        loop {
            let (start, stack_before) = (scanner.at(), scanner.boundary().stack.clone());
            scanner.scan(start + 1, &mut run).ok()?;
            let stack = scanner.boundary().stack.clone();
            if scanner.is_holding() {
                scanner.release(&mut run).ok()?;
            }
            if scanner.at() > offset {
                let (kind, range, mut captures) =
                    (run.tokens[0].kind(), start..scanner.at(), Vec::new());
                scanner
                    .captures(kind, range.clone(), stack.top.param.as_ref(), &mut captures)
                    .ok()?;
                return Some(TokenAt { range, rule: kind.rule(), captures, stack_before, stack });
            }
        }
    }
}
