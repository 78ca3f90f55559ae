use super::{apply, check};

#[track_caller]
pub(super) fn fixed(source: &str, expected: &str) {
    for line_break in ["\n", "\r\n", "\r"] {
        let source = source.replace('\n', line_break);
        let found = check(&source);
        let result = apply(&source, &found[0].fixes[0]);
        assert_eq!(result, expected.replace('\n', line_break));
        assert_eq!(check(&result), []);
    }
}

#[test]
fn an_unreachable_rule_moves_above_the_winner_with_its_comments() {
    fixed("n = /[a-z]+/\nk = 'if'", "k = 'if'\nn = /[a-z]+/");
    fixed(
        "_ = ' '\n# names\nn = /[a-z]+/\n\n# words\nk = 'if'\n  | 'do' # two\nd = '0'\n",
        "_ = ' '\n# words\nk = 'if'\n  | 'do' # two\n# names\nn = /[a-z]+/\n\nd = '0'\n",
    );
    fixed(
        "include m\nmode m {\n  n = /[a-z]+/\n  k = 'if'\n}",
        "include m\nmode m {\n  k = 'if'\n  n = /[a-z]+/\n}",
    );
    let mode = "\nmode m {\n  n = /[a-z]+/\n}";
    fixed(&format!("include m\nk = 'if'{mode}"), &format!("k = 'if'\ninclude m{mode}"));
    fixed("a = 'if'\nn = /[a-z]+/\nk = /i[fn]/", "a = 'if'\nk = /i[fn]/\nn = /[a-z]+/");
}

#[test]
fn no_move_is_offered_where_it_would_not_help() {
    for source in [
        "a = 'if'\nb = 'if'",
        "a = 'xy'\nb = 'x' before 'y'",
        "a = /[a-z]+/\nb = 'x' before 'y'",
        "a = /[a-z]+/\ninclude m\nmode m {\nk = 'if'\n}",
    ] {
        let found = check(source);
        assert_eq!((found.len(), found[0].fixes.len()), (1, 0), "{source}");
    }
}
