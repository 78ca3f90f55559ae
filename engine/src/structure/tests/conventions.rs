//! Grammars in many styles. The bundled ones are tested through the server.

use super::grammar;
use crate::structure::{Conventions, Pair};

const CODE: &str = "\n_ = /\\s+/\nvariable = /[a-z]+/\n";

fn pairs(pairs: &[Pair]) -> String {
    Vec::from_iter(pairs.iter().map(|pair| format!("{}…{}", pair.open, pair.close))).join(" ")
}

/// Line comments, block comments, brackets and quotes, with `|` between them.
fn found(source: &str) -> String {
    let found = Conventions::of(&grammar(source));
    let lists = [&found.block_comments, &found.brackets, &found.quotes].map(|list| pairs(list));
    format!("{}|{}", found.line_comments.join(" "), lists.join("|"))
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|(rules, expected)| {
        let found = found(&format!("{rules}{CODE}"));
        (found != *expected).then(|| format!("{rules}\n  gives {found}\n    not {expected}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn line_comments() {
    check(&[
        ("comment = \"#\" /.*/", "#|||"),
        ("comment = /;+[^\\n]*\\n?/", ";|||"),
        ("comment = (\"//\" | \"#\") /.*/", "// #|||"),
        ("comment = /[;#%].*/", "; # %|||"),
        ("comment = \"--\" until \"\\n\"", "--|||"),
        ("comment = \"REM\"i (\" \" /.*/)?", "REM|||"),
        ("comment = \"dnl \" /.*/", "dnl|||"),
        ("comment = \"⍝\" /.*/", "⍝|||"),
        ("comment = /\\s+#.*/", "#|||"),
        ("comment = \"#\" /.*/ after /\\s/", "#|||"),
        ("comment = ^ \"*\" /.*/\ncomment = \"&&\" /.*/", "&& *|||"),
        ("comment.documentation = \"///\" /.*/\ncomment = \"//\" /.*/", "//|||"),
        ("paint note as comment\nnote = \"%\" /.*/", "%|||"),
        ("_ = (punctuation: \"!\") (comment: /.*/)", "!|||"),
        ("comment = \"#\" -> push c\nmode c {\ncomment = /.+/\non $ -> pop\n}", "#|||"),
        ("on before \"#\" -> push c\nmode c {\ncomment = /.+/ -> pop\n}", "#|||"),
        (
            "comment = \"#\" -> embed c until $\nmode c as comment {\ntag = \"TODO\"\nelse skip\n}",
            "#|||",
        ),
    ]);
}

#[test]
fn block_comments() {
    check(&[
        ("comment = \"/*\" until \"*/\"", "|/*…*/||"),
        ("comment = /\\/\\*([^*]|\\*+[^*\\/])*\\*+\\//", "|/*…*/||"),
        ("comment = \"(*\" ~(any* \"*)\" any*) \"*)\"\npunctuation = /[()]/", "|(*…*)|(…)|"),
        ("comment = /\\{[^}]*\\}/\npunctuation = /[{}]/", "|{…}||"),
        ("comment = \"#\" /.*/ - (\"#|\" any*) | \"#|\" until \"|#\"", "#|#|…|#||"),
        ("comment = \"<!--\" until \"-->\"", "|<!--…-->||"),
        (
            "comment = \"{-\" -> push c\nmode c {\ncomment = \"{-\" -> push c\ncomment = \"-}\" -> pop\ncomment = any\n}",
            "|{-…-}||",
        ),
        (
            "punctuation = \"<#\" -> push c\nmode c as comment {\npunctuation = \"#>\" -> pop\nelse skip\n}",
            "|<#…#>||",
        ),
        (
            "comment = \"%{\" -> switch c\nmode c {\ncomment = \"%}\" -> switch main\ncomment = any\n}",
            "|%{…%}||",
        ),
        (
            "comment = \"{#\" -> embed c until \"#}\"\ncomment = \"#}\"\nmode c {\ncomment = any\n}",
            "|{#…#}||",
        ),
    ]);
}

#[test]
fn doc_comments() {
    let plain = "comment = \"//\" /.*/ | \"#\" /.*/ | \"/*\" until \"*/\"";
    for (rules, lines, blocks) in [
        ("", "", ""),
        ("comment.documentation = /\\/\\/[\\/!].*/", "//! ///", ""),
        ("comment.documentation = \"#'\" /.*/\ncomments \"#\"", "#'", ""),
        ("comment.documentation = \"%\" /.*/", "%", ""),
        ("comment.documentation = \"/**\" until \"*/\"", "", "/**…*/"),
        ("paint doc as comment.documentation\ndoc = \"##\" /.*/", "##", ""),
        ("string.documentation = \"##\" /.*/", "", ""),
        ("comment.documentation = \"##\" /.*/ -> error \"no\"", "", ""),
    ] {
        let found = Conventions::of(&grammar(&format!("{rules}\n{plain}{CODE}")));
        let mut found_lines = found.doc_line_comments;
        found_lines.sort();
        assert_eq!(
            [&found_lines.join(" "), &pairs(&found.doc_block_comments)],
            [lines, blocks],
            "{rules}"
        );
    }
}

#[test]
fn quotes() {
    check(&[
        ("string = /\"[^\"]*\"|'[^']*'/", "|||\"…\" '…'"),
        ("string = /[rb]?\"([^\"\\\\]|\\\\.)*\"/ | '\"\"\"' until '\"\"\"'", "|||\"…\""),
        ("string = \"'\" any \"'\"", "|||'…'"),
        ("string = \"'\" any \"'\"\nlabel = /'[a-z]+/", "|||"),
        ("string = /«[^»]*»/", "|||«…»"),
        ("string = /\\([^)]*\\)/\npunctuation = /[\\[\\]]/", "||[…]|(…)"),
        ("string = '\"' /[^\"\\n]*/ '\"'?", "|||\"…\""),
        ("_ = '\"' (string: /[^\"]*/) '\"'", "|||\"…\""),
        (
            "string = (q: /[\"'`]/) -> push s(q)\nmode s(q) as string {\nstring = q -> pop\nelse skip\n}",
            "|||\"…\" '…' `…`",
        ),
        (
            "tag = /<[a-z]+/ -> push tag\nmode tag {\n_ = \" \"\nstring = /\"[^\"]*\"/\ntag = \">\" -> pop\n}",
            "|||\"…\"",
        ),
    ]);
}

#[test]
fn what_only_looks_like_a_delimiter_is_not_one() {
    check(&[
        ("", "|||"),
        ("comment = \"//\" /.*/ -> error \"no comments\"", "|||"),
        ("comment = ^ \"#!\" /.*/", "|||"),
        ("comment = \"#\" /.*/ not after any", "|||"),
        ("comment = /[0-9]{2}:[0-9]{2}/", "|||"),
        ("keyword = \"#\" /.*/\ncomment = \"#\" /.*/", "|||"),
        ("string = \":\" /\\S+/", "|||"),
        ("string = \">\" /.*/", "|||"),
        ("regexp = /\\/[^\\/]*\\//", "|||"),
        ("punctuation = \"(\"", "|||"),
        ("invalid = /[{}]/ -> error \"no braces\"\npunctuation = /[()]+/", "||(…)|"),
    ]);
}

#[test]
fn each_statement_overrules_its_own_kind() {
    let rules = "comment = \"#\" /.*/\nstring = /\"[^\"]*\"/\npunctuation = /[(){}]/\n";
    let with = |statements: &str| found(&format!("{rules}{statements}{CODE}"));
    assert_eq!(with(""), "#||(…) {…}|\"…\"");
    assert_eq!(with("comments \"#[\" \"]#\"\ncomments \"##\""), "##|#[…]#|(…) {…}|\"…\"");
    assert_eq!(with("brackets \"do\" \"end\""), "#||do…end|\"…\"");
    assert_eq!(with("quotes \"'\""), "#||(…) {…}|'…'");
}

#[test]
fn a_grammar_with_endless_candidates_still_gets_an_answer() {
    let mut source = String::from("comment = \"#\" /.*/\n");
    for count in 0..300 {
        source += &format!("comment = /[%&*+]{{9}}[!?]{{{count}}}([%&]*%[%&]{{20}})/ /.*/\n");
    }
    assert_eq!(found(&(source + CODE)), "#|||");
}
