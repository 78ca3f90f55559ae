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
    check("/(?<=a)b/", "look-around", "(?<=a)", &[]);
    check("/(?<!a)b/", "look-around", "(?<!a)", &[]);
}

#[test]
fn anchors_move_out() {
    check("/^a/", "anchor-in-regex", "^", &["^ /a/", r"/\^a/"]);
    check("/a$/i -> pop", "anchor-in-regex", "$", &["/a/i $ -> pop", r"/a\$/i -> pop"]);
    check("^ /^a/", "anchor-in-regex", "^", &[r"^ /\^a/"]);
    check("/a$|b/", "anchor-in-regex", "$", &[r"/a\$|b/"]);
    for anchor in [r"\A", r"\z", r"\Z"] {
        check(&format!("/a{anchor}/"), "anchor-in-regex", anchor, &[]);
    }
}

#[test]
fn word_boundaries() {
    check(r"/if\b/", "word-boundary", r"\b", &[r"/if/ not before /\w/", "/if/"]);
    check(r"/\bif/", "word-boundary", r"\b", &["/if/"]);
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
