use std::ops::Range;
use std::path::Path;

use super::*;
use crate::properties::generate::{self, Scope};
use crate::properties::{expect_equal, for_all};
use crate::reference::brzozowski::substring;
use crate::reference::posix::posix_value as oracle;
use crate::reference::rexp::Rexp;
use crate::reference::value::records;

const PAPERS: [Algorithm; 4] =
    [Algorithm::Lexer, Algorithm::LexerSimp, Algorithm::Blexer, Algorithm::BlexerSimp];

type Answer = Option<(String, Vec<(String, usize, usize)>)>;

fn pattern(source: &str) -> Pattern {
    Pattern::parse(source).unwrap_or_else(|errors| panic!("{source}: {errors:?}"))
}

fn tree(pattern: &Pattern) -> Rexp {
    Rexp::new(&pattern.expr, &[], &|id| pattern.label(id))
}

fn answer(pattern: &Pattern, text: &str, algorithm: Algorithm) -> Result<Answer, Refusal> {
    Ok(pattern.match_whole(text, algorithm)?.ok().map(|found| {
        let captures = found.captures.iter().map(|c| (c.label.into(), c.range.start, c.range.end));
        (found.value, captures.collect())
    }))
}

fn right_answer(pattern: &Pattern, text: &str) -> Answer {
    oracle(&tree(pattern), &text.chars().collect::<Vec<_>>()).map(|value| {
        let captures = records(&value).into_iter().map(|(l, at)| (l.to_string(), at.start, at.end));
        (value.to_string(), captures.collect())
    })
}

#[test]
fn every_algorithm_gives_the_posix_value_of_random_expressions() {
    for_all(1000, |choices| {
        let source = generate::expression(choices, 4, Scope { labels: true, names: &[] });
        let pattern = pattern(&source);
        let noise = generate::text(choices, 12, 24);
        // Random text seldom matches as a whole, but what a search finds in it does.
        let longest = pattern.find(&noise).flatten().max_by_key(|range| range.len());
        for text in [&noise[..], "", &noise[longest.unwrap_or_default()]] {
            let right = right_answer(&pattern, text);
            let slow = choices.pick(&PAPERS);
            for algorithm in [Algorithm::Engine, Algorithm::BlexerSimp, slow] {
                let got = answer(&pattern, text, algorithm);
                let may_refuse = !matches!(algorithm, Algorithm::Engine | Algorithm::BlexerSimp);
                if !(may_refuse && got.is_err()) {
                    let what = format!("{algorithm:?}: {source} on {text:?}");
                    expect_equal(&what, got, Ok(right.clone()))?;
                }
            }
        }
        Ok(())
    });
}

#[test]
fn the_engine_gives_the_posix_value_of_every_small_expression() {
    crate::reference::tests::for_small_expressions(7, |r, strings| {
        let source = r.to_string().replace('∅', r"/[^\s\S]/");
        let pattern = match Pattern::parse(&source) {
            Ok(pattern) => pattern,
            // A label inside `~` or `&`.
            Err(_) if source.contains(':') && source.contains(['~', '&']) => return,
            Err(errors) => panic!("{source}: {errors:?}"),
        };
        assert_eq!(tree(&pattern), *r, "{source}");
        for text in strings.iter().map(String::from_iter) {
            let got = answer(&pattern, &text, Algorithm::Engine).unwrap();
            assert_eq!(got, right_answer(&pattern, &text), "{source} on {text:?}");
        }
    });
}

#[test]
fn the_public_posix_suite_passes() {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    let Ok(cases) = std::fs::read_to_string(shared.join("data/posix-cases.jsonl")) else {
        let in_ci = std::env::var("CI").is_ok_and(|value| value == "true");
        assert!(!(in_ci && shared.exists()), "../shared/data/posix-cases.jsonl cannot be read");
        return eprintln!("skipped: ../shared/data/posix-cases.jsonl is missing");
    };
    assert!(cases.lines().count() > 200);
    for line in cases.lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let pattern = pattern(case["pattern"].as_str().unwrap());
        let text = case["text"].as_str().unwrap();
        let right = right_answer(&pattern, text);
        assert_eq!(serde_json::json!(right.as_ref().map(|r| &r.1)), case["captures"], "{line}");
        for algorithm in [Algorithm::Engine, Algorithm::BlexerSimp] {
            assert_eq!(answer(&pattern, text, algorithm), Ok(right.clone()), "{line}");
        }
    }
}

#[test]
fn search_is_leftmost_and_longest() {
    for_all(2000, |choices| {
        let source = generate::expression(choices, 3, Scope { labels: true, names: &[] });
        let (pattern, text) = (pattern(&source), generate::text(choices, 8, 10));
        let (tree, chars) = (tree(&pattern), text.chars().collect::<Vec<_>>());
        let offset = |place: usize| chars[..place].iter().map(|c| c.len_utf8()).sum::<usize>();
        let (mut right, mut from) = (vec![], 0);
        while let Some(found) = chars.get(from..).and_then(|rest| substring(&tree, rest)) {
            if !found.is_empty() {
                right.push(Ok(offset(from + found.start)..offset(from + found.end)));
            }
            from += found.end + usize::from(found.is_empty());
        }
        expect_equal(&source, pattern.matches_empty(), substring(&tree, &[]).is_some())?;
        expect_equal(&format!("{source} in {text:?}"), pattern.find(&text).collect(), right)
    });
}

