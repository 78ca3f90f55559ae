//! `derilex new`: writes a starter grammar, and never replaces a file.

use std::io::{self, Write};
use std::path::Path;

use super::destination::{self, Existing};
use super::outcome::{Outcome, Status};
use crate::discovery::PROJECT_FOLDER;

const STARTER: &str = include_str!("starter.dlx");

#[derive(clap::Args)]
pub struct Args {
    /// The language's name; the grammar serves *.NAME files
    #[arg(value_parser = language_name)]
    name: String,
}

fn language_name(name: &str) -> Result<String, &'static str> {
    let name = name.strip_suffix(".dlx").unwrap_or(name);
    let is_valid = name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-');
    is_valid.then(|| name.to_owned()).ok_or("use a letter, then letters, digits, `_` or `-`")
}

pub(super) fn run(Args { name }: Args) -> Outcome {
    let path = Path::new(PROJECT_FOLDER).join(format!("{name}.dlx"));
    let starter = (path.clone(), STARTER.replace("NAME", &name).into());
    destination::write(vec![starter], &Existing::Keep(""))?;
    writeln!(io::stdout(), "{}", path.display())?;
    Ok(Status::Clean)
}
