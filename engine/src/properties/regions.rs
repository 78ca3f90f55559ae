//! Regions, look-behinds and moves: what they mean in the cases that they were made for, edits that
//! make and break their ends, and their cost in bytes read.

use std::sync::Arc;

use super::editing::Session;
use super::lexing::compare;
use super::linear::{assert_reads_linearly, lexed};
use super::plain::ENCODINGS;
use super::{Choices, Grammars, generate};
use crate::lexer::Tuning;
use crate::limits::REGIONS;
use crate::reference::oracle::MAX_CHARS;
use crate::{Encoding, Position};

const PAGE: &str = r#"
    use script
    tag         = "<s>" -> embed script until "</s"i
    tag         = "</s>"i
    punctuation = ^ (ticks: /`{2,}/) (type: /\w*/) $ -> push closing, embed language(type) until ^ ticks $
    punctuation = "{{" -> embed main until "}}" not after '\' /\s*/
    attribute   = "on='" (in script: /[^']*/) "'"
    attribute   = "[" (in list: /[^\]]*/) "]"
    string      = "%(" -> push quoted("(", ")")
    number      = /[0-9]+/ not after /\w/
    label       = "@" after "!" /[^!]*/
    property    = (key: /[a-z]+/) ":" $ -> push block(indent(key))
    else skip

    mode closing {
      punctuation = /`+/ -> pop
    }
    mode list {
      first wins
      keyword = "a" not before /\s*!/
      on before "(" -> push quoted("(", ")")
      variable = /[a-z\s]+/
    }
    mode quoted(open, close) as string {
      string = open -> push quoted(open, close)
      string = close -> pop
      unclosed "this string is never closed"
      else skip
    }
    mode block(spaces) as comment {
      on ^ not before spaces " " -> pop
      heading = /\s+/ at entry
      unclosed ok
      else skip
    }
"#;

const SCRIPT: &str = r#"
    _           = /\s+/
    comment     = "//" /.*/ | "/*" until "*/"
    regexp      = "/" /[^\/\r\n]+/ "/" not after /[\w)]/ /\s*/
    decorator   = "@" not after any
    variable    = /[a-z]+/
    punctuation = "{" -> push main
    punctuation = "}" -> pop
    operator    = /[()\/]/
"#;

fn page() -> Arc<Grammars> {
    Grammars::new([("page", PAGE), ("script", SCRIPT)])
}

/// The tokens other than `_`, each with its captures.
fn tokens(text: &str) -> String {
    let (grammars, mut shown) = (page(), vec![]);
    let lexer = grammars.lexer(Tuning::default());
    compare(&lexer, &*grammars, text).unwrap();
    for token in lexer.tokens(text).filter(|token| token.label != Some("_")) {
        shown.push(format!("{}:{}", token.label.unwrap_or("?"), &text[token.range]));
        shown.extend(
            token.captures.into_iter().map(|it| format!("({}:{})", it.label, &text[it.range])),
        );
    }
    shown.join(" ")
}

fn diagnostics(source: &str, text: &str) -> Vec<(String, String)> {
    let lexer = Grammars::new([("page", source), ("script", SCRIPT)]).lexer(Tuning::default());
    let report = lexer.tokens(text).finish();
    report.diagnostics.into_iter().map(|it| (text[it.range].to_owned(), it.message)).collect()
}

#[test]
fn the_host_is_back_at_the_terminator_whatever_the_guest_has_open() {
    assert_eq!(
        tokens("<s>if (a) { // x</S>1"),
        "tag:<s> variable:if operator:( variable:a operator:) punctuation:{ comment:// x tag:</S> number:1"
    );
    assert_eq!(tokens("<s>/*</s>*/"), "tag:<s> operator:/ tag:</s>");
    assert_eq!(diagnostics(PAGE, "<s>{ ? </s><s>{"), []);
}

#[test]
fn a_guest_sees_nothing_before_its_region() {
    assert_eq!(
        tokens("<s>@@/a/ b /c/"),
        "tag:<s> decorator:@ regexp:/a/ variable:b operator:/ variable:c operator:/"
    );
}

#[test]
fn a_fence_is_lexed_by_the_grammar_that_it_names_up_to_its_own_ticks() {
    assert_eq!(
        tokens("```SCRIPT\na\n``\n```\n1"),
        "punctuation:```SCRIPT (ticks:```) (type:SCRIPT) variable:a punctuation:``` number:1"
    );
    assert_eq!(tokens("``no\n1\n``"), "punctuation:``no (ticks:``) (type:no) punctuation:``");
}

#[test]
fn a_guest_in_a_group_gives_captures() {
    assert_eq!(tokens("on='f {'"), "attribute:on='f {' (variable:f) (_: ) (punctuation:{)");
}

