//! The commands that the docs show, run in a POSIX shell.
#![cfg(unix)]

use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::Run;

/// Each `console` block is a command after `$ ` and then all that it prints.
#[test]
fn the_examples_in_the_docs() {
    run_examples(include_str!("../docs/posix.md"), 8);
    run_examples(include_str!("../docs/cli.md"), 6);
}

fn run_examples(page: &str, at_least: usize) {
    let folder = Path::new(env!("CARGO_BIN_EXE_derilex")).parent().unwrap();
    let path = format!("{}:/usr/bin:/bin", folder.display());
    let blocks = page.split("```console\n$ ").skip(1).map(|rest| rest.split("```").next().unwrap());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ")).collect();
    assert!(examples.len() >= at_least);
    for example in examples {
        let (command, right) = example.split_once('\n').unwrap();
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", &format!("exec 2>&1; {command}")]).env_clear().env("PATH", &path);
        shell.stdin(Stdio::piped()).stdout(Stdio::piped());
        assert_eq!(Run::of(&mut shell, b"").stdout.trim_end(), right.trim_end(), "{command}");
    }
}
