//! One expression outside any grammar, to match against a whole text or to search for.

mod lines;
mod literals;
mod mismatch;
mod papers;
mod search;
#[cfg(test)]
mod tests;

use std::fmt;

use self::lines::LineLexer;
use self::literals::Prefilter;
use self::search::TwoRules;
use crate::budget::Stop;
use crate::grammar::parse_expression;
use crate::regex::{Expr, LabelId, Terms, posix_value};
use crate::{Capture, Diagnostic};

/// An expression in the syntax of a rule's body.
pub struct Pattern {
    expr: Expr,
    labels: Vec<String>,
    searcher: TwoRules,
    lines: LineLexer,
    prefilter: Option<Prefilter>,
    matches_empty: bool,
}

/// Who works out a POSIX value. All give the same one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// The one that lexes documents, in linear time. The others refuse large inputs.
    #[default]
    Engine,
    /// Sulzmann and Lu's, which injects the characters back into a value.
    Lexer,
    /// The same, with simplification and rectification.
    LexerSimp,
    /// With bitcodes in place of injection.
    Blexer,
    /// With bitcodes and simplification.
    BlexerSimp,
}

/// How a pattern matched a whole text.
#[non_exhaustive]
pub struct Match<'a> {
    /// The POSIX value, such as `Seq(Char(a), Stars[])`.
    pub value: String,
    /// Outermost first, left to right.
    pub captures: Vec<Capture<'a>>,
}

/// What is left to match after some of the text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The character just read; `None` before the first.
    pub read: Option<char>,
    /// Nodes in the derivative's tree.
    pub size: usize,
    /// In the syntax of a rule, with `∅` for what matches nothing. A long one ends in `…`.
    pub derivative: String,
}

/// Work that was given up at a limit, which the message names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(String);

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Refusal {}

impl Refusal {
    fn over_budget() -> Self {
        Self("this expression passes the limit on work for each character of text".into())
    }
}

impl Pattern {
    /// The errors' ranges are in `source`.
    pub fn parse(source: &str) -> Result<Self, Vec<Diagnostic>> {
        let (expr, labels) = parse_expression(source)?;
        let mut terms = Terms::default();
        let term = terms.lower(&expr, None);
        Ok(Self {
            searcher: TwoRules::searching(&expr),
            lines: LineLexer::new(&expr),
            prefilter: Prefilter::new(&expr),
            matches_empty: terms.nullable(term),
            expr,
            labels,
        })
    }

    /// Whether the empty string is a match.
    pub fn matches_empty(&self) -> bool {
        self.matches_empty
    }

    /// The POSIX value of all of `text`, or else the place where it stops matching.
    pub fn match_whole(
        &self,
        text: &str,
        algorithm: Algorithm,
    ) -> Result<Result<Match<'_>, Diagnostic>, Refusal> {
        let refuse = |_: Stop| Refusal::over_budget();
        let found = match algorithm {
            Algorithm::Engine => {
                let found = posix_value(&self.expr, text, &|id| self.label(id)).map_err(refuse)?;
                found.map(|(value, spans)| {
                    let captures = spans
                        .into_iter()
                        .map(|span| Capture { label: self.label(span.label), range: span.range });
                    Match { value, captures: captures.collect() }
                })
            }
            _ => papers::lex(self, text, algorithm)?,
        };
        Ok(match found {
            Some(found) => Ok(found),
            None => Err(mismatch::explain(&self.expr, text).map_err(refuse)?),
        })
    }

    /// The expression and then its derivative after each character. [`Algorithm::Engine`] keeps no
    /// trees, so its steps are those of [`Algorithm::BlexerSimp`], from which it is derived. They
    /// end with a refusal if they grow too large.
    pub fn steps(&self, text: &str, algorithm: Algorithm) -> Vec<Result<Step, Refusal>> {
        papers::steps(self, text, algorithm)
    }

    fn label(&self, id: LabelId) -> &str {
        &self.labels[id.0 as usize]
    }
}
