use std::convert::Infallible;
use std::ops::Range;

use super::*;
use crate::properties::{Choices, Verdict, additions, expect_equal, for_all, generate};
use crate::render::{Format, Renderer};
use crate::{GrammarFile, Style};

fn lexer(source: &str) -> Lexer {
    let file = GrammarFile::parse(source, "test");
    Lexer::new(file.grammar().unwrap_or_else(|| panic!("{:?}", file.diagnostics())).clone())
}

/// All that a caller can learn from a token.
#[derive(Debug, PartialEq)]
struct Seen<'a> {
    range: Range<usize>,
    text: String,
    names: (Option<&'a str>, &'a str, Option<&'a str>),
    captures: Vec<(&'a str, Range<usize>)>,
    painted: Vec<(Range<usize>, Style)>,
}

fn seen<'a>(token: &Token<'a>, text: &str) -> Seen<'a> {
    Seen {
        range: token.range.clone(),
        text: text.into(),
        names: (token.label, token.mode, token.grammar),
        captures: token.captures.iter().map(|it| (it.label, it.range.clone())).collect(),
        painted: token.painted(),
    }
}

fn take_tokens<'a>(stream: &mut Stream<'a>, mut visit: impl FnMut(&Token<'a>, &str)) {
    let Ok(()) = stream.tokens::<Infallible>(|token, text| {
        visit(token, text);
        Ok(())
    });
}

fn stream_equals_whole(lexer: &Lexer, text: &str, behind: usize, choices: &mut Choices) -> Verdict {
    let format = if choices.one_in(2) { Format::Ansi } else { Format::HtmlFragment };
    let (mut renderer, mut right_output) = (Renderer::new(format), String::new());
    let (mut tokens, mut right) = (lexer.tokens(text), vec![]);
    renderer.begin(None, &mut right_output);
    for token in &mut tokens {
        renderer.token(&token, &text[token.range.clone()], &mut right_output);
        right.push(seen(&token, &text[token.range.clone()]));
    }
    renderer.finish(&mut right_output);
    let right_report = tokens.finish();

    let mut stream = Stream { retention: Retention::new(behind), ..lexer.stream() };
    let (mut got, mut output, mut rest, mut starts) = (vec![], String::new(), text, vec![]);
    renderer.begin(None, &mut output);
    while !stream.is_closed {
        let (piece, later) =
            rest.split_at(rest.ceil_char_boundary(choices.pick(&[1, 1, 2, 5, 20])));
        stream.push(piece);
        rest = later;
        if rest.is_empty() && (piece.is_empty() || choices.one_in(2)) {
            stream.close();
        } else if choices.one_in(2) {
            stream.pause();
        }
        take_tokens(&mut stream, |token, text| {
            renderer.token(token, text, &mut output);
            got.push(seen(token, text));
        });
        let preview = stream.preview();
        renderer.undecided(preview.as_ref(), stream.undecided(), &mut output);
        if let Some(preview) = preview {
            let Seen { range, names, captures, .. } = &right[got.len()];
            let is_start = range.start == preview.range.start && range.end >= preview.range.end;
            expect_equal(
                "preview",
                (preview.label, true, true),
                (names.0, is_start, captures.is_empty()),
            )?;
        }
        if choices.one_in(4) {
            let so_far = stream.report().diagnostics;
            expect_equal(
                "so far",
                Some(&so_far[..]),
                right_report.diagnostics.get(..so_far.len()),
            )?;
        }
        let decided = stream.given;
        starts.push((decided, Vec::from_iter(stream.diagnostic_starts())));
    }
    renderer.finish(&mut output);
    expect_equal("tokens", got, right)?;
    expect_equal("output", output, right_output)?;
    for start in right_report.diagnostics.iter().map(|diagnostic| diagnostic.range.start) {
        let is_missed =
            |(decided, starts): &(usize, Vec<_>)| start < *decided && !starts.contains(&start);
        expect_equal("a start that was not announced", starts.iter().any(is_missed), false)?;
    }
    expect_equal("report", stream.report(), right_report)
}

