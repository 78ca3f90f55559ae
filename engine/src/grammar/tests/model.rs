//! What a text without errors is turned into.

use super::{SAMPLE, found, parse, shape};
use crate::grammar::{
    Action, Argument, Guard, ModeId, Otherwise, RuleId, Target, parse_expression,
};
use crate::{GrammarFile, Severity, Style};

#[track_caller]
fn check(source: &str, expected: &str) {
    let (expr, labels) = parse_expression(source).unwrap();
    assert_eq!(shape(&expr, &labels), expected, "for {source}");
}

#[test]
fn operators_bind_in_the_documented_order() {
    check(r#""a" "b"* | "c" - "d" "e" & "f""#, "(alt (seq a (0.. b)) (and c (not (seq d e)) f))");
    check(r#"~"a"+ until "b"? "c""#, "(seq (not (1.. a)) (until (alt b ε)) c)");
    check(r#""a"{2} "b"{2,} "c"{ 0 , 1 }"#, "(seq (2..2 a) (2.. b) (0..1 c))");
    check(r#"~until any"#, r"(not (until \0-\u{10ffff}))");
}

#[test]
fn groups_and_literals_keep_their_structure() {
    check(r#"("a" "b") "c""#, "(seq (seq a b) c)");
    check(r#""ab" "c" """#, "(seq (seq a b) c ε)");
    check(r#"("a" | "b") | (x.y: "c")"#, "(alt (alt a b) (x.y: c))");
    check("/(ab)c|(?:a|b)|/", "(alt (seq (seq a b) c) (alt a b) ε)");
    check("/ab|ac/", "(alt (seq a b) (seq a c))");
    check("/a?b+c{2,3}/", "(seq (alt a ε) (1.. b) (2..3 c))");
}

#[test]
fn strings_are_decoded() {
    check(r#""\n\r\t\\\"\u{1F600}""#, r#"(seq \n \r \t \\ \" 😀)"#);
    check(r"'\n' '\'", r"(seq (seq \\ n) \\)");
    check(r##""#" /\/#/"##, "(seq # (seq / #))");
    check(r#""a1"i 'k'i "é"i"#, "(seq (seq Aa 1) Kk\u{212A} Éé)");
}

#[test]
fn labels_in_a_regex_may_repeat_and_have_dots() {
    check("/(?<a.b>x)(?P<a.b>y(?<é>z))/", "(seq (a.b: x) (a.b: (seq y (é: z))))");
    check(r"/[(?<a>]\(?<b>/", "(seq (<>-?a (alt ( ε) < b >)");
    check("/[](?<a>](?<b>x)(?<b>y)/", "(seq (<>-?]a (b: x) (b: y))");
}

#[test]
fn flags_hold_to_the_end_of_their_group() {
    check("/(a(?i)b|c)d/", "(seq (alt (seq a Bb) Cc) d)");
    check("/a(?-i:b)c/i", "(seq Aa b Cc)");
    check("/.(?s)./", r"(seq \0-\t\u{b}-\u{c}\u{e}-\u{10ffff} \0-\u{10ffff})");
    check(r"/(?x) a [b c] \  # note/", "(seq a b-c  )");
    check(r"/(?-u)\d\w/", "(seq 0-9 0-9A-Z_a-z)");
}

#[test]
fn a_lone_expression_may_span_lines_but_has_no_guard() {
    check("'a'\n'b'", "(seq a b)");
    for source in ["", "'a' $", "^ 'a'", "x", "'a' -> pop"] {
        assert_eq!(parse_expression(source).unwrap_err().len(), 1, "for {source}");
    }
}

#[test]
fn the_sample_has_all_its_parts() {
    assert_eq!(found(SAMPLE), []);
    let file = parse(SAMPLE);
    let grammar = file.grammar().unwrap();
    assert_eq!(grammar.languages(), ["settings", "conf-file"]);
    assert_eq!(grammar.files(), ["*.conf", "Settingsfile"]);

    let style = |name| grammar.labels.iter().find(|label| label.name == name).unwrap().style;
    assert_eq!(style("key"), Style::from_label("property.readonly"));
    assert_eq!(style("escape"), Style::from_label("escape"));
    assert_eq!((style("_"), style("marker")), (None, None));

    let heredoc = &grammar[ModeId(2)];
    assert_eq!(
        (&heredoc.params[..], &heredoc.otherwise),
        (&["end".to_owned()][..], &Otherwise::Pop)
    );
    assert_eq!(heredoc.rules, [14, 15, 11, 12, 13].map(RuleId));
    let [Action::Push(Target { mode: ModeId(2), arguments })] = &grammar.rules[10].actions[..]
    else {
        panic!("{:?}", grammar.rules[10].actions)
    };
    let [Argument::Capture(marker)] = arguments[..] else { panic!("{arguments:?}") };
    assert_eq!(grammar[marker].name, "marker");
    let closer = &grammar.rules[14];
    assert!(closer.guards.at_line_start && closer.expr.has_param());
    assert!(matches!(closer.guards.list[..], [Guard::LineEnd]));
    assert!(matches!(grammar.rules[4].guards.list[..], [Guard::Before(_)]));
    assert!(matches!(grammar.rules[5].guards.list[..], [Guard::NotBefore(_)]));
    assert_eq!(
        grammar.rules[15].actions,
        [Action::Switch(Target { mode: ModeId(2), arguments: vec![Argument::Param(0)] })]
    );
    assert_eq!(grammar.rules[9].messages, [(Severity::Error, "never \"closed\"".into())]);
    assert_eq!(&SAMPLE[closer.span.clone()], "string = ^ end $ -> pop");

    let groups = file.index().groups.iter().map(|group| &SAMPLE[group.span.clone()]);
    assert!(groups.eq(["(?<type>ms|s)", r"(escape: '\' any)", "(marker: name)"]));
    let test = file.tests().next().unwrap();
    let expected = test.expected.iter().map(|it| (&SAMPLE[it.label.clone()], &*it.text.value));
    assert!(expected.eq([("key", "a"), ("operator", "="), ("number", "5ms")]));
}

#[test]
fn files_as_people_save_them_give_the_same_grammar() {
    let essence = |source: &str| {
        let file = parse(source);
        assert_eq!(file.diagnostics(), []);
        let grammar = file.grammar().unwrap();
        let rules = grammar.rules.iter().map(|rule| {
            (
                &rule.expr,
                crate::grammar::Guards { spans: vec![], ..rule.guards.clone() },
                &rule.actions,
            )
        });
        format!("{:?} {:?} {:?}", grammar.labels, grammar.modes, Vec::from_iter(rules))
    };
    for saved in [
        format!("\u{FEFF}{SAMPLE}"),
        SAMPLE.replace('\n', "\r\n"),
        SAMPLE.replace('\n', "\r"),
        SAMPLE.replace("  ", "\t"),
        SAMPLE.trim_end().to_owned(),
    ] {
        assert_eq!(essence(&saved), essence(SAMPLE));
    }
}

#[test]
fn statements_go_on_over_lines() {
    let source = "string =\n 'a' |\n 'b' # why\n\n # more\n | ('c'\n'd')\n -> push m,\n pop\n\
                  mode m\n{ string = 'e'{2} }\ntest ' ' =>\ntest 'a' =>\n string 'a'";
    assert_eq!(found(source), []);
    let file = parse(source);
    assert_eq!(shape(&file.grammar().unwrap().rules[0].expr, &[]), "(alt a b (seq c d))");
    assert!(file.tests().map(|test| test.expected.len()).eq([0, 1]));
}

#[test]
fn any_name_can_be_a_label() {
    for word in ["let", "mode", "test", "include", "else", "language", "any", "before", "größe"] {
        assert_eq!(found(&format!("paint {word} as tag\n{word} = ({word}: 'a')")), []);
    }
}

#[test]
fn the_stem_names_a_grammar_without_a_language_line() {
    let name = |source| parse(source).grammar().unwrap().languages().to_vec();
    assert_eq!(name("tag = 'a'"), ["stem"]);
    assert_eq!(name("tag = 'a'\nlanguage c++ 6502 a.b 'c#'"), ["c++", "6502", "a.b", "c#"]);
}

#[test]
fn an_included_rule_is_listed_once_and_else_pop_stays_behind() {
    let source = "include b\ntag = 'x'\ninclude a\nmode a { tag = 'a'\nelse pop }\n\
                  mode b { include a\ntag = 'b' }";
    let file = parse(source);
    let main = &file.grammar().unwrap()[ModeId::MAIN];
    assert_eq!(
        (&main.rules[..], &main.otherwise),
        (&[1, 2, 0].map(RuleId)[..], &Otherwise::Unmatched)
    );
    assert_eq!(found("mode main { tag = 'a' }"), []);
}

#[test]
fn a_parameter_hides_a_let_and_a_label_hides_a_parameter() {
    let source = "let tag = 'a'\ntag = (tag: tag) -> push m(tag)\n\
                  mode m(tag) {\ntag = (tag: tag) -> push m(tag)\ntag = 'b' -> push m(tag)\n}";
    let file = parse(source);
    let rules = &file.grammar().unwrap().rules;
    assert!(rules.iter().map(|rule| rule.expr.has_param()).eq([false, true, false]));
    assert!(
        matches!(&rules[1].actions[0], Action::Push(to) if matches!(to.arguments[..], [Argument::Capture(_)]))
    );
    assert!(
        matches!(&rules[2].actions[0], Action::Push(to) if to.arguments == [Argument::Param(0)])
    );
}

#[test]
fn a_file_can_be_shared_between_threads() {
    let file = parse(SAMPLE);
    let count = |file: &GrammarFile| file.tests().count();
    assert_eq!(std::thread::scope(|scope| scope.spawn(|| count(&file)).join().unwrap()), 1);
    assert_eq!(std::thread::spawn(move || count(&file)).join().unwrap(), 1);
}
