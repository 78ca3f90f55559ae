//! Mistakes that leave every rule able to win. `; ` stands for a line break.

use super::fixes::fixed;
use super::verdicts::{clean, verdicts};
use super::{apply, check};

const NAMES: &str = "v = /[a-z]+/";

#[track_caller]
fn lost(source: &str, marked: &str, witness: &str) {
    verdicts(source, &[("unreachable-alternative", marked, Some(witness))]);
}

#[test]
fn a_word_that_an_earlier_rule_takes_is_found_beside_one_that_wins() {
    for (rule, marked, witness) in [
        ("k = 'if' | 'else-if'", "'if'", "if"),
        ("k = /else-if|if/", "if", "if"),
        ("let words = 'if' | 'else-if'; k = words", "'if'", "if"),
        ("let short = 'if' | 'do'; k = short | 'else-if'", "short", "if"),
        ("k = ('end' | 'end-') 'if'", "'end'", "endif"),
        ("k = (tag: 'if' | 'else-if') before ' '", "'if'", "if"),
        ("k = ('if' | 'else-if') - 'x'", "'if'", "if"),
        ("k = /else(-if)?/", "/else(-if)?/", "else"),
        ("k = 'if'i | '-'", "'if'i", "if"),
        ("let w = 'if' | 'x-'; k = (w)i", "'if'", "if"),
        ("let w = 'if' | 'else-if'; k = w; t = '@' w", "'if'", "if"),
    ] {
        let (lets, rule) = rule.split_at(rule.find("k = ").unwrap());
        let source = format!("{lets}{NAMES}; {rule}");
        lost(&source, marked, witness);
        let source = source.replace("; ", "\n");
        let fix = &check(&source)[0].fixes[0];
        assert_eq!((&*fix.title, check(&apply(&source, fix))), ("Move it above `v`", vec![]));
    }
    let found = check("v = /[a-z]+/\nk = 'if' | 'else-if'");
    assert_eq!(found[0].message, "the rule `k` can never win with \"if\": `v` takes it");
    assert_eq!(found[0].related[0].range, 0..NAMES.len());
}

#[test]
fn a_word_in_two_lists_is_removed_from_the_second() {
    lost("k = 'if' | 'int'; t = 'int' | 'char'", "'int'", "int");
    let first = "k = 'if' | 'int'\n";
    for (second, right) in [
        ("t = 'int' | 'char'", "t = 'char'"),
        ("t = /char|int|long/", "t = /char|long/"),
        ("t = 'char' # one\n  | 'int' | 'long'", "t = 'char' # one\n  | 'long'"),
        ("t = 'char'\n  | 'int'\n", "t = 'char'\n"),
    ] {
        fixed(&format!("{first}{second}"), &format!("{first}{right}"));
    }
    for kept in ["t = 'char' # one\n  | 'int'", "t = /(?-i)int|char/"] {
        assert_eq!(check(&format!("{first}{kept}"))[0].fixes, [], "{kept}");
    }
}

#[test]
fn what_loses_on_purpose_or_harmlessly_is_left_alone() {
    clean("k = 'if' | 'else-if'; v = /[a-z]+/");
    clean("v = /[a-z]+/ | 'if'");
    clean("i = /[0-9]+/; f = /[0-9]+/ ('.' /[0-9]+/)?");
    clean("c = 'true'; k = 'true'i");
    clean("o = '(' -> switch main; p = /[()]/");
    clean("let w = 'if' | 'int'; t = 'int'; k = w; v = /[a-z]+/ - w");
    clean("let w = 'if' | 'int'; t = 'int'; k = w; n = '-' before w");
    let shared = "mode words {; k = 'if' | 'x-'; }; mode m {; include words; else pop; }";
    clean(&format!("v = /[a-z]+/ -> push m; include words; {shared}"));
}

#[test]
fn a_rule_that_takes_the_indent_hides_the_start_of_the_line() {
    let heading = "h = ^ / */ '#' /.*/";
    let missed = |source: &str, witness| {
        verdicts(source, &[("missed-line-start", heading, Some(witness))]);
    };
    missed(&format!(r"_ = /\s+/; {heading}"), "\n #");
    missed(&format!(r"{heading}; t = /[^<]+/"), "\n#");
    missed(
        &format!(r"{heading}; _ = '=' -> switch m; mode m {{; _ = /\n */ -> switch main; }}"),
        "\n #",
    );
    for (space, right) in [
        (r"/\s+/", r"/[^\S\r\n]+|[\r\n]+/"),
        (r"/[ \t\r\n]+/", r"/[ \t]+|[\r\n]+/"),
        (r"/[ \n]+/", r"/[ ]+|\n+/"),
        (r"/[^#]+/", r"/[^#\r\n]+|[\r\n]+/"),
        (r"/[\s,-]+/", r"/[[\s,-]--[\r\n]]+|[\r\n]+/"),
    ] {
        fixed(&format!("_ = {space}\n{heading}"), &format!("_ = {right}\n{heading}"));
    }
    clean(r"_ = /\s+/; h = ^ '#' /.*/");
    clean(r"_ = /\s+/; h = '#' /.*/ after ^ / */");
    clean(&format!(r"_ = /\s+/; {heading}; h = '#' /.*/"));
    clean(&format!(r"_ = / +|\n/; c = '/*' until '*/'; {heading}"));
}

#[test]
fn a_pop_at_the_bottom_of_the_stack_does_nothing() {
    let idle = |source, marked| verdicts(source, &[("ineffective-pop", marked, None)]);
    idle("k = 'a' -> switch m; mode m {; k = 'b' -> pop; }", "pop");
    idle("k = 'a' -> switch m; mode m {; k = 'b'; else pop; }", "else pop");
    idle("k = 'a' -> pop", "pop");
    idle("k = 'a' -> push m; mode m {; k = 'b' -> pop, pop; }", "pop");
    idle("k = '<' -> embed m until '>'; mode m {; k = 'b' -> pop; }", "pop");
    idle("k = 'a'; else switch m; mode m {; k = 'b'; on $ -> pop; }", "pop");
    fixed(
        "k = 'a' -> switch m\nmode m { k = 'b' -> pop }",
        "k = 'a' -> push m\nmode m { k = 'b' -> pop }",
    );

    clean("k = 'a' -> switch m; k = '(' -> push main; mode m {; k = 'b' -> pop; }");
    clean("k = '(' -> push m; mode m {; k = '(' -> push m; k = ']' -> pop, pop; }");
    clean("k = ')' -> pop; mode not_yet_used {; k = '(' -> push main; }");
}
