use super::{apply, check};

#[track_caller]
fn fixed(source: &str, expected: &str) {
    for line_break in ["\n", "\r\n", "\r"] {
        let source = source.replace('\n', line_break);
        let found = check(&source);
        let result = apply(&source, &found[0].fixes[0]);
        assert_eq!(result, expected.replace('\n', line_break));
        assert_eq!(check(&result), []);
    }
}

#[test]
fn an_unreachable_rule_moves_above_its_taker_with_its_comments() {
    fixed("n = /[a-z]+/\nk = 'if'", "k = 'if'\nn = /[a-z]+/");
    fixed(
        "_ = ' '\n# names\nn = /[a-z]+/\n\n# words\nk = 'if'\n  | 'do' # two\nd = '0'\n",
        "_ = ' '\n# words\nk = 'if'\n  | 'do' # two\n# names\nn = /[a-z]+/\n\nd = '0'\n",
    );
    fixed(
        "include m\nmode m {\n  n = /[a-z]+/\n  k = 'if'\n}",
        "include m\nmode m {\n  k = 'if'\n  n = /[a-z]+/\n}",
    );
    let mode = "\nmode m {\n  n = /[a-z]+/\n}";
    fixed(&format!("include m\nk = 'if'{mode}"), &format!("k = 'if'\ninclude m{mode}"));
    fixed("a = 'if'\nn = /[a-z]+/\nk = /if|do/", "a = 'if'\nk = /if|do/\nn = /[a-z]+/");
}

#[test]
fn no_move_is_offered_where_it_would_not_help() {
    for source in [
        "a = 'if'\nb = 'if'",
        "a = 'xy'\nb = 'x' before 'y'",
        "a = /[a-z]+/\nb = 'x' before 'y'",
        "a = /[a-z]+/\ninclude m\nmode m {\nk = 'if'\n}",
    ] {
        let found = check(source);
        assert_eq!((found.len(), found[0].fixes.len()), (1, 0), "{source}");
    }
}

#[test]
fn a_failed_test_accepts_the_actual_tokens() {
    let rules = "_ = ' '\nw = /[^ @]+/\n";
    let test = |text: &str, tokens: &str| format!("{rules}test \"{text}\" =>{tokens} # why\n");
    let awkward = r#"a\"\\\n\r\t'\u{0}\u{1b}\u{a0}é"#;
    fixed(&test(awkward, " w 'a'"), &test(awkward, &format!(" w \"{awkward}\"")));
    fixed(&test("a@", "\n  w 'b',\n  w 'c'"), &test("a@", " w \"a\", unmatched \"@\""));
    fixed(&test(" ", " w 'a'"), &test(" ", ""));
    let word = "x".repeat(40);
    let text = format!("{word} {word}");
    fixed(&test(&text, ""), &test(&text, &format!(" w \"{word}\",\n  w \"{word}\"")));
}

#[test]
fn accepting_no_tokens_never_swallows_the_next_statement() {
    let start = "w = 'a' -> push m\n_ = ' '\nmode m { w = 'b' -> pop }\ntest ' ' =>";
    for next in ["files '*.x'", "language x", "include m"] {
        let found = check(&format!("{start} w 'a' # why\n\n{next}\n"));
        assert_eq!((found[0].code, found[0].fixes.len()), ("test-failed", 0), "{next}");
    }
    for next in ["w = 'c'", "paint w as string", "test 'a' => w 'a'"] {
        fixed(&format!("{start} w 'a'\n{next}\n"), &format!("{start}\n{next}\n"));
    }
}
