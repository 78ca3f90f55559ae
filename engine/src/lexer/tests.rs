//! Each fast way to get tokens, against [`Lexer::tokens`] on the plain longest-match loop.

use std::convert::Infallible;
use std::fmt::Write;
use std::ops::Range;

use super::{Batch, Lexer, Report, Tuning};
use crate::Style;
use crate::limits::MODE_STACK;
use crate::properties::{Choices, Grammars, Verdict, additions, expect_equal, for_all, generate};
use crate::render::{Format, Renderer};

#[derive(Debug, PartialEq)]
struct Seen {
    range: Range<usize>,
    label: Option<String>,
    captures: Vec<(String, Range<usize>)>,
    painted: Vec<(Range<usize>, Style)>,
}

/// All that a caller can learn about a text, but for its tokens' modes.
#[derive(Debug, PartialEq)]
struct Lexed {
    tokens: Vec<Seen>,
    rendered: [String; 2],
    report: Report,
}

struct Observer {
    lexed: Lexed,
    renderers: [Renderer; 2],
}

impl Observer {
    fn new() -> Self {
        let lexed =
            Lexed { tokens: vec![], rendered: Default::default(), report: Report::default() };
        let mut observer =
            Self { lexed, renderers: [Format::Ansi, Format::HtmlFragment].map(Renderer::new) };
        observer.render(|renderer, out| renderer.begin(None, out));
        observer
    }

    fn render(&mut self, mut write: impl FnMut(&mut Renderer, &mut String)) {
        for (renderer, out) in self.renderers.iter_mut().zip(&mut self.lexed.rendered) {
            write(renderer, out);
        }
    }

    fn batch(&mut self, lexer: &Lexer, batch: &mut Batch) {
        self.render(|renderer, out| renderer.batch(batch, out));
        for lexeme in batch.lexemes() {
            let label = lexer.label_name(lexeme.label);
            assert!(label.is_none_or(|name| lexer.label_id(name) == lexeme.label));
            let captures =
                batch.captures(lexeme).unwrap().map(|it| (it.label.into(), it.range)).collect();
            let painted = batch.painted(lexeme).unwrap().collect();
            let (range, label) = (lexeme.range(), label.map(Into::into));
            self.lexed.tokens.push(Seen { range, label, captures, painted });
        }
    }

    /// A second text's heading shows whether the renderers know where the first one ended.
    fn finish(mut self, report: Report) -> Lexed {
        self.render(|renderer, out| renderer.begin(Some("next"), out));
        Lexed { report, ..self.lexed }
    }
}

fn by_tokens(lexer: &Lexer, text: &str) -> Lexed {
    let (mut observer, mut tokens) = (Observer::new(), lexer.tokens(text));
    for token in &mut tokens {
        observer.render(|renderer, out| renderer.token(&token, &text[token.range.clone()], out));
        observer.lexed.tokens.push(Seen {
            range: token.range.clone(),
            label: token.label.map(Into::into),
            captures: token.captures.iter().map(|it| (it.label.into(), it.range.clone())).collect(),
            painted: token.painted(),
        });
    }
    observer.finish(tokens.finish())
}

fn by_scan(lexer: &Lexer, text: &str) -> Lexed {
    let (mut observer, mut scan) = (Observer::new(), lexer.scan(text));
    while let Some(mut batch) = scan.next_batch() {
        observer.batch(lexer, &mut batch);
    }
    observer.finish(scan.finish())
}

fn by_stream(lexer: &Lexer, mut text: &str, piece_bytes: usize) -> Lexed {
    let (mut observer, mut stream) = (Observer::new(), lexer.stream());
    loop {
        let (piece, rest) = text.split_at(text.ceil_char_boundary(piece_bytes));
        stream.push(piece);
        if piece.is_empty() {
            stream.close();
        }
        let Ok(()) = stream.batches::<Infallible>(|batch| {
            observer.batch(lexer, batch);
            Ok(())
        });
        let preview = stream.preview();
        observer
            .render(|renderer, out| renderer.undecided(preview.as_ref(), stream.undecided(), out));
        if piece.is_empty() {
            return observer.finish(stream.report());
        }
        text = rest;
    }
}