#[test]
fn a_group_without_a_guest_keeps_the_colour_around_it() {
    for (source, colours) in [
        ("comment = (p: 'z') (in language(p): 'a')", &[(0..2, "comment")][..]),
        (
            "comment = (p: 'z') (string: (in language(p): 'a'))",
            &[(0..1, "comment"), (1..2, "string")],
        ),
        // The innermost of these regions is past the limit on depth.
        (
            "comment = 'z' (in m: 'a')\nmode m {\nstring = (in m: 'a')\n}",
            &[(0..1, "comment"), (1..2, "string")],
        ),
    ] {
        let grammars = Grammars::one(source);
        let lexer = grammars.lexer(Tuning::default());
        let painted = lexer.tokens("za").flat_map(|token| token.painted());
        let named =
            painted.map(|(range, style)| (range, crate::TOKEN_TYPES[style.token_type() as usize]));
        assert_eq!(Vec::from_iter(named), colours, "{source}");
        compare(&lexer, &*grammars, "za").unwrap();
    }
}

#[test]
fn a_guest_from_the_same_file_gives_diagnostics_as_for_a_whole_text() {
    let open = |text: &str| (text.to_owned(), "this string is never closed".to_owned());
    assert_eq!(diagnostics(PAGE, "{{ %( }} )"), [open("%(")]);
    assert_eq!(diagnostics(PAGE, "[b?]"), [("?".into(), "unexpected `?`".into())]);
}

#[test]
fn a_block_lasts_while_lines_are_indented_past_its_key() {
    assert_eq!(tokens("1 k:\n   2\n  3"), "number:1 property:k: (key:k) heading:\n    number:3");
}

#[test]
fn messages_name_what_was_opened_and_what_would_close_it() {
    let source = r#"
        _ = /\s+/ | '\' "\n"
        string = "${" -> push js_main
        string = "<<" (tag: /[A-Z]+/) -> push here(tag)
        mode js_main {
          string = "}" -> pop
        }
        mode here(tag) {
          string = ^ tag $ -> pop
          else skip
        }
    "#;
    let messages =
        |text| Vec::from_iter(diagnostics(source, text).into_iter().map(|(_, message)| message));
    assert_eq!(messages("${?"), ["`${` is never closed: expected `}`", "unexpected `?`"]);
    assert_eq!(
        messages("<<END\n"),
        ["`<<END` is never closed: expected `END` at the start of a line"]
    );
    assert_eq!(messages("\\ "), ["unexpected `\\`: after `\\`, expected `\\n`, but found ` `"]);
}

#[test]
fn regions_past_the_limit_are_not_painted() {
    let grammars = Grammars::one("tag = '<' -> embed main until '>'\nnumber = '1'");
    let lexer = grammars.lexer(Tuning::default());
    for (depth, label) in [(REGIONS, "number"), (REGIONS + 1, "_")] {
        let text = "<".repeat(depth as usize) + "1";
        assert_eq!(lexer.tokens(&text).last().unwrap().label, Some(label));
        compare(&lexer, &*grammars, &text).unwrap();
    }
}

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "a", " ", "\n", "a", " ", "\r\n", "é", "1", "<s>", "</s>", "</", "s", "\n``script\n", "\n``page\n",
    "\n``\n", "`", "{{", "}}", "{", "}", "\\", "on='", "'", "[", "]", "%(", "(", ")", "!", "@", "k:\n",
    "/*", "*/", "//", "/",
];

fn text(choices: &mut Choices, mean: usize) -> String {
    let mut text = String::new();
    while choices.more(mean) {
        let filler = choices.pick(&PIECES[..7]).repeat(choices.pick(&[0, 0, 0, 0, 3, 40]));
        text = text + choices.pick(PIECES) + &filler;
    }
    text
}

#[test]
fn pages_lex_as_the_oracle_does() {
    super::for_all(200, |choices| {
        let grammars = page();
        let text = String::from_iter(text(choices, 30).chars().take(MAX_CHARS));
        let tuning = generate::tuning(choices);
        compare(&grammars.lexer(tuning), &*grammars, &text)
            .map_err(|fault| format!("{tuning:?} {text:?}: {fault}"))
    });
}

#[test]
fn edits_that_make_and_break_terminators_and_look_behinds_equal_a_fresh_lex() {
    super::for_all(250, |choices| {
        let (tuning, encoding) = (generate::tuning(choices), choices.pick(&ENCODINGS));
        let opening =
            choices.pick(&["", "<s>", "<s>/*", "{{", "{{%(", "``page\n", "!", "[", "k:\n "]);
        let text_at_first = opening.to_owned() + &text(choices, 20);
        Session::with(&page(), tuning, &text_at_first, encoding).run(choices, text)
    });
}

