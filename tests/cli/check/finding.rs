//! How every command finds its grammar.

use crate::support::{Project, words};

fn counts(project: &Project, args: &[&str], input: &str) -> String {
    let run = project.run_with_input(&[&["lex", "--format", "count"], args].concat(), input);
    run.says(0, "");
    run.stdout
}

#[test]
fn an_extension_names_a_grammar_when_nothing_else_does() {
    let project = Project::with_grammar(&words("{tee,json}", "type"));
    for (name, expected) in
        [("TEE", "type"), (".tee", "type"), ("rs", "keyword"), ("json", "constant")]
    {
        let text = if name == "rs" { "fn" } else { "null" };
        assert_eq!(counts(&project, &["-g", name, "-"], text), format!("{expected} 1\n"));
    }
    project.write("tee", "class = 'null'");
    assert_eq!(counts(&project, &["-g", "tee", "-"], "null"), "class 1\n");
}

#[test]
fn a_first_line_chooses_for_a_file_or_standard_input() {
    let project = Project::with_grammar("firstline '#!' /.*toy/ $\ntype = any+");
    let text = "#!/bin/toy\r\nx";
    project.write("run", text);
    project.write("other", "#!/bin/toy2");
    assert_eq!([counts(&project, &["run"], ""), counts(&project, &["-"], text)], ["type 1\n"; 2]);
    project.run(&["lex", "other"]).says(2, "no grammar serves other");
}

#[test]
fn guests_come_from_the_documents_folder() {
    let project = Project::with_grammar(
        "files '*.toy'\n_ = (name: /[a-z]+/) ':' -> embed language(name) until ';'\n_ = ';'",
    );
    project.write("sub/.derilex/good.dlx", words("g", "type"));
    project.write("sub/.derilex/bad.dlx", "type = (");
    for file in ["a.toy", "sub/a.toy"] {
        project.write(file, "g:x;bad:x;bad:x;");
    }
    assert!(!counts(&project, &["a.toy"], "").contains("type"));
    let run = project.run(&["lex", "sub/a.toy", "--format", "count"]);
    assert!(run.stdout.contains("type 1\n"), "{run:?}");
    assert_eq!((run.code, run.stderr.matches("bad.dlx has errors").count()), (0, 1));
}
