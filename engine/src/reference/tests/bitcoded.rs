//! From Tan's report.

use super::super::annotated::{
    Annotated, bder, blexer, blexer_simp, bmkeps, bnullable, bsimp, erase, internalise, retrieve,
};
use super::super::bitcode::{code, decode};
use super::super::injection::{inj, mkeps};
use super::super::posix::posix_value;
use super::super::rexp::{der, ders, nullable};
use super::*;

fn bders(s: &[char], r: &Rexp) -> Annotated {
    s.iter().fold(internalise(r), |a, &c| bder(c, &a))
}

#[test]
fn decode_undoes_code_and_retrieve_starts_as_code() {
    for_small_cases(6, |r, s| {
        for v in values(r, s) {
            assert_eq!(retrieve(&internalise(r), &v), code(&v), "{r} {v}");
            assert_eq!(decode(&code(&v), r, s), Some(v), "{r}");
        }
    });
}

#[test]
fn bder_is_der_with_bits() {
    for_small_cases(6, |r, s| {
        let Some((&c, before)) = s.split_last() else { return };
        let a = bders(before, r);
        assert_eq!(erase(&bder(c, &a)), der(c, &erase(&a)), "{r} {s:?}");
    });
}

#[test]
fn bmkeps_retrieves_mkeps() {
    for_small_cases(6, |r, s| {
        for a in [bders(s, r), bsimp(&bders(s, r))] {
            assert_eq!(bnullable(&a), nullable(&erase(&a)), "{r} {s:?}");
            if bnullable(&a) {
                assert_eq!(bmkeps(&a), retrieve(&a, &mkeps(&erase(&a))), "{r} {s:?}");
            }
        }
    });
}

#[test]
fn bder_records_what_inj_would_put_back() {
    for_small_cases(6, |r, s| {
        for (place, &c) in s.iter().enumerate() {
            let a = bders(&s[..place], r);
            for v in values(&der(c, &erase(&a)), &s[place + 1..]) {
                assert_eq!(retrieve(&bder(c, &a), &v), retrieve(&a, &inj(&erase(&a), c, v)), "{r}");
            }
        }
    });
}

#[test]
fn the_bits_of_each_derivative_decode_to_the_injected_value() {
    for_small_cases(6, |r, s| {
        let Some(v) = posix_value(&ders(s, r), &[]) else { return };
        // The report's `flex r id s v`.
        let flex = (0..s.len()).rfold(v.clone(), |v, i| inj(&ders(&s[..i], r), s[i], v));
        assert_eq!(decode(&retrieve(&bders(s, r), &v), r, s), Some(flex), "{r} {s:?}");
    });
}

#[test]
fn bsimp_is_idempotent_and_leaves_alternatives_flat() {
    fn is_good(a: &Annotated) -> bool {
        match a {
            Annotated::Zero => false,
            Annotated::Alts(_, list) => {
                list.len() > 1
                    && list.iter().all(|a| !matches!(a, Annotated::Alts(..)) && is_good(a))
            }
            Annotated::Seq(_, a1, a2) => is_good(a1) && is_good(a2),
            _ => true,
        }
    }
    for_small_cases(6, |r, s| {
        let simple = bsimp(&bders(s, r));
        assert_eq!(bsimp(&simple), simple, "{r} {s:?}");
        assert!(simple == Annotated::Zero || is_good(&simple), "{r} {s:?}");
    });
}

#[test]
fn both_lexers_give_the_posix_value() {
    for_small_cases(7, |r, s| {
        let right = posix_value(r, s);
        assert_eq!(blexer(r, s), right, "{r} {s:?}");
        assert_eq!(blexer_simp(r, s), right, "{r} {s:?}");
    });
}

#[test]
fn the_papers_small_cases_hold_29_779_matches() {
    let strings = strings();
    let matches = |r: &Rexp| strings.iter().filter(|s| blexer_simp(r, s).is_some()).count();
    assert_eq!(Syntax::papers().expressions(7).iter().map(matches).sum::<usize>(), 29_779);
}

#[test]
fn the_cases_that_the_printed_rules_get_wrong() {
    let many = || star(letter('a'), Count::STAR);
    let value = |r: Rexp| blexer_simp(&r, &['a']).unwrap().to_string();
    assert_eq!(value(many()), "Stars[Char(a)]");
    assert_eq!(value(seq(many(), alt(Rexp::One, Rexp::One))), "Seq(Stars[Char(a)], Left(Empty))");
}

#[test]
fn sizes_are_8_668_without_simplification_and_17_with_it() {
    let r = star(alt(letter('a'), seq(letter('a'), letter('a'))), Count::STAR);
    assert_eq!(ders(&['a'; 13], &r).nodes().count(), 8_668);
    let mut a = internalise(&r);
    for step in 1..=200 {
        a = bsimp(&bder('a', &a));
        assert_eq!(a.bits_by_node().count(), if step == 1 { 10 } else { 17 });
    }
}
