//! A peer is a program of its own that holds its text and times one run for each request.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};

use crate::corpus::{File, cache};
use crate::measure::Contestant;

/// A child process that ends with this value.
pub struct Process {
    pub child: Child,
    pub input: ChildStdin,
}

impl Process {
    pub fn spawn(command: &mut Command) -> Result<(Self, ChildStdout)> {
        let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = spawned.with_context(|| format!("cannot run {command:?}"))?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).context("no pipes")?;
        Ok((Self { child, input }, output))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub struct Peer {
    pub name: String,
    process: Process,
    output: BufReader<ChildStdout>,
}

impl Peer {
    pub fn start(name: &str, command: &mut Command) -> Result<Self> {
        let (process, output) = Process::spawn(command)?;
        Ok(Self { name: name.to_owned(), process, output: BufReader::new(output) })
    }

    /// One of the peers written in Rust, with any `job` that it takes before the language.
    pub fn rust(program: &str, job: &[&str], file: &File) -> Result<Self> {
        let mut command = Command::new(cache("build/peer").join(program));
        command.args(job).args([OsStr::new(file.language), file.path.as_os_str()]);
        Self::start(&[&[program], job].concat().join(" "), &mut command)
    }

    pub fn time(&mut self, request: &str) -> Result<Duration> {
        self.process.input.write_all(format!("{request}\n").as_bytes())?;
        let mut answer = String::new();
        self.output.read_line(&mut answer)?;
        let nanoseconds = answer.trim().parse().with_context(|| format!("{} failed", self.name))?;
        Ok(Duration::from_nanos(nanoseconds))
    }

    pub fn contestant(&mut self) -> Contestant<'_> {
        Box::new(|| self.time("time"))
    }

    /// A lexer's (kind, end) stream.
    pub fn tokens(mut self) -> Result<Vec<[u32; 2]>> {
        self.process.input.write_all(b"tokens\n")?;
        let mut bytes = Vec::new();
        self.output.read_to_end(&mut bytes)?;
        let (pairs, _) = bytes.as_chunks::<4>().0.as_chunks::<2>();
        Ok(pairs.iter().map(|pair| pair.map(u32::from_ne_bytes)).collect())
    }
}
