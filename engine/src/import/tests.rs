//! The limits, which are made small here. `tests/import` has the command and the constructs.

use serde_json::json;

use super::{Fault, Import, Importer, LIMITS, Limits, TextMateGrammar};

fn grammar(scope: &str, patterns: serde_json::Value) -> TextMateGrammar {
    let text = json!({ "scopeName": scope, "patterns": patterns }).to_string();
    TextMateGrammar::parse(scope, &text).unwrap()
}

/// A grammar that includes `source.small`, and `source.large` with 200 rules.
fn import(limits: Limits) -> Result<Import, Fault> {
    let rule = |word: String| json!({ "name": "keyword", "match": word });
    let includes = ["source.large", "source.small"].map(|scope| json!({ "include": scope }));
    let main = grammar("source.main", json!([includes[0], includes[1], rule("own".into())]));
    let importer = Importer::new(main).with_textmate(|scope| {
        let count = if scope == "source.large" { 200 } else { 1 };
        Some(grammar(scope, (0..count).map(|at| rule(format!("{}{at}x", &scope[7..]))).collect()))
    });
    Importer { limits, ..importer }.import()
}

#[test]
fn fewer_grammars_are_copied_where_a_limit_is_passed() {
    let copied = |limits| {
        let Import { text, warnings, .. } = import(limits).unwrap();
        assert!(text.contains(r#""own""#), "{text}");
        let copied = [r#""small0x""#, r#""large0x""#].map(|word| text.contains(word));
        let left_out = warnings.iter().filter(|it| it.diagnostic.message.contains("too much"));
        assert_eq!(left_out.count(), copied.iter().filter(|it| !**it).count());
        copied
    };
    assert_eq!(copied(LIMITS), [true, true]);
    assert_eq!(copied(Limits { copied_bytes: 1000, ..LIMITS }), [true, false]);
    assert_eq!(copied(Limits { result_bytes: 2000, ..LIMITS }), [true, false]);
    assert_eq!(copied(Limits { work: 2000, ..LIMITS }), [true, false]);
    assert_eq!(copied(Limits { result_bytes: 0, ..LIMITS }), [false, false]);
}

/// The import of the patterns `main`, with room for one copied rule. The grammar `other` has the
/// patterns `other`, and any other one a rule that matches its name.
fn with_room_for_one_rule(main: serde_json::Value, other: serde_json::Value) -> String {
    let importer = Importer::new(grammar("main", main)).with_textmate(|scope| {
        let own = if scope == "other" { other.clone() } else { json!([{ "match": scope }]) };
        Some(grammar(scope, own))
    });
    Importer { limits: Limits { copied_bytes: 60, ..LIMITS }, ..importer }.import().unwrap().text
}

fn includes(scopes: &[&str]) -> serde_json::Value {
    scopes.iter().map(|scope| json!({ "include": scope })).collect()
}

#[test]
fn a_grammar_that_is_included_often_is_copied_before_a_smaller_one() {
    let text = with_room_for_one_rule(includes(&["rare", "frequent", "frequent"]), includes(&[]));
    assert!(text.contains(r#""frequent""#) && !text.contains(r#""rare""#), "{text}");
}

#[test]
fn a_grammar_is_as_near_as_its_shortest_chain_of_includes() {
    // `near` is met through `other` first, since the own include of it lies deep.
    let deep = json!({ "patterns": [{ "patterns": [{ "include": "near" }] }] });
    let main = json!([{ "include": "other" }, deep]);
    let text = with_room_for_one_rule(main, includes(&["far", "far", "far", "near"]));
    assert!(text.contains(r#""near""#) && !text.contains(r#""far""#), "{text}");
}

#[test]
fn includes_among_equally_near_grammars_do_not_count() {
    let main = includes(&["other", "rare", "frequent", "frequent"]);
    let text = with_room_for_one_rule(main, includes(&["rare", "rare", "rare"]));
    assert!(text.contains(r#""frequent""#) && !text.contains(r#""rare""#), "{text}");
}

#[test]
fn too_much_work_on_the_grammar_itself_is_an_error() {
    assert_eq!(import(Limits { work: 3, ..LIMITS }).unwrap_err().code, "import-limit");
}
