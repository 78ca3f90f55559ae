//! The bundled grammars. Their `test` statements pin token boundaries; these tests pin what those
//! cannot see: colours, diagnostics, line endings and the work done.

use std::fs;
use std::path::{Path, PathBuf};

use derilex_engine::{Document, Encoding, GrammarFile, Lexer, TOKEN_TYPES};
use derilex_grammars::BUNDLED;

use crate::support::{Project, Run};

const SAMPLES: &[(&str, &str)] = &[
    ("c", "sample.c"),
    ("derilex", "sample.dlx"),
    ("ini", "sample.env"),
    ("ini", "sample.ini"),
    ("javascript", "sample.js"),
    ("json", "sample.json"),
    ("jsonc", "sample.jsonc"),
    ("log", "sample.log"),
    ("lua", "sample.lua"),
    ("python", "sample.py"),
    ("rust", "sample.rs"),
    ("shell", "sample.sh"),
    ("sql", "sample.sql"),
    ("toml", "sample.toml"),
];
const WITH_BLOCK_COMMENTS: [&str; 5] = ["c", "javascript", "jsonc", "rust", "sql"];

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn sample(file: &str) -> PathBuf {
    in_project("grammars/samples").join(file)
}

fn lexer(grammar: &str) -> Lexer {
    let (_, source) = BUNDLED.iter().find(|(name, _)| *name == grammar).unwrap();
    Lexer::new(GrammarFile::parse(source, grammar).grammar().unwrap().clone())
}

fn document(lexer: &Lexer, text: &str) -> Document {
    let mut document = Document::new(text, Encoding::Utf8).unwrap();
    document.set_lexer(Some(lexer.clone()));
    document
}

fn semantic_tokens(document: &mut Document) -> Vec<u32> {
    let mut data = vec![];
    document.full(|batch| data.extend_from_slice(batch));
    data
}

/// Runs the binary, which must succeed without a word on standard error.
fn derilex(arguments: &[&str], files: impl IntoIterator<Item = PathBuf>) -> String {
    let run = Run::of(Project::new().command(arguments).args(files), b"");
    assert!(run.code == 0 && run.stderr.is_empty(), "{}{}", run.stdout, run.stderr);
    run.stdout
}

/// Checks that all of the last occurrence of each part has that token type; `""` is unpainted.
#[track_caller]
fn check_colours(grammar: &str, text: &str, parts: &[(&str, &str)]) {
    let mut types = vec![""; text.len()];
    for (range, style) in lexer(grammar).tokens(text).flat_map(|token| token.painted()) {
        types[range].fill(TOKEN_TYPES[style.token_type() as usize]);
    }
    for (part, expected) in parts {
        let actual = &types[text.rfind(part).unwrap()..][..part.len()];
        assert!(actual.iter().all(|one| one == expected), "{grammar}: {part:?} is {actual:?}");
    }
}

/// Checks that there is one diagnostic, an error whose text starts with `place`.
#[track_caller]
fn check_error(grammar: &str, text: &str, place: &str) {
    let report = lexer(grammar).tokens(text).finish();
    let starts: Vec<_> = report.diagnostics.iter().map(|one| one.range.start).collect();
    assert_eq!(starts, [text.find(place).unwrap()], "{grammar}: {text:?}");
    assert!(report.has_errors, "{grammar}: {text:?}");
}

#[test]
fn bundled_grammars_are_clean_and_pass_their_own_tests() {
    for (name, source) in BUNDLED {
        assert!(source.contains("\ntest \""), "{name} has no tests");
        assert_eq!(lexer(name).grammar().name(), *name);
    }
    let files = BUNDLED.iter().map(|(name, _)| in_project(&format!("grammars/{name}.dlx")));
    derilex(&["check", "--deny-warnings"], files.chain([sample("sample.dlx")]));
}

#[test]
fn each_grammar_has_a_sample_that_it_serves_by_name_without_diagnostics() {
    for (name, _) in BUNDLED {
        assert!(SAMPLES.iter().any(|(grammar, _)| grammar == name), "{name} has no sample");
    }
    for (grammar, file) in SAMPLES {
        let by_name = derilex(&["lex"], [sample(file)]);
        assert_eq!(by_name, derilex(&["lex", "-g", grammar], [sample(file)]), "{file}");
    }
}

