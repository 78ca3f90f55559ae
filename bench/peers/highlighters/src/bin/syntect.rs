//! syntect with Oniguruma and its own syntaxes: the scope changes of every line, with no theme.

use anyhow::{Context, Result, ensure};
use peer_support::{arguments, processor_time, serve};
use syntect::parsing::{ParseState, SyntaxReference, SyntaxSet};

fn scope_changes(text: &str, syntax: &SyntaxReference, syntaxes: &SyntaxSet) -> Result<usize> {
    let mut state = ParseState::new(syntax);
    text.split_inclusive('\n').map(|line| Ok(state.parse_line(line, syntaxes)?.len())).sum()
}

fn main() -> Result<()> {
    let [language, file] = arguments("LANGUAGE FILE")?;
    let text = std::fs::read_to_string(file)?;
    let syntaxes = SyntaxSet::load_defaults_newlines();
    let syntax = syntaxes.find_syntax_by_token(&language).context("no such syntax")?;
    serve(|_| {
        let mut changes = Ok(0);
        let time = processor_time(|| changes = scope_changes(&text, syntax, &syntaxes));
        ensure!(changes? > text.lines().count(), "syntect left the text plain");
        Ok(time)
    })
}
