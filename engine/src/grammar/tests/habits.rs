//! Faults inside `/…/`, and habits from other dialects.

use super::{found, parse};

/// Like [`super::check`], for the right side of a rule.
#[track_caller]
fn check(rule: &str, code: &str, at: &str, fixes: &[&str]) -> String {
    let fixes = Vec::from_iter(fixes.iter().map(|fix| format!("tag = {fix}")));
    let fixes = Vec::from_iter(fixes.iter().map(String::as_str));
    super::check(&format!("tag = {rule}"), code, at, &fixes).message
}

#[test]
fn lazy_quantifiers_become_until() {
    let fixes = [r"/\/\*/ until /\*\//", r"/\/\*/ (until /\*\// & /.*\*\//)"];
    let message = check(r"/\/\*.*?\*\//", "lazy-quantifier", "*?", &fixes);
    assert!(message.contains(fixes[0]), "{message}");
    check(r"/<[\s\S]+?>/i", "lazy-quantifier", "+?", &[r"/<[\s\S]/i until />/i"]);
    check("/(?s).*?x/+", "lazy-quantifier", "*?", &["(until /(?s)x/)+"]);
    check("/[a-z]*?x/", "lazy-quantifier", "*?", &["(until /x/ & /[a-z]*x/)"]);
    check("/ab??/", "lazy-quantifier", "??", &["/ab?/"]);
    check("/(?U)a*/", "lazy-quantifier", "U", &[]);
    check("'a' any*? 'b'", "lazy-quantifier", "*?", &["'a' any* 'b'"]);
    for rule in ["/a.*?/", "/(a.*?b)c/", "/a.*?b|c/", "/a.*?(?<type>b)/", "/a(?i).*?b/"] {
        assert!(check(rule, "lazy-quantifier", "*?", &[]).contains("until"));
    }
}

#[test]
fn look_ahead_becomes_a_guard() {
    check(r"/\w+(?=\s*\()/ -> pop", "look-around", r"(?=\s*\()", &[r"/\w+/ before /\s*\(/ -> pop"]);
    check(
        "'x' /(?<type>a)(?!b|c)/i",
        "look-around",
        "(?!b|c)",
        &["'x' /(?<type>a)/i not before /b|c/i"],
    );
    for rule in ["/a(?=b)c/", "/a(?=b)/ 'c'", "/a(?=b)/ | 'c'", "/a(?=b)/ $", "/a(?=b)/+"] {
        check(rule, "look-around", "(?=b)", &[]);
    }
}

#[test]
fn look_behind_becomes_a_guard() {
    check("/(?<=a)b/", "look-around", "(?<=a)", &["/b/ after /a/"]);
    check("/(?<!a|c)b/i -> pop", "look-around", "(?<!a|c)", &["/b/i not after /a|c/i -> pop"]);
    for rule in ["/c(?<=a)b/", "'c' /(?<=a)b/", "/(?<=a)b|c/"] {
        assert!(check(rule, "look-around", "(?<=a)", &[]).contains("`after E`"));
    }
}

#[test]
fn a_possessive_quantifier_is_a_warning_and_keeps_its_meaning() {
    const CODE: &str = "possessive-quantifier";
    let message = check("/[0-9]*+1/", CODE, "*+", &["/[0-9]*1/", "/([0-9]*)+1/"]);
    assert!(message.contains("`([0-9]*)+`"), "{message}");
    check("/(?<type>a)b{2}+/", CODE, "{2}+", &["/(?<type>a)b{2}/", "/(?<type>a)(b{2})+/"]);
    check("'a' 'b'?+", CODE, "?+", &["'a' 'b'?", "'a' ('b'?)+"]);
    check("/a/++", CODE, "++", &["/a/+", "(/a/+)+"]);
    let shape = |source| super::shape(&parse(source).grammar().unwrap().rules[0].expr, &[]);
    assert_eq!(shape("tag = /[0-9]*+1/"), shape("tag = /([0-9]*)+1/"));
    assert_eq!(found(r"tag = /\++/ /[*]+/ /a+/+"), []);
}