#[test]
fn any_cuts_give_the_tokens_and_the_report_of_the_whole_text() {
    for_all(500, |choices| {
        let (tuning, grammars) = (generate::tuning(choices), additions::grammars(choices));
        let (lexer, source) = (grammars.lexer(tuning), grammars.to_string());
        let text = generate::text(choices, 60, 300);
        // A window of a few bytes moves all the time; `^` needs one character of it.
        let looks_behind = source.contains("after") || source.contains("indent");
        let behind = if looks_behind { usize::MAX } else { choices.pick(&[1, 1, 8]) };
        stream_equals_whole(&lexer, &text, behind, choices)
            .map_err(|fault| format!("{source}{tuning:?}\non {text:?}: {fault}"))
    });
}

const LOOKS_BEHIND: &str = r#"
keyword = "a" after /b.?/
tag     = ^ /[ c]{0,3}/ (tag: "b") -> push inner(indent(tag))
string  = "A" -> embed main until "\n" after "a"
number  = any not after any
_       = any
mode inner(margin) {
  comment = ^ margin "a" -> pop
  _       = /[^\n]/
  on $ -> pop
}
"#;

#[test]
fn looking_behind_works_while_the_window_moves() {
    for_all(200, |choices| {
        let text = generate::text(choices, 200, 1000);
        stream_equals_whole(&lexer(LOOKS_BEHIND), &text, 8, choices)
            .map_err(|fault| format!("on {text:?}: {fault}"))
    });
}

#[test]
fn after_sees_as_far_back_as_is_promised() {
    let lexer = lexer("keyword = 'b' after 'a' ' '*\n_ = /[ab\\n]|[ -]{1,1000}/");
    let unit = format!("a{}b{}\n", " ".repeat(Stream::LOOK_BEHIND_BYTES - 1), "-".repeat(5000));
    let (mut stream, mut keywords) = (lexer.stream(), 0);
    for piece in unit.repeat(12).as_bytes().chunks(4099) {
        stream.push(str::from_utf8(piece).unwrap());
        take_tokens(&mut stream, |token, _| {
            keywords += usize::from(token.label == Some("keyword"))
        });
        assert!(stream.held().1.len() < 5 * Stream::LOOK_BEHIND_BYTES);
    }
    assert_eq!(keywords, 12);
}

/// The labels of a text's last tokens, and the codes of its diagnostics.
fn ending_with_a_short_memory(rules: &str, text: &str) -> (Vec<String>, Vec<&'static str>) {
    let lexer = lexer(rules);
    let (mut stream, mut labels) =
        (Stream { retention: Retention::new(8), ..lexer.stream() }, vec![]);
    for piece in text.split_inclusive(|_| true).map(Some).chain([None]) {
        match piece {
            Some(piece) => stream.push(piece),
            None => stream.close(),
        }
        take_tokens(&mut stream, |token, _| labels.extend(token.label.map(str::to_owned)));
    }
    labels.retain(|label| label != "_");
    (labels, stream.report().diagnostics.iter().map(|found| found.code).collect())
}

#[test]
fn a_look_behind_sees_all_of_a_long_line_and_is_refused_past_what_is_kept() {
    let after = "keyword = 'b' after 'a' /\\s*/\nvariable = 'b'\n_ = any";
    let indent =
        "tag = (tag: 'b') /\\n/ -> switch m(indent(tag))\n_ = any\nmode m(n) {\nnumber = n 'c'\n}";
    let (spaces, lines) = (" ".repeat(200), "\n".repeat(200));
    let ending = ending_with_a_short_memory;
    assert_eq!(ending(after, &format!("{lines}a{spaces}b")), (vec!["keyword".into()], vec![]));
    assert_eq!(ending(after, &format!("a{lines}b")), (vec![], vec!["look-behind-limit"]));
    let indented = format!("{lines}{spaces}b\n{spaces}c");
    let labels = vec!["tag".into(), "number".into()];
    assert_eq!(ending(indent, &indented), (labels, vec![]));
}

