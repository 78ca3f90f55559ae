//! The texts and grammars that are measured, and the places in them where letters are typed.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, anyhow};
use derilex_engine::{Grammar, GrammarFile, GrammarSource, Lexer, Library, Position};
use derilex_grammars::BUNDLED;

pub struct File {
    pub title: &'static str,
    pub language: &'static str,
    pub path: PathBuf,
    pub text: String,
}

/// The title, language and name in the cache of each file. All but the last have an excerpt.
const FILES: [[&str; 3]; 5] = [
    ["C", "c", "c"],
    ["Python", "python", "python"],
    ["Rust", "rust", "rust"],
    ["JSON", "json", "json"],
    ["JSON, one line", "json", "json-line"],
];

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

pub fn cache(path: &str) -> PathBuf {
    repository("target").join("bench").join(path)
}

pub fn read(name: &str) -> Result<String> {
    let path = cache("corpus").join(name);
    std::fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
}

fn load(files: &[[&'static str; 3]], suffix: &str) -> Result<Vec<File>> {
    let load = |&[title, language, name]: &[&'static str; 3]| {
        let name = format!("{name}{suffix}");
        Ok(File { title, language, text: read(&name)?, path: cache("corpus").join(name) })
    };
    files.iter().map(load).collect()
}

pub fn files() -> Result<Vec<File>> {
    load(&FILES, "")
}

/// Files whose names, strings and comments are in other scripts.
pub fn wide_files() -> Result<Vec<File>> {
    load(&[["C, Cyrillic", "c", "c-cyrillic"], ["Python, Chinese", "python", "python-chinese"]], "")
}

/// Files with one language inside another.
pub fn embedding_files() -> Result<Vec<File>> {
    let markdown = ["Markdown with fences", "markdown", "markdown"];
    load(&[markdown, ["HTML with scripts", "html", "html"], ["TSX", "tsx", "tsx"]], "")
}

/// About 1 MB of each language, which tree-sitter parses without errors.
pub fn excerpts() -> Result<Vec<File>> {
    load(&FILES[..4], "-excerpt")
}

/// The longest start of `text` that fits in `bytes` and ends with `end`.
pub fn head<'a>(text: &'a str, bytes: usize, end: &str) -> &'a str {
    let fits = &text[..text.floor_char_boundary(bytes)];
    fits.rfind(end).map_or(fits, |at| &fits[..at + end.len()])
}

/// Lets a grammar use the bundled ones, and a text name them.
struct Bundled;

impl Library for Bundled {
    fn used(&self, name: &str, _: &str) -> Option<GrammarSource> {
        Some(GrammarSource::new(name, name, bundled(name).ok()?))
    }

    fn guest(&self, tag: &str) -> Option<Arc<Grammar>> {
        static ALL: OnceLock<Vec<Arc<Grammar>>> = OnceLock::new();
        let all =
            ALL.get_or_init(|| BUNDLED.iter().flat_map(|(_, source)| compile(source)).collect());
        let serves = |grammar: &&Arc<Grammar>| grammar.languages().iter().any(|name| name == tag);
        all.iter().find(serves).cloned()
    }
}

pub fn lexer(grammar: &str) -> Result<Lexer> {
    Ok(Lexer::with_library(compile(grammar)?, Arc::new(Bundled)))
}

fn compile(grammar: &str) -> Result<Arc<Grammar>> {
    let file = GrammarFile::parse_with(&GrammarSource::new("", "bench", grammar), &Bundled);
    let grammar = file.grammar().ok_or_else(|| anyhow!("bad grammar: {:?}", file.diagnostics()))?;
    Ok(grammar.clone())
}

pub fn bundled(language: &str) -> Result<&'static str> {
    let found = BUNDLED.iter().find(|(name, _)| *name == language);
    Ok(found.with_context(|| format!("no bundled grammar for {language}"))?.1)
}

pub fn bundled_lexer(language: &str) -> Result<Lexer> {
    lexer(bundled(language)?)
}

/// A bundled grammar and real code in its language.
pub struct Sample {
    pub language: &'static str,
    pub title: String,
    pub grammar: &'static str,
    pub text: String,
}

/// `bytes` of code for the largest bundled grammar and for each other that the corpus covers.
pub fn samples(bytes: usize) -> Result<Vec<Sample>> {
    let mut bundled = BUNDLED.to_vec();
    bundled.sort_by_key(|(_, grammar)| std::cmp::Reverse(grammar.len()));
    let mut samples = Vec::new();
    for (rank, (language, grammar)) in bundled.into_iter().enumerate() {
        let text = match read(&format!("{language}-excerpt")).or_else(|_| read(language)) {
            Ok(text) => head(&text, bytes, "\n").to_owned(),
            Err(error) if rank == 0 => return Err(error.context("no code for the largest grammar")),
            Err(_) => continue,
        };
        let largest = if rank == 0 { ", the largest" } else { "" };
        let title = format!("`{language}`, {:.1} KB{largest}", grammar.len() as f64 / 1e3);
        samples.push(Sample { language, title, grammar, text });
    }
    Ok(samples)
}

/// Seeded offsets between two lower-case letters of a word.
pub fn places(text: &str) -> impl Iterator<Item = usize> {
    let mut random = fastrand::Rng::with_seed(7);
    std::iter::repeat_with(move || random.usize(2..text.len())).filter(|&at| {
        let bytes = text.as_bytes();
        bytes[at - 2] != b'\\' && bytes[at - 1..=at].iter().all(u8::is_ascii_lowercase)
    })
}

/// The UTF-16 position after `before`, whose lines end in LF.
pub fn position_after(before: &str) -> Position {
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    Position {
        line: before.bytes().filter(|&byte| byte == b'\n').count() as u32,
        column: before[line_start..].encode_utf16().count() as u32,
    }
}

/// The position `columns` to the right.
pub fn right(position: Position, columns: u32) -> Position {
    Position { column: position.column + columns, ..position }
}
