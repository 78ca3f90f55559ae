use crate::lexer::Tuning;
use crate::properties::Grammars;
use crate::{Document, Encoding, Explanation};

const GUEST: &str = "# A guest.\nkeyword = 'if'\nvariable = /[a-z]+/ $";

fn explain(grammar: &str, text: &str, offset: usize) -> Option<Explanation> {
    let mut document = Document::new(text, Encoding::Utf8).unwrap();
    let grammars = Grammars::new([("test", grammar), ("guest", GUEST)]);
    document.set_lexer(Some(grammars.lexer(Tuning::default())));
    document.explain(offset)
}

#[track_caller]
fn says(grammar: &str, text: &str, offset: usize, expected: &[&str]) {
    assert_eq!(Vec::from_iter(explain(grammar, text, offset).unwrap().text.lines()), expected);
}

#[track_caller]
fn mentions(grammar: &str, text: &str, offset: usize, expected: &[&str]) {
    let found = explain(grammar, text, offset).unwrap().text;
    for part in expected {
        assert!(found.contains(part), "{part}\nis not in\n{found}");
    }
}

#[test]
fn each_rival_has_its_reason() {
    let grammar = "_ = ' '\nshort = 'i'\ncall = /[a-z]+/ before '('\nfirst = ^ 'if'\n\
                   keyword = 'i' (tail: 'f')\nname = /[a-z]+/\nlong = 'iffy'\nnumber = /[0-9]/";
    let expected = [
        r#""if" is matched by keyword (line 5):"#,
        r#"  keyword = 'i' (tail: 'f')"#,
        r#"Inside it:"#,
        r#"  "f" is tail (here)"#,
        r#"Why not another rule?"#,
        r#"  call (line 3) would match "if", but its guard before '(' fails: " x" follows."#,
        r#"  first (line 4) would match "if", but its ^ needs the start of a line."#,
        r#"  name (line 6) matches the same text, but comes later."#,
        r#"  short (line 2) matches only "i", which is shorter."#,
        r#"  long (line 7) fits "if", but not the " " after it; "fy" would complete it."#,
        r#"  _ (line 1) and number (line 8) cannot start with "i"."#,
    ];
    says(grammar, " if x", 2, &expected);
    let found = explain(grammar, " if x", 2).unwrap();
    assert_eq!((found.range, &grammar[found.rule.unwrap()]), (1..3, "keyword = 'i' (tail: 'f')"));
    assert_eq!(found.rule_grammar, None);
}

#[test]
fn the_markdown_has_the_users_text_only_in_code() {
    let found = explain("a = /[^ ]+/ | '  '\nb = '``' any", "``[x](y)<b>*", 0).unwrap();
    let expected = "```\"``[x](y)<b>*\"``` is matched by `a` (line 1):\n\n\
                    ```dlx\na = /[^ ]+/ | '  '\n```\n\n\
                    **Why not another rule?**\n\n\
                    - `b` (line 2) matches only ```\"``[\"```, which is shorter.";
    assert_eq!(found.markdown, expected);
}

