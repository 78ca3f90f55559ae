//! A protocol client for the real binary. It keeps every message until a test takes it, and any
//! wait that outlasts `PATIENCE` fails the test with the server's log.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value, json};
use tempfile::NamedTempFile;

use super::Project;

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Server {
    child: Child,
    input: Option<ChildStdin>,
    output: Receiver<Value>,
    log: NamedTempFile,
    /// Received and not yet taken.
    pub backlog: VecDeque<Value>,
    next_id: i64,
    /// From the answer to `initialize`.
    pub capabilities: Value,
}

impl Server {
    /// Initialised with UTF-16 positions, refreshes and related information.
    pub fn start(project: &Project) -> Self {
        Self::start_with(project, Self::usual_params(project, Value::Null))
    }

    /// Like [`Server::start`], with `initializationOptions`.
    pub fn start_with_options(project: &Project, options: Value) -> Self {
        Self::start_with(project, Self::usual_params(project, options))
    }

    /// Like [`Server::start`], noticing changes on disk by one means alone: `events` or `poll`.
    #[cfg(target_os = "linux")]
    pub fn start_watching(project: &Project, means: &str) -> Self {
        let mut server = Self::spawn(project.command(&["lsp"]).env("DERILEX_WATCH", means));
        server.initialize(Self::usual_params(project, Value::Null));
        server
    }

    fn usual_params(project: &Project, options: Value) -> Value {
        let capabilities = json!({
            "workspace": {"semanticTokens": {"refreshSupport": true}},
            "textDocument": {"publishDiagnostics": {"relatedInformation": true}},
        });
        json!({"rootUri": project.uri(""), "capabilities": capabilities, "initializationOptions": options})
    }

    pub fn start_with(project: &Project, params: Value) -> Self {
        let mut server = Self::spawn(&mut project.command(&["lsp", "--stdio"]));
        server.initialize(params);
        server
    }

    pub fn spawn(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let mut child = command.stderr(log.reopen().unwrap()).spawn().unwrap();
        let (sender, output) = channel();
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        thread::spawn(move || while read(&mut stdout).is_some_and(|m| sender.send(m).is_ok()) {});
        let (input, backlog) = (child.stdin.take(), VecDeque::new());
        Self { child, input, output, log, backlog, next_id: 0, capabilities: Value::Null }
    }

    pub fn initialize(&mut self, params: Value) {
        self.capabilities = self.request("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        let sent = self.input.as_mut().unwrap().write_all(bytes);
        sent.unwrap_or_else(|error| panic!("{error}\n{}", self.log()));
    }

    pub fn send_body(&mut self, body: &[u8]) {
        self.send_bytes(
            &[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat(),
        );
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": method}), params);
    }

    /// Returns the id for [`Server::response`].
    pub fn send_request(&mut self, method: &str, params: Value) -> i64 {
        self.next_id += 1;
        self.send(json!({"jsonrpc": "2.0", "id": self.next_id, "method": method}), params);
        self.next_id
    }

    fn send(&mut self, mut message: Value, params: Value) {
        message["params"] = params;
        self.send_body(&serde_json::to_vec(&message).unwrap());
    }

    /// The result, or the error's code.
    #[track_caller]
    pub fn response(&mut self, id: impl Into<Value>) -> Result<Value, i64> {
        let id = id.into();
        let mut response = self.take(|m| m.get("id") == Some(&id) && m.get("method").is_none());
        assert_ne!(response.get("result").is_some(), response.get("error").is_some(), "{response}");
        response["error"]["code"].as_i64().map_or_else(|| Ok(response["result"].take()), Err)
    }

    #[track_caller]
    pub fn try_request(&mut self, method: &str, params: Value) -> Result<Value, i64> {
        let id = self.send_request(method, params);
        self.response(id)
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let result = self.try_request(method, params);
        result.unwrap_or_else(|code| panic!("{method} gave the error {code}\n{}", self.log()))
    }

    /// `workspace/executeCommand` with one argument.
    pub fn execute(&mut self, command: &str, argument: Value) -> Result<Value, i64> {
        let params = json!({"command": command, "arguments": [argument]});
        self.try_request("workspace/executeCommand", params)
    }

    /// Waits for the first message that is wanted.
    #[track_caller]
    pub fn take(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.backlog.iter().position(&is_wanted) {
            return self.backlog.remove(index).unwrap();
        }
        loop {
            match self.output.recv_timeout(PATIENCE) {
                Ok(message) if is_wanted(&message) => return message,
                Ok(message) => self.backlog.push_back(message),
                Err(error) => panic!(
                    "{error}, with {:.2000}\n{}",
                    json!(self.backlog).to_string(),
                    self.log()
                ),
            }
        }
    }

    /// Waits for a notification or request from the server, and gives its parameters.
    #[track_caller]
    pub fn take_call(&mut self, method: &str) -> Value {
        self.take(|message| message["method"] == method)["params"].take()
    }

    /// Waits for diagnostics of `uri` whose parameters are wanted.
    #[track_caller]
    pub fn published(&mut self, uri: &str, is_wanted: impl Fn(&Value) -> bool) -> Vec<Value> {
        let message = self.take(|message| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["uri"] == uri
                && is_wanted(&message["params"])
        });
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.log.path()).unwrap()).into_owned()
    }

    /// Asks again until something that gives no sign of itself is true.
    #[track_caller]
    pub fn eventually(&mut self, mut is_true: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_true(self) {
            assert!(start.elapsed() < PATIENCE, "it never came true\n{}", self.log());
            thread::sleep(Duration::from_millis(10));
        }
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// Waits for the process to end.
    pub fn exit_code(&mut self) -> i32 {
        self.eventually(|server| server.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap().code().unwrap()
    }

    #[cfg(target_os = "linux")]
    pub fn process_id(&self) -> u32 {
        self.child.id()
    }

    /// A line of `/proc/PID/status`, such as `VmRSS`, in bytes.
    #[cfg(target_os = "linux")]
    pub fn memory(&self, name: &str) -> usize {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process_id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(name)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<usize>().unwrap() << 10
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn read(output: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&read| read > 0)?;
    }
    let mut body =
        vec![0; header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap()];
    output.read_exact(&mut body).ok()?;
    let message: Value = serde_json::from_slice(&body).unwrap();
    assert_eq!(message["jsonrpc"], "2.0");
    Some(message)
}
