//! How changes on disk are noticed: by watches, by polling, and with what held open.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use super::{follow_notices, follow_refreshes, grammar_for};
use crate::support::{Buffer, Project, Server, words};

const GRAMMAR: &str = ".derilex/toy.dlx";

/// Each inotify watch's number and inode. A watch that is removed and added gets a new number.
fn watches(server: &Server) -> BTreeSet<String> {
    let files = fs::read_dir(format!("/proc/{}/fdinfo", server.process_id())).unwrap();
    let texts: String =
        files.filter_map(|file| fs::read_to_string(file.ok()?.path()).ok()).collect();
    texts.lines().filter(|line| line.starts_with("inotify wd:")).map(String::from).collect()
}

fn open(project: &Project, server: &mut Server, colours: &[&str]) -> Buffer {
    let mut buffer = Buffer::open(server, &project.uri("deep/er/a.toy"), "x");
    assert_eq!(buffer.colours(server), colours);
    buffer
}

#[test]
fn only_the_folders_above_a_document_are_watched_and_a_save_leaves_the_watches_alone() {
    let project = Project::with_grammar(&words("toy", "type"));
    (0..50).for_each(|n| drop(project.write(&format!("deep/er/{n}/file"), "")));
    let mut server = Server::start_watching(&project, "events");
    let mut buffer = open(&project, &mut server, &["type:x"]);
    let expected = project.path("deep/er").ancestors().count() + 1;
    server.eventually(|server| watches(server).len() == expected);
    let before = watches(&server);
    for label in ["class", "enum"] {
        fs::rename(project.write("next", words("toy", label)), project.path(GRAMMAR)).unwrap();
        follow_refreshes(&mut server, &mut buffer, &[&format!("{label}:x")]);
    }
    assert_eq!(watches(&server), before);
    buffer.close(&mut server);
    server.eventually(|server| watches(server).is_empty());
}

#[test]
fn asking_about_a_project_watches_nothing_but_its_grammar_folder() {
    let project = Project::new();
    project.write("deep/er/a.toy", "");
    let (mut server, uri) = (Server::start(&project), project.uri("deep/er/a.toy"));
    // The second answer comes after all that the first has caused.
    assert_eq!([(); 2].map(|()| grammar_for(&mut server, &uri, "")), [Value::Null, Value::Null]);
    assert_eq!(watches(&server).len(), 0);
    project.write(GRAMMAR, words("toy", "type"));
    follow_notices(&mut server, &uri, |answer| answer["name"] == "toy");
    server.eventually(|server| watches(server).len() == 1);
}

#[test]
fn watches_alone_find_a_grammar_folder_inside_new_folders_every_time() {
    let project = Project::new();
    let mut server = Server::start_watching(&project, "events");
    let mut buffer = open(&project, &mut server, &[]);
    for round in 0..12 {
        for label in ["type", "class"] {
            project.write("deep/er/.derilex/toy.dlx", words("toy", label));
            follow_refreshes(&mut server, &mut buffer, &[&format!("{label}:x")]);
        }
        if round % 3 == 0 {
            fs::rename(project.path("deep"), project.path(&format!("old{round}"))).unwrap();
        } else {
            fs::remove_dir_all(project.path("deep")).unwrap();
        }
        // Without a wait, the new folders may get the old ones' inodes before the server looks.
        if round % 2 == 0 {
            follow_refreshes(&mut server, &mut buffer, &[]);
        }
    }
}

#[test]
fn polling_alone_notices_everything_and_holds_no_folder() {
    let project = Project::new();
    let mut server = Server::start_watching(&project, "poll");
    let mut buffer = open(&project, &mut server, &[]);
    for label in ["type", "enum"] {
        project.write(GRAMMAR, words("toy", label));
        follow_refreshes(&mut server, &mut buffer, &[&format!("{label}:x")]);
    }
    assert_eq!(watches(&server).len(), 0);
    fs::remove_dir_all(project.path(".derilex")).unwrap();
    follow_refreshes(&mut server, &mut buffer, &[]);
}

/// As on NFS, where a watch succeeds and stays silent: a write through a hard link in another
/// folder sends no event to the watched one.
#[test]
fn a_change_that_sends_no_event_is_noticed_though_its_size_and_time_are_the_same() {
    let project = Project::with_grammar(&words("toy", "type"));
    let link = project.write("../away/keep", "").with_file_name("link");
    fs::hard_link(project.path(GRAMMAR), &link).unwrap();
    let mut server = Server::start(&project);
    let mut buffer = open(&project, &mut server, &["type:x"]);
    // Until a file is three seconds old, it is read again whatever its stamp says.
    let written = fs::metadata(&link).unwrap().modified().unwrap();
    server.eventually(|_| written.elapsed().is_ok_and(|age| age.as_millis() > 4500));
    fs::write(&link, words("toy", "enum")).unwrap();
    fs::File::options().write(true).open(&link).unwrap().set_modified(written).unwrap();
    follow_refreshes(&mut server, &mut buffer, &["enum:x"]);
}

#[test]
fn a_server_with_no_watches_borrows_the_editors() {
    let project = Project::new();
    let watching = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    for (means, expected) in [("poll", vec![json!("**/*.{dlx,DLX}")]), ("events", vec![])] {
        let mut server = Server::spawn(project.command(&["lsp"]).env("DERILEX_WATCH", means));
        server.initialize(json!({"capabilities": watching}));
        server.request("shutdown", Value::Null);
        let glob = "/params/registrations/0/registerOptions/watchers/0/globPattern";
        let globs = server.backlog.iter().filter_map(|message| message.pointer(glob).cloned());
        assert_eq!(Vec::from_iter(globs), expected);
    }
    // No watch can see the user's folder appear, and this server does not poll.
    let mut server = Server::start_watching(&project, "events");
    let mut buffer = open(&project, &mut server, &[]);
    project.write("../config/derilex/grammars/toy.dlx", words("toy", "type"));
    server.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    assert_eq!(buffer.colours(&mut server), ["type:x"]);
}

/// Nothing watches the user's folder before it holds a grammar, and this server does not poll.
#[test]
fn opening_asking_and_pinning_read_the_disk_first() {
    for message in ["open", "ask", "pin"] {
        let project = Project::new();
        let mut server = Server::start_watching(&project, "events");
        let uri = open(&project, &mut server, &[]).uri;
        project.write("../config/derilex/grammars/toy.dlx", words("toy", "type"));
        match message {
            "open" => drop(open(&project, &mut server, &["type:x"])),
            "ask" => assert_eq!(grammar_for(&mut server, &uri, "")["name"], "toy"),
            _ => drop(
                server
                    .execute("derilex.useGrammar", json!({"uri": uri, "grammar": "toy"}))
                    .unwrap(),
            ),
        }
    }
}
