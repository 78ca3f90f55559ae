//! A whole text's HTML and tokens. As on the command line, a byte-order mark is not lexed.

use derilex_engine::Lexer;
use derilex_engine::render::{Format, Renderer};
use rustc_hash::FxHashMap;
use serde_json::json;

use crate::call::{Failure, Reply};
use crate::text::without_mark;

pub fn html(lexer: &Lexer, text: &str) -> String {
    let text = without_mark(text);
    let mut renderer = Renderer::new(Format::HtmlFragment);
    let mut html = String::with_capacity(4 * text.len().min(1 << 20));
    renderer.begin(None, &mut html);
    let mut scan = lexer.scan(text);
    while let Some(mut batch) = scan.next_batch() {
        renderer.batch(&mut batch, &mut html);
    }
    renderer.unlexed(&text[renderer.lexed()..], &mut html);
    renderer.finish(&mut html);
    html
}

/// The text is a list of names. The numbers are each token's start, end, label, mode, grammar and
/// count of captures, and then each of those captures' start, end and label.
pub fn tokens(lexer: &Lexer, whole: &str) -> Result<Reply, Failure> {
    let text = without_mark(whole);
    let mut offsets = Offsets { text, byte: 0, units: u32::from(text.len() < whole.len()) };
    let (mut names, mut numbers) = (Names::default(), Vec::new());
    let mut tokens = lexer.tokens(text);
    for token in &mut tokens {
        numbers.extend([token.range.start, token.range.end].map(|byte| offsets.units(byte)));
        numbers.extend([token.label, Some(token.mode), token.grammar].map(|it| names.index(it)));
        numbers.push(token.captures.len() as u32);
        for capture in &token.captures {
            numbers.extend([capture.range.start, capture.range.end].map(|it| offsets.units(it)));
            numbers.push(names.index(Some(capture.label)));
        }
    }
    let report = tokens.finish();
    if let Some(limit) = report.diagnostics.last().filter(|_| report.halted) {
        let (mut limit, mark) = (limit.clone(), whole.len() - text.len());
        limit.range = limit.range.start + mark..limit.range.end + mark;
        return Err(Failure::at("text", whole, &limit, std::slice::from_ref(&limit)));
    }
    Ok(Reply { numbers, ..json!(names.list).into() })
}

/// Converts offsets in time that is linear in the distance from each to the next.
struct Offsets<'a> {
    text: &'a str,
    byte: usize,
    units: u32,
}

impl Offsets<'_> {
    fn units(&mut self, byte: usize) -> u32 {
        let count = |text: &str| text.chars().map(char::len_utf16).sum::<usize>() as u32;
        if byte >= self.byte {
            self.units += count(&self.text[self.byte..byte]);
        } else {
            self.units -= count(&self.text[byte..self.byte]);
        }
        self.byte = byte;
        self.units
    }
}

#[derive(Default)]
struct Names<'a> {
    list: Vec<Option<&'a str>>,
    indices: FxHashMap<Option<&'a str>, u32>,
}

impl<'a> Names<'a> {
    fn index(&mut self, name: Option<&'a str>) -> u32 {
        *self.indices.entry(name).or_insert_with(|| {
            self.list.push(name);
            self.list.len() as u32 - 1
        })
    }
}
