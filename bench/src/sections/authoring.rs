//! From an unsaved edit in a grammar to its diagnostics and the new colours of a document.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use derilex_engine::Position;

use crate::client::{Client, Project};
use crate::corpus::{self, Sample};
use crate::measure::median;
use crate::table::{self, time};

const ROUNDS: usize = 15;
const WORDS_TRIED: usize = 100;

/// A word or comma of the document that a new first rule would take. There is none if the grammar
/// leaves its first mode at once.
fn word(sample: &Sample) -> Result<Option<&str>> {
    let lexer = corpus::lexer(sample.grammar)?;
    let tokens = lexer.tokens(&sample.text).map(|token| &sample.text[token.range]);
    let words = tokens.filter(|&word| word == "," || word.chars().all(char::is_alphabetic));
    for word in words.take(WORDS_TRIED) {
        let lexer = corpus::lexer(&format!("first_rule = '{word}'\n{}", sample.grammar))?;
        if lexer.tokens(&sample.text).any(|token| token.label == Some("first_rule")) {
            return Ok(Some(word));
        }
    }
    Ok(None)
}

/// The seconds until the document's colours have arrived, and until the diagnostics have too.
fn medians(sample: &Sample, word: &str) -> Result<[f64; 2]> {
    let project = Project::new()?;
    let grammar = format!("\n\n{}", sample.grammar);
    let name = project.add_grammar(sample.language, &grammar)?;
    let mut client = Client::start(&project)?;
    client.open(&name, "derilex", &grammar)?;
    client.open("document", sample.language, &sample.text)?;
    let mut colours = client.full("document")?.get("data")?;

    let first_lines = Position::default()..Position { line: 2, column: 0 };
    let mut samples = [Vec::new(), Vec::new()];
    for (round, label) in ["link", "heading"].iter().cycle().take(ROUNDS).enumerate() {
        // The first rule changes colours, and only the full analysis can warn of the second.
        // No version comes twice, so no cache can have seen it.
        let witness = format!("{word}_{round}_");
        let rules = format!("{label} = '{word}' | '{witness}'\n{label} = '{witness}'\n");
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
        let Some(word) = word(&sample)? else { continue };
        let [colours, both] = medians(&sample, word).context(sample.language)?;
        table::row(&sample.title, &[time(colours), time(both)]);
    }
    table::end();
    Ok(())
}
