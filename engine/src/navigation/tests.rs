//! In these texts `‸` is the cursor and `«…»` marks an expected range.

use std::ops::Range;

use super::{ItemKind, apply};
use crate::GrammarFile;
use crate::grammar::tests::{SAMPLE, parse};

fn at_cursor(marked: &str) -> (GrammarFile, usize) {
    let text = marked.replace(['«', '»'], "");
    (parse(&text.replace('‸', "")), text.find('‸').unwrap())
}

#[track_caller]
fn check_ranges(marked: &str, find: impl Fn(&GrammarFile, usize) -> Vec<Range<usize>>) {
    let (file, offset) = at_cursor(marked);
    let mut text = file.source().to_owned();
    for range in find(&file, offset).iter().rev() {
        text.insert(range.end, '»');
        text.insert(range.start, '«');
    }
    assert_eq!(text, marked.replace('‸', ""));
}

fn renamed(marked: &str, name: &str) -> String {
    let (file, offset) = at_cursor(marked);
    file.rename(offset, name)
        .map_or_else(|why| why.to_string(), |edits| apply(file.source(), &edits))
}

fn offered(marked: &str) -> Vec<String> {
    let (file, offset) = at_cursor(marked);
    file.completions(offset).into_iter().map(|it| it.text).collect()
}

#[test]
fn the_outline_nests_rules_in_modes() {
    let outline =
        parse("let a =\n  'a'\ntag = a\nmode m(x) {\n_ = x -> pop\n}\ntest 'a' =>").outline();
    let entries =
        outline.iter().chain(&outline[2].children).map(|it| (it.kind, &*it.name, &*it.detail));
    assert_eq!(
        Vec::from_iter(entries),
        [
            (ItemKind::Let, "a", "= 'a'"),
            (ItemKind::Rule, "tag", "= a"),
            (ItemKind::Mode, "m", "(x)"),
            (ItemKind::Test, "'a'", "test"),
            (ItemKind::Rule, "_", "= x -> pop"),
        ]
    );
    assert_eq!(parse("let a = (\nmode m {\ntag =").outline()[1].children[0].name, "tag");
}

#[test]
fn modes_long_statements_and_comments_fold() {
    for line_break in ["\n", "\r\n", "\r"] {
        let file = parse(&SAMPLE.replace('\n', line_break));
        let folds = file.folds().into_iter().map(|fold| {
            let words = Vec::from_iter(file.source()[fold.range].split_whitespace());
            format!("{} {} {}", words[0], words[words.len() - 1], fold.is_comment)
        });
        let expected = [
            "# comment. true",
            "keyword \"include\"i false",
            "mode any false",
            "mode pop false",
            "test \"5ms\" false",
        ];
        assert_eq!(Vec::from_iter(folds), expected);
    }
    assert_eq!(parse("# a\n\n# b\nmode m {\n}").folds(), []);
}

#[test]
fn definitions() {
    for marked in [
        "tag = a‸\nlet «a» = 'a'",
        "let a = 'a'\nmode m(«a») { tag = ‸a }",
        "tag = 'a' -> push ‸m\nmode «m» {}",
        "«tag = 'a'»\nmode m { include ma‸in }",
        "paint «key» as tag\nk‸ey = 'a'",
        "«tag» = /(?<«tag»>a)/\ntest 'a' => ta‸g 'a'",
        "tag = («x»: 'a') -> push m(x‸)",
        "let «a» = (\ntag = ‸a | (",
        "tag = ‸'a'",
        "tag = unknown‸",
    ] {
        check_ranges(marked, GrammarFile::definitions);
    }
}

#[test]
fn references_keep_kinds_of_name_apart() {
    let all = |file: &GrammarFile, offset| file.references(offset, true);
    check_ranges("let «‸a» = 'a'\na = «a» before «a» -> push a\nmode a(a) { a = a }", all);
    check_ranges("mode m(«a») { tag = «a‸» -> push n(«a») }\nmode n(a) { tag = a }", all);
    check_ranges("let a‸ = 'a'\ntag = «a»", |file, offset| file.references(offset, false));
}

#[test]
fn renaming() {
    assert_eq!(renamed("let a‸ = 'a'\na = a # a", "b"), "let b = 'a'\na = b # a");
    assert_eq!(
        renamed("include m‸\nmode m { _ = 'm' -> push m }", "n"),
        "include n\nmode n { _ = 'm' -> push n }"
    );
    assert_eq!(
        renamed("mode m(a‸) { b = a }\nmode n(b) {}", "b"),
        "mode m(b) { b = b }\nmode n(b) {}"
    );
    let labels = "paint @ as tag\n@ = (@: /(?<@>a)/) -> push m(@)\ntest 'a' => @ 'a'";
    assert_eq!(
        renamed(&labels.replacen('@', "k‸", 1).replace('@', "k"), "é.x"),
        labels.replace('@', "é.x")
    );
    assert_eq!(renamed("let a‸ = 'a'\ntag = a (", "b"), "let b = 'a'\ntag = b (");
}

