//! A document against a fresh lex. The bytes choose a grammar, a text, edits and requests.

#![no_main]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    use derilex_engine::properties::{Choices, edits_equal_a_fresh_lex};

    edits_equal_a_fresh_lex(&mut Choices(bytes)).unwrap_or_else(|fault| panic!("{fault}"));
});
