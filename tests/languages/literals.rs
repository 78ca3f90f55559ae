//! Strings and comments across the bundled grammars: open, invalid, nested and very long ones.

use std::fs;

use super::{check_colours, document, in_project, lexer, semantic_tokens};

const WITH_BLOCK_COMMENTS: [&str; 12] = [
    "c",
    "cpp",
    "css",
    "go",
    "hcl",
    "javascript",
    "jsonc",
    "mysql",
    "rust",
    "sql",
    "tsx",
    "typescript",
];

/// Checks that there is one diagnostic, an error whose text starts with `place`.
#[track_caller]
fn check_error(grammar: &str, text: &str, place: &str) {
    let report = lexer(grammar).tokens(text).finish();
    let starts: Vec<_> = report.diagnostics.iter().map(|one| one.range.start).collect();
    assert_eq!(starts, [text.find(place).unwrap()], "{grammar}: {text:?}");
    assert!(report.has_errors, "{grammar}: {text:?}");
}

#[test]
fn valid_json_has_no_diagnostics() {
    let Ok(folder) = fs::read_dir(in_project("../shared/data/json-accepted")) else {
        return eprintln!("skipped: ../shared/data/json-accepted is missing");
    };
    let texts: Vec<_> = folder.map(|file| fs::read_to_string(file.unwrap().path())).collect();
    assert!(!texts.is_empty());
    for lexer in ["json", "jsonc"].map(lexer) {
        for text in &texts {
            let text = text.as_ref().unwrap();
            assert_eq!(lexer.tokens(text).finish().diagnostics, [], "{text}");
        }
    }
}

#[test]
fn an_unclosed_string_is_an_error_that_stays_on_its_line() {
    for grammar in ["c", "go", "javascript", "json", "jsonc", "lua", "python", "typescript"] {
        check_error(grammar, "[\"half\n12]", "\"half");
        check_colours(grammar, "[\"half\n12]", &[("half", "string"), ("12", "number")]);
    }
    check_error("toml", "a = \"half\nb = 12", "\"half");
    for half in ["f\"{a", "f'a{b:", "rb'a", "f\"{a}"] {
        check_error("python", &format!("{half}\n12"), half);
    }
}

#[test]
fn what_never_closes_is_an_error_at_its_opener_and_colours_the_rest() {
    let comments = WITH_BLOCK_COMMENTS.map(|grammar| (grammar, "/*", "comment"));
    let others = [
        ("lua", "--[[", "comment"),
        ("lua", "[==[", "string"),
        ("go", "`", "string"),
        ("html", "<!--", "comment"),
        ("mysql", "\"", "string"),
        ("xml", "<![CDATA[", "string"),
        ("javascript", "`", "string"),
        ("python", "'''", "string"),
        ("python", "f\"\"\"", "string"),
        ("rust", "\"", "string"),
        ("rust", "r#\"", "string"),
        ("shell", "'", "string"),
        ("shell", "<<E", "string"),
        ("sql", "$a$", "string"),
        ("toml", "'''", "string"),
    ];
    for (grammar, opener, colour) in comments.into_iter().chain(others) {
        let before = if grammar == "jsonc" { "1 " } else { "a = " };
        let text = format!("{before}{opener} b\nrest\n");
        check_error(grammar, &text, opener);
        check_colours(grammar, &text, &[("rest", colour)]);
    }
}

#[test]
fn invalid_literals_are_errors() {
    for (text, place) in [(r#"["\q"]"#, "\""), ("[\"\t\"]", "\""), ("[01]", "0"), ("1 // a", "/")] {
        check_error("json", text, place);
    }
    check_error("toml", "a = word", "word");
    check_error("toml", r#"a = "C:\dir""#, "\"");
}

#[test]
fn a_comment_ends_at_its_first_closer() {
    for grammar in WITH_BLOCK_COMMENTS {
        check_colours(grammar, "/* **/ 1 */", &[("/* **/", "comment"), ("1", "number")]);
    }
}

#[test]
fn a_comment_across_lines_is_a_semantic_token_on_each_line_that_has_text() {
    for grammar in WITH_BLOCK_COMMENTS {
        let data = semantic_tokens(&mut document(&lexer(grammar), "/*a\r\n\r\nb*/"));
        let places: Vec<_> = data.chunks(5).map(|token| &token[..3]).collect();
        assert_eq!(places, [[0, 0, 3], [2, 0, 3]], "{grammar}");
    }
}

/// A lexer that looked for the end again from each opener would take hours over this.
#[test]
fn ten_megabytes_of_comment_openers_are_one_open_comment() {
    check_error("c", &"/* ".repeat(10_000_000 / 3), "/*");
}

#[test]
fn code_after_a_very_long_string_is_coloured() {
    let text = format!("\"{}\" while", "a".repeat(1_000_000 - 2));
    for grammar in ["c", "javascript", "python", "rust"] {
        check_colours(grammar, &text, &[("a\"", "string"), ("while", "keyword")]);
    }
}

#[test]
fn a_heredoc_is_the_lines_from_the_next_one_to_its_tag() {
    check_colours("shell", "cat <<E\nE.x\nE\necho", &[("E.x", "string"), ("echo", "function")]);
    check_colours(
        "shell",
        "cat <<E >out\nx\nE\n",
        &[(">", "operator"), ("out", ""), ("x", "string")],
    );
    for start in ["a <<A <<'E'\nA", "a <<E\n\tE", "(a <<E) | b", "a <<\\E | (b)"] {
        let text = format!("{start}\nx\nE\necho");
        check_colours("shell", &text, &[("x", "string"), ("echo", "function")]);
        assert_eq!(lexer("shell").tokens(&text).finish().diagnostics, [], "{text}");
    }
}

#[test]
fn interpolation_nests() {
    let parts = [("f", "function"), ("x", "variable"), ("+", "operator"), ("y", "variable")];
    check_colours("javascript", "`${f(`${x}`)}` + y", &parts);
    check_colours("python", "f\"{f\"{x}\"}\" + y", &parts[2..]);
    check_colours("python", "f\"{\n  f\"{x}\"\n}\" + y", &parts[1..]);
}
