//! What goes into a call from JavaScript, and what comes out.

use std::error::Error;

use derilex_engine::Diagnostic;
use serde_json::{Value, json};

use crate::text::Text;

pub struct Arguments(std::vec::IntoIter<Vec<u8>>);

impl Arguments {
    pub fn new(arguments: Vec<Vec<u8>>) -> Self {
        Self(arguments.into_iter())
    }

    pub fn text(&mut self) -> Result<String, Failure> {
        let bytes = self.0.next().ok_or_else(|| Failure::new("an argument is missing"))?;
        Ok(String::from_utf8(bytes)?)
    }

    pub fn number(&mut self) -> Result<usize, Failure> {
        let text = self.text()?;
        text.parse().map_err(|_| Failure::new(format!("{text} is not an offset into a text")))
    }
}

#[derive(Default)]
pub struct Reply {
    /// JSON, except for HTML and CSS.
    pub text: String,
    /// What would be slow as JSON.
    pub numbers: Vec<u32>,
}

impl From<String> for Reply {
    fn from(text: String) -> Self {
        Self { text, numbers: Vec::new() }
    }
}

impl From<Value> for Reply {
    fn from(json: Value) -> Self {
        json.to_string().into()
    }
}

/// Thrown in JavaScript as a `DerilexError`.
#[derive(Clone)]
pub struct Failure {
    message: String,
    diagnostics: Value,
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), diagnostics: json!([]) }
    }

    /// The message places `cause` in the `text` that is called `name`.
    pub fn at(name: &str, text: &str, cause: &Diagnostic, all: &[Diagnostic]) -> Self {
        let text = Text::new(text);
        let (line, column) = text.line_and_column(cause.range.start);
        let message = format!("{name}:{line}:{column}: {}", cause.message);
        Self { message, diagnostics: text.diagnostics(all) }
    }
}

impl<E: Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::new(error.to_string())
    }
}

impl From<Failure> for Reply {
    fn from(Failure { message, diagnostics }: Failure) -> Self {
        json!({"message": message, "diagnostics": diagnostics}).into()
    }
}
