//! Brackets, folds and outlines of small texts.

use std::ops::Range;

use super::{document, streamed_report};
use crate::budget::NEVER_INTERRUPTED;
use crate::structure::{Partners, Structure};

pub(super) const CODE: &str = r##"
_           = /\s+/
comment     = "#" /.*/ | "/*" until "*/"
keyword     = /do|if|else|end/i
keyword     = "fn " (function.declaration: /[a-z]+/)
keyword     = "class " (class.declaration: /[a-z]+/)
keyword     = "let " (variable.definition: /[a-z]+/)
variable    = /[a-z]+/
property    = /"[^"\n]*"/ before ":"
_           = "." (property: /[a-z]+/)
constant    = "'" any "'" | '\' any
string      = '"' ((escape: '\' any) | /[^"\\]/)* '"'
string      = "`" -> push template
operator    = "<" | ">" | "->"
punctuation = /[()\[\]{}:,]+/
tag         = "@+" -> embed main until "@-"
tag         = "@-"

mode template as string {
  string      = "`" -> pop
  punctuation = "${" -> push code
  else skip
}

mode code as _ {
  punctuation = "}" -> pop
  include main
}
"##;

pub(super) const DECLARED: &str = r#"
brackets "(" ")"
brackets "[" "]"
brackets "{" "}"
brackets "<" ">"
brackets "do" "end"
brackets "if" "end"
brackets "if" "else"
brackets "else" "end"
"#;

pub(super) const NOTES: &str = r##"
heading  = ^ /#+ .*|=+|-+/ $
heading  = ^ (punctuation: "!") /.*/
_        = any
"##;

/// `text`, with `«»` around each error.
fn errors(text: &str) -> String {
    let source = format!("{DECLARED}{CODE}");
    let report = Structure::default().report(&mut document(&source, text), &NEVER_INTERRUPTED);
    assert_eq!(report, Some(streamed_report(&source, text)));
    let mut marked = text.to_owned();
    for found in report.unwrap().diagnostics.iter().rev() {
        marked.insert(found.range.end, '»');
        marked.insert(found.range.start, '«');
    }
    marked
}

#[test]
fn only_real_brackets_need_partners() {
    for text in [
        "{ # }\n \"(\\(\" /* ] */ }",
        "{\"a}\": '(' \\[ }",
        "`( ${ [`)`] } {`",
        "<a -> b>",
        "DO endless a.end if else End end",
        "([{}]),([])",
    ] {
        assert_eq!(errors(text), text);
    }
}

#[test]
fn the_error_is_on_the_bracket_that_is_wrong() {
    for marked in [
        "«(»",
        "a «end»",
        "( { «(» } )",
        "( { «)» } )",
        "{ «(» «]» }",
        "( «[» ) «]»",
        "«if» ( )",
        "( @+ «{» @- «}» )",
        "( @+ «)» @- )",
    ] {
        assert_eq!(errors(&marked.replace(['«', '»'], "")), marked);
    }
}

#[test]
fn messages_name_the_partner() {
    let report = streamed_report(&format!("{DECLARED}{CODE}"), "end (");
    let messages = Vec::from_iter(report.diagnostics.iter().map(|found| found.message.as_str()));
    assert_eq!(
        messages,
        ["this `end` has no `do` or `if` or `else` to close", "this `(` is never closed by `)`"]
    );
    assert!(report.has_errors && report.diagnostics[0].code == "unpaired-bracket");
}

#[test]
fn errors_share_the_limit_with_those_of_the_lexer() {
    let report = streamed_report(&format!("{DECLARED}{CODE}"), &") % ".repeat(120));
    assert_eq!(report.diagnostics.len(), 100);
    let last = &report.diagnostics[99];
    assert!(last.range.start == 198 && last.message.ends_with("(and 140 more after this one)"));
}

#[test]
fn brackets_that_are_not_declared_give_no_errors() {
    let report = Structure::default().report(&mut document(CODE, "( }"), &NEVER_INTERRUPTED);
    assert_eq!(report.unwrap().diagnostics, []);
}

#[test]
fn surroundings() {
    let text = "a { # }\n  f(\"(\", [b)\n\"c\nd\" }";
    let (mut structure, mut document) = (Structure::default(), document(CODE, text));
    let mut at = |offset| {
        let found = structure.surroundings(&mut document, offset, &NEVER_INTERRUPTED).unwrap();
        let side = |side: Option<Range<usize>>| side.map_or("?".into(), |it| it.start.to_string());
        let pair = |it: Partners| format!("{}-{}", side(it.open), side(it.close));
        let pairs = [found.at, found.next, found.enclosing].map(|it| it.map_or(".".into(), pair));
        format!("{} {}", pairs.join(" "), found.in_literal)
    };
    assert_eq!(at(0), ". 2-27 . false");
    assert_eq!(at(2), "2-27 2-27 . false");
    assert_eq!(at(6), ". . 2-27 false");
    assert_eq!(at(13), ". 17-? 11-19 false");
    assert_eq!(at(18), ". 11-19 17-? false");
    assert_eq!(at(20), ". . 2-27 false");
    assert_eq!(at(27), "2-27 2-27 2-27 true");
    assert_eq!(at(28), ". . . true");
}

fn folds(source: &str, text: &str, limit: usize) -> String {
    let found = Structure::default().folds(&mut document(source, text), limit, &NEVER_INTERRUPTED);
    let found = found.unwrap().into_iter().map(|fold| {
        format!("{}-{}{}", fold.first_line, fold.last_line, if fold.is_comment { "c" } else { "" })
    });
    found.collect::<Vec<_>>().join(" ")
}

#[test]
fn what_folds() {
    let indented = r#"
        _        = /[ \n]/
        variable = /[a-z]+/
        operator = ":" $ -> push block
        mode block {
          on ^ before /\S/ -> pop
          unclosed ok
          include main
        }"#;
    for (source, text, expected) in [
        (CODE, "a {\nb\n} c {\nd\n\n}", "0-1 2-4"),
        (CODE, "f({\na\n}, [\nb])\n{\n}", "0-3 2-3"),
        (CODE, "f(a,\nb,\nc) {\nd\n}", "0-1 2-3"),
        (CODE, "{\n# }\n\"}\"\n}", "0-2"),
        (CODE, "{\n(\na\n}", "0-2"),
        (CODE, "# a\n  # b\n\n# c\na # d\n# e\n# f", "0-1c 5-6c"),
        (CODE, "/* a\nb\n*/\na \"b\nc\n\"", "0-2c 3-5"),
        (CODE, "`a\n${\nb\n}\n`\n`\nc\n\n", "0-4 1-2 5-6"),
        (CODE, "@+\na {\nb\n@-\n}", "0-2"),
        (indented, "a:\n b\n c\n\nd:\n e\n", "0-2 4-5"),
        (NOTES, "# a\nx\n## b\ny\n\n# c\n# d\nz\n", "0-3 2-3 6-7"),
    ] {
        for line_break in ["\n", "\r\n"].into_iter().take(if source == indented { 1 } else { 2 }) {
            assert_eq!(folds(source, &text.replace('\n', line_break), 99), expected, "{text:?}");
        }
    }
}

#[test]
fn a_limit_keeps_the_outer_folds() {
    assert_eq!(folds(CODE, &"{\n{\na\n}\n}\n".repeat(2), 3), "0-3 1-2 5-8");
}

/// Each symbol with a dot for each level, and the lines of its range.
fn outline(source: &str, text: &str) -> Vec<String> {
    let found = Structure::default().outline(&mut document(source, text), 99, &NEVER_INTERRUPTED);
    let line = |offset| text[..offset].matches('\n').count();
    let found = found.unwrap().into_iter().map(|it| {
        format!(
            "{}{} {}-{}",
            ".".repeat(it.depth),
            it.name,
            line(it.range.start),
            line(it.range.end)
        )
    });
    found.collect()
}

#[test]
fn declarations_nest_by_brackets_or_indent() {
    let text = "fn a(let b,\n let c) {\n let d\n}\nfn e()\n{\n let f # let g\n}\nlet h";
    assert_eq!(
        outline(CODE, text),
        ["a 0-3", ".b 0-0", ".c 1-1", ".d 2-2", "e 4-7", ".f 6-6", "h 8-8"]
    );
    let text = "class a:\n  fn b():\n    x\n  fn c():\nfn d():";
    assert_eq!(outline(CODE, text), ["a 0-3", ".b 1-1", ".c 3-3", "d 4-4"]);
}

#[test]
fn headings_nest_by_level() {
    let text = "# C#\n### b ##\n## c\nx\n\nTitle\n=====\nPart\n---\n!d\n# \n";
    assert_eq!(
        outline(NOTES, text),
        ["C# 0-3", ".b 1-1", ".c 2-3", "Title 5-8", ".Part 7-8", "d 9-10"]
    );
}
