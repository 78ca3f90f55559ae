//! Both sides of each limit, and large grammars below them, on a small stack.

use super::parse;
use crate::limits::{EXPRESSION_NODES, GRAMMAR_BYTES, NESTING, TREE_DEPTH};

/// The codes and messages for `source`, which is parsed, navigated and dropped on a 2 MiB stack.
fn outcome(source: String) -> Vec<(&'static str, String)> {
    let work = move || {
        let file = parse(&source);
        drop((file.outline(), file.folds(), file.completions(source.len())));
        file.diagnostics().iter().map(|it| (it.code, it.message.clone())).collect()
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap()
}

#[track_caller]
fn refused(source: String, code: &str, named: &str) {
    let outcome = outcome(source);
    assert!(
        matches!(&outcome[..], [(found, message)] if *found == code && message.contains(named)),
        "{outcome:?}"
    );
}

/// `source(limit)` is clean, and one more is refused with a message that has `named`.
#[track_caller]
fn check(limit: usize, code: &str, named: &str, source: impl Fn(usize) -> String) {
    assert_eq!(outcome(source(limit)), []);
    refused(source(limit + 1), code, named);
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}

#[test]
fn nesting() {
    for (before, open, core, close, after) in [
        ("", "(", "'a'", ")", ""),
        ("", "(type: 'a' | 'b' ", "'cd'", ")", ""),
        ("", "('a' | any - 'b' ", "'c'", ")", ""),
        ("", "~", "'a'", "", ""),
        ("", "until ", "'a'", "", ""),
        ("", "", "'a'", "{1}", ""),
        ("/", "(?<type>a|b", "c", ")", "/"),
        ("/", "", "a", "{1}", "/"),
        ("/[", "[b", "a", "]", "]/"),
        ("/[", "", "a", "&&a", "]/"),
    ] {
        let source = |depth: usize| {
            format!("tag = {before}{}{core}{}{after}", open.repeat(depth), close.repeat(depth))
        };
        assert_eq!(outcome(source(NESTING)), [], "for {open}{core}{close}");
        refused(source(NESTING + 1), "nesting-limit", "256");
        refused(source(30_000), "nesting-limit", "256");
    }
    for bracket in ["(", "["] {
        refused(format!("tag = /{}/", bracket.repeat(GRAMMAR_BYTES - 8)), "nesting-limit", "256");
    }
    check(NESTING, "nesting-limit", "256", |depth| {
        let (inner, outer) = (depth - 100, 100);
        let regex = format!("/{}a{}/", "(".repeat(inner), ")".repeat(inner));
        format!("tag = {}{regex}{}", "(".repeat(outer), ")".repeat(outer))
    });
}

#[test]
fn depth_with_lets_expanded() {
    let source = |depth: usize| {
        let chain = lines(depth - 1, |at| format!("let a{} = a{at} 'x'", at + 1));
        format!("tag = a{}\n{chain}let a0 = 'x'", depth - 1)
    };
    check(TREE_DEPTH, "nesting-limit", "1280", source);
    assert_eq!(outcome(source(50_000))[0].0, "nesting-limit");
}

#[test]
fn expression_size() {
    check(EXPRESSION_NODES, "expression-size-limit", "1000000", |nodes| {
        let (rows, rest) = ((nodes - 1) / 1000, (nodes - 1) % 1000);
        format!("let a = '{}'\ntag = {}{}", "x".repeat(999), "a ".repeat(rows), "any ".repeat(rest))
    });
    let doubling = lines(200, |at| format!("let a{} = a{at} a{at}", at + 1));
    assert_eq!(
        outcome(format!("let a0 = 'x'\n{doubling}tag = a200"))[0].0,
        "expression-size-limit"
    );
}

#[test]
fn repetition_count() {
    for template in ["'a'{@}", "'a'{@,}", "'a'{0,@}", "/a{@}/", "/a{@,}/", "/a{0,@}/"] {
        let source = |count: usize| format!("tag = {}", template.replace('@', &count.to_string()));
        check(100_000, "repetition-limit", "100000", source);
        refused(source(usize::MAX), "repetition-limit", "100000");
    }
}

#[test]
fn grammar_size() {
    check(GRAMMAR_BYTES, "grammar-size-limit", "4 MiB", |size| {
        format!("tag = 'a' #{}", "x".repeat(size - 11))
    });
}

#[test]
fn included_rules() {
    check(1000, "include-limit", "1000000", |count| {
        format!("{}mode m {{\n{}}}", "include m\n".repeat(count), "tag = 'a'\n".repeat(1000))
    });
}

#[test]
fn class_ranges() {
    let distinct = |count| lines(count, |at| format!("tag = /[\\w\\u{{{:x}}}]/", 0xF0000 + at));
    assert_eq!(outcome(distinct(2000)), []);
    refused(distinct(3000), "class-limit", "4000000");
    assert_eq!(outcome("tag = /[\\w-]/\n".repeat(10_000)), []);
    let folded = lines(5000, |at| format!("tag = /[\\x00-\\u{{{:x}}}]/i", 0xF0000 + at));
    refused(folded, "class-limit", "4000000");
}

#[test]
fn searching_for_passed_labels() {
    check(1600, "expression-size-limit", "16000000", |rules| {
        let wide = format!("let a = (x: 'a') {}", "any ".repeat(9998));
        format!("{wide}\n{}mode m(x) {{ tag = x }}", "tag = a -> push m(x)\n".repeat(rules))
    });
}

#[test]
fn long_lists_and_chains_are_ordinary() {
    const COUNT: usize = 30_000;
    let words =
        |pattern: &str| Vec::from_iter((0..COUNT).map(|at| pattern.replace('@', &at.to_string())));
    let aliases = lines(COUNT, |at| format!("let a{at} = a{}", at + 1));
    let includes = lines(COUNT, |at| format!("mode m{at} {{ include m{} }}", at + 1));
    for source in [
        format!("tag = {}", words("\"w@\"i").join("\n | ")),
        format!("tag = /{}/", words("(?<tag.n@>w)").join("|")),
        format!(
            "tag = /[{}]/",
            String::from_iter(('\u{10000}'..char::MAX).step_by(7).collect::<Vec<_>>().iter().rev())
        ),
        format!("tag = any {}", words("- 'w@'").join(" ")),
        format!("tag = a0\n{aliases}let a{COUNT} = 'a'"),
        format!("include m0\n{includes}mode m{COUNT} {{ tag = 'a' }}"),
        lines(GRAMMAR_BYTES / 32, |at| format!("tag = 'word' /[a-z]{at}/")),
    ] {
        assert_eq!(outcome(source), []);
    }
}

#[test]
fn floods_of_faults_are_cut_short() {
    const COUNT: usize = 30_000;
    for source in [
        lines(COUNT, |at| format!("let name{at} = nome{at}")),
        lines(COUNT, |at| format!("mode name{at} {{ include nome{at} }}")),
        lines(COUNT, |at| format!("paint name{at} as tag\nnome{at} = 'a'")),
        lines(COUNT, |at| format!("let a{at} = a0 a{}", at + 1)),
        "mode m { ".repeat(COUNT * 4),
        "“a” ".repeat(COUNT),
        format!("tag = /{}/", r"a.*?\b(?=b)^".repeat(COUNT)),
        format!("tag = \"{}\"", r"\q".repeat(COUNT)),
    ] {
        let outcome = outcome(source);
        assert_eq!((outcome.len(), outcome[99].0), (100, "too-many-problems"));
    }
}
