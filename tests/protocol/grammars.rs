//! Finding grammars, and following them on disk.

use std::fs;

use serde_json::{Value, json};

use super::{follow_refreshes, take_errors};
use crate::support::{Buffer, Project, Server, words};

const GRAMMAR: &str = ".derilex/toy.dlx";

/// With `x` open and seen to have these colours.
fn start(project: &Project, colours: &[&str]) -> (Server, Buffer) {
    let mut server = Server::start(project);
    let mut buffer = Buffer::open(&mut server, &project.uri("deep/er/a.toy"), "x");
    assert_eq!(buffer.colours(&mut server), colours);
    (server, buffer)
}

#[test]
fn each_source_gives_way_to_the_next_when_it_is_deleted() {
    let project = Project::new();
    let sources = [
        ("flag.dlx", "type"),
        ("listed/a.dlx", "class"),
        ("deep/.derilex/b.DLX", "enum"),
        (".derilex/a.dlx", "macro"),
        ("../config/derilex/grammars/a.dlx", "string"),
    ];
    sources.iter().for_each(|(path, label)| drop(project.write(path, words("json", label))));
    let mut server = Server::spawn(&mut project.command(&["lsp", "--grammar", "flag.dlx"]));
    server.initialize(json!({
        "rootUri": project.uri(""),
        "capabilities": {"workspace": {"semanticTokens": {"refreshSupport": true}}},
        "initializationOptions": {"grammars": ["listed"]},
    }));
    let mut buffer = Buffer::open(&mut server, &project.uri("deep/er/a.json"), "null");
    assert_eq!(buffer.colours(&mut server), ["type:null"]);
    let next = sources.iter().map(|source| source.1).skip(1).chain(["constant"]);
    for ((path, _), label) in sources.iter().zip(next) {
        fs::remove_file(project.path(path)).unwrap();
        follow_refreshes(&mut server, &mut buffer, &[&format!("{label}:null")]);
    }
}

#[test]
fn within_a_source_globs_come_before_language_ids() {
    let project = Project::new();
    project.write(".derilex/a.dlx", "language a json\ntype = 'x'");
    project.write(".derilex/b.dlx", words("toy", "class"));
    let mut server = Server::start(&project);
    for (name, colour) in [("a.toy", "class:x"), ("a.json", "type:x")] {
        let mut buffer = Buffer::open_as(&mut server, &project.uri(name), "json", "x");
        assert_eq!(buffer.colours(&mut server), [colour]);
    }
}

#[test]
fn a_missing_option_is_pointed_out_and_used_once_it_exists() {
    let project = Project::new();
    let mut server = Server::spawn(&mut project.command(&["lsp", "--grammar", "new/g.dlx"]));
    server.initialize(json!({}));
    assert!(server.take_call("window/showMessage")["message"].to_string().contains("g.dlx"));
    let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), "x");
    assert!(buffer.colours(&mut server).is_empty());
    project.write("new/g.dlx", words("toy", "type"));
    server.eventually(|server| buffer.colours(server) == ["type:x"]);
}

#[test]
fn folders_can_come_go_and_come_again() {
    let project = Project::new();
    let (mut server, mut buffer) = start(&project, &[]);
    for folder in [".derilex", "deep/er/.derilex", "../config/derilex/grammars", ".derilex"] {
        for label in ["type", "class"] {
            project.write(&format!("{folder}/toy.dlx"), words("toy", label));
            follow_refreshes(&mut server, &mut buffer, &[&format!("{label}:x")]);
        }
        fs::remove_dir_all(project.path(folder)).unwrap();
        follow_refreshes(&mut server, &mut buffer, &[]);
    }
}

#[test]
fn files_and_folders_saved_by_rename() {
    let project = Project::with_grammar(&words("toy", "type"));
    let (mut server, mut buffer) = start(&project, &["type:x"]);
    for label in ["class", "enum"] {
        let new = project.write(".derilex/toy.tmp", words("toy", label));
        fs::rename(new, project.path(GRAMMAR)).unwrap();
        follow_refreshes(&mut server, &mut buffer, &[&format!("{label}:x")]);
    }
    project.write("new/toy.dlx", words("toy", "macro"));
    fs::rename(project.path(".derilex"), project.path("old")).unwrap();
    fs::rename(project.path("new"), project.path(".derilex")).unwrap();
    follow_refreshes(&mut server, &mut buffer, &["macro:x"]);
    project.write(GRAMMAR, words("toy", "string"));
    follow_refreshes(&mut server, &mut buffer, &["string:x"]);
}

#[test]
fn a_broken_file_shows_its_errors_and_its_last_version_stays() {
    let project = Project::with_grammar(&words("toy", "type"));
    let (mut server, mut buffer) = start(&project, &["type:x"]);
    let uri = project.uri(GRAMMAR);
    let broken: [&[u8]; 4] = [b"", b"files \"*.t", b"files \"*.toy\"\nclass = /[a-", b"\0\x01\x02"];
    for text in broken {
        fs::rename(project.write("next", text), project.path(GRAMMAR)).unwrap();
        assert_eq!(take_errors(&mut server, &uri)[0]["severity"], 1);
        assert_eq!(buffer.colours(&mut server), ["type:x"]);
    }
    server.backlog.clear();
    fs::rename(project.write("next", words("toy", "class")), project.path(GRAMMAR)).unwrap();
    assert_eq!(server.published(&uri, |_| true), [] as [Value; 0]);
    follow_refreshes(&mut server, &mut buffer, &["class:x"]);
}

