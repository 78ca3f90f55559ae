//! Our way of building classes against regex-syntax's own.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use crate::grammar::parse_expression;
use crate::regex::{CharSet, ExprKind};

fn ours(pattern: &str) -> CharSet {
    match parse_expression(&format!("/{pattern}/")).unwrap().0.kind() {
        ExprKind::Set(set) => set.clone(),
        other => panic!("{pattern} gave {other:?}"),
    }
}

fn theirs(pattern: &str) -> CharSet {
    match regex_syntax::parse(pattern).unwrap().kind() {
        HirKind::Class(Class::Unicode(class)) => class.into(),
        HirKind::Literal(one) => CharSet::single(str::from_utf8(&one.0).unwrap().parse().unwrap()),
        _ => (&ClassUnicode::empty()).into(),
    }
}

fn random_class(random: &mut fastrand::Rng, depth: usize) -> String {
    const MEMBERS: [&str; 16] = [
        "a",
        "K",
        "s",
        "é",
        "ß",
        "0-9",
        "A-z",
        "j-t",
        "α-ω",
        r"\d",
        r"\S",
        r"\p{Lu}",
        r"\P{Ll}",
        r"\p{sc!=Greek}",
        "[:upper:]",
        "[:^lower:]",
    ];
    let mut class = String::from(if random.bool() { "[" } else { "[^" });
    for at in 0..random.usize(1..4) {
        if at > 0 && random.bool() {
            class += ["&&", "--", "~~"][random.usize(..3)];
        }
        if depth > 0 && random.usize(..4) == 0 {
            class += &random_class(random, depth - 1);
        } else {
            class += MEMBERS[random.usize(..MEMBERS.len())];
        }
    }
    class + "]"
}

#[test]
fn random_classes_equal_those_of_regex_syntax() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..400 {
        let flags = if round % 4 == 0 { "(?i)" } else { "" };
        let pattern = format!("{flags}{}", random_class(&mut random, 2));
        assert_eq!(ours(&pattern), theirs(&pattern), "for {pattern}");
    }
}

#[test]
fn every_cased_character_folds_as_in_regex_syntax() {
    let mut cased = 0;
    for c in '\0'..=char::MAX {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
        class.case_fold_simple();
        if c.is_ascii() || class.ranges() != [ClassUnicodeRange::new(c, c)] {
            assert_eq!(ours(&format!("(?i)\\u{{{:x}}}", c as u32)), (&class).into(), "for {c:?}");
            cased += 1;
        }
    }
    assert!(cased > 2800);
}

#[test]
fn a_class_may_be_empty_or_span_the_surrogates() {
    assert_eq!(ours(r"[^\x00-\u{D7FF}\u{E000}-\u{10FFFF}]").ranges(), []);
    assert_eq!(ours("[a&&b]").ranges(), []);
    assert_eq!(ours(r"[\s\S]"), CharSet::any());
}

#[test]
fn a_repeated_class_is_built_once() {
    let (expr, _) = parse_expression(r"/[\p{L}_]/ /[\p{L}_]/ /[\p{L}_]/i").unwrap();
    let [first, second, folded] = expr.kind().children() else { panic!("{expr:?}") };
    assert_eq!(first.address(), second.address());
    assert_ne!(first.address(), folded.address());
}
