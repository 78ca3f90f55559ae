//! What the format has gained since its first version, as far as it is seen without lexing at length.

use super::{check, found, parse};
use crate::limits::USED_GRAMMARS;
use crate::properties::Grammars;
use crate::{Lexer, Style};

fn labels(files: &[(&str, &str)], text: &str) -> Vec<String> {
    let lexer = Grammars::new(files.iter().copied()).lexer(Default::default());
    lexer.tokens(text).map(|token| token.label.unwrap_or("?").to_owned()).collect()
}

/// Each diagnostic of the first file: its code, its text and its message.
fn found_in(files: &[(&str, &str)]) -> Vec<(&'static str, String, String)> {
    let file = Grammars::new(files.iter().copied()).file();
    let text = |range: &std::ops::Range<usize>| files[0].1[range.clone()].to_owned();
    file.diagnostics().iter().map(|it| (it.code, text(&it.range), it.message.clone())).collect()
}

fn style(source: &str, text: &str) -> Option<Style> {
    let lexer = Lexer::new(parse(source).grammar().unwrap().clone());
    lexer.tokens(text).next().unwrap().painted().first().map(|(_, style)| *style)
}

#[test]
fn a_let_a_parameter_or_a_mode_hides_a_new_word() {
    let source = "let after = 'b'\nlet at = 'c'\nlet entry = 'd'\nlet i = 'e'\nlet in = 'f'\n\
                  tag = 'a' after at entry ('g')i (in after)";
    assert_eq!(labels(&[("a", source)], "abcdgefb"), ["tag"]);
    let source = "tag = (indent: 'a') -> push m(indent)\nmode m(after) {\nlink = 'b' after -> pop\n}\n\
                  label = 'c' after 'a'";
    assert_eq!(labels(&[("a", source)], "abac"), ["tag", "link", "label"]);
    let source =
        "tag = (link: 'a') -> embed language(link) until $\nmode language(p) {\nlink = p\n}";
    assert_eq!(labels(&[("a", source)], "aa"), ["tag", "link"]);
    let words =
        ["use", "on", "first", "unclosed", "firstline", "comments", "brackets", "quotes", "import"];
    for word in words {
        assert_eq!(labels(&[("a", &format!("{word} = 'a'"))], "a"), [word]);
    }
}

#[test]
fn a_group_ignores_case_with_its_lets_and_parameters() {
    let base = "let word = 'x' /[^y]/\ntag = word";
    let source = "use base\nlet if = 'if'\nkeyword = (if | 'é')i\nnumber = if '!'\nlink = (base.word)i\n\
                  tag = '<' (tag: /[a-z]+/) -> push m(tag)\nmode m(p) {\nstring = (p)i -> pop\n}";
    let files = [("a", source), ("base", base)];
    assert_eq!(labels(&files, "IfÉif!IF!"), ["keyword", "keyword", "number", "keyword", "?"]);
    // As in `/[^y]/i`, case is folded before the class is negated.
    assert_eq!(labels(&files, "XzXY"), ["link", "?"]);
    assert_eq!(labels(&files, "<abAB"), ["tag", "string"]);
}

#[test]
fn a_used_grammar_keeps_its_own_names_and_colours() {
    let base = "let word = (own: 'w')\npaint own as number\nown = 'b' word? -> push inner\n\
                mode inner {\nown = 'i' -> switch main\n}";
    let source = "use base\nlet word = 'x'\npaint own as keyword\nown = word base.word?\ninclude base\n\
                  tag = '<' -> push base.inner";
    let files = [("a", source), ("base", base)];
    assert_eq!(found_in(&files), []);
    let lexer = Grammars::new(files).lexer(Default::default());
    let styles = |text| {
        Vec::from_iter(lexer.tokens(text).flat_map(|it| it.painted()).map(|(_, style)| style))
    };
    let [keyword, number] = ["keyword", "number"].map(|name| Style::from_label(name).unwrap());
    assert_eq!(styles("xwbi"), [keyword, number, number, number]);
    // `switch main` in the used grammar leads to its own `main`, which has no rule for `x`.
    assert_eq!(labels(&files, "<ix"), ["tag", "own", "?"]);
}

#[test]
fn a_grammar_that_is_reached_twice_is_there_once() {
    let files = [
        ("top", "use left\nuse right\nuse base\ninclude left\ninclude right\ninclude base"),
        ("left", "use base\ninclude base\ntag = 'l' -> push base.inner"),
        ("right", "use base\nlink = 'r' (in base.inner: 'i')\ninclude base"),
        ("base", "keyword = 'b' -> push inner\nmode inner {\nnumber = 'i' -> pop\n}"),
    ];
    let grammar = Grammars::new(files).first();
    assert_eq!((grammar.units.len(), grammar.rules.len(), grammar.modes[0].rules.len()), (4, 4, 3));
    assert_eq!(labels(&files, "liribi"), ["tag", "number", "link", "keyword", "number"]);
}

#[test]
fn what_is_wrong_with_a_used_grammar_is_an_error_on_the_use_line() {
    let user = ("a", "use b\ninclude b\ntag = b.word");
    let only = |others: &[(&str, &str)]| {
        let [(code, text, message)] = &found_in(&[&[user], others].concat())[..] else { panic!() };
        format!("{code} {text}: {message}")
    };
    assert_eq!(only(&[]), "unknown-grammar b: no other grammar is named `b`");
    assert_eq!(
        only(&[("b", "use c\ninclude c"), ("c", "use a\ninclude a")]),
        "recursive-use b: grammars cannot use each other in a circle: `a` → `b` → `c` → `a`"
    );
    assert!(
        only(&[("b", "tag = 'a'\r\ntag = (")])
            .starts_with("broken-grammar b: `b` has an error on its line 2: ")
    );
    assert_eq!(
        only(&[("b", "let words = 'a'\ntag = words")]),
        "unknown-name word: `b` has no `let` `word`; did you mean `words`?"
    );
}

