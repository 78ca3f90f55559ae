//! Paths as Windows and its editors spell them, in a project whose files have CRLF.
#![cfg(windows)]

use serde_json::json;

use crate::support::{Buffer, Project, Server};

const GRAMMAR: &str = "files 'conf/*.toy'\r\n_ = /\\s+/\r\ntype = /[a-z]+/\r\n";

/// As VS Code writes it: `file:///c%3A/…`.
fn escaped_uri(project: &Project, name: &str) -> String {
    let uri = project.uri(name);
    let (drive, rest) = uri.strip_prefix("file:///").unwrap().split_once(':').unwrap();
    format!("file:///{}%3A{rest}", drive.to_lowercase())
}

#[test]
fn a_command_takes_a_path_with_either_slash_and_with_a_drive_in_either_case() {
    let project = Project::with_grammar(GRAMMAR);
    let whole = project.write("conf/a.toy", "x\r\n@\r\n").to_str().unwrap().to_owned();
    let lower_drive = whole[..1].to_lowercase() + &whole[1..];
    let verbatim = format!(r"\\?\{whole}");
    for path in [r"conf\a.toy", "conf/a.toy", r".\CONF\A.TOY", &whole, &lower_drive, &verbatim] {
        let run = project.run(&["lex", path, "--format=count"]);
        assert_eq!(run.stdout, "_ 2\ntype 1\nunmatched 1\n", "{path}: {}", run.stderr);
        run.says(1, &format!("{path}:2:1: error[unmatched]"));
    }
    project.run_with_input(&["lex", "-g", r".derilex\toy.dlx", "-"], "x").says(0, "");
}

#[test]
fn wildcards_are_expanded_in_paths_but_not_in_an_expression() {
    let project = Project::with_grammar(GRAMMAR);
    project.write("conf/a.toy", "x\r\n");
    project.write("conf/B.TOY", "xx\r\n");
    let run = project.run(&["grep", "/xx*/", r"conf\*.toy"]);
    assert_eq!(run.stdout, "conf\\B.TOY:xx\r\nconf\\a.toy:x\r\n", "{}", run.stderr);
    assert_eq!(project.run(&["lex", "conf/?.*", "--format=count"]).stdout, "_ 2\ntype 2\n");
    assert!(project.run(&["highlight", r"c*\a.toy"]).stdout.starts_with('x'));
    project.run(&["check", r".derilex\*.dlx", "--against", "conf/*"]).says(0, "");
    project.run(&["lex", "*.c"]).says(2, "no file matches *.c");
}

#[test]
fn a_grammar_that_is_open_under_an_escaped_drive_stands_in_for_its_file() {
    let project = Project::with_grammar(GRAMMAR);
    let mut server = Server::start(&project);
    let mut escaped = Buffer::open(&mut server, &escaped_uri(&project, "conf/a.toy"), "x\r\ny");
    let mut plain = Buffer::open(&mut server, &project.uri("conf/b.toy"), "z");
    assert_eq!(escaped.colours(&mut server), ["type:x", "type:y"]);

    let uri = escaped_uri(&project, ".derilex/toy.dlx");
    Buffer::open(&mut server, &uri, GRAMMAR).replace(&mut server, "type", "class");
    assert_eq!(escaped.colours(&mut server), ["class:x", "class:y"]);
    assert_eq!(plain.colours(&mut server), ["class:z"]);
    let place = json!({"uri": plain.uri, "position": plain.position(0)});
    let rule = &server.execute("derilex.explainToken", place).unwrap()["rule"];
    assert_eq!((&rule["uri"], &rule["range"]["start"]["line"]), (&json!(uri), &json!(2)));
}