#[test]
fn a_look_behind_follows_the_start_of_its_region() {
    let source = "tag = '<' -> embed inner until '>'\nelse skip\nmode inner {\nnumber = '1' after '<' any*\nelse skip\n}";
    for chunk_bytes in [1, 2, 4, 8] {
        let text = format!("<aa<{}1", "a".repeat(60));
        let mut session = Session::new(
            source,
            Tuning { chunk_bytes, memo_shift: 0, ..Tuning::default() },
            &text,
            Encoding::Utf8,
        );
        let at = |column| Position { line: 0, column };
        let painted = session.full().unwrap().len();
        session.edit(at(0)..at(1), "a");
        assert_eq!(session.full().unwrap().len(), painted - 5);
        session.edit(at(0)..at(1), "<");
        assert_eq!(session.full().unwrap().len(), painted);
    }
}

#[track_caller]
fn assert_linear(grammars: &Arc<Grammars>, head: &str, unit: &str) {
    let text = |repeats| head.to_owned() + &unit.repeat(repeats);
    assert_reads_linearly(&grammars.lexer(Tuning::default()), 200_000 / unit.len(), text);
}

#[test]
fn one_huge_line_is_linear() {
    let grammars = page();
    for (head, unit) in [
        ("<s>", "/* "),
        ("", "<s>/* </s>"),
        ("<s>a", " "),
        ("!", "@"),
        ("", "@"),
        ("{{\\", "    }} "),
        ("{{", "%(<s>"),
        ("``page\n", "`"),
        ("[", "a "),
        ("", "[a ]on='/* '"),
    ] {
        assert_linear(&grammars, head, unit);
    }
    let indents = "key = (k: 'a') (l: 'b') -> switch m(indent(l), indent(k))\nmode m(p, q) {\nkey = ^ p q\ninclude main\n}";
    assert_linear(&Grammars::one(indents), "", "ab");
}

#[test]
fn terminators_and_moves_that_read_far_in_vain_are_linear() {
    for until in [
        "'a' until 'z'",
        "'a' before any* 'z'",
        "after 'z' any*",
        "'a' after 'z' /(..)*/",
        "'>' | /a[^z]*z/",
    ] {
        let grammars = Grammars::one(&format!(
            "tag = '<' -> embed inner until {until}\ntag = '>'\nmode inner {{\nelse skip\n}}"
        ));
        assert_linear(&grammars, "<", "a");
        assert_linear(&grammars, "", "<aa>");
    }
    let moves = "on before until 'z' -> push main\non after 'z' any* -> pop\nelse skip";
    assert_linear(&Grammars::one(moves), "", "a");
    let first_wins = "first wins\nkeyword = /a+/ before until 'z'\nstring = /a+b/\nelse skip";
    assert_linear(&Grammars::one(first_wins), "", "a");
}

#[test]
fn regions_nested_to_the_limit_are_linear() {
    let nested = "<".repeat(REGIONS as usize);
    let embeds = "tag = '<' -> embed main until 'a' until 'z'\ncomment = 'a' until 'y'\nelse skip";
    assert_linear(&Grammars::one(embeds), &nested, "a");
    assert_linear(&Grammars::one("string = '<' (in main: any*)\nelse skip"), &nested, "a");
}

#[test]
fn a_keystroke_in_a_huge_region_reads_what_it_does_in_a_small_one() {
    let lexer = page().lexer(Tuning::default());
    let nested = "{{".repeat(REGIONS as usize - 1) + "<s>";
    for (head, unit, tail) in [
        ("<s>", "if (a) { b } // c\n", "</s>"),
        ("<s>", "if (a) { b } /c/ ", "</s>"),
        ("<s>/*", "some words\n", "*/</s>"),
        ("``script\n", "if (a) { b } // c\n", "``\n"),
        ("``unknown\n", "some words\n", "``\n"),
        (&nested, "if (a) { b } // c\n", ""),
        ("", "<s>a b</s><s>c</s>", ""),
        ("%(", "some words\n", ")"),
    ] {
        let [small, large] = [20_000, 2_000_000].map(|bytes| {
            let count = bytes / unit.len();
            let mut document = lexed(&lexer, &format!("{head}{}{tail}", unit.repeat(count)));
            let before = document.scanned_bytes();
            for step in 0..20 {
                let at =
                    document.position(head.len() + (count / 2 + 7 * step) * unit.len() + 4 + step);
                document.edit(at..at, "x").unwrap();
                assert!(!document.report().halted);
            }
            document.scanned_bytes() - before
        });
        assert!(large > 0 && large <= 2 * small, "{small} and {large} bytes read in {head:?}");
        let levels = 2 + head.matches("{{").count() as u64;
        assert!(large / 20 < 4096 * levels, "{large} bytes read in {head:?}");
    }
}