#[test]
fn unmatched_input_says_how_far_the_rules_got() {
    let expected = [
        r#""«" is unmatched: no rule matches here."#,
        r#"Why does no rule match?"#,
        r#"  string (line 1) fits "«aa", but then the text ends; "»" would complete it."#,
    ];
    says("string = '«' /a*/ '»'", "«aa", 1, &expected);
    assert_eq!(explain("a = 'a'", "b", 0).unwrap().rule, None);
    mentions("a = 'a'\nelse skip", "b", 0, &[r#""b" is passed over by else skip (line 2)"#]);
}

#[test]
fn modes_parameters_and_else() {
    let grammar = "open = '<' (t: /[A-Z]/) -> push m(t, '>')\nx = 'x'\n\
                   mode m(t, u) {\nown = t\nxy = 'xy'\nelse pop\n}";
    mentions(grammar, "<AA", 2, &["\nThe mode is m(\"A\", \">\"), inside main.\n"]);
    let expected = [
        r#""x" is matched by x (line 2):"#,
        r#"  x = 'x'"#,
        r#"The mode is main."#,
        r#"No rule of m("A", ">") matches here, so else pop left that mode."#,
        r#"Why not another rule?"#,
        r#"  open (line 1) cannot start with "x"."#,
        r#"Why does no rule of m match?"#,
        r#"  xy (line 5) fits "x", but not the "z" after it; "y" would complete it."#,
        r#"  own (line 4) cannot start with "x"."#,
    ];
    says(grammar, "<Axz", 2, &expected);
    mentions("a = 'a'\nelse switch m\nmode m { b = 'b' }", "b", 0, &["so else switch left"]);
}

#[test]
fn the_guard_that_fails_is_named() {
    let rivals =
        "a = 'x' before any after '.'\nb = 'x' at entry\nc = /x+/ not before 'y' | $\nz = /x+|./";
    let expected = [
        r#"a (line 1) would match "x", but its guard after '.' fails: "é" comes before."#,
        "b (line 2) would match \"x\", but it has at entry, and text has been read",
        r#"c (line 3) would match "xx", but its guard not before 'y' | $ fails: nothing follows. As it is, it matches only "x""#,
    ];
    mentions(rivals, "éxx", 2, &expected);
    mentions("a = /\\r/ $\nb = any", "\r\n", 0, &[r#"its guard $ fails: "\n" follows"#]);
}

#[test]
fn moves_and_first_wins() {
    let grammar = "on before 'x' -> push m\nmode m {\nfirst wins\non before 'x' -> pop\n\
                   on $ -> pop\na = 'x'\nb = 'xx'\non before any -> switch main\n}";
    let expected = [
        "Just before it, the move on line 1 changed the mode.",
        "the move on line 4 holds here, but is passed over",
        "the move on line 5 is not made, since its guard $ fails",
        r#"b (line 7) matches "xx", but comes later, and this mode has first wins."#,
        "the move on line 8 holds here, but comes later",
    ];
    mentions(grammar, "xx", 0, &expected);
}

#[test]
fn a_token_that_takes_the_start_of_a_line_is_named() {
    let grammar = "_ = /\\s+/\nheading = ^ / */ '#' /.*/\nvariable = /[a-z]/";
    let cause = "heading (line 2) would match \"  # b\" at the start of this line, but no token starts \
                 there: _ (line 1) takes the line break and the start of the line together, as \"\\n  \".";
    for offset in [2, 4, 6] {
        mentions(grammar, "a\n  # b\nc", offset, &[cause]);
    }
    for (text, offset) in [("a\n  # b\nc", 8), ("a\n# b", 2), ("a\n  b", 4)] {
        assert!(!explain(grammar, text, offset).unwrap().text.contains("no token starts"));
    }
}

#[test]
fn regions_and_other_grammars() {
    let grammar = "tag = '<' (type: /[a-z]+/) ':' -> embed language(type) until '>'\ntag = '>'";
    let found = explain(grammar, "<guest:ab>", 7).unwrap();
    let expected = "\"ab\" is matched by variable (line 3):\n  variable = /[a-z]+/ $\n\
                    It is in a region that the grammar guest lexes.\n";
    assert!(found.text.starts_with(expected), "{}", found.text);
    assert_eq!(
        (found.rule_grammar.as_ref().map(|it| it.id()), &GUEST[found.rule.unwrap()][..8]),
        (Some("guest"), "variable")
    );
    mentions(grammar, "<guest:ab>", 9, &["A region ends just before it"]);
    mentions(grammar, "<guest:i?>", 7, &["gets no squiggles", r#"keyword (line 2) fits "i""#]);
    mentions(grammar, "<nobody:ab>", 8, &["is in a region that is not painted"]);

    let found = explain("use guest\ninclude guest", "if", 0).unwrap();
    assert!(found.text.starts_with("\"if\" is matched by keyword (line 2 of guest):"));
    assert_eq!(found.rule_grammar.as_ref().map(|it| it.id()), Some("guest"));
    mentions(
        "use guest\ns = '(' (in guest: /[a-z]+/) ')'",
        "(if)",
        1,
        &["\"if\" is keyword (here)"],
    );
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
    for part in ["main, inside 993 more", "46 to 57 of 100", "too much work to follow", "489 more"]
    {
        assert!(answer.contains(part), "{part}: {answer}");
    }
}
