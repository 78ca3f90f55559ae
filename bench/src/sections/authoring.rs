//! From an unsaved edit in a grammar to its diagnostics and the new colours of a document.

use std::collections::BTreeSet;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use derilex_engine::Position;

use crate::client::{Client, Project};
use crate::corpus::{self, Sample};
use crate::measure::median;
use crate::table::{self, time, verdict};

const ROUNDS: usize = 15;

/// Different words that are each a token of the document, with no quote or comment around them.
fn words(sample: &Sample) -> Result<BTreeSet<&str>> {
    let lexer = corpus::lexer(sample.grammar)?;
    let tokens = lexer.tokens(&sample.text);
    let code = tokens.filter(|token| token.label.is_some_and(|label| label.starts_with("keyword")));
    let words = code.map(|token| &sample.text[token.range]);
    Ok(words.filter(|word| word.bytes().all(|byte| byte.is_ascii_alphabetic())).collect())
}

/// The seconds until the document's colours have arrived, and until the diagnostics have too.
fn medians(sample: &Sample, words: &BTreeSet<&str>) -> Result<[f64; 2]> {
    let project = Project::new()?;
    let grammar = format!("\n\n{}", sample.grammar);
    let name = project.add_grammar(sample.language, &grammar)?;
    let mut client = Client::start(&project)?;
    client.open(&name, "derilex", &grammar)?;
    client.open("document", sample.language, &sample.text)?;
    let mut colours = client.full("document")?.get("data")?;

    let first_lines = Position::default()..Position { line: 2, column: 0 };
    let mut samples = [Vec::new(), Vec::new()];
    for (round, word) in words.iter().cycle().take(ROUNDS).enumerate() {
        // The first rule changes colours, and only the full analysis can warn of the second.
        // No version comes twice, so no cache can have seen it.
        let witness = format!("{word}_{round}_");
        let rules = format!("invalid = '{word}' | '{witness}'\ninvalid = '{witness}'\n");
        let start = Instant::now();
        client.edit(&name, first_lines.clone(), &rules)?;
        client.await_refresh()?;
        let answer = client.full("document")?;
        client.await_diagnostic(&name, |diagnostic| {
            diagnostic["code"] == "unreachable-rule" && diagnostic.to_string().contains(&witness)
        })?;
        samples[0].push(answer.arrived - start);
        samples[1].push(start.elapsed());
        let earlier = std::mem::replace(&mut colours, answer.get("data")?);
        ensure!(colours != earlier, "a rule for `{word}` changed no colour");
    }
    Ok(samples.map(|samples| median(samples).as_secs_f64()))
}

pub fn run() -> Result<()> {
    let columns = ["Grammar", "Colours", "Colours and diagnostics"];
    table::heading("From an edit in a grammar to a recoloured 100 KB, over the protocol", &columns);
    for sample in corpus::samples(100_000)? {
        let words = words(&sample)?;
        // JSON has no keywords.
        if words.len() > 1 {
            let [colours, both] = medians(&sample, &words).context(sample.language)?;
            table::row(&sample.title, &[time(colours), verdict(&time(both), both < 0.05)]);
        }
    }
    table::target("under 50 ms for the largest bundled grammar.");
    Ok(())
}
