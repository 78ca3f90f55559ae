//! Each diagnostic's place and fixes, and that one fault gives one diagnostic.

use super::{check, found, parse};
use crate::Severity;

#[test]
fn syntax_errors() {
    for (source, at) in [
        ("tag =", "="),
        ("tag = 'a' |", "|"),
        ("tag = ('a'", "("),
        ("tag = 'a')", ")"),
        ("tag = ()", ")"),
        ("tag = \"a", "\"a"),
        ("tag = /a", "/a"),
        ("tag = [a-z", "["),
        ("tag = 'a'{,2}", "{,2}"),
        ("tag = 'a'{x}", "{"),
        ("tag = 'a' $ 'b'", "'b'"),
        ("tag = 'a' not 'b'", "'b'"),
        ("tag = 'a' before 'b' ^", "^"),
        ("tag = 'a' ->", "->"),
        ("tag = 'a' -> pop pop", "pop"),
        ("tag = 'a' -> error", "error"),
        ("my-tag = 'a'", "-"),
        ("let a.b = 'a'", "a.b"),
        ("files '*.a'i", "'*.a'i"),
        ("language", "language"),
        ("else push", "push"),
        ("paint key tag", "tag"),
        ("test 'a' => tag 'a' tag", "tag"),
        ("mode { tag = 'a' }", "{"),
        ("tag = 'a'\n\0", "\0"),
    ] {
        check(source, "syntax-error", at, &[]);
    }
}

