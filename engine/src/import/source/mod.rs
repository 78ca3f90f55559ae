//! JSON, a property list or YAML as one kind of tree, which knows where each key stands.

mod comments;
mod json;
mod plist;
mod yaml;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Fault, invalid};

/// Bytes in a TextMate grammar, also with its YAML aliases written out.
const SOURCE_BYTES: usize = 16 << 20;
/// Lists and dictionaries inside one another.
const SOURCE_DEPTH: usize = 120;

/// Numbers and truth values are kept as their text.
#[derive(Clone, Debug)]
pub(super) enum Value {
    Text(Arc<str>),
    List(Arc<[Value]>),
    Map(Arc<Map>),
}

#[derive(Debug)]
pub(super) struct Map {
    pub entries: Vec<Entry>,
    /// The comments of YAML or XML that stand before the map or between its own entries.
    pub comments: Vec<String>,
    /// Equal for maps with equal contents.
    pub fingerprint: u64,
    /// Only for a map with many entries.
    index: FxHashMap<Arc<str>, usize>,
}

#[derive(Debug)]
pub(super) struct Entry {
    pub key: Arc<str>,
    /// Of the key.
    pub place: Range<usize>,
    pub value: Value,
}

impl Value {
    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn map(&self) -> Option<&Arc<Map>> {
        if let Self::Map(map) = self { Some(map) } else { None }
    }

    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        match self {
            Self::Text(text) => text.hash(&mut hasher),
            Self::List(items) => items.iter().for_each(|it| it.fingerprint().hash(&mut hasher)),
            Self::Map(map) => return map.fingerprint,
        }
        hasher.finish()
    }
}

impl Map {
    fn new(entries: Vec<Entry>, comments: Vec<String>) -> Self {
        let mut hasher = DefaultHasher::new();
        entries.iter().for_each(|it| (&it.key, it.value.fingerprint()).hash(&mut hasher));
        let indexed = entries.iter().enumerate().filter(|_| entries.len() > 12);
        let index = indexed.map(|(at, entry)| (entry.key.clone(), at)).collect();
        Self { entries, comments, fingerprint: hasher.finish(), index }
    }

    /// Of two entries with one key, the later counts.
    pub fn entry(&self, key: &str) -> Option<&Entry> {
        match self.index.is_empty() {
            true => self.entries.iter().rfind(|entry| *entry.key == *key),
            false => self.index.get(key).map(|&at| &self.entries[at]),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.entry(key).map(|entry| &entry.value)
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.text()
    }
}

/// The format is told by the first character, except that a file called YAML is always that.
pub(super) fn parse(file: &str, text: &str) -> Result<Value, Fault> {
    if text.len() > SOURCE_BYTES {
        return Err(too_large(0));
    }
    let start = text.len() - text.trim_start_matches('\u{feff}').len();
    let mut tree = Builder { text, open: vec![], root: None, comments: vec![], bytes: 0 };
    let extension = file.rsplit('.').next().unwrap_or_default().to_lowercase();
    match text[start..].trim_start().chars().next() {
        _ if extension.starts_with("yaml") || extension == "yml" => yaml::read(start, &mut tree)?,
        Some('{' | '[') => json::read(start, &mut tree)?,
        Some('<') => plist::read(start, &mut tree)?,
        _ if extension == "json" => json::read(start, &mut tree)?,
        _ => yaml::read(start, &mut tree)?,
    }
    match tree.root {
        Some(root) => Ok(root),
        None if tree.open.is_empty() => Err(invalid(0..0, "the file is empty")),
        None => Err(invalid(text.len()..text.len(), "the file ends in the middle of the grammar")),
    }
}

fn too_large(at: usize) -> Fault {
    let message = format!("a TextMate grammar can have up to {} MiB", SOURCE_BYTES >> 20);
    super::over_limit(at..at, message)
}

/// Makes a tree of what a reader meets, in the order of the text.
struct Builder<'a> {
    text: &'a str,
    open: Vec<Open>,
    root: Option<Value>,
    /// Those that wait for the map which they describe.
    comments: Vec<String>,
    bytes: usize,
}

enum Open {
    List(Vec<Value>),
    Map { entries: Vec<Entry>, key: Option<(Arc<str>, Range<usize>)>, comments: Vec<String> },
}

impl Builder<'_> {
    fn wants_key(&self) -> bool {
        matches!(self.open.last(), Some(Open::Map { key: None, .. }))
    }

    /// A key or a value, whichever is due.
    fn text(&mut self, text: &str, place: Range<usize>) -> Result<(), Fault> {
        self.count(text.len() + 1, place.start)?;
        match self.open.last_mut() {
            Some(Open::Map { key: key @ None, .. }) => *key = Some((text.into(), place)),
            _ => self.value(Value::Text(text.into()), place.start)?,
        }
        Ok(())
    }

    /// A null counts as no entry at all.
    fn null(&mut self) {
        if let Some(Open::Map { key, .. }) = self.open.last_mut() {
            *key = None;
        }
    }

    fn open_list(&mut self, at: usize) -> Result<(), Fault> {
        self.open(Open::List(vec![]), at)
    }

    fn open_map(&mut self, at: usize) -> Result<(), Fault> {
        let comments = std::mem::take(&mut self.comments);
        self.open(Open::Map { entries: vec![], key: None, comments }, at)
    }

    fn open(&mut self, collection: Open, at: usize) -> Result<(), Fault> {
        self.nest(1, at)?;
        self.open.push(collection);
        self.count(1, at)
    }

    /// Checks that there is room for a value with so many levels.
    fn nest(&self, levels: usize, at: usize) -> Result<(), Fault> {
        if self.open.len() + levels <= SOURCE_DEPTH {
            return Ok(());
        }
        let message = format!("lists and dictionaries can be nested {SOURCE_DEPTH} deep");
        Err(super::over_limit(at..at, message))
    }

    fn close(&mut self, at: usize) -> Result<Value, Fault> {
        let value = match self.open.pop() {
            Some(Open::List(items)) => Value::List(items.into()),
            Some(Open::Map { entries, key: None, comments }) => {
                Value::Map(Map::new(entries, comments).into())
            }
            Some(Open::Map { key: Some((_, place)), .. }) => {
                return Err(invalid(place, "this key has no value"));
            }
            None => return Err(invalid(at..at, "this closes nothing")),
        };
        self.value(value.clone(), at).map(|()| value)
    }

    fn value(&mut self, value: Value, at: usize) -> Result<(), Fault> {
        match self.open.last_mut() {
            None => _ = self.root.get_or_insert(value),
            Some(Open::List(items)) => items.push(value),
            Some(Open::Map { entries, key, comments }) => {
                let (key, place) = key.take().ok_or_else(|| invalid(at..at, "expected a key"))?;
                if matches!(value, Value::Text(_)) {
                    comments.append(&mut self.comments);
                }
                entries.push(Entry { key, place, value });
            }
        }
        Ok(())
    }

    fn count(&mut self, bytes: usize, at: usize) -> Result<(), Fault> {
        self.bytes += bytes;
        if self.bytes > SOURCE_BYTES { Err(too_large(at)) } else { Ok(()) }
    }

    /// The place of a text that a reader has just read from `read`, if it has no escapes.
    fn place_of(&self, text: &str, read: Range<usize>) -> Range<usize> {
        let [start, end] = [read.start, read.end].map(|at| self.text.floor_char_boundary(at));
        let found = self.wants_key().then(|| self.text[start..end].rfind(text)).flatten();
        found.map_or(end..end, |at| start + at..start + at + text.len())
    }
}
