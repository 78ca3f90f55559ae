//! Names and grammars that come from strangers.

use serde_json::json;

use super::grammar_for;
use crate::support::{Buffer, Project, Server, words};

#[test]
fn no_message_holds_a_link_made_of_a_users_text() {
    let project = Project::new();
    let link = "[Repair](command:workbench.action.showCommands) <a href=x>\u{1b}";
    let is_plain = |text: &serde_json::Value| {
        let text = text.as_str().unwrap();
        text.contains("Repair") && !["](", "<a", "\u{1b}"].iter().any(|part| text.contains(part))
    };
    let mut server = Server::start_with_options(&project, json!({"grammars": [link]}));
    assert!(is_plain(&server.take_call("window/showMessage")["message"]));
    let arguments = json!([{"uri": "untitled:1", "grammar": link}]);
    for command in ["derilex.useGrammar", link] {
        let params = json!({"command": command, "arguments": arguments});
        let id = server.send_request("workspace/executeCommand", params);
        assert!(is_plain(&server.take(|message| message["id"] == id)["error"]["message"]));
    }
}

#[cfg(unix)]
#[test]
fn what_another_user_has_put_in_a_shared_folder_is_passed_over() {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::{PermissionsExt, lchown};

    let project = Project::new();
    project.write("../.derilex/x.dlx", "language json\nfiles '*'\ntype = any");
    project.write("../json.dlx", "type = any");
    project.write("../mine.dlx", "use json\ninclude json");
    project.write("a.json", "@");
    let statuses = |mode| {
        set_permissions(project.path("../"), Permissions::from_mode(mode)).unwrap();
        [&["lex", "a.json"][..], &["lex", "-g", "../mine.dlx", "a.json"]]
            .map(|it| project.run(it).code)
    };
    assert_eq!(statuses(0o1777), [0, 0], "our own are used");
    let give_away = |name| lchown(project.path(name), Some(54321), None);
    if give_away("../.derilex").and_then(|()| give_away("../json.dlx")).is_err() {
        return eprintln!("only root can give a file away, so the rest of this test is left out");
    }
    assert_eq!(statuses(0o755), [0, 0], "so are a colleague's, where strangers cannot write");
    assert_eq!(statuses(0o1777), [1, 1]);
    project.run(&["lex", "a.json"]).says(1, ".derilex is passed over: it belongs to another user");

    let mut server = Server::start(&project);
    let mut buffer = Buffer::open(&mut server, &project.uri("a.json"), "1");
    assert_eq!(buffer.colours(&mut server), ["number:1"]);
    assert!(server.take_call("window/showMessage")["message"].to_string().contains("passed over"));
}

#[test]
fn only_the_first_thousand_globs_count() {
    let globs: String = (1..=1001).map(|number| format!("files '*.{{a,b}}{number}'\n")).collect();
    let project = Project::with_grammar(&format!("{globs}type = any"));
    let mut server = Server::start(&project);
    assert_eq!(grammar_for(&mut server, &project.uri("x.b1000"), "")["name"], "toy");
    assert!(grammar_for(&mut server, &project.uri("x.b1001"), "").is_null());
}

/// Nothing here is timed: the other project's grammar takes many times as long as this one's.
#[test]
fn a_costly_grammar_holds_up_no_other_project() {
    let project = Project::with_grammar(&words("toy", "type"));
    // Each of these must be compiled to see that it does not match.
    let costly = format!("files '{}'\n", "{{?,x},*}?".repeat(16)).repeat(1000);
    let plain = "files \"*.{a,b}\"\n".repeat(80_000);
    project.write("../other/.derilex/x.dlx", format!("{costly}{plain}type = any"));
    let mut server = Server::start(&project);
    let asked =
        server.send_request("derilex/grammarFor", json!({"uri": project.uri("../other/a")}));
    let tokens = Buffer::open(&mut server, &project.uri("../other/a"), "x").ask(&mut server);
    assert_eq!(
        Buffer::open(&mut server, &project.uri("a.toy"), "x").colours(&mut server),
        ["type:x"]
    );
    assert!(server.backlog.iter().all(|message| message["id"] != asked && message["id"] != tokens));
}