/// Each way after the first meets a cache that is warm.
fn all_ways_agree(
    grammars: &std::sync::Arc<Grammars>,
    text: &str,
    choices: &mut Choices,
) -> Verdict {
    // The oracle's tests have the cache that holds nothing, which is slow on texts as long as these.
    let tuning = generate::tuning(choices);
    let tuning = Tuning { fast_path: true, cache_bytes: tuning.cache_bytes.max(1 << 16), ..tuning };
    let right = by_tokens(&grammars.lexer(Tuning { fast_path: false, ..Tuning::default() }), text);
    let (lexer, what) = (grammars.lexer(tuning), format!("{grammars}{tuning:?}\non {text:?}"));
    expect_equal(&format!("{what}: scan"), &by_scan(&lexer, text), &right)?;
    let streamed = by_stream(&lexer, text, choices.pick(&[1, 7, 40]));
    expect_equal(&format!("{what}: stream"), &streamed, &right)?;
    let ranges = Vec::from_iter(right.tokens.into_iter().map(|token| token.range));
    let (mut scan, mut got) = (lexer.scan(text), vec![]);
    got.extend(scan.by_ref().take(choices.below(8)).map(|lexeme| lexeme.range()));
    scan.for_each(|lexeme| got.push(lexeme.range()));
    expect_equal(&format!("{what}: iterator"), got, ranges)
}

#[test]
fn batches_give_what_the_plain_loop_does() {
    for_all(200, |choices| {
        let grammars = additions::grammars(choices);
        all_ways_agree(&grammars, &generate::text(choices, 40, 120), choices)
    });
}

/// `rule` writes one, and the text is made of `pieces`.
fn agree_on_rules(
    choices: &mut Choices,
    pieces: &[&str],
    rule: fn(&mut Choices) -> String,
) -> Verdict {
    let mut source = String::new();
    for mode in ["main", "inner"] {
        let rules = String::from_iter((0..2 + choices.below(4)).map(|_| rule(choices) + "\n"));
        let rules =
            rules + choices.pick(&["", "first wins\n"]) + choices.pick(&["", "else skip\n"]);
        let _ = if mode == "main" {
            write!(source, "{rules}")
        } else {
            writeln!(source, "mode {mode} {{\n{rules}}}")
        };
    }
    let text = String::from_iter((0..300).map(|_| choices.pick(pieces)));
    all_ways_agree(&Grammars::one(&source), &text, choices)
}

#[test]
fn characters_that_start_alike_are_told_apart_in_the_table() {
    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        "a", " ", "é", "×", "ÿ", "д", "я", "ё", "中", "丁", "䷀", "。", "あ", "\u{800}", "\u{d7ff}", "\u{e000}", "😀",
        "𠀀", "\u{10ffff}", "\u{80}",
    ];
    #[rustfmt::skip]
    const SETS: &[&str] = &[
        r"\p{XID_Start}", r"[а-я]", r"\p{Han}", r"[^ 中]", r"[^\x00-\x7f]", "[a😀]", r"[\x{800}-\x{d7ff}]",
        r"[\x{80}-\x{ff}]", ".", "[ 。]", r"[\x{10000}-\x{10fffe}]",
    ];
    for_all(100, |choices| {
        agree_on_rules(choices, PIECES, |choices| {
            let [first, rest, guard] = [0; 3].map(|_| choices.pick(SETS));
            let guard = choices
                .pick(&["", "", &format!(" before /{guard}/"), &format!(" before /{guard}* a/")])
                .to_owned();
            let (label, count) =
                (choices.pick(&["string", "type", "_"]), choices.pick(&["*", "?", ""]));
            format!(
                "{label} = /{first}{rest}{count}/{guard}{}",
                choices.pick(&["", "", " -> switch inner"])
            )
        })
    });
}

#[test]
fn guards_that_are_decided_nearby_give_the_same_each_time() {
    #[rustfmt::skip]
    const GUARDS: &[&str] = &[
        "", "after 'a'", "not after /[ab]/", "after 'b' /[ a]*/", "not after any any", "before /[^<]*</",
        "not before /a*b/", "before ' '* $", "not after 'a' not before 'a'", r"before /\n./", "before /[^&]*/ $",
    ];
    const PIECES: &[&str] =
        &["a", "a", "b", "b", " ", "\n", "\r\n", "<", "&", "é", "aaaaaaaaaaaaaaaaaa"];
    for_all(200, |choices| {
        agree_on_rules(choices, PIECES, |choices| {
            let guard = choices.pick(GUARDS);
            if !guard.is_empty() && choices.one_in(5) {
                return format!(
                    "on {guard} -> {}",
                    choices.pick(&["pop", "push inner", "switch main"])
                );
            }
            let (label, body) = (
                choices.pick(&["string", "type", "_"]),
                choices.pick(&["'a'", "/[ab]+/", "any", "/a*b/", "/.+/"]),
            );
            format!(
                "{label} = {body} {guard}{}",
                choices.pick(&["", "", "", " -> push inner", " -> pop"])
            )
        })
    });
}

