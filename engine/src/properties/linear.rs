//! Worst cases, measured in the bytes that the lexer reads, which no clock or load can change.

use super::compile;
use crate::lexer::Tuning;
use crate::limits::CACHE_BYTES;
use crate::{Document, Encoding, Lexer, Pattern, Position};

const C_COMMENT: &str = "_ = /\\s+/\ncomment = '/*' until '*/'\noperator = /[*\\/]/";

const HEREDOCS: &str = r#"
    _ = /\s+/
    string = "<<" (tag: /\w+/) -> push here(tag)
    mode here(tag) {
      keyword = ^ tag $ -> pop
      string = /.+/ | /[\r\n]/
    }
"#;

/// A document that has been lexed to its end.
pub(super) fn lexed(lexer: &Lexer, text: &str) -> Document {
    let mut document = Document::new(text, Encoding::Utf16).unwrap();
    document.set_lexer(Some(lexer.clone()));
    document.full(|_| {});
    let report = document.report();
    assert!(!report.halted, "{:?}", report.diagnostics.last());
    document
}

/// Ten times the text may take twelve times the reading.
#[track_caller]
pub(super) fn assert_reads_linearly(lexer: &Lexer, repeats: usize, text: impl Fn(usize) -> String) {
    let [small, large] = [repeats / 10, repeats].map(|n| lexed(lexer, &text(n)).scanned_bytes());
    assert!(large >= text(repeats).len() as u64, "only {large} bytes were counted");
    assert!(large <= 12 * small, "{small} bytes read, and {large} for ten times {:?}", text(2));
}

#[track_caller]
fn assert_linear(source: &str, repeats: usize, text: impl Fn(usize) -> String) {
    assert_reads_linearly(&Lexer::new(compile(source)), repeats, text);
}

#[test]
fn unclosed_comment_openers() {
    assert_linear(C_COMMENT, 10_000_000 / 3, |n| "/* ".repeat(n));
}

#[test]
fn what_hangs_a_backtracking_matcher() {
    assert_linear(r"string = /\((\w+,? ?)*\)/", 1_000_000, |n| format!("({}", "a".repeat(n)));
    assert_linear("string = /(a*)*b/", 200_000, |n| "a".repeat(n));
    assert_linear("string = /(a*)*b/\nkeyword = 'a'", 200_000, |n| "a".repeat(n));
}

#[test]
fn ambiguous_rounds_with_labels() {
    assert_linear("string = ((type: 'a') | (number: 'aa'))*", 200_000, |n| "a".repeat(n));
    let stars = "((type: 'a'*) | 'aa'* | (number: 'aaa'*) | 'aaaa'* | 'aaaaa'*)*";
    assert_linear(&format!("string = ({stars})*"), 50_000, |n| "a".repeat(n));
}

#[test]
fn failing_guards() {
    for guard in ["before /a*b/", "not before /a*c/", "$", "before until 'b'"] {
        let source = format!("keyword = /a+/ {guard}\nstring = any");
        assert_linear(&source, 100_000, |n| "a".repeat(n) + "c");
    }
}

#[test]
fn guards_that_hold_far_away() {
    assert_linear("keyword = 'a' before /a*c/\nstring = any", 100_000, |n| "a".repeat(n) + "c");
}

#[test]
fn guesses_that_prove_wrong_near_and_far_in_turn() {
    let source = "keyword = 'a' before /[abc]*d/\ntype = 'b' before 'cc'\nstring = any";
    let lexer = Lexer::new(compile(source));
    let text = "abcc".repeat(25_000) + "d";
    let read = lexed(&lexer, &text).scanned_bytes();
    assert!(read < 50 * text.len() as u64, "{read} bytes read");
}

#[test]
fn guards_that_fail_and_modes_that_are_soon_popped_have_no_byte_read_twice() {
    let source = "function = /\\w+/ before /\\(\\w*\\) \\{/\nvariable = /\\w+/\n_ = /[ ();]/
        comment = '<' -> push note\nmode note {\ncomment = '>' -> pop\ncomment = /\\w+/\n}";
    let text = "call(argument) <note>; ".repeat(40);
    assert_eq!(lexed(&Lexer::new(compile(source)), &text).scanned_bytes(), text.len() as u64);
}

#[test]
fn all_unmatched() {
    assert_linear("keyword = 'b'", 200_000, |n| "aé".repeat(n));
    assert_linear("keyword = /a[ac]*b/\n_ = 'c'", 100_000, |n| "ac".repeat(n));
}

#[test]
fn long_failures_in_modes_that_come_and_go() {
    let source = "keyword = 'a' -> push inner\nmode inner {\nstring = /a*b/\nelse pop\n}";
    assert_linear(source, 100_000, |n| "a".repeat(n));
    let source = "keyword = (tag: 'a') -> switch m(tag)
        mode m(tag) {\nstring = tag* 'b'\nkeyword = (tag: 'a') -> switch m(tag)\n}";
    assert_linear(source, 50_000, |n| "a".repeat(n));
}