#[test]
fn a_grammar_that_never_worked_still_claims_its_files() {
    let project = Project::with_grammar("files \"*.json\"\nnumber = nothing");
    let mut server = Server::start(&project);
    let mut buffer = Buffer::open(&mut server, &project.uri("a.json"), "1 @");
    assert!(buffer.colours(&mut server).is_empty() && buffer.diagnostics(&mut server).is_empty());
    let errors = take_errors(&mut server, &project.uri(GRAMMAR));
    assert_eq!(errors[0]["range"], super::range([1, 9], [1, 16]));
    buffer.close(&mut server);
    assert!(server.published(&project.uri(GRAMMAR), |_| true).is_empty());
}

#[cfg(target_os = "linux")]
mod linux {
    use std::os::unix::fs::symlink;
    use std::process::Command;

    use super::*;
    use crate::protocol::codes;

    #[test]
    fn links_are_followed_when_they_or_their_targets_change() {
        let project = Project::new();
        project.write("../elsewhere/one.txt", words("toy", "type"));
        fs::create_dir(project.path("../store")).unwrap();
        symlink("../store", project.path(".derilex")).unwrap();
        symlink("../elsewhere/one.txt", project.path(GRAMMAR)).unwrap();
        let (mut server, mut buffer) = start(&project, &["type:x"]);
        project.write("../elsewhere/one.txt", words("toy", "class"));
        follow_refreshes(&mut server, &mut buffer, &["class:x"]);
        fs::remove_file(project.path(GRAMMAR)).unwrap();
        symlink("../later/two.dlx", project.path(GRAMMAR)).unwrap();
        follow_refreshes(&mut server, &mut buffer, &[]);
        project.write("../later/two.dlx", words("toy", "enum"));
        follow_refreshes(&mut server, &mut buffer, &["enum:x"]);
        Buffer::open(&mut server, &project.uri("../later/two.dlx"), &words("toy", "macro"));
        assert_eq!(buffer.colours(&mut server), ["macro:x"]);
    }

    #[test]
    fn what_is_not_a_regular_file_is_passed_over() {
        let project = Project::with_grammar(&words("toy", "type"));
        assert!(
            Command::new("mkfifo").arg(project.path(".derilex/a.dlx")).status().unwrap().success()
        );
        project.write(".derilex/b.dlx/inner.dlx", words("toy", "class"));
        project.write(".derilex/.#toy.dlx", words("toy", "class"));
        project.write("deep/.derilex", words("toy", "class"));
        symlink("c.dlx", project.path(".derilex/c.dlx")).unwrap();
        symlink("/dev/zero", project.path(".derilex/d.dlx")).unwrap();
        start(&project, &["type:x"]);
        project.write("a.toy", "x");
        assert_eq!(project.run(&["lex", "a.toy", "--format", "count"]).stdout, "type 1\n");
    }

    #[test]
    fn an_unreadable_file_counts_as_broken() {
        let project = Project::with_grammar(&words("toy", "type"));
        let (mut server, mut buffer) = start(&project, &["type:x"]);
        // Permissions do not stop root; this is a regular file that fails to be read by anyone.
        symlink("/proc/self/mem", project.path(".derilex/z.dlx")).unwrap();
        let errors = take_errors(&mut server, &project.uri(".derilex/z.dlx"));
        assert_eq!(codes(&errors), ["unreadable-grammar"]);
        assert_eq!(buffer.colours(&mut server), ["type:x"]);
    }

    #[test]
    fn a_linked_grammar_keeps_its_name_when_it_is_opened_at_its_target() {
        let project = Project::new();
        let target = project.write("../store/other.dlx", "type = 'x'");
        fs::create_dir(project.path(".derilex")).unwrap();
        symlink(target, project.path(GRAMMAR)).unwrap();
        let mut server = Server::start(&project);
        let mut buffer = Buffer::open_as(&mut server, &project.uri("a.txt"), "toy", "x");
        Buffer::open(&mut server, &project.uri("../store/other.dlx"), "class = 'x'");
        assert_eq!(buffer.colours(&mut server), ["class:x"]);
        assert_eq!(own_grammars(&mut server), ["toy"]);
    }

    /// Hard links give one file two spellings, as a disk that ignores case does.
    #[test]
    fn a_grammar_opened_in_another_case_is_the_same_grammar() {
        let project = Project::new();
        let file = project.write(".derilex/Toy.dlx", words("toy", "type"));
        fs::create_dir(project.path(".Derilex")).unwrap();
        fs::hard_link(file, project.path(".Derilex/toy.dlx")).unwrap();
        let (mut server, mut buffer) = start(&project, &["type:x"]);
        Buffer::open(&mut server, &project.uri(".Derilex/toy.dlx"), &words("toy", "class"));
        assert_eq!(buffer.colours(&mut server), ["class:x"]);
        assert_eq!(own_grammars(&mut server), ["Toy"]);
        // Here case does count, so this one is a new file.
        Buffer::open(&mut server, &project.uri(".derilex/TOY.dlx"), &words("toy", "enum"));
        assert_eq!(own_grammars(&mut server), ["TOY", "Toy"]);
    }

    fn own_grammars(server: &mut Server) -> Vec<Value> {
        let all = server.request("derilex/grammars", Value::Null);
        let own = all.as_array().unwrap().iter().filter(|one| one["source"] != "bundled");
        own.map(|one| one["name"].clone()).collect()
    }
}
