//! The errors that requests are answered with.

use serde::de::DeserializeOwned;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};

use crate::lsp::worker::Unanswered;

impl From<Unanswered> for Error {
    fn from(unanswered: Unanswered) -> Self {
        match unanswered {
            Unanswered::Overtaken => Self::content_modified(),
            Unanswered::Panicked => panicked(),
        }
    }
}

pub fn panicked() -> Error {
    internal("derilex failed on this request; its log says where")
}

pub fn internal(message: impl ToString) -> Error {
    Error { code: ErrorCode::InternalError, message: message.to_string().into(), data: None }
}

/// LSP's `RequestFailed`: the request was well formed, and cannot be done for this reason.
pub fn failed(reason: impl ToString) -> Error {
    Error { code: ErrorCode::ServerError(-32803), ..internal(reason) }
}

pub fn decode<T: DeserializeOwned>(value: Value) -> Result<T> {
    serde_json::from_value(value).map_err(|error| Error::invalid_params(error.to_string()))
}
