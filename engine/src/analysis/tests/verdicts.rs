//! Small grammars whose verdicts are known. `;` stands for a line break.

use super::check;

/// Each expected verdict is its code, the text that it marks and its witness.
#[track_caller]
pub(super) fn verdicts(source: &str, expected: &[(&str, &str, Option<&str>)]) {
    let source = source.replace("; ", "\n");
    let found = check(&source);
    let found: Vec<_> = found
        .iter()
        .map(|it| (it.code, &source[it.range.clone()], it.witness.as_deref()))
        .collect();
    assert_eq!(found, expected, "{source}");
}

#[track_caller]
pub(super) fn clean(source: &str) {
    verdicts(source, &[]);
}

#[track_caller]
pub(super) fn unreachable(source: &str, rule: &str, witness: &str, winners: &[&str]) {
    verdicts(source, &[("unreachable-rule", rule, Some(witness))]);
    let source = source.replace("; ", "\n");
    let related = &check(&source)[0].related;
    assert_eq!(Vec::from_iter(related.iter().map(|it| &source[it.range.start..][..1])), winners);
}

#[test]
fn a_rule_is_unreachable_if_others_take_all_its_matches() {
    unreachable("a = /[a-z]+/; b = 'if'", "b = 'if'", "if", &["a"]);
    unreachable("a = 'x'; b = '0'; c = 'yy'; d = /yy|x/", "d = /yy|x/", "x", &["a", "c"]);
    unreachable(r"a = /\p{L}+/; b = /[α-ω]+/", "b = /[α-ω]+/", "α", &["a"]);
    clean("b = 'if'; a = /[a-z]+/");
    clean(r"a = /[a-z]+/; b = /\p{Ll}+/");
    clean("a = /a{1,30}/; b = /a+/");
}

#[test]
fn a_winner_with_the_same_label_is_named_by_its_line() {
    assert!(check("a = /[a-z]/\na = 'x'")[0].message.contains(": `a` (line 1) takes all"));
}

#[test]
fn only_a_hundred_verdicts_are_listed() {
    let found = check(&"a = 'x'\n".repeat(151));
    assert!(found[..99].iter().all(|it| it.witness.as_deref() == Some("x")));
    assert_eq!((found.len(), &*found[99].message), (100, "51 more problems are not listed"));
}

#[test]
fn guards_count() {
    clean("a = /[a-z]+/ before '('; b = 'if'");
    clean("a = 'x' $; b = 'x'");
    let split = "a = 'x' before '('; b = 'x' not before '('; c = 'x'";
    unreachable(split, "c = 'x'", "x", &["a", "b"]);
    unreachable("a = 'x' before /[a-z]/; b = 'x' before 'y'", "b = 'x' before 'y'", "x", &["a"]);
}

#[test]
fn a_rule_loses_where_its_guard_implies_a_longer_match() {
    unreachable("a = 'x' before 'y'; b = 'xy'", "a = 'x' before 'y'", "x", &["b"]);
    clean("a = 'x' before 'y'; b = 'xy' $");
    clean("a = 'x' before 'y'; b = 'xyz'");
    clean("a = /x+/ before 'x' | 'y'");
}

#[test]
fn line_anchors_count() {
    clean("a = ^ 'x'; b = 'x'");
    unreachable("a = 'x'; b = ^ 'x'", "b = ^ 'x'", "x", &["a"]);
    unreachable("a = ^ 'x'; b = ^ 'x' $", "b = ^ 'x' $", "x", &["a"]);
    unreachable(r"a = 'x' $; b = 'x' before /\n/", r"b = 'x' before /\n/", "x", &["a"]);
    clean(r"a = /\r/ $; b = /\r/ before /\n/");
    clean(r"a = 'x' before /\r\n/; b = /x\r/ $");
    unreachable(r"a = 'x' before /\r\r/; b = /x\r/ $", r"a = 'x' before /\r\r/", "x", &["b"]);
}

#[test]
fn an_included_rule_needs_one_mode_in_which_it_wins() {
    let shared = "mode shared {; k = 'if'; }";
    unreachable(&format!("a = /[a-z]+/; include shared; {shared}"), "k = 'if'", "if", &["a"]);
    let other = "mode other {; include shared; else pop; }";
    clean(&format!("a = /[a-z]+/ -> push other; include shared; {shared}; {other}"));
}

