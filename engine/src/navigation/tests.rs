//! In these texts `‸` is the cursor and `«…»` marks an expected range.

use std::ops::Range;

use super::{ItemKind, apply};
use crate::GrammarFile;
use crate::grammar::tests::{SAMPLE, parse};
use crate::properties::Grammars;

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
        ("tag = (a ‸", &["a", "any", "until"]),
        ("tag = a not ‸", &["before", "after", "at entry"]),
        ("tag = a after ‸", &["a", "any", "until"]),
        ("tag = a at ‸", &["entry"]),
        ("on ‸", &["before", "not before", "after", "not after", "at entry", "not at entry"]),
        ("on $ -> ‸", &["push", "switch", "pop", "error", "warning"]),
        ("tag = a -> embed ‸", &["main", "m", "language"]),
        ("tag = a -> embed m('x') ‸", &["until"]),
        ("tag = (y: a) -> embed language(‸", &["y"]),
        ("tag = (y: a) -> push m(indent(‸", &["y"]),
        ("tag = a (in ‸", &["main", "m", "language"]),
        ("tag = (y: a) (in m(‸", &["y", "indent"]),
        ("else switch ‸", &["main", "m"]),
        ("first ‸", &["wins"]),
        ("unclosed ‸", &["ok"]),
        ("mode n(q, r) ‸", &["as"]),
        ("test 'a' -> ‸", &["ok", "error", "warning"]),
        ("test 'a' => key 'a' (x 'a', ‸", &["key", "x", "_"]),
        ("let b = a ‸", &["a", "any", "until"]),
        ("mode n(q) { tag = ‸ }", &["q", "a", "any", "until"]),
        ("tag = a -> ‸", &["push", "switch", "pop", "error", "warning", "embed"]),
        ("tag = a -> pop, switch ‸", &["main", "m"]),
        ("mode n(q) { tag = (y: a) -> push m('a', ‸) }", &["y", "q", "indent"]),
        ("include m‸", &["main", "m"]),
        ("else ‸", &["pop", "switch", "skip"]),
        ("paint k‸", &["key", "x", "_"]),
        ("paint key ‸", &["as"]),
        ("test 'a' => key 'a', ‸", &["key", "x", "_", "unmatched"]),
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
        ("tag = (‸", &["a", "in", "escape:", "key:"], "escape"),
        ("tag = a ‸", &["a", "before", "not after", "at entry"], "in"),
        ("tag = a before a ‸", &["a", "after"], "in"),
        ("tag = a $ ‸", &["after"], "a"),
        ("tag = (y: a) -> embed m until ^ ‸", &["y", "a", "before"], "x"),
        ("mode n as ‸", &["string", "key"], "a"),
        ("mode n {\n  ‸\n}", &["on", "first wins", "else skip", "unclosed"], "use"),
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

const BASE: &str =
    "let word = 'w'\nkeyword = word -> push inner('x')\nmode inner(p) { tag = p -> pop }";
const USER: &str =
    "use base\nlet word = 'u'\ntag = word base.word -> push base.inner('y')\ninclude base";

/// The file `user`, which can use `base`.
fn user_of(base: &str, user: &str) -> GrammarFile {
    Grammars::new([("user", user), ("base", base)]).file()
}

fn after(text: &str, start: &str) -> usize {
    text.find(start).unwrap() + start.len()
}

#[test]
fn definitions_lead_into_a_used_grammar() {
    let found = |file: &GrammarFile, start| {
        let places = file.definition_locations(after(USER, start)).into_iter();
        Vec::from_iter(places.map(|it| (it.grammar, it.range)))
    };
    let (file, base) = (user_of(BASE, USER), Some("base".to_owned()));
    let inner = after(BASE, "mode ");
    assert_eq!(found(&file, "base.w"), [(base.clone(), 4..8)]);
    assert_eq!(found(&file, "base.i"), [(base.clone(), inner..inner + 5)]);
    assert_eq!(found(&file, "include b"), [(base.clone(), 0..0)]);
    assert_eq!(found(&file, "= w"), [(None, 13..17)]);
    assert_eq!(found(&user_of("broken = (", USER), "use b"), [(base, 0..0)]);
    assert_eq!(found(&parse(USER), "include b"), [(None, 4..8)]);
}

