//! logos on the flat rules.

use anyhow::{Result, bail};
use logos::Logos;
use peer_lexers::{Stream, serve_scans};

include!(concat!(env!("OUT_DIR"), "/logos.rs"));

#[inline(never)]
fn scan<'a, K>(text: &'a str, mut stream: Stream, number: impl Fn(K) -> u32)
where
    K: Logos<'a, Source = str, Extras = ()>,
{
    let mut lexer = K::lexer(text);
    while let Some(Ok(kind)) = lexer.next() {
        stream.push(number(kind), lexer.span().end);
    }
    stream.finish();
}

fn main() -> Result<()> {
    let [language, file] = peer_support::arguments("LANGUAGE FILE")?;
    let text = &std::fs::read_to_string(file)?;
    match language.as_str() {
        "c" => serve_scans(|stream| scan(text, stream, |kind: c::Kind| kind as u32)),
        "json" => serve_scans(|stream| scan(text, stream, |kind: json::Kind| kind as u32)),
        "python" => serve_scans(|stream| scan(text, stream, |kind: python::Kind| kind as u32)),
        "rust" => serve_scans(|stream| scan(text, stream, |kind: rust::Kind| kind as u32)),
        _ => bail!("no lexer for `{language}`"),
    }
}
