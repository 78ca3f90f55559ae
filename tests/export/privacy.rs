//! An export holds only what its grammar names and can reach, whoever exports it.

use super::export;
use crate::support::{Project, words};

const HOST: &str = "string = '<' (type: /t[a-z]y|json/) -> embed language(type) until '>'\n";

fn exported(project: &Project, source: &str) -> [String; 2] {
    project.write("host.dlx", source);
    ["textmate", "pygments"].map(|target| {
        let run = project.run(&export("host.dlx", target, &[]));
        run.says(0, "");
        run.stdout
    })
}

#[test]
fn the_exporter_s_other_grammars_change_no_byte() {
    let (bare, crowded) = (Project::new(), Project::new());
    crowded.write(".derilex/toy.dlx", words("toy", "keyword"));
    crowded.write("../config/derilex/grammars/try.dlx", words("try", "macro"));
    crowded.write("../config/derilex/grammars/json.dlx", words("json", "enum"));
    for source in [HOST, "use json\ninclude json"] {
        assert!(exported(&bare, source) == exported(&crowded, source), "{source}");
    }
}

#[test]
fn a_used_grammar_is_a_guest_and_that_use_is_not_idle() {
    let project = Project::new();
    project.write("../config/derilex/grammars/toy.dlx", words("toy", "keyword"));
    let [textmate, pygments] = exported(&project, &format!("use toy\n{HOST}"));
    assert!(textmate.contains("keyword.control.toy") && pygments.contains("(\"toy\", "));
    project.run(&["check", "host.dlx", "--deny-warnings"]).says(0, "");
}

#[test]
fn what_lexing_cannot_reach_is_left_out() {
    let project = Project::new();
    let base = "let digit = /[0-9]/\nkeyword = (tag: '\u{2603}') -> embed language(tag) until '>'";
    project.write("base.dlx", base);
    for text in exported(&project, "use base\nnumber = base.digit") {
        let mut traces = ["\u{2603}", "2603", "9731", "\"json\"", ".json"].into_iter();
        assert_eq!(traces.find(|trace| text.contains(trace)), None);
    }
}
