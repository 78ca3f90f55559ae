//! The notifications that carry text. They are read here and not by tower-lsp, which drops one
//! that it cannot read without a word: after a dropped edit, every colour would be in the wrong
//! place.

use std::ops::Range;

use derilex_engine::{Diagnostic, Position, TooLarge};
use serde_json::Value;

use super::convert::at_start;

#[derive(Clone, Debug)]
pub enum Change {
    Whole(String),
    Part(Range<Position>, String),
    /// The editor's text changed and we cannot follow, for this reason.
    Lost(Diagnostic),
}

#[derive(Debug)]
pub struct Changes {
    pub version: Option<i64>,
    pub list: Vec<Change>,
}

impl Change {
    pub fn unreadable() -> Self {
        let message = "derilex could not follow an edit; reopen this document to get colours back";
        Self::Lost(at_start("out-of-sync", message))
    }

    pub fn too_large() -> Self {
        Self::Lost(at_start("document-limit", TooLarge.to_string()))
    }

    fn read(mut change: Value) -> Option<Self> {
        let Value::String(text) = change.get_mut("text")?.take() else { return None };
        let range = &change["range"];
        if range.is_null() {
            return Some(Self::Whole(text));
        }
        Some(Self::Part(position(&range["start"])?..position(&range["end"])?, text))
    }
}

impl Changes {
    pub fn of_did_open(mut params: Value) -> Option<Self> {
        let version = params["textDocument"]["version"].as_i64();
        let Value::String(text) = params.pointer_mut("/textDocument/text")?.take() else {
            return None;
        };
        Some(Self { version, list: vec![Change::Whole(text)] })
    }

    pub fn of_did_change(mut params: Value) -> Option<Self> {
        let version = params["textDocument"]["version"].as_i64();
        let Value::Array(list) = params.get_mut("contentChanges")?.take() else { return None };
        let read = |change| Change::read(change).unwrap_or_else(Change::unreadable);
        Some(Self { version, list: list.into_iter().map(read).collect() })
    }
}

/// Numbers out of range are clamped: clients write "the end" as the largest number that they have.
fn position(position: &Value) -> Option<Position> {
    let number = |name| position[name].as_f64().map(|number| number as u32);
    Some(Position { line: number("line")?, column: number("character")? })
}
