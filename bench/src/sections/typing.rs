//! Typing over the protocol in a small and a huge document. The huge one repeats the small one's
//! text, so that only their sizes differ. Each has a server of its own.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use derilex_engine::Position;

use crate::client::{Client, Project};
use crate::corpus::{self, head, position_after, right};
use crate::measure::{Contestant, race};
use crate::table::{self, ratio, time};

const UNIT_BYTES: usize = 100_000;
const PLACES: usize = 101;
const NAME: &str = "document";

struct Case {
    title: &'static str,
    language: &'static str,
    unit: String,
    /// What stands before and after the repeated unit.
    around: [&'static str; 2],
}

impl Case {
    fn new(title: &'static str, language: &'static str, unit: &str) -> Self {
        Self { title, language, unit: unit.to_owned(), around: ["", ""] }
    }

    fn text(&self, bytes: usize) -> String {
        let copies = (bytes as f64 / self.unit.len() as f64).round() as usize;
        self.around.join(&self.unit.repeat(copies))
    }

    fn open(&self, project: &Project, text: &str) -> Result<Client> {
        let mut client = Client::start(project)?;
        client.open(NAME, self.language, text)?;
        Ok(client)
    }

    /// Types a letter at the same places of the unit, in copies all over the document.
    fn typist(&self, project: &Project, bytes: usize) -> Result<Contestant<'static>> {
        let text = self.text(bytes);
        let copies = text.len() / self.unit.len();
        let place = |(index, offset)| {
            let copy = index * 37 % copies;
            position_after(&text[..self.around[0].len() + copy * self.unit.len() + offset])
        };
        let positions: Vec<Position> =
            corpus::places(&self.unit).take(PLACES).enumerate().map(place).collect();
        let mut positions = positions.into_iter().cycle();

        let mut client = self.open(project, &text)?;
        let full = client.full(NAME)?;
        ensure!(full.has_tokens(), "the server left the text plain");
        let mut result_id = full.get("resultId")?;
        let mut edit = move |range, text| {
            let start = Instant::now();
            client.edit(NAME, range, text)?;
            let answer = client.delta(NAME, &result_id)?;
            ensure!(answer.get("edits")?.is_array(), "the answer is not a delta");
            result_id = answer.get("resultId")?;
            Ok(answer.arrived - start)
        };
        Ok(Box::new(move || {
            let at = positions.next().context("no place to type")?;
            let time = edit(at..at, "q")?;
            edit(at..right(at, 1), "")?;
            Ok(time)
        }))
    }

    /// Types `/*` at the top of a document that is lexed to its end, and asks for the first screen.
    fn commenter(&self, project: &Project, bytes: usize) -> Result<Contestant<'static>> {
        let text = self.text(bytes);
        let last_screen = position_after(&text).line.saturating_sub(60);
        let mut client = self.open(project, &text)?;
        let plain = client.screen(NAME, 0)?.get("data")?;
        client.screen(NAME, last_screen)?;
        let top = Position::default();
        Ok(Box::new(move || {
            let start = Instant::now();
            client.edit(NAME, top..top, "/*")?;
            let answer = client.screen(NAME, 0)?;
            ensure!(answer.get("data")? != plain, "the opener changed no colour");
            client.edit(NAME, top..right(top, 2), "")?;
            client.screen(NAME, last_screen)?;
            Ok(answer.arrived - start)
        }))
    }
}

type Player = fn(&Case, &Project, usize) -> Result<Contestant<'static>>;

fn compare(title: &str, cases: &[Case], huge: usize, rounds: usize, player: Player) -> Result<()> {
    table::heading(title, &["Text", "100 KB", &format!("{} MB", huge / 1_000_000), "Ratio"]);
    let project = Project::new()?;
    for case in cases {
        let mut players = [player(case, &project, UNIT_BYTES)?, player(case, &project, huge)?];
        let seconds = race(rounds, &mut players).context(case.title)?;
        let cells = [time(seconds[0]), time(seconds[1]), ratio(seconds[1] / seconds[0])];
        table::row(case.title, &cells);
    }
    table::end();
    Ok(())
}

/// About 100 KB of whole top-level items.
fn items(language: &str) -> Result<String> {
    Ok(head(&corpus::read(&format!("{language}-excerpt"))?, UNIT_BYTES, "\n}\n").to_owned())
}

/// C with its block comments turned into line comments.
fn without_block_comments(code: &str) -> String {
    let convert = |piece: &str| match piece.split_once("/*") {
        Some((code, comment)) => format!("{code}// {}\n", comment.replace('\n', "\n// ")),
        None => piece.to_owned(),
    };
    code.split("*/").map(convert).collect()
}

pub fn deltas() -> Result<()> {
    let c = items("c")?;
    let comment =
        |title, unit: &str| Case { around: ["/* ", " */\n"], ..Case::new(title, "c", unit) };
    let prose = c.replace("/*", "  ").replace("*/", "  ");
    let javascript = corpus::read("javascript")?;
    let script = head(&javascript, UNIT_BYTES, "\n};\n");
    let cases = [
        Case::new("C", "c", &c),
        Case::new("Rust", "rust", &items("rust")?),
        comment("C, one comment", &prose),
        Case::new("JSON, one line", "json", head(&corpus::read("json-line")?, UNIT_BYTES, "},")),
        comment("C, one comment on one line", &prose.replace('\n', " ")),
        Case {
            around: ["```c\n", "```\n"],
            ..Case::new("Markdown, one fence of C", "markdown", &c)
        },
        Case {
            around: ["<script>\n", "</script>\n"],
            ..Case::new("HTML, one script", "html", script)
        },
    ];
    compare("An edit and its delta, over the protocol", &cases, 10_000_000, PLACES, Case::typist)
}

pub fn ranges() -> Result<()> {
    let c = items("c")?;
    let case = |title, language, unit: &str| Case {
        around: ["struct Top;\n", ""],
        ..Case::new(title, language, unit)
    };
    let cases = [
        case("C, the next comment closes it", "c", &c),
        case("C, nothing closes it", "c", &without_block_comments(&c)),
        case("Rust, comments nest", "rust", &items("rust")?),
    ];
    let title = "The first screen after typing `/*` at the top, over the protocol";
    compare(title, &cases, 50_000_000, 15, Case::commenter)
}
