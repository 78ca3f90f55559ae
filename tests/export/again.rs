//! Exporting where there are files already: nothing of the author's is lost, and nothing is added.

use std::fs;

use serde_json::{Value, json};

use super::{EXACT, export};
use crate::support::Project;

fn read(project: &Project, name: &str) -> String {
    fs::read_to_string(project.path(name)).unwrap()
}

fn edit(project: &Project, name: &str, replacements: &[(&str, &str)]) {
    let text = replacements.iter().fold(read(project, name), |text, (old, new)| {
        assert!(text.contains(old), "{name} has no {old}: {text}");
        text.replacen(old, new, 1)
    });
    project.write(name, text);
}

fn files_in(project: &Project, folder: &str) -> Vec<String> {
    let root = project.path(folder);
    let walk =
        ignore::WalkBuilder::new(&root).standard_filters(false).sort_by_file_name(Ord::cmp).build();
    let paths = walk.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file());
    paths
        .map(|path| path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/"))
        .collect()
}

#[test]
fn an_extension_follows_its_grammar_and_keeps_its_author_s_work() {
    let project = Project::new();
    project.write("old.dlx", "number = /[0-9]+/");
    project.write(
        "g.dlx",
        "language toy\nfiles '*.toy' '*.gone'\nuse old\ninclude old\ncomment = '#' /.*/",
    );
    let again = |more: &[&str]| {
        let run =
            project.run(&export("g.dlx", "vscode", &[&["-o", "ext", "--force"], more].concat()));
        run.says(0, "");
        run.stdout
    };
    again(&["--publisher", "me"]);
    project.write("ext/README.md", "Mine.");
    project.write("ext/snippets.json", "{}");
    project.write("ext/derilex/mine.dlx", "_ = any");
    edit(
        &project,
        "ext/package.json",
        &[
            ("{", "{\n  \"icon\": \"icon.png\","),
            ("\"0.1.0\"", "\"1.4.0\""),
            ("\"toy language\"", "\"The Toy\""),
            (
                "\"contributes\": {",
                "\"contributes\": {\n    \"snippets\": [{\"path\": \"./snippets.json\"}],",
            ),
            ("\".gone\"", "\".gone\", \".mine\""),
            ("\"id\": \"toy\"", "\"id\": \"toy\", \"icon\": {\"dark\": \"d.svg\"}"),
        ],
    );
    edit(
        &project,
        "ext/language-configuration.json",
        &[("{", "{\n  // Mine.\n  \"wordPattern\": \"\\\\w+\",")],
    );
    let edited = ["ext/package.json", "ext/language-configuration.json"];
    let before = edited.map(|name| read(&project, name));
    let summary: Value = serde_json::from_str(&again(&["--format", "json"])).unwrap();
    assert_eq!([&summary["id"], &summary["version"]], ["me.toy-language", "1.4.0"]);
    assert_eq!(edited.map(|name| read(&project, name)), before);

    project.write("g.dlx", "language game\nfiles '*.toy' '*.new'\ncomment = '//' /.*/");
    again(&[]);
    let right = [
        "README.md",
        "derilex/g.dlx",
        "derilex/mine.dlx",
        "language-configuration.json",
        "package.json",
        "snippets.json",
        "syntaxes/game.markdown.tmLanguage.json",
        "syntaxes/game.tmLanguage.json",
    ];
    assert_eq!(files_in(&project, "ext"), right);
    assert_eq!(read(&project, "ext/README.md"), "Mine.");
    let text = read(&project, "ext/package.json");
    assert!(text.starts_with("{\n  \"icon\": \"icon.png\",\n"), "{text}");
    let manifest: Value = serde_json::from_str(&text).unwrap();
    let top = ["name", "displayName", "publisher", "version"].map(|name| &manifest[name]);
    assert_eq!(top, ["toy-language", "The Toy", "me", "1.4.0"]);
    let contributes = &manifest["contributes"];
    assert_eq!(contributes["snippets"], json!([{"path": "./snippets.json"}]));
    let language = json!({
        "id": "game", "aliases": ["game"], "extensions": [".toy", ".mine", ".new"],
        "filenames": [], "filenamePatterns": [], "icon": {"dark": "d.svg"},
        "configuration": "./language-configuration.json",
    });
    assert_eq!(contributes["languages"], json!([language]));
    let scopes = contributes["grammars"].as_array().unwrap().iter().map(|it| &it["scopeName"]);
    assert_eq!(Vec::from_iter(scopes), ["source.game", "markdown.game.codeblock"]);
    let configuration = read(&project, "ext/language-configuration.json");
    for kept in ["// Mine.\n  \"wordPattern\"", "\"lineComment\": \"//\""] {
        assert!(configuration.contains(kept), "{configuration}");
    }

    fs::remove_file(project.path("ext/README.md")).unwrap();
    again(&["--package-version", "2.0.0"]);
    assert_eq!(read(&project, "ext/package.json"), text.replace("1.4.0", "2.0.0"));
    assert_eq!(files_in(&project, "ext"), right[1..]);
}

