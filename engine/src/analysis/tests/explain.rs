use super::load;
use crate::{Document, Encoding, Explanation};

fn explain(grammar: &str, text: &str, offset: usize) -> Option<Explanation> {
    let mut document = Document::new(text, Encoding::Utf8).unwrap();
    document.set_lexer(Some(load(grammar).1));
    document.explain(offset)
}

#[track_caller]
fn says(grammar: &str, text: &str, offset: usize, expected: &[&str]) {
    assert_eq!(explain(grammar, text, offset).unwrap().text, expected.join("\n"));
}

#[test]
fn each_rival_has_its_reason() {
    let grammar = "_ = ' '\nshort = 'i'\ncall = /[a-z]+/ before '('\nfirst = ^ 'if'\n\
                   keyword = 'i' (tail: 'f')\nname = /[a-z]+/\nlong = 'iffy'\nnumber = /[0-9]/";
    let expected = [
        "\"if\" is `keyword` (line 5)",
        "Rule: keyword = 'i' (tail: 'f')",
        "Modes: `main`",
        "Inner labels:",
        "  `tail` \"f\" (here)",
        "Other rules of `main`:",
        "  `call` (line 3): failed guard: it matches \"if\", but `before` does not hold at \" x\"",
        "  `first` (line 4): failed `^`: it matches \"if\", but not at the start of a line",
        "  `name` (line 6): later: it matches the same text, and the first rule wins",
        "  `short` (line 2): shorter: it matches only \"i\"",
        "  `long` (line 7): dead at character 3, \" \": it expected `fy`",
        "  `_` (line 1) and `number` (line 8): dead at character 1, \"i\"",
    ];
    says(grammar, " if x", 2, &expected);
    let found = explain(grammar, " if x", 2).unwrap();
    assert_eq!((found.range, &grammar[found.rule.unwrap()]), (1..3, "keyword = 'i' (tail: 'f')"));
}

#[test]
fn unmatched_input_says_how_far_the_rules_got() {
    let expected = [
        "\"«\" is unmatched: no rule matches here",
        "Modes: `main`",
        "Rules of `main`:",
        "  `string` (line 1): dead at the end of the text: it expected `a` or `»`",
    ];
    says("string = '«' /a*/ '»'", "«aa", 1, &expected);
    assert_eq!(explain("a = 'a'", "b", 0).unwrap().rule, None);
}

#[test]
fn modes_parameters_and_else_pop() {
    let grammar = "open = '<' (t: /[A-Z]/) -> push m(t)\nx = 'x'\n\
                   mode m(t) {\nown = t\nxy = 'xy'\nelse pop\n}";
    assert!(explain(grammar, "<AA", 2).unwrap().text.contains("\nModes: `main` > `m`(\"A\")\n"));
    let expected = [
        "\"x\" is `x` (line 2)",
        "Rule: x = 'x'",
        "Modes: `main`",
        "Left by `else pop`, since no rule matched here: `m`(\"A\")",
        "Other rules of `main`:",
        "  `open` (line 1): dead at character 1, \"x\"",
        "Rules of `m`:",
        "  `xy` (line 5): dead at character 2, \"z\": it expected `y`",
        "  `own` (line 4): dead at character 1, \"x\"",
    ];
    says(grammar, "<Axz", 2, &expected);
}

#[test]
fn there_is_no_line_end_inside_a_crlf() {
    let text = explain("a = /\\r/ $\nb = any", "\r\n", 0).unwrap().text;
    assert!(text.ends_with("failed guard: it matches \"\\r\", but `$` does not hold at \"\\n\""));
}

#[test]
fn the_ends_of_the_text() {
    assert_eq!(explain("a = 'é'", "éé", 4).unwrap().range, 2..4);
    assert_eq!(explain("a = 'a'", "a", 2), None);
    assert_eq!(explain("a = 'a'", "", 0), None);
    assert_eq!(Document::new("a", Encoding::Utf8).unwrap().explain(0), None);
}

#[test]
fn the_answer_is_short_whatever_the_token_the_stack_and_the_grammar() {
    let rivals: String = (0..500).map(|n| format!("r{n} = 'a' '{n}'\n")).collect();
    let grammar = format!("o = '(' -> push main\nw = ((x: 'b') | 'a')+\nslow = /[ab]+c/\n{rivals}");
    let text = "(".repeat(1000) + &"ab".repeat(100) + &"a".repeat(2_000_000);
    let answer = explain(&grammar, &text, 1101).unwrap().text;
    assert!(answer.len() < 3000, "{answer}");
    for part in ["Modes: 993 more > `main`", "(46 to 57 of 100)", "not followed past", "489 more"] {
        assert!(answer.contains(part), "{part}: {answer}");
    }
}