#[test]
fn settings_files_with_comments_go_to_jsonc() {
    let project = Project::new();
    for file in ["tsconfig.base.json", ".vscode/settings.json"] {
        derilex(&["lex"], [project.write(file, "{} // why")]);
    }
}

#[test]
fn line_endings_change_no_token() {
    for (grammar, file) in SAMPLES {
        let lexer = lexer(grammar);
        let clean = fs::read_to_string(sample(file)).unwrap();
        let tokens = |ending: &str| {
            let text = clean.replace('\n', ending);
            let tokens = lexer.tokens(&text);
            tokens
                .map(|one| (one.label.map(String::from), text[one.range].replace(ending, "\n")))
                .collect::<Vec<_>>()
        };
        let colours = |text: &str| semantic_tokens(&mut document(&lexer, text));
        for ending in ["\r\n", "\r"] {
            assert_eq!(tokens(ending), tokens("\n"), "{file} with {ending:?}");
            assert_eq!(colours(&clean.replace('\n', ending)), colours(&clean), "{file}");
        }
        assert_eq!(colours(clean.trim_end()), colours(&clean), "{file} with no final newline");
        for text in [clean.trim_end(), ""] {
            assert_eq!(lexer.tokens(text).finish().diagnostics, [], "{file}");
        }
    }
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
fn inner_labels_colour_escapes_interpolation_and_names() {
    for (grammar, file) in SAMPLES {
        let parts: &[_] = match *file {
            "sample.c" => &[(r"\x7f", "escape"), ("<stdio.h>", "string"), ("@param", "keyword")],
            "sample.dlx" => &[(r"\p{L}", "escape"), ("unit", "type"), ("note", "function")],
            "sample.env" => &[("$STATION", "variable"), ("$expansion", "string")],
            "sample.ini" => &[("log file", "property"), ("#latest", "string"), ("yes", "constant")],
            "sample.js" => &[(r"\u{1F30A}", "escape"), ("default", "property"), ("$5", "string")],
            "sample.json" => &[(r"\u00e9", "escape"), ("readings", "property")],
            "sample.jsonc" => &[("/tides/*", "string"), ("wind", "comment")],
            "sample.log" => &[("ValueError", "invalid"), ("/dev/ttyUSB0", "link")],
            "sample.lua" => &[(r"\u{1F30A}", "escape"), ("__index", "variable")],
            "sample.py" => &[("width", "variable"), ("{{", "escape"), (r"\d", "string")],
            "sample.rs" => &[(r"\u{1F30A}", "escape"), ("main", "function"), (r"\d", "string")],
            "sample.sh" => &[("$kind", "variable"), ("$expansion", "string"), ("#12", "")],
            "sample.sql" => &[("''", "escape"), ("does not", "string"), ("avg", "function")],
            _ => &[(r"\u00e9", "escape"), (r"\d", "string"), ("three", "string")],
        };
        check_colours(grammar, &fs::read_to_string(sample(file)).unwrap(), parts);
    }
}

#[test]
fn an_unclosed_string_is_an_error_that_stays_on_its_line() {
    for grammar in ["c", "javascript", "json", "jsonc", "lua", "python"] {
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
        ("ini", "\"", "string"),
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

#[test]
fn typing_and_deleting_a_string_key_by_key_equals_a_fresh_lex() {
    let typed = r#""a\n${b} \"{c}\" /*""#;
    for (grammar, file) in SAMPLES {
        let lexer = lexer(grammar);
        let text = fs::read_to_string(sample(file)).unwrap();
        let start = text.find("\n\n").or(text.find('\n')).unwrap() + 1;
        let mut edited = document(&lexer, &text);
        let typing = (0..typed.len()).map(|at| (at..at, &typed[at..=at]));
        let deleting = (0..typed.len()).rev().map(|at| (at..at + 1, ""));
        for (range, key) in typing.chain(deleting) {
            let range = edited.position(start + range.start)..edited.position(start + range.end);
            edited.edit(range, key).unwrap();
            let mut fresh = document(&lexer, &edited.text());
            assert_eq!(semantic_tokens(&mut edited), semantic_tokens(&mut fresh), "{file}");
            assert_eq!(edited.report().diagnostics, fresh.report().diagnostics, "{file}");
        }
        assert_eq!(edited.text(), text);
    }
}
