//! Python literals, in ASCII.

use std::fmt::{Display, Write};

pub fn string(text: &str) -> String {
    let mut literal = String::from('"');
    for c in text.chars() {
        _ = match c {
            '"' | '\\' => write!(literal, "\\{c}"),
            ' '..='~' => write!(literal, "{c}"),
            ..='\u{ffff}' => write!(literal, "\\u{:04x}", c as u32),
            _ => write!(literal, "\\U{:08x}", c as u32),
        };
    }
    literal + "\""
}

pub fn strings(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    list(texts.into_iter().map(|text| string(text.as_ref())))
}

pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", "))
}

pub fn optional(value: Option<impl Display>) -> String {
    value.map_or("None".into(), |value| value.to_string())
}

pub fn boolean(value: bool) -> &'static str {
    if value { "True" } else { "False" }
}
