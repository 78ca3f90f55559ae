//! `derilex import` as a command. `tests/import/run` compares its results with vscode-textmate.

use crate::support::Project;

const JSON: &str = r##"{
  "name": "Rover", "scopeName": "source.rover", "fileTypes": ["rover", "Roverfile"],
  "firstLineMatch": "^#!.*rover",
  "patterns": [
    { "comment": "Orders", "name": "keyword.control.rover", "match": "\\b(go|turn)\\b" },
    { "include": "#text" }
  ],
  "repository": { "text": { "name": "string.quoted.rover", "begin": "<", "end": ">" } }
}"##;

const PLIST: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0"><dict>
  <key>name</key><string>Rover</string>
  <key>scopeName</key><string>source.rover</string>
  <key>fileTypes</key><array><string>rover</string><string>Roverfile</string></array>
  <key>firstLineMatch</key><string>^#!.*rover</string>
  <key>patterns</key><array>
    <!-- Orders -->
    <dict>
      <key>name</key><string>keyword.control.rover</string>
      <key>match</key><string>\b(go|turn)\b</string>
    </dict>
    <dict><key>include</key><string>#text</string></dict>
  </array>
  <key>repository</key><dict><key>text</key><dict>
    <key>name</key><string>string.quoted.rover</string>
    <key>begin</key><string>&lt;</string><key>end</key><string>&gt;</string>
  </dict></dict>
</dict></plist>"#;

const YAML: &str = r"name: Rover
scopeName: source.rover
fileTypes: [rover, Roverfile]
firstLineMatch: '^#!.*rover'
repository:
  text: { name: string.quoted.rover, begin: '<', end: '>' }
patterns:
  # Orders
  - name: keyword.control.rover
    match: \b(go|turn)\b
  - include: '#text'
";

const ROVER: &str = r##"# Imported from the TextMate grammar rover, whose licence it keeps.
# It puts no squiggle on a document. To turn them on, remove a mode's `else skip`, which passes over
# text that no rule matches, or its `unclosed ok`; or end a rule in `-> error "MESSAGE"`.

language rover
files "*.rover" "Roverfile" "*.Roverfile"
firstline "#!" /.*/ "rover"

first wins
# Orders
keyword.control = ("go" | "turn") not after /\w/ not before /\w/
include text
else skip

mode text {
  string.quoted = "<" -> push in_text
}

mode in_text as string.quoted {
  first wins
  string.quoted = ">" -> pop
  unclosed ok
  else skip
}
"##;

fn including(scope: &str) -> String {
    format!(
        r#"{{ "scopeName": "text.page",
              "patterns": [{{ "begin": "<", "end": ">", "patterns": [{{ "include": "{scope}" }}] }}] }}"#
    )
}

#[test]
fn three_formats_give_one_grammar() {
    for source in [JSON, PLIST, YAML] {
        let project = Project::new();
        project.write("rover", source);
        let run = project.run(&["import", "rover", "--deny-warnings"]);
        assert_eq!((run.code, &*run.stdout, &*run.stderr), (0, ROVER, ""));
    }
}

