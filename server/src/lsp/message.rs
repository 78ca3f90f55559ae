//! From a body to a JSON-RPC message. Text that is not valid Unicode is repaired so that every
//! later position keeps its meaning; anything else that is wrong gives an error to send back.

use memchr::memmem;
use serde_json::Value;

const PARSE_ERROR: i64 = -32700;
const INVALID_REQUEST: i64 = -32600;

#[derive(Debug, PartialEq)]
pub enum Message {
    /// A request if it has an id, else a notification.
    Call {
        id: Option<Value>,
        method: String,
        params: Option<Value>,
    },
    /// The editor's answer to a request of ours.
    Response,
    Invalid {
        id: Value,
        code: i64,
        reason: String,
        lost: Option<Lost>,
    },
    /// What could be made out of a body that was too long.
    Skipped(Option<Lost>),
}

/// An unreadable message that carried text for a document.
#[derive(Debug, PartialEq)]
pub struct Lost {
    pub uri: String,
    pub is_opening: bool,
}

/// `counts_bytes` says that positions are in UTF-8.
pub fn parse(mut body: Vec<u8>, counts_bytes: bool) -> Message {
    let parsed = serde_json::from_slice(&body)
        .or_else(|_| serde_json::from_slice(&repair(&body, counts_bytes)));
    let message = parsed.map_or_else(
        |error| {
            let lost = lost(&body).filter(|_| value_of(&body, "text").is_some());
            let reason = format!("the message is not JSON: {error}");
            Message::Invalid { id: Value::Null, code: PARSE_ERROR, reason, lost }
        },
        classify,
    );
    release(&mut body);
    message
}

/// Gives a buffer's memory back. Were a large one freed whole, glibc would take that as a reason
/// to keep as much in reserve from then on.
pub fn release(buffer: &mut Vec<u8>) {
    buffer.clear();
    buffer.shrink_to(1);
}

pub fn too_long(length: u64, cap: usize) -> Message {
    let mib = cap >> 20;
    let reason = format!("a message of {length} bytes is past the limit of {mib} MiB or of memory");
    Message::Invalid { id: Value::Null, code: INVALID_REQUEST, reason, lost: None }
}

pub fn skipped(ends: &[u8]) -> Message {
    Message::Skipped(lost(ends))
}

fn classify(value: Value) -> Message {
    let invalid = |id: Option<Value>, reason: &str| Message::Invalid {
        id: id.unwrap_or_default(),
        code: INVALID_REQUEST,
        reason: reason.into(),
        lost: None,
    };
    let Value::Object(mut fields) = value else {
        return invalid(None, "a message must be an object");
    };
    let is_response = fields.contains_key("result") || fields.contains_key("error");
    let id = fields.remove("id").filter(|id| !id.is_null());
    let params = fields.remove("params").filter(|params| !params.is_null());
    match fields.remove("method") {
        // Some clients leave a null result out.
        None if is_response || id.is_some() && params.is_none() => Message::Response,
        _ if id.as_ref().is_some_and(|id| !id.is_i64() && !id.is_string()) => {
            invalid(None, "an id must be an integer or a string")
        }
        Some(Value::String(method)) => Message::Call { id, method, params },
        _ => invalid(id, "a request must have a method"),
    }
}

/// Replaces each stray byte and each lone surrogate with a character of the same width.
fn repair(body: &[u8], counts_bytes: bool) -> Vec<u8> {
    let stand_in = if counts_bytes { "\x7f" } else { "\u{fffd}" };
    let mut out = Vec::with_capacity(body.len());
    for chunk in body.utf8_chunks() {
        out.extend(chunk.valid().bytes());
        out.extend(stand_in.repeat(chunk.invalid().len()).bytes());
    }
    let mut at = 0;
    while let Some(found) = out.get(at..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        at += found;
        at += match (escaped_unit(&out, at), escaped_unit(&out, at + 6)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => 12,
            (Some(0xd800..0xe000), _) => {
                out[at + 2..at + 6].copy_from_slice(b"fffd");
                6
            }
            _ => 2,
        };
    }
    out
}

fn escaped_unit(json: &[u8], at: usize) -> Option<u16> {
    let digits = json.get(at..at + 6)?.strip_prefix(b"\\u")?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// Quotes inside JSON strings are escaped, so a document's own text cannot fool these searches.
fn lost(json: &[u8]) -> Option<Lost> {
    let is_opening = memmem::find(json, b"/didOpen\"").is_some();
    if !is_opening {
        memmem::find(json, b"/didChange\"")?;
    }
    let mut values = serde_json::Deserializer::from_slice(value_of(json, "uri")?).into_iter();
    Some(Lost { uri: values.next()?.ok()?, is_opening })
}

/// What follows the first member called `name`.
fn value_of<'a>(json: &'a [u8], name: &str) -> Option<&'a [u8]> {
    let key = format!("\"{name}\"");
    memmem::find_iter(json, &key)
        .find_map(|at| json[at + key.len()..].trim_ascii_start().strip_prefix(b":"))
}

#[test]
fn repairs_keep_widths() {
    let text = |json: &[u8], counts_bytes| -> String {
        serde_json::from_slice(&repair(json, counts_bytes)).unwrap()
    };
    assert_eq!(text(br#""\ud83d \ud83d\ud83d\ude00\ude00 \\ud83d""#, false), "� �😀� \\ud83d");
    assert_eq!(text(b"\"a\xe9\xe2\x82b\"", false), "a���b");
    assert_eq!(text(b"\"a\xe9\xe2\x82b\"", true).len(), 5);
}