#[test]
fn a_grammar_can_live_in_its_extension_and_a_manifest_can_come_first() {
    let project = Project::new();
    project.write("ext/package.json", "{\"name\": \"mine\", \"contributes\": {\"commands\": []}}");
    for (extension, comment) in [("a", "#"), ("b", ";")] {
        let source = format!("files '*.{extension}'\ncomment = '{comment}' /.*/");
        project.write("ext/derilex/toy.dlx", &source);
        project
            .run(&export("ext/derilex/toy.dlx", "vscode", &["-o", "ext", "--force"]))
            .says(0, "");
        let manifest: Value = serde_json::from_str(&read(&project, "ext/package.json")).unwrap();
        assert_eq!([&manifest["name"], &manifest["version"]], ["mine", "0.1.0"]);
        assert_eq!(manifest["contributes"]["commands"], json!([]));
        assert_eq!(
            manifest["contributes"]["languages"][0]["extensions"],
            json!([format!(".{extension}")])
        );
        assert!(read(&project, "ext/language-configuration.json").contains(comment));
        assert_eq!(read(&project, "ext/derilex/toy.dlx"), source);
    }
    for (manifest, cause) in
        [(&b"{\n\"name\" 1}"[..], "line 2"), (b"{\"name\": \"\xe9\"}", "UTF-8")]
    {
        let path = project.write("ext/package.json", manifest);
        let run = project.run(&export("ext/derilex/toy.dlx", "vscode", &["-o", "ext", "--force"]));
        run.says(2, cause);
        assert_eq!(fs::read(path).unwrap(), manifest);
    }
}

#[test]
fn a_python_package_follows_its_grammar_and_keeps_its_author_s_work() {
    let project = Project::with_grammar(EXACT);
    let again = |more: &[&str]| {
        let options = [&["-o", "py", "--force"], more].concat();
        project.run(&export(".derilex/toy.dlx", "pygments", &options)).says(0, "");
        read(&project, "py/pyproject.toml")
    };
    again(&[]);
    project.write("py/style.py", "");
    edit(
        &project,
        "py/pyproject.toml",
        &[
            ("version = \"0.1.0\"", "version = \"1.4.0\"\nlicense = 'MIT' # Mine."),
            ("[\"pygments_toy\"]", "[\"style\", \"pygments_toy\"]"),
        ],
    );
    let edited = read(&project, "py/pyproject.toml");
    assert_eq!(again(&[]), edited);
    project.write(".derilex/toy.dlx", EXACT.replace("language toy", "language game"));
    let right = edited.replace("toy = ", "game = ").replace("pygments_toy", "pygments_game");
    assert_eq!(again(&[]), right);
    assert_eq!(files_in(&project, "py"), ["pygments_game.py", "pyproject.toml", "style.py"]);
    assert_eq!(again(&["--package-version", "2.0.0"]), right.replace("1.4.0", "2.0.0"));

    project.write("py/pyproject.toml", "[tool.ruff]\nline-length = 90\n");
    let merged: toml_edit::DocumentMut = again(&[]).parse().unwrap();
    assert_eq!(merged["tool"]["ruff"]["line-length"].as_integer(), Some(90));
    assert_eq!(merged["tool"]["setuptools"]["py-modules"][0].as_str(), Some("pygments_game"));
    assert_eq!(merged["project"]["name"].as_str(), Some("pygments-game"));
}

#[test]
#[cfg(unix)]
fn what_a_command_reads_is_never_replaced() {
    let project = Project::new();
    let textmate =
        |scope| format!(r#"{{"scopeName":"{scope}","patterns":[{{"include":"source.b"}}]}}"#);
    let sources = [
        ("toy.dlx", "use base\ninclude base".to_owned()),
        ("base.dlx", EXACT.to_owned()),
        ("a.json", textmate("source.a")),
        ("more/b.json", textmate("source.b")),
    ];
    sources.iter().for_each(|(name, text)| _ = project.write(name, text));
    std::os::unix::fs::symlink("toy.dlx", project.path("soft")).unwrap();
    fs::hard_link(project.path("toy.dlx"), project.path("hard")).unwrap();
    for path in ["toy.dlx", "more/../toy.dlx", "soft", "hard", "base.dlx"] {
        let run = project.run(&export("toy.dlx", "textmate", &["--force", "-o", path]));
        run.says(2, "is read by this command");
    }
    for path in ["a.json", "more/b.json"] {
        let run = project.run(&["import", "a.json", "--with", "more", "--force", "-o", path]);
        run.says(2, "is read by this command");
    }
    let mut redirected = project.command(&export("-", "textmate", &["--force", "-o", "base.dlx"]));
    let output = redirected.stdin(fs::File::open(project.path("base.dlx")).unwrap()).output();
    assert_eq!(output.unwrap().status.code(), Some(2));
    sources.iter().for_each(|(name, text)| assert_eq!(read(&project, name), *text));
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_leaves_the_old_file_or_none() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::new();
    project.write("toy.dlx", EXACT);
    let good = project.write("good.py", "good");
    for command in [
        "export toy.dlx --to pygments --force -o good.py",
        "export toy.dlx --to pygments -o package",
        "new fresh",
    ] {
        let script = format!("ulimit -f 0 && exec \"$0\" {command}");
        let mut shell = std::process::Command::new("sh");
        let shell = shell.args(["-c", &script, env!("CARGO_BIN_EXE_derilex")]);
        let output = shell.current_dir(project.path("")).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{output:?}");
        assert_eq!(files_in(&project, ""), ["good.py", "toy.dlx"]);
        assert_eq!(read(&project, "good.py"), "good");
    }
    fs::set_permissions(&good, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("good.py", project.path("link.py")).unwrap();
    project.run(&export("toy.dlx", "pygments", &["--force", "-o", "link.py"])).says(0, "");
    assert!(
        project.path("link.py").is_symlink() && read(&project, "good.py").contains("CustomLexer")
    );
    assert_eq!(good.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