#[test]
fn a_parameter_is_whatever_can_be_passed() {
    let grammar = |passed: &str, rules: &str| {
        format!("o = '<' (t: {passed}) -> push m(t); mode m(t) {{; {rules}; else pop; }}")
    };
    unreachable(&grammar("/[A-Z]+/", "a = /.+/; b = ^ t $"), "b = ^ t $", "A", &["a"]);
    unreachable(&grammar("any+", "a = t '>' $; b = ^ t '>' $"), "b = ^ t '>' $", "a>", &["a"]);
    clean(&grammar("any+", "a = ^ t '>'; b = t '>' $; c = t '>' before t; d = t 'p'; e = t t"));
    clean(&grammar("any+", "a = /.+/; b = ^ t $"));
    clean(&grammar("/[A-Z]+/", "b = t; a = 'A'"));
    clean(&grammar("/[A-Z]*/", "b = t; a = /[A-Z]/ - t"));
}

#[test]
fn rules_that_match_nothing() {
    for rule in [
        "a = 'x' & 'y'",
        "a = /x+/ - /x*/",
        "a = ''",
        "a = 'x' not before /y*/",
        "a = 'x' before 'y' & 'z'",
    ] {
        verdicts(rule, &[("matches-nothing", rule, None)]);
    }
}

#[test]
fn rules_that_match_the_empty_string() {
    verdicts("a = /x*/ before 'y'", &[("matches-empty", "/x*/", Some(""))]);
    verdicts("a = ~'x'", &[("matches-empty", "~'x'", Some(""))]);
    clean("a = '#' /.*/");
}

#[test]
fn labels_that_never_capture() {
    let dead = |source, witness| verdicts(source, &[("dead-label", "(x: 'a')", witness)]);
    dead("r = 'a' | (x: 'a')", Some("a"));
    dead("r = 'b' /a*/ (x: 'a')?", Some("ba"));
    dead("r = (x: 'a'){0} 'b'", None);
    dead("r = ('ab' | 'a' | 'b' | (x: 'a') 'b')+", Some("ab"));
    dead("k = 'a'; r = (x: 'a') | 'b'", Some("a"));
    dead("r = (x: 'a') | 'z' before 'b'; s = 'ab'", Some("a"));
    verdicts("r = /a|(?<x>a)/", &[("dead-label", "(?<x>a)", Some("a"))]);
    verdicts("r = 'a' | (x: (y: 'a'))", &[("dead-label", "(x: (y: 'a'))", Some("a"))]);
    clean("r = (x: 'a') | 'a'");
    clean("r = /a*/ (x: 'a')");
    clean("r = /a+/ (x: /a*/)");
    clean("r = 'b' ('a' | (x: '')){2}");
    clean("let e = (x: 'a'); r = 'a' | e; s = 'b' e");
}

#[test]
fn modes_that_cannot_be_left() {
    let endless = |source| verdicts(source, &[("endless-mode", "m", None)]);
    endless("a = '(' -> push m; mode m {; b = any; }");
    endless("a = '(' -> push m; mode m {; b = ')' -> switch main; }");
    endless("a = '(' -> push m; mode m {; b = '[' -> push n; }; mode n {; c = ']' -> pop; }");
    endless(
        "a = ')' -> pop; b = '(' -> push main, switch m; d = '[' -> push main; mode m {; c = any; }",
    );
    let shadowed = "mode m {; c = any; include main; }";
    endless(&format!("a = '(' -> push m; b = ')' -> pop; {shadowed}"));
    verdicts("a = '(' -> push main", &[("endless-mode", "push main", None)]);

    clean("a = '(' -> switch m; mode m {; b = any; }");
    clean("a = '(' -> push m; mode m {; b = any; else pop; }");
    clean("a = '(' -> push m; b = ')' -> pop; mode m {; include main; }");
    clean("a = '(' -> push m; mode m {; b = '[' -> switch n; }; mode n {; c = ']' -> pop; }");
    clean("a = '(' -> push m; mode m {; b = '[' -> push n; }; mode n {; c = ']' -> pop, pop; }");
    clean("a = '(' -> push m, push n; mode m {; b = any; }; mode n {; c = ']' -> pop, pop; }");
}
