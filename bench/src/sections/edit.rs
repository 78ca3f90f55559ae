//! One typed letter in the engine, with its delta, against tree-sitter's re-parse alone.

use std::ops::Range;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use derilex_engine::{Document, Position};

use super::open;
use crate::corpus::{self, File, right};
use crate::measure::median;
use crate::peer::Peer;
use crate::table::{self, ratio, time};

const ROUNDS: usize = 10;
const PLACES_A_ROUND: usize = 20;

struct Editor {
    document: Document,
    result_id: u64,
}

impl Editor {
    fn edit(&mut self, range: Range<Position>, text: &str) -> Result<Duration> {
        let start = Instant::now();
        self.document.edit(range, text).map_err(|error| anyhow!("{error}"))?;
        (self.result_id, _) = self.document.delta(self.result_id).context("no delta")?;
        Ok(start.elapsed())
    }
}

fn medians(file: &File) -> Result<[f64; 2]> {
    let mut peer = Peer::rust("tree-sitter", &["edit"], file)?;
    let mut document = open::document(&corpus::bundled_lexer(file.language)?, &file.text)?;
    let mut editor = Editor { result_id: document.full(|_| {}), document };
    let mut places = corpus::places(&file.text);
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        let mut positions = Vec::new();
        for offset in places.by_ref().take(PLACES_A_ROUND) {
            // Zero stands for a letter that broke the syntax: error recovery is not a fair peer.
            let time = peer.time(&offset.to_string())?;
            if !time.is_zero() {
                theirs.push(time);
                positions.push(corpus::position_after(&file.text[..offset]));
            }
        }
        for at in positions {
            ours.push(editor.edit(at..at, "q")?);
            editor.edit(at..right(at, 1), "")?;
        }
    }
    ensure!(editor.document.text() == file.text, "the edits were not undone");
    Ok([ours, theirs].map(|samples| median(samples).as_secs_f64()))
}

pub fn run() -> Result<()> {
    let columns = ["File", "derilex, edit and delta", "tree-sitter, re-parse", "Ratio"];
    table::heading("A one-letter edit in 1 MB, in the engine", &columns);
    for file in corpus::excerpts()? {
        let [ours, theirs] = medians(&file).context(file.title)?;
        table::row(file.title, &[time(ours), time(theirs), ratio(theirs / ours)]);
    }
    table::end();
    Ok(())
}
