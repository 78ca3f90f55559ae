//! Inner labels of `(a|aa)*`, the case on which derivatives grow without simplification.

use anyhow::{Result, ensure};
use derilex_engine::Lexer;
use peer_support::processor_time;

use super::scan;
use crate::corpus;
use crate::measure::race;
use crate::table::{self, ratio, time};

pub const LABELLED: &str = "string = ((number: 'a') | (keyword: 'aa'))*";

/// The number of coloured parts of the first token.
fn coloured_parts(lexer: &Lexer, text: &str) -> Option<usize> {
    let mut scan = lexer.scan(text);
    let mut batch = scan.next_batch()?;
    let lexeme = batch.lexemes().next()?;
    batch.painted(lexeme).map(Iterator::count)
}

pub fn run() -> Result<()> {
    let (lexer, text) = (corpus::lexer(LABELLED)?, "a".repeat(50_001));
    let mut parts = None;
    let first = processor_time(|| parts = coloured_parts(&lexer, &text));
    ensure!(parts == Some(2), "all but the last letter should be in pairs");

    let colours = Box::new(|| Ok(processor_time(|| coloured_parts(&lexer, &text))));
    let letters = scan::scanner(corpus::lexer("string = 'a'")?, text.clone());
    let seconds = race(101, &mut [colours, letters])?;

    let columns = ["Expression", "First run", "Later runs", "One-letter tokens", "Ratio"];
    table::heading("Colouring one token of 50,001 characters by its inner labels", &columns);
    let times = [first.as_secs_f64(), seconds[0], seconds[1]].map(time);
    table::row("`(a|aa)*`", &[&times[..], &[ratio(seconds[0] / seconds[1])]].concat());
    table::end();
    Ok(())
}
