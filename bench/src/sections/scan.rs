//! Bare scanning against compiled lexers, once every one of them has given the same tokens.

use std::hint::black_box;
use std::process::Command;

use anyhow::{Context, Result, bail};
use derilex_engine::Lexer;
use peer_support::{flat_grammar, patterns, processor_time};

use crate::chart::{Chart, Row};
use crate::corpus::{self, File};
use crate::measure::{Contestant, megabytes_a_second, race};
use crate::peer::Peer;
use crate::table::{self, at_least, figure, ratio, size};

const PEERS: [&str; 4] = ["logos", "re2c", "flex", "regex-automata"];
const CONTESTANTS: [&str; 5] = ["derilex", PEERS[0], PEERS[1], PEERS[2], PEERS[3]];

/// Every way in which `peer` was built or can be called.
fn variants(peer: &str, file: &File) -> Result<Vec<Peer>> {
    let jobs: &[&[&str]] = match peer {
        "logos" => &[&[]],
        "regex-automata" => &[&["search"], &["step"]],
        _ => return generated_variants(peer, file),
    };
    jobs.iter().map(|job| Peer::rust(peer, job, file)).collect()
}

fn generated_variants(generator: &str, file: &File) -> Result<Vec<Peer>> {
    let mut variants = Vec::new();
    for entry in corpus::cache("peers").join(file.language).read_dir()? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().replace('_', " ");
        if name.starts_with(generator) && !name.ends_with(".c") {
            variants.push(Peer::start(&name, Command::new(entry.path()).arg(&file.path))?);
        }
    }
    Ok(variants)
}

/// Chosen in a race of its own, so that luck in the choice does not count in the figure.
fn fastest(mut variants: Vec<Peer>) -> Result<Peer> {
    let seconds = race(3, &mut variants.iter_mut().map(Peer::contestant).collect::<Vec<_>>())?;
    let timed = variants.into_iter().zip(seconds);
    Ok(timed.min_by(|a, b| a.1.total_cmp(&b.1)).context("a peer has not been built")?.0)
}

fn check_tokens(peer: Peer, expected: &[[u32; 2]], unmatched: u32) -> Result<()> {
    let name = peer.name.clone();
    let mut tokens = peer.tokens()?;
    // derilex gives a run of unmatched characters as one token.
    tokens.dedup_by(|next, run| {
        let joined = next[0] == unmatched && run[0] == unmatched;
        if joined {
            *run = *next;
        }
        joined
    });
    if tokens != expected {
        let index = tokens.iter().zip(expected).take_while(|(a, b)| a == b).count();
        let (theirs, ours) = (tokens.get(index), expected.get(index));
        bail!("token {index} is {theirs:?} for {name} and {ours:?} for derilex, as [rule, end]");
    }
    Ok(())
}

/// Has a copy of the text, as each peer has, so that it finds no more of it in the caches.
pub fn scanner(lexer: Lexer, text: String) -> Contestant<'static> {
    Box::new(move || Ok(processor_time(|| lexer.scan(&text, |batch| _ = black_box(batch)))))
}

struct Speeds {
    /// In the order of `CONTESTANTS`.
    flat: Vec<f64>,
    bundled: f64,
    tokens: usize,
    best_re2c: String,
}

fn measure(file: &File) -> Result<Speeds> {
    let grammar = flat_grammar(file.language)?;
    let flat = corpus::lexer(grammar)?;
    let unmatched = patterns(grammar).len() as u32 - 1;
    let mut expected = Vec::new();
    flat.scan(&file.text, |batch| {
        expected.extend(batch.iter().map(|token| [token.rule().unwrap_or(unmatched), token.end]));
    });

    let mut peers = Vec::new();
    for peer in PEERS {
        for variant in variants(peer, file)? {
            check_tokens(variant, &expected, unmatched)?;
        }
        peers.push(fastest(variants(peer, file)?)?);
    }
    let best_re2c = peers[1].name.replace("re2c ", "");

    let mut contestants = vec![scanner(flat, file.text.clone())];
    contestants.extend(peers.iter_mut().map(Peer::contestant));
    contestants.push(scanner(corpus::bundled_lexer(file.language)?, file.text.clone()));
    let mut flat = megabytes_a_second(&file.text, &race(11, &mut contestants)?);
    let bundled = flat.remove(CONTESTANTS.len());
    Ok(Speeds { flat, bundled, tokens: expected.len(), best_re2c })
}

pub fn run(chart: &mut Chart) -> Result<()> {
    let columns = [&["File"], &CONTESTANTS[..], &["Against logos", "Against re2c"]].concat();
    table::heading("Scanning with the same rules, MB/s", &columns);
    let mut results = Vec::new();
    for file in corpus::files()? {
        let speeds = measure(&file).context(file.title)?;
        let [logos, re2c] = [1, 2].map(|peer| speeds.flat[0] / speeds.flat[peer]);
        let verdicts = match file.language {
            "json" => [at_least(1.0, logos), ratio(re2c)],
            _ => [at_least(1.5, logos), at_least(1.0, re2c)],
        };
        let cells: Vec<String> = speeds.flat.iter().copied().map(figure).chain(verdicts).collect();
        table::row(file.title, &cells);
        results.push((file, speeds));
    }
    table::target("1.5 times logos and ahead of re2c's best; on JSON, level with logos.");

    let columns = ["File", "Size", "Flat tokens", "re2c's best", "Flat", "Bundled", "Ratio"];
    table::heading("Scanning with the bundled grammars, guards and modes included, MB/s", &columns);
    for (file, speeds) in &results {
        let cells = [
            size(file.text.len()),
            speeds.tokens.to_string(),
            format!("`{}`", speeds.best_re2c),
            figure(speeds.flat[0]),
            figure(speeds.bundled),
            ratio(speeds.bundled / speeds.flat[0]),
        ];
        table::row(file.title, &cells);
    }
    println!();

    chart.0.push(Row {
        title: "Scanning with the same rules, MB/s (more is better)",
        contestants: &CONTESTANTS,
        panels: results.into_iter().map(|(file, speeds)| (file.title, speeds.flat)).collect(),
    });
    Ok(())
}