#[test]
fn a_mismatch_says_where_and_what_was_expected() {
    let check = |source, text, range, message: &str| {
        for algorithm in [Algorithm::Engine, Algorithm::Lexer] {
            let error = pattern(source).match_whole(text, algorithm).unwrap().err().unwrap();
            assert_eq!((&error.range, &*error.message), (&range, message));
        }
    };
    check("/é(b|d)/", "é😀", 2..6, "found `😀`, expected `b` or `d`");
    check("'while'", "wh", 2..2, "found the end of the text, expected `ile`");
    check("'a'", "a\n", 1..2, r"found `\n`, expected the end of the text");
    check("/[0-9]+/", "1x", 1..2, "found `x`, expected the end of the text or `0` to `9`");
    check("'a' & 'b'", "a", 0..1, "the expression matches no text at all");
}

#[test]
fn steps_show_the_papers_sizes() {
    let sizes = |algorithm| -> Vec<usize> {
        let steps = pattern("/(a|aa)*/").steps(&"a".repeat(13), algorithm);
        steps.into_iter().map(|step| step.unwrap().size).collect()
    };
    assert_eq!(sizes(Algorithm::Lexer)[13], 8_668);
    assert_eq!(sizes(Algorithm::Engine), [&[6, 10][..], &[17; 12]].concat());
}

#[test]
fn the_papers_lexers_refuse_what_is_too_large_for_them() {
    let refusal = |source: &str, text: &str, algorithm| {
        answer(&pattern(source), text, algorithm).unwrap_err().to_string()
    };
    let message = refusal("/(a|aa)*/", &"a".repeat(40), Algorithm::Lexer);
    assert!(message.ends_with("100000 nodes in a derivative, passed at character 19"), "{message}");
    let last_step = pattern("/(a|aa)*/").steps(&"a".repeat(40), Algorithm::Lexer).pop().unwrap();
    assert_eq!(last_step.unwrap_err().to_string(), message);
    for algorithm in PAPERS {
        let long = "a".repeat(10_001);
        assert!(refusal("any*", &long, algorithm).contains("10000 characters"));
        assert!(refusal(&format!("'{long}'"), "a", algorithm).contains("10000 nodes"));
        assert!(refusal("(''{100000}){100000}", "", algorithm).contains("empty rounds"));
        assert!(refusal(&("until ".repeat(60) + "'a'"), "a", algorithm).contains("in a tree"));
    }
}

#[test]
fn the_deepest_inputs_that_are_allowed_fit_the_stack() {
    let longest = "a".repeat(9_999);
    for algorithm in PAPERS {
        assert_eq!(answer(&pattern(&format!("'{longest}'")), "aa", algorithm), Ok(None));
    }
    for algorithm in [Algorithm::LexerSimp, Algorithm::BlexerSimp] {
        let (value, _) = answer(&pattern("any*"), &longest, algorithm).unwrap().unwrap();
        assert_eq!(value.matches("Char(a)").count(), longest.len());
    }
}

#[test]
fn the_prefilter_passes_over_only_lines_without_a_match() {
    for_all(4000, |choices| {
        let mut part = || generate::expression(choices, 2, Scope { labels: true, names: &[] });
        let source = format!("({}) ({})", part(), part());
        let (fast, text) = (pattern(&source), generate::text(choices, 30, 60));
        let plain = Pattern { prefilter: None, ..pattern(&source) };
        let matching_lines = |pattern: &Pattern| -> Vec<_> {
            let has_match = |line: &Range<usize>| pattern.occurs_in(&text[line.clone()]).unwrap();
            pattern.candidate_lines(&text).filter(has_match).collect()
        };
        let what = format!("{source} in {text:?}");
        expect_equal(&what, fast.occurs_in(&text), plain.occurs_in(&text))?;
        let right = Vec::from_iter(matching_lines(&plain).into_iter().map(|line| (line, Ok(()))));
        expect_equal(&what, &Vec::from_iter(fast.matching_lines(&text)), &right)?;
        expect_equal(&what, matching_lines(&fast), matching_lines(&plain))
    });
}

#[test]
fn lines_are_still_found_once_their_automaton_has_grown_too_large() {
    let pattern = pattern(&format!("/a{}c/", "[ab]".repeat(14)));
    let mut random = fastrand::Rng::with_seed(1);
    let mut line =
        |end| String::from_iter((0..60).map(|_| random.choice(['a', 'b']).unwrap())) + end;
    let text = String::from_iter((0..600).map(|_| line("c\n")));
    let right = text.lines().filter(|line| line.as_bytes()[45] == b'a');
    assert!(pattern.matching_lines(&text).map(|(line, _)| &text[line]).eq(right));
    assert!(pattern.lines.has_given_up.load(std::sync::atomic::Ordering::Relaxed));
}

#[test]
fn the_prefilter_finds_the_literal_that_a_match_needs() {
    let text = "a_init(\r\n_init\n\nWarning: x\rfixme\n_init(";
    let every_line = ["a_init(", "_init", "", "Warning: x", "fixme", "_init("];
    for (source, candidates) in [
        (r"/[a-z]+_init\(/", &["a_init(", "_init("][..]),
        ("/TODO|fixme/", &["fixme"]),
        ("'WARNING: X'i", &["Warning: x"]),
        (r"/\w+(ing|me)/", &["Warning: x", "fixme"]),
        ("/[a-z]+/ & (any* 'xm' any*)", &["fixme"]),
        ("/(_i)+n/", &["a_init(", "_init", "_init("]),
        ("/(_i)*/", &every_line),
        ("~'fixme'", &every_line),
    ] {
        let pattern = pattern(source);
        let found: Vec<_> = pattern.candidate_lines(text).map(|line| &text[line]).collect();
        assert_eq!(found, candidates, "{source}");
    }
}
