//! Whole runs of the binary on 80 MB of C, beside other programs. All output goes to a pipe.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::client::Project;
use crate::corpus;
use crate::measure::{Contestant, race};
use crate::table::{self, figure, ratio, size, time};

const COPIES: usize = 8;
const ROUNDS: usize = 7;

/// A project with the C of the corpus, repeated.
struct Setting {
    project: Project,
    file: PathBuf,
    bytes: usize,
}

impl Setting {
    fn new(copies: usize) -> Result<Self> {
        let (project, text) = (Project::new()?, corpus::read("c")?.repeat(copies));
        let file = project.path().join("large.c");
        std::fs::write(&file, &text)?;
        Ok(Self { project, file, bytes: text.len() })
    }

    fn command(&self, mut program: Command, arguments: &[&str]) -> Command {
        program.args(arguments).arg(&self.file).stderr(Stdio::null());
        program
    }

    fn derilex(&self, arguments: &[&str]) -> Command {
        self.command(self.project.derilex(), arguments)
    }

    fn derilex_on_one_core(&self, arguments: &[&str]) -> Result<Command> {
        Ok(self.command(self.project.derilex_on_one_core()?, arguments))
    }

    fn logos(&self) -> Command {
        self.command(Command::new(corpus::cache("build/peer/logos-count")), &[])
    }

    fn speed(&self, seconds: f64) -> String {
        figure(self.bytes as f64 / 1e6 / seconds)
    }
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    Ok(String::from_utf8(output.stdout)?)
}

/// Status 1 is for findings in the text. Fails if the output has fewer than `least` bytes.
fn whole_run(command: &mut Command, least: usize) -> Result<Duration> {
    let (mut block, mut bytes) = (vec![0; 1 << 16], 0);
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let mut pipe = child.stdout.take().context("no pipe")?;
    while let count @ 1.. = pipe.read(&mut block)? {
        bytes += count;
    }
    let (status, time) = (child.wait()?, start.elapsed());
    ensure!(matches!(status.code(), Some(0 | 1)) && bytes >= least, "{command:?} failed");
    Ok(time)
}

fn contestant(mut command: Command, least_output: usize) -> Contestant<'static> {
    Box::new(move || whole_run(&mut command, least_output))
}

/// Adds up lines of a label and a count. Unmatched input is left out, since logos does not join it.
fn counts(lines: &str) -> BTreeMap<&str, u64> {
    let mut counts = BTreeMap::new();
    for (label, count) in lines.lines().filter_map(|line| line.split_once(' ')) {
        *counts.entry(label).or_default() += count.parse().unwrap_or(0);
    }
    counts.remove("unmatched");
    counts
}

pub fn count() -> Result<()> {
    let setting = Setting::new(COPIES)?;
    let flat = corpus::repository("bench").join("flat/c.dlx");
    let lex = |grammar: &Path| {
        setting.derilex(&["lex", "--format", "count", "-g", &grammar.to_string_lossy()])
    };
    let (ours, theirs) = (output(&mut lex(&flat))?, output(&mut setting.logos())?);
    ensure!(
        !ours.is_empty() && counts(&ours) == counts(&theirs),
        "the counts differ:\n{ours}\n{theirs}"
    );

    let commands = [setting.logos(), lex(&flat), lex(Path::new("c"))];
    let seconds = race(ROUNDS, &mut commands.map(|command| contestant(command, 1)))?;
    let title = format!("`lex --format count` on {} of C", size(setting.bytes));
    table::heading(&title, &["Program", "Time", "MB/s", "Speed against logos"]);
    let titles = ["logos", "derilex, the same rules", "derilex, the bundled grammar"];
    for (title, &own) in titles.iter().zip(&seconds) {
        table::row(title, &[time(own), setting.speed(own), ratio(seconds[0] / own)]);
    }
    table::end();
    Ok(())
}