#[test]
fn nothing_is_replaced_without_force() {
    let project = Project::new();
    project.write("rover", JSON);
    let kept = project.write(".derilex/rover.dlx", "mine");
    project.run(&["import", "rover", "-o", ".derilex"]).says(2, "--force");
    assert_eq!(std::fs::read_to_string(&kept).unwrap(), "mine");
    assert_eq!(project.run(&["import", "rover", "-o", ".derilex", "--force"]).code, 0);
    project.write("script", "#!/bin/rover\ngo @ <open");
    let lexed = project.run(&["lex", "script"]);
    assert!(lexed.code == 0 && lexed.stdout.contains(r#"keyword.control "go""#), "{lexed:?}");
}

#[test]
fn an_approximation_is_a_warning_and_a_comment() {
    let project = Project::new();
    project.write("a.yaml", "patterns:\n  - name: string\n    match: (\\w+) \\1\n");
    let run = project.run(&["import", "a.yaml", "--deny-warnings"]);
    run.says(1, "a.yaml:3:5: warning[inexact-import]: a back-reference");
    assert!(
        run.stdout
            .contains("# inexact: a back-reference matches whatever its group could\nstring =")
    );
}

#[test]
fn a_short_approximation_goes_before_an_unreadable_translation() {
    let project = Project::new();
    project.write("a.yaml", "patterns:\n  - name: keyword\n    match: \\bfrom\\b.*?\\bas\\b\n");
    let run = project.run(&["import", "a.yaml"]);
    run.says(0, "a lazy repetition takes the longest run");
    assert!(run.stdout.split_once("keyword =").unwrap().1.len() < 170, "{}", run.stdout);
}

#[test]
fn a_difference_is_reported_only_where_the_regex_has_it() {
    let captures = "captures: { 1: { name: keyword } }";
    let guest = "captures: { 1: { patterns: [{ name: keyword, match: '(?<==)a' }] } }";
    for (regex, more, message) in [
        ("a?(ab)?", "", Some("a repetition gives way")),
        (r#""([^"]|\\")*""#, "", Some("a repetition gives way")),
        (r"\d+\.?\d*(.*)=(.*)", "", None),
        (r#""(\\.|[^"])*""#, "", Some("a backslash always escapes")),
        (r#""(\\.|[^"\\])*""#, "", None),
        ("(a|b)+", captures, Some("a repeated capture")),
        ("((a|b)+)", captures, None),
        ("=([a-z]+)", guest, Some("cannot look behind its start")),
        (":([a-z=]+)", guest, None),
    ] {
        let project = Project::new();
        project
            .write("a.yaml", format!("patterns:\n - {{ name: string, match: '{regex}', {more} }}"));
        let run = project.run(&["import", "a.yaml", "--deny-warnings"]);
        match message {
            Some(message) => {
                run.says(1, message);
                assert!(run.stdout.contains(message), "{run:?}");
            }
            None => assert_eq!((run.code, &*run.stderr), (0, ""), "{regex}"),
        }
    }
    let project = Project::new();
    project.write("a.yaml", "injectionSelector: L:comment\npatterns: [{ match: a }]");
    project.run(&["import", "a.yaml"]).says(0, "a.yaml:1:1: warning[inexact-import]: this grammar");
}

#[test]
fn check_still_finds_the_faults_of_the_original() {
    let project = Project::new();
    let rules = ["if|do", "(if)|(else)", "do"]
        .map(|it| format!(" - {{ match: '{it}', captures: {{ 1: {{ name: string }} }} }}\n"));
    project.write("a.yaml", format!("patterns:\n{}", rules.concat()));
    project.run(&["import", "a.yaml", "-o", "a.dlx"]);
    let run = project.run(&["check", "a.dlx"]);
    for code in ["dead-label", "unreachable-rule"] {
        assert!(run.stdout.contains(code) || run.stderr.contains(code), "{code}: {run:?}");
    }
}

#[test]
fn a_mode_is_written_only_where_one_is_needed() {
    let project = Project::new();
    let source = "patterns:
      - { name: comment, begin: '#', end: $ }
      - { name: string, begin: '<', end: '>' }
      - { name: string, begin: 'r<', end: '>' }";
    project.write("a.yaml", source);
    let text = project.run(&["import", "a.yaml"]).stdout;
    assert!(text.contains("\ncomment = \"#\" /.*/\n"), "{text}");
    assert_eq!((text.matches("\nmode ").count(), text.matches("push in_string\n").count()), (1, 2));
}

#[test]
fn an_included_grammar_is_copied_or_else_used() {
    let project = Project::new();
    project.write("page.json", including("source.rover"));
    project.write("others/notes.json", "not a grammar");
    project.write("others/deep/rover.tmLanguage", PLIST);
    let copied = project.run(&["import", "page.json", "--with", "others", "--deny-warnings"]);
    assert!(copied.code == 0 && copied.stdout.contains("mode rover_text {"), "{copied:?}");
    project.run(&["import", "page.json"]).says(0, "`source.rover` was not given");

    project.write("page.json", including("source.js"));
    project.run(&["import", "page.json", "-o", "page.dlx"]).says(0, "`javascript` is used");
    let lexed = project.run_with_input(&["lex", "-g", "page.dlx", "-"], "<if \"a> if");
    assert_eq!((lexed.code, lexed.stdout.matches("keyword").count()), (0, 1), "{lexed:?}");
}

#[test]
fn a_used_grammar_that_can_get_no_text_gets_no_rule() {
    let project = Project::new();
    project.write("a.yaml", "patterns: [{ name: string, match: '.*' }, { include: source.js }]");
    let text = project.run(&["import", "a.yaml"]).stdout;
    assert!(text.contains("string = ") && !text.contains("(in javascript"), "{text}");
}

#[test]
fn a_broken_or_huge_input_is_an_error_with_its_place() {
    let doubling = (1..40).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}]\n", n - 1));
    let aliases = "a0: &a0 [text]\n".to_owned() + &String::from_iter(doubling);
    for (source, message) in [
        ("{\n \"patterns\": [,]}", "g:2:15: error[invalid-textmate]: this is not JSON"),
        ("<plist><dict>\n<key>a</key></dict>", "g:2:6: error[invalid-textmate]: this key has no"),
        ("patterns:\n - a: b\n  c", "error[invalid-textmate]: this is not YAML"),
        ("{}", "g:1:1: error[invalid-textmate]: this is not a TextMate grammar"),
        ("patterns:\n - match: (a", "g:2:4: error[invalid-textmate]: this `match` is no regex"),
        ("patterns: a", "g:1:1: error[invalid-textmate]: `patterns` must be a list"),
        (&"[".repeat(100_000), "g:1:122: error[import-limit]"),
        (&aliases, "error[import-limit]: a TextMate grammar can have up to 16 MiB"),
    ] {
        let project = Project::new();
        project.write("g", source);
        project.run(&["import", "g"]).says(2, message);
    }
}

#[test]
fn the_originals_text_stays_text() {
    let project = Project::new();
    let source = r#"{ "name": "a\nuse b", "comment": "c\ruse d\u001b", "fileTypes": ["\"e"],
                      "patterns": [{ "name": "string.f=\"g\"", "match": "[/\"']+\u0001" }] }"#;
    project.write("g.json", source);
    let run = project.run(&["import", "g.json"]);
    assert!(!run.stdout.contains(|c: char| c.is_control() && c != '\n'), "{run:?}");
    project.write("g.dlx", run.stdout);
    assert_eq!(project.run(&["check", "g.dlx", "--deny-warnings"]).code, 0);
}
