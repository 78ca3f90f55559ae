//! `derilex grammars`: what can serve files in the current folder, first to last.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::render::visible;
use super::{Format, Outcome, Status, load, output};
use crate::discovery::{self, Candidate};

#[derive(clap::Args)]
pub struct Args {
    /// How to print the list
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(super) fn run(args: Args) -> Outcome {
    let candidates = load::candidates(&[discovery::absolute(".".as_ref())]);
    let mut out = output();
    match args.format {
        Format::Text => write_table(&mut out, &candidates)?,
        Format::Json => candidates.iter().try_for_each(|one| writeln!(out, "{}", one.to_json()))?,
    }
    out.flush()?;
    Ok(Status::Clean)
}

fn write_table(out: &mut impl Write, candidates: &[Candidate]) -> io::Result<()> {
    let width = candidates.iter().map(|one| one.header.name().width()).max().unwrap_or(0);
    for candidate in candidates {
        let header = &candidate.header;
        let padding = " ".repeat(width - header.name().width());
        let mut line = format!("{}{padding}  {:<7} ", header.name(), candidate.origin.name());
        for glob in &header.files {
            line += &format!(" {glob}");
        }
        if header.languages.len() > 1 {
            line += &format!("  (also for {})", header.languages[1..].join(", "));
        }
        if let Some(path) = candidate.path() {
            line += &format!("  from {}", path.display());
        }
        writeln!(out, "{}", visible(line.trim_end()))?;
    }
    Ok(())
}
