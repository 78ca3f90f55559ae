//! What an editor holds for a document: its text, and the tokens that it has put together from
//! deltas. Lines and columns are worked out here, with none of the engine's code.

use std::ops::Range;

use derilex_engine::TOKEN_TYPES;
use serde_json::{Value, json};

use super::Server;

pub struct Buffer {
    pub uri: String,
    pub text: String,
    pub version: i64,
    /// As of the last [`Buffer::fetch`].
    pub data: Vec<u32>,
    pub result_id: Option<String>,
    language: String,
    width: fn(char) -> usize,
}

impl Buffer {
    pub fn open(server: &mut Server, uri: &str, text: &str) -> Self {
        Self::open_as(server, uri, "", text)
    }

    pub fn open_as(server: &mut Server, uri: &str, language: &str, text: &str) -> Self {
        let document = json!({"uri": uri, "languageId": language, "version": 0, "text": text});
        server.notify("textDocument/didOpen", json!({"textDocument": document}));
        let width = match server.capabilities["positionEncoding"].as_str().unwrap() {
            "utf-8" => char::len_utf8,
            "utf-16" => char::len_utf16,
            _ => |_| 1,
        };
        let (uri, text, language) = (uri.into(), text.into(), language.into());
        Self { uri, text, version: 0, data: vec![], result_id: None, language, width }
    }

    pub fn close(&self, server: &mut Server) {
        server.notify("textDocument/didClose", self.params());
    }

    /// The parameters of a request about this document, to which more can be added.
    pub fn params(&self) -> Value {
        json!({"textDocument": {"uri": self.uri}})
    }

    /// Where each line starts and ends, without its break.
    fn lines(&self) -> Vec<Range<usize>> {
        let (mut lines, mut start) = (Vec::new(), 0);
        for (at, byte) in self.text.bytes().enumerate() {
            if at >= start && matches!(byte, b'\r' | b'\n') {
                lines.push(start..at);
                start = at + if self.text[at..].starts_with("\r\n") { 2 } else { 1 };
            }
        }
        lines.push(start..self.text.len());
        lines
    }

    pub fn position(&self, offset: usize) -> Value {
        let lines = self.lines();
        let line = lines.partition_point(|line| line.start <= offset) - 1;
        let column: usize = self.text[lines[line].start..offset].chars().map(self.width).sum();
        json!({"line": line, "character": column})
    }

    pub fn range(&self, range: Range<usize>) -> Value {
        json!({"start": self.position(range.start), "end": self.position(range.end)})
    }

    /// Changes the text here, and returns the change for [`Buffer::send`].
    pub fn change(&mut self, range: Range<usize>, text: &str) -> Value {
        let change = json!({"range": self.range(range.clone()), "text": text});
        self.text.replace_range(range, text);
        change
    }

    /// Never inside a character or a CRLF, where no position can point.
    pub fn random_change(&mut self, pieces: &[&str], random: &mut fastrand::Rng) -> Value {
        let start = random.usize(..=self.text.len());
        let ends = [start, start + random.usize(..4) * random.usize(..4)].map(|offset| {
            let offset = self.text.floor_char_boundary(offset);
            let (before, after) = self.text.split_at(offset);
            offset - usize::from(before.ends_with('\r') && after.starts_with('\n'))
        });
        self.change(ends[0]..ends[1], &super::random_text(pieces, random.usize(..3), random))
    }

    pub fn send(&mut self, server: &mut Server, changes: Vec<Value>) {
        self.version += 1;
        let document = json!({"uri": self.uri, "version": self.version});
        let params = json!({"textDocument": document, "contentChanges": changes});
        server.notify("textDocument/didChange", params);
    }

    pub fn edit(&mut self, server: &mut Server, range: Range<usize>, text: &str) {
        let change = self.change(range, text);
        self.send(server, vec![change]);
    }

    /// Edits the first place that has `old`.
    pub fn replace(&mut self, server: &mut Server, old: &str, new: &str) {
        let start = self.text.find(old).unwrap();
        self.edit(server, start..start + old.len(), new);
    }

