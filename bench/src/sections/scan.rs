//! Bare scanning against compiled lexers, once every one of them has given the same tokens.

use std::hint::black_box;
use std::process::Command;

use anyhow::{Context, Result, bail};
use derilex_engine::{LabelId, Lexeme, Lexer};
use peer_support::{flat_grammar, labels, processor_time};

use crate::chart::{Chart, Row};
use crate::corpus::{self, File};
use crate::measure::{Contestant, megabytes_a_second, race};
use crate::peer::Peer;
use crate::table::{self, figure, ratio, size};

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

/// `labels` has the index of each rule's label, and last that of unmatched input.
fn check_tokens(peer: Peer, expected: &[[u32; 2]], labels: &[u32]) -> Result<()> {
    let (name, unmatched) = (peer.name.clone(), LabelId::UNMATCHED.index() as u32);
    let mut tokens = peer.tokens()?;
    tokens.iter_mut().for_each(|[kind, _]| *kind = labels[*kind as usize]);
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
        bail!("token {index} is {theirs:?} for {name} and {ours:?} for derilex, as [label, end]");
    }
    Ok(())
}

fn pair(lexeme: Lexeme) -> [u32; 2] {
    [lexeme.label.index() as u32, lexeme.end as u32]
}

/// Writes each token to a buffer and has a copy of the text, as each peer does.
pub fn scanner(lexer: Lexer, text: String) -> Contestant<'static> {
    let mut buffer = Vec::new();
    let mut scan_all = move || {
        let mut scan = lexer.scan(&text);
        while let Some(batch) = scan.next_batch() {
            buffer.clear();
            buffer.extend(batch.lexemes().map(pair));
            black_box(&buffer);
        }
    };
    Box::new(move || Ok(processor_time(&mut scan_all)))
}

struct Speeds {
    /// In the order of `CONTESTANTS`.
    flat: Vec<f64>,
    bundled: f64,
}

fn measure(file: &File) -> Result<Speeds> {
    let grammar = flat_grammar(file.language)?;
    let flat = corpus::lexer(grammar)?;
    let labels = labels(grammar).map(|name| flat.label_id(name)).chain([LabelId::UNMATCHED]);
    let labels = Vec::from_iter(labels.map(|id| id.index() as u32));
    let expected = Vec::from_iter(flat.scan(&file.text).map(pair));

    let mut peers = Vec::new();
    for peer in PEERS {
        for variant in variants(peer, file)? {
            check_tokens(variant, &expected, &labels)?;
        }
        peers.push(fastest(variants(peer, file)?)?);
    }

    let mut contestants = vec![scanner(flat, file.text.clone())];
    contestants.extend(peers.iter_mut().map(Peer::contestant));
    contestants.push(scanner(corpus::bundled_lexer(file.language)?, file.text.clone()));
    let mut flat = megabytes_a_second(&file.text, &race(11, &mut contestants)?);
    let bundled = flat.remove(CONTESTANTS.len());
    Ok(Speeds { flat, bundled })
}

/// The speeds of flat rules and of the bundled grammar, for which there are no peers.
fn javascript() -> Result<[f64; 2]> {
    let text = corpus::read("javascript")?.repeat(20);
    let lexers = [
        corpus::lexer(include_str!("../../flat/javascript.dlx"))?,
        corpus::bundled_lexer("javascript")?,
    ];
    let speeds = megabytes_a_second(
        &text,
        &race(11, &mut lexers.map(|lexer| scanner(lexer, text.clone())))?,
    );
    Ok([speeds[0], speeds[1]])
}

pub fn run(chart: &mut Chart) -> Result<()> {
    let columns =
        [&["File", "Size"], &CONTESTANTS[..], &["Against logos", "Against re2c"]].concat();
    table::heading("Scanning with the same rules, MB/s", &columns);
    let (files, mut results) = (corpus::files()?, Vec::new());
    let charted = files.len();
    for file in files.into_iter().chain(corpus::wide_files()?) {
        let speeds = measure(&file).context(file.title)?;
        let mut cells = vec![size(file.text.len())];
        cells.extend(speeds.flat.iter().copied().map(figure));
        cells.extend([1, 2].map(|peer| ratio(speeds.flat[0] / speeds.flat[peer])));
        table::row(file.title, &cells);
        results.push((file.title, speeds));
    }
    table::end();

    let columns = ["File", "Flat rules", "Bundled grammar", "Ratio"];
    table::heading("Scanning with the bundled grammars, guards and modes included, MB/s", &columns);
    let pairs = results.iter().map(|(title, speeds)| (*title, [speeds.flat[0], speeds.bundled]));
    for (title, [flat, bundled]) in pairs.chain([("JavaScript", javascript()?)]) {
        table::row(title, &[figure(flat), figure(bundled), ratio(bundled / flat)]);
    }
    table::end();

    chart.0.push(Row {
        title: "Scanning with the same rules, MB/s (more is better)",
        contestants: &CONTESTANTS,
        panels: results
            .into_iter()
            .take(charted)
            .map(|(title, speeds)| (title, speeds.flat))
            .collect(),
    });
    Ok(())
}
