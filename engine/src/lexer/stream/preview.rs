//! What is certain about a token before its end is.

use crate::budget::{Budget, NEVER_INTERRUPTED};
use crate::lexer::Lexer;
use crate::lexer::automaton::Checkpoint;
use crate::lexer::cursor::Cursor;
use crate::lexer::kind::{GrammarId, Kind};
use crate::lexer::run::Scope;
use crate::lexer::scanner::{Memory, Scanner, Start};

/// Asked again about the same token, it reads only the text that has come since.
#[derive(Default)]
pub(super) struct Preview {
    bookmark: Option<Bookmark>,
}

#[derive(Clone, Copy)]
struct Bookmark {
    /// The offset and the state in which the token starts.
    scan: (usize, Checkpoint),
    /// How far the token goes on, and its state there.
    at: usize,
    state: Checkpoint,
}

impl Preview {
    /// A kind with the label of the token at `start`, if that token takes all the rest of `text`
    /// whatever follows, and has no captures. That is so if a rule without a look-ahead matches the
    /// rest, and all rules that can still match have its label and no groups.
    pub fn next_token(
        &mut self,
        lexer: &Lexer,
        text: &str,
        start: &Start,
        scanned: &mut u64,
    ) -> Option<(Scope, Kind)> {
        let (rest, boundary, grammar) = (&text[start.at..], &start.boundary, lexer.grammar());
        // A region could end anywhere in it.
        let first = rest.chars().next().filter(|_| boundary.region.is_none())?;
        let scope =
            Scanner::new(lexer, text.into(), start.clone(), Memory::default(), &NEVER_INTERRUPTED)
                .scope();

        let automaton = &mut lexer.cached(GrammarId::HOST).take_cache().automaton;
        let at_line_start = || Cursor::from(text).at_line_start(start.at);
        let context = automaton.context(at_line_start, boundary.at_entry());
        let opening = automaton.start(&boundary.stack.top, context);
        // A move could come first, or a rule that looks behind.
        if opening.conditions.is_some_and(|index| automaton.conditions(index).first.allows(first)) {
            return None;
        }
        let scan = (start.at, automaton.checkpoint(opening.state));
        let bookmark = self.bookmark.filter(|bookmark| bookmark.scan == scan);
        let known = bookmark.and_then(|it| Some((automaton.find(it.state)?, it.at)));
        let ((mut state, mut at), mut budget) =
            (known.unwrap_or((opening.state, start.at)), Budget::default());
        for c in text[at..].chars() {
            let known = automaton.known_entry(state, c);
            let entry = known.or_else(|| automaton.build_entry(&mut state, c, &mut budget).ok())?;
            state = entry.continues().then_some(entry.next)?;
            (at, *scanned) = (at + c.len_utf8(), *scanned + c.len_utf8() as u64);
            self.bookmark = Some(Bookmark { scan, at, state: automaton.checkpoint(state) });
        }
        let state = automaton.state(state);
        let mut accepted =
            state.accepts.iter().filter_map(|kind| Some((*kind, &grammar[kind.rule()?])));
        let (kind, sure) = accepted.find(|(_, rule)| rule.guards.ahead.is_none())?;
        let mut rivals = state.key.live.iter().map(|live| &grammar[live.rule]);
        rivals
            .all(|rule| rule.label == sure.label && !rule.expr.has_labels())
            .then_some((scope, kind))
    }
}