#[test]
fn what_the_table_defers_changes_nothing() {
    #[rustfmt::skip]
    const GUARDS: &[&str] = &[
        "", "", "", "before / *</", "before /[^<&]*&/", "not before /[ab ]*\\n/", "before /[ \\r]*/ $",
        "not before ' '* $", "after 'a'", "not after ' ' before any 'b'", "not at entry",
    ];
    const ACTIONS: &[&str] =
        &["", "", "", " -> push inner", " -> push third", " -> pop", " -> switch third"];
    const PIECES: &[&str] = &["a", "b", "ab", " ", " ", "\n", "\r\n", "\r", "<", "&", "é", "中"];
    for_all(300, |choices| {
        let mut source = String::new();
        for mode in ["main", "inner", "third"] {
            let colour = choices.pick(&["", "", "", " as string"]);
            writeln!(source, "mode {mode}{colour} {{").unwrap();
            for _ in 0..2 + choices.below(4) {
                let label = choices.pick(&["string", "type", "_"]);
                let body =
                    choices.pick(&["/[ab]+/", "/[ab]+/", "/\\s+/", "'<'", "'&'", "'a' ' ' any"]);
                let (guard, action) = (choices.pick(GUARDS), choices.pick(ACTIONS));
                writeln!(source, "{label} = {body} {guard}{action}").unwrap();
            }
            source += choices.pick(&["", "", "", "first wins\n", "on before ' <' -> pop\n"]);
            source += choices.pick(&["else skip\n}\n", "else pop\n}\n", "}\n"]);
        }
        let text = String::from_iter((0..300).map(|_| choices.pick(PIECES)));
        all_ways_agree(&Grammars::one(&source), &text, choices)
    });
}

#[test]
fn a_push_in_the_table_meets_the_limit_of_the_stack() {
    let source = "_ = 'a'\n_ = '(' -> push main\n_ = ')' -> pop";
    let lexer = Grammars::one(source).lexer(Tuning::default());
    let text = "a()a".to_owned() + &"(".repeat(MODE_STACK) + "a()a";
    let last = lexer.scan(&text).last().unwrap();
    assert_eq!((last.end, lexer.scan(&text).finish().halted), (text.len() - "()a".len(), true));
}

#[test]
fn a_table_too_large_for_offsets_gives_the_same_tokens() {
    let lexer = Grammars::one("string = /a{17000}/\nkeyword = /bé+/").lexer(Tuning::default());
    let text = format!("béé{}", "a".repeat(17_000)).repeat(3);
    let lengths = Vec::from_iter(lexer.scan(&text).map(|lexeme| lexeme.range().len()));
    assert_eq!(lengths, [5, 17_000].repeat(3));
}

#[test]
fn a_token_whose_colours_pass_the_work_limit_halts_the_scan_only_if_they_are_asked_for() {
    let grammars = Grammars::one("keyword = 'b'\nstring = 'a' (((type: 'c'?){1000}){1000}){9}");
    let (lexer, text) = (grammars.lexer(Tuning::default()), "bab");
    assert!(lexer.scan(text).count() == 3 && !lexer.scan(text).finish().halted);
    let mut scan = lexer.scan(text);
    let mut batch = scan.next_batch().unwrap();
    let painted = Vec::from_iter(batch.lexemes().map(|lexeme| batch.painted(lexeme).is_some()));
    assert_eq!(painted, [true, false, false]);
    let (mut renderer, mut out) = (Renderer::new(Format::Plain), String::new());
    renderer.batch(&mut batch, &mut out);
    assert_eq!((&*out, renderer.lexed()), ("b", 1));
    let report = scan.finish();
    assert_eq!((report.halted, &report.diagnostics[0].range), (true, &(1..2)));
}