#[test]
fn renaming_is_refused_when_it_would_change_the_meaning() {
    for (marked, name, why) in [
        ("let a‸ = 'a'\nlet b = 'b'", "b", "already in use"),
        ("mode a‸ {}\nmode b {}", "b", "already in use"),
        ("a‸ = 'a'\nb = 'b'", "b", "already in use"),
        ("let a‸ = 'a'\nmode m(b) { tag = a }", "b", "clash"),
        ("let a = 'a'\nmode m(b‸) { tag = a }", "a", "clash"),
        ("mode m(b) { tag = (a‸: 'a') -> push m(b) }", "b", "clash"),
        ("let a‸ = 'a'", "any", "meaning of its own"),
        ("mode a‸ {}", "main", "meaning of its own"),
        ("a‸ = 'a'", "unmatched", "meaning of its own"),
        ("let a‸ = 'a'", "b.c", "dot"),
        ("let a‸ = 'a'", "b c", "no name"),
        ("let a‸ = 'a'", "", "no name"),
        ("include main‸", "b", "starts in"),
        ("_‸ = 'a'", "b", "not painted"),
        ("tag = 'a‸'", "b", "can be renamed"),
        ("let a‸ = 'a'\ntag = ) a", "b", "syntax error"),
        ("a‸ = /(?<a>[)/", "b", "syntax error"),
    ] {
        let outcome = renamed(marked, name);
        assert!(outcome.contains(why), "{marked}: {outcome}");
    }
}

#[test]
fn completion_follows_the_context() {
    let around = |line: &str| format!("let a = 'a'\nkey = (x: a)\n{line}\nmode m(p) {{ _ = p }}");
    for (line, expected) in [
        ("tag = ‸", &["a", "any", "until"][..]),
        ("tag = 'a' |\n  a‸", &["a", "any", "until"]),
        ("tag = a ‸", &["a", "any", "until", "before", "not before"]),
        ("tag = (a ‸", &["a", "any", "until"]),
        ("tag = a before a ‸", &["a", "any", "until"]),
        ("tag = a not ‸", &["before"]),
        ("let b = a ‸", &["a", "any", "until"]),
        ("mode n(q) { tag = ‸ }", &["q", "a", "any", "until"]),
        ("tag = a -> ‸", &["push", "switch", "pop", "error", "warning", "embed"]),
        ("tag = a -> pop, switch ‸", &["main", "m"]),
        ("mode n(q) { tag = (y: a) -> push m(‸) }", &["y", "q"]),
        ("include m‸", &["main", "m"]),
        ("else ‸", &["pop"]),
        ("paint k‸", &["key", "x", "_"]),
        ("paint key ‸", &["as"]),
        ("test 'a' => key 'a', ‸", &["key", "x", "unmatched"]),
        ("tag = 'a‸'", &[]),
        ("tag = /a‸/", &[]),
        ("tag = 'a'i‸", &[]),
        ("tag = a # ‸", &[]),
        ("let ‸", &[]),
        ("tag = a -> error ‸", &[]),
    ] {
        assert_eq!(offered(&around(line)), expected, "for {line}");
    }
    for (line, present, absent) in [
        ("‸", &["keyword", "key", "let", "test"][..], "a"),
        ("mode n {\n  ‸\n}", &["keyword", "include", "else pop"], "let"),
        ("mode n {\n  ‸", &["include"], "let"),
        ("mode n {}\n‸", &["let"], "a"),
        ("keyw‸ = 'a'", &["keyword"], "keyw"),
        ("paint key as ‸", &["property"], "key"),
        ("tag = (‸", &["a", "escape:", "key:"], "escape"),
        ("tag = (e‸s: a)", &["escape"], "a"),
        ("tag = /(?<‸/", &["escape"], "a"),
        ("comment.static.‸", &["documentation"], "static"),
        ("paint key as tag.r‸", &["readonly"], "tag"),
    ] {
        let offered = offered(&around(line));
        let has = |word: &str| offered.iter().any(|it| it == word);
        assert!(present.iter().all(|word| has(word)) && !has(absent), "for {line}: {offered:?}");
    }
}

#[test]
fn a_completion_replaces_what_was_typed_of_it() {
    let first = |file: &GrammarFile, offset| vec![file.completions(offset)[0].range.clone()];
    check_ranges("comment.«doc‸» = 'a'", first);
    check_ranges("a.b = 'a'\ntest 'a' => «a.‸»", first);
    check_ranges("let größe = 'a'\ntag = 'é' «grö‸»", first);
}
