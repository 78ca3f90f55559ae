use super::check;
use super::fixes::fixed;
use super::verdicts::{clean, verdicts};

#[test]
fn a_failed_test_marks_the_first_difference() {
    let rules = "_ = ' '; n = /[0-9]+/; w = /[a-z]+/";
    clean(&format!("{rules}; test '1 a@@' => n '1', w 'a', unmatched '@@'"));
    let failed = |test: &str, marked| {
        verdicts(&format!("{rules}; {test}"), &[("test-failed", marked, None)])
    };
    failed("test '1 a' => n '1', n 'a'", "n 'a'");
    failed("test '1' => n '1', n '2'", "n '2'");
    failed("test '1 a' => n '1'", "test '1 a' => n '1'");

    let found = check("n = /[0-9]+/\ntest '12' => n '1', n '2'");
    let message = "this test fails at token 1: expected n \"1\", found n \"12\"\n\
                   expected: n \"1\", n \"2\"\nactual:   n \"12\"";
    assert_eq!((found[0].severity, &*found[0].message), (crate::Severity::Error, message));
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

const RULES: &str = "_ = ' '\ns = '<' ((e: '!') | 'x')* '>'\nw = 'w' -> warning 'not nice'\n";

#[test]
fn inner_labels_and_blanks_are_asserted_where_they_are_listed() {
    for passing in [
        "test '<!> <x>' => s '<!>', s '<x>'",
        "test '<!x!> <x>' => s '<!x!>' (e '!', e '!'), s '<x>' ()",
        "test '<> <> ' => s '<>', _ ' ', s '<>', _ ' '",
    ] {
        clean(&format!("{RULES}{passing}"));
    }
    for (input, wrong, right) in [
        ("<!>", "s '<!>' ()", r#"s "<!>" (e "!")"#),
        ("<x>", "s '<x>' (e 'x')", r#"s "<x>" ()"#),
        ("w<!>", "s '<!>' (e '!') -> warning 'w'", r#"w "w", s "<!>" (e "!") -> warning 'w'"#),
        ("<> <> ", "s '<>', _ ' ', s '<>'", r#"s "<>", _ " ", s "<>", _ " ""#),
        (" ", "w 'w' -> ok", "-> ok"),
    ] {
        let test = |list| format!("{RULES}test '{input}' => {list} # why\n");
        fixed(&test(wrong), &test(right));
    }
    let found = check(&format!("{RULES}test '<!>' => s '<!>' ()"));
    assert!(found[0].message.contains(r#"expected s "<!>" (), found s "<!>" (e "!")"#));
}

#[test]
fn diagnostics_are_asserted_where_they_are_listed() {
    for passing in
        ["'w @' => w 'w', unmatched '@'", "'<>' -> ok", "'w@' -> warning 'w' 'nice', error '@'"]
    {
        clean(&format!("{RULES}test {passing}"));
    }
    for (input, wrong, right) in [
        ("w@", "ok", r#"warning "w", error "@""#),
        ("<>", "error '<'", "ok"),
        ("w", "error 'w' 'nice'", r#"warning "w" "nice""#),
        ("w", "warning 'w' 'kind'", r#"warning "w" "not nice""#),
        ("w", "warning 'w', warning 'w'", r#"warning "w""#),
    ] {
        let test = |list| format!("{RULES}test '{input}' -> {list} # why\n");
        fixed(&test(wrong), &test(right));
    }
    clean("brackets '(' ')'; p = /[()]/; test '())' -> error ')'");
    let found = check(&format!("{RULES}test 'w' => s 'w' -> ok"));
    let message = r#"diagnostic 1: expected no more diagnostics, found warning "w" "not nice""#;
    assert!(found.len() == 2 && found[1].message.contains(message), "{found:#?}");
}