#[test]
fn a_pause_costs_the_new_text_however_much_is_undecided() {
    for (rules, start) in [
        ("string = '\"' /[^\"]*/ '\"'\n_ = any", "\""),
        ("first wins\nstring = '\"' /[^\"]*/ '\"' before ','\n_ = any", "\""),
        ("string = /[^\"]+/", ""),
        ("keyword = '<' before /[^>]*>/\n_ = any", "<"),
        ("keyword = /<[^>]*/ before /[^>]*>/\n_ = any", "<"),
        ("on before /<[^>]*>/ -> push main\n_ = any", "<"),
        ("tag = '<' -> embed main until '>'\nstring = /[^<]+/", "<<"),
        ("tag = '<' -> embed main until /![^>]*>/\n_ = any", "<!"),
        ("keyword = '<'", ""),
    ] {
        let (lexer, line) = (lexer(rules), "a line\n");
        let mut stream = lexer.stream();
        let mut steps_for = |piece: &str| {
            let before = stream.scanned;
            stream.push(piece);
            stream.pause();
            take_tokens(&mut stream, |_, _| {});
            stream.preview();
            assert!(stream.undecided().len() > 70_000, "{rules}");
            stream.scanned - before
        };
        // The first pause decides the tokens before the long one, and the second reads that one.
        steps_for(&(start.to_owned() + &line.repeat(10_000) + line));
        steps_for(line);
        let most = (0..100).map(|_| steps_for(line)).max().unwrap();
        assert!(most < 500, "{rules}: {most} steps");
    }
}

#[test]
fn the_work_is_linear_however_small_the_pieces() {
    for (rules, start, unit) in [
        ("string = /a+/", "", "a"),
        ("comment = '/*' until '*/'\n_ = any", "", "/* "),
        ("keyword = 'a' before /a*b/\n_ = any", "", "a"),
        ("keyword = 'a' after 'b' 'a'*\n_ = any", "b", "a"),
        ("keyword = /a{40}b/\n_ = any", "", "a"),
        ("tag = '<' -> embed main until /a*b/\nstring = /a/", "<", "a"),
        ("tag = '<' -> embed main until '>'\nstring = /a+/", "<<<", "a"),
        ("on before /a*b/ -> push main\n_ = any", "", "a"),
        ("tag = (tag: 'a') -> switch m(indent(tag))\nmode m(n) {\ninclude main\n}", "", "a"),
        ("keyword = 'b'", "", "a"),
    ] {
        let lexer = lexer(rules);
        let steps = |units: usize, piece: usize| {
            let (mut stream, text) = (lexer.stream(), start.to_owned() + &unit.repeat(units));
            for piece in text.as_bytes().chunks(piece) {
                stream.push(str::from_utf8(piece).unwrap());
                take_tokens(&mut stream, |_, _| {});
            }
            stream.close();
            take_tokens(&mut stream, |_, _| {});
            assert_eq!(stream.undecided(), "", "{rules}");
            stream.scanned
        };
        for piece in [1, 100] {
            let (small, large) = (steps(2000, piece), steps(16_000, piece));
            assert!(large <= 12 * small, "{rules}: {small} steps, then {large}, by {piece}");
        }
    }
}

#[test]
fn a_pause_gives_what_waited_behind_a_long_token() {
    let lexer = lexer("string = /a+/\n_ = /\\s+/");
    let (mut stream, mut ends) = (lexer.stream(), vec![]);
    for piece in [&*"a".repeat(1000), " \n"] {
        stream.push(piece);
        take_tokens(&mut stream, |token, _| ends.push(token.range.end));
    }
    assert!(ends.is_empty() && stream.preview().is_none());
    stream.pause();
    take_tokens(&mut stream, |token, _| ends.push(token.range.end));
    assert_eq!(ends, [1000]);
    assert_eq!(stream.preview().map(|it| (it.label, it.range)), Some((Some("_"), 1000..1002)));
}

#[test]
fn more_than_a_hundred_problems_are_reported_as_for_the_whole_text() {
    let lexer = lexer("tag = 'a' -> push main\ntag = 'b' -> pop\n_ = ' '");
    for text in [" a".repeat(150), " c".repeat(150), "a".to_owned() + &" c".repeat(100)] {
        let cuts = Vec::from_iter((0..=255).cycle().step_by(7).take(4000));
        stream_equals_whole(&lexer, &text, 1, &mut Choices(&cuts)).unwrap();
    }
}

#[test]
fn an_error_at_unmatched_input_ends_the_stream_too() {
    let lexer = lexer("string = /a+/");
    let mut stream = lexer.stream();
    stream.push("?a");
    assert_eq!(stream.tokens(|_, text| Err(text.to_owned())), Err("?".to_owned()));
    stream.close();
    assert_eq!(stream.tokens(|_, text| Err(text.to_owned())), Ok(()));
}
