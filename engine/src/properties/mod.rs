//! What must hold for every grammar, text and series of edits. The tests here check it on seeded
//! cases, and the targets in `tests/fuzz` on a fuzzer's. It is in no ordinary build.

mod choices;
pub(crate) mod generate;

pub(crate) use choices::expect_equal;
#[cfg(test)]
pub(crate) use choices::for_all;
pub use choices::{Choices, Verdict};
