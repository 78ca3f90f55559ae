//! A minimal LSP client of the release binary. It runs on the caller's thread and leaves results
//! unparsed, so that the times are the server's.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{ChildStdout, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use derilex_engine::{Position, TOKEN_MODIFIERS, TOKEN_TYPES};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use serde_json::value::RawValue;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::corpus::repository;
use crate::peer::Process;

const PATIENCE: Timespec = Timespec { tv_sec: 120, tv_nsec: 0 };

/// The server's output, which fails instead of waiting for ever.
struct Output(ChildStdout);

impl Read for Output {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match poll(&mut [PollFd::new(&self.0, PollFlags::IN)], Some(&PATIENCE))? {
            0 => Err(io::Error::new(io::ErrorKind::TimedOut, "the server does not answer")),
            _ => self.0.read(buffer),
        }
    }
}

/// A JSON object whose members are parsed on demand.
type Object = HashMap<String, Box<RawValue>>;

fn member(object: &Object, name: &str) -> Result<Value> {
    Ok(object.get(name).map_or(Ok(Value::Null), |raw| serde_json::from_str(raw.get()))?)
}

pub struct Answer {
    /// When its last byte had been read.
    pub arrived: Instant,
    result: Object,
}

impl Answer {
    pub fn get(&self, name: &str) -> Result<Value> {
        member(&self.result, name)
    }

    pub fn has_tokens(&self) -> bool {
        self.result.get("data").is_some_and(|data| data.get().len() > "[]".len())
    }
}

fn binary() -> PathBuf {
    repository("target").join("release/derilex")
}

/// An empty project, which also stands in for the user's configuration folder.
pub struct Project(TempDir);

impl Project {
    pub fn new() -> Result<Self> {
        Ok(Self(TempDir::new()?))
    }

    /// Writes a grammar of the project's own, and returns its name in the project.
    pub fn add_grammar(&self, language: &str, grammar: &str) -> Result<String> {
        let name = format!(".derilex/{language}.dlx");
        std::fs::create_dir_all(self.path().join(".derilex"))?;
        std::fs::write(self.path().join(&name), grammar)?;
        Ok(name)
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn derilex(&self) -> Command {
        self.inside(Command::new(binary()))
    }

    /// Confined to the first core that this process may use, so that it starts no more threads.
    pub fn derilex_on_one_core(&self) -> Result<Command> {
        let status = std::fs::read_to_string("/proc/self/status")?;
        let cores = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"));
        let first = cores.and_then(|cores| cores.trim().split([',', '-']).next());
        let mut command = Command::new("taskset");
        command.args(["-c", first.context("no list of cores")?]).arg(binary());
        Ok(self.inside(command))
    }

    fn inside(&self, mut command: Command) -> Command {
        command.current_dir(self.path()).env("XDG_CONFIG_HOME", self.path());
        command
    }
}

/// Documents are named by their path in the project. Positions are UTF-16, as VS Code's are.
pub struct Client {
    process: Process,
    output: BufReader<Output>,
    root: String,
    /// Counts both requests and versions.
    counter: u64,
    /// The parameters of the last `publishDiagnostics` for each URI.
    published: HashMap<String, Value>,
    refresh_asked: bool,
}

impl Client {
    pub fn start(project: &Project) -> Result<Self> {
        let (process, output) = Process::spawn(project.derilex().arg("lsp").stderr(Stdio::null()))?;
        let mut client = Self {
            process,
            output: BufReader::with_capacity(1 << 16, Output(output)),
            root: format!("file://{}", project.path().display()),
            counter: 0,
            published: HashMap::new(),
            refresh_asked: false,
        };
        let capabilities = json!({
            "workspace": {"semanticTokens": {"refreshSupport": true}},
            "textDocument": {
                "publishDiagnostics": {"versionSupport": true, "relatedInformation": true},
                "semanticTokens": {
                    "requests": {"range": true, "full": {"delta": true}},
                    "tokenTypes": TOKEN_TYPES,
                    "tokenModifiers": TOKEN_MODIFIERS,
                    "formats": ["relative"],
                },
            },
        });
        client
            .request("initialize", json!({"rootUri": client.root, "capabilities": capabilities}))?;
        client.notify("initialized", json!({}))?;
        Ok(client)
    }