#[test]
fn a_long_parameter_that_nearly_matches() {
    let source = "string = '<' (tag: /a+b/) -> push m(tag)
        mode m(tag) {\nkeyword = tag -> pop\nstring = any\n}";
    assert_linear(source, 20_000, |n| format!("<{}b{}", "a".repeat(20), "a".repeat(n)));
}

#[test]
fn a_hundred_thousand_heredoc_tags_stay_linear_and_within_the_cache() {
    let text = |tags: usize| -> String {
        (100_000..100_000 + tags).map(|tag| format!("<<T{tag}\nT{tag}x\nT{tag}\n")).collect()
    };
    let read = |tags: usize, cache_bytes| {
        let tuning = Tuning { cache_bytes, ..Tuning::default() };
        let lexer = Lexer::with_tuning(compile(HEREDOCS), tuning);
        let mut document = Document::new(&text(tags), Encoding::Utf8).unwrap();
        document.set_lexer(Some(lexer.clone()));
        for line in (0..3 * tags as u32).step_by(300) {
            let closer = Position { line: line + 2, column: 0 };
            let tokens = document.range(closer..Position { column: 7, ..closer });
            assert_eq!(crate::TOKEN_TYPES[tokens[3] as usize], "keyword");
            assert!(lexer.cache_bytes() <= cache_bytes, "{} bytes cached", lexer.cache_bytes());
        }
        assert_eq!(document.report().diagnostics, []);
        document.scanned_bytes()
    };
    // Both caches are filled several times over.
    assert!(read(100_000, CACHE_BYTES) <= 12 * read(10_000, 1 << 20));
}

#[test]
fn counts_are_not_unrolled() {
    let grammar = compile("string = /((a{1000}){100}){5}/");
    assert!(grammar.rules[0].expr.size() < 10);
    let lexer = Lexer::new(grammar);
    let text = "a".repeat(500_000);
    let tokens: Vec<_> = lexer.tokens(&text).map(|token| (token.label, token.range)).collect();
    assert_eq!(tokens, [(Some("string"), 0..500_000)]);
    assert!(lexed(&lexer, &text).scanned_bytes() <= 3 * 500_000);
    assert!(lexer.cache_bytes() <= CACHE_BYTES);
}

#[test]
fn the_value_of_fifty_thousand_ambiguous_characters() {
    let pattern = Pattern::parse("/(?<round>a|aa)*/").unwrap();
    let found = pattern.match_whole(&"a".repeat(50_001), Default::default()).unwrap().unwrap();
    let lengths: Vec<_> = found.captures.iter().map(|capture| capture.range.len()).collect();
    assert_eq!(lengths, [&[2; 25_000][..], &[1]].concat());
}

#[test]
fn a_keystroke_reads_a_few_kilobytes_at_any_size() {
    let lexer = Lexer::new(compile(C_COMMENT));
    let lines = "/* one */ * /\n".repeat(100_000);
    let one_line = lines.replace('\n', " ");
    let one_comment = format!("/*{}*/", "some words\n".repeat(100_000));
    for text in [lines, one_line, one_comment] {
        let mut document = lexed(&lexer, &text);
        let (before, at) = (document.scanned_bytes(), document.position(14 * 50_000 + 4));
        document.edit(at..at, "x").unwrap();
        assert_eq!(document.report().diagnostics, []);
        let read = document.scanned_bytes() - before;
        assert!((1..4096).contains(&read), "{read} bytes read in {:?}", &text[..20]);
    }
}

#[test]
fn a_stray_character_in_megabytes_of_json_reads_under_four_kilobytes() {
    let grammar =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../grammars/json.dlx"));
    let lexer = Lexer::new(compile(&grammar.unwrap()));
    for separator in ["\n", " "] {
        let record = format!(r#"{{"name": "a\tb", "sizes": [1, 2.5e3, null]}},{separator}"#);
        let mut document = lexed(&lexer, &record.repeat(70_000));
        let offset = 40_000 * record.len();
        let at = document.position(offset);
        let after = Position { column: at.column + 1, ..at };
        for (range, text, right) in [(at..at, "@", Some(offset..offset + 1)), (at..after, "", None)]
        {
            let before = document.scanned_bytes();
            document.edit(range, text).unwrap();
            let found = document.report().diagnostics.into_iter().map(|d| d.range);
            assert_eq!(Vec::from_iter(found), Vec::from_iter(right));
            let read = document.scanned_bytes() - before;
            assert!((1..4096).contains(&read), "{read} bytes read");
        }
    }
}
