//! The benchmark's harness. `bench/run` fills the cache, builds this and names the sections.

mod chart;
mod client;
mod corpus;
mod measure;
mod peer;
mod sections;
mod table;

use std::process::ExitCode;

use anyhow::{Context, Result, bail};

use chart::Chart;
use sections::{authoring, commands, edit, labels, memory, open, scan, start, typing, worst};

fn run(section: &str, chart: &mut Chart) -> Result<()> {
    match section {
        "scan" => scan::run(chart),
        "count" => commands::count(),
        "highlight" => commands::highlight(),
        "grep" => commands::grep(),
        "open" => open::against_tree_sitter(),
        "highlighters" => open::against_all(chart),
        "embedded" => open::embedded(),
        "edit" => edit::run(),
        "typing" => typing::deltas(),
        "range" => typing::ranges(),
        "memory" => memory::run(),
        "start" => start::run(),
        "authoring" => authoring::run(),
        "worst" => worst::run(),
        "labels" => labels::run(),
        _ => bail!("there is no such section"),
    }
}

fn print_machine() -> Result<()> {
    let info = std::fs::read_to_string("/proc/cpuinfo")?;
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let load = std::fs::read_to_string("/proc/loadavg")?;
    println!(
        "{}, {} cores, load average {} at the start.\n",
        model.map_or(std::env::consts::ARCH, |(_, name)| name),
        std::thread::available_parallelism()?,
        load.split(' ').next().unwrap_or_default(),
    );
    Ok(())
}

fn main() -> Result<ExitCode> {
    print_machine().context("the benchmark needs Linux's /proc")?;
    let mut chart = Chart::default();
    let mut status = ExitCode::SUCCESS;
    for section in std::env::args().skip(1) {
        if let Err(error) = run(&section, &mut chart) {
            println!("**The section `{section}` failed:** {error:#}\n");
            status = ExitCode::FAILURE;
        }
    }
    if let Some(svg) = chart.svg() {
        std::fs::write(corpus::cache("performance.svg"), svg)?;
        eprintln!("The chart is in target/bench/performance.svg");
    }
    Ok(status)
}