    pub fn open(&mut self, name: &str, language: &str, text: &str) -> Result<()> {
        let document =
            json!({"uri": self.uri(name), "languageId": language, "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}))
    }

    pub fn edit(&mut self, name: &str, range: Range<Position>, text: &str) -> Result<()> {
        self.counter += 1;
        self.refresh_asked = false;
        self.published.remove(&self.uri(name));
        let params = json!({
            "textDocument": {"uri": self.uri(name), "version": self.counter},
            "contentChanges": [{"range": lsp_range(range), "text": text}],
        });
        self.notify("textDocument/didChange", params)
    }

    pub fn full(&mut self, name: &str) -> Result<Answer> {
        self.tokens("full", name, json!({}))
    }

    pub fn delta(&mut self, name: &str, previous: &Value) -> Result<Answer> {
        self.tokens("full/delta", name, json!({"previousResultId": previous}))
    }

    /// One screen of tokens, from the line `top` on.
    pub fn screen(&mut self, name: &str, top: u32) -> Result<Answer> {
        let [start, end] = [top, top + 60].map(|line| Position { line, column: 0 });
        self.tokens("range", name, json!({"range": lsp_range(start..end)}))
    }

    /// Waits until the server has asked for tokens to be requested again, since the last edit.
    pub fn await_refresh(&mut self) -> Result<()> {
        while !self.refresh_asked {
            self.receive()?;
        }
        Ok(())
    }

    /// Waits for a diagnostic of the document that `wanted` accepts, since its last edit.
    pub fn await_diagnostic(&mut self, name: &str, wanted: impl Fn(&Value) -> bool) -> Result<()> {
        let uri = self.uri(name);
        let has_it = |params: &Value| {
            params["diagnostics"].as_array().is_some_and(|list| list.iter().any(&wanted))
        };
        while !self.published.get(&uri).is_some_and(has_it) {
            self.receive()?;
        }
        Ok(())
    }

    /// The server's resident bytes, now and at their peak.
    pub fn memory(&self) -> Result<[usize; 2]> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.child.id()))?;
        let bytes = |field: &str| -> Option<usize> {
            let rest = status.lines().find_map(|line| line.strip_prefix(field))?;
            Some(rest.split_whitespace().next()?.parse::<usize>().ok()? * 1024)
        };
        Ok(bytes("VmRSS:").zip(bytes("VmHWM:")).context("the server has gone")?.into())
    }

    fn uri(&self, name: &str) -> String {
        format!("{}/{name}", self.root)
    }

    fn tokens(&mut self, kind: &str, name: &str, mut params: Value) -> Result<Answer> {
        params["textDocument"] = json!({"uri": self.uri(name)});
        self.request(&format!("textDocument/semanticTokens/{kind}"), params)
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Answer> {
        self.counter += 1;
        self.send(json!({"id": self.counter, "method": method}), "params", params)?;
        loop {
            let Some((arrived, response)) = self.receive()? else { continue };
            let Some(result) = response.get("result") else {
                bail!("{method} failed: {}", member(&response, "error")?);
            };
            let result = serde_json::from_str(result.get());
            return Ok(Answer {
                arrived,
                result: result.context(format!("{method} gave nothing"))?,
            });
        }
    }

    fn notify(&mut self, method: &str, params: Value) -> Result<()> {
        self.send(json!({"method": method}), "params", params)
    }

    fn send(&mut self, mut message: Value, key: &str, payload: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        message[key] = payload;
        let body = serde_json::to_string(&message)?;
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        Ok(self.process.input.write_all(frame.as_bytes())?)
    }

    /// Reads one message, and returns it if it is a response.
    fn receive(&mut self) -> Result<Option<(Instant, Object)>> {
        let mut length = 0;
        loop {
            let mut header = String::new();
            ensure!(self.output.read_line(&mut header)? > 0, "the server has ended");
            match header.trim_end().strip_prefix("Content-Length: ") {
                Some(value) => length = value.parse()?,
                None if header == "\r\n" => break,
                None => {}
            }
        }
        let mut body = vec![0; length];
        self.output.read_exact(&mut body)?;
        let arrived = Instant::now();

        let message: Object = serde_json::from_slice(&body)?;
        match member(&message, "method")?.as_str() {
            None => return Ok(Some((arrived, message))),
            Some("textDocument/publishDiagnostics") => {
                let params = member(&message, "params")?;
                self.published.insert(params["uri"].as_str().context("no URI")?.into(), params);
            }
            Some("workspace/semanticTokens/refresh") => self.refresh_asked = true,
            Some(_) => {}
        }
        if let Some(id) = message.get("id") {
            self.send(json!({"id": id}), "result", Value::Null)?;
        }
        Ok(None)
    }
}

fn lsp_range(range: Range<Position>) -> Value {
    let position =
        |position: Position| json!({"line": position.line, "character": position.column});
    json!({"start": position(range.start), "end": position(range.end)})
}
