//! What must hold for every grammar, text and series of edits. The tests here check it on seeded
//! cases, and the targets in `tests/fuzz` on a fuzzer's. It is in no ordinary build.

pub(crate) mod additions;
mod authoring;
mod choices;
mod editing;
#[cfg(test)]
mod field_cases;
pub(crate) mod generate;
mod grammars;
mod lexing;
#[cfg(test)]
mod limits;
#[cfg(test)]
mod linear;
mod plain;
#[cfg(test)]
mod regions;

pub use authoring::any_text_can_be_read_as_a_grammar;
pub(crate) use choices::expect_equal;
#[cfg(test)]
pub(crate) use choices::for_all;
pub use choices::{Choices, Verdict};
pub use editing::edits_equal_a_fresh_lex;
pub(crate) use grammars::Grammars;
pub use lexing::lexer_equals_the_oracle;

#[cfg(test)]
fn compile(source: &str) -> std::sync::Arc<crate::Grammar> {
    Grammars::one(source).first()
}
