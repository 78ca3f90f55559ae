//! Several files and folders.

use super::json_lines;
use crate::support::{Project, TOY};

fn project() -> Project {
    let project = Project::with_grammar(TOY);
    for name in ["b.toy", "a/z.toy", "a/made.toy", "built/x.toy", "skip.toy", ".hidden/h.toy"] {
        project.write(&format!("src/{name}"), "if x\n");
    }
    project.write("src/.git/x.toy", "x");
    project.write("src/.gitignore", "built/\n");
    project.write("src/.ignore", "skip.toy\n");
    project.write("src/a/.gitignore", "made.*\n");
    project.write("src/notes.unknown", "if x\n");
    project.write("src/image.toy", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR if");
    project
}

#[track_caller]
fn lexed_files(project: &Project, args: &[&str]) -> Vec<String> {
    let run = project.run(&[&["lex", "--format=json"], args].concat());
    assert_eq!((run.code, &*run.stderr), (0, ""));
    let name = |token: &serde_json::Value| token["file"].as_str().unwrap().replace('\\', "/");
    json_lines(&run.stdout).iter().filter(|token| token["start"] == 0).map(name).collect()
}

#[test]
fn a_folder_gives_its_served_text_files_that_are_not_ignored() {
    let project = project();
    assert_eq!(lexed_files(&project, &["src"]), ["src/a/z.toy", "src/b.toy"]);
    assert_eq!(lexed_files(&project, &["src/skip.toy", "src/a"]), ["src/skip.toy", "src/a/z.toy"]);
    assert_eq!(lexed_files(&project, &["src", "--hidden"])[0], "src/.hidden/h.toy");
    assert_eq!(lexed_files(&project, &["src", "--no-ignore"]).len(), 5);
    let with_grammar = lexed_files(&project, &["src", "-g", "toy"]);
    assert_eq!(with_grammar, ["src/a/z.toy", "src/b.toy", "src/notes.unknown"]);

    let found = project.run(&["grep", "-n", "'if'", "src/a"]);
    assert_eq!(found.stdout.replace('\\', "/"), "src/a/z.toy:1:if x\n");
    assert_eq!(project.run(&["grep", "'if'", "src"]).stdout.lines().count(), 3);
    assert_eq!(project.run(&["grep", "'if'", "src", "--in=keyword"]).stdout.lines().count(), 2);

    project.write("other/a.unknown", "x");
    project.run(&["highlight", "other"]).says(2, "no text file that a grammar serves in other");
}

#[test]
fn a_gitignore_counts_only_inside_its_repository() {
    let project = project();
    project.write(".gitignore", "*\n");
    project.write("loose/a.toy", "if");
    assert_eq!(lexed_files(&project, &["loose"]), ["loose/a.toy"]);
    assert_eq!(
        lexed_files(&project, &["src", "--hidden"]),
        ["src/.hidden/h.toy", "src/a/z.toy", "src/b.toy"]
    );
}

#[test]
fn each_format_says_which_file_a_part_is_from() {
    let project = Project::with_grammar(TOY);
    project.write("a.toy", "if");
    project.write("b.toy", "\"\\n\"\n");
    let run = |args: &[&str]| project.run(&[args, &["a.toy", "b.toy"]].concat()).stdout;
    assert_eq!(run(&["highlight"]), "==> a.toy <==\nif\n\n==> b.toy <==\n\"\\n\"\n");
    let text = r#"a.toy:1:1      keyword "if"
b.toy:1:1      string "\"\\n\""
                 escape "\\n"
b.toy:1:5      _ "\n"
"#;
    assert_eq!(run(&["lex"]), text);
    assert_eq!(run(&["lex", "--format=count"]), "_ 1\nkeyword 1\nstring 1\n");
    let page = run(&["highlight", "--format=html"]);
    assert!(
        page.contains("</pre>\n<h2>b.toy</h2>\n<pre>") && page.ends_with("</html>\n"),
        "{page}"
    );
    assert_eq!(page.matches("<html>").count(), 1);
}

#[test]
fn the_worst_file_gives_the_exit_status_and_stops_no_other() {
    let project = Project::with_grammar(TOY);
    project.write("good.toy", "if");
    project.write("bad.toy", "\n @");
    project.write("a.unknown", "if");
    for (first, status, message) in [
        ("good.toy", 0, ""),
        ("bad.toy", 1, "bad.toy:2:2: error"),
        ("missing.toy", 2, "missing.toy cannot be read"),
        ("a.unknown", 2, "no grammar serves a.unknown"),
    ] {
        let run = project.run(&["highlight", first, "good.toy"]);
        run.says(status, message);
        assert!(run.stdout.ends_with("==> good.toy <==\nif"), "{}", run.stdout);
    }
    project.run(&["lex", "missing.toy", "bad.toy"]).says(2, "bad.toy:2:2: error");
}
