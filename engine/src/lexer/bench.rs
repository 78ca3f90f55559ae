//! Parts of the engine on their own, for `bench/`. Not a stable interface.

use super::{Lexer, RawToken, Run, Scanner};
use crate::budget::Budget;
use crate::regex::{AsciiClasses, Detail, PosixLexer};

impl RawToken {
    /// The index of the rule in the file; `None` for unmatched input.
    pub fn rule(self) -> Option<u32> {
        self.kind().rule().map(|rule| rule.0)
    }
}

impl Lexer {
    /// Scans `text` a chunk at a time, as a document does.
    pub fn scan(&self, text: &str, mut sink: impl FnMut(&[RawToken])) {
        let (mut scanner, mut run) = (Scanner::from_start(self, text.into()), Run::default());
        while !scanner.is_done() {
            scanner
                .scan(scanner.at() + self.tuning().chunk_bytes, &mut run)
                .expect("no limit is passed");
            sink(&run.tokens);
        }
    }

    /// The length of the code of a rule's POSIX value on all of `text`.
    pub fn posix_value_size(&self, rule_index: usize, text: &str) -> Option<usize> {
        let expr = &self.grammar().rules[rule_index].expr;
        let mut lexer =
            PosixLexer::new(Detail::Value, AsciiClasses::new([expr]), self.tuning().cache_bytes);
        lexer.marks(expr, None, text, &mut Budget::default()).ok()?.map(<[_]>::len)
    }
}