#[test]
fn the_escapes_and_groups_of_other_dialects_are_translated() {
    const CODE: &str = "invalid-regex";
    check(r"/0x\h+/", CODE, r"\h", &["/0x[0-9a-fA-F]+/", r"/0x[\t ]+/"]);
    check(r"/[\h_]/", CODE, r"\h", &["/[0-9a-fA-F_]/", r"/[\t _]/"]);
    check(r"/[a]\H/", CODE, r"\H", &["/[a][^0-9a-fA-F]/", r"/[a][^\t ]/"]);
    check(r"/a\R/", CODE, r"\R", &[r"/a(?:\r\n?|\n)/"]);
    check(r"/\e\[/", CODE, r"\e", &[r"/\x1B\[/"]);
    check(r"/[\b]/", CODE, r"\b", &[r"/[\x08]/"]);
    check(r"/\p{XDigit}+/", CODE, r"\p{XDigit}", &["/[[:xdigit:]]+/"]);
    check(r"/[_\P{Alnum}]/", CODE, r"\P{Alnum}", &["/[_[^[:alnum:]]]/"]);
    check("/a{,3}/", CODE, ",", &["/a{0,3}/"]);
    check("/(?<type>x)(?>a|b)/", CODE, "(?>", &["/(?<type>x)(?:a|b)/"]);
    check(r"/\Ga/", "anchor-in-regex", r"\G", &["/a/ at entry", "/a/"]);
    check(r"/\Ga|b/", "anchor-in-regex", r"\G", &[]);
    for (rule, at, advice) in [
        (r"/a\Kb/", r"\K", "`after E`"),
        (r"/\Qa\E/", r"\Q", "in quotes"),
        (r"/(a)\g<1>/", r"\g", "`push`"),
        ("/(a(?1))/", "(?1", "`push`"),
        ("/(?#why)a/", "(?#", "outside the slashes"),
        ("/(?'n'a)/", "(?'", "(?<label>"),
        ("/(?(1)a|b)/", "(?(", "alternative"),
    ] {
        assert!(check(rule, CODE, at, &[]).contains(advice), "{rule}");
    }
}

#[test]
fn anchors_move_out() {
    check("/^a/", "anchor-in-regex", "^", &["^ /a/", r"/\^a/"]);
    check("/a$/i -> pop", "anchor-in-regex", "$", &["/a/i $ -> pop", r"/a\$/i -> pop"]);
    check("^ /^a/", "anchor-in-regex", "^", &[r"^ /\^a/"]);
    check("/a$|b/", "anchor-in-regex", "$", &[r"/a\$|b/"]);
    check(r"/\Aa/", "anchor-in-regex", r"\A", &["/a/ not after any"]);
    check(r"/a\z/", "anchor-in-regex", r"\z", &["/a/ not before any"]);
    for anchor in [r"\A", r"\Z"] {
        check(&format!("/a{anchor}/"), "anchor-in-regex", anchor, &[]);
    }
}

#[test]
fn word_boundaries() {
    check(r"/if\b/", "word-boundary", r"\b", &[r"/if/ not before /\w/", "/if/"]);
    check(r"/\bif/", "word-boundary", r"\b", &[r"/if/ not after /\w/", "/if/"]);
    check(r"/a\Bb/", "word-boundary", r"\B", &[]);
    check(r"/\<a/", "word-boundary", r"\<", &["/<a/"]);
    assert_eq!(found(r"tag = /\bif\b/").len(), 2);
}

#[test]
fn back_references_point_to_parameters() {
    for (rule, at) in [(r"/(a)\1/", r"\1"), (r"/(?<q>a)\k<q>/", r"\k"), ("/(?P<q>a)(?P=q)/", "P")] {
        assert!(check(rule, "back-reference", at, &[]).contains("push"));
    }
}

#[test]
fn faults_are_placed_in_the_file() {
    check(r"/(?<type>é)(?<type>b)\q/", "invalid-regex", r"\q", &[]);
    check(r"/(?<type>a)[b\p{Nope}]/", "invalid-regex", r"\p{Nope}", &[]);
    check("/[z-a]/", "invalid-regex", "z-a", &[]);
    check("/(?<1>a)/", "invalid-regex", "1", &[]);
    check("/(?<type.>a)/", "invalid-regex", "type.", &[]);
    check("/*a/", "invalid-regex", "*", &[r"/\*a/"]);
    check("/a(/", "invalid-regex", "(", &[r"/a\(/"]);
    check("/a)/", "invalid-regex", ")", &[r"/a\)/"]);
    check("/a{/", "invalid-regex", "{", &[r"/a\{/"]);
    check("/a{b}/", "invalid-regex", "b", &[r"/a\{b}/"]);
}

#[test]
fn a_bare_slash_in_a_class_is_explained() {
    let file = parse("tag = /[^/]+/");
    let first = &file.diagnostics()[0];
    assert!(first.message.contains(r"`\/`"), "{}", first.message);
    assert_eq!(super::fixed(file.source(), &first.fixes[0]), r"tag = /[^\/]+/");
}
