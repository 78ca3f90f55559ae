//! Inputs on which lexers are often quadratic or worse, opened in a fresh server at two sizes.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use peer_support::flat_grammar;

use super::{labels, memory, open};
use crate::client::Project;
use crate::corpus;
use crate::measure::median;
use crate::table::{self, ratio, size, time};

const SIZES: [usize; 2] = [1_000_000, 10_000_000];
const ROUNDS: usize = 5;

struct Case {
    title: &'static str,
    grammar: &'static str,
    /// Repeated to make the text.
    unit: &'static str,
}

fn cases() -> Result<[Case; 6]> {
    let case = |title, grammar, unit| Case { title, grammar, unit };
    Ok([
        case("`/* ` repeated, bundled C", corpus::bundled("c")?, "/* "),
        case("`/* ` repeated, flat C", flat_grammar("c")?, "/* "),
        case("`(a*)*b`, then `a`", "keyword = /(a*)*b/\nvariable = 'a'", "a"),
        case("Labelled `(a|aa)*`", labels::LABELLED, "a"),
        case("A guard that fails at the end", "keyword = 'a' before /a*b/\nvariable = 'a'", "a"),
        case("All unmatched", "keyword = 'b'", "a"),
    ])
}

/// The time from opening to the full answer, and the peak of memory above the idle server's.
fn open_once(project: &Project, text: &str) -> Result<(Duration, usize)> {
    let (mut client, idle) = memory::idle_server(project, "worst")?;
    let start = Instant::now();
    client.open("document", "worst", text)?;
    let time = client.full("document")?.arrived - start;
    let [_, peak] = client.memory()?;
    Ok((time, peak.saturating_sub(idle)))
}

fn cells(case: &Case) -> Result<[String; 6]> {
    let texts = SIZES.map(|bytes| case.unit.repeat(bytes / case.unit.len()));
    let report = open::document(&corpus::lexer(case.grammar)?, &texts[1])?.report();
    ensure!(!report.halted, "lexing stopped at a limit, which would pass for speed");

    // Without its `language` line, a grammar serves the language that its file is named after.
    let project = Project::new()?;
    let rules = case.grammar.lines().filter(|line| !line.starts_with("language "));
    project.add_grammar("worst", &rules.collect::<Vec<_>>().join("\n"))?;
    let mut samples: [(Vec<Duration>, Vec<usize>); 2] = Default::default();
    for _ in 0..ROUNDS {
        for (text, samples) in texts.iter().zip(&mut samples) {
            samples.extend([open_once(&project, text)?]);
        }
    }
    let [(small_time, small_peak), (large_time, large_peak)] =
        samples.map(|(times, peaks)| (median(times).as_secs_f64(), median(peaks)));
    Ok([
        time(small_time),
        time(large_time),
        ratio(large_time / small_time),
        size(small_peak),
        size(large_peak),
        ratio(large_peak as f64 / small_peak as f64),
    ])
}

pub fn run() -> Result<()> {
    let columns = ["Case", "1 MB", "10 MB", "Time", "1 MB", "10 MB", "Peak memory"];
    table::heading("Ten times the input on worst cases, over the protocol", &columns);
    for case in cases()? {
        table::row(case.title, &cells(&case).context(case.title)?);
    }
    table::end();
    Ok(())
}
