//! What holds for the sample of every bundled grammar.

use std::fs;

use derilex_grammars::BUNDLED;

use super::{check_colours, derilex, document, lexer, sample, semantic_tokens};

const SAMPLES: &[(&str, &str)] = &[
    ("c", "sample.c"),
    ("cpp", "sample.cpp"),
    ("css", "sample.css"),
    ("csv", "sample.csv"),
    ("derilex", "sample.dlx"),
    ("diff", "sample.diff"),
    ("dockerfile", "sample.dockerfile"),
    ("go", "sample.go"),
    ("hcl", "sample.tf"),
    ("html", "sample.html"),
    ("ini", "sample.env"),
    ("ini", "sample.ini"),
    ("javascript", "sample.js"),
    ("javascript", "sample.jsx"),
    ("json", "sample.json"),
    ("jsonc", "sample.jsonc"),
    ("log", "sample.log"),
    ("lua", "sample.lua"),
    ("make", "sample.mk"),
    ("markdown", "sample.md"),
    ("mysql", "sample.mysql.sql"),
    ("python", "sample.py"),
    ("rust", "sample.rs"),
    ("shell", "sample.sh"),
    ("sql", "sample.sql"),
    ("toml", "sample.toml"),
    ("tsx", "sample.tsx"),
    ("typescript", "sample.ts"),
    ("xml", "sample.xml"),
    ("yaml", "sample.yaml"),
];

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
            "sample.toml" => &[(r"\u00e9", "escape"), (r"\d", "string"), ("three", "string")],
            "sample.cpp" => &[(r"\d", "string"), ("3'600s", "number"), ("mean", "function")],
            "sample.css" => &[(r"\00a0", "escape"), ("#1f55c9", "constant"), ("80%", "number")],
            "sample.csv" => &[("replaced in June", "type"), ("Sande, pier", "property")],
            "sample.diff" => &[("--- centimetres", "deleted"), ("level integer", "inserted")],
            "sample.dockerfile" => &[("$port", "variable"), ("USER", "string"), ("fi", "keyword")],
            "sample.go" => &[(r"\n", "escape"), (r"\d", "string"), ("Mean", "method")],
            "sample.tf" => &[("replace", "function"), ("$${", "escape"), ("to all", "string")],
            "sample.html" => &[("ends this", "comment"), ("margin", "property"), ("<b 2", "")],
            "sample.jsx" => &[("'s tides", ""), ("&mdash;", "escape"), ("Gauge.Row", "tag")],
            "sample.mk" => &[("wildcard", "function"), ("then", "keyword"), ("Built", "string")],
            "sample.md" => &[("in cm", "comment"), ("relative", "strong"), ("draft", "property")],
            "sample.mysql.sql" => &[(r"\'", "escape"), ("twice", "comment"), ("max", "function")],
            "sample.ts" => &[("satisfies", "keyword"), ("any", "type"), ("+$/", "regexp")],
            "sample.tsx" => &[("It's empty", ""), ("dense", "attribute"), ("readonly", "keyword")],
            "sample.xml" => &[("&apos;", "escape"), ("< 50", "string"), ("retired", "tag")],
            "sample.yaml" => &[("no comment", "string"), ("hourly", "comment"), ("''", "escape")],
            _ => panic!("{file} has no colours to check"),
        };
        check_colours(grammar, &fs::read_to_string(sample(file)).unwrap(), parts);
    }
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
