//! `derilex export`: its files, streams and exit statuses. `run`, beside this file, tests what it
//! writes in the real engines.

mod again;
mod privacy;

use std::fs;
use std::io::{Cursor, Read};

use serde_json::Value;

use crate::support::Project;

const EXACT: &str = "language toy\nfiles '*.toy'\nkeyword = 'if'\nvariable = /[a-z]+/\n";
const INEXACT: &str = "function = /[a-z]+/ before /\\s*\\(/\n";

fn export<'a>(grammar: &'a str, to: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&["export", grammar, "--to", to], more].concat()
}

#[test]
fn a_grammar_is_printed_or_written_and_nothing_is_replaced() {
    let project = Project::with_grammar(EXACT);
    for (to, file) in [("textmate", "out/toy.json"), ("pygments", "out/toy.py")] {
        let printed = project.run(&export("toy", to, &["--deny-warnings"]));
        assert_eq!((printed.code, &*printed.stderr), (0, ""));
        assert_eq!(project.run_with_input(&export("-", to, &[]), EXACT).stdout, printed.stdout);

        project.write(file, "mine");
        project.run(&export("toy", to, &["-o", file])).says(2, "already exists");
        assert_eq!(fs::read_to_string(project.path(file)).unwrap(), "mine");
        let written = project.run(&export("toy", to, &["-o", file, "--force"]));
        assert_eq!((written.code, &*written.stdout), (0, ""));
        assert_eq!(fs::read_to_string(project.path(file)).unwrap(), printed.stdout);
    }
}

#[test]
fn a_refusal_leaves_a_folder_as_it_was() {
    let project = Project::with_grammar(EXACT);
    project.write("out/language-configuration.json", "{}");
    project.run(&export("toy", "vscode", &["-o", "out"])).says(2, "language-configuration.json");
    assert_eq!(fs::read_dir(project.path("out")).unwrap().count(), 1);
}

#[test]
fn an_archive_holds_the_folder_and_always_has_the_same_bytes() {
    let project = Project::with_grammar(EXACT);
    let options = ["--publisher", "me", "--package-version", "2.0.1", "--format", "json", "-o"];
    for path in ["a.vsix", "b.vsix", "folder"] {
        let run = project.run(&export("toy", "vscode", &[&options[..], &[path]].concat()));
        let summary =
            r#"{"id":"me.toy-language","language":"toy","version":"2.0.1","warnings":[]}"#;
        assert_eq!((run.code, run.stdout.trim_end()), (0, summary));
    }
    let [one, other] = ["a.vsix", "b.vsix"].map(|path| fs::read(project.path(path)).unwrap());
    assert!(one == other);
    let mut archive = zip::ZipArchive::new(Cursor::new(one)).unwrap();
    for path in ["package.json", "syntaxes/toy.tmLanguage.json", "derilex/toy.dlx"] {
        let mut text = String::new();
        archive.by_name(&format!("extension/{path}")).unwrap().read_to_string(&mut text).unwrap();
        assert_eq!(text, fs::read_to_string(project.path("folder").join(path)).unwrap());
    }
}

#[test]
fn a_warning_is_on_its_rule_in_its_own_file() {
    let project = Project::with_grammar("use calls\ninclude calls");
    project.write(".derilex/calls.dlx", format!("# Calls.\n{INEXACT}"));
    let run = project.run(&export("toy", "textmate", &[]));
    run.says(0, "calls.dlx:2:1: warning[inexact-export]: TextMate cannot see the next line");
    run.says(0, "= witness: ");
    let denied = project.run(&export("toy", "textmate", &["--deny-warnings"]));
    assert_eq!((denied.code, &denied.stdout), (1, &run.stdout));
    assert_eq!(project.run(&export("toy", "pygments", &["--deny-warnings"])).code, 0);

    let run = project.run(&export("toy", "textmate", &["-o", "a.json", "--format", "json"]));
    let warning = &serde_json::from_str::<Value>(&run.stdout).unwrap()["warnings"][0];
    assert_eq!((&warning["line"], &warning["code"]), (&2.into(), &"inexact-export".into()));
    assert!(warning["witness"].as_str().unwrap().contains("\n("), "{warning}");
}

#[test]
fn a_name_that_means_a_plist_gets_one() {
    let project = Project::with_grammar(&format!("{EXACT}operator = '<&>'"));
    let json: Value =
        serde_json::from_str(&project.run(&export("toy", "textmate", &[])).stdout).unwrap();
    for path in ["toy.tmLanguage", "toy.PLIST"] {
        project.run(&export("toy", "textmate", &["-o", path])).says(0, "");
        let file = fs::File::open(project.path(path)).unwrap();
        assert_eq!(plist::from_reader_xml::<_, Value>(file).unwrap(), json);
    }
}

#[test]
fn names_and_globs_that_pygments_will_not_use_are_warned_of() {
    let project = Project::with_grammar("\nlanguage Nix\nfiles '*.{nix,mine}' 'conf/*.x'\n_ = any");
    let run = project.run(&export("toy", "pygments", &["--deny-warnings"]));
    run.says(1, "toy.dlx:2:1: warning[inexact-export]: Pygments has a lexer of its own");
    for part in ["for `nix`\n  ask for this one as `nix-derilex`", "for `*.nix`", "use `conf/*.x`"]
    {
        run.says(1, part);
    }
    assert!(run.stdout.contains(r#"aliases = ["nix", "nix-derilex"]"#), "{}", run.stdout);
    project.write(".derilex/toy.dlx", "language moon mine\n_ = any");
    project.run(&export("toy", "pygments", &[])).says(0, "`moon`\n  ask for this one as `mine`");
}

#[test]
fn what_cannot_be_done_is_said() {
    let project = Project::with_grammar(EXACT);
    project.write("bad.dlx", "number = nothing");
    for (args, message) in [
        (export("toy", "vscode", &[]), "--output"),
        (export("toy", "vscode", &["-o", "-"]), "cannot be standard output"),
        (export("toy", "textmate", &["-o", "-", "--format", "json"]), "cannot be standard output"),
        (export("toy", "emacs", &[]), "possible values"),
        (export("nonsense", "textmate", &[]), "no grammar is named `nonsense`"),
        (export("bad.dlx", "pygments", &[]), "bad.dlx:1:10: error"),
        (export("toy", "vscode", &["-o", "a.vsix", "--publisher", "a b"]), "a publisher is"),
        (export("toy", "pygments", &["-o", "a", "--package-version", "1"]), "three numbers"),
        (export("toy", "pygments", &["-o", "bad.dlx/a.py"]), "cannot write bad.dlx/a.py"),
    ] {
        let run = project.run(&args);
        run.says(2, message);
        assert_eq!(run.stdout, "");
    }
}
