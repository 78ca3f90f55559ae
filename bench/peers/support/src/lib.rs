//! What the harness and the peers written in Rust share: the flat rules, the clock, and the
//! peers' side of the line protocol in `bench/README.md`.

use std::io::stdin;
use std::time::Duration;

use anyhow::{Result, anyhow};
use rustix::time::{ClockId, clock_gettime};

/// Each language with its flat grammar, in which a line holds at most one `/regex/`.
pub const FLAT: [(&str, &str); 4] = [
    ("c", include_str!("../../../flat/c.dlx")),
    ("json", include_str!("../../../flat/json.dlx")),
    ("python", include_str!("../../../flat/python.dlx")),
    ("rust", include_str!("../../../flat/rust.dlx")),
];

pub fn flat_grammar(language: &str) -> Result<&'static str> {
    let found = FLAT.iter().find(|(name, _)| *name == language);
    found.map(|(_, source)| *source).ok_or_else(|| anyhow!("no flat grammar for `{language}`"))
}

/// One regex for each rule of a flat grammar, then one for an unmatched character.
pub fn patterns(grammar: &str) -> Vec<String> {
    let mut patterns: Vec<String> = Vec::new();
    for line in grammar.lines().filter(|line| !line.starts_with('#')) {
        let Some((head, rest)) = line.split_once('/') else { continue };
        let regex = rest.strip_suffix('/').expect("a flat rule ends with its regex");
        match patterns.last_mut() {
            Some(pattern) if head.trim() == "|" => *pattern += &format!("|{regex}"),
            _ => patterns.push(regex.to_owned()),
        }
    }
    patterns.push("(?s:.)".to_owned());
    patterns
}

/// The label of each rule of a flat grammar.
pub fn labels(grammar: &str) -> impl Iterator<Item = &str> {
    let rules = grammar.lines().filter(|line| !line.starts_with(['#', ' ']));
    rules.filter_map(|line| Some(line.split_once('=')?.0.trim_end()))
}

/// The processor time that `work` takes, which other programs disturb less than the time of day.
pub fn processor_time<T>(work: impl FnOnce() -> T) -> Duration {
    let now = || {
        let time = clock_gettime(ClockId::ProcessCPUTime);
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    };
    let start = now();
    std::hint::black_box(work());
    now() - start
}

/// The command's arguments, of which there must be `N`.
pub fn arguments<const N: usize>(usage: &str) -> Result<[String; N]> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    arguments.try_into().map_err(|_| anyhow!("expected the arguments {usage}"))
}

/// Answers each line of standard input with the nanoseconds that `work` reports.
pub fn serve(mut work: impl FnMut(&str) -> Result<Duration>) -> Result<()> {
    for request in stdin().lines() {
        println!("{}", work(&request?)?.as_nanos());
    }
    Ok(())
}
