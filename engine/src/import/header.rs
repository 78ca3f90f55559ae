//! What a grammar says about its language: names, files and first line.

use super::TextMateGrammar;
use super::regex::Re;
use super::source::{Map, Value};
use crate::limits::GLOBS;

pub(super) struct Header {
    /// The name of the file that is imported, without its folder.
    pub file: String,
    pub comments: Vec<String>,
    /// There is at least one.
    pub languages: Vec<String>,
    pub globs: Vec<String>,
    /// What the first line starts with.
    pub first_line: Option<Re>,
}

impl Header {
    pub fn new(grammar: &TextMateGrammar) -> Self {
        let file = grammar.file.rsplit(['/', '\\']).next().unwrap_or_default().to_owned();
        let types = texts(grammar.root.get("fileTypes"));
        let mut all = Vec::from_iter(types.into_iter().flat_map(globs).take(GLOBS));
        all.dedup();
        let mut notes = comments(&grammar.root);
        notes.extend(
            texts(grammar.root.get("information_for_contributors")).into_iter().map(str::to_owned),
        );
        Self {
            languages: languages(grammar, &file),
            file,
            comments: notes,
            globs: all,
            first_line: None,
        }
    }
}

fn texts(value: Option<&Value>) -> Vec<&str> {
    match value {
        Some(Value::Text(text)) => vec![text],
        Some(Value::List(items)) => items.iter().filter_map(Value::text).collect(),
        _ => vec![],
    }
}

/// Those of the file's format, and those that are entries.
pub(super) fn comments(map: &Map) -> Vec<String> {
    let entries =
        ["comment", "comments", "_comment", "//"].into_iter().flat_map(|key| texts(map.get(key)));
    map.comments.iter().cloned().chain(entries.map(str::to_owned)).collect()
}

/// A name that reads as a language id, and the end of a scope name such as `source.js`.
fn languages(grammar: &TextMateGrammar, file: &str) -> Vec<String> {
    let is_id = |name: &&str| {
        let is_in_id = |c: char| c.is_ascii_alphanumeric() || "_-+".contains(c);
        name.len() <= 64
            && name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(is_in_id)
    };
    let scope = grammar.scope_name();
    let short = scope.split_once('.').map(|(_, rest)| rest).filter(is_id);
    let names =
        [grammar.root.text("name"), short, file.split('.').next(), scope.rsplit('.').next()];
    let name = names.into_iter().flatten().find(is_id).unwrap_or("imported");
    let mut languages = Vec::from_iter([name].into_iter().chain(short).map(str::to_lowercase));
    languages.dedup();
    languages
}

/// A file type is an extension or a whole name.
fn globs(file_type: &str) -> Vec<String> {
    let name = file_type.trim().trim_start_matches('*');
    let is_odd = |c: char| c.is_control() || "\\{}[]?*".contains(c);
    if name.trim_matches('.').is_empty() || name.len() > 200 || name.contains(is_odd) {
        return vec![];
    }
    let is_capitalised = name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
    match name.strip_prefix('.') {
        _ if name.contains('/') => vec![format!("**/{}", name.trim_matches('/'))],
        Some(extension) => vec![format!("*.{extension}")],
        None if is_capitalised || name.contains('.') || name.ends_with("file") => {
            vec![name.to_owned(), format!("*.{name}")]
        }
        None => vec![format!("*.{name}")],
    }
}
