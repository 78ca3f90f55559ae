//! Numbered as in Ausaf, Dyckhoff and Urban.

use super::super::brzozowski::{self, smart_alt, smart_seq, smart_star};
use super::super::continuation::accept;
use super::super::injection::{inj, lexer, mkeps};
use super::super::posix::{is_posix, posix_value};
use super::super::rectify::{lexer_simp, simp};
use super::super::rexp::{der, ders, nullable, until};
use super::super::value::{flat, inhabits, records};
use super::*;

#[test]
fn proposition_1_derivatives_are_left_quotients() {
    for_small_cases(6, |r, s| match s {
        [] => assert_eq!(nullable(r), in_language(s, r), "{r}"),
        [c, rest @ ..] => {
            assert_eq!(in_language(rest, &der(*c, r)), in_language(s, r), "{r} {s:?}")
        }
    });
}

#[test]
fn the_three_matchers_decide_the_language() {
    for_small_cases(7, |r, s| {
        let answers = [nullable(&ders(s, r)), brzozowski::matches(r, s), accept(r, s)];
        assert_eq!(answers, [in_language(s, r); 3], "{r} {s:?}");
    });
}

#[test]
fn smart_constructors_keep_the_language() {
    for_small_cases(6, |r, s| {
        let smart = match r {
            Rexp::Alt(r1, r2) => smart_alt((**r1).clone(), (**r2).clone()),
            Rexp::Seq(r1, r2) => smart_seq((**r1).clone(), (**r2).clone()),
            Rexp::Star(r, count) => smart_star((**r).clone(), *count),
            _ => return,
        };
        assert_eq!(in_language(s, &smart), in_language(s, r), "{r} {s:?}");
    });
}

#[test]
fn the_continuation_matcher_ends_on_the_star_of_a_nullable_expression() {
    assert!(!accept(&star(Rexp::One, Count::STAR), &['a']));
    let nested = star(star(letter('a'), Count::STAR), Count::STAR);
    assert!(accept(&nested, &chars("aaa")));
    assert!(!accept(&nested, &chars("aab")));
}

#[test]
fn proposition_2_a_language_is_the_strings_of_its_values() {
    for_small_cases(6, |r, s| {
        let values = values(r, s);
        assert_eq!(!values.is_empty(), in_language(s, r), "{r} {s:?}");
        assert!(values.iter().all(|v| inhabits(v, r) && flat(v) == s), "{r} {s:?}");
    });
}

#[test]
fn lemma_1_inj_puts_the_character_back() {
    for_small_cases(6, |r, s| {
        let Some((&c, rest)) = s.split_first() else { return };
        for v in values(&der(c, r), rest) {
            let v = inj(r, c, v);
            assert!(inhabits(&v, r) && flat(&v) == s, "{r} {s:?} {v}");
        }
    });
}

#[test]
fn theorem_1_one_value_is_posix_and_the_oracle_finds_it() {
    for_small_cases(6, |r, s| {
        let posix: Vec<_> = values(r, s).into_iter().filter(|v| is_posix(s, r, v)).collect();
        assert_eq!(posix.len(), usize::from(in_language(s, r)), "{r} {s:?}");
        assert_eq!(posix.first(), posix_value(r, s).as_ref(), "{r} {s:?}");
    });
}

#[test]
fn lemma_2_mkeps_is_posix() {
    for_small_cases(7, |r, s| {
        if s.is_empty() && nullable(r) {
            let v = mkeps(r);
            assert!(inhabits(&v, r) && flat(&v).is_empty() && is_posix(s, r, &v), "{r}");
        }
    });
}

#[test]
fn lemma_3_inj_keeps_values_posix() {
    for_small_cases(7, |r, s| {
        let Some((&c, rest)) = s.split_first() else { return };
        if let Some(v) = posix_value(&der(c, r), rest) {
            assert!(is_posix(s, r, &inj(r, c, v)), "{r} {s:?}");
        }
    });
}

#[test]
fn theorems_2_and_3_both_lexers_give_the_posix_value() {
    for_small_cases(7, |r, s| {
        let right = posix_value(r, s);
        assert_eq!(lexer(r, s), right, "{r} {s:?}");
        assert_eq!(lexer_simp(r, s), right, "{r} {s:?}");
    });
}

#[test]
fn rectification_keeps_values_posix() {
    for_small_cases(7, |r, s| {
        let (simple, rectify) = simp(r);
        assert_eq!(posix_value(&simple, s).map(rectify), posix_value(r, s), "{r} {s:?}");
    });
}

#[test]
fn records_tell_keywords_from_identifiers() {
    let record = |label: &str, r: Rexp| Rexp::Rec(label.into(), r.into());
    let key = record("key", seq(letter('i'), letter('f')));
    let id = record("id", star(alt(letter('i'), alt(letter('f'), letter('é'))), Count::PLUS));
    let tokens = star(alt(key, alt(id, letter(' '))), Count::STAR);
    let text = "iffé if";
    let records = records(&lexer(&tokens, &chars(text)).unwrap());
    let list: Vec<_> = records.iter().map(|(label, at)| (&**label, &text[at.clone()])).collect();
    assert_eq!(list, [("id", "iffé"), ("key", "if")]);
}

#[test]
fn until_ends_at_the_first_match() {
    let r = until(seq(letter('a'), letter('b')));
    for (text, right) in [("ab", true), ("baab", true), ("abab", false), ("aba", false)] {
        assert_eq!(in_language(&chars(text), &r), right, "{text}");
    }
}
