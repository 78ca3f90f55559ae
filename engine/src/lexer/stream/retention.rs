//! How much of its decided text a stream must keep for `after` and `indent` to look back at.

use crate::grammar::{Argument, Grammar, Guest, Rule};
use crate::limits::DOCUMENT_BYTES;

/// Offsets count from the start of the whole text.
pub(super) struct Retention {
    /// This much is always kept. Tests shrink it.
    least_bytes: usize,
    /// The offset of the last line break before `searched`, or 0.
    line_break: usize,
    searched: usize,
}

impl Retention {
    pub fn new(least_bytes: usize) -> Self {
        Self { least_bytes, line_break: 0, searched: 0 }
    }

    /// How much of `decided`, which starts at `base`, can be dropped. Most look-behinds end at the
    /// start of their line, so a grammar that has any keeps the last line whole, up to a document's size.
    pub fn unneeded_bytes(&mut self, grammar: &Grammar, base: usize, decided: &str) -> usize {
        let unneeded = decided.len().saturating_sub(self.least_bytes);
        if unneeded == 0 || !may_look_behind(grammar) {
            return unneeded;
        }
        let new = &decided.as_bytes()[self.searched - base..];
        if let Some(index) = memchr::memrchr2(b'\n', b'\r', new) {
            self.line_break = self.searched + index;
        }
        self.searched = base + decided.len();
        let is_line_kept = self.searched - self.line_break <= DOCUMENT_BYTES;
        if is_line_kept { unneeded.min(self.line_break - base) } else { unneeded }
    }
}

/// A guest that the text names can be any grammar, so counts as one that does.
fn may_look_behind(grammar: &Grammar) -> bool {
    let is_indent = |argument: &Argument| matches!(argument, Argument::Indent(_));
    let rule_does = |rule: &Rule| {
        rule.guards.behind.is_some()
            || rule.targets().flat_map(|target| &target.arguments).any(is_indent)
            || rule.embed.as_ref().is_some_and(|embed| {
                embed.until.guards.behind.is_some() || matches!(embed.guest, Guest::Language(_))
            })
    };
    grammar.rules.iter().any(rule_does)
        || grammar.group_guests().flat_map(|target| &target.arguments).any(is_indent)
}