#[test]
fn references_and_renaming_cross_files() {
    let (base, user) = (Grammars::new([("base", BASE)]).file(), user_of(BASE, USER));
    for (in_base, in_user, old) in [("let w", "base.w", "word"), ("mode i", "base.i", "inner")] {
        let shared = user.shared_name(after(USER, in_user)).unwrap();
        assert_eq!(
            (shared.grammar(), Some(&shared)),
            ("base", base.shared_name(after(BASE, in_base)).as_ref())
        );
        let count = |file: &GrammarFile, all| file.references_to(&shared, all).len();
        assert_eq!([count(&base, true), count(&base, false), count(&user, true)], [2, 1, 1]);
        let renamed =
            |file: &GrammarFile| apply(file.source(), &file.rename_shared(&shared, "new").unwrap());
        assert_eq!(renamed(&base), BASE.replace(&format!(" {old}"), " new"));
        assert_eq!(renamed(&user), USER.replace(&format!(".{old}"), ".new"));
        assert_eq!(parse("let word = 'a'").rename_shared(&shared, "new"), Ok(vec![]));
        assert!(base.rename_shared(&shared, "a b").is_err());
    }
    let main = Grammars::new([("base", "mode main { tag = 'a' }")]).file().shared_name(6).unwrap();
    assert_eq!(
        Vec::from_iter(user.references_to(&main, true).iter().map(|it| it.end)),
        [USER.len()]
    );
    assert_eq!(user.rename(after(USER, "let w"), "own").unwrap().len(), 2);
}

#[test]
fn renaming_across_files_is_refused_where_it_would_miss_a_place() {
    let shared = user_of(BASE, USER).shared_name(after(USER, "base.w")).unwrap();
    let why = |outcome: Result<_, super::RenameError>| outcome.unwrap_err().to_string();
    assert!(
        why(user_of("let word = (", USER).rename_shared(&shared, "x")).contains("has an error")
    );
    assert!(
        why(user_of(BASE, "use base\ntag = ) base.word").rename_shared(&shared, "x"))
            .contains("syntax error")
    );
    assert!(
        why(user_of(BASE, USER).rename(after(USER, "base.w"), "x")).contains("another grammar")
    );
    assert!(why(user_of(BASE, USER).rename(after(USER, "use b"), "x")).contains("grammar's name"));
    assert!(
        why(user_of(BASE, "use base\nmode m {}\ninclude base").rename(14, "base"))
            .contains("clash")
    );
    assert!(renamed("let a‸ = 'a'\ntag = a at entry", "at").contains("clash"));
}

#[test]
fn names_are_found_in_the_new_forms() {
    let all = |file: &GrammarFile, offset| file.references(offset, true);
    check_ranges(
        "tag = («x‸»: 'a') (in language(«x»): 'b') -> push m(indent(«x»)), embed m(«x») until «x»",
        all,
    );
    check_ranges(
        "mode «m‸» {}\ntag = (in «m»: 'a') -> embed «m» until $\non $ -> push «m»\nelse switch «m»",
        all,
    );
    check_ranges("mode m(a, «b‸») { on after «b» -> switch m(«b», a) }", all);
    check_ranges("let «a‸» = 'a'\nfirstline «a»\ntag = («a»)i after «a»", all);
    check_ranges("mode m as «own» {}\ntest 'a' => tag 'a' (own‸ 'a')", GrammarFile::definitions);

    let outline = parse("use base\nmode m(a, b) as string {\non $ -> pop\n}").outline();
    let entries =
        outline.iter().chain(&outline[1].children).map(|it| (it.kind, &*it.name, &*it.detail));
    let expected = [
        (ItemKind::Grammar, "base", "use"),
        (ItemKind::Mode, "m", "(a, b) as string"),
        (ItemKind::Rule, "on", "$ -> pop"),
    ];
    assert_eq!(Vec::from_iter(entries), expected);
}

#[test]
fn completion_knows_a_used_grammar() {
    for (line, expected, replaced) in [
        ("tag = ", &["base", "any", "until"][..], ""),
        ("tag = (base.w", &["word"], "w"),
        ("include ", &["main", "base"], ""),
        ("tag = 'a' -> embed base.", &["main", "inner"], ""),
        ("test 'w' => ", &["keyword", "tag", "unmatched"], ""),
    ] {
        let source = format!("use base\n{line}");
        let offered = user_of(BASE, &source).completions(source.len());
        assert_eq!(Vec::from_iter(offered.iter().map(|it| &*it.text)), expected, "{line}");
        assert_eq!(&source[offered[0].range.clone()], replaced);
    }
    assert_eq!(parse("use py").grammar_name_range(6), Some(4..6));
    assert_eq!(parse("include py").grammar_name_range(10), None);
}
