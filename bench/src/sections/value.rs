//! The POSIX value of `(a|aa)*`, the case on which derivatives grow without simplification.

use anyhow::{Result, ensure};
use peer_support::processor_time;

use super::scan;
use crate::corpus;
use crate::measure::race;
use crate::table::{self, at_most, time};

pub fn run() -> Result<()> {
    let text = "a".repeat(50_000);
    let lexer = corpus::lexer("string = ('a' | 'aa')*")?;
    let mut size = None;
    let first = processor_time(|| size = lexer.posix_value_size(0, &text));
    ensure!(size.is_some(), "`(a|aa)*` did not match");

    let value = Box::new(|| Ok(processor_time(|| lexer.posix_value_size(0, &text))));
    let letters = scan::scanner(corpus::lexer("string = 'a'")?, text.clone());
    let seconds = race(101, &mut [value, letters])?;

    let columns = ["Expression", "First run", "Value", "One-letter tokens", "Ratio"];
    table::heading("The POSIX value on 50,000 characters", &columns);
    let ratio = at_most(10.0, seconds[0] / seconds[1]);
    table::row(
        "`(a|aa)*`",
        &[time(first.as_secs_f64()), time(seconds[0]), time(seconds[1]), ratio],
    );
    table::target("at most 10 times the cost of scanning that text as one-letter tokens.");
    Ok(())
}
