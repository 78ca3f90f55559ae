use super::load;

/// Hovers at the first `at` in `source`.
#[track_caller]
fn hover(source: &str, at: &str) -> String {
    let offset = source.find(at).unwrap();
    let (range, text) = crate::describe(&load(source).0, offset).unwrap();
    assert!(range.contains(&offset));
    text
}

#[test]
fn a_rule_shows_matches_and_ties() {
    let source = "keyword = 'if' | 'else'\nfunction = /[a-z]+/ before '('\n\
                  variable = /[a-z]+/\nnumber = /[0-9]+/";
    assert_eq!(
        hover(source, "function"),
        "**rule** `function` in mode `main`\n\n\
         Matches for example `\"a\"`, `\"ab\"`, `\"abc\"`, `\"abcd\"`, `\"abcde\"`.\n\n\
         Ties with:\n\n\
         - `keyword` (line 1) on `\"if\"`: `keyword` comes first and wins\n\
         - `variable` (line 3) on `\"a\"`: this rule comes first and wins where its guard holds"
    );
    assert!(hover(source, "keyword").contains("Matches only `\"if\"`, `\"else\"`."));
    assert!(hover(source, "number").ends_with("No other rule ties with it."));
}

#[test]
fn a_class_is_shown_by_its_members() {
    assert!(hover("a = /[-+*]/", "a").contains("Matches only `\"*\"`, `\"+\"`, `\"-\"`."));
}

#[test]
fn ties_are_decided_without_building_the_automaton() {
    let source = "a = /[ab]*a[ab]{24}c/\nb = /[ab]*b[ab]{24}c/";
    assert!(hover(source, "a").ends_with("No other rule ties with it."));
}

#[test]
fn rules_whose_guards_exclude_each_other_do_not_tie() {
    assert!(hover("a = 'x' before '('\nb = 'x' before '['", "a").ends_with("ties with it."));
    assert!(hover("a = /\\r/ $\nb = /\\r/ before /\\n/", "a").ends_with("ties with it."));
}

#[test]
fn a_let_shows_the_same_where_it_is_defined_and_used() {
    let source = "let sign = /[+-]/ | '~'?\nnumber = sign /[0-9]/\noperator = '~'";
    let text = hover(source, "sign /");
    assert_eq!(text, hover(source, "/[+-]/"));
    assert!(text.starts_with("**let** `sign`\n\nMatches only `\"\"`, `\"+\"`, "), "{text}");
    assert!(text.ends_with("- `operator` (line 3) on `\"~\"`"), "{text}");
}

#[test]
fn a_mode_shows_what_it_leaves_unmatched() {
    let mode = |rules: &str| hover(&format!("a = '(' -> push m\nmode m {{\n{rules}\n}}"), "m {");
    assert!(mode("b = /[^x]/\nc = 'xy'").ends_with("leaves unmatched: `\"x\"`."));
    assert!(mode("b = /[^x]/\nc = 'x' not before 'yz'").ends_with("unmatched: `\"xyz\"`."));
    assert!(mode("b = /[^x]/\nc = ^ 'x'").ends_with("unmatched, inside a line: `\"x\"`."));
    assert!(hover("language l\nb = /[^x]/", "language").contains("unmatched: `\"x\"`."));
    assert!(mode("b = any").ends_with("It leaves no input unmatched."));
    assert!(mode("b = /[^x]/\nelse pop").ends_with("There `else pop` leaves the mode."));
}

#[test]
fn a_parameter_gets_a_value_that_can_be_passed() {
    let source = "a = '<' (t: /[A-Z]+/) -> push m(t)\nmode m(t) {\nend = t '>' -> pop\n}";
    let text = hover(source, "end");
    assert!(text.contains("Supposing that `t` is `\"A\"`:\n\nMatches only `\"A>\"`."), "{text}");
}

#[test]
fn the_authors_text_stays_text() {
    let text = hover("a = \"``<b>[x](y)\\n\\u{1b}`\"", "a");
    assert!(text.contains("```\"``<b>[x](y)\\n\\u{1b}`\"```"), "{text}");
}

#[test]
fn there_is_nothing_to_say_elsewhere() {
    let (file, _) = load("# comment\n\na = 'x'\n\n");
    assert_eq!([2, 20, 999].map(|offset| crate::describe(&file, offset)), [None, None, None]);
    assert_eq!(crate::describe(&crate::GrammarFile::parse("a = (", "test"), 0), None);
}

#[track_caller]
fn shows(source: &str, at: &str, expected: &str) {
    let text = hover(source, at);
    assert!(text.contains(expected), "{text}");
}

#[test]
fn look_behinds_and_first_wins_decide_what_ties() {
    shows("a = 'x' after '.'\nb = 'x' after ','", "a", "No other rule ties");
    shows("a = 'x' after '.' at entry\nb = 'x'", "b =", "wins where its guards hold");
    shows("a = '='\nb = '=='\nfirst wins", "b", "- `a` (line 1) on `\"==\"`: `a` comes first");
    shows("language l\nb = any not after 'k'", "language", "unmatched, after `\"k\"`");
    shows("language l\nb = any at entry", "language", "unmatched, past the entry");
}

#[test]
fn the_statements_of_a_mode_say_what_they_do() {
    let source = "s = '%' -> push m('(', ')')\nt = '<' -> embed m('(', ')') until '>'i | 'x'\n\
                  mode m(open, close) as string {\nfirst wins\nunclosed ok\n\
                  on after open before close -> pop\nb = 'b'\nelse skip\n}\nfirstline '#!'";
    shows(source, "m(open", "**mode** `m`, 1 rule and 1 move\n\nThe first rule or move");
    shows(source, "m(open", "is painted as `string`");
    shows(source, "m(open", "There `else skip` passes over");
    shows(
        source,
        "close)",
        "of mode `m`\n\nMatches the text that was passed, which is only `\")\"`.",
    );
    shows(
        source,
        "on after",
        "**move** in mode `m`\n\nSupposing that `open` is `\"(\"` and `close`",
    );
    shows(source, "on after", "It holds for example after `\"(\"` and before `\")\"`.");
    shows(source, "t = ", "the mode `m` lexes the text up to the terminator");
    for statement in ["first wins", "unclosed ok", "else skip", "firstline"] {
        shows(source, statement, &format!("**{statement}**"));
    }
}

#[test]
fn the_language_line_shows_how_comments_are_written() {
    shows("language l\ncomment = '--' /.*/", "language", "`--`");
    shows("language l\ncomments ';;'\ncomment = '--' /.*/", "comments", "`;;`");
}

#[test]
fn a_used_grammars_names_are_described_from_that_grammar() {
    let source = "use base\nk = base.keywords -> push base.quoted(']')\ninclude base";
    shows(source, "use", "**grammar** `base`");
    shows(source, "base", "Modes: `main` and `quoted(end)`.\n\n`let`s: `keywords`.");
    shows(source, "keywords", "**let** `keywords`\n\nIn the grammar `base`.\n\nMatches only");
    shows(source, "quoted", "**mode** `quoted`, 2 rules\n\nIn the grammar `base`.");
    shows(source, "k =", "- `keyword` (line 3 of `base`) on");
}

#[test]
fn delimiters_stay_text() {
    let source = "comments \"<b>\" \"``\"\nstring = /`[^`]*`/";
    assert_eq!(
        hover(source, "comments"),
        "- Comments (declared): `<b>` … ``` `` ```\n- Brackets: none found\n- Quotes: `` ` `` … `` ` ``\n\n\
         Worked out from the rules. A `comments`, `brackets` or `quotes` line overrules that.\n"
    );
}
