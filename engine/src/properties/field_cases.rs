//! Faults that users of other highlighters and lexers have reported, each with its right answer. The
//! cases about time are in `linear`.

use super::compile;
use super::editing::Session;
use super::plain::ENCODINGS;
use crate::lexer::Tuning;
use crate::{Encoding, GrammarFile, Lexer, Position, Severity};

const CODE: &str = r#"
    _ = /\s+/
    comment = "/*" until "*/"
    string = '"' ((escape: '\' any) | /[^"\\]/)* '"'
    variable = /\w+/ | "😀"
    operator = /[*\/]/
"#;

fn tokens(source: &str, text: &str) -> Vec<String> {
    let lexer = Lexer::new(compile(source));
    let shown = lexer.tokens(text).filter(|token| token.label != Some("_"));
    shown.map(|t| format!("{} {}", t.label.unwrap_or("unmatched"), &text[t.range])).collect()
}

fn open(text: &str) -> Session {
    Session::new(CODE, Tuning::default(), text, Encoding::Utf16)
}

fn at(line: u32, column: u32) -> Position {
    Position { line, column }
}

/// Each semantic token's change of line, change of column and length.
fn places(session: &mut Session) -> Vec<[u32; 3]> {
    session.full().unwrap().chunks(5).map(|token| [token[0], token[1], token[2]]).collect()
}

fn line_count(session: &Session) -> u32 {
    session.document.position(session.plain.text.len()).line + 1
}

#[test]
fn a_shorter_match_is_not_lost() {
    assert_eq!(tokens("x = 'x'\ny = 'y'\nz = /[xy]*z/", "xyx"), ["x x", "y y", "x x"]);
}

#[test]
fn each_decision_is_local() {
    assert_eq!(tokens("a = 'a'\nab = 'ab'\nbc = 'bc'", "abc"), ["ab ab", "unmatched c"]);
}

#[test]
fn a_lazy_quantifier_is_an_error_that_shows_until() {
    let file = GrammarFile::parse(r"comment = /\/\*.*?\*\//", "lazy");
    let [error] = file.diagnostics() else { panic!("{:?}", file.diagnostics()) };
    assert!(error.severity == Severity::Error && error.message.contains("until"), "{error:?}");
}

#[test]
fn a_comment_ends_at_its_first_closer() {
    let right = ["comment /* **/", "variable x", "operator *", "operator /"];
    assert_eq!(tokens(CODE, "/* **/ x */"), right);
}

#[test]
fn lookahead_does_not_leak_between_rules() {
    assert_eq!(tokens("first = 'aba'\nsecond = 'ab' before /[^b]/", "aba"), ["first aba"]);
}

#[test]
fn code_after_a_very_long_string_is_coloured() {
    let mut session = open(&format!("\"{}\" x", "a".repeat(999_998)));
    assert_eq!(places(&mut session), [[0, 0, 1_000_000], [0, 1_000_001, 1]]);
}

#[test]
fn a_rule_matches_across_lines() {
    let lexer = Lexer::new(compile(r#"keyword = "def" /\s+/ (function: /\w+/)"#));
    let captures = lexer.tokens("def\nf").flat_map(|token| token.captures);
    assert_eq!(captures.map(|c| (c.label, c.range)).collect::<Vec<_>>(), [("function", 4..5)]);
}

#[test]
fn a_comment_that_never_closes_is_reported_at_its_opener() {
    let source = "_ = ' '\ncomment = '/*' -> push block
        mode block {\ncomment = '/*' -> push block\ncomment = '*/' -> pop\ncomment = any\n}";
    let report = Lexer::new(compile(source)).tokens("/**/ /* a /* b */").finish();
    let found: Vec<_> = report.diagnostics.iter().map(|d| (d.code, d.range.clone())).collect();
    assert_eq!(found, [("unclosed-mode", 5..7)]);
}

#[test]
fn typing_and_deleting_a_string_equals_a_fresh_lex_at_each_key() {
    let (mut session, keys) = (open("a \n\"b\" c"), r#""x\"y""#);
    let typed = (2..).zip(keys.chars()).map(|(column, key)| (column..column, key.to_string()));
    let deleted = (2..2 + keys.len() as u32).rev().map(|column| (column..column + 1, "".into()));
    for (columns, text) in typed.chain(deleted) {
        session.edit(at(0, columns.start)..at(0, columns.end), &text);
        session.delta(0).and(session.report()).unwrap();
    }
    assert_eq!(session.document.text(), "a \n\"b\" c");
}

#[test]
fn columns_are_in_the_clients_units() {
    let column_of_x = |encoding| {
        let mut session = Session::new("variable = 'x'", Tuning::default(), "é😀 x", encoding);
        places(&mut session)[0][1]
    };
    assert_eq!(ENCODINGS.map(column_of_x), [7, 4, 3]);
}

#[test]
fn lines_end_only_at_lf_crlf_and_cr() {
    for (text, lines) in
        [("a\x0cb", 1), ("a\u{2028}b", 1), ("a\u{85}b", 1), ("a\rb", 2), ("a\r\nb", 2)]
    {
        let mut session = open(text);
        assert_eq!([line_count(&session), places(&mut session)[1][0] + 1], [lines; 2], "{text:?}");
    }
}

#[test]
fn an_edit_joins_two_line_breaks() {
    let mut session = open("a\rX\nb");
    session.full().unwrap();
    session.edit(at(1, 0)..at(1, 1), "");
    session.delta(0).unwrap();
    assert_eq!((line_count(&session), places(&mut session)), (2, vec![[0, 0, 1], [1, 0, 1]]));
}

#[test]
fn a_column_past_the_end_of_its_line_deletes_nothing() {
    let mut session = open("a\rb");
    session.edit(at(0, 1)..at(0, 99), "");
    assert_eq!(session.document.text(), "a\rb");
}

#[test]
fn no_semantic_token_covers_a_line_break() {
    assert_eq!(places(&mut open("/*a\r\n\r\nb*/")), [[0, 0, 3], [2, 0, 3]]);
}

#[test]
fn deltas_leave_the_client_with_a_full_answer() {
    let longer_token = [(at(1, 1)..at(1, 1), "b")];
    let one_equal_line_less = [(at(500, 0)..at(501, 0), "")];
    let two_distant = [(at(1, 0)..at(1, 0), "\"s\" "), (at(998, 0)..at(998, 2), "")];
    for edits in [&longer_token[..], &one_equal_line_less, &two_distant] {
        let mut session = open(&"a * b\n".repeat(1000));
        let before = session.full().unwrap();
        edits.iter().for_each(|(range, text)| session.edit(range.clone(), text));
        session.delta(0).unwrap();
        assert_ne!(session.full().unwrap(), before);
    }
}

#[test]
fn the_result_id_before_an_answer_that_was_dropped_still_works() {
    let mut session = open("a b\nc");
    let older = session.document.full(|_| {});
    let held = open("a b\nc").full().unwrap();
    session.edit(at(0, 0)..at(0, 0), "/* ");
    session.document.delta(older).unwrap();
    session.edit(at(1, 0)..at(1, 0), "*/");
    let (_, edits) = session.document.delta(older).unwrap();
    assert_eq!(super::plain::apply(&held, &edits), session.full().ok());
}
