//! Asks the programs in `tests/export`, which run the real engines. Each thread starts them once.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/export");

#[derive(Clone, Copy, Debug)]
pub enum Engine {
    /// vscode-textmate, as VS Code runs it.
    Oniguruma,
    ShikiOniguruma,
    /// Shiki's other engine.
    JavaScript,
    Pygments,
    /// It only compiles the regexes.
    Pcre,
}

struct Program(Child, BufReader<ChildStdout>);

impl Program {
    fn start(interpreter: &str, script: &str) -> RefCell<Self> {
        let mut command = Command::new(interpreter);
        command.arg(format!("{FOLDER}/{script}")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().expect("tests/export/run installs it");
        let output = BufReader::new(child.stdout.take().unwrap());
        RefCell::new(Self(child, output))
    }
}

impl Drop for Program {
    /// Waiting closes its input, which ends it.
    fn drop(&mut self) {
        _ = self.0.wait();
    }
}

thread_local! {
    static NODE: RefCell<Program> = Program::start("node", "engines.mjs");
    static PYTHON: RefCell<Program> = Program::start("python3", "engines.py");
}

/// For each text, the innermost scope or the token type of each character but CR and LF.
pub fn ask(engine: Engine, grammar: &str, texts: &[String]) -> Result<Vec<Vec<String>>, String> {
    let program = if matches!(engine, Engine::Pygments | Engine::Pcre) { &PYTHON } else { &NODE };
    let request = json!({ "engine": format!("{engine:?}").to_lowercase(), "grammar": grammar, "texts": texts });
    let mut line = String::new();
    program.with_borrow_mut(|Program(child, output)| {
        child.stdin.as_mut().unwrap().write_all(format!("{request}\n").as_bytes()).unwrap();
        output.read_line(&mut line).unwrap();
    });
    let answer: Value = serde_json::from_str(&line).unwrap();
    let runs: Vec<Vec<(usize, String)>> = serde_json::from_value(answer["texts"].clone())
        .map_err(|_| format!("{engine:?}: {}", answer["error"]))?;
    let spread = |runs: Vec<(usize, String)>| {
        runs.into_iter().flat_map(|(length, name)| vec![name; length]).collect()
    };
    Ok(runs.into_iter().map(spread).collect())
}
