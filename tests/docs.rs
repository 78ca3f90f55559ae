//! Every grammar in the README and the docs is run.
//!
//! A block marked `dlx` must be clean under `derilex check`, its tests included. One marked
//! `dlx CODE` must give that code and no other: from `check`, or, if a block marked `text input`
//! comes next, from lexing that text.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::Project;

struct Block {
    line: usize,
    info: Vec<String>,
    text: String,
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn blocks(markdown: &str) -> Vec<Block> {
    let mut lines = markdown.lines().zip(1..);
    let mut blocks = vec![];
    while let Some((opener, line)) = lines.next() {
        let info = opener.trim_start().trim_start_matches('`');
        let fence = opener.trim_start().strip_suffix(info).unwrap();
        if fence.len() >= 3 {
            let body = lines.by_ref().take_while(|(text, _)| text.trim() != fence);
            let text = body.flat_map(|(text, _)| [text, "\n"]).collect();
            blocks.push(Block {
                line,
                info: info.split_whitespace().map(Into::into).collect(),
                text,
            });
        }
    }
    blocks
}

/// The codes that an example gives, and the output that they are from.
fn codes(example: &Block, input: Option<&Block>) -> (BTreeSet<String>, String) {
    let project = Project::new();
    project.write("example.dlx", &example.text);
    let checked = project.run(&["check", "example.dlx", "--format", "json", "--deny-warnings"]);
    let findings = checked.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let mut codes = BTreeSet::from_iter(findings.map(|it| it["code"].as_str().unwrap().to_owned()));
    assert_eq!(checked.code == 0, codes.is_empty(), "{checked:?}");
    let mut output = checked.stdout;
    if let Some(input) = input {
        let lexed = project.run_with_input(&["lex", "-g", "example.dlx", "-"], &input.text);
        let code = |line: &str| {
            let (_, rest) = line.split_once(": error[").or(line.split_once(": warning["))?;
            Some(rest.split_once(']')?.0.to_owned())
        };
        codes.extend(lexed.stderr.lines().filter_map(code));
        output += &lexed.stderr;
    }
    (codes, output)
}

#[test]
fn the_examples_do_what_they_say() {
    let (mut count, mut faults) = (0, String::new());
    for page in [files(&root(), "md"), files(&root().join("docs"), "md")].concat() {
        let blocks = blocks(&fs::read_to_string(&page).unwrap());
        for (at, block) in blocks.iter().enumerate() {
            let Some((_, expected)) = block.info.split_first().filter(|it| it.0 == "dlx") else {
                continue;
            };
            let (found, output) =
                codes(block, blocks.get(at + 1).filter(|it| it.info == ["text", "input"]));
            if found != expected.iter().cloned().collect() {
                faults += &format!(
                    "{}:{}: expected {expected:?}\n{output}\n",
                    page.display(),
                    block.line
                );
            }
            count += 1;
        }
    }
    assert!(faults.is_empty(), "{faults}");
    assert!(count > 30, "only {count} examples were found");
}

#[test]
fn the_reference_lists_the_whole_legend() {
    let page = fs::read_to_string(root().join("docs/grammar.md")).unwrap();
    for name in derilex_engine::TOKEN_TYPES.iter().chain(derilex_engine::TOKEN_MODIFIERS) {
        assert!(page.contains(&format!("`{name}`")), "{name} is missing");
    }
}