pub fn highlight() -> Result<()> {
    let [large, small] = [Setting::new(COPIES)?, Setting::new(1)?];
    let titles = ["ANSI", "HTML", "ANSI, one core", "HTML, one core"];
    let race_beside = |peer: Contestant<'static>, setting: &Setting, rounds| {
        let arguments = |format| ["highlight", "--color", "always", "--format", format];
        let [ansi, html] = ["ansi", "html"].map(arguments);
        let commands = [
            setting.derilex(&ansi),
            setting.derilex(&html),
            setting.derilex_on_one_core(&ansi)?,
            setting.derilex_on_one_core(&html)?,
        ];
        let ours = commands.map(|command| contestant(command, setting.bytes + setting.bytes / 10));
        race(rounds, &mut Vec::from_iter(ours.into_iter().chain([peer])))
    };
    let beside_logos = race_beside(contestant(large.logos(), 1), &large, ROUNDS)?;

    // Debian has given it another name.
    let is_installed = |name: &&str| Command::new(name).arg("--version").output().is_ok();
    let bat = ["batcat", "bat"].into_iter().find(is_installed).context("bat is not installed")?;
    let arguments = ["--no-config", "--color=always", "--style=plain", "--paging=never"];
    let bat = contestant(small.command(Command::new(bat), &arguments), small.bytes);
    let beside_bat = race_beside(bat, &small, 3)?;

    let [large_size, small_size] = [large.bytes, small.bytes].map(size);
    let columns = [
        "Format",
        &large_size,
        "MB/s",
        "Time against logos' count",
        &small_size,
        "bat",
        "Speed against bat",
    ];
    table::heading("`highlight` on C, to a pipe", &columns);
    for (index, title) in titles.into_iter().enumerate() {
        let (long, short) = (beside_logos[index], beside_bat[index]);
        let (logos, bat) = (beside_logos[titles.len()], beside_bat[titles.len()]);
        let cells = [
            time(long),
            large.speed(long),
            ratio(long / logos),
            time(short),
            time(bat),
            ratio(bat / short),
        ];
        table::row(title, &cells);
    }
    table::end();
    Ok(())
}

const EXPRESSIONS: [&str; 9] = [
    "sqlite3_malloc",
    "return",
    "TODO|FIXME|XXX",
    r"[a-z]+_init\(",
    "[A-Z]+_OK",
    r"\w+Cursor\w*",
    "[a-z]+ing",
    r"[0-9]+\.[0-9]+",
    "[A-Z]{8}",
];

pub fn grep() -> Result<()> {
    let setting = Setting::new(COPIES)?;
    let beside = ["ripgrep", "Ratio", "One core"];
    let columns = [&["Expression", "Lines", "`-c`"], &beside[..], &["`-n`"], &beside].concat();
    table::heading(&format!("`grep` on {} of C", size(setting.bytes)), &columns);
    for expression in EXPRESSIONS {
        let commands = |flag| -> Result<_> {
            let arguments = ["grep", flag, &format!("/{expression}/")];
            let ripgrep = setting.command(Command::new("rg"), &["--no-config", flag, expression]);
            Ok([setting.derilex(&arguments), ripgrep, setting.derilex_on_one_core(&arguments)?])
        };
        let mut cells = vec![output(&mut commands("-c")?[0])?.trim_end().to_owned()];
        for flag in ["-c", "-n"] {
            let [mut ours, mut theirs, mut on_one_core] = commands(flag)?;
            let right = output(&mut theirs)?;
            for command in [&mut ours, &mut on_one_core] {
                ensure!(output(command)? == right, "{command:?} differs from ripgrep");
            }
            let seconds = race(ROUNDS, &mut commands(flag)?.map(|command| contestant(command, 1)))?;
            cells.extend([time(seconds[0]), time(seconds[1])]);
            cells.extend([0, 2].map(|ours| ratio(seconds[ours] / seconds[1])));
        }
        table::row(&format!("`{expression}`"), &cells);
    }
    table::end();
    Ok(())
}
