//! Verdicts with look-behinds, moves, `first wins`, regions and used grammars. `; ` stands for a
//! line break.

use super::check;
use super::fixes::fixed;
use super::verdicts::{clean, unreachable, verdicts};

#[test]
fn look_behinds_count() {
    clean("a = 'x' after '.'; b = 'x'");
    unreachable("a = 'x' after /[a-z]/; b = 'x' after 'k'", "b = 'x' after 'k'", "x", &["a"]);
    unreachable("a = 'x' after '.'; b = 'x' not after '.'; c = 'x'", "c = 'x'", "x", &["a", "b"]);
    unreachable("a = 'x' at entry; b = 'x' not at entry; c = 'x'", "c = 'x'", "x", &["a", "b"]);
    unreachable("a = 'x' after ^ / */; b = ^ 'x'", "b = ^ 'x'", "x", &["a"]);
    unreachable("a = ^ 'x'; b = 'x'; c = 'x'", "c = 'x'", "x", &["b"]);
    unreachable("a = 'x' before ' ' | $; b = 'x' $", "b = 'x' $", "x", &["a"]);
    clean("a = 'x' after '.' before '('; b = 'x' not after '.' before '['; c = 'x'");
}

#[test]
fn guards_that_exclude_each_other() {
    for rule in [
        "a = 'x' before 'y' before 'z'",
        "a = ^ 'x' after 'y'",
        "a = 'x' not after any not at entry",
        r"a = ^ /\n/ after /\r/",
        "on after 'y' not after any -> push m",
    ] {
        verdicts(
            &format!("{rule}; b = 'b' -> push m; mode m {{; else pop; }}"),
            &[("matches-nothing", rule, None)],
        );
    }
}

#[test]
fn under_first_wins_a_shorter_match_takes_a_longer_one() {
    unreachable("first wins; a = '='; b = '=='", "b = '=='", "==", &["a"]);
    fixed("first wins\na = '='\nb = '=='", "first wins\nb = '=='\na = '='");
    verdicts(
        "first wins; a = '<'; b = '<=' | '>='",
        &[("unreachable-alternative", "'<='", Some("<="))],
    );
    clean("first wins; a = '=' not before '='; b = '=='");
    clean("first wins; a = 'x' before 'y'; b = /xy*/");
}

#[test]
fn a_move_takes_what_its_guards_allow_unless_it_may_be_passed_over() {
    let mode = "mode m {; b = '}'; on before '}' -> pop; }";
    unreachable(&format!("a = '(' -> push m; {mode}"), "b = '}'", "}", &["o"]);
    clean(&format!("a = '(' -> push m; c = '[' -> switch m; {mode}"));
    clean(&format!("a = '('; on before '}}' -> push m; {mode}"));
    clean("a = '(' -> push m; mode m {; first wins; b = '}' $; on before '}' -> pop; }");
    let second = "on before 'ab' -> pop";
    let moves = format!("a = '(' -> push m; mode m {{; on before 'a' -> pop; {second}; }}");
    verdicts(&moves, &[("unreachable-rule", second, None)]);
}

#[test]
fn else_skip_is_never_reported() {
    clean("a = any; else skip");
}

#[test]
fn literal_arguments_are_known() {
    let mode = "mode m(open, close) {; a = open; b = close -> pop; else pop; }";
    unreachable(&format!("s = '%' -> push m('|', '|'); {mode}"), "b = close -> pop", "|", &["a"]);
    clean(&format!("s = '%' -> push m('|', '|'); s = '(' -> push m('(', ')'); {mode}"));
    let indented = "s = (x: '-') -> push m(indent(x)); mode m(i) {; _ = / +/; b = i; else pop; }";
    unreachable(indented, "b = i", " ", &["_"]);
    clean("s = '%' -> push m('a'); mode m(p) {; a = p; b = (p)i; else pop; }");
}

#[test]
fn modes_are_left_by_moves_and_else_switch() {
    clean("a = '(' -> push m; mode m {; b = any; on $ -> pop; }");
    clean("a = '(' -> push m; mode m {; b = 'b'; else switch n; }; mode n {; c = ')' -> pop; }");
    clean("a = '(' -> push m; mode m {; b = any; unclosed ok; }");
    let circle = "a = '(' -> push m; mode m {; b = 'b'; else switch main; }";
    verdicts(circle, &[("endless-mode", "m", None)]);
}

#[test]
fn a_guest_is_judged_as_a_mode_of_its_own() {
    let guest = "mode g {; k = 'if'; }";
    clean(&format!("v = /[a-z]+/; include g; t = '<' -> embed g until '>'; {guest}"));
    clean(&format!("v = /[a-z]+/; include g; t = '<' (in g: /[a-z]*/) '>'; {guest}"));
}

#[test]
fn a_label_that_captures_only_where_case_is_ignored_is_alive() {
    clean("let e = (x: 'a'); r = 'a' | e; s = '-' (e)i");
}

#[test]
fn the_rules_of_a_used_grammar_are_rivals_and_are_not_judged() {
    clean("use base; constant = 'if' | 'else'; include base");
    let source = "use base\ninclude base\nconstant = 'nil'";
    let found = check(source);
    assert!(found[0].message.contains("`variable` (line 6 of `base`) takes"), "{found:#?}");
    assert_eq!(&source[found[0].related[0].range.clone()], "include base");
    fixed(source, "use base\nconstant = 'nil'\ninclude base");
    clean("use base; k = '[' -> push base.quoted(']')");
    verdicts("use base; k = '[' -> push base", &[("endless-mode", "push base", None)]);
    let list = "use base; v = /i[a-z]+/; k = base.keywords";
    verdicts(list, &[("unreachable-alternative", "base.keywords", Some("if"))]);
}

#[test]
fn a_terminator_or_a_first_line_that_matches_everywhere() {
    let embed = "embed main until /x*/";
    verdicts(&format!("a = 'a' -> {embed}"), &[("matches-empty", embed, Some(""))]);
    verdicts("a = 'a'; firstline '#!'?", &[("matches-empty", "firstline '#!'?", Some(""))]);
    clean("a = 'a' -> embed main until /x*/ $; b = (t: /b*/) 'c' -> embed main until t");
}

#[test]
fn include_leaves_a_modes_settings_behind() {
    for setting in ["first wins", "unclosed ok", "else pop", "else skip"] {
        let mode = format!("mode m {{; a = 'a'; b = ')' -> pop; {setting}; }}");
        let pushes = |mode| format!("p = '(' -> push {mode}; include m");
        verdicts(&format!("{}; {mode}", pushes("main")), &[("unused-setting", setting, None)]);
        clean(&format!("{}; {mode}", pushes("m")));
    }
    verdicts("include m; mode m as string {; a = 'a'; }", &[("unused-setting", "string", None)]);
}
