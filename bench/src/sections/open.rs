//! Opening a document as the server does, up to encoded semantic tokens, against highlighters.

use std::process::Command;

use anyhow::{Result, anyhow, ensure};
use derilex_engine::{Document, Encoding, Lexer};
use peer_support::processor_time;

use crate::chart::{Chart, Row};
use crate::corpus::{self, File};
use crate::measure::{Contestant, megabytes_a_second, race};
use crate::peer::Peer;
use crate::table::{self, figure, ratio, size};

const CONTESTANTS: [&str; 4] = ["derilex", "tree-sitter", "syntect", "vscode-textmate"];

pub fn document(lexer: &Lexer, text: &str) -> Result<Document> {
    let mut document = Document::new(text, Encoding::Utf16).map_err(|error| anyhow!("{error}"))?;
    document.set_lexer(Some(lexer.clone()));
    Ok(document)
}

fn semantic_tokens(lexer: &Lexer, text: &str) -> Result<Vec<u32>> {
    let mut data = Vec::new();
    document(lexer, text)?.full(|batch| data.extend_from_slice(batch));
    Ok(data)
}

/// The speed of derilex, then of each peer.
fn speeds(file: &File, rounds: usize, peers: &mut [Peer]) -> Result<Vec<f64>> {
    let lexer = corpus::bundled_lexer(file.language)?;
    ensure!(!semantic_tokens(&lexer, &file.text)?.is_empty(), "derilex left the text plain");
    let mut contestants: Vec<Contestant> =
        vec![Box::new(|| Ok(processor_time(|| semantic_tokens(&lexer, &file.text))))];
    contestants.extend(peers.iter_mut().map(Peer::contestant));
    Ok(megabytes_a_second(&file.text, &race(rounds, &mut contestants)?))
}

fn tree_sitter(file: &File) -> Result<Peer> {
    Peer::rust("tree-sitter", &["highlight"], file)
}

pub fn against_tree_sitter() -> Result<()> {
    let columns = ["File", "derilex", "tree-sitter", "Ratio"];
    table::heading("Opening 1 MB with a bundled grammar, MB/s", &columns);
    for file in corpus::excerpts()? {
        let speeds = speeds(&file, 21, &mut [tree_sitter(&file)?])?;
        let cells = [figure(speeds[0]), figure(speeds[1]), ratio(speeds[0] / speeds[1])];
        table::row(file.title, &cells);
    }
    table::end();
    Ok(())
}

fn textmate(file: &File) -> Result<Peer> {
    let mut node = Command::new("node");
    node.arg(corpus::repository("bench").join("peers/textmate/peer.cjs"));
    node.arg(corpus::cache("textmate")).arg(file.language).arg(&file.path);
    Peer::start("vscode-textmate", &mut node)
}

/// derilex's speed, then each peer's with how many times faster derilex is.
fn cells(speeds: &[f64]) -> Vec<String> {
    let beside = |&speed: &f64| format!("{} ({})", figure(speed), ratio(speeds[0] / speed));
    [figure(speeds[0])].into_iter().chain(speeds[1..].iter().map(beside)).collect()
}

/// Apart from the table with tree-sitter alone, because a round takes ten times as long.
pub fn against_all(chart: &mut Chart) -> Result<()> {
    let columns = [&["File"], &CONTESTANTS[..]].concat();
    table::heading("Highlighting 1 MB, MB/s, and how many times faster derilex is", &columns);
    let mut panels = Vec::new();
    for file in corpus::excerpts()? {
        let mut peers = [tree_sitter(&file)?, Peer::rust("syntect", &[], &file)?, textmate(&file)?];
        let speeds = speeds(&file, 3, &mut peers)?;
        table::row(file.title, &cells(&speeds));
        panels.push((file.title, speeds));
    }
    table::end();
    let title = "Opening and highlighting 1 MB, MB/s (more is better)";
    chart.0.push(Row { title, contestants: &CONTESTANTS, panels });
    Ok(())
}

pub fn embedded() -> Result<()> {
    let columns = ["File", "Size", "derilex", "tree-sitter", "vscode-textmate"];
    table::heading(
        "Opening one language inside another, MB/s, and how many times faster derilex is",
        &columns,
    );
    for file in corpus::embedding_files()? {
        let speeds = speeds(&file, 3, &mut [tree_sitter(&file)?, textmate(&file)?])?;
        table::row(file.title, &[vec![size(file.text.len())], cells(&speeds)].concat());
    }
    table::end();
    Ok(())
}
