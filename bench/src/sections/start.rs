//! From no process to the colours of a 10 KB file, against starting Python.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::client::{Client, Project};
use crate::corpus::{self, Sample};
use crate::measure::{Contestant, race};
use crate::table::{self, ratio, time};

/// The system's own interpreter if there is one: it starts fastest. Never a wrapper script.
fn interpreter() -> Result<String> {
    let system = "/usr/bin/python3";
    if std::fs::exists(system)? {
        return Ok(system.to_owned());
    }
    let output = Command::new("python3").args(["-c", "import sys; print(sys.executable)"]).output();
    Ok(String::from_utf8(output?.stdout)?.trim_end().to_owned())
}

/// Status 1 is derilex's for findings in the text, which one cut off at 10 KB may well have.
fn whole_run(command: &mut Command) -> Result<Duration> {
    let start = Instant::now();
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
    ensure!(matches!(status.code(), Some(0 | 1)), "{command:?} failed");
    Ok(start.elapsed())
}

fn first_tokens(project: &Project, sample: &Sample) -> Result<Duration> {
    let start = Instant::now();
    let mut client = Client::start(project)?;
    client.open("document", sample.language, &sample.text)?;
    let answer = client.full("document")?;
    ensure!(answer.has_tokens(), "the server left the text plain");
    Ok(answer.arrived - start)
}

pub fn run() -> Result<()> {
    let columns =
        ["Grammar", "`python3 -c pass`", "`derilex lsp`", "Ratio", "`derilex highlight`", "Ratio"];
    table::heading("Starting, loading a grammar and colouring 10 KB", &columns);
    let project = Project::new()?;
    let mut python = Command::new(interpreter()?);
    python.args(["-c", "pass"]);
    for sample in corpus::samples(10_000)? {
        std::fs::write(project.path().join("document"), &sample.text)?;
        let mut highlight = project.derilex();
        highlight.args(["highlight", "--color", "always", "-g", sample.language, "document"]);
        let mut contestants: [Contestant; 3] = [
            Box::new(|| whole_run(&mut python)),
            Box::new(|| first_tokens(&project, &sample)),
            Box::new(|| whole_run(&mut highlight)),
        ];
        let seconds = race(21, &mut contestants)?;
        let mut cells = vec![time(seconds[0])];
        cells.extend(seconds[1..].iter().flat_map(|&s| [time(s), ratio(s / seconds[0])]));
        table::row(&sample.title, &cells);
    }
    table::end();
    Ok(())
}
