//! `derilex grammars`: what can serve files in the current folder, first to last.

use std::io::{self, Write};

use derilex_engine::render::visible;
use unicode_width::UnicodeWidthStr;

use super::load::Loader;
use super::outcome::{Outcome, Status};
use super::output::{Format, output};
use crate::discovery::Claim;

#[derive(clap::Args)]
pub struct Args {
    /// How to print the list
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(super) fn run(args: Args) -> Outcome {
    let claims = Loader::new().scope_of("-".as_ref()).claims();
    let mut out = output();
    match args.format {
        Format::Text => write_table(&mut out, &claims)?,
        Format::Json => claims.iter().try_for_each(|one| writeln!(out, "{}", one.to_json()))?,
    }
    out.flush()?;
    Ok(Status::Clean)
}

fn write_table(out: &mut impl Write, claims: &[Claim]) -> io::Result<()> {
    let width = claims.iter().map(|one| one.header().name().width()).max().unwrap_or(0);
    for claim in claims {
        let header = claim.header();
        let padding = " ".repeat(width - header.name().width());
        let mut line = format!("{}{padding}  {:<7} ", header.name(), claim.candidate.origin.name());
        for glob in &header.files {
            line += &format!(" {glob}");
        }
        if header.languages.len() > 1 {
            line += &format!("  (also for {})", header.languages[1..].join(", "));
        }
        if let Some(path) = claim.path() {
            line += &format!("  from {}", path.display());
        }
        writeln!(out, "{}", visible(line.trim_end()))?;
    }
    Ok(())
}