#[test]
fn the_number_of_used_grammars_is_limited() {
    let codes = |count: usize| {
        let text = |at| match at == count {
            true => "tag = 'a'".to_owned(),
            false => format!("use g{0}\ninclude g{0}", at + 1),
        };
        let files = Vec::from_iter((0..=count).map(|at| (format!("g{at}"), text(at))));
        let files = Vec::from_iter(files.iter().map(|(name, text)| (&**name, &**text)));
        Vec::from_iter(found_in(&files).into_iter().map(|(code, ..)| code))
    };
    assert_eq!(codes(USED_GRAMMARS), [""; 0]);
    assert_eq!(codes(USED_GRAMMARS + 1), ["use-limit"]);
}

#[test]
fn a_paint_line_covers_longer_labels_that_have_no_colour_of_their_own() {
    let paints = "paint raw as string\npaint raw.deep as number\npaint tag as link\npaint strong as comment\n";
    for (label, right) in [
        ("raw.span", "string"),
        ("raw.span.static", "string.static"),
        ("raw.deep.er", "number"),
        ("tag.name", "tag"),
        ("strong.text", "comment"),
        ("emphasis.text", "emphasis"),
    ] {
        assert_eq!(
            style(&format!("{paints}{label} = 'a'"), "a"),
            Style::from_label(right),
            "{label}"
        );
    }
    assert_eq!(found("paint raw as string\nraw.span = 'a'"), []);
}

#[test]
fn firstline_sees_the_first_line_alone() {
    let file = parse(
        "let shell = /(ba)?sh/\nfirstline '#!' /.*\\// shell not before /\\w/\nfirstline 'x' any* 'y' $\ntag = 'a'",
    );
    let serves = |text| file.grammar().unwrap().serves_first_line(text);
    assert!(serves("#!/bin/sh") && serves("\u{FEFF}#!/bin/bash -e\r\nx") && serves("x y\nz"));
    assert!(!serves("#!/bin/shell") && !serves(" #!/bin/sh") && !serves("x\ny") && !serves(""));
    assert!(!parse("tag = 'a'").grammar().unwrap().serves_first_line("a"));
}

#[test]
fn misuses_are_errors_at_their_place() {
    for (source, code, at) in [
        ("tag = 'a' -> embed main", "syntax-error", "embed main"),
        ("tag = 'a' -> embed main until 'b', pop", "misplaced-action", "embed main until 'b'"),
        ("tag = 'a' -> embed main until (tag: 'b')", "misplaced-label", "tag"),
        ("tag = 'a' -> embed language until 'b'", "mode-argument", "language"),
        ("tag = (in main: (link: 'a'))", "misplaced-label", "link"),
        ("tag = 'a' before (in main: 'a')", "misplaced-label", "main"),
        ("tag = 'a' at entry not at entry", "duplicate-definition", "not at entry"),
        ("tag = 'a'\non 'a' -> pop", "syntax-error", "'a'"),
        ("tag = 'a'\non $ -> error 'e'", "misplaced-action", "on $ -> error 'e'"),
        ("tag = 'a'\non $ -> embed main until 'a'", "misplaced-action", "embed main until 'a'"),
        ("else skip\ntag = 'a'", "misplaced-statement", "else skip"),
        ("first wins\ntag = 'a'\nfirst wins", "duplicate-definition", "first wins"),
        ("tag = 'a' -> push m('a')\nmode m(p, q) {\ntag = p q\n}", "mode-argument", "m('a')"),
        ("tag = 'a'\nmode m(p, q, r, s, t) {\n}", "mode-argument", "t"),
        ("tag = 'a'\nmode m(p, p) {\n}", "duplicate-definition", "p"),
        ("tag = 'a'\nmode m(p, q) {\n}\nmode n(p) {\ninclude m\n}", "mode-argument", "m"),
        ("tag = 'a' -> push m(indent(b))\nmode m(p) {\n}", "unknown-name", "b"),
        ("tag = 'a'\nbrackets '('", "invalid-delimiter", "brackets '('"),
        ("tag = 'a'\ncomments ' '", "invalid-delimiter", "' '"),
    ] {
        assert_eq!(found(source), [(code, at)], "in {source:?}");
    }
}

#[test]
fn import_points_to_use() {
    let source = "import python\ntag = 'a'";
    let file = parse(source);
    let [diagnostic] = file.diagnostics() else { panic!() };
    assert_eq!(super::fixed(source, &diagnostic.fixes[0]), "use python\ntag = 'a'");
}

#[test]
fn globs_that_cannot_match_as_meant_are_warned_of() {
    let with = |glob: &str| format!("files {glob}\ntag = 'a'");
    let warned = |glob, fixes: &[&str]| {
        let fixes = Vec::from_iter(fixes.iter().map(|glob| with(glob)));
        check(
            &with(glob),
            "unmatchable-glob",
            glob,
            &Vec::from_iter(fixes.iter().map(String::as_str)),
        );
    };
    warned(r"'conf\*.x'", &[r#""conf/*.x""#]);
    warned("'conf/'", &[r#""conf/**""#]);
    warned("'../o/*.x'", &[]);
    warned("'a//b'", &[]);
    assert_eq!(found(&with(r"'a\[1\].x' './a/*.x' 'a..b'")), []);
    assert_eq!(found(&with(&("'a' ".repeat(1000) + "'b' 'c'"))), [("glob-limit", "'b'")]);
}
