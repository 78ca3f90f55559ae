//! `test "TEXT" [=> LABEL "TEXT" [(LABEL "TEXT", …)], …] [-> ok | -> error "TEXT" ["MESSAGE"], …]`.

use super::Parser;
use crate::Severity;
use crate::grammar::syntax::{ExpectedDiagnostic, ExpectedToken, Span, Test, Text};
use crate::grammar::tokens::Kind;

impl Parser<'_> {
    pub(super) fn test(&mut self, span: Span) -> Option<Test> {
        let input = self.text("the text to lex, in quotes")?;
        let arrow = match self.peek(0) {
            Kind::Arrow => None,
            _ => Some(self.expect(Kind::FatArrow, "`=>`")?),
        };
        let expected = match self.peek(0) {
            Kind::End | Kind::Arrow => vec![],
            _ => self.separated(Self::expected_token),
        };
        let diagnostics = self.eat(Kind::Arrow).map(|arrow| {
            let listed = if self.eat_word("ok") {
                vec![]
            } else {
                self.separated(Self::expected_diagnostic)
            };
            (self.since(arrow.start), listed)
        });
        self.expect_end("`,` or the end of the test");
        Some(Test { span, input, arrow, expected, diagnostics })
    }

    fn labelled_text(&mut self) -> Option<(Span, Text)> {
        let label = self.expect(Kind::Name, "a label");
        label.zip(self.text("the token's text, in quotes"))
    }

    fn expected_token(&mut self) -> Option<ExpectedToken> {
        let (label, text) = self.labelled_text()?;
        let inner = self.eat(Kind::Open).map(|open| {
            let groups = match self.peek(0) {
                Kind::Close => vec![],
                _ => self.separated(Self::labelled_text),
            };
            self.expect(Kind::Close, "`,` or `)`");
            (self.since(open.start), groups)
        });
        Some(ExpectedToken { label, text, inner })
    }

    fn expected_diagnostic(&mut self) -> Option<ExpectedDiagnostic> {
        let severity = match self.next_text() {
            "error" => Severity::Error,
            "warning" => Severity::Warning,
            _ => return self.expected("`ok`, `error` or `warning` (tokens follow `=>`)"),
        };
        let start = self.take().start;
        let text = self.text("the text under the squiggle, in quotes")?;
        let message = (self.peek(0) == Kind::Text).then(|| self.text("a part of the message"));
        Some(ExpectedDiagnostic {
            span: self.since(start),
            severity,
            text,
            message: message.flatten(),
        })
    }
}