#[test]
fn syntax_errors_with_a_fix() {
    check("tag = 'a';", "syntax-error", ";", &["tag = 'a'"]);
    check("tag = 'a' // why", "syntax-error", "//", &["tag = 'a' # why"]);
    check("tag = 'a' => pop", "syntax-error", "=>", &["tag = 'a' -> pop"]);
    check("tag = 'a' -> popp", "syntax-error", "popp", &["tag = 'a' -> pop"]);
    check("file 'a'\ntag = 'a'", "syntax-error", "file", &["files 'a'\ntag = 'a'"]);
    check("tag = 'a' }", "syntax-error", "}", &["tag = 'a' "]);
    let open = "include m\r\nmode m {\r\ntag = x # why\r\nlet x = 'a'";
    check(open, "syntax-error", "mode m {", &[&open.replace("why", "why\r\n}")]);
    check(r#"tag = "\d""#, "invalid-escape", r"\d", &[r#"tag = "\\d""#]);
    check(r#"tag = "\.""#, "invalid-escape", r"\.", &[r#"tag = ".""#, r#"tag = "\\.""#]);
    check(r#"tag = "\u{D800}""#, "invalid-escape", r"\u{D800}", &[r#"tag = "\\u{D800}""#]);
    check("tag = 'a'{3,2}", "invalid-repetition", "{3,2}", &["tag = 'a'{2,3}"]);
}

#[test]
fn an_unfinished_statement_leaves_the_next_ones_alone() {
    let source = "let a =\nlet b = (a\ntag = b |\nmode m {\ntag = (\n}\ntag = c";
    let expected = [
        ("syntax-error", "="),
        ("syntax-error", "("),
        ("syntax-error", "|"),
        ("syntax-error", "("),
        ("unknown-name", "c"),
    ];
    assert_eq!(found(source), expected);
}

#[test]
fn lookalikes_are_named() {
    for (source, at, name, mended) in [
        ("tag = “a b”", "“", "curly double quote (U+201C)", "tag = \"a b\""),
        ("tag = ‘#’ 'b'", "‘", "curly single quote", "tag = '#' 'b'"),
        ("tag = \"a”", "”", "curly double quote", "tag = \"a\""),
        ("tag\u{A0}= 'a'", "\u{A0}", "no-break space (U+00A0)", "tag = 'a'"),
        ("tag = 'a'\u{200B}", "\u{200B}", "zero-width space", "tag = 'a'"),
        ("tag = any – 'a'", "–", "dash", "tag = any - 'a'"),
        ("tag = 'a' → pop", "→", "arrow", "tag = 'a' -> pop"),
        ("tag ＝ 'a'", "＝", "full-width", "tag = 'a'"),
    ] {
        let message = check(source, "lookalike-character", at, &[mended]).message;
        assert!(message.contains(name), "{message}");
    }
    assert_eq!(found("tag = \"“\u{A0}”\" /’/ # “–”"), []);
}

#[test]
fn unknown_names_offer_the_nearest() {
    check(
        "let digit = 'a'\ntag = digti",
        "unknown-name",
        "digti",
        &["let digit = 'a'\ntag = digit"],
    );
    check("keyword = while", "unknown-name", "while", &["keyword = \"while\""]);
    assert!(check("tag = /./s", "unknown-name", "s", &[]).message.contains("(?s)"));
    let modes = "\nmode block { tag = 'b' }";
    check(
        &format!("include blok{modes}"),
        "unknown-mode",
        "blok",
        &[&format!("include block{modes}")],
    );
    check("tag = 'a' -> push zzz", "unknown-mode", "zzz", &[]);
    check(
        "paint a as strng\na = 'a'",
        "unknown-token-type",
        "strng",
        &["paint a as string\na = 'a'"],
    );
    check(
        "paint a as tag.statc\na = 'a'",
        "unknown-modifier",
        "statc",
        &["paint a as tag.static\na = 'a'"],
    );
}

#[test]
fn an_unknown_label_is_a_warning() {
    let fixes =
        ["files 'a'\ncomment.x = 'a'", "files 'a'\npaint coment.x as comment\ncoment.x = 'a'"];
    let diagnostic = check("files 'a'\ncoment.x = 'a'", "unknown-label", "coment.x", &fixes);
    assert_eq!(diagnostic.severity, Severity::Warning);
    assert!(parse("coment = 'a'").grammar().is_some());
    let painted = parse("paint sigil as tag\nsigil = /a(?<sigl>b)/");
    assert!(painted.diagnostics()[0].message.ends_with("did you mean `sigil`?"));
    assert_eq!(found("string.anything = (_: 'a')"), []);
}

#[test]
fn a_scope_or_another_word_for_a_type_leads_to_that_type_and_nothing_else_does() {
    for (label, meant) in [
        ("italic", &["emphasis"][..]),
        ("bold", &["strong"]),
        ("markup.bold.markdown", &["strong"]),
        ("storage.type", &["keyword", "type"]),
        ("storage.modifier.c", &["modifier"]),
        ("entity.name.function", &["function"]),
        ("entity.name.type.class", &["class"]),
        ("entity.other.attribute_name", &["attribute"]),
        ("support.function", &["function.defaultLibrary"]),
        ("Keywords", &["keyword"]),
        ("enum_member", &["enumMember"]),
        ("line_comment", &["comment"]),
        ("stringLiteral", &["string"]),
        ("ident.local", &["variable.local"]),
        ("whitespace", &["_"]),
        ("strnig", &["string"]),
        ("markup", &[]),
        ("meta.block", &[]),
        ("text", &[]),
        ("value", &[]),
        ("x", &[]),
    ] {
        let source = format!("{label} = 'a'");
        let diagnostic = parse(&source).diagnostics()[0].clone();
        let results = Vec::from_iter(diagnostic.fixes.iter().map(|fix| super::fixed(&source, fix)));
        let renamed = results.iter().filter(|text| !text.starts_with("paint"));
        assert_eq!(
            Vec::from_iter(renamed.map(|text| text.trim_end_matches(" = 'a'"))),
            meant,
            "{label}"
        );
        assert!(results.iter().all(|text| found(text).is_empty()), "{results:?}");
        assert!(!meant.is_empty() || diagnostic.message.contains("as TYPE"));
    }
    let painted = |style: &str| format!("paint a as {style}\na = 'a'");
    check(&painted("entity.name.tag"), "unknown-token-type", "entity.name.tag", &[&painted("tag")]);
    check(&painted("bold.static"), "unknown-token-type", "bold", &[&painted("strong.static")]);
    check(
        &painted("variable.const"),
        "unknown-modifier",
        "const",
        &[&painted("variable.readonly")],
    );
    assert!(check(&painted("blue"), "unknown-token-type", "blue", &[]).message.contains("keyword"));
}

#[test]
fn what_is_unused_can_be_removed() {
    check("  let a = 'a'\r\ntag = 'b'", "unused-let", "a", &["tag = 'b'"]);
    check("paint a as tag\ntag = 'b'", "unused-paint", "a", &["tag = 'b'"]);
    check("mode m {\ntag = 'a' -> push m\n}\ntag = 'b'", "unused-mode", "m", &["tag = 'b'"]);
    let file = parse("tag = 'a'\nmode a { include b }\nmode b { tag = 'b' }");
    assert!(file.diagnostics().iter().map(|it| it.fixes.len()).eq([1, 0]));
}

#[test]
fn recursion_points_to_modes() {
    let diagnostic = check("let a = '(' b ')'\nlet b = a?\ntag = a", "recursive-let", "a", &[]);
    assert!(diagnostic.message.contains("use a mode"));
    assert_eq!((diagnostic.range, diagnostic.related[0].range.clone()), (26..27, 4..5));
    check("let a = a\ntag = a", "recursive-let", "a", &[]);
    check("include m\nmode m { include main }", "recursive-include", "include main", &[]);
}

#[test]
fn duplicates_and_reserved_names() {
    for (source, at) in [
        ("let a = 'a'\nlet a = 'b'", "a"),
        ("mode m {}\nmode m {}", "m"),
        ("mode main {}\nmode main {}", "main"),
        ("a = 'a'\npaint a as tag\npaint a as type", "a"),
        ("language a\nlanguage b", "language b"),
    ] {
        let diagnostic = check(source, "duplicate-definition", at, &[]);
        assert!(diagnostic.related[0].range.start < diagnostic.range.start);
    }
    check("let any = 'a'", "reserved-name", "any", &[]);
    check("mode m(until) {}", "reserved-name", "until", &[]);
    check("_ = 'a'\npaint _ as tag", "reserved-name", "_", &[]);
}

#[test]
fn labels_where_nothing_has_a_span() {
    for template in
        ["~@", "until @", "@ & any", "any - ('x' | @)", "any before @", "any not before @"]
    {
        let rule = |inner| format!("tag = {}", template.replace('@', inner));
        check(&rule("(type: 'a')"), "misplaced-label", "type", &[&rule("('a')")]);
        check(&rule("/(?<type>a)/"), "misplaced-label", "type", &[&rule("/(?:a)/")]);
        check(&format!("let a = (type: 'a')\n{}", rule("a")), "misplaced-label", "a", &[]);
    }
    assert_eq!(found("tag = (type: until 'a' & ~'b')"), []);
}

#[test]
fn a_parameter_is_used_only_where_there_is_one() {
    let with = |text: &str| format!("{text}\nmode m(end) {{ tag = end }}");
    check(&with("tag = 'a' -> push m"), "mode-argument", "m", &[]);
    check(&with("include m"), "mode-argument", "m", &[]);
    check(&with("let a = end"), "unknown-name", "end", &[]);
    check(&with("tag = end"), "unknown-name", "end", &[]);
    check(&with("tag = 'a' -> push m(end)"), "unknown-name", "end", &[]);
    check(&with("tag = 'a' -> push m(tag)"), "unknown-name", "tag", &[]);
    let mended = with("tag = (type: 'a') -> push m(type)");
    check(&with("tag = (type: 'a') -> push m(typ)"), "unknown-name", "typ", &[&mended]);
    check("mode main(x) {}", "mode-argument", "x", &[]);
    let mended = "tag = (type: 'a') -> push main";
    check(&format!("{mended}(type)"), "mode-argument", "main(type)", &[mended]);
    assert_eq!(found(&with("let a = (x: 'a')\ntag = a -> push n(x)\nmode n(y) { include m }")), []);
}

#[test]
fn misplaced_statements() {
    check("mode m {\nlet a = 'a'\n}\ntag = a", "misplaced-statement", "let a = 'a'", &[]);
    check("mode m {\nelse pop\ntag = 'a'\n}", "misplaced-statement", "else pop", &[]);
}

#[test]
fn globs_are_checked() {
    let nested = |depth| format!("'{}a{}'", "{".repeat(depth), "}".repeat(depth));
    let long = |length| format!("'{}'", "a".repeat(length));
    for glob in ["'*.[a'", "'{a,b'", "'[z-a]'", r"'a\'", "''", &nested(33), &long(1025)] {
        check(&format!("files '*.a' {glob}"), "invalid-glob", glob, &[]);
    }
    assert_eq!(
        found(&format!("files '**/*.{{a,b}}' {} {}\ntag = 'a'", nested(32), long(1024))),
        []
    );
}

#[test]
fn a_grammar_needs_a_rule() {
    for source in ["", "\u{FEFF}", "# soon\n", "language a"] {
        check(source, "no-rules", "", &[]);
    }
}

#[test]
fn errors_are_listed_before_warnings_when_not_all_fit() {
    let codes = |warnings| {
        let file = parse(&format!("{}tag = x", "zz = 'a'\n".repeat(warnings)));
        assert!(file.grammar().is_none());
        file.diagnostics().iter().rev().map(|it| (it.code, it.message.clone())).collect::<Vec<_>>()
    };
    assert_eq!((codes(99).len(), codes(99)[0].0), (100, "unknown-name"));
    let crowded = codes(150);
    assert_eq!((crowded.len(), crowded[1].0), (100, "unknown-name"));
    assert_eq!(crowded[0], ("too-many-problems", "52 more problems are not listed".into()));
}

#[test]
fn messages_hold_no_control_characters_and_stay_short() {
    let source = format!("tag = 'a' $ '\x1b[2J{}'", "x".repeat(10_000));
    let message = &parse(&source).diagnostics()[0].message.clone();
    assert!(message.len() < 200 && !message.contains(char::is_control), "{message}");
}