    pub fn set_text(&mut self, server: &mut Server, text: &str) {
        self.text = text.into();
        self.send(server, vec![json!({"text": text})]);
    }

    /// Asks for a delta if it can, and else for all tokens. Returns the request's id.
    pub fn ask(&self, server: &mut Server) -> i64 {
        let mut params = self.params();
        let Some(id) = &self.result_id else {
            return server.send_request("textDocument/semanticTokens/full", params);
        };
        params["previousResultId"] = id.as_str().into();
        server.send_request("textDocument/semanticTokens/full/delta", params)
    }

    pub fn accept(&mut self, answer: &Value) {
        self.result_id = Some(answer["resultId"].as_str().unwrap().into());
        let Some(edits) = answer["edits"].as_array() else {
            self.data = integers(answer);
            return;
        };
        // All edits count in the array as it was before any of them.
        let number = |edit: &Value, name| edit[name].as_u64().unwrap() as usize;
        let mut edits: Vec<_> = edits.iter().collect();
        edits.sort_by_key(|edit| number(edit, "start"));
        for edit in edits.into_iter().rev() {
            let start = number(edit, "start");
            self.data.splice(start..start + number(edit, "deleteCount"), integers(edit));
        }
    }

    /// Brings [`Buffer::data`] up to date, and returns the answer that did.
    #[track_caller]
    pub fn fetch(&mut self, server: &mut Server) -> Value {
        let id = self.ask(server);
        let answer = server.response(id).unwrap_or_else(|code| panic!("{code}\n{}", server.log()));
        self.accept(&answer);
        answer
    }

    /// Fetches, and lists the tokens as `type:text`. None may be empty, overlap or pass a line's end.
    #[track_caller]
    pub fn colours(&mut self, server: &mut Server) -> Vec<String> {
        self.fetch(server);
        let lines = self.lines();
        let mut done = (0, 0);
        let colour = |[line, start, length, kind]: [usize; 4]| {
            assert!(length > 0 && (line, start) >= done, "an empty or overlapping token");
            done = (line, start + length);
            let (mut column, mut text) = (0, String::new());
            for c in self.text[lines[line].clone()].chars() {
                text.extend((start..start + length).contains(&column).then_some(c));
                column += (self.width)(c);
            }
            assert_eq!(text.chars().map(self.width).sum::<usize>(), length, "a misplaced token");
            format!("{}:{text}", TOKEN_TYPES[kind])
        };
        decode(&self.data).into_iter().map(colour).collect()
    }

    /// Waits for the diagnostics of the current version.
    #[track_caller]
    pub fn diagnostics(&self, server: &mut Server) -> Vec<Value> {
        server.published(&self.uri, |params| params["version"] == self.version)
    }

    /// Fetches, and compares with a newly opened document beside it that has the same text.
    #[track_caller]
    pub fn assert_as_if_fresh(&mut self, server: &mut Server) {
        self.fetch(server);
        let (folder, name) = self.uri.rsplit_once('/').unwrap();
        let uri = format!("{folder}/fresh-{name}");
        let mut fresh = Self::open_as(server, &uri, &self.language, &self.text);
        fresh.fetch(server);
        fresh.close(server);
        assert_eq!(self.data, fresh.data, "in {:?}", self.text);
    }
}

fn integers(answer: &Value) -> Vec<u32> {
    answer["data"].as_array().unwrap().iter().map(|n| n.as_u64().unwrap() as u32).collect()
}

/// Each token's line, column, length and type.
pub fn decode(data: &[u32]) -> Vec<[usize; 4]> {
    assert_eq!(data.len() % 5, 0);
    let (mut line, mut column) = (0, 0);
    let absolute = |token: &[u32]| {
        line += token[0];
        column = token[1] + if token[0] == 0 { column } else { 0 };
        [line, column, token[2], token[3]].map(|number| number as usize)
    };
    data.chunks(5).map(absolute).collect()
}
