//! The lexer against the oracle. The bytes choose a grammar, a tuning and texts.

#![no_main]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    use derilex_engine::properties::{Choices, lexer_equals_the_oracle};

    lexer_equals_the_oracle(&mut Choices(bytes)).unwrap_or_else(|fault| panic!("{fault}"));
});
