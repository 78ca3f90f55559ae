//! The grammar parser, navigation and analysis. The bytes are the grammar's text.

#![no_main]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    use derilex_engine::properties::any_text_can_be_read_as_a_grammar;

    any_text_can_be_read_as_a_grammar(&String::from_utf8_lossy(bytes))
        .unwrap_or_else(|fault| panic!("{fault}"));
});
