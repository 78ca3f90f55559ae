//! `split-word`. `; ` stands for a line break.

use super::generate::{Generator, texts};
use super::verdicts::clean;
use super::{apply, check, load};
use crate::Diagnostic;

const CODE: &str = "split-word";
const NAMES: &str = r"let name = /[\p{L}_]\w*/; _ = /\s+/; keyword = 'let' | 'assert'";

fn splits(source: &str) -> Vec<Diagnostic> {
    check(source).into_iter().filter(|found| found.code == CODE).collect()
}

/// Whether the lexer ends a token of the marked rule between two word characters of the witness.
fn is_real(source: &str, found: &Diagnostic) -> bool {
    let ((file, lexer), witness) = (load(source), found.witness.as_ref().unwrap());
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    lexer.tokens(witness).any(|token| {
        let (taken, left) = witness.split_at(token.range.end);
        token.rule.is_some_and(|rule| file.grammar().unwrap()[rule].span == found.range)
            && taken.ends_with(is_word)
            && left.starts_with(is_word)
    })
}

#[test]
fn a_token_that_ends_inside_a_word_has_a_witness_and_a_fix() {
    for (rule, witness, class) in [
        ("k = 'let ' (variable.declaration: name - 'assert')", "let assert", r"\w"),
        (r"k = 'let' /[ \t]+/ (type: name - ('mut' | 'assert'))", "let mut", r"\w"),
        ("k = 'let ' (type: name & ~'assert') -> switch main", "let assert", r"\w"),
        ("k = 'let ' (type: name - 'assert') '?'?", "let assert", ""),
        ("let plain = name - 'assert'; k = '@' plain", "@assert", r"\w"),
        ("k = '@' (/[a-z]+/ - 'assert') not after 'x'", "@assert", "[a-z]"),
        (r"k = '@' (/\p{L}+/ - 'größe')", "@größe", r"\p{L}"),
        (r"k = '@' (/[\p{L}_][\p{L}\p{N}_]*/ - 'end')", "@end", r"\w"),
        (r"k = '@' (/[^\s()]+/ - 'nil')", "@nil", r"[^\s()]"),
        (r"k = '@' (/[\w-]+/ - 'end')", "@end", r"[\w\-]"),
        ("k = '@' (name - 'end') after '= '", "= @end", r"\w"),
        ("k = '.' name not before '('", ".aa(", r"\w"),
        ("k = '.' name before /[^(]/", ".aa", r"\w"),
        ("k = 'not in'", "not ina", r"\w"),
        (r"k = ('order' /\s+/ 'by')i", "order bya", r"\w"),
        ("k = 'let ' (variable.declaration: /[a-z]+/)", "let aA", r"\w"),
        ("first wins; k = name - 'if'", "", r"\w"),
    ] {
        let source = format!("{NAMES}; {rule}; variable = name").replace("; ", "\n");
        let found = splits(&source);
        let [found] = &found[..] else { panic!("{rule}: {found:?}") };
        assert!(source[found.range.clone()].starts_with("k = "), "{rule}");
        assert!(is_real(&source, found), "{rule}: {found:?}");
        assert!(witness.is_empty() || found.witness.as_deref() == Some(witness), "{found:?}");
        if class.is_empty() {
            assert!(found.message.contains("a rule of their own") && found.fixes.is_empty());
        } else {
            assert!(found.message.ends_with(&format!("`not before /{class}/`")), "{found:?}");
            assert_eq!(splits(&apply(&source, &found.fixes[0])), [], "{rule}");
        }
    }
}

#[test]
fn the_message_shows_both_pieces() {
    let found = check("k = 'let ' (type: /[a-z]+/ - 'assert')");
    assert_eq!(
        found[0].message,
        "the rule `k` can end inside a word: in \"let assert\" it takes \"let asser\" and leaves \
         \"t\"; to take whole words only, add the guard `not before /[a-z]/`"
    );
}

#[test]
fn one_excluded_word_without_a_rule_is_found_among_many_with_one() {
    let words = Vec::from_iter((0..200).map(|n| format!("'word{n}x'"))).join(" | ");
    let source = format!("let words = {words}\nk = words\nv = /[a-z0-9]+/ - (words | 'forgotten')");
    assert_eq!(splits(&source)[0].witness.as_deref(), Some("forgotten"));
}

#[test]
fn a_rule_is_judged_in_the_mode_that_it_lexes_in() {
    let found = splits("k = '(' -> push m\nmode m {\nv = /[a-z]+/ - 'end'\nelse pop\n}");
    assert_eq!(found[0].witness.as_deref(), Some("end"));
}

#[test]
fn ordinary_rules_are_left_alone() {
    for rules in [
        "k = 'if'; v = /[a-z]+/; n = /[0-9]+/",
        r"n = /[0-9]+/ (type: 'ms' | 's')? | /0x[0-9A-F]+/ | /[0-9]+ (am|pm)/; v = /[a-z]\w*/",
        "n = /[0-9][0-9_]*/ & ~(any* '__' any*)",
        "k = 'if' | 'else'; v = /[a-z]+/ - ('if' | 'else')",
        "k = 'let ' (type: /[a-z]+/); v = /[a-z]+/; n = /[0-9]+/",
        "p = /[a-z]+/ not before '('; f = /[a-z]+/",
        "f = /[a-z]+/ before / *[(]/; v = /[a-z]+/",
        "k = /# *if/ | '@media' | '%token'; v = /[a-z]+/",
        r"e = '\' any; s = /[a-z]+/",
        r"k = 'let ' (type: /\p{L}[\p{L}\p{N}_]*/); v = /\p{L}\w*/",
        "s = (any - 'x')+",
        "v = /[a-z]{1,8}/",
        r"k = /[a-z]+/ - 'if' before /\w/",
        "stem = /[a-z]+/ before 'ing'",
        "c = /.+/ - (any* 'end' any*); k = 'end'",
        r"s = /[a-z ]+/; v = /\w+/",
    ] {
        clean(rules);
    }
}

#[test]
fn every_witness_is_real_and_no_short_split_is_missed() {
    let mut reported = 0;
    for mut generator in (0..300).map(Generator::new) {
        let (excluded, rival) = (generator.expr(2, false), generator.rule(0, 1, false));
        let order = generator.pick(&["", "", "first wins\n"]);
        let source = format!("{order}{rival}word = /[ab]+/ - ({excluded})\n");
        let (found, lexer) = (splits(&source), load(&source).1);
        assert!(found.iter().all(|found| is_real(&source, found)), "{source}{found:?}");
        let is_split = |text: String| {
            let token = lexer.tokens(&text).next();
            token.is_some_and(|token| {
                token.label == Some("word") && text[token.range.end..].starts_with(['a', 'b'])
            })
        };
        if texts(4).any(is_split) {
            assert!(
                found.iter().any(|it| source[it.range.clone()].starts_with("word")),
                "{source}"
            );
            reported += 1;
        }
    }
    assert!(reported > 30, "{reported}");
}
