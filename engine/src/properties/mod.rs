//! What must hold for every grammar, text and series of edits. The tests here check it on seeded
//! cases, and the targets in `tests/fuzz` on a fuzzer's. It is in no ordinary build.

mod authoring;
mod choices;
mod editing;
#[cfg(test)]
mod field_cases;
pub(crate) mod generate;
mod lexing;
#[cfg(test)]
mod limits;
#[cfg(test)]
mod linear;
mod plain;

use std::sync::Arc;

pub use authoring::any_text_can_be_read_as_a_grammar;
pub(crate) use choices::expect_equal;
#[cfg(test)]
pub(crate) use choices::for_all;
pub use choices::{Choices, Verdict};
pub use editing::edits_equal_a_fresh_lex;
pub use lexing::lexer_equals_the_oracle;

use crate::{Grammar, GrammarFile};

fn compile(source: &str) -> Arc<Grammar> {
    let file = GrammarFile::parse(source, "test");
    file.grammar().unwrap_or_else(|| panic!("{source}\n{:?}", file.diagnostics())).clone()
}
