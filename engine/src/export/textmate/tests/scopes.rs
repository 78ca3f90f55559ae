//! Which scopes lie in which. `tests/export/shiki.test.mjs` shows what themes make of them.

use serde_json::{Value, json};

use super::Exported;
use crate::properties::Grammars;

fn patterns(source: &str) -> Value {
    Exported::unsearched(Grammars::new([("a", source)])).unwrap().result.json["patterns"].take()
}

#[test]
fn an_inner_label_does_not_lie_in_the_scope_of_its_token() {
    let rule = json!({
        "match": "(let )([a-z]+)(;)",
        "captures": {
            "1": { "name": "keyword.control.a" },
            "2": { "name": "variable.other.readwrite.a" },
            "3": { "name": "keyword.control.a" },
        },
    });
    assert_eq!(patterns("keyword = 'let ' (variable.declaration: /[a-z]+/) ';'"), json!([rule]));
}

#[test]
fn text_in_a_string_or_comment_is_known_as_such() {
    for (outer, inner, scopes) in [
        ("string", "escape", "string.quoted.a constant.character.escape.a"),
        ("regexp", "escape", "string.regexp.a constant.character.escape.a"),
        ("string", "variable", "inside.string.a variable.other.readwrite.a"),
        ("comment", "keyword", "inside.comment.a keyword.control.a"),
        ("comment", "string", "string.quoted.a"),
        ("heading", "escape", "constant.character.escape.a"),
    ] {
        let patterns = patterns(&format!("{outer} = '<' ({inner}: 'x')"));
        assert_eq!(patterns[0]["captures"]["2"]["name"], scopes);
    }
}

#[test]
fn an_escape_lies_in_the_string_that_its_mode_is() {
    let patterns = patterns("mode main as string {\n escape = 'x'\n punctuation = '{'\n}");
    assert_eq!(patterns[0]["name"], "string.quoted.a constant.character.escape.a");
    assert_eq!(patterns[1]["name"], "punctuation.a");
}
