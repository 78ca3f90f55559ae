//! The TextMate importer. The bytes are tried as a grammar's text, and their lines as the regexes
//! of a grammar that has every kind of rule.

#![no_main]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    use derilex_engine::import::{Importer, TextMateGrammar};
    use derilex_engine::{GrammarFile, Lexer};
    use serde_json::json;

    let text = String::from_utf8_lossy(bytes);
    let line = |at: usize| text.split('\n').nth(at).unwrap_or("x");
    let captures = json!({
        "1": { "name": "string" },
        "2": { "name": line(4), "patterns": [{ "include": "#one" }] },
    });
    let one = json!({ "include": "#one" });
    let of_lines = json!({
        "scopeName": "source.fuzz",
        "firstLineMatch": line(0),
        "comment": line(4),
        "repository": { "one": { "name": "keyword", "match": line(0), "captures": captures } },
        "patterns": [
            { "begin": line(1), "end": line(2), "captures": captures, "patterns": [one] },
            { "begin": line(1), "while": line(3), "patterns": [{ "include": "$self" }] },
        ],
    });

    for source in [&*text, &of_lines.to_string()] {
        let import =
            TextMateGrammar::parse("fuzz", source).and_then(|it| Importer::new(it).import());
        let import = match import {
            Ok(import) => import,
            Err(error) => {
                assert!(source.get(error.range.clone()).is_some(), "{error:?}");
                // The limits of a `.dlx` are the only excuse for a result that does not load.
                assert!(
                    !error.message.contains("not load") || error.message.contains("-limit"),
                    "{error:?}"
                );
                continue;
            }
        };
        assert!(import.warnings.iter().all(|it| source.get(it.diagnostic.range.clone()).is_some()));
        let file = GrammarFile::parse(&import.text, "fuzz");
        let grammar =
            file.grammar().unwrap_or_else(|| panic!("{}\n{:?}", import.text, file.diagnostics()));
        let lexer = Lexer::new(grammar.clone());
        let report = lexer.tokens(&text).finish();
        assert!(report.halted || report.diagnostics.is_empty(), "{}\n{report:?}", import.text);
    }
});
