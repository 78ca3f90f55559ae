//! One token of a document, with the state that it was lexed in.

use std::ops::Range;

use super::Document;
use crate::budget::NEVER_INTERRUPTED;
use crate::grammar::RuleId;
use crate::lexer::{Boundary, Cursor, GrammarId, Group, Lexer, Memory, Run, Scanner};

pub(crate) struct TokenAt {
    /// Unmatched input comes one character at a time.
    pub range: Range<usize>,
    /// In the grammar of `matched_in`.
    pub rule: Option<RuleId>,
    pub groups: Vec<Group>,
    /// The state after the token before.
    pub before: Boundary,
    /// The state that the token was matched in: `before` after any region's end, moves and `else`.
    pub matched_in: Boundary,
    /// The moves that were made between the two.
    pub moves: Vec<(GrammarId, RuleId)>,
    /// The text that its rules could see: its region, or the whole document.
    pub visible: Range<usize>,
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
        let (before, first) = store.first_chunk_for(offset)?;
        let start = store.start(&before, &first.start);
        let mut scanner =
            Scanner::new(&store.lexer, self.cursor(), start, Memory::default(), &NEVER_INTERRUPTED);
        // Holding back every token shows the state between the moves and the token's own actions.
        scanner.hold_tokens_from(0);
        let mut run = Run::default();
        loop {
            let (start, before) = (scanner.at(), scanner.boundary().clone());
            scanner.scan(start + 1, &mut run).ok()?;
            let (matched_in, scope) = (scanner.boundary().clone(), scanner.scope());
            let moves = run.moves.iter().map(|&(_, grammar, rule)| (grammar, rule)).collect();
            let visible = scanner.held_end().unwrap_or(scanner.at()) > offset;
            let visible = visible.then(|| scanner.region_range()).transpose().ok()?;
            if scanner.is_holding() {
                scanner.release(&mut run).ok()?;
            }
            if let Some(visible) = visible {
                let (token, range, mut groups) = (run.tokens[0], start..scanner.at(), Vec::new());
                scanner.groups(&run, scope, start, token, &mut groups).ok()?;
                return Some(TokenAt {
                    range,
                    rule: token.kind().rule(),
                    groups,
                    before,
                    matched_in,
                    moves,
                    visible,
                });
            }
        }
    }
}
