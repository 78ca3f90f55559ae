//! Guards that one character does not decide: does the text from here on start with a match?

use super::cursor::Cursor;
use super::memo::{Memo, Outcome};
use crate::budget::{Budget, NODE_COST, Stop};
use crate::regex::{Expr, Param, TermId, Terms};

/// The derivatives of guards. They have a cache of their own, so that emptying it leaves the scan
/// of the token alone.
pub(crate) struct Lookahead {
    terms: Terms,
    byte_limit: usize,
    /// The bytes that emptying the cache would not win back.
    floor: usize,
    memo_shift: u32,
}

impl Lookahead {
    pub fn new(byte_limit: usize, memo_shift: u32) -> Self {
        Self { terms: Terms::default(), byte_limit, floor: 0, memo_shift }
    }

    pub fn bytes(&self) -> usize {
        self.terms.bytes()
    }

    pub fn start(&mut self, expr: &Expr, param: Option<&Param>) -> TermId {
        let before = self.terms.bytes();
        let term = self.terms.lower(expr, param);
        if !expr.has_param() {
            self.floor += self.terms.bytes() - before;
        }
        term
    }

    /// Follows `term` from `from` on. Also returns the number of bytes read.
    pub fn scan(
        &mut self,
        mut term: TermId,
        text: &mut Cursor,
        from: usize,
        memo: &mut Memo,
        budget: &mut Budget,
    ) -> Result<(Outcome, usize), Stop> {
        let mut at = from;
        let outcome = loop {
            if self.terms.nullable(term) || term == TermId::NOTHING {
                break Outcome { looked: at as u32, matched: term != TermId::NOTHING };
            }
            let Some(c) = text.char_at(at) else {
                break Outcome { looked: at as u32 + 1, matched: false };
            };
            if self.terms.bytes() > self.floor + self.byte_limit {
                term = self.terms.retain([term])(term);
                self.floor = self.terms.bytes();
            }
            term = self.terms.derive(term, c)?;
            let block = at >> self.memo_shift;
            at += c.len_utf8();
            budget.read_to(at);
            budget.spend(self.terms.take_work() * NODE_COST)?;
            if at >> self.memo_shift != block
                && let Some(known) = memo.visit(at >> self.memo_shift, self.terms.fingerprint(term))
            {
                break known;
            }
        };
        memo.end(outcome);
        Ok((outcome, at - from))
    }
}
